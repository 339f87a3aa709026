//! Locks that a function takes and does not release, or releases and does not hold.

mod unheld;

use rcc_analyzer::facts::{Facts, FunctionFacts, Lock, LockEvent, LockKind};
use rcc_analyzer::ir::{Body, Call, Exit, OpKind, Value};
use rcc_analyzer::models::Effect;
use rcc_analyzer::models::unmodelled::changes_locking;
use rcc_analyzer::{BlockId, FunctionId, OpId, Root, Site, ValueId};

use super::paths::{self, Paths, Step};
use super::{Fault, Leaving, What, takes};
use crate::detector::budgets;
use crate::detector::rank::{Signal, Signals};
use crate::proofs::context::Context;

pub fn find(context: Context, function: FunctionId) -> Vec<Fault> {
    let (facts, body) = (context.facts, context.facts.aliases.code.body(function));
    let checker = Checker { context, function, body, found: &facts.functions[function] };
    let (mut faults, mut locks) = (Vec::new(), Vec::<Lock>::new());
    for event in checker.found.lock_events.iter().filter(|it| it.is_release && it.lock.kind == LockKind::Explicit) {
        if checker.is_plain(event)
            && !locks.iter().any(|it| it.is_same(&event.lock))
            && !is_named_for_locks(facts, function)
        {
            locks.push(event.lock);
            faults.extend(checker.unpaired(event.lock).unwrap_or_default());
            faults.extend(checker.never_taken(event));
            faults.extend(checker.after_failed_try(event.lock));
        }
    }
    if facts.aliases.code.program.dialect().has_monitors {
        faults.extend(body.ops.ids().filter_map(|it| checker.without_monitor(it)));
    }
    faults
}

/// What a path has last done with one lock.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    Untouched,
    Taken(OpId),
    Released(OpId),
}

struct Checker<'a> {
    context: Context<'a>,
    function: FunctionId,
    body: &'a Body,
    found: &'a FunctionFacts,
}

