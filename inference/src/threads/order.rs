//! Whether two recorded accesses can happen at the same time.

use super::objects::{Identity, ObjectId};
use super::trace::{Record, Slice, Sync, Thread, ThreadId, ThreadKind, Trace};

/// How two accesses come to overlap.
#[derive(Clone, Copy)]
pub struct Overlap {
    /// The thread that runs beside the other access, or beside itself.
    pub thread: ThreadId,
    /// They are in two rounds of that thread, and objects made from this tick on differ between them.
    pub rounds_from: Option<u32>,
}

impl Trace<'_> {
    /// `first` comes no later in the walk than `second`.
    pub fn overlap(&self, first: &Record, second: &Record) -> Option<Overlap> {
        let common = self.lineage(first.thread).find(|&it| self.lineage(second.thread).any(|other| other == it));
        let branch = |record: &Record| self.lineage(record.thread).take_while(|&it| Some(it) != common).last();
        let in_one_round = match (branch(first), branch(second)) {
            (Some(a), Some(b)) if common.is_none() => self.roots_overlap(first, a, second, b).then_some(a),
            (Some(a), _) => {
                Some(a).filter(|&a| self.threads[a].origin.is_some_and(|origin| self.can_follow(origin, second.at)))
            }
            (None, _) => None,
        };
        if let Some(thread) =
            in_one_round.filter(|_| !self.is_before(first, second, common) && !self.is_before(second, first, common))
        {
            return Some(Overlap { thread, rounds_from: None });
        }
        let born = first.born.max(second.born);
        let repeats = |thread: ThreadId| {
            let Thread { repeats_from, prepared_from, .. } = self.threads[thread];
            repeats_from.filter(|&from| born < prepared_from.unwrap_or(from))
        };
        let in_rounds = match (branch(first), branch(second)) {
            // The next round of a loop overlaps the thread that the last one started.
            (_, Some(b)) if common.is_some() => {
                let is_own_slot = second.slice == Slice::Own
                    || self.threads[b].kind == ThreadKind::Parallel
                    || self.is_before(second, first, common);
                Some(b).filter(|_| repeats(b).is_some_and(|from| from <= first.tick) && !is_own_slot)
            }
            (None, None) => common.filter(|_| !self.has_barrier_between(first, second)),
            _ => None,
        };
        in_rounds.and_then(|thread| Some(Overlap { thread, rounds_from: Some(repeats(thread)?) }))
    }

    /// For accesses that were not seen to overlap: whether that holds however often a class's methods are called.
    pub fn is_surely_ordered(&self, first: &Record, second: &Record) -> bool {
        let common = self.lineage(first.thread).find(|&it| self.lineage(second.thread).any(|other| other == it));
        let is_direct = |record: &Record| self.threads[record.thread].parent.is_none();
        let constructs = |record: &Record| self.threads[record.thread].kind == ThreadKind::Construction;
        (common.is_some() && !self.root(first.thread).recurs)
            || is_direct(first) == is_direct(second)
            || constructs(first)
            || constructs(second)
            || [(first, second), (second, first)].iter().any(|(task, caller)| {
                is_direct(caller)
                    && (self.is_before(task, caller, common) || (common.is_some() && self.is_waited_for(task.thread)))
            })
    }

    fn roots_overlap(&self, first: &Record, a: ThreadId, second: &Record, b: ThreadId) -> bool {
        let is_direct = |record: &Record, root: ThreadId| {
            self.lineage(record.thread).all(|it| it == root || self.is_waited_for(it))
        };
        let (first_is_direct, second_is_direct) = (is_direct(first, a), is_direct(second, b));
        let kinds = [self.threads[a].kind, self.threads[b].kind];
        let constructs = (first_is_direct && kinds[0] == ThreadKind::Construction)
            || (second_is_direct && kinds[1] == ThreadKind::Construction);
        // Two ways to start one task, such as `start` and `restart`, are taken not to be used together.
        let starts_too = |root: ThreadId, other: &Record| {
            let mut started = self.threads[root + 1..].iter().take_while(|thread| thread.parent.is_some());
            started
                .any(|thread| thread.function == self.threads[other.thread].function && thread.repeats_from.is_none())
        };
        match (first_is_direct, second_is_direct) {
            _ if constructs => false,
            (true, true) => !kinds.contains(&ThreadKind::Caller) || kinds.contains(&ThreadKind::Background),
            _ => !starts_too(a, second) && !starts_too(b, first),
        }
    }

    /// Whether a thread has ended by the time that the one that started it does.
    fn is_waited_for(&self, thread: ThreadId) -> bool {
        let (start, parent) = (self.threads[thread].start, self.threads[thread].parent);
        let ends = |&(tick, sync): &(u32, Sync)| tick > start && (sync == Sync::Join(thread) || sync == Sync::JoinAll);
        parent.is_some_and(|parent| self.threads[parent].syncs.iter().any(ends))
    }

    /// Whether `later` waits for something that comes after `earlier`: the end of its thread, or a signal from it.
    fn is_before(&self, earlier: &Record, later: &Record, common: Option<ThreadId>) -> bool {
        let own = || self.lineage(earlier.thread).take_while(move |&it| Some(it) != common);
        let signals_after = |record: &Record, object| {
            let mut syncs = self.threads[record.thread].syncs.iter();
            syncs.any(|&(tick, sync)| {
                tick > record.tick && (sync == Sync::Signal(object) || sync == Sync::Barrier(object))
            })
        };
        let waits = self.lineage(later.thread).flat_map(|thread| &self.threads[thread].syncs);
        let has_signalled = self.threads[earlier.thread]
            .syncs
            .iter()
            .any(|&(tick, sync)| tick > earlier.tick && matches!(sync, Sync::Signal(_) | Sync::Barrier(_)));
        let may_order = |sync: &Sync| has_signalled || matches!(sync, Sync::Join(_) | Sync::JoinAll);
        waits.filter(|(tick, sync)| *tick < later.tick && may_order(sync)).any(|&(tick, sync)| match sync {
            Sync::Join(thread) => own().any(|it| it == thread),
            Sync::JoinAll => {
                own().any(|it| self.threads[it].parent.is_some() && (common.is_none() || self.threads[it].start < tick))
            }
            // Two threads that both test a flag and then set it are not ordered by it.
            Sync::Await(object) => {
                signals_after(earlier, object) && !(signals_after(later, object) && self.awaits_before(earlier, object))
            }
            Sync::Barrier(object) => signals_after(earlier, object),
            Sync::Signal(_) => false,
        })
    }

    fn awaits_before(&self, record: &Record, object: ObjectId) -> bool {
        let is_flag =
            matches!(self.objects[object].identity, Identity::Member(..)) && self.objects[object].nature.is_none();
        is_flag
            && self.threads[record.thread]
                .syncs
                .iter()
                .any(|&(tick, sync)| tick < record.tick && sync == Sync::Await(object))
    }

    fn has_barrier_between(&self, first: &Record, second: &Record) -> bool {
        let mut syncs = self.threads[first.thread].syncs.iter();
        syncs.any(|&(tick, sync)| matches!(sync, Sync::Barrier(_)) && (first.tick..second.tick).contains(&tick))
    }
}
