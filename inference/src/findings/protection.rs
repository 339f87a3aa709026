//! How well a solved guard protects an access. "Could not tell" is kept apart from "not held".

use rcc_analyzer::facts::{Lock, LockId, LockKind};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{Root, Site};

use crate::findings::analysis::Analysis;
use crate::proofs::call_graph::Entry;
use crate::proofs::conditions::Verdict;
use crate::proofs::reason::Reason;
use crate::proofs::usage::{Guard, SharedAccess, Usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    Held(Mode),
    /// The lock of another object of the same class, plainly so.
    OtherInstance,
    /// A lock of the right sort that rcc cannot tie to the object, or one held on some paths only.
    Unsure,
    Missing,
}

impl Analysis<'_> {
    pub fn protection(&self, usage: &Usage, shared: &SharedAccess, position: usize) -> Protection {
        let (guard, holding) = (&usage.guards[position], &shared.holdings[position]);
        let is_true = |verdict| self.conditions.is_true(verdict);
        let mode = if is_true(holding.for_writing) {
            Some(Mode::Write)
        } else {
            is_true(holding.for_reading).then_some(Mode::Read)
        };
        match mode {
            _ if is_true(holding.exactly) => {
                Protection::Held(mode.unwrap_or(Mode::Read).max(shared.access.kind.mode()))
            }
            _ if self.context.reading.is_strict || matches!(guard.lock.path.root, Root::Ghost(..)) => {
                Protection::Missing
            }
            Some(mode) if mode < shared.access.kind.mode() => Protection::Held(mode),
            Some(mode) if !self.belongs_to_object(guard, shared.access.field) || self.holds_by_alias(shared, guard) => {
                Protection::Held(mode)
            }
            Some(_) if self.is_plainly_other(shared, guard) => Protection::OtherInstance,
            Some(_) => Protection::Unsure,
            None if self.may_hold(shared.site, &guard.lock, holding.for_reading, guard.is_written) => {
                Protection::Unsure
            }
            None => Protection::Missing,
        }
    }

    /// A lock that was handed to the object is shared with others, so any path to it will do.
    pub fn belongs_to_object(&self, guard: &Guard, field: rcc_analyzer::FieldId) -> bool {
        let owner = self.program.fields[field].owner;
        match guard.lock.id {
            LockId::Instance(_) => guard.is_own && guard.lock.path.is_bare(),
            LockId::Field(lock) => {
                self.program.are_related(self.program.fields[lock].owner, owner)
                    && self.facts.aliases.origins[lock].is_fresh
            }
            _ => false,
        }
    }

    /// Whether the lock is held by way of a field that a constructor was given it in.
    fn holds_by_alias(&self, shared: &SharedAccess, guard: &Guard) -> bool {
        let mut locks = self.facts.functions[shared.site.function].lockset(shared.site.op).locks();
        locks.any(|lock| {
            lock.id == guard.lock.id
                && lock.path.holder().is_some_and(|(_, field)| {
                    lock.id != LockId::Field(field)
                        && !self.facts.aliases.origins[field].is_fresh
                        && shared.access.object != lock.path
                        && matches!(shared.access.object.root, Root::This(_))
                })
        })
    }

    /// `other.count` under `this`, or the reverse. Between two objects found by other means, one may own the other.
    fn is_plainly_other(&self, shared: &SharedAccess, guard: &Guard) -> bool {
        let is_plain = |root: Root| match root {
            Root::Parameter(function, _) => !self.program.functions[function].is(rcc_analyzer::FunctionFlags::PRIVATE),
            root => matches!(root, Root::This(_)),
        };
        let depth = guard.lock.path.steps().count();
        let mut locks = self.facts.functions[shared.site.function].lockset(shared.site.op).locks();
        let object = shared.access.object;
        object.is_bare()
            && is_plain(object.root)
            && locks
                .any(|lock| lock.id == guard.lock.id && is_plain(lock.path.root) && lock.path.steps().count() == depth)
    }

    /// Whether a lock that is not known to be held might be all the same.
    pub fn may_hold(&self, site: Site, lock: &Lock, verdict: Verdict, is_written: bool) -> bool {
        // Most of a C program is also reached from some function that this build leaves unused.
        let doubts_unused = !(is_written && self.program.dialect().has_linker);
        let could_be = |other: &Lock| {
            let siblings = matches!((other.id, lock.id), (LockId::Field(a), LockId::Field(b)) if self.program.fields[a].owner == self.program.fields[b].owner);
            let is_own_monitor =
                other.path.is_bare() && other.path.root == lock.path.root && matches!(lock.id, LockId::Named(_));
            other.kind == lock.kind
                && !is_own_monitor
                && other.id != lock.id
                && !siblings
                && (self.is_vague(other) || self.is_vague(lock))
        };
        let is_maybe = |site: Site| {
            let local = self.facts.functions[site.function].lockset(site.op);
            local.perhaps.iter().any(|other| other.id == lock.id)
                || local.locks().chain(self.conditions.declared(site.function)).any(could_be)
        };
        is_maybe(site)
            || self.conditions.why_not_held(site, verdict).into_iter().any(|reason| match reason {
                Reason::Call(caller) => {
                    self.program.class_of(caller.function).file == self.program.class_of(site.function).file
                        && is_maybe(caller)
                }
                Reason::Entry(_, entry) => doubts_unused && entry == Entry::Unused,
                _ => false,
            })
    }

    /// Whether a lock may be an alias of one with another id.
    pub fn is_vague(&self, lock: &Lock) -> bool {
        match lock.id {
            LockId::Field(field) => {
                !self.facts.aliases.origins[field].is_fresh && !self.facts.aliases.stores[field].is_empty()
            }
            LockId::Named(_) => !matches!(lock.path.root, Root::UnknownClass(_)),
            id => id == LockId::Unknown,
        }
    }

    /// Whether holding a lock at an access suggests that it is meant to guard the field, and is not there by chance.
    pub fn is_meant_for(&self, guard: &Guard, field: rcc_analyzer::FieldId) -> bool {
        match guard.lock.id {
            _ if matches!(guard.lock.kind, LockKind::Serial | LockKind::Flag) => guard.is_written,
            _ if guard.is_own || guard.is_written => true,
            id if self.program.dialect().has_addresses => id != LockId::Unknown,
            _ => crate::detector::idioms::is_meant_for(self.facts, &guard.lock, field),
        }
    }
}
