//! Fixes that add a modifier to a field.

use rcc_analyzer::facts::{AccessKind, LockKind, Part};
use rcc_analyzer::{ClassFlags, FieldFlags, FieldId, FunctionId};

use super::companions;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Witness};
use crate::{Edit, Fix};

pub fn make_volatile(analysis: &Analysis, field: FieldId, conflict: &Conflict, is_double_checked: bool) -> Option<Fix> {
    let (declaration, usage) = (&analysis.program.fields[field], &analysis.usages[field]);
    let is_plain = usage.accesses.iter().map(|shared| shared.access).all(|access| match access.part {
        Part::Field => access.kind != AccessKind::Update,
        _ => access.kind == AccessKind::Read,
    });
    // `if (x == null) x = …` would go on racing, with nothing left to report it.
    let depends_on_read = |write: &Witness| {
        let mut accesses = analysis.facts.functions[write.site.function].accesses.iter();
        write.kind != AccessKind::Read
            && accesses.any(|it| it.field == field && it.kind == AccessKind::Read && it.op < write.site.op)
    };
    let is_enough =
        is_double_checked || (is_plain && !conflict.faulty.iter().chain(&conflict.rivals).any(depends_on_read));
    if !is_enough
        || declaration.is(FieldFlags::FINAL | FieldFlags::VOLATILE)
        || conflict.faulty.iter().any(|it| it.is_on_contents)
        || usage.guards.iter().any(|guard| guard.is_written)
    {
        return None;
    }
    let span = analysis.code.positions.as_java()?.field_declaration(field)?.after_modifiers;
    let edits = vec![Edit { span, text: "volatile ".to_owned() }];
    // What a request keeps in a singleton, or what two locks fail to guard, would stay wrong and go unreported.
    let overwrites =
        |it: &Witness| it.kind != AccessKind::Read && conflict.rivals.iter().any(|rival| rival.site == it.site);
    let has_companion = |it: &Witness| {
        let others = |(guard, _): (usize, _)| companions::of(analysis, it.site.function, usage.guards[guard].lock.id);
        conflict.guard.is_some_and(|guard| others(guard).iter().any(|it| it.0 != field))
    };
    let reads = |function: FunctionId| {
        analysis.facts.functions[function].accesses.iter().any(|it| it.field == field && it.kind == AccessKind::Read)
    };
    let callees = |function| analysis.graph.callees(function).iter().map(|it| it.0);
    let reads_by_call = |write: &Witness| {
        write.kind != AccessKind::Read && callees(write.site.function).any(|it| reads(it) || callees(it).any(reads))
    };
    let is_singleton = analysis.program.classes[declaration.owner].is(ClassFlags::CONCURRENT);
    let hazard = match () {
        _ if is_double_checked => None,
        _ if is_singleton && conflict.faulty.iter().any(overwrites) => {
            Some("one thread would still overwrite what another has stored")
        }
        _ if conflict.faulty.iter().all(|it| it.locks.iter().any(|it| it.kind != LockKind::Serial)) => {
            Some("the accesses would still hold different locks")
        }
        _ if conflict.faulty.iter().chain(&conflict.rivals).any(reads_by_call) => {
            Some("a write may depend on a read in a helper, so an update could still be lost")
        }
        _ if conflict.faulty.iter().any(has_companion) => {
            Some("the fields that go with it would still be seen half changed")
        }
        _ => None,
    };
    Some(Fix { title: format!("Make `{}` volatile", declaration.name), edits, hazard: hazard.map(str::to_owned) })
}

/// For a private field that only its own initialiser assigns.
pub fn make_final(analysis: &Analysis, field: FieldId) -> Option<Edit> {
    let written = analysis.code.positions.as_java()?.field_declaration(field)?;
    let declaration = &analysis.program.fields[field];
    let can_be_final = written.has_initializer
        && analysis.facts.aliases.stores[field].len() == 1
        && declaration.is(FieldFlags::PRIVATE)
        && !declaration.is(FieldFlags::FINAL | FieldFlags::VOLATILE | FieldFlags::INJECTED);
    can_be_final.then(|| Edit { span: written.after_modifiers, text: "final ".to_owned() })
}
