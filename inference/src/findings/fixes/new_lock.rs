//! Gives a lock to a Java field that has none: the monitor of its class if it is static, or else of its object.

use rcc_analyzer::facts::{AccessKind, Lock, LockId, LockKind, Part};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FieldFlags, FieldId, Root};

use super::need::Need;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::Conflict;

/// Every access needs the new lock, and not only those at fault. Empty where a lock is a poor answer.
pub(super) fn needs(analysis: &Analysis, field: FieldId, conflict: &Conflict) -> Vec<Need> {
    let (program, declaration) = (analysis.program, &analysis.program.fields[field]);
    let (is_static, is_volatile) = (declaration.is(FieldFlags::STATIC), declaration.is(FieldFlags::VOLATILE));
    // Contents may be reached by other names, which the lock would not cover.
    let is_on_contents = conflict.faulty.iter().any(|it| it.is_on_contents);
    if !program.dialect().has_monitors
        || analysis.context.reading.is_strict
        || is_on_contents
        || !(is_static || is_volatile)
    {
        return Vec::new();
    }
    let needs_lock = |kind| !is_volatile || kind != AccessKind::Read;
    let accesses = analysis.usages[field].accesses.iter();
    let accesses = accesses.filter(|it| it.access.part == Part::Field && needs_lock(it.access.kind));
    let needs = accesses.map(|shared| {
        let (path, id) = match is_static {
            true => (Root::Class(declaration.owner).into(), LockId::Class(declaration.owner)),
            false => (shared.access.object, LockId::Instance(program.classes[declaration.owner].family)),
        };
        Need { site: shared.site, lock: Lock { path, id, kind: LockKind::Monitor, mode: Mode::Write } }
    });
    let is_held = |Need { site, lock }: &Need| {
        analysis.facts.functions[site.function].lockset(site.op).locks().any(|held| held.satisfies(lock))
    };
    needs.filter(|need| !is_held(need)).collect()
}
