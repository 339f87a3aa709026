//! Whether two threads have the same object, going by how each came by it.

use rcc_analyzer::FieldFlags;

use super::timing::Meeting;
use super::{Group, Judge};
use crate::detector::calls::{Manner, Marks, OriginKind, Term};
use crate::detector::objects::Provenance::{self, *};
use crate::detector::objects::{Alias, Location};
use crate::detector::rank::{Signal, Signals};

/// What the provenances of two objects say, and whether a store connects them.
#[derive(Clone, Copy)]
pub struct Connection {
    signal: Signal,
    is_traced: bool,
}

/// What a thread has made, taken out or been called back with is not what another has come by in the same way.
pub fn may_share(a: Provenance, b: Provenance) -> bool {
    !matches!(
        (a, b),
        (Made | Context, Made | Context)
            | (Taken, Taken | Context | Own(_) | Found | Slot)
            | (Context | Own(_) | Found | Slot, Taken)
    )
}

impl Judge<'_> {
    /// None if the objects are apart, whichever threads have them.
    pub(super) fn connection(&self, location: Location, a: &Group, b: &Group) -> Option<Connection> {
        let terms = &self.graph.terms;
        let alias = self.aliases.alias(terms, a.place, b.place);
        let is_traced = alias >= Alias::Likely;
        let are_in_two_lists = a.traits.list.zip(b.traits.list).is_some_and(|(a, b)| a != b);
        if alias == Alias::Apart || (!is_traced && (are_in_two_lists || self.is_part_of_many(location))) {
            return None;
        }
        let is_publisher = |it: &Group| matches!(it.traits.root, Term::Made(..)) && terms[it.place].loads == 0;
        // A call on a collection uses all of it, whichever element it is after.
        let is_exact = |it: &Group| match terms.term(it.place) {
            Term::Element(collection, _) if it.manner != Manner::Direct => terms[collection].is_exact,
            _ => terms[it.place].is_exact,
        };
        let by_order = |x: &Group, y: &Group| match (x.provenance, y.provenance) {
            (Caller, Made) if !self.survey.dialect.has_linker => Some(Some(Signal::CallersObject)),
            (Own(None), Own(None)) if x.skew != y.skew && is_traced => Some(Some(Signal::SomeElement)),
            (Own(p), Own(q)) if p == q || p.is_none() || q.is_none() => Some(None),
            (Own(_), Own(_)) if is_traced && is_exact(x) => Some(Some(Signal::SameArgument)),
            (Own(_), Own(_)) if alias == Alias::Same => Some(Some(Signal::FoundObject)),
            (Own(_), Own(_) | Context) => Some(Some(Signal::UnknownObject)),
            // Whoever has queued an object may go on linking it until they unlock.
            (Taken, Made | One | Common) => Some(
                (is_publisher(y) && self.graph.locks(y.situation.held).next().is_none() && is_traced)
                    .then_some(Signal::GiverGoesOn),
            ),
            (Own(_) | Common, Made) if is_traced => Some(Some(Signal::GiverGoesOn)),
            (One, One) if is_traced => Some(Some(Signal::OneObject)),
            (Common, Common | One | Own(_)) if is_traced => Some(Some(Signal::SameArgument)),
            (Common, Common) if terms[x.place].plain == terms[y.place].plain => Some(Some(Signal::SameArgument)),
            (Slot, Slot | One | Common | Own(_)) | (Own(_), One) if is_traced => Some(Some(Signal::SomeElement)),
            (Found | Slot, _) => Some(Some(Signal::FoundObject)),
            (Caller, Own(_) | Common) => Some(Some(Signal::StartersObject)),
            (Caller, Caller | One) => Some(Some(Signal::CallersObject)),
            (Caller, Made) => Some(None),
            _ => None,
        };
        let signal = by_order(a, b).or_else(|| by_order(b, a)).unwrap_or(Some(Signal::UnknownObject))?;
        Some(Connection { signal, is_traced })
    }

    pub(super) fn sharing(&self, connection: Connection, meeting: &Meeting, a: &Group, b: &Group) -> Option<Signals> {
        let (terms, Connection { mut signal, is_traced }) = (&self.graph.terms, connection);
        // Two callers of a library share its globals, and only such objects as they pass to both.
        if !meeting.is_seen
            && !matches!(a.traits.root, Term::Statics)
            && matches!(
                signal,
                Signal::SameArgument | Signal::SomeElement | Signal::GiverGoesOn | Signal::StartersObject
            )
        {
            signal = Signal::UnknownObject;
        }
        // Nothing gives each of them its own part of a static array.
        if !meeting.is_seen && signal == Signal::SomeElement && terms[a.place].loads <= 1 {
            signal = Signal::OneObject;
        }
        if !self.survey.dialect.has_linker {
            return self.sharing_of_instance(meeting, signal, is_traced, [a, b]);
        }
        let mut signals = Signals::from(signal);
        signals.set(
            Signal::Blurred,
            [a, b].iter().any(|it| matches!(it.traits.root, Term::Shared | Term::Context | Term::Unknown)),
        );
        let is_near = |it: &Group| it.traits.root == Term::Statics && terms[it.place].loads <= 2;
        // With no lock in sight, each more likely looks up its own entry, as by a descriptor.
        let is_locked = [a, b].iter().any(|it| self.graph.locks(it.situation.held).next().is_some());
        signals.set(
            Signal::InGlobalTable,
            is_traced && is_locked && signal == Signal::FoundObject && is_near(a) && is_near(b),
        );
        signals.set(Signal::OnlyByType, !is_traced && signal == Signal::FoundObject);
        signals.set(
            Signal::LockedRegistry,
            signal == Signal::FoundObject
                && [a, b].iter().any(|it| it.provenance == Found && it.traits.is_from_locked_place),
        );
        // To set an object up or take it down excuses nothing that is done to others on the way.
        let is_marked = |mark| {
            [a, b].iter().any(|it| {
                it.situation.marks.contains(mark) && (it.traits.root != Term::Statics || it.provenance != One)
            })
        };
        let is_library_set_up = self.is_library
            && [a, b].iter().zip(meeting.threads).any(|(it, thread)| {
                it.situation.marks.contains(Marks::SET_UP) && self.graph.origins[thread].kind == OriginKind::Callers
            });
        let is_on_stack = |it: &Group| {
            it.provenance == One
                && matches!(it.traits.root, Term::Made(node, value) if self.aliases.is_variable(node, value))
        };
        signals.set(Signal::TearDown, is_marked(Marks::TEAR_DOWN) && !(is_on_stack(a) && is_on_stack(b)));
        signals.set(Signal::SetUp, is_marked(Marks::SET_UP) || is_library_set_up);
        Some(signals)
    }

    /// Whether a struct is a part that others embed, such as a list's node. Its type then connects nothing.
    fn is_part_of_many(&self, location: Location) -> bool {
        let (Location::Field(field) | Location::Contents(field)) = location else { return false };
        let declaration = &self.survey.code.program.fields[field];
        !declaration.is(FieldFlags::STATIC) && self.survey.parts.contains(&declaration.owner)
    }
}
