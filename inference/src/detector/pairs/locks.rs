//! Whether two groups hold a lock in common.

use rcc_analyzer::facts::{LockId, LockKind};
use rcc_analyzer::models::{EventLoop, Mode};
use rcc_analyzer::{FieldFlags, Root};

use super::{Group, Judge};
use crate::detector::calls::{HeldLock, Key, Manner, Term, TermId, Token, TokenId};
use crate::detector::idioms;
use crate::detector::objects::{Alias, Location, Provenance};
use crate::detector::programs::EntryThread;
use crate::detector::rank::{Signal, Signals};
use crate::detector::verdict::Flaw;

impl Judge<'_> {
    /// None if a lock keeps the two apart. Otherwise what their locks suggest, and one of which each holds another.
    pub(super) fn lack_common_lock(
        &self,
        location: Location,
        a: &Group,
        b: &Group,
    ) -> Option<(Signals, Option<(TokenId, Flaw)>)> {
        let (graph, mut signals, mut split) = (&*self.graph, Signals::default(), None);
        for &x in &graph.holdings[a.situation.held] {
            for &y in &graph.holdings[b.situation.held] {
                let (Token::Lock(one), Token::Lock(other)) = (&graph.tokens[x], &graph.tokens[y]) else {
                    if x == y { return None } else { continue }
                };
                let is_serial = one.lock.kind == LockKind::Serial;
                if one.lock.kind != other.lock.kind && (self.survey.dialect.has_monitors || is_serial) {
                    continue;
                }
                let alias = self.aliases.alias(&graph.terms, one.term, other.term);
                let is_one_sort =
                    one.key == other.key || (one.lock.id == other.lock.id && one.lock.id != LockId::Unknown);
                if !is_one_sort && alias < Alias::Likely {
                    signals.set(
                        Signal::MaybeSameLock,
                        alias == Alias::Maybe && (self.is_vague(one, other) || self.is_vague(other, one)),
                    );
                } else if one.lock.id == LockId::EventLoop(EventLoop::Netty)
                    && [a, b].iter().all(|it| self.is_on_many_loops(location, it))
                {
                    continue;
                } else if let Some(flaw) = self.flaw(location, one, a).or_else(|| self.flaw(location, other, b)) {
                    split = Some((x, flaw));
                    signals |= Signal::UnstableLock;
                } else if self.are_copies(location, one, [a, b]) {
                    split = Some((x, Flaw::PerUnit));
                    signals |= Signal::UnstableLock;
                } else if !one.excludes(other) {
                    signals |= Signal::OnlyReadLock;
                } else if self.are_other_instances(alias, (one, a), (other, b)) {
                    // Whoever holds the lock of another argument just lacks the right one.
                    split = Some((x, Flaw::OtherObject)).filter(|_| a.provenance != Provenance::Caller && !is_serial);
                    signals |= Signal::SplitLock;
                } else if !one.is_sure || !other.is_sure {
                    signals |= Signal::PerhapsLocked;
                } else {
                    return None;
                }
            }
        }
        Some((signals, split))
    }

    /// Whether the two are in different files, each of which has its own copy of the lock but not of the data.
    fn are_copies(&self, location: Location, lock: &HeldLock, sides: [&Group; 2]) -> bool {
        let program = self.survey.code.program;
        let file = |it: &Group| program.class_of(self.site(&it.members[0]).function).file;
        self.survey.facts.aliases.is_per_unit(lock.lock.path)
            && !matches!(location, Location::Field(it) | Location::Contents(it) if program.fields[it].is(FieldFlags::PRIVATE))
            && file(sides[0]) != file(sides[1])
    }

    /// Whether a lock may be another name for one of another sort.
    fn is_vague(&self, lock: &HeldLock, other: &HeldLock) -> bool {
        let (terms, aliases) = (&self.graph.terms, &self.survey.facts.aliases);
        let owner = |field| aliases.code.program.fields[field].owner;
        match (lock.lock.id, other.lock.id) {
            _ if self.survey.dialect.has_addresses => {
                !matches!(terms.term(terms[lock.term].plain), Term::Member(..) | Term::Element(..) | Term::Named(_))
            }
            (LockId::Field(a), LockId::Field(b)) if owner(a) == owner(b) => false,
            (LockId::Field(field), _) => !aliases.origins[field].is_fresh && !aliases.stores[field].is_empty(),
            (LockId::Named(_), _) => {
                !matches!(lock.lock.path.root, Root::UnknownClass(_)) && terms.term(other.term) != terms.root(lock.term)
            }
            (id, _) => id == LockId::Unknown,
        }
    }

    /// Each connection has its own event loop.
    fn is_on_many_loops(&self, location: Location, group: &Group) -> bool {
        let mut threads = self.threads.sets[group.situation.threads].iter();
        self.is_global(location)
            || threads.any(|&it| matches!(self.graph.origins[it].entry_thread, Some(EntryThread::SharedLoop(_))))
    }

    fn flaw(&self, location: Location, held: &HeldLock, group: &Group) -> Option<Flaw> {
        let (facts, terms, lock) = (self.survey.facts, &self.graph.terms, held.lock);
        if !self.survey.dialect.has_monitors || matches!(lock.kind, LockKind::Serial | LockKind::Flag) {
            return None;
        }
        let mut entry_threads =
            self.threads.sets[group.situation.threads].iter().filter_map(|&it| self.graph.origins[it].entry_thread);
        // A lock that some distant caller holds is not there for a global.
        let is_for_global = self.is_global(location)
            && group.manner != Manner::Indirect
            && matches!(location, Location::Field(it) | Location::Contents(it) if idioms::is_near(facts.aliases.code.program, &lock, it));
        match (lock.id, terms.root(held.term)) {
            (LockId::Local(function, _), _) => facts.functions[function].takes.contains(&lock).then_some(Flaw::PerCall),
            (_, Term::Instance(class))
                if is_for_global
                    && terms[held.term].is_owned
                    && !entry_threads.any(EntryThread::shares_instance)
                    && !idioms::is_singleton(facts, self.survey.graph, class) =>
            {
                Some(Flaw::PerInstance)
            }
            (LockId::Instance(_), Term::Made(..) | Term::Private)
                if is_for_global
                    && self.aliases.provenance(terms, held.term) != Provenance::One
                    && terms[held.term].loads == 0
                    && !matches!(terms.term(held.term), Term::Common(_)) =>
            {
                Some(Flaw::PerInstance)
            }
            (LockId::Field(field), _) if lock.path.holder().is_some() && location != Location::Contents(field) => {
                idioms::reassignment(facts, field).map(Flaw::Reassigned)
            }
            _ => None,
        }
    }

    fn are_other_instances(
        &self,
        alias: Alias,
        (one, a): (&HeldLock, &Group),
        (other, b): (&HeldLock, &Group),
    ) -> bool {
        let terms = &self.graph.terms;
        let is_one_of_many = |lock: &HeldLock| {
            (matches!(self.aliases.provenance(terms, lock.term), Provenance::Slot | Provenance::Own(_))
                && self.is_in_holder(lock.term))
                || matches!(terms.term(lock.term), Term::Either(..))
        };
        let is_single = |it: &Group| it.provenance == Provenance::One && terms[it.place].is_exact;
        let is_concrete =
            |it: &HeldLock| terms[it.term].loads == 0 || (self.survey.dialect.has_monitors && terms[it.term].is_owned);
        (alias == Alias::Apart && (is_concrete(one) && is_concrete(other) || one.lock.id != other.lock.id))
            || (one.stripe.zip(other.stripe).is_some_and(|(x, y)| x != y)
                && !terms[a.place].is_exact
                && !terms[b.place].is_exact)
            || a.is_misstriped
            || b.is_misstriped
            || ((is_one_of_many(one) || is_one_of_many(other)) && is_single(a) && is_single(b))
            || matches!(
                (self.is_own_lock(one, a.place), self.is_own_lock(other, b.place)),
                (Some(true), Some(false)) | (Some(false), Some(true))
            )
    }

    /// Whether it is in the very element or argument that the thread has, and not behind a pointer in that.
    fn is_in_holder(&self, lock: TermId) -> bool {
        let mut path = self.graph.terms.path(lock);
        path.find(|it| matches!(it, Term::Loaded(_) | Term::Element(..) | Term::Handed(..)))
            .is_none_or(|it| !matches!(it, Term::Loaded(_)))
    }

    /// For a lock beside the data in its struct, whether it is plainly that of the same object, or plainly not.
    fn is_own_lock(&self, lock: &HeldLock, place: TermId) -> Option<bool> {
        let (terms, fields) = (&self.graph.terms, &self.survey.code.program.fields);
        let program = self.survey.code.program;
        let plain = terms[lock.term].plain;
        let (holder, class) = match (terms.term(plain), lock.key) {
            (Term::Member(holder, mutex), _) => (holder, fields[mutex].owner),
            (_, Key::Monitor(family)) => (plain, family),
            (Term::Loaded(at), Key::Field(mutex))
                if self.survey.dialect.has_monitors
                    && self.survey.facts.aliases.origins[mutex].is_fresh
                    && let Term::Member(holder, _) = terms.term(at) =>
            {
                (holder, fields[mutex].owner)
            }
            _ => return None,
        };
        let sibling = terms
            .path(terms[place].plain)
            .take_while(|it| matches!(it, Term::Member(..) | Term::Element(..)) || self.survey.dialect.has_monitors)
            .take(if self.survey.dialect.has_monitors { 3 } else { usize::MAX })
            .find_map(|it| match it {
                Term::Member(object, field)
                    if program.are_related(fields[field].owner, class) && object != terms.statics =>
                {
                    Some(object)
                }
                _ => None,
            })?;
        let are_two_arguments = matches!((terms.term(holder), terms.term(sibling)), (a @ (Term::Caller(_) | Term::Instance(_)), b @ (Term::Caller(_) | Term::Instance(_))) if a != b && !matches!((a, b), (Term::Instance(_), Term::Instance(_))) && ![a, b].contains(&Term::Caller(u16::MAX)));
        let are_two_objects = terms[holder].loads == 0
            && terms[sibling].loads == 0
            && self.aliases.alias(terms, holder, sibling) == Alias::Apart;
        (holder == sibling || are_two_arguments || are_two_objects).then_some(holder == sibling)
    }

    /// Whether a group holds a lock strongly enough for what it does.
    pub fn is_enough(&self, lock: &HeldLock, group: &Group) -> bool {
        lock.is_sure
            && (lock.mode == Mode::Write || !group.is_write)
            && self.is_own_lock(lock, group.place) != Some(false)
    }
}
