//! Which lock is waited for while which other is held.

use rcc_analyzer::facts::{Facts, Held, Lock, LockId, LockKind};
use rcc_analyzer::ir::{Exit, OpKind, Value};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{ClassId, FieldFlags, FieldId, FunctionId, Id, OpId, Root, Shape, Site, ValueId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::callers::{self, Phase};
use super::paths::{Guard, Paths};
use super::reentrancy::Reentrancy;
use super::takes::{self, Take, Takes};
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
    pub distance: usize,
    /// Of the outer and the inner lock.
    pub roles: [Option<FieldId>; 2],
    /// The two are one lock, which its holder cannot take again.
    pub is_relock: bool,
    /// The function takes two locks that it is given, and tests nothing first.
    pub is_blind: bool,
    /// How much must hold for the callees to get to the inner lock.
    pub conditions: usize,
}

pub fn find(context: Context, reentrancy: &Reentrancy, functions: impl Iterator<Item = FunctionId>) -> Vec<Order> {
    let (facts, mut takes, mut orders) = (context.facts, Takes::new(context), Vec::<Order>::new());
    let mut guards = FxHashMap::default();
    for function in functions.filter(|&it| !facts.functions[it].takes.is_empty()) {
        let (found, first) = (&facts.functions[function], orders.len());
        let held =
            |op: OpId| found.lockset(op).held.iter().copied().filter(|it| it.taken_by.is_some() && it.lock.can_block());
        let outers = |op: OpId| {
            let perhaps = found.lockset(op).perhaps.iter().filter(|it| it.path.is_global() && it.can_block());
            held(op).chain(perhaps.map(|&lock| Held { lock, taken_by: None }))
        };
        let mut all = takes.at(function, &|op| outers(op).next().is_some());
        all.sort_by_key(|it| (it.guesses, it.way.len()));
        let around = if all.is_empty() { SmallVec::new() } else { callers::always_held(context, function) };
        for inner in all {
            let op = inner.way[0].op;
            let is_held = outers(op).any(|it| it.lock.id == inner.lock.id) || around.contains(&inner.lock.id);
            for (held_lock, outer) in outers(op)
                .flat_map(|it| takes::alternatives(facts, function, it.lock).into_iter().map(move |lock| (it, lock)))
            {
                let is_same = outer.path.is_known()
                    && outer.is_same(&inner.lock)
                    && outer == held_lock.lock
                    && is_exact(facts, function, &outer, op);
                let is_relock = is_same
                    && held_lock.taken_by.is_some()
// A function that comes back to itself has a condition that ends that.
&& inner.way[1..].iter().all(|it| it.function != function) && blocks_itself(facts, reentrancy, found.lockset(op).locks(), &inner);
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
                    distance: inner.distance(facts),
                    roles: [&outer, &inner.lock].map(|it| role(facts, it)),
                    inner: inner.clone(),
                    phase: callers::phase(context, inner.way[0]),
                    is_relock,
                    is_blind: is_blind(facts, &outer, &inner),
                    conditions: inner.way[1..]
                        .iter()
                        .map(|&it| *guards.entry(it).or_insert_with(|| guard_of(facts, it)) as usize)
                        .sum(),
                });
            }
        }
        let own = orders.split_off(first);
        orders.extend(own.iter().flat_map(|it| with_known_objects(context, it, &own)));
    }
    orders
}

/// Whether its path means one object, up to an operation. An element does if the same value is given to both.
fn is_exact(facts: &Facts, function: FunctionId, lock: &Lock, op: OpId) -> bool {
    let body = facts.aliases.code.body(function);
    let base = |mut value: ValueId| {
        while let Value::Field(Some(object), _) | Value::Address(object) = body.value(value) {
            value = object;
        }
        value
    };
    let operands = |op: OpId| {
        body.call_at(op).into_iter().flat_map(|it| it.receiver.iter().chain(&it.arguments)).map(|&it| base(it))
    };
    let is_given_again = |taken: OpId| operands(taken).take(1).any(|it| operands(op).any(|other| other == it));
    let mut takes = facts.functions[function]
        .lock_events
        .iter()
        .filter(|it| !it.is_release && it.op < op && it.lock.is_same(lock))
        .peekable();
    takes::is_one_lock(facts.aliases.code.program, lock)
        || (takes.peek().is_some() && takes.all(|it| is_given_again(it.op)))
}

fn guard_of(facts: &Facts, site: Site) -> Guard {
    let block = facts.aliases.code.body(site.function).block_of(site.op);
    block.map_or(Guard::None, |it| Paths::new(facts, site.function).guard_of(it))
}

fn is_blind(facts: &Facts, outer: &Lock, inner: &Take) -> bool {
    let [Site { function, op }] = inner.way[..] else { return false };
    let body = facts.aliases.code.body(function);
    let shape = |lock: &Lock| match lock.path.root {
        Root::This(class) => Some(Shape::Object(class)),
        Root::Parameter(_, position) => {
            body.values.values().find(|it| it.0 == Value::Parameter(position)).map(|it| it.1)
        }
        _ => None,
    };
    let mut earlier = body.blocks.values().filter(|it| it.ops.end <= op.index() as u32);
    shape(outer).is_some()
        && shape(outer) == shape(&inner.lock)
        && !earlier.any(|it| matches!(it.exit, Exit::Branch { .. }))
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

/// The field that holds the object which has the lock, as `left` in `tree->left->lock`.
fn role(facts: &Facts, lock: &Lock) -> Option<FieldId> {
    let fields = &facts.aliases.code.program.fields;
    let mut outwards = lock.path.steps().rev().skip(1).map_while(|it| it.field());
    outwards.find(|&it| !fields[it].is(FieldFlags::EMBEDDED))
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
        outer.path.root == inner.path.root && role(facts, &outer).zip(role(facts, &inner)).is_some_and(|(a, b)| a != b);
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
        let mut order = order.clone();
        (order.outer, order.inner.lock) = (known(outer)?, known(inner)?);
        Some(order)
    });
    given.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()).unwrap_or_else(|| vec![order.clone()])
}