impl Checker<'_> {
    fn site(&self, op: OpId) -> Site {
        Site { function: self.function, op }
    }

    fn events(&self, lock: Lock) -> impl Iterator<Item = &LockEvent> + Clone {
        self.found.lock_events.iter().filter(move |it| it.lock.may_be(&lock))
    }

    /// Whether it is a mutex's own call, or that of a wrapper which does nothing else with the lock.
    fn is_plain(&self, event: &LockEvent) -> bool {
        let Some(call) = self.body.call_at(event.op).filter(|_| event.lock.path.is_known()) else { return false };
        let is_wrapper = |it: FunctionId| {
            let events = &self.context.facts.functions[it].lock_events;
            events.iter().all(|it| it.is_release == event.is_release) && is_named_for_locks(self.context.facts, it)
        };
        matches!(call.effect, Some(Effect::Acquire(_) | Effect::Release)) && !call.is_guess
            || call.target.is_some_and(is_wrapper)
    }

    /// The leaks and second releases of one lock.
    fn unpaired(&self, lock: Lock) -> Option<Vec<Fault>> {
        self.events(lock).next().filter(|it| !it.is_release)?;
        let (mut releases, mut throws, mut turns) = (Vec::new(), Vec::new(), Vec::new());
        let is_fixed = !matches!(lock.path.root, Root::Local(..))
            && takes::is_one_lock(self.context.facts.aliases.code.program, &lock);
        let visit = |state: State, op: OpId| {
            let Some(event) = self.events(lock).find(|it| it.op == op) else {
                throws.extend((matches!(state, State::Taken(_)) && self.throws_out(op)).then_some((op, state)));
                return if self.may_change(op, lock) { Step::Stop } else { Step::Go(state) };
            };
            match (event.lock.is_same(&lock) && self.is_plain(event), event.is_release, state) {
                // Another lock of its sort may be held with it, or be this one under another name.
                (false, false, _) if !event.lock.is_same(&lock) && event.lock.path.is_known() => Step::Go(state),
                (false, true, _)
                    if self.events(lock).any(|it| !it.is_release && it.lock.is_same(&event.lock))
                        && !event.lock.is_same(&lock) =>
                {
                    Step::Go(state)
                }
                (false, ..) => Step::Stop,
                (true, false, _) => {
                    turns.extend((is_fixed && state == State::Taken(op)).then_some((
                        None,
                        Some(Leaving::NextTurn),
                        state,
                    )));
                    Step::Go(State::Taken(op))
                }
                (true, true, _) => {
                    releases.push((op, state));
                    Step::Go(State::Released(op))
                }
            }
        };
        let cross =
            |state, from, to| if self.may_know_better(lock, state, from, to) { Step::Stop } else { Step::Go(state) };
        let exits = Paths::new(self.context.facts, self.function).follow(State::Untouched, visit, cross)?;
        // Then its tests hang together in a way that rcc cannot follow.
        let is_puzzling = releases.iter().any(|it| it.1 == State::Untouched);
        let has_exceptions = self.context.facts.aliases.code.program.dialect().has_exceptions;
        let leaving = exits.iter().filter(|it| has_exceptions || self.body.blocks[it.0].exit != Exit::Throw);
        let how =
            |block: BlockId| if self.body.blocks[block].exit == Exit::Throw { Leaving::Throw } else { Leaving::Return };
        let leaving = leaving.map(|&(block, state)| (self.last_op(block), Some(how(block)), state));
        let hands_out = |state: State| {
            exits
                .iter()
                .filter(|it| it.1 == state)
                .all(|it| matches!(self.body.blocks[it.0].exit, Exit::Return(Some(it)) if self.is_object(it)))
        };
        let leaks = leaving
            .chain(turns)
            .chain(throws.into_iter().map(|(op, state)| (Some(op), None, state)))
            .filter_map(|(last, how, state)| {
                let State::Taken(taken) = state else { return None };
                let released = releases.iter().filter(|it| it.1 == state).map(|it| it.0).min()?;
                self.leak(
                    lock,
                    [taken, last.unwrap_or(taken), released],
                    how,
                    how == Some(Leaving::Return) && hands_out(state),
                )
            });
        let twice = releases.iter().filter_map(|&(op, state)| {
            let State::Released(earlier) = state else { return None };
            let is_held = self.found.lockset(op).locks().any(|it| it.may_be(&lock));
            let what = What::Unheld { lock, site: self.site(op), released: Some(self.site(earlier)) };
            (!is_held && earlier < op && !self.tries() && !self.context.inherited[self.function].may_have(&lock))
                .then(|| Fault { what, signals: Signal::ReleasedTwice.into() })
        });
        let mut faults: Vec<Fault> = leaks.chain(twice).collect();
        faults.iter_mut().for_each(|it| it.signals.set(Signal::OnSomePath, is_puzzling));
        Some(faults)
    }

    /// Whether the code may know that a step is not made in this state, as `if (is_locked) unlock()` does.
    fn may_know_better(&self, lock: Lock, state: State, from: BlockId, to: BlockId) -> bool {
        let (State::Taken(last) | State::Released(last), &Exit::Branch { condition, then, otherwise }) =
            (state, &self.body.blocks[from].exit)
        else {
            return false;
        };
        let (tested, is_positive) = self.body.tested(condition);
        let status = self.body.call_at(last).map(|it| it.result);
        if Some(tested) == status {
            return (to == then) == is_positive;
        }
        let has_event =
            |block: BlockId| self.events(lock).any(|it| self.body.blocks[block].op_ids().any(|op| op == it.op));
        let does_nothing_else = |block: BlockId| {
            self.body.blocks[block]
                .op_ids()
                .filter(|&op| self.body.call_at(op).is_some() || self.body.ops[op].kind.stored().is_some())
                .count()
                == 1
        };
        let is_skipped = |block: BlockId, other: BlockId| {
            has_event(block) && does_nothing_else(block) && self.landing(block) == self.landing_from(other)
        };
        let is_flag = |it: Value| matches!(it, Value::Merged(variable) if self.body.variables[variable].iter().any(|&it| Some(it) == status || paths::truth(self.body.value(it)).is_some()));
        is_skipped(then, otherwise)
            || is_skipped(otherwise, then)
            || self.body.derives_from(tested, &|it| status.is_some_and(|status| it == self.body.value(status)))
            || (self.body.derives_from(tested, &is_flag)
                && !self.counts(tested)
                && (has_event(then) || has_event(otherwise)))
    }

    /// Whether a test is of a loop's counter.
    fn counts(&self, tested: ValueId) -> bool {
        self.body.derives_from(tested, &|it| matches!(it, Value::Merged(it) if self.body.counts_from(it).is_some()))
    }

    /// The first block with anything in it that a block goes on to.
    fn landing(&self, block: BlockId) -> Option<BlockId> {
        let Exit::Goto(next) = self.body.blocks[block].exit else { return None };
        self.landing_from(next)
    }

    fn landing_from(&self, block: BlockId) -> Option<BlockId> {
        let skip = |&it: &BlockId| match self.body.blocks[it].exit {
            Exit::Goto(next) if self.body.blocks[it].ops.is_empty() => Some(next),
            _ => None,
        };
        std::iter::successors(Some(block), skip).take(8).last()
    }

    /// Whether a call may take or release the lock on some of its paths, or ends the path.
    fn may_change(&self, op: OpId, lock: Lock) -> bool {
        let Some(call) = self.body.call_at(op).filter(|it| it.effect.is_none()) else { return false };
        let touches =
            |it: FunctionId| self.context.facts.functions[it].lock_events.iter().any(|it| it.lock.may_be(&lock));
        (changes_locking(call.name) && call.target.is_none_or(touches))
            || never_returns(self.context.facts, call, budgets::CALLS_ABOVE_LOCK)
    }

    /// Whether it calls a method that has a `throw`, and nothing here catches that or cleans up.
    fn throws_out(&self, op: OpId) -> bool {
        let facts = self.context.facts;
        let is_bare = || self.body.block_of(op).is_some_and(|it| self.body.blocks[it].handler.is_none());
        let throws = |callee: FunctionId| {
            let body = facts.aliases.code.bodies[callee];
            let mut blocks = facts.functions[callee].blocks.iter().filter_map(|&it| Some(&body?.blocks[it]));
            blocks.any(|it| {
                it.exit == Exit::Throw
                    && it.handler.is_none()
                    && it.op_ids().any(|op| body.is_some_and(|it| matches!(it.ops[op].kind, OpKind::Create { .. })))
            })
        };
        let declares =
            |it: FunctionId| facts.aliases.code.positions.as_java().is_some_and(|java| java.declares_exceptions(it));
        let is_foreign = |call: &Call| {
            let class = call
                .receiver
                .and_then(|it| self.body.shape(it).class())
                .map(|it| facts.aliases.code.program.classes[it].qualified);
            call.effect.is_none()
                || class.is_some_and(|it| {
                    ["java.io.", "java.net.", "java.nio.channels.", "java.sql."]
                        .iter()
                        .any(|package| it.as_str().starts_with(package))
                })
        };
        let may_throw = |call: &Call| match call.target.filter(|&it| facts.aliases.code.bodies[it].is_some()) {
            Some(callee) => throws(callee),
            // A checked exception that the method passes on must come from somewhere.
            None => {
                is_foreign(call) && declares(self.function) && self.body.blocks.values().all(|it| it.handler.is_none())
            }
        };
        facts.aliases.code.program.dialect().has_exceptions && self.body.call_at(op).is_some_and(may_throw) && is_bare()
    }

    /// With no `how`, the last step is a call that throws.
    fn leak(&self, lock: Lock, steps: [OpId; 3], how: Option<Leaving>, hands_out: bool) -> Option<Fault> {
        let ([taken, last, released], mut signals) = (steps.map(|it| self.site(it)), Signals::from(Signal::Leak));
        signals.set(Signal::HandsOut, hands_out || self.is_released_nearby(lock));
        signals.set(Signal::CalleeThrows, how.is_none());
        let what = What::Leak { lock, taken, last, how: how.unwrap_or(Leaving::Throw), released };
        (!self.is_released_by_caller(lock)).then_some(Fault { what, signals })
    }

    /// Whether another function of the file releases such a lock without taking one.
    fn is_released_nearby(&self, lock: Lock) -> bool {
        let facts = self.context.facts;
        self.neighbours().any(|id| {
            let first = facts.functions[id].lock_events.iter().find(|it| it.lock.id == lock.id);
            first.is_some_and(|it| it.is_release) && !is_named_for_locks(facts, id)
        })
    }

    fn is_object(&self, value: ValueId) -> bool {
        !self.body.shape(value).is_primitive()
            && !matches!(self.body.value(value), Value::Null | Value::Integer(_) | Value::Constant)
    }

    /// Of a block, or else of the last one before it that has any.
    fn last_op(&self, mut block: BlockId) -> Option<OpId> {
        for _ in 0..8 {
            if let Some(op) = self.body.blocks[block].op_ids().next_back() {
                return Some(op);
            }
            block = *self.found.blocks.iter().find(|&&it| self.body.blocks[it].exit.successors().contains(&block))?;
        }
        None
    }

    /// Whether a caller's next step with the lock is to release it.
    fn is_released_by_caller(&self, lock: Lock) -> bool {
        let facts = self.context.facts;
        self.context.graph.callers(self.function).iter().any(|edge| {
            let mut events = facts.functions[edge.caller].lock_events.iter();
            events.find(|it| it.op > edge.site(facts).op && it.lock.may_be(&lock)).is_some_and(|it| it.is_release)
        })
    }

    fn tries(&self) -> bool {
        self.body.calls.values().any(|it| {
            matches!(it.effect, Some(Effect::TryAcquire(_) | Effect::IsHeld(_)))
                || (changes_locking(it.name) && it.name.as_str().to_ascii_lowercase().contains("try"))
        })
    }

    /// The functions of the same file.
    fn neighbours(&self) -> impl Iterator<Item = FunctionId> {
        let code = self.context.facts.aliases.code;
        code.program.class_of(self.function).file.into_iter().flat_map(|it| code.functions_in(it)).map(|it| it.0)
    }
}

fn is_named_for_locks(facts: &Facts, function: FunctionId) -> bool {
    changes_locking(facts.aliases.code.program.functions[function].name)
}

/// Whether it is of a function that ends the program, and is not declared so.
fn never_returns(facts: &Facts, call: &Call, depth: u8) -> bool {
    let code = facts.aliases.code;
    let Some((callee, body)) = call
        .target
        .filter(|_| depth > 0 && !code.program.dialect().has_exceptions)
        .and_then(|it| Some((it, code.bodies[it]?)))
    else {
        return false;
    };
    let blocks = facts.functions[callee].blocks.iter().map(|&it| &body.blocks[it]);
    blocks.filter(|it| matches!(it.exit, Exit::Return(_))).all(|it| {
        it.op_ids().filter_map(|op| body.call_at(op)).next_back().is_some_and(|it| never_returns(facts, it, depth - 1))
    })
}
