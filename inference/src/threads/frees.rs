//! Freeing a block of memory is a write to all of it.
//!
//! Most frees of shared memory are decided by a reference count or a hand-off, which the walk does not follow. So only
//! those count that nothing decides.

use rcc_analysis::facts::AccessKind;

use super::objects::ObjectId;
use super::routes::is_unavoidable;
use super::trace::{Position, Record, Slice, Sync, Trace};
use super::walk::Walk;

/// How many accesses before a free are looked at.
const MAX_TAKE_DOWN: usize = 48;

impl Walk<'_> {
    /// What a thread does to a block once it is bound to free it, having not always been, it does as the last owner.
    pub fn forget_take_down(&mut self, at: Position, block: ObjectId) {
        let (trace, thread) = (&self.trace, self.trace.frames[at.frame].thread);
        let calls = || trace.stack(at).take_while(|it| trace.frames[it.frame].thread == thread);
        let is_certain = |it: Position| is_unavoidable(self.body(it.frame), None, it.op);
        if calls().all(is_certain) {
            return;
        }
        let is_bound = |record: &Record| {
            trace.parting(record.at, at).is_some_and(|(from, to)| {
                is_unavoidable(self.body(to.frame), Some(from.op), to.op)
                    && calls().take_while(|it| it.frame > to.frame).all(is_certain)
                    && trace
                        .stack(record.at)
                        .take_while(|it| trace.frames[it.frame].thread == thread)
                        .any(|it| !is_certain(it))
            })
        };
        let (first, whole) = (trace.records.len().saturating_sub(MAX_TAKE_DOWN), trace.objects.outermost(block));
        let is_kept =
            |it: &&Record| it.thread != thread || trace.objects.outermost(it.object) != whole || !is_bound(it);
        let kept: Vec<Record> = trace.records[first..].iter().filter(is_kept).cloned().collect();
        self.trace.records.splice(first.., kept);
    }

    pub fn note_free(&mut self, at: Position, block: ObjectId) {
        let (trace, thread) = (&self.trace, self.trace.frames[at.frame].thread);
        let (freer, object) = (&trace.threads[thread], &trace.objects[block]);
        let has_waited = freer.is_gated || freer.syncs.iter().any(|(_, sync)| !matches!(sync, Sync::Signal(_)));
        let is_known = trace.objects.is_made(block) && object.alternatives.is_empty();
        let Some(subject) = object.holder.filter(|_| is_known && !has_waited) else { return };
        let last_start = trace.threads.iter().rfind(|it| it.parent == Some(thread)).and_then(|it| it.origin);
        let since = last_start.and_then(|origin| trace.parting(origin, at)).map(|(start, _)| start);
        let calls = || {
            trace.stack(at).take_while(|it| {
                trace.frames[it.frame].thread == thread && since.is_none_or(|since| it.frame >= since.frame)
            })
        };
        let after = |it: Position| since.filter(|since| since.frame == it.frame).map(|since| since.op);
        if (since.is_some() || freer.parent.is_some())
            && calls().all(|it| is_unavoidable(self.body(it.frame), after(it), it.op))
        {
            let record = Record {
                at,
                tick: self.tick,
                thread,
                subject,
                object: block,
                field: None,
                born: trace.objects.born(block),
                kind: AccessKind::Write,
                slice: Slice::Whole,
                locks: self.locks(at),
                is_received: false,
                is_published: false,
                is_unsure: false,
                is_on_array: false,
                is_atomic: false,
                is_elected: false,
                is_taken: false,
            };
            self.trace.frees.push(record);
        }
    }
}

impl Trace<'_> {
    /// Adds a write for each place that is used in a freed block.
    pub fn spread_frees(&mut self) {
        for free in std::mem::take(&mut self.frees) {
            let mut places: Vec<_> = (self.records.iter())
                .filter(|it| it.thread != free.thread && self.objects.outermost(it.object) == free.object)
                .map(|it| (it.subject, it.object, it.field))
                .collect();
            places.sort_unstable();
            places.dedup();
            let write = |(subject, object, field)| Record { subject, object, field, ..free.clone() };
            self.records.extend(places.into_iter().map(write));
        }
    }
}
