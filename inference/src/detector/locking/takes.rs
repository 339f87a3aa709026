//! The locks that a function waits for before it returns, itself or in its callees.

use std::rc::Rc;

use rcc_analyzer::facts::{CallFact, Facts, Lock, LockEvent, LockId, Sharing};
use rcc_analyzer::ir::{Body, Exit, Value};
use rcc_analyzer::{ClassId, FieldFlags, FunctionId, OpId, Program, Root, Site};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::paths::{self, Given, Paths};
use crate::detector::budgets;
use crate::proofs::call_graph::{Edge, Link};
use crate::proofs::context::Context;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Take {
    /// In the words of the first function of `way`.
    pub lock: Lock,
    /// The class that the lock's object is known to have.
    pub class: Option<ClassId>,
    /// The calls that lead there, and then the acquisition.
    pub way: SmallVec<[Site; 4]>,
    /// How many of those calls may run several functions.
    pub guesses: u8,
    /// The locks that are taken on the way.
    pub under: SmallVec<[LockId; 2]>,
    /// As in `if (needs_lock) lock()`.
    given: Given,
}

pub struct Takes<'a> {
    context: Context<'a>,
    /// With the depth that each was searched to.
    known: FxHashMap<FunctionId, (u8, Rc<[Take]>)>,
    most_guesses: u8,
}

impl Take {
    /// How often its way goes on to another object, or in C to any function.
    pub fn distance(&self, facts: &Facts) -> usize {
        let program = facts.aliases.code.program;
        let class = |it: &Site| program.class_of(it.function).outermost;
        self.way.windows(2).filter(|it| program.dialect().has_linker || class(&it[0]) != class(&it[1])).count()
    }
}

