//! What protects each field in each function that uses it. A review compares this between two revisions.

use std::collections::BTreeMap;

use rcc_analyzer::ir::{OpKind, Value};
use rcc_analyzer::models::Nature;
use rcc_analyzer::{FieldFlags, FieldId, FunctionId, Site, Span, Table};

use crate::proofs::context::Context;
use crate::{ProtectedField, Protection};

pub fn find(context: Context) -> Vec<ProtectedField> {
    let (facts, code) = (context.facts, context.facts.aliases.code);
    let (program, on_entry) = (code.program, by_callers(context));
    let mut fields: BTreeMap<FieldId, BTreeMap<FunctionId, (Protection, Site)>> = BTreeMap::new();
    for (id, body) in
        code.functions().filter(|it| !program.functions[it.0].constructs() && program.class_of(it.0).role.is_shipped())
    {
        for (op, it) in body.ops.iter() {
            let (place, is_atomic) = match it.kind {
                OpKind::Read(place) | OpKind::Write { place, .. } => (place, false),
                OpKind::Atomic { place, .. } => (place, true),
                _ => continue,
            };
            let place =
                if let Value::Element { array, .. } = body.value(place) { body.unindexed(array) } else { place };
            let Value::Field(_, field) = body.value(place) else { continue };
            let origin = &facts.aliases.origins[field];
            let protection = match origin.nature {
                _ if is_atomic || program.fields[field].is(FieldFlags::VOLATILE) => Protection::Atomic,
                Some(Nature::Concurrent | Nature::HandOff | Nature::SynchronizedWrapper) if origin.is_stable => {
                    Protection::ThreadSafeType
                }
                _ if is_locked(context, Site { function: id, op }) => Protection::Lock,
                _ => on_entry[id],
            };
            let outermost = std::iter::successors(Some(id), |&it| program.functions[it].enclosing).last().unwrap_or(id);
            let found = (protection, Site { function: id, op });
            fields.entry(field).or_default().entry(outermost).and_modify(|it| *it = found.min(*it)).or_insert(found);
        }
    }
    let described = |(field, users): (FieldId, BTreeMap<FunctionId, (Protection, Site)>)| {
        let mut functions = BTreeMap::new();
        for (function, (protection, site)) in users {
            let (name, found) = (
                (program.function_subject(function), program.functions[function].arity),
                (protection, code.span(site)),
            );
            functions.entry(name).and_modify(|it: &mut (Protection, Span)| *it = found.min(*it)).or_insert(found);
        }
        ProtectedField { subject: program.field_subject(field), declaration: code.positions.field(field), functions }
    };
    fields.into_iter().filter(|it| program.classes[program.fields[it.0].owner].file.is_some()).map(described).collect()
}

fn is_locked(context: Context, Site { function, op }: Site) -> bool {
    let facts = &context.facts.functions[function];
    !facts.lockset(op).held.is_empty() || !facts.declared.is_empty()
}

/// Whether all, some or none of the ways into each function hold a lock.
fn by_callers(context: Context) -> Table<FunctionId, Protection> {
    let (facts, graph) = (context.facts, context.graph);
    let functions = || facts.aliases.code.functions().map(|it| it.0);
    let calls = |caller: FunctionId| {
        graph
            .callees(caller)
            .iter()
            .map(|(callee, edge)| (*callee, edge.is_deferred(facts), is_locked(context, edge.site(facts))))
    };
    let reached = |mut pending: Vec<FunctionId>, passes_locks: bool| {
        let mut is_reached: Table<FunctionId, bool> = facts.aliases.code.bodies.blank();
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut is_reached[function], true) {
                pending.extend(
                    calls(function)
                        .filter(|&(_, is_deferred, is_locked)| !is_deferred && (passes_locks || !is_locked))
                        .map(|it| it.0),
                );
            }
        }
        is_reached
    };
    let deferred = functions().flat_map(calls).filter(|it| it.1).map(|it| it.0);
    let unlocked = reached(functions().filter(|&it| graph.entries[it].is_some()).chain(deferred).collect(), false);
    let locked = reached(functions().flat_map(calls).filter(|it| !it.1 && it.2).map(|it| it.0).collect(), true);
    let protection = |function: FunctionId| match (locked[function], unlocked[function]) {
        (false, _) => Protection::None,
        (true, true) => Protection::SomeCallers,
        (true, false) => Protection::Lock,
    };
    locked.ids().map(protection).collect()
}
