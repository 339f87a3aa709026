//! The locks that a function waits for before it returns, itself or in its callees.

use std::ops::Range;
use std::rc::Rc;

use rcc_analysis::facts::{CallFact, Facts, Lock, LockEvent, LockId, LockKind, Sharing, Timing};
use rcc_analysis::ir::{Block, Exit, Value};
use rcc_analysis::{ClassFlags, ClassId, FunctionId, Id, OpId, Root, Site};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::detector::budgets;
use crate::proofs::call_graph::{Edge, Link};
use crate::proofs::context::Context;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Take {
    /// In the words of the first function of `way`.
    pub lock: Lock,
    /// For an object's own lock, the class that it is known to have.
    pub class: Option<ClassId>,
    /// The calls that lead there, and then the acquisition.
    pub way: SmallVec<[Site; 4]>,
    /// How many of those calls may run several functions.
    pub guesses: u8,
    /// The locks that are taken on the way.
    pub under: SmallVec<[LockId; 2]>,
}

pub struct Takes<'a> {
    context: Context<'a>,
    known: FxHashMap<(FunctionId, u8), Rc<[Take]>>,
}

impl<'a> Takes<'a> {
    pub fn new(context: Context<'a>) -> Takes<'a> {
        Takes { context, known: FxHashMap::default() }
    }

    /// Those at the operations that are wanted.
    pub fn at(&mut self, function: FunctionId, depth: u8, is_wanted: &dyn Fn(OpId) -> bool) -> Vec<Take> {
        let (facts, graph) = (self.context.facts, self.context.graph);
        let found = &facts.functions[function];
        // What follows the release of a caller's lock is not under that lock.
        let counts = |op: OpId| is_wanted(op) && found.lockset(op).released.is_empty();
        let events = found.lock_events.iter().filter(|it| !it.is_release && counts(it.op));
        let mut takes: Vec<Take> = events.flat_map(|it| direct(facts, function, it)).collect();
        for edges in graph.callees(function).chunk_by(|a, b| a.1 == b.1).filter(|_| depth > 0) {
            let site = edges[0].1.site(facts);
            if edges.len() > budgets::TARGETS_UNDER_LOCK || !counts(site.op) || !runs_now(facts, &edges[0].1) {
                continue;
            }
            for &(callee, edge) in edges {
                let is_guess = edges.len() > 1;
                for take in self.of(callee, depth - 1).iter().filter(|it| it.guesses + u8::from(is_guess) <= 1) {
                    let Some(lock) = in_caller(facts, callee, &edge, take.lock) else { continue };
                    let way = [site].into_iter().chain(take.way.iter().copied()).collect();
                    takes.push(Take { lock, way, guesses: take.guesses + u8::from(is_guess), ..take.clone() });
                }
            }
        }
        takes
    }

    pub fn of(&mut self, function: FunctionId, depth: u8) -> Rc<[Take]> {
        if let Some(known) = self.known.get(&(function, depth)) {
            return known.clone();
        }
        let is_spent = self.known.len() > budgets::CALLEES_UNDER_LOCKS;
        let optional = optional_ops(self.context.facts, function);
        let is_wanted = |op: OpId| !optional.iter().any(|it| it.contains(&(op.index() as u32)));
        let mut all = self.at(function, if is_spent { 0 } else { depth }, &is_wanted);
        all.sort_by_key(|it| (it.guesses, it.way.len()));
        let (found, mut kept) = (&self.context.facts.functions[function], Vec::<Take>::new());
        for mut take in all {
            let is_known = kept.iter().any(|it| (it.lock, it.class) == (take.lock, take.class));
            if !is_known && kept.len() < budgets::LOCKS_OF_CALLEE {
                take.under.extend(found.lockset(take.way[0].op).locks().map(|it| it.id));
                kept.push(take);
            }
        }
        self.known.entry((function, depth)).or_insert(kept.into()).clone()
    }
}

/// `if (needs_lock) lock()` is told not to by the callers that hold something.
fn optional_ops(facts: &Facts, function: FunctionId) -> SmallVec<[Range<u32>; 2]> {
    let Some(body) = facts.aliases.code.bodies[function].filter(|_| !facts.functions[function].lock_events.is_empty())
    else {
        return SmallVec::new();
    };
    let is_switch = |value: Value| matches!(value, Value::Parameter(_));
    let branches = body.blocks.values().filter_map(|it| match it.exit {
        Exit::Branch { condition, then, .. } if body.derives_from(condition, &is_switch) => Some(&body.blocks[then]),
        _ => None,
    });
    let only_locks = |it: &&Block| it.op_ids().filter(|&it| body.call_at(it).is_some()).count() <= 2;
    branches.filter(only_locks).map(|it| it.ops.clone()).collect()
}

fn direct(facts: &Facts, function: FunctionId, event: &LockEvent) -> SmallVec<[Take; 1]> {
    let site = Site { function, op: event.op };
    let take = |lock: Lock| Take {
        lock,
        class: class_of(facts, function, &lock),
        way: [site].into_iter().collect(),
        guesses: 0,
        under: SmallVec::new(),
    };
    alternatives(facts, function, event.lock).into_iter().map(take).collect()
}

/// The locks that a variable may be.
pub fn alternatives(facts: &Facts, function: FunctionId, lock: Lock) -> SmallVec<[Lock; 1]> {
    let body = facts.aliases.code.body(function);
    match (lock.id, lock.path.root) {
        (LockId::Unknown, Root::Local(owner, value))
            if owner == function
                && lock.path.is_bare()
                && let Value::Merged(variable) = body.value(value) =>
        {
            let all = body.sources(variable).map(|it| facts.aliases.lock(function, it, lock.kind, lock.mode));
            all.filter(|it| it.path.is_global()).collect()
        }
        (LockId::Local(..), _) => SmallVec::new(),
        // Its own methods know it as `this`.
        (LockId::Field(field), _)
            if lock.kind == LockKind::Monitor
                && let [store] = facts.aliases.stores[field][..]
                && let Some(class) = facts.aliases.code.body(store.site.function).shape(store.value).class()
                && facts.aliases.code.program.classes[class].is(ClassFlags::ANONYMOUS) =>
        {
            [Lock { id: LockId::Instance(facts.aliases.code.program.classes[class].family), ..lock }]
                .into_iter()
                .collect()
        }
        _ => [lock].into_iter().collect(),
    }
}

pub fn class_of(facts: &Facts, function: FunctionId, lock: &Lock) -> Option<ClassId> {
    let (LockId::Instance(family), code) = (lock.id, facts.aliases.code) else { return None };
    let class = match (lock.path.holder(), lock.path.root) {
        (Some((_, field)), _) => code.program.fields[field].shape.class(),
        (None, Root::This(class)) => Some(class),
        (None, Root::Local(owner, value)) if owner == function => code.body(function).shape(value).class(),
        _ => None,
    };
    class.filter(|&it| code.program.is_subclass(it, family))
}

pub fn runs_now(facts: &Facts, edge: &Edge) -> bool {
    !matches!(edge.link(facts), Link::Handoff(it) if it.timing != Timing::Inline)
}

/// None if no other thread can have the lock yet.
pub fn in_caller(facts: &Facts, callee: FunctionId, edge: &Edge, lock: Lock) -> Option<Lock> {
    let Link::Call(CallFact { receiver, arguments, .. }) = edge.link(facts) else { return Some(lock) };
    let is_unshared =
        matches!(lock.path.root, Root::This(_)) && lock.path.is_bare() && receiver.sharing == Sharing::Private;
    let argument = |position: u16| arguments.get(usize::from(position)).map(|it| it.path);
    let path = facts.aliases.substitute(lock.path, callee, &|| Some(receiver.path), &argument);
    (!is_unshared).then(|| facts.aliases.moved_lock(lock, path))
}
