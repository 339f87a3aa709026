//! How sure a race that a walk has seen is.

use rcc_analysis::Step;
use rcc_analysis::facts::AccessKind;
use rcc_analysis::models::{EventLoop, unmodelled};

use super::objects::Identity;
use super::order::Overlap;
use super::trace::{Record, Slice, ThreadKind, Trace};
use crate::{Confidence, idioms};

impl Trace<'_> {
    pub fn confidence(&self, write: &Record, other: &Record, overlap: Overlap) -> Confidence {
        let by_threads = self.confidence_in_threads(write, other, overlap);
        by_threads.min(self.confidence_in_place(write, other)).min(self.confidence_in_object(write))
    }

    fn confidence_in_threads(&self, write: &Record, other: &Record, overlap: Overlap) -> Confidence {
        let threads = [write, other].map(|record| &self.threads[record.thread]);
        let kinds = threads.map(|thread| thread.kind);
        let is_in_loop = |kind: &ThreadKind| matches!(kind, ThreadKind::Loop(_));
        let is_program = self.root(overlap.thread).kind == ThreadKind::Main;
        let program = self.facts.aliases.code.program;
        let starts = |thread: &&super::trace::Thread| {
            thread.parent.is_none()
                && unmodelled::starts_with_word(
                    program.functions[thread.function].name,
                    if kinds[0] == kinds[1] { &super::spawns::LIFECYCLE } else { &["start"] },
                )
        };
        let is_setting = || {
            other.kind == AccessKind::Read
                && idioms::is_configuration(self.facts, threads[0].function, self.site(other.at))
        };
        // Code that locks, or that starts tasks from several methods, often has a protocol of states as well.
        let is_apart = self.lineage(write.thread).last() != self.lineage(other.thread).last();
        let is_declared = kinds
            .iter()
            .all(|kind| matches!(kind, ThreadKind::Handler | ThreadKind::Singleton | ThreadKind::Background));
        let has_locks = !write.locks.is_empty() || !other.locks.is_empty();
        let root = self.root(overlap.thread);
        let needs_second_call = root.kind == ThreadKind::Caller
            && overlap.rounds_from == Some(root.start)
            && write.kind != AccessKind::Update;
        let may_take_turns = !is_declared
            && (has_locks
                || needs_second_call
                || (is_apart && threads.iter().all(|thread| thread.parent.is_some()))
                || threads.iter().any(|thread| thread.is_admitted && is_apart));
        if kinds == [ThreadKind::Loop(EventLoop::Netty); 2] {
            Confidence::Medium
        } else if kinds.iter().all(|kind| *kind == ThreadKind::Task || is_in_loop(kind)) {
            // The executor may be a serial one.
            Confidence::Low
        } else if is_program {
            Confidence::High
        } else if self.is_lock_free || (kinds[0] == ThreadKind::Caller && is_setting()) {
            Confidence::Low
        } else if kinds.contains(&ThreadKind::Caller) && kinds.iter().any(is_in_loop) {
            // Unmarked code is usually on the interface's thread already. Netty's callers are not.
            if kinds.contains(&ThreadKind::Loop(EventLoop::Netty)) { Confidence::Medium } else { Confidence::Low }
        } else if threads.iter().all(|thread| thread.is_admitted) && is_apart {
            // The tests that both passed may admit one task at a time.
            Confidence::Low
        } else if kinds.iter().any(|kind| matches!(kind, ThreadKind::Task | ThreadKind::Job))
            || threads.iter().any(starts)
            || may_take_turns
        {
            Confidence::Medium
        } else {
            Confidence::High
        }
    }

    /// Threads that fill an array usually share it out by arithmetic that the walk does not follow.
    fn confidence_in_place(&self, write: &Record, other: &Record) -> Confidence {
        let is_filled =
            write.is_on_array && write.kind == AccessKind::Write && !matches!(write.slice, Slice::Constant(_));
        let forks = [write, other]
            .iter()
            .any(|it| self.threads[it.thread].kind == ThreadKind::Parallel || self.lineage(it.thread).count() > 2);
        match self.threads[write.thread].kind {
            _ if write.is_unsure => Confidence::Low,
            _ if is_filled && forks && self.root(write.thread).kind != ThreadKind::Main => Confidence::Low,
            ThreadKind::Parallel if is_filled && other.slice == Slice::Whole => Confidence::Low,
            _ if is_filled && self.root(write.thread).kind == ThreadKind::Caller => Confidence::Medium,
            _ => Confidence::High,
        }
    }

    /// The further an object is from what the scenario is about, the more may be going on that the walk cannot see.
    fn confidence_in_object(&self, record: &Record) -> Confidence {
        let program = self.facts.aliases.code.program;
        let home = program.classes[self.class].file;
        let is_home = program.class_of(self.site(record.at).function).file == home;
        let is_program = self.root(record.thread).kind == ThreadKind::Main;
        let steps = self
            .objects
            .owners(record.object)
            .filter_map(|object| if let Identity::Member(_, step) = object.identity { Some(step) } else { None });
        let is_owned = |step| matches!(step, Step::Field(field) if self.facts.aliases.origins[field].is_fresh);
        let is_own_state = steps.skip(usize::from(record.field.is_none())).all(is_owned);
        let is_static = self.objects.is_static(record.object);
        match (is_home, is_own_state) {
            _ if is_program && (is_home || self.objects.is_made(record.object)) => Confidence::High,
            _ if self.objects.is_opaque(record.object) && self.objects[record.object].owner.is_some() => {
                Confidence::Low
            }
            (true, true) if !self.objects.is_opaque(record.object) => Confidence::High,
            (true, _) => Confidence::Medium,
            (false, true) if !is_static || is_program || self.root(record.thread).kind != ThreadKind::Caller => {
                Confidence::Medium
            }
            _ => Confidence::Low,
        }
    }
}
