//! Where the two threads of a verdict come from, and why it is believed.

use rcc_analyzer::{ClassFlags, FunctionFlags};

use crate::Label;
use crate::detector::{EntryThread, OriginKind, Side, Verdict};
use crate::findings::analysis::Analysis;

impl Analysis<'_> {
    /// Where a thread begins, and the calls that take it to an access.
    pub fn story(&self, side: &Side) -> Vec<Label> {
        let span = side.start.map_or_else(|| self.code.positions.function(side.root), |it| self.code.span(it));
        let callees = side
            .calls
            .iter()
            .skip(1)
            .chain([&side.access.site])
            .map(|it| self.function_name(it.function).replace("this lambda", "a lambda"));
        let calls = side
            .calls
            .iter()
            .zip(callees)
            .map(|(&site, callee)| Label { span: self.code.span(site), message: format!("it calls {callee}") });
        [Label { span, message: self.beginning(side) }].into_iter().chain(calls).collect()
    }

    fn beginning(&self, side: &Side) -> String {
        let (class, root) = (self.program.class_of(side.root), self.function_name(side.root));
        let task = root.replace("this lambda", "a task");
        match (side.entry_thread, side.thread) {
            (Some(EntryThread::Sharers), _) if side.start.is_some() => {
                format!("many threads get here with one object, and call {task}")
            }
            (Some(EntryThread::Sharers), _) if class.is(ClassFlags::THREAD_SAFE) => {
                format!("`{}` is declared thread-safe, so many threads may call {root} at once", class.name)
            }
            (Some(EntryThread::Sharers | EntryThread::SharedLoop(_)), _) => {
                format!("one `{}` serves every thread, so many may run {root} at once", class.name)
            }
            (Some(EntryThread::Workers), _) => format!("many threads get here, and call {task}"),
            (Some(EntryThread::Helper), _) => format!("a background thread gets here, and calls {task}"),
            (Some(EntryThread::Background(_)), _) => format!("{root} runs on a background thread"),
            (Some(EntryThread::Loop(event_loop)), _) => format!("{root} runs on {}", event_loop.description()),
            (_, OriginKind::Main) if self.program.functions[side.root].is(FunctionFlags::MAIN) => {
                "the main thread starts here".to_owned()
            }
            (_, OriginKind::Main) => format!("{root} is taken to run on the main thread"),
            (_, OriginKind::Callers) if side.start.is_some() => format!("any thread may get here, and call {task}"),
            (_, OriginKind::Callers) => format!("any thread may call {root}"),
            (_, OriginKind::SignalHandler) => {
                format!("this makes {root} a signal handler, which may run on any thread")
            }
            _ if side.is_region() => "this region runs on several threads at once".to_owned(),
            _ if side.repeats => format!("this may run {task} on several threads at once"),
            _ => format!("this runs {task} on another thread"),
        }
    }

    pub fn reasons(&self, verdict: &Verdict) -> String {
        let clauses = |is_for: bool| {
            verdict
                .signals
                .rows()
                .filter(|it| (it.weight >= 0 && !(it.weight == 0 && it.is_never_high)) == is_for)
                .map(|it| it.meaning)
                .collect::<Vec<_>>()
                .join("; ")
        };
        let parts = [("for a race", clauses(true)), ("against it", clauses(false))];
        parts
            .iter()
            .filter(|it| !it.1.is_empty())
            .map(|(side, clauses)| format!("{side}: {clauses}"))
            .collect::<Vec<_>>()
            .join(". And ")
    }
}
