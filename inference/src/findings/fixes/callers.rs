//! The calls that reach a helper without the lock that its accesses need. They are often the real mistake.

use rcc_analyzer::{FunctionId, Site};

use super::need::Need;
use crate::detector::locking::takes;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::Conflict;
use crate::proofs::call_graph::Link;
use crate::{Label, UnlockedCall};

/// How many helpers are followed from one access, and how many accesses of one finding.
const MAX_FOLLOWED: usize = 16;

/// If no caller takes the lock and there are more than these, the helper is at fault and they are not.
const FEW_CALLERS: usize = 3;

pub(super) struct Callers {
    /// Each with the helper that it calls.
    pub unlocked: Vec<(Need, FunctionId)>,
    /// Whether the access would hold the lock if those calls did.
    pub is_complete: bool,
}

impl Analysis<'_> {
    pub(crate) fn unlocked_calls(&self, conflict: &Conflict) -> Vec<UnlockedCall> {
        let mut calls = Vec::new();
        for access in conflict.faulty.iter().take(MAX_FOLLOWED).filter_map(|it| self.need(conflict, it)) {
            let file = |function| self.program.class_of(function).file;
            let (helper, name) = (access.site.function, self.subject(conflict.subject).1);
            let is_usual = is_locked_for(self, access);
            if !is_usual && self.graph.callers(helper).len() > FEW_CALLERS {
                continue;
            }
            for (Need { site, lock }, callee) in find(self, access).unlocked {
                if is_usual || file(site.function) != file(helper) {
                    let (callee, lock) = (self.program.functions[callee].name, self.lock_name(&lock, site.function));
                    let message = format!("`{callee}` uses `{name}`, and is called here without {lock}");
                    let call = Label { span: self.code.span(site), message };
                    calls.push(UnlockedCall { call, access: self.code.span(access.site) });
                }
            }
        }
        calls
    }
}

/// Whether an operation is in a helper that some caller takes its lock for.
pub(super) fn is_locked_for(analysis: &Analysis, Need { site, lock }: Need) -> bool {
    analysis.graph.entries[site.function].is_none()
        && analysis.context.inherited[site.function].locks.iter().any(|it| it.id == lock.id)
}

pub(super) fn find(analysis: &Analysis, access: Need) -> Callers {
    let facts = analysis.facts;
    let mut found = Callers { unlocked: Vec::new(), is_complete: true };
    // No caller can help a function that outside code starts, or that lets go of the lock.
    let is_helper = |Need { site, lock }: Need| {
        analysis.graph.entries[site.function].is_none()
            && !facts.functions[site.function].lockset(site.op).has_released(&lock)
    };
    let (mut pending, mut followed) = (vec![access], Vec::new());
    while let Some(need @ Need { site: Site { function: helper, .. }, lock }) = pending.pop() {
        if followed.contains(&helper) {
            continue;
        }
        if !is_helper(need) || followed.len() == MAX_FOLLOWED {
            found.is_complete = false;
            continue;
        }
        followed.push(helper);
        for edge in analysis.graph.callers(helper).iter().filter(|edge| !analysis.conditions.is_exempt(edge)) {
            let Link::Call(call) = edge.link(facts) else {
                found.is_complete = false;
                continue;
            };
            let (site, caller) = (edge.site(facts), &facts.functions[edge.caller]);
            let need = Need { site, lock: takes::at_call(facts, helper, call, lock) };
            let mut held = caller.lockset(site.op).locks().chain(&caller.declared);
            match held.find(|it| it.id == lock.id && it.kind == lock.kind) {
                Some(held) => found.is_complete &= held.satisfies(&need.lock),
                None if is_locked_for(analysis, need) => pending.push(need),
                None => found.unlocked.push((need, helper)),
            }
        }
    }
    found
}