impl<'a> Takes<'a> {
    pub fn new(context: Context<'a>) -> Takes<'a> {
        Takes { context, known: FxHashMap::default(), most_guesses: 1 }
    }

    /// For where it is worse to miss one than to find too many.
    pub fn of_any_call(context: Context<'a>) -> Takes<'a> {
        Takes { most_guesses: budgets::CALLS_UNDER_LOCK, ..Takes::new(context) }
    }

    /// Those at the operations that are wanted.
    pub fn at(&mut self, function: FunctionId, is_wanted: &dyn Fn(OpId) -> bool) -> Vec<Take> {
        self.within(function, budgets::CALLS_UNDER_LOCK, is_wanted)
    }

    fn within(&mut self, function: FunctionId, depth: u8, is_wanted: &dyn Fn(OpId) -> bool) -> Vec<Take> {
        let (facts, graph) = (self.context.facts, self.context.graph);
        let (found, body) = (&facts.functions[function], facts.aliases.code.body(function));
        // What follows the release of a caller's lock is not under that lock.
        let counts = |op: OpId| is_wanted(op) && found.lockset(op).released.is_empty();
        let events = found.lock_events.iter().filter(|it| !it.is_release && counts(it.op));
        let mut takes: Vec<Take> = events.flat_map(|it| direct(facts, function, it)).collect();
        for edges in graph.callees(function).chunk_by(|a, b| a.1 == b.1).filter(|_| depth > 0) {
            let (site, is_guess) = (edges[0].1.site(facts), edges.len() > 1);
            if edges.len() > budgets::TARGETS_UNDER_LOCK || !counts(site.op) || edges[0].1.is_deferred(facts) {
                continue;
            }
            for &(callee, edge) in edges {
                let all = self.of(callee, depth - 1);
                takes.extend(all.iter().filter(|it| it.guesses + u8::from(is_guess) <= self.most_guesses).filter_map(
                    |take| {
                        Some(Take {
                            given: passed_on(body, site.op, &take.given)?,
                            lock: in_caller(facts, callee, &edge, take.lock)?,
                            way: [site].into_iter().chain(take.way.iter().copied()).collect(),
                            guesses: take.guesses + u8::from(is_guess),
                            ..take.clone()
                        })
                    },
                ));
            }
        }
        // A program that is aborting no longer minds.
        let aborts = |op: OpId| body.block_of(op).is_some_and(|it| body.blocks[it].exit == Exit::Throw);
        takes.retain(|it| facts.aliases.code.program.dialect().has_exceptions || !aborts(it.way[0].op));
        takes
    }

    /// All that a call of the function may wait for.
    pub fn of(&mut self, function: FunctionId, depth: u8) -> Rc<[Take]> {
        if let Some((_, known)) = self.known.get(&function).filter(|it| it.0 >= depth) {
            return known.clone();
        }
        let (facts, is_spent) = (self.context.facts, self.known.len() > budgets::CALLEES_UNDER_LOCKS);
        // A recursive call adds nothing.
        self.known.insert(function, (depth, Rc::default()));
        let mut all = self.within(function, if is_spent { 0 } else { depth }, &|_| true);
        all.sort_by_key(|it| (it.guesses, it.way.len()));
        let (body, mut conditions, mut kept) = (facts.aliases.code.body(function), None, Vec::<Take>::new());
        for mut take in all {
            let is_alike = |it: &&Take| (it.lock, it.class) == (take.lock, take.class);
            if kept.len() == budgets::LOCKS_OF_CALLEE || kept.iter().filter(is_alike).any(|it| it.given.is_empty()) {
                continue;
            }
            let conditions = conditions.get_or_insert_with(|| Paths::new(facts, function).conditions());
            take.given.extend(body.block_of(take.way[0].op).into_iter().flat_map(|it| conditions[it].clone()));
            if kept.iter().filter(is_alike).all(|it| it.given != take.given) {
                take.under.extend(facts.functions[function].lockset(take.way[0].op).locks().map(|it| it.id));
                kept.push(take);
            }
        }
        let kept: Rc<[Take]> = kept.into();
        self.known.insert(function, (depth, kept.clone()));
        kept
    }
}

/// What a callee's conditions ask of its caller's parameters. None if the call's arguments fail them.
fn passed_on(body: &Body, op: OpId, given: &Given) -> Option<Given> {
    let mut asked = Given::new();
    for &(position, wanted) in given {
        let Some(&argument) = body.call_at(op).and_then(|it| it.arguments.get(usize::from(position))) else { continue };
        let (value, is_positive) = body.tested(argument);
        match body.value(value) {
            Value::Parameter(own) => asked.push((own, wanted == is_positive)),
            literal if paths::truth(literal) == Some(wanted != is_positive) => return None,
            _ => {}
        }
    }
    Some(asked)
}

fn direct(facts: &Facts, function: FunctionId, event: &LockEvent) -> SmallVec<[Take; 1]> {
    let site = Site { function, op: event.op };
    let take = |lock: Lock| Take {
        lock,
        class: class_of(facts, function, &lock),
        way: [site].into_iter().collect(),
        guesses: 0,
        under: SmallVec::new(),
        given: Given::new(),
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
        (LockId::Local(..), _) if lock.path.is_bare() => SmallVec::new(),
        _ => [lock].into_iter().collect(),
    }
}

pub fn class_of(facts: &Facts, function: FunctionId, lock: &Lock) -> Option<ClassId> {
    let code = facts.aliases.code;
    // Subclasses that inherit a lock each have their own.
    if let (LockId::Field(_), Some((holder, _)), Root::This(class)) = (lock.id, lock.path.holder(), lock.path.root) {
        return (holder.is_bare() && lock.path.holder().is_some_and(|it| facts.aliases.origins[it.1].is_fresh))
            .then_some(class);
    }
    let LockId::Instance(family) = lock.id else { return None };
    let class = match (lock.path.holder(), lock.path.root) {
        (Some((_, field)), _) => code.program.fields[field].shape.class(),
        (None, Root::This(class)) => Some(class),
        (None, Root::Local(owner, value)) if owner == function => code.body(function).shape(value).class(),
        _ => None,
    };
    class.filter(|&it| code.program.is_subclass(it, family))
}

/// None if no other thread can have the lock yet.
pub fn in_caller(facts: &Facts, callee: FunctionId, edge: &Edge, lock: Lock) -> Option<Lock> {
    let Link::Call(call) = edge.link(facts) else { return Some(lock) };
    let owner = match lock.path.root {
        Root::This(class) if class == facts.aliases.code.program.functions[callee].owner => Some(&call.receiver),
        Root::Parameter(function, position) if function == callee => call.arguments.get(usize::from(position)),
        _ => None,
    };
    let is_own_part = || lock.path.steps().all(|it| it.field().is_some_and(|it| facts.aliases.origins[it].is_fresh));
    let is_unshared = owner.is_some_and(|it| it.sharing == Sharing::Private) && is_own_part();
    (!is_unshared).then(|| at_call(facts, callee, call, lock))
}

/// A lock of `callee`, in the words of its caller.
pub fn at_call(facts: &Facts, callee: FunctionId, call: &CallFact, lock: Lock) -> Lock {
    let argument = |position: u16| call.arguments.get(usize::from(position)).map(|it| it.path);
    facts.aliases.moved_lock(lock, facts.aliases.substitute(lock.path, callee, &|| Some(call.receiver.path), &argument))
}

/// Whether its path has no element in it.
pub fn is_one_lock(program: &Program, lock: &Lock) -> bool {
    lock.path.steps().all(|it| it.field().is_some_and(|it| !program.fields[it].is(FieldFlags::ARRAY)))
}
