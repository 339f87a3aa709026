//! Whether two groups hold a lock in common.

use rcc_analysis::facts::LockId;
use rcc_analysis::models::Mode;

use super::{Group, Judge};
use crate::detector::calls::{HeldLock, Term, TermId, Token, TokenId};
use crate::detector::objects::{Alias, Provenance};
use crate::detector::rank::{Signal, Signals};

impl Judge<'_> {
    /// None if a lock keeps the two apart. Otherwise what their locks suggest, and one of which each holds another.
    pub(super) fn lack_common_lock(&self, a: &Group, b: &Group) -> Option<(Signals, Option<TokenId>)> {
        let (graph, mut signals, mut split) = (&*self.graph, Signals::default(), None);
        for &x in &graph.holdings[a.situation.held] {
            for &y in &graph.holdings[b.situation.held] {
                let (Token::Lock(one), Token::Lock(other)) = (&graph.tokens[x], &graph.tokens[y]) else {
                    if x == y { return None } else { continue }
                };
                let alias = self.aliases.alias(&graph.terms, one.term, other.term);
                let is_one_sort = graph.terms.key(one.term) == graph.terms.key(other.term)
                    || (one.lock.id == other.lock.id && one.lock.id != LockId::Unknown);
                if !is_one_sort && alias < Alias::Likely {
                    let is_unnamed = |it: &HeldLock| {
                        !matches!(
                            graph.terms.term(graph.terms[it.term].plain),
                            Term::Member(..) | Term::Element(..) | Term::Named(_)
                        )
                    };
                    signals.set(Signal::MaybeSameLock, alias == Alias::Maybe && (is_unnamed(one) || is_unnamed(other)));
                } else if !one.excludes(other) {
                    signals |= Signal::OnlyReadLock;
                } else if self.are_other_instances(alias, (one, a), (other, b)) {
                    // Whoever holds the lock of another argument just lacks the right one.
                    split = Some(x).filter(|_| a.provenance != Provenance::Caller);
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
        let is_concrete = |it: &HeldLock| terms[it.term].loads == 0;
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
        let Term::Member(holder, mutex) = terms.term(terms[lock.term].plain) else { return None };
        let sibling = terms
            .path(terms[place].plain)
            .take_while(|it| matches!(it, Term::Member(..) | Term::Element(..)))
            .find_map(|it| match it {
                Term::Member(object, field)
                    if fields[field].owner == fields[mutex].owner && object != terms.statics =>
                {
                    Some(object)
                }
                _ => None,
            })?;
        let are_two_arguments =
            matches!((terms.term(holder), terms.term(sibling)), (Term::Caller(a), Term::Caller(b)) if a != b);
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
