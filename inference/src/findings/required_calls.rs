//! The calls of functions that are annotated as needing a lock, and whether each holds it.

use rcc_analyzer::facts::Lock;
use rcc_analyzer::{FileId, FileRole, FunctionId, Root, Site};

use crate::proofs::call_graph::Link;
use crate::proofs::conditions::{Conditions, Verdict};

/// A call of a method that is annotated with a lock.
pub struct RequiredCall {
    pub callee: FunctionId,
    pub lock: Lock,
    pub site: Site,
    pub exactly: Verdict,
    /// Whether some lock of that sort is held.
    pub loosely: Verdict,
    pub is_on_itself: bool,
}

pub fn ask(conditions: &mut Conditions, file: FileId) -> Vec<RequiredCall> {
    let (facts, graph) = (conditions.context.facts, conditions.context.graph);
    let code = facts.aliases.code;
    let mut calls = Vec::new();
    for (callee, expression) in
        code.files[file].function_guards.iter().filter_map(|(function, guard)| Some((*function, guard.lock.as_ref()?)))
    {
        let lock = facts.aliases.written_lock(Some(callee), expression);
        for edge in graph.callers(callee) {
            let site = edge.site(facts);
            let names_it = code.body(site.function).call_at(site.op).is_some_and(|call| call.target == Some(callee));
            let is_checked = if conditions.context.reading.is_strict {
                !conditions.is_proved_exempt(callee, edge, &lock)
            } else {
                names_it && !conditions.is_exempt(edge)
            };
            if is_checked && code.program.class_of(edge.caller).role != FileRole::Unreported {
                let (exactly, loosely) = (
                    conditions.meets(callee, edge, lock, code.program.functions[callee].owner),
                    conditions.holds(site, lock.unnamed()),
                );
                let is_on_itself = matches!(edge.link(facts), Link::Call(call) if call.receiver.path.is_bare() && matches!(call.receiver.path.root, Root::This(_) | Root::Parameter(..)));
                calls.push(RequiredCall { callee, lock, site, exactly, loosely, is_on_itself });
            }
        }
    }
    calls
}
