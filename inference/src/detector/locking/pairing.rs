//! Locks that a function takes and does not release, or releases and does not hold.

use rcc_analysis::facts::{Facts, FunctionFacts, Lock, LockEvent, LockKind};
use rcc_analysis::ir::{Body, Exit};
use rcc_analysis::models::{Effect, Mode};
use rcc_analysis::{BlockId, FunctionId, OpId, Site};

use super::{Fault, What};
use crate::detector::rank::{Signal, Signals};
use crate::proofs::context::Context;

pub fn find(context: Context, function: FunctionId) -> Vec<Fault> {
    let (facts, body) = (context.facts, context.facts.aliases.code.body(function));
    let checker = Checker { context, function, body, found: &facts.functions[function] };
    let events =
        checker.found.lock_events.iter().filter(|it| it.lock.kind == LockKind::Explicit && checker.is_plain(it));
    let mut faults: Vec<Fault> =
        events.filter_map(|it| if it.is_release { checker.unheld(it) } else { checker.leak(it) }).collect();
    if facts.aliases.code.program.dialect().has_monitors {
        faults.extend(body.ops.ids().filter_map(|it| checker.without_monitor(it)));
    }
    faults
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

    fn leak(&self, take: &LockEvent) -> Option<Fault> {
        let (facts, lock) = (self.context.facts, take.lock);
        let result = self.body.call_at(take.op)?.result;
        let release = self.events(lock).find(|it| it.is_release && it.op > take.op && it.lock.is_same(&lock))?;
        if self.events(lock).next()?.is_release
            || is_named_for_locks(facts, self.function)
            || self.is_released_by_caller(lock)
        {
            return None;
        }
        let is_only_take = self.events(lock).filter(|it| !it.is_release).count() == 1;
        let is_optional =
            self.events(lock).any(|it| it.is_release && self.found.lockset(it.op).perhaps.contains(&lock));
        let &(block, ref locks) = self.found.locked_exits.iter().find(|(block, locks)| {
            (self.body.blocks[*block].exit != Exit::Throw || facts.aliases.code.program.dialect().has_exceptions)
                && (locks.held.iter().any(|it| it.taken_by == Some(result) && it.lock.is_same(&lock))
                    || (is_only_take
                        && !matches!(lock.path.root, rcc_analysis::Root::Local(..))
                        && !facts.aliases.code.program.dialect().has_exceptions
                        && !is_optional
                        && locks.perhaps.contains(&lock)))
        })?;
        let mut signals = Signals::from(Signal::Leak);
        // `if (lock() != 0) return` has not got it.
        signals.set(Signal::OnSomePath, locks.perhaps.contains(&lock));
        signals.set(Signal::HandsOut, self.is_released_nearby(lock));
        signals.set(Signal::ResultTested, self.is_tested(result));
        signals.set(
            Signal::HandsOut,
            matches!(self.body.blocks[block].exit, Exit::Return(Some(it)) if self.is_object(it)),
        );
        let what = What::Leak {
            lock,
            taken: self.site(take.op),
            last: self.site(self.last_op(block).unwrap_or(take.op)),
            is_thrown: self.body.blocks[block].exit == Exit::Throw,
            released: self.site(release.op),
        };
        Some(Fault { what, signals })
    }

    /// Whether another function of the file releases such a lock without taking one.
    fn is_released_nearby(&self, lock: Lock) -> bool {
        let (facts, code) = (self.context.facts, self.context.facts.aliases.code);
        let mut neighbours = code.program.class_of(self.function).file.into_iter().flat_map(|it| code.functions_in(it));
        neighbours.any(|(id, _)| {
            let first = facts.functions[id].lock_events.iter().find(|it| it.lock.id == lock.id);
            first.is_some_and(|it| it.is_release) && !is_named_for_locks(facts, id)
        })
    }

    fn is_object(&self, value: rcc_analysis::ValueId) -> bool {
        use rcc_analysis::ir::Value;
        !self.body.shape(value).is_primitive()
            && !matches!(self.body.value(value), Value::Null | Value::Integer(_) | Value::Constant)
    }

    fn is_tested(&self, result: rcc_analysis::ValueId) -> bool {
        let decides = |condition| self.body.derives_from(condition, &|it| it == self.body.value(result));
        self.body.is_used(result)
            || self
                .body
                .blocks
                .values()
                .any(|it| matches!(it.exit, Exit::Branch { condition, .. } if decides(condition)))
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

    fn unheld(&self, release: &LockEvent) -> Option<Fault> {
        let (facts, lock, before) = (self.context.facts, release.lock, self.found.lockset(release.op));
        let is_ever_doubtful =
            || self.events(lock).any(|it| self.found.lockset(it.op).perhaps.iter().any(|it| it.may_be(&lock)));
        if before.locks().chain(&self.found.declared).any(|it| it.may_be(&lock))
            || before.has_released(&lock)
            || is_ever_doubtful()
            || self.context.inherited[self.function].may_have(&lock)
            || is_named_for_locks(facts, self.function)
        {
            return None;
        }
        let first = self.events(lock).next()?;
        let is_before = |it: &&LockEvent| it.is_release && it.op < release.op && it.lock.is_same(&lock);
        let (released, signal) = match self.events(lock).filter(is_before).last() {
            Some(earlier) if !first.is_release && self.events(lock).all(|it| self.is_plain(it)) && !self.tries() => {
                (Some(self.site(earlier.op)), Signal::ReleasedTwice)
            }
            None if self.events(lock).all(|it| it.is_release) && lock.path.is_global() && !self.may_be_handed(lock) => {
                (None, Signal::NeverTaken)
            }
            _ => return None,
        };
        Some(Fault { what: What::Unheld { lock, site: self.site(release.op), released }, signals: signal.into() })
    }

    fn tries(&self) -> bool {
        self.body.calls.values().any(|it| matches!(it.effect, Some(Effect::TryAcquire(_) | Effect::IsHeld(_))))
    }

    /// Whether some function returns with the lock, or this one is little more than its release.
    fn may_be_handed(&self, lock: Lock) -> bool {
        let (facts, code) = (self.context.facts, self.context.facts.aliases.code);
        let keeps = |it: FunctionId| {
            let mut exits = facts.functions[it].locked_exits.iter();
            exits.any(|it| it.1.locks().chain(&it.1.perhaps).any(|it| it.id == lock.id))
        };
        let neighbours = || code.program.class_of(self.function).file.into_iter().flat_map(|it| code.functions_in(it));
        self.body.calls.len() < 4
            || self.tries()
            || neighbours().any(|it| keeps(it.0))
            || !neighbours().any(|it| facts.functions[it.0].takes_lock(lock.id))
    }

    fn without_monitor(&self, op: OpId) -> Option<Fault> {
        let (facts, call) = (self.context.facts, self.body.call_at(op)?);
        if !matches!(
            (call.effect?, call.name.as_str()),
            (Effect::Wait, "wait") | (Effect::Notify, "notify" | "notifyAll")
        ) {
            return None;
        }
        let lock = facts.aliases.lock(self.function, call.receiver?, LockKind::Monitor, Mode::Write);
        let inherited = &self.context.inherited[self.function];
        let mut held = self.found.lockset(op).locks().chain(&self.found.declared).chain(&inherited.locks);
        let is_own = lock.path.is_global() || matches!(lock.path.root, rcc_analysis::Root::This(_));
        let is_helper = self.found.lockset(op).held.is_empty()
            && !facts.aliases.code.program.functions[self.function].is(rcc_analysis::FunctionFlags::PUBLIC)
            && self.context.graph.callers(self.function).is_empty();
        let is_alike = |it: &Lock| it.may_be(&lock) || it.is_same(&lock);
        let is_held_by_caller = || {
            let mut callers = self.context.graph.callers(self.function).iter();
            callers.any(|it| facts.functions[it.caller].takes.iter().any(is_alike))
        };
        (is_own && !is_helper && !held.any(is_alike) && !inherited.may_have(&lock) && !is_held_by_caller()).then(|| {
            Fault {
                what: What::Unheld { lock, site: self.site(op), released: None },
                signals: Signal::NoMonitor.into(),
            }
        })
    }
}

fn is_named_for_locks(facts: &Facts, function: FunctionId) -> bool {
    rcc_analysis::models::unmodelled::changes_locking(facts.aliases.code.program.functions[function].name)
}
