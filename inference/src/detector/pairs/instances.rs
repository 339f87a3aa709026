//! Whether two threads have the same instance of a class that code out of sight can call.

use rcc_analyzer::facts::LockId;

use super::timing::Meeting;
use super::{Group, Judge};
use crate::detector::calls::{Marks, OriginId, Term};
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
        let is_whole = |it: &&Group| matches!(it.traits.root, Term::Instance(_)) && !it.traits.is_picked;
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
            _ if is_handed && (is_traced || sides.iter().any(is_whole)) => Signal::SharedInstance,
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

    /// A task that is posted to an event loop is on no other thread than the loop's other callbacks.
    fn shares_instance(&self, thread: OriginId) -> bool {
        let origin = &self.graph.origins[thread];
        let is_posted = self.graph.locks(origin.held).any(|it| matches!(it.lock.id, LockId::EventLoop(_)));
        origin.entry_thread.map_or(origin.start.is_some() && !is_posted, EntryThread::shares_instance)
    }
}
