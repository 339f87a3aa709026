//! Which lock is waited for while which other is held.

use rcc_analysis::facts::{Facts, Held, Lock, LockId, LockKind};
use rcc_analysis::ir::OpKind;
use rcc_analysis::models::{Effect, Mode};
use rcc_analysis::{ClassId, FieldId, FunctionFlags, FunctionId, OpId, Root, Site};
use smallvec::SmallVec;

use super::reentrancy::Reentrancy;
use super::takes::{self, Take, Takes};
use crate::detector::budgets;
use crate::proofs::context::Context;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    pub outer: Lock,
    pub outer_class: Option<ClassId>,
    pub taken: Site,
    pub inner: Take,
    /// The other locks that are surely held, and exclude all other threads.
    pub gates: SmallVec<[LockId; 2]>,
    pub phase: Phase,
    /// The two are one lock, which its holder cannot take again.
    pub is_relock: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Only `main` gets there, before it starts a thread or after it has joined one.
    Alone,
    Main,
    Any,
}

pub fn find(context: Context, reentrancy: &Reentrancy, functions: impl Iterator<Item = FunctionId>) -> Vec<Order> {
    let (facts, mut takes, mut orders) = (context.facts, Takes::new(context), Vec::<Order>::new());
    for function in functions.filter(|&it| !facts.functions[it].takes.is_empty()) {
        let (found, first) = (&facts.functions[function], orders.len());
        let held = |op: OpId| {
            found.lockset(op).held.iter().copied().filter(|it| it.taken_by.is_some() && is_ordered(&it.lock))
        };
        let outers = |op: OpId| {
            let perhaps = found.lockset(op).perhaps.iter().filter(|it| it.path.is_global() && is_ordered(it));
            held(op).chain(perhaps.map(|&lock| Held { lock, taken_by: None }))
        };
        let mut all = takes.at(function, budgets::CALLS_UNDER_LOCK, &|op| outers(op).next().is_some());
        all.sort_by_key(|it| (it.guesses, it.way.len()));
        let around = if all.is_empty() { SmallVec::new() } else { always_held(context, function, 3) };
        for inner in all {
            let op = inner.way[0].op;
            let is_held = outers(op).any(|it| it.lock.id == inner.lock.id) || around.contains(&inner.lock.id);
            for (held_lock, outer) in outers(op)
                .flat_map(|it| takes::alternatives(facts, function, it.lock).into_iter().map(move |lock| (it, lock)))
            {
                let is_same =
                    outer.path.is_known() && outer.is_same(&inner.lock) && outer == held_lock.lock && is_exact(&outer);
                let is_relock = is_same
                    && held_lock.taken_by.is_some()
                    && blocks_itself(facts, reentrancy, found.lockset(op).locks(), &inner);
                let is_twin =
                    !is_same && outer.id == inner.lock.id && inner.lock.path.is_known() && outer.path.is_known();
                let is_known = orders[first..]
                    .iter()
                    .any(|it| (it.outer, it.inner.lock, it.inner.class) == (outer, inner.lock, inner.class));
                if is_known
                    || !(is_relock || is_twin || !is_held)
                    || [outer.id, inner.lock.id].contains(&LockId::Unknown)
                {
                    continue;
                }
                let others = held(op).filter(|it| it.lock.mode == Mode::Write && *it != held_lock).map(|it| it.lock.id);
                orders.push(Order {
                    outer,
                    outer_class: takes::class_of(facts, function, &outer),
                    taken: Site { function, op: acquisition(facts, function, &held_lock).unwrap_or(op) },
                    gates: others.chain(around.iter().chain(&inner.under).copied()).collect(),
                    inner: inner.clone(),
                    phase: phase(context, inner.way[0], 3),
                    is_relock,
                });
            }
        }
        let own = orders.split_off(first);
        orders.extend(own.iter().flat_map(|it| with_known_objects(context, it, &own)));
    }
    orders
}

fn is_ordered(lock: &Lock) -> bool {
    matches!(lock.kind, LockKind::Monitor | LockKind::Explicit)
}

