//! Reads the functions whose bodies, or whose callees' summaries, have changed. Callees come first.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::aliases::Aliases;
use super::function_facts::FunctionFacts;
use super::lock::Lock;
use super::reader;
use super::schedule::{Component, Schedule};
use super::summaries::{Fresh, Summaries, Summarized};
use super::summary::Summary;
use crate::memo::{Dependencies, Ledger, Pass, Tracked};
use crate::models::EventLoop;
use crate::{Cancelled, FunctionFlags, FunctionId, Id};

#[derive(Default)]
pub(super) struct Readings {
    pub facts: Tracked<FunctionId, FunctionFacts>,
    /// The recursive functions whose locking was still changing in their second pass.
    pub unsettled: BTreeSet<FunctionId>,
    schedule: Schedule,
    /// For a recursive function, the result of a first pass that saw only part of its cycle.
    drafts: Tracked<FunctionId, Summarized>,
    summaries: Tracked<FunctionId, Summarized>,
    draft_reads: Dependencies<FunctionId>,
    reads: Dependencies<FunctionId>,
}

impl Readings {
    pub fn update(&mut self, aliases: &Aliases, pass: &mut Pass) -> Result<(), Cancelled> {
        let count = aliases.code.bodies.len();
        self.schedule.update(aliases, pass)?;
        if self.facts.is_empty() {
            self.facts.fill(pass.ledger, count);
            self.drafts.fill(pass.ledger, count);
            self.summaries.fill(pass.ledger, count);
        }
        let (mut redone, mut due) = (0, self.due(pass.ledger, count));
        for level in 0..self.schedule.levels.len() {
            let is_due = |component: &&Component| component.iter().any(|it| due.contains(it.index()));
            let components: Vec<&Component> = self.schedule.levels[level].iter().filter(is_due).collect();
            let read = |component: &Component| self.read_component(aliases, pass, component);
            let results: Vec<Fresh> = components.into_par_iter().with_min_len(4).filter_map(read).collect();
            redone += results.iter().map(|fresh| fresh.done.len()).sum::<usize>();
            let has_news = results.into_iter().fold(false, |news, it| self.store(pass.ledger, aliases, it) | news);
            pass.checkpoint()?;
            if has_news && !due.is_full() {
                due = self.due(pass.ledger, count);
            }
        }
        self.draft_reads.settle(pass.ledger);
        self.reads.settle(pass.ledger);
        if !pass.ledger.is_kept() {
            self.schedule.release(pass);
            (self.drafts, self.summaries) = Default::default();
        }
        pass.progress.redid("facts", redone);
        Ok(())
    }

    fn due(&mut self, ledger: &Ledger, count: usize) -> FixedBitSet {
        let mut due = FixedBitSet::with_capacity(count);
        due.extend(
            [self.draft_reads.stale(ledger, count), self.reads.stale(ledger, count)]
                .concat()
                .iter()
                .map(|it| it.index()),
        );
        due
    }

    /// A cycle gets two passes however large it is. With proved facts it gets one, in which a call that closes the cycle
    /// counts as a call to unknown code.
    fn read_component(&self, aliases: &Aliases, pass: &Pass, component: &[FunctionId]) -> Option<Fresh> {
        let (ledger, mut fresh) = (&*pass.ledger, Fresh::default());
        let is_due = |reads: &Dependencies<_>, id| reads.is_stale(ledger, id) && !pass.progress.is_cancelled();
        let read = |fresh: &Fresh, id: FunctionId, is_draft: bool| {
            ledger.record(|| {
                let summaries = Summaries {
                    drafts: &self.drafts,
                    stored: &self.summaries,
                    fresh,
                    cycle: &self.schedule.cycles[id],
                    is_draft,
                };
                read_function(aliases, &summaries, id)
            })
        };
        for &id in component.iter().filter(|_| self.has_draft(aliases, component[0])) {
            if is_due(&self.draft_reads, id) {
                let ((_, draft), reads) = read(&fresh, id, true);
                if draft != self.drafts[id] {
                    ledger.mark(self.drafts.keys, id);
                }
                fresh.drafts.insert(id, (draft, reads));
            }
        }
        for &id in component {
            if is_due(&self.reads, id) {
                let ((facts, summary), reads) = read(&fresh, id, false);
                if summary != self.summaries[id] {
                    ledger.mark(self.summaries.keys, id);
                }
                fresh.done.insert(id, (Box::new(facts), summary, reads));
            }
        }
        Some(fresh).filter(|fresh| !fresh.drafts.is_empty() || !fresh.done.is_empty())
    }

    fn has_draft(&self, aliases: &Aliases, id: FunctionId) -> bool {
        !aliases.is_proved() && self.schedule.cycles[id].exists()
    }

    /// True if a draft or a summary has changed.
    fn store(&mut self, ledger: &Ledger, aliases: &Aliases, fresh: Fresh) -> bool {
        let mut has_news = false;
        for (id, (draft, reads)) in fresh.drafts {
            has_news |= self.drafts.set(ledger, id, draft).is_some();
            self.draft_reads.set(ledger, id, reads);
            self.note_whether_settled(aliases, id);
        }
        for (id, (facts, summary, reads)) in fresh.done {
            self.facts.set(ledger, id, *facts);
            has_news |= self.summaries.set(ledger, id, summary).is_some();
            self.reads.set(ledger, id, reads);
            if !self.has_draft(aliases, id) {
                // It needs one once it is in a cycle.
                let cycle = ledger.record(|| self.schedule.cycles[id].exists()).1;
                self.draft_reads.set(ledger, id, cycle);
            }
            self.note_whether_settled(aliases, id);
        }
        has_news
    }

    fn note_whether_settled(&mut self, aliases: &Aliases, id: FunctionId) {
        let net =
            |it: &Summarized| it.as_ref().map_or((0, 0), |it| (it.locking.acquires.len(), it.locking.releases.len()));
        let is_awaited = self.has_draft(aliases, id) && self.schedule.cycles[id].is_awaited;
        if is_awaited && net(&self.drafts[id]) != net(&self.summaries[id]) {
            self.unsettled.insert(id);
        } else {
            self.unsettled.remove(&id);
        }
    }
}

fn read_function(aliases: &Aliases, summaries: &Summaries, id: FunctionId) -> (FunctionFacts, Summarized) {
    let (code, function) = (aliases.code, &aliases.code.program.functions[id]);
    let (mut facts, summary) = code.bodies[id].map(|_| reader::analyze(aliases, summaries, id)).unwrap_or_default();
    facts.declared.extend(code.required_locks(id).map(|lock| aliases.written_lock(Some(id), lock)));
    let is_main = function.is(FunctionFlags::MAIN) && (aliases.is_proved() || code.uses[()].main_lock);
    facts.declared.extend(function.event_loop.or(is_main.then_some(EventLoop::Main)).map(Lock::event_loop));
    (facts, (summary != Summary::default()).then(|| Box::new(summary)))
}
