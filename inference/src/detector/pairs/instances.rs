//! Whether two threads have the same instance of a class that code out of sight can call.

use rcc_analyzer::facts::LockId;

use super::timing::Meeting;
use super::{Group, Judge};
use crate::detector::calls::{Marks, OriginId, Term};
use crate::detector::idioms::is_task;
use crate::detector::objects::Provenance;
use crate::detector::programs::EntryThread;
use crate::detector::rank::{Signal, Signals};

impl Judge<'_> {
    /// `signal` is what the provenances alone say.
    pub(super) fn sharing_of_instance(
        &self,
        meeting: &Meeting,
        signal: Signal,
        is_traced: bool,
        sides: [&Group; 2],
    ) -> Option<Signals> {
        let terms = &self.graph.terms;
        // A collection is not what it holds.
        let depths = sides.map(|it| it.traits.depth);
        if !is_traced && depths[0].min(depths[1]) > 0 && depths[0] != depths[1] {
            return None;
        }
        let is_instance = |it: &&Group| matches!(it.traits.root, Term::Instance(_) | Term::Caller(_) | Term::Context);
        let is_taken = sides.iter().any(|it| it.provenance == Provenance::Taken);
        let is_leaving = is_taken || sides.iter().any(|it| it.provenance == Provenance::Made);
        let is_in_map = is_traced && sides.iter().any(|it| it.traits.is_from_concurrent_map);
        let is_picked = sides.iter().any(|it| it.traits.is_picked);
        let runs_on = |entry_thread: EntryThread| {
            meeting.threads.iter().any(|&it| self.graph.origins[it].entry_thread == Some(entry_thread))
        };
        let is_handed = sides.iter().any(|it| matches!(it.provenance, Provenance::Own(Some(_))));
        let signal = match signal {
            _ if !sides.iter().any(is_instance) => signal,
            _ if runs_on(EntryThread::Workers) => return None,
            _ if sides.iter().any(|it| it.provenance == Provenance::Unknown) => Signal::UnknownObject,
            _ if is_taken && !is_handed && !is_in_map => return None,
            _ if is_leaving && !is_handed && !is_in_map => Signal::CallersInstance,
            _ if is_in_map => Signal::SharedInstance,
            _ if !meeting.is_seen || !meeting.threads.iter().any(|&it| self.shares_instance(it)) => {
                Signal::CallersInstance
            }
            _ if self.have_one_argument(meeting, sides) => Signal::SameArgument,
            _ if is_handed && (is_traced || self.may_be_given_out(sides)) => Signal::SharedInstance,
            _ if !is_traced => Signal::CallersInstance,
            _ if is_picked => Signal::FoundObject,
            _ => Signal::SharedInstance,
        };
        // The callers in general stand for those threads too.
        if signal == Signal::CallersInstance && sides.iter().any(|it| it.situation.marks.contains(Marks::DISTANT)) {
            return None;
        }
        let mut signals = Signals::from(signal);
        signals.set(Signal::InTransit, is_leaving && signal == Signal::CallersInstance);
        signals.set(Signal::InConcurrentMap, is_in_map && (signal == Signal::FoundObject || !meeting.is_seen));
        signals.set(Signal::OnlyByType, !is_traced && signal == Signal::FoundObject);
        let is_global = |it: &&Group| it.traits.root == Term::Statics && terms[it.place].loads <= 2;
        signals.set(
            Signal::InGlobalTable,
            is_traced && !is_in_map && signal == Signal::FoundObject && sides.iter().all(is_global),
        );
        Some(signals)
    }

    /// Whether what a thread was handed may be the instance that outside code calls, though no store says so.
    fn may_be_given_out(&self, sides: [&Group; 2]) -> bool {
        let is_whole = |it: &&Group| matches!(it.traits.root, Term::Instance(_)) && !it.traits.is_picked;
        // A task has no caller to return a new object to.
        let is_made_by_task = |it: &&Group| {
            let maker = if let Term::Made(node, _) = it.traits.root { self.graph.nodes[node].function } else { None };
            self.graph.terms[it.place].is_owned
                && maker.is_some_and(|it| is_task(&self.survey.code.program.functions[it]))
        };
        sides.iter().any(is_whole) && !sides.iter().any(is_made_by_task)
    }

    /// Whether one call from outside has given both threads the same argument. It then does not matter who calls.
    fn have_one_argument(&self, meeting: &Meeting, [a, b]: [&Group; 2]) -> bool {
        let (terms, [x, y]) = (&self.graph.terms, meeting.threads.map(|it| &self.graph.origins[it]));
        let is_of_one_call = match (a.provenance, b.provenance) {
            (Provenance::Common, Provenance::Common) if meeting.threads[0] == meeting.threads[1] => true,
            // A thread that is forgotten may be left from an earlier call.
            (Provenance::Common | Provenance::Own(Some(_)), Provenance::Common | Provenance::Own(Some(_))) => {
                x.entry == y.entry && !x.is_forgotten && !y.is_forgotten
            }
            _ => false,
        };
        is_of_one_call
            && matches!(a.traits.root, Term::Caller(position) if position != u16::MAX)
            && terms[a.place].is_exact
            && terms[a.place].plain == terms[b.place].plain
    }

    /// A task that is posted to an event loop is on no other thread than the loop's other callbacks.
    fn shares_instance(&self, thread: OriginId) -> bool {
        let origin = &self.graph.origins[thread];
        let is_posted = self.graph.locks(origin.held).any(|it| matches!(it.lock.id, LockId::EventLoop(_)));
        origin.entry_thread.map_or(origin.start.is_some() && !is_posted, EntryThread::shares_instance)
    }
}