fn is_exact(lock: &Lock) -> bool {
    lock.path.steps().all(|it| it.field().is_some())
}

fn blocks_itself<'a>(
    facts: &Facts,
    reentrancy: &Reentrancy,
    held: impl Iterator<Item = &'a Lock>,
    inner: &Take,
) -> bool {
    let strongest = held.filter(|it| it.is_same(&inner.lock)).map(|it| it.mode).max();
    match (strongest, inner.lock.mode) {
        (Some(Mode::Read), mode) => mode == Mode::Write && !inner.under.contains(&inner.lock.id),
        _ => !reentrancy.allows(facts, inner),
    }
}

fn acquisition(facts: &Facts, function: FunctionId, held: &Held) -> Option<OpId> {
    let body = facts.aliases.code.body(function);
    body.ops.ids().find(|&op| match body.ops[op].kind {
        OpKind::EnterMonitor(object) => held.lock.kind == LockKind::Monitor && Some(object) == held.taken_by,
        _ => body.call_at(op).is_some_and(|it| Some(it.result) == held.taken_by),
    })
}

/// The locks that every caller holds.
pub fn always_held(context: Context, function: FunctionId, depth: u8) -> SmallVec<[LockId; 2]> {
    let (facts, callers) = (context.facts, context.graph.callers(function));
    let mut locks: SmallVec<[LockId; 2]> = facts.functions[function].declared.iter().map(|it| it.id).collect();
    if depth > 0 && context.graph.entries[function].is_none() && !context.inherited[function].locks.is_empty() {
        let mut at_calls = callers.iter().take(budgets::CALLS_OF_ENTRY).map(|edge| {
            let mut held = always_held(context, edge.caller, depth - 1);
            held.extend(facts.functions[edge.caller].lockset(edge.site(facts).op).locks().map(|it| it.id));
            held.retain(|_| takes::runs_now(facts, edge));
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

fn phase(context: Context, site: Site, depth: u8) -> Phase {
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
    if depth == 0 || context.graph.entries[function].is_some() || callers.len() > 4 {
        return Phase::Any;
    }
    let of = |edge| if takes::runs_now(facts, edge) { phase(context, edge.site(facts), depth - 1) } else { Phase::Any };
    callers.iter().map(of).max().unwrap_or(Phase::Any)
}

/// The field that holds the object which has the lock.
pub fn role(lock: &Lock) -> Option<FieldId> {
    lock.path.steps().rev().nth(1)?.field().filter(|_| lock.path.steps().count() == 2)
}

/// Two locks of one sort are only in a cycle if they can be given the other way round, and nothing sorts them.
fn with_known_objects(context: Context, order: &Order, siblings: &[Order]) -> Vec<Order> {
    let (facts, function, (outer, inner)) = (context.facts, order.taken.function, (order.outer, order.inner.lock));
    if outer.id != inner.id || order.is_relock || (outer.path.is_global() && inner.path.is_global()) {
        return vec![order.clone()];
    }
    let is_operand = |it: &Lock| matches!(it.path.root, Root::This(_) | Root::Parameter(..));
    let is_sorted = siblings.iter().any(|it| it.outer.path == inner.path && it.inner.lock.path == outer.path);
    let are_two_parts =
        outer.path.root == inner.path.root && role(&outer).zip(role(&inner)).is_some_and(|(a, b)| a != b);
    if are_two_parts && !is_sorted {
        return vec![order.clone()];
    } else if is_sorted
        || !is_operand(&outer)
        || !is_operand(&inner)
        || outer.path.root == inner.path.root
        || !outer.path.steps().eq(inner.path.steps())
    {
        return Vec::new();
    }
    let callers = context.graph.callers(function);
    let given = callers.iter().map(|edge| {
        let known = |lock| takes::in_caller(facts, function, edge, lock).filter(|it| it.path.is_global());
        Some(Order {
            outer: known(outer)?,
            inner: Take { lock: known(inner)?, ..order.inner.clone() },
            ..order.clone()
        })
    });
    given.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()).unwrap_or_else(|| vec![order.clone()])
}
