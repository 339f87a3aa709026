//! C's accesses and calls in a walk.

use rcc_analysis::facts::{AccessKind, Lock, LockId, LockKind};
use rcc_analysis::ir::{Call, OpKind, Ordering, Value};
use rcc_analysis::models::{Effect, Mode, Nature, unmodelled};
use rcc_analysis::{FieldFlags, FieldId, FunctionKind, Path, ValueId};
use smallvec::SmallVec;

use super::calls::{Arguments, Target};
use super::memory::Cell;
use super::objects::{Identity, ObjectId};
use super::trace::{FrameId, HeldLock, HeldLocks, Position, Record, Slice, Subject, Sync, ThreadKind};
use super::walk::Walk;
use crate::ownership::{Ownership, ownership};

/// A pointer that may be more functions than this is not followed.
const MAX_TARGETS: usize = 12;

impl Walk<'_> {
    pub fn step_native(&mut self, at: Position) {
        let body = self.body(at.frame);
        let (place, stored, ordering) = match body.ops[at.op].kind {
            OpKind::Read(place) => (place, None, None),
            OpKind::Write { place, value } => (place, Some(value), None),
            OpKind::Atomic { place, stored, ordering } => (place, stored, Some(ordering)),
            _ => return self.step(at),
        };
        let Some(cell) = self.cell(at.frame, place) else { return };
        let kind = match stored {
            Some(value) if body.updates(place, value) => AccessKind::Update,
            Some(_) => AccessKind::Write,
            None => AccessKind::Read,
        };
        if ordering == Some(Ordering::Synchronizing)
            || (ordering.is_none() && self.is_condition_under_lock(at, place, kind))
        {
            let Cell { object, field } = self.resolved(cell.object, cell.field);
            let flag = field.map_or(object, |field| self.part(object, field));
            let flag = self.trace.objects.whole(flag);
            self.note(at, if kind == AccessKind::Read { Sync::Await(flag) } else { Sync::Signal(flag) });
        }
        if ordering != Some(Ordering::Unseen) && !self.is_muted {
            self.record_cell(at, cell, place, kind, ordering.is_some());
        }
        let is_number = body.shape(place).is_primitive();
        match stored {
            Some(value) => {
                let object = self.object(at.frame, value);
                self.write(at, cell, object, is_number);
                // Each thread that takes a number from a counter gets another.
                if kind == AccessKind::Update && (ordering.is_some() || !self.locks(at).is_empty()) {
                    self.note_tickets(at.frame, place);
                }
            }
            None => {
                let object = self.object(at.frame, place);
                let is_changing = cell.field.is_none_or(|field| !self.facts.aliases.origins[field].is_stable);
                if !is_number && is_changing && (ordering.is_some() || !self.locks(at).is_empty()) {
                    let whole = self.trace.objects.whole(object);
                    self.trace.objects[whole].is_handed_out |=
                        matches!(self.trace.objects[whole].identity, Identity::Member(..));
                }
            }
        }
    }

    fn note_tickets(&mut self, frame: FrameId, counter: ValueId) {
        if let Some(number) = self.trace.frames[frame].values[rcc_analysis::Id::index(counter)]
            && matches!(self.trace.objects[number].identity, Identity::Member(..))
        {
            let ticket = self.opaque(frame, u32::MAX / 8 + number);
            self.trace.objects[ticket].is_unique = true;
            let values = &mut self.trace.frames[frame].values;
            values.iter_mut().filter(|it| **it == Some(number)).for_each(|it| *it = Some(ticket));
        }
    }

    fn record_cell(&mut self, at: Position, cell: Cell, place: ValueId, kind: AccessKind, is_atomic: bool) {
        let ownership = ownership(self.facts, self.trace.site(at));
        if ownership == Some(Ownership::Made) {
            return;
        }
        let (choice, alternatives) =
            (self.trace.objects[cell.object].decided_by, self.trace.objects[cell.object].alternatives.clone());
        let (locks, thread) = (self.locks(at), self.trace.frames[at.frame].thread);
        for (number, &object) in alternatives.iter().chain(alternatives.is_empty().then_some(&cell.object)).enumerate()
        {
            let Cell { object, field } = self.resolved(object, cell.field);
            let objects = &self.trace.objects;
            let whole = objects.whole(object);
            let subject = field.map(Subject::Field).or_else(|| self.subject_of(at.frame, place, whole));
            let is_nowhere =
                objects.owners(whole).any(|it| matches!(it.identity, Identity::Integer(_) | Identity::Function(_)));
            let Some(subject) = subject.filter(|_| !is_nowhere) else { continue };
            // A lock that was found through the same choice as the data is that of the same alternative.
            let chosen = |held: &HeldLock| {
                let lock = held.object.filter(|&it| choice.is_some() && objects[it].decided_by == choice);
                let lock = lock.and_then(|it| objects[it].alternatives.get(number).copied()).or(held.object);
                let is_askew = lock.is_some_and(|lock| self.is_askew(object, lock))
                    || (choice.is_none() && lock.is_some_and(|lock| self.is_either_global(object, lock)));
                HeldLock { object: lock, is_askew, ..*held }
            };
            let locks: HeldLocks = locks.iter().map(chosen).collect();
            let is_received = locks.is_empty() && objects.owners(whole).any(|it| it.is_handed_out);
            let is_first = field.is_none() && object == whole && objects.is_made(whole);
            let (slice, born) =
                (if is_first { Slice::Constant(0) } else { self.slice_of(at.frame, object) }, objects.born(whole));
            let published = objects[whole].queued_as.map(|it| objects.whole(it));
            let record = Record {
                at,
                tick: self.tick,
                thread,
                subject,
                object: published.unwrap_or(whole),
                field,
                born: if published.is_some() { 0 } else { born },
                kind,
                slice,
                locks,
                is_received,
                is_published: published.is_some() && objects[whole].maker == Some(thread),
                is_unsure: false,
                is_on_array: objects[object].whole.is_some(),
                is_atomic,
                is_elected: self.is_elected,
                is_taken: ownership.is_some(),
            };
            self.trace.records.push(record);
        }
    }

    /// What the scalars in an array or a block of memory are called after.
    fn subject_of(&self, frame: FrameId, place: ValueId, whole: ObjectId) -> Option<Subject> {
        let (body, objects) = (self.body(frame), &self.trace.objects);
        let named = match body.value(place) {
            Value::Element { array, .. } if let Value::Field(_, field) = body.value(body.unindexed(array)) => {
                Some(Subject::Field(field))
            }
            _ => None,
        };
        let is_variable = matches!(objects[whole].identity, Identity::Made(frame, made) if matches!(self.body(frame).value(made), Value::New { .. }));
        let is_part = matches!(objects[whole].identity, Identity::Part(..));
        objects[whole]
            .holder
            .filter(|_| is_variable || is_part)
            .or(named)
            .or_else(|| objects.owners(whole).find_map(|it| it.holder))
    }

    /// Whether a lock is picked from an array in a way that can give one place two locks.
    fn is_askew(&self, data: ObjectId, lock: ObjectId) -> bool {
        let identity = |object: Option<ObjectId>| object.map(|it| self.trace.objects[it].identity);
        match (identity(self.trace.objects.indexes(data).last()), identity(self.trace.objects.indexes(lock).last())) {
            (Some(Identity::Remainder(a, bins)), Some(Identity::Remainder(b, stripes))) => {
                a == b && bins % stripes != 0
            }
            (None | Some(Identity::Integer(_)), Some(index)) => {
                let objects = &self.trace.objects;
                let is_beside_locks = objects.is_made(data) && objects.outermost(lock) == data;
                matches!(index, Identity::Opaque(..) | Identity::Remainder(..))
                    && (objects.is_global(data) || is_beside_locks)
            }
            _ => false,
        }
    }

    /// Whether one global is guarded by a lock that is chosen from several.
    fn is_either_global(&self, data: ObjectId, lock: ObjectId) -> bool {
        let objects = &self.trace.objects;
        matches!(objects[data].identity, Identity::Given(_))
            && !objects[lock].alternatives.is_empty()
            && objects[lock].alternatives.iter().all(|&it| objects.is_global(it))
    }

    /// Runs the initialisers of a global's file, when the walk first meets one of its globals.
    pub fn initialize_statics(&mut self, frame: FrameId, field: FieldId) {
        let program = self.facts.aliases.code.program;
        let module = program.classes[program.fields[field].owner].outermost;
        if !program.fields[field].is(FieldFlags::HIDDEN) && self.initialized.insert(module) {
            let functions = program.classes[module].functions.iter().copied().take(1);
            let saved =
                (self.tick, self.limit, std::mem::replace(&mut self.is_muted, true), std::mem::take(&mut self.loops));
            (self.tick, self.limit) = (0, u32::MAX);
            for function in functions.filter(|&it| program.functions[it].kind == FunctionKind::StaticInitializer) {
                let (at, thread) = (Position { frame, op: rcc_analysis::Id::new(0) }, self.trace.frames[frame].thread);
                self.run_in(at, thread, Target { function, object: None }, Arguments::new(), HeldLocks::new());
            }
            (self.tick, self.limit, self.is_muted, self.loops) = saved;
        }
    }

    /// The functions that a pointer is: the one that the walk has seen it given, or else all that it may be.
    fn routines(&mut self, frame: FrameId, pointer: ValueId) -> SmallVec<[Target; 2]> {
        let (object, aliases) = (self.object(frame, pointer), &self.facts.aliases);
        let objects = &self.trace.objects;
        let seen = objects[object].alternatives.iter().chain([&object]).filter_map(|&it| objects[it].closure);
        let mut functions: SmallVec<[_; 2]> = seen.collect();
        if functions.is_empty() {
            let possible = aliases.functions(self.trace.frames[frame].function, pointer);
            // The tree may hold other programs, whose callbacks this one never names. A library has other callers.
            let is_program = self.trace.threads.first().is_some_and(|it| it.kind == ThreadKind::Main);
            let file = |function| aliases.code.program.class_of(function).file;
            let caller = self.trace.frames[frame].function;
            let is_named =
                |&it: &_| !is_program || objects.find(Identity::Function(it)).is_some() || file(it) == file(caller);
            functions.extend(possible.iter().copied().filter(is_named).take(MAX_TARGETS + 1));
            functions.truncate(if functions.len() > MAX_TARGETS { 0 } else { MAX_TARGETS });
        }
        functions
            .into_iter()
            .filter(|&it| aliases.code.bodies[it].is_some())
            .map(|function| Target { function, object: None })
            .collect()
    }

    pub fn call_native(&mut self, at: Position, call: &Call) -> Option<ObjectId> {
        let receiver = call.receiver.map(|receiver| self.object(at.frame, receiver));
        let arguments: Arguments = call.arguments.iter().map(|&argument| self.object(at.frame, argument)).collect();
        let Some(effect) = call.effect else {
            let function = call.target.filter(|&target| self.facts.aliases.code.bodies[target].is_some())?;
            return self.enter(at, Target { function, object: None }, arguments);
        };
        let whole = receiver.map(|it| self.trace.objects.whole(it));
        let is_lock = || {
            self.facts
                .aliases
                .nature(self.trace.frames[at.frame].function, call.receiver?)
                .filter(|&it| it == Nature::BinarySemaphore)
        };
        match effect {
            Effect::Invoke => {
                let results: SmallVec<[_; 2]> = self
                    .routines(at.frame, call.receiver?)
                    .into_iter()
                    .map(|it| self.enter(at, it, arguments.clone()))
                    .collect();
                return results.first().copied().flatten().filter(|_| results.len() == 1);
            }
            Effect::Plain => self
                .routines(at.frame, *call.arguments.first()?)
                .into_iter()
                .for_each(|it| _ = self.enter(at, it, Arguments::new())),
            Effect::Spawn | Effect::SpawnPool => return self.create_threads(at, call, &arguments),
            Effect::Once => self.once(at, call, whole?),
            Effect::Join => self.join_native(at, whole?),
            Effect::JoinAll => self.join(at, None),
            Effect::Acquire(_) => {
                self.acquisitions += 1;
                self.note_handover(at, whole?);
            }
            Effect::TryAcquire(_) | Effect::CompareAndSet => self.acquisitions += 1,
            Effect::Destroy if unmodelled::frees(call.name) => {
                self.forget_take_down(at, receiver?);
                self.note_free(at, receiver?)
            }
            Effect::Release => self.release_to_children(at, whole?),
            Effect::TakePermit | Effect::TryPermit | Effect::GivePermit if is_lock().is_some() => {
                self.acquisitions += 1
            }
            Effect::Signal | Effect::GivePermit => self.note(at, Sync::Signal(whole?)),
            Effect::Await | Effect::TakePermit | Effect::TryPermit => self.note(at, Sync::Await(whole?)),
            Effect::Rendezvous => self.note(at, Sync::Barrier(whole?)),
            _ => {}
        }
        None
    }

    fn create_threads(&mut self, at: Position, call: &Call, arguments: &[ObjectId]) -> Option<ObjectId> {
        let handle = self.make(at.frame, call.result);
        let is_pool = call.effect == Some(Effect::SpawnPool);
        let perhaps = &self.facts.functions[self.trace.frames[at.frame].function].lockset(at.op).perhaps;
        let held = self.locks(at).into_iter().filter(|held| !perhaps.contains(&held.lock));
        let held_at_start: SmallVec<[ObjectId; 1]> =
            held.filter_map(|held| Some(self.trace.objects.whole(held.object?))).collect();
        for target in self.routines(at.frame, *call.arguments.first()?) {
            let Some(thread) = self.begin(at, ThreadKind::Spawned, target) else { continue };
            let queued = is_pool.then(|| self.opaque(at.frame, u32::MAX / 16));
            self.trace.threads[thread].repeats_from =
                if is_pool { Some(self.tick - 1) } else { self.repetition(at, false) };
            self.trace.threads[thread].held_at_start = held_at_start.clone();
            self.run_thread(
                at,
                thread,
                target,
                queued.into_iter().chain(arguments.get(1).copied()).collect(),
                HeldLocks::new(),
            );
            self.trace.objects[handle].threads.push(thread);
        }
        Some(handle)
    }

    fn join_native(&mut self, at: Position, handle: ObjectId) {
        let objects = &self.trace.objects;
        let threads: SmallVec<[_; 2]> = objects[handle]
            .alternatives
            .iter()
            .chain([&handle])
            .flat_map(|&it| objects[objects.whole(it)].threads.clone())
            .collect();
        self.trace.joins.insert(self.tick, at);
        // A handle that cannot be traced to its threads is taken to be for all of them.
        if threads.is_empty() {
            self.note_join(at, Sync::JoinAll);
        }
        threads.into_iter().for_each(|thread| self.note_join(at, Sync::Join(thread)));
    }

    /// The first to come runs the routine, as if under a lock, and all wait until it has.
    fn once(&mut self, at: Position, call: &Call, control: ObjectId) {
        if !self.done_once.insert(control) {
            return self.note(at, Sync::Await(control));
        }
        let (thread, mut locks) = (self.trace.frames[at.frame].thread, self.locks(at));
        let lock = Lock { path: Path::UNKNOWN, id: LockId::Unknown, kind: LockKind::Serial, mode: Mode::Write };
        locks.push(HeldLock { lock, object: Some(control), born: 0, taken_by: thread, is_askew: false });
        for target in call.arguments.first().map(|&it| self.routines(at.frame, it)).unwrap_or_default() {
            self.run_in(at, thread, target, Arguments::new(), locks.clone());
        }
        self.tick += 1;
        self.note(at, Sync::Barrier(control));
    }
}
