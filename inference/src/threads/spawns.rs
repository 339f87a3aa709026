//! Starting and joining threads in a walk.

use rcc_analysis::facts::Timing;
use rcc_analysis::facts::{Lock, LockId, LockKind};
use rcc_analysis::ir::Call;
use rcc_analysis::models::{Effect, EventLoop, Mode, Nature, unmodelled};
use rcc_analysis::{FunctionId, Step};
use smallvec::SmallVec;

use super::calls::{Arguments, Target};
use super::objects::ObjectId;
use super::trace::{HeldLock, HeldLocks, Position, Slice, Subject, Sync, Thread, ThreadId, ThreadKind, Tick};
use super::walk::Walk;
use crate::call_graph::callback_methods;

/// Methods that are called once in an object's life, so that what they start does not overlap itself.
pub(super) const LIFECYCLE: [&str; 12] = [
    "start",
    "init",
    "initialize",
    "open",
    "run",
    "launch",
    "begin",
    "connect",
    "stop",
    "close",
    "shutdown",
    "destroy",
];

/// How often one root's walk follows the same task. Further starts of it show nothing new.
const MAX_STARTS: usize = 8;

impl Walk<'_> {
    pub fn new_thread(&mut self, kind: ThreadKind, origin: Option<Position>, function: FunctionId) -> ThreadId {
        self.tick += 1;
        let parent = origin.map(|origin| self.trace.frames[origin.frame].thread);
        // Each channel has its own handler and event loop, but they all share the statics.
        let is_per_channel = kind == ThreadKind::Loop(EventLoop::Netty) && parent.is_none();
        let repeats_from = (kind.overlaps_itself() || is_per_channel).then_some(self.tick);
        let is_lifecycle =
            unmodelled::starts_with_word(self.facts.aliases.code.program.functions[function].name, &LIFECYCLE);
        let recurs = parent.is_none() && !matches!(kind, ThreadKind::Main | ThreadKind::Construction) && !is_lifecycle;
        let thread = Thread {
            kind,
            parent,
            origin,
            function,
            start: self.tick,
            repeats_from,
            prepared_from: None,
            recurs,
            is_gated: false,
            is_admitted: parent.is_some_and(|parent| self.trace.threads[parent].is_gated),
            syncs: Vec::new(),
        };
        self.trace.threads.push(thread);
        self.trace.threads.len() - 1
    }

    /// What runs when an object is run as a task.
    pub fn tasks(&self, mut object: ObjectId) -> SmallVec<[Target; 1]> {
        let program = self.facts.aliases.code.program;
        for _ in 0..4 {
            let task = &self.trace.objects[object];
            let methods = task
                .class
                .filter(|&class| !program.classes[class].is_library())
                .into_iter()
                .flat_map(|class| callback_methods(program, class));
            let functions = task.closure.into_iter().chain(methods).filter(|&it| {
                program.functions[it].event_loop.is_none()
                    || task.class.is_some_and(|class| callback_methods(program, class).count() == 1)
            });
            let targets: SmallVec<_> = functions.map(|function| Target { function, object: Some(object) }).collect();
            match task.task.filter(|_| targets.is_empty()) {
                Some(wrapped) => object = wrapped,
                None => return targets,
            }
        }
        SmallVec::new()
    }

    pub fn spawn(
        &mut self,
        at: Position,
        call: &Call,
        effect: Effect,
        receiver: Option<ObjectId>,
        arguments: &[ObjectId],
    ) -> Option<ObjectId> {
        let (aliases, function) = (&self.facts.aliases, self.trace.frames[at.frame].function);
        let executor = aliases.executor(function, call).map(|executor| self.object(at.frame, executor));
        let executor_class =
            aliases.executor(function, call).and_then(|executor| self.body(at.frame).shape(executor).class());
        let is_plain_executor =
            executor_class.is_none_or(|class| aliases.code.program.classes[class].name.as_str() == "Executor");
        let (timing, serial) = aliases.dispatch(function, call);
        let nature = executor.and_then(|executor| self.trace.objects[executor].nature);
        let made_serial =
            Lock { path: rcc_analysis::Path::UNKNOWN, id: LockId::Unknown, kind: LockKind::Serial, mode: Mode::Write };
        let serial = serial.or((nature == Some(Nature::Serial)).then_some(made_serial));
        let handle = receiver.filter(|_| effect == Effect::Start).unwrap_or_else(|| self.make(at.frame, call.result));
        let earlier: SmallVec<[ObjectId; 2]> =
            receiver.iter().chain(arguments).copied().filter(|_| effect == Effect::Continue).collect();
        let waits = matches!(effect, Effect::RunAll | Effect::Parallel | Effect::PostAndWait(_));
        let first_thread = self.trace.threads.len();
        for &given in if effect == Effect::Start { receiver.as_slice() } else { arguments } {
            let many = self.trace.objects.heap.contains_key(&(given, Step::Element)) && effect == Effect::RunAll;
            let picked_at = self.tick;
            let task = if many { self.element(at.frame, given, Slice::Own).unwrap_or(given) } else { given };
            for target in self.tasks(task) {
                if timing == Timing::Inline || nature == Some(Nature::Direct) {
                    self.enter(at, target, Arguments::new());
                    continue;
                }
                let kind = match effect {
                    Effect::Parallel => ThreadKind::Parallel,
                    _ if let Some(LockId::EventLoop(event_loop)) = serial.map(|lock| lock.id) => {
                        ThreadKind::Loop(event_loop)
                    }
                    Effect::Continue if !call.name.as_str().ends_with("Async") => ThreadKind::Task,
                    _ if executor.is_none() || serial.is_some() || nature == Some(Nature::Pool) => ThreadKind::Spawned,
                    _ if is_plain_executor => ThreadKind::Task,
                    _ => ThreadKind::Job,
                };
                let Some(thread) = self.begin(at, kind, target) else { continue };
                self.trace.threads[thread].recurs =
                    call.name.as_str().ends_with("Listener") && matches!(effect, Effect::Post(_));
                let picked = Some(&self.trace.objects[task]).filter(|task| task.is_picked);
                self.trace.threads[thread].prepared_from = picked.and_then(|task| task.made_in_loop);
                let is_single = call.name.as_str().starts_with("schedule")
                    || matches!(self.trace.objects[handle].holder, Some(Subject::Field(_)));
                if self.trace.threads[thread].repeats_from.is_none() {
                    self.trace.threads[thread].repeats_from =
                        if many { Some(picked_at) } else { self.repetition(at, is_single) };
                }
                // Whoever wins a flag often leaves it to the task to clear.
                let pass_on = |held: HeldLock| {
                    if held.lock.kind == LockKind::Flag {
                        Some(HeldLock { taken_by: thread, ..held })
                    } else {
                        waits.then_some(held)
                    }
                };
                let mut locks: HeldLocks = self.locks(at).into_iter().filter_map(pass_on).collect();
                let object = executor.filter(|_| !matches!(kind, ThreadKind::Loop(_)));
                locks.extend(serial.map(|lock| HeldLock {
                    lock,
                    object,
                    born: object.map_or(0, |it| self.trace.objects.born(it)),
                    taken_by: thread,
                }));
                for &future in &earlier {
                    let joins = self.joins(Some(future), future == earlier[0]);
                    self.trace.threads[thread].syncs.extend(joins.into_iter().map(|join| (self.tick, join)));
                }
                self.run_thread(at, thread, target, Arguments::new(), locks);
                self.trace.objects[handle].threads.push(thread);
            }
        }
        let before: Vec<ThreadId> =
            earlier.iter().flat_map(|&future| self.trace.objects[future].threads.clone()).collect();
        self.trace.objects[handle].threads.extend(before);
        (first_thread..self.trace.threads.len())
            .filter(|_| waits)
            .for_each(|thread| self.note_join(at, Sync::Join(thread)));
        Some(handle)
    }

    pub fn start_async(&mut self, at: Position, target: Target, arguments: Arguments) -> Option<ObjectId> {
        let thread = self.begin(at, ThreadKind::Spawned, target)?;
        self.trace.threads[thread].repeats_from = self.repetition(at, false);
        self.run_thread(at, thread, target, arguments, HeldLocks::new());
        None
    }

    /// None for a task that is being walked already. One that forks new ones like itself is followed one level down.
    pub fn begin(&mut self, at: Position, kind: ThreadKind, target: Target) -> Option<ThreadId> {
        let current = self.trace.frames[at.frame].thread;
        let is_same = |&it: &ThreadId| {
            self.trace.threads[it].function == target.function && self.trace.threads[it].parent.is_some()
        };
        let same: SmallVec<[ThreadId; 2]> = self.trace.lineage(current).filter(is_same).collect();
        let root = self.trace.lineage(current).last().unwrap_or(current);
        if self.trace.threads[root..].iter().filter(|thread| thread.function == target.function).count() >= MAX_STARTS {
            return None;
        }
        let task = target.object.map(|object| &self.trace.objects[object]);
        let forks = task.is_some_and(|task| task.maker == Some(current))
            && self.facts.aliases.code.program.functions[target.function].name.as_str() == "compute";
        if let (true, &[innermost, _]) = (forks, &same[..]) {
            let own_task =
                self.trace.frames.iter().find(|frame| frame.thread == innermost).and_then(|frame| frame.receiver);
            self.trace.threads[innermost].repeats_from = own_task.map(|task| self.trace.objects[task].born);
            self.trace.threads[innermost].kind = ThreadKind::Parallel;
        }
        (same.len() <= usize::from(forks)).then(|| self.new_thread(kind, Some(at), target.function))
    }

    pub fn run_thread(
        &mut self,
        at: Position,
        thread: ThreadId,
        target: Target,
        arguments: Arguments,
        locks: HeldLocks,
    ) {
        let loops = std::mem::take(&mut self.loops);
        self.run_in(at, thread, target, arguments, locks);
        self.loops = loops;
        self.tick += 1;
    }

    /// Since when a thread started here may have been started before: in a loop, or by an earlier call of the root.
    pub fn repetition(&self, at: Position, is_single: bool) -> Option<Tick> {
        let current = &self.trace.threads[self.trace.frames[at.frame].thread];
        let body = self.body(at.frame);
        let is_in_own_loop = body.loops.iter().any(|range| range.contains(&(rcc_analysis::Id::index(at.op) as u32)));
        let in_loop =
            self.loops.last().copied().filter(|_| !is_in_own_loop || super::routes::reaches(body, at.op, at.op));
        in_loop.or((current.recurs && !is_single && !current.is_gated).then_some(current.start))
    }

    /// A handle that cannot be traced to its threads is taken to be for all of them.
    fn joins(&self, handle: Option<ObjectId>, is_future: bool) -> SmallVec<[Sync; 2]> {
        match handle.map(|handle| (handle, &self.trace.objects[handle])) {
            Some((_, object)) if !object.threads.is_empty() && !object.is_picked => {
                object.threads.iter().map(|&it| Sync::Join(it)).collect()
            }
            // A promise that the code made itself is completed by a signal, not by a thread's end.
            Some((handle, object))
                if object.class.is_some()
                    && object.task.is_none()
                    && object.threads.is_empty()
                    && !object.is_picked
                    && self.trace.objects.is_made(handle) =>
            {
                [Sync::Await(handle)][..].into()
            }
            // Outside a loop, this joins only one of many.
            Some((_, object))
                if self.loops.is_empty()
                    && object.threads.iter().any(|&it| self.trace.threads[it].repeats_from.is_some()) =>
            {
                SmallVec::new()
            }
            Some((handle, _)) if is_future => [Sync::JoinAll, Sync::Await(handle)].into(),
            Some(_) => SmallVec::new(),
            None => [Sync::JoinAll][..].into(),
        }
    }

    pub fn join(&mut self, at: Position, handle: Option<ObjectId>) {
        self.joins(handle, true).into_iter().for_each(|join| self.note_join(at, join));
    }

    /// A thread that is joined in the loop, or the call, that started it has ended before the next begins.
    pub fn note_join(&mut self, at: Position, join: Sync) {
        let current = self.trace.frames[at.frame].thread;
        let start = self.trace.threads[current].start;
        for id in current..self.trace.threads.len() {
            let thread = &self.trace.threads[id];
            let is_joined = thread.parent == Some(current) && (join == Sync::JoinAll || join == Sync::Join(id));
            let is_same_round = thread.repeats_from.is_some_and(|from| from == start || self.loops.contains(&from));
            if is_joined && is_same_round && thread.kind != ThreadKind::Parallel {
                self.trace.threads[id].repeats_from = None;
            }
        }
        self.note(at, join);
    }
}
