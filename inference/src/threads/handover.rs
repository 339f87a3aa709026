//! C threads that are started while their starter holds a lock.

use super::objects::ObjectId;
use super::routes::is_unavoidable;
use super::trace::{Position, Record, Sync, ThreadId, Tick, Trace};
use super::walk::Walk;

impl Walk<'_> {
    /// A thread that takes a lock which was held when it was started has waited for its starter to release it.
    pub fn note_handover(&mut self, at: Position, lock: ObjectId) {
        let thread = self.trace.frames[at.frame].thread;
        let was_held = self.trace.lineage(thread).any(|it| self.trace.threads[it].held_at_start.contains(&lock));
        let body = self.body(at.frame);
        if was_held && (!body.loops.is_empty() || is_unavoidable(body, None, at.op)) {
            self.note(at, Sync::Await(lock));
        }
    }

    pub fn release_to_children(&mut self, at: Position, lock: ObjectId) {
        let thread = self.trace.frames[at.frame].thread;
        let children =
            self.trace.threads.iter().filter(|it| it.parent == Some(thread) && it.held_at_start.contains(&lock));
        let is_signalled =
            |start| self.trace.threads[thread].syncs.iter().any(|&(tick, it)| tick > start && it == Sync::Signal(lock));
        if children.map(|child| child.start).max().is_some_and(|start| !is_signalled(start)) {
            self.note(at, Sync::Signal(lock));
        }
    }

    /// A lock that a starter never gives up is as good as released at its very end.
    pub fn release_at_end(&mut self) {
        for child in 0..self.trace.threads.len() {
            let Some(parent) = self.trace.threads[child].parent else { continue };
            for lock in self.trace.threads[child].held_at_start.clone() {
                let syncs = &mut self.trace.threads[parent].syncs;
                if !syncs.iter().any(|&(_, sync)| sync == Sync::Signal(lock)) {
                    syncs.push((Tick::MAX, Sync::Signal(lock)));
                }
            }
        }
    }
}

impl Trace<'_> {
    /// Whether one access holds a lock, or has it held by a starter, that the other's starter holds.
    pub fn is_kept_out(&self, a: &Record, b: &Record) -> bool {
        let is_shut_out = |locked: &Record, covered: &Record| {
            self.starters_locks(covered.thread).any(|(lock, starter)| {
                let own =
                    locked.locks.iter().filter_map(|held| Some((self.objects.whole(held.object?), held.taken_by)));
                own.chain(self.starters_locks(locked.thread)).any(|(it, taker)| it == lock && taker != starter)
            })
        };
        is_shut_out(a, b) || is_shut_out(b, a)
    }

    /// The locks that some starter keeps for all of a thread's life, each with that starter.
    fn starters_locks(&self, thread: ThreadId) -> impl Iterator<Item = (ObjectId, ThreadId)> {
        let children = self.lineage(thread).filter_map(|it| Some((&self.threads[it], self.threads[it].parent?)));
        children.flat_map(move |(child, starter)| {
            let is_kept = move |&lock: &ObjectId| {
                // Waiting for a condition gives its mutex up.
                let releases = |&&(tick, sync): &&(Tick, Sync)| {
                    tick > child.start && (sync == Sync::Signal(lock) || matches!(sync, Sync::Await(_)))
                };
                let release = self.threads[starter].syncs.iter().find(releases);
                release.is_some_and(|&(tick, _)| tick == Tick::MAX || self.has_joined(starter, thread, tick))
            };
            child.held_at_start.iter().copied().filter(is_kept).map(move |lock| (lock, starter))
        })
    }
}
