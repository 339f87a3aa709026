//! Compares the accesses of a trace in pairs, and says how sure each race is.

use std::collections::BTreeMap;

use rcc_analysis::facts::{AccessKind, Lock, LockId};
use rcc_analysis::models::{EventLoop, Mode};
use rcc_analysis::{FieldFlags, FieldId, FunctionId, Site, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Sighting;
use super::objects::{Identity, ObjectId};
use super::order::Overlap;
use super::trace::are_disjoint;
use super::trace::{HeldLock, Record, Subject, ThreadKind, Trace};
use crate::call_graph::CallGraph;
use crate::{Confidence, idioms};

/// The accesses to one field, or to one object's contents, that are compared. Writes are kept first.
const MAX_ACCESSES: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Race {
    pub subject: Subject,
    pub is_on_contents: bool,
    pub sides: [Side; 2],
    pub confidence: Confidence,
    /// Both hold a lock of the same sort, but each its own.
    pub split_lock: Option<Lock>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Side {
    pub site: Site,
    pub kind: AccessKind,
    pub locks: Vec<Lock>,
    pub thread: ThreadKind,
    /// Where the thread is started, if the code starts it.
    pub origin: Option<Site>,
    pub root: FunctionId,
    pub repeats: bool,
}

#[derive(Default, PartialEq, Eq)]
pub(super) struct Judgement {
    pub races: Vec<Race>,
    pub sightings: BTreeMap<Site, Sighting>,
    pub overlaps: FxHashSet<(Site, Site)>,
    /// The root in which the walk ran out of steps.
    pub cut_short: Option<FunctionId>,
}

pub(super) fn judge(trace: &Trace, graph: &CallGraph, scenario: usize) -> Judgement {
    let mut judgement = Judgement::default();
    let is_program = trace.threads.iter().any(|thread| thread.kind == ThreadKind::Main);
    let has_threads = !is_program || trace.threads.iter().any(|thread| thread.parent.is_some());
    judgement.cut_short = trace.cut_short.filter(|_| has_threads);
    let stand_ins = trace.roots_run_by_own_threads();
    let mut groups: BTreeMap<(Option<FieldId>, Option<ObjectId>), Vec<&Record>> = BTreeMap::new();
    let mut seen = FxHashMap::default();
    for record in
        trace.records.iter().filter(|record| !stand_ins.contains(&trace.lineage(record.thread).last().unwrap_or(0)))
    {
        let syncs = trace.threads[record.thread].syncs.partition_point(|(tick, _)| *tick < record.tick);
        let started = trace.threads.partition_point(|thread| thread.start < record.tick);
        // Of the many public methods that reach one access in the same way, two are enough.
        let thread = &trace.threads[record.thread];
        let is_plain_root =
            thread.parent.is_none() && thread.kind != ThreadKind::Main && syncs == 0 && started == record.thread + 1;
        let context = (thread.kind, (!is_plain_root).then_some((record.thread, syncs, started)));
        let locks: Vec<_> = record.locks.iter().map(|held| (held.lock, held.object)).collect();
        let count =
            seen.entry((trace.site(record.at), record.object, record.field, record.slice, locks, context)).or_insert(0);
        *count += 1;
        if *count <= 1 + usize::from(is_plain_root) {
            let object = Some(record.object).filter(|_| record.field.is_none());
            groups.entry((record.field, object)).or_default().push(record);
        }
    }
    for mut group in groups.into_values() {
        let is_complete = group.len() <= MAX_ACCESSES && trace.cut_short.is_none();
        for record in group.iter().filter(|_| is_complete) {
            let site = trace.site(record.at);
            let is_closed = is_program && !graph.is_exposed[site.function];
            let by_unknown_caller = if is_program { !is_closed } else { trace.threads[record.thread].parent.is_none() };
            if !is_program || is_closed {
                let sighting = Sighting { scenario, by_unknown_caller, is_closed };
                judgement.sightings.entry(site).or_insert(sighting).by_unknown_caller |= by_unknown_caller;
            }
        }
        group.sort_by_key(|record| record.kind == AccessKind::Read);
        group.truncate(MAX_ACCESSES);
        let known = judgement.races.len();
        for (position, &write) in group.iter().enumerate().take_while(|(_, record)| record.kind != AccessKind::Read) {
            group[position..].iter().for_each(|&other| trace.compare(write, other, &mut judgement));
        }
        // One race for each access is enough to show it.
        let mut races = judgement.races.split_off(known);
        races.sort_by_key(|race| std::cmp::Reverse(race.confidence));
        let mut shown = FxHashSet::default();
        judgement.races.extend(races.into_iter().filter(|race| {
            shown.insert((race.subject, race.sides[0].site)) | shown.insert((race.subject, race.sides[1].site))
        }));
    }
    judgement
}

impl Trace<'_> {
    /// A public method that the class's own threads run is taken to be theirs, unless it is a plain accessor.
    fn roots_run_by_own_threads(&self) -> FxHashSet<usize> {
        let spawned: FxHashSet<FunctionId> = self
            .frames
            .iter()
            .filter(|frame| self.threads[frame.thread].parent.is_some())
            .map(|frame| frame.function)
            .collect();
        let is_theirs = |&root: &usize| {
            let thread = &self.threads[root];
            thread.kind == ThreadKind::Caller
                && spawned.contains(&thread.function)
                && !idioms::is_getter(self.facts, thread.function)
        };
        (0..self.threads.len()).filter(is_theirs).collect()
    }

    fn compare(&self, write: &Record, other: &Record, judgement: &mut Judgement) {
        let (first, second) = if write.tick <= other.tick { (write, other) } else { (other, write) };
        let are_apart =
            first.object != second.object && self.objects.is_made(first.object) && self.objects.is_made(second.object);
        let are_disjoint = are_disjoint(first.slice, second.slice);
        let is_queued = |record: &Record| {
            !record.is_received
                && matches!(self.objects[record.object].identity, Identity::Member(queue, Step::Element) if self.objects[queue].nature == Some(rcc_analysis::models::Nature::HandOff))
        };
        // How an object gets from one entry point to another is not followed, and is assumed to be safe.
        let is_being_made = |record: &Record| {
            self.objects.is_made(record.object) && self.objects[record.object].maker == Some(record.thread)
        };
        let is_handed_on = self.lineage(first.thread).last() != self.lineage(second.thread).last()
            && (is_being_made(first) || is_being_made(second));
        if are_apart
            || are_disjoint
            || is_handed_on
            || (first.is_received && second.is_received)
            || (is_queued(first) && is_queued(second))
        {
            return;
        }
        let sites = (self.site(write.at), self.site(other.at));
        let is_noted = judgement.overlaps.contains(&(sites.0.min(sites.1), sites.0.max(sites.1)));
        let is_same_object = first.object == second.object;
        if is_noted && !is_same_object {
            return;
        }
        let overlap = self.overlap(first, second);
        if overlap.is_some() || !self.is_surely_ordered(first, second) {
            judgement.overlaps.insert((sites.0.min(sites.1), sites.0.max(sites.1)));
        }
        let Some(overlap) = overlap else { return };
        let is_volatile =
            write.field.is_some_and(|field| self.facts.aliases.code.program.fields[field].is(FieldFlags::VOLATILE));
        if !is_same_object || (is_volatile && write.kind.max(other.kind) != AccessKind::Update) {
            return;
        }
        let mut split_lock = None;
        for (a, b) in first.locks.iter().flat_map(|a| second.locks.iter().map(move |b| (a, b))) {
            let covers_both = a.taken_by == b.taken_by
                && a.taken_by != overlap.thread
                && self.lineage(overlap.thread).any(|it| it == a.taken_by);
            let is_per_channel =
                a.lock.id == LockId::EventLoop(EventLoop::Netty) && self.objects.is_static(first.object);
            if a.lock.kind != b.lock.kind || covers_both || is_per_channel || a.lock.mode.max(b.lock.mode) == Mode::Read
            {
                continue;
            }
            if self.may_be_same_lock(a, b, overlap) {
                return;
            }
            split_lock = split_lock.or(Some(a.lock).filter(|_| a.lock.id == b.lock.id));
        }
        let confidence = self.confidence(write, other, overlap);
        let sides = [write, other].map(|record| self.side(record, overlap));
        let race =
            Race { subject: write.subject, is_on_contents: write.field.is_none(), sides, confidence, split_lock };
        judgement.races.push(race);
    }

    fn may_be_same_lock(&self, a: &HeldLock, b: &HeldLock, overlap: Overlap) -> bool {
        let is_definite = |object: ObjectId| match self.objects[object].identity {
            Identity::Made(..) | Identity::Given(_) => !self.objects[object].is_picked,
            Identity::Member(owner, Step::Field(field)) => {
                self.facts.aliases.origins[field].is_fresh
                    && (self.objects.is_made(owner) || matches!(self.objects[owner].identity, Identity::Given(_)))
            }
            _ => false,
        };
        match (a.object, b.object) {
            (Some(x), Some(y)) if is_definite(x) && is_definite(y) => {
                x == y && overlap.rounds_from.is_none_or(|from| a.born.max(b.born) < from)
            }
            (Some(x), Some(y)) if x == y => true,
            _ => {
                let is_vague = |held: &HeldLock| match held.lock.id {
                    LockId::Field(field) => !self.facts.aliases.origins[field].is_fresh,
                    id => matches!(id, LockId::Unknown | LockId::Named(_)),
                };
                a.lock.id == b.lock.id || is_vague(a) || is_vague(b)
            }
        }
    }

    fn side(&self, record: &Record, overlap: Overlap) -> Side {
        let thread = &self.threads[record.thread];
        Side {
            site: self.site(record.at),
            kind: record.kind,
            locks: record.locks.iter().map(|held| held.lock).collect(),
            thread: thread.kind,
            origin: thread.origin.map(|origin| self.site(origin)),
            root: thread.function,
            repeats: overlap.rounds_from.is_some() && overlap.thread == record.thread,
        }
    }
}
