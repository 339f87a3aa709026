//! Locks that are released, or waited on, by a function that never got them.

use rcc_analyzer::facts::{Lock, LockEvent, LockKind};
use rcc_analyzer::ir::{Call, Exit};
use rcc_analyzer::models::unmodelled::changes_locking;
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{BlockId, FunctionFlags, FunctionId, OpId, Root};

use super::Checker;
use crate::detector::locking::paths::{Paths, Step};
use crate::detector::locking::{Fault, What, takes};
use crate::detector::rank::Signal;

impl Checker<'_> {
    pub fn never_taken(&self, release: &LockEvent) -> Option<Fault> {
        let lock = release.lock;
        let is_unheld = lock.path.is_global()
            && takes::is_one_lock(self.context.facts.aliases.code.program, &lock)
            && self.events(lock).all(|it| it.is_release)
            && !self.found.takes.iter().chain(&self.found.declared).any(|it| it.may_be(&lock))
            && !self.context.inherited[self.function].may_have(&lock)
            && !self.may_be_handed(lock);
        let what = What::Unheld { lock, site: self.site(release.op), released: None };
        is_unheld.then(|| Fault { what, signals: Signal::NeverTaken.into() })
    }

    /// As in `try { if (lock.tryLock()) … } finally { lock.unlock(); }`. Any further test may be of the outcome.
    pub fn after_failed_try(&self, lock: Lock) -> Option<Fault> {
        let aliases = &self.context.facts.aliases;
        let is_try = |it: &&Call| {
            matches!(it.effect, Some(Effect::TryAcquire(_)))
                && it.receiver.is_some_and(|it| aliases.lock(self.function, it, lock.kind, lock.mode).is_same(&lock))
        };
        let tried = self.body.calls.values().find(is_try)?.result;
        let mut site = None;
        let visit = |has_failed: bool, op: OpId| match self.events(lock).find(|it| it.op == op) {
            Some(event) if has_failed && event.is_release => {
                site = Some(self.site(op));
                Step::Stop
            }
            Some(_) => Step::Stop,
            None if has_failed && self.body.call_at(op).is_some_and(|it| changes_locking(it.name)) => Step::Stop,
            None => Step::Go(has_failed),
        };
        let cross = |has_failed: bool, from: BlockId, to: BlockId| match self.body.blocks[from].exit {
            Exit::Branch { .. } if has_failed => Step::Stop,
            Exit::Branch { condition, then, .. } => {
                let (tested, is_positive) = self.body.tested(condition);
                Step::Go(tested == tried && (to == then) != is_positive)
            }
            _ => Step::Go(has_failed),
        };
        Paths::new(self.context.facts, self.function).follow(false, visit, cross)?;
        Some(Fault { what: What::Unheld { lock, site: site?, released: None }, signals: Signal::FailedTry.into() })
    }

    /// Whether some function returns with the lock, or this one is little more than its release.
    fn may_be_handed(&self, lock: Lock) -> bool {
        let facts = self.context.facts;
        let last = |it: FunctionId| facts.functions[it].lock_events.iter().rfind(|it| it.lock.id == lock.id);
        self.body.calls.len() < 4
            || self.tries()
            || self.neighbours().filter_map(last).any(|it| !it.is_release)
            || !self.neighbours().any(|it| facts.functions[it].takes_lock(lock.id))
    }

    pub fn without_monitor(&self, op: OpId) -> Option<Fault> {
        let (facts, call) = (self.context.facts, self.body.call_at(op)?);
        if !matches!(
            (call.effect?, call.name.as_str(), call.arguments.len()),
            (Effect::Wait, "wait", _) | (Effect::Notify, "notify" | "notifyAll", 0)
        ) {
            return None;
        }
        let lock = facts.aliases.lock(self.function, call.receiver?, LockKind::Monitor, Mode::Write);
        let inherited = &self.context.inherited[self.function];
        let mut held = self.found.lockset(op).locks().chain(&self.found.declared).chain(&inherited.locks);
        let is_own = lock.path.is_global() || matches!(lock.path.root, Root::This(_));
        let is_helper = self.found.lockset(op).held.is_empty()
            && !facts.aliases.code.program.functions[self.function].is(FunctionFlags::PUBLIC)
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
