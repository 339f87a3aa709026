//! What all the accesses to a location say together: which lock is meant to guard it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rcc_analyzer::facts::{Lock, LockKind};
use rcc_analyzer::{FieldFlags, FunctionId, Site};
use rustc_hash::FxHashSet;

use super::{Group, Judge, Member, Pair};
use crate::detector::calls::{Key, OriginId, Token};
use crate::detector::objects::Location;
use crate::detector::rank::Signal;

impl Judge<'_> {
    pub fn site(&self, member: &Member) -> Site {
        self.graph.site(member.way.0, member.step).expect("only functions make accesses")
    }

    pub(super) fn all_sites(&self, group: &Group) -> impl Iterator<Item = Site> {
        group.members.iter().map(|it| self.site(it))
    }

    pub fn holds(&self, group: &Group, guard: Key) -> bool {
        self.graph.locks(group.situation.held).any(|it| it.key == guard && self.is_enough(it, group))
    }

    /// Whether the function of an access has taken a lock itself.
    fn takes(&self, member: &Member, lock: Key) -> bool {
        self.graph.locks(self.graph.nodes[member.way.0].steps[member.step].held).any(|it| it.key == lock)
    }

    /// Adds the signals that rest on the whole location, and gives its guard.
    pub(super) fn weigh(
        &self,
        location: Location,
        groups: &[Group],
        is_contended: &[bool],
        pairs: &mut [Pair],
    ) -> Option<Key> {
        let contended = || groups.iter().zip(is_contended).filter(|it| *it.1).map(|it| it.0);
        let mut holders: BTreeMap<Key, FxHashSet<Site>> = BTreeMap::new();
        for group in contended() {
            for lock in self
                .graph
                .locks(group.situation.held)
                .filter(|it| it.lock.kind != LockKind::Serial && self.is_enough(it, group))
            {
                holders.entry(lock.key).or_default().extend(self.all_sites(group));
            }
        }
        // Only a guard is compared with them.
        let all: FxHashSet<Site> =
            contended().take_while(|_| !holders.is_empty()).flat_map(|it| self.all_sites(it)).collect();
        let guard = holders.iter().max_by_key(|(key, sites)| {
            (2 * sites.len() + self.is_beside(location, **key) as usize * sites.len(), std::cmp::Reverse(**key))
        });
        let is_usual = guard.is_some_and(|it| it.1.len() >= 2 && 5 * it.1.len() >= 3 * all.len());
        let is_common = guard.is_some_and(|it| 3 * it.1.len() >= all.len());
        let guard = guard.map(|it| *it.0);
        let readers: FxHashSet<FunctionId> =
            groups.iter().filter(|it| !it.is_write).flat_map(|it| self.all_sites(it)).map(|it| it.function).collect();

        let guards_writes = guard.is_some_and(|guard| contended().any(|it| it.is_write && self.holds(it, guard)));
        let is_beside = guard.is_some_and(|it| self.is_beside(location, it));
        // A lock that some distant caller holds may be there for something else.
        let is_meant = |group: &Group| {
            guard.is_some_and(|guard| {
                self.holds(group, guard)
                    && (is_usual || is_beside || group.members.iter().any(|it| self.takes(it, guard)))
            })
        };
        let habits: Vec<OnceCell<_>> = groups.iter().map(|_| OnceCell::new()).collect();
        let known = |it: usize| habits[it].get_or_init(|| (is_meant(&groups[it]), self.habits(&groups[it], &readers)));
        let is_of_instance = self.survey.dialect.has_monitors && !self.is_global(location);
        for pair in pairs {
            let [a, b] = pair.groups.map(|it| &groups[it]);
            let is_locked = pair.groups.iter().any(|&it| known(it).0);
            let is_guessed = |(group, thread): (&Group, OriginId)| {
                !self.graph.origins[thread].roots.is_empty()
                    && group.members.iter().all(|it| !self.threads.is_sure(it.way.0, thread))
            };
            let guesses = [a, b].into_iter().zip(pair.threads).filter(|&it| is_guessed(it)).count();
            let has_lock = |it: &Group| self.graph.locks(it.situation.held).any(|it| it.lock.kind != LockKind::Serial);
            for (signal, holds) in [
                (Signal::OthersLock, is_locked),
                (Signal::BothLock, has_lock(a) && has_lock(b) && !pair.signals.has(Signal::OnlyReadLock)),
                (Signal::GuessedCall, guesses > 0),
                (
                    Signal::BothGuessed,
                    guesses == 2 && (pair.threads[0] != pair.threads[1] || has_lock(a) || has_lock(b)),
                ),
                (Signal::MostlyLocked, is_locked && is_usual && guards_writes),
                (Signal::ChangesUnderLock, is_locked && is_beside && guards_writes && is_of_instance),
                (Signal::ReadUnderLock, is_locked && is_beside && !guards_writes && is_common && is_of_instance),
                (Signal::LockBesideData, is_locked && is_beside),
                (Signal::AtomicElsewhere, a.is_atomic || b.is_atomic),
            ] {
                pair.signals.set(signal, holds);
            }
            pair.signals =
                pair.signals | self.sort_of_data(location, pair.groups.map(|it| (&groups[it], &known(it).1)), pair);
        }
        guard
    }

    /// Whether a lock is a member of the data's own struct, a global of its own file, or one that its class takes.
    fn is_beside(&self, location: Location, key: Key) -> bool {
        let (program, Location::Field(field) | Location::Contents(field)) = (self.survey.code.program, location) else {
            return false;
        };
        if location == Location::Field(field) && program.fields[field].is(FieldFlags::FINAL) {
            return false;
        } else if self.survey.dialect.has_addresses {
            return matches!(key, Key::Field(lock) if program.fields[field].owner == program.fields[lock].owner);
        }
        self.lock_of(key).is_some_and(|lock| {
            lock.kind != LockKind::Flag && crate::detector::idioms::is_meant_for(self.survey.facts, &lock, field)
        })
    }

    pub(super) fn lock_of(&self, key: Key) -> Option<Lock> {
        self.graph
            .tokens
            .values()
            .find_map(|it| if let Token::Lock(it) = it { (it.key == key).then_some(it.lock) } else { None })
    }
}
