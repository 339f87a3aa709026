//! What the callers of a function hold, and when they run.

use fixedbitset::FixedBitSet;
use rcc_analyzer::facts::LockId;
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{FunctionFlags, FunctionId, Id, OpId, Site};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::detector::budgets;
use crate::proofs::context::Context;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Only `main` gets there, before it starts a thread or after it has joined one.
    Alone,
    Main,
    Any,
}

/// The locks that every caller holds.
pub fn always_held(context: Context, function: FunctionId) -> SmallVec<[LockId; 2]> {
    held_within(context, function, budgets::CALLS_ABOVE_LOCK)
}

fn held_within(context: Context, function: FunctionId, depth: u8) -> SmallVec<[LockId; 2]> {
    let (facts, callers) = (context.facts, context.graph.callers(function));
    let mut locks: SmallVec<[LockId; 2]> = facts.functions[function].declared.iter().map(|it| it.id).collect();
    if depth > 0 && context.graph.entries[function].is_none() && !context.inherited[function].locks.is_empty() {
        let mut at_calls = callers.iter().take(budgets::CALLS_OF_ENTRY).map(|edge| {
            let mut held = held_within(context, edge.caller, depth - 1);
            held.extend(facts.functions[edge.caller].lockset(edge.site(facts).op).locks().map(|it| it.id));
            held.retain(|_| !edge.is_deferred(facts));
            held
        });
        let mut common = at_calls.next().unwrap_or_default();
        while !common.is_empty()
            && let Some(held) = at_calls.next()
        {
            common.retain(|it| held.contains(it));
        }
        locks.extend(common);
    }
    locks
}

/// The locks that may be held at some operations, by their functions or by any caller.
pub fn perhaps_held(context: Context, sites: impl Iterator<Item = Site>) -> FxHashSet<(LockId, Mode)> {
    let (facts, mut held) = (context.facts, FxHashSet::default());
    let (mut seen, mut found) = (FixedBitSet::with_capacity(facts.functions.len()), Vec::new());
    let mut visit = |function: FunctionId, op: &dyn Fn() -> OpId, found: &mut Vec<FunctionId>| {
        let own = &facts.functions[function];
        if !own.takes.is_empty() || !own.declared.is_empty() {
            let locks = own.lockset(op()).locks().chain(&own.declared);
            held.extend(locks.filter(|it| it.can_block() && it.id != LockId::Unknown).map(|it| (it.id, it.mode)));
        }
        if found.len() < budgets::CALLEES_UNDER_LOCKS && !seen.put(function.index()) {
            found.push(function);
        }
    };
    sites.for_each(|it| visit(it.function, &|| it.op, &mut found));
    let mut done = 0;
    for _ in 0..budgets::CALLS_UNDER_LOCK {
        for at in std::mem::replace(&mut done, found.len())..done {
            for edge in context.graph.callers(found[at]).iter().filter(|it| !it.is_deferred(facts)) {
                visit(edge.caller, &|| edge.site(facts).op, &mut found);
            }
        }
    }
    held
}

pub fn phase(context: Context, site: Site) -> Phase {
    phase_within(context, site, budgets::CALLS_ABOVE_LOCK)
}

fn phase_within(context: Context, site: Site, depth: u8) -> Phase {
    let (facts, function) = (context.facts, site.function);
    let (code, callers) = (facts.aliases.code, context.graph.callers(function));
    if code.program.functions[function].is(FunctionFlags::MAIN) {
        let body = code.body(function);
        let starts = |op: &OpId| facts.functions[function].handoffs.iter().any(|it| it.op == *op);
        let is_join = |op: &OpId| body.call_at(*op).is_some_and(|it| it.effect == Some(Effect::Join));
        let last = body.ops.ids().take_while(|&it| it < site.op).filter(|it| starts(it) || is_join(it)).last();
        let is_first =
            code.program.dialect().has_linker && facts.functions[function].first_start.is_none_or(|it| site.op < it);
        return if is_first || last.is_some_and(|it| is_join(&it)) { Phase::Alone } else { Phase::Main };
    }
    if depth == 0 || context.graph.entries[function].is_some() || callers.len() > budgets::CALLERS_OF_PHASE {
        return Phase::Any;
    }
    let phases = callers.iter().map(|edge| match edge.is_deferred(facts) {
        true => Phase::Any,
        false => phase_within(context, edge.site(facts), depth - 1),
    });
    phases.max().unwrap_or(Phase::Any)
}
