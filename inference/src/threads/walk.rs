//! Walks a scenario's operations in the order of the source, and records its accesses.

use rcc_analysis::facts::{AccessKind, Facts, Lock, LockId, LockKind};
use rcc_analysis::ir::{Body, Exit, OpKind, Value};
use rcc_analysis::models::Nature;
use rcc_analysis::{FieldFlags, FunctionFlags, FunctionId, Id, Root, Step, ValueId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::objects::{Identity, ObjectId, Objects};
use super::scenario::Scenario;
use super::trace::*;

/// The operations that one root may take, with the threads that it starts.
const STEPS_PER_ROOT: Tick = 40_000;
const STEPS_PER_MAIN: Tick = 200_000;
const MAX_SYNCS: usize = 256;
const STEPS_PER_SCENARIO: Tick = 400_000;

pub(super) struct Walk<'a> {
    pub trace: Trace<'a>,
    pub facts: &'a Facts<'a>,
    pub tick: Tick,
    pub limit: Tick,
    /// When each loop around the current operation began.
    pub loops: Vec<Tick>,
    /// Calls already walked since the last event that orders threads, and their results.
    pub walked: FxHashMap<u64, Option<ObjectId>>,
}

pub fn trace<'a>(facts: &'a Facts<'a>, scenario: &Scenario) -> Trace<'a> {
    let trace = Trace {
        facts,
        class: scenario.class,
        objects: Objects::default(),
        threads: Vec::new(),
        frames: Vec::new(),
        records: Vec::new(),
        routes: Default::default(),
        is_lock_free: false,
        cut_short: None,
    };
    let mut walk = Walk { trace, facts, tick: 0, limit: 0, loops: Vec::new(), walked: FxHashMap::default() };
    scenario.roots.iter().for_each(|&(function, kind)| walk.root(function, kind));

    walk.trace
}

impl<'a> Walk<'a> {
    fn root(&mut self, function: FunctionId, kind: ThreadKind) {
        let code = self.facts.aliases.code;
        self.limit =
            STEPS_PER_SCENARIO.min(self.tick + if kind == ThreadKind::Main { STEPS_PER_MAIN } else { STEPS_PER_ROOT });
        let thread = self.new_thread(kind, None, function);
        let declaration = &code.program.functions[function];
        let receiver = (!declaration.is(FunctionFlags::STATIC)).then(|| self.given(Root::This(declaration.owner)));
        let locks = HeldLocks::new();
        self.run(Frame {
            function,
            caller: None,
            lexical: None,
            thread,
            depth: 0,
            receiver,
            arguments: SmallVec::new(),
            locks,
            values: Vec::new(),
        });
        if self.tick >= self.limit {
            self.trace.cut_short.get_or_insert(function);
        }
    }

    pub fn body(&self, frame: FrameId) -> &'a Body {
        self.facts.aliases.code.body(self.trace.frames[frame].function)
    }

    /// Gives what the function returns, if that is one object.
    pub fn run(&mut self, mut frame: Frame) -> Option<ObjectId> {
        let (facts, is_due) = (self.facts, |walk: &Self| walk.tick < walk.limit);
        let body = facts.aliases.code.bodies[frame.function].filter(|_| is_due(self))?;
        frame.values = vec![None; body.values.len()];
        let (id, outer_loops) = (self.trace.frames.len(), self.loops.len());
        self.trace.frames.push(frame);
        let blocks = &facts.functions[self.trace.frames[id].function].blocks;
        let mut open_loops: SmallVec<[u32; 4]> = SmallVec::new();
        for block in blocks.iter().map(|&it| &body.blocks[it]) {
            for op in block.op_ids() {
                let at = op.index() as u32;
                while open_loops.last().is_some_and(|&end| end <= at) {
                    open_loops.pop();
                    self.loops.pop();
                }
                self.tick += 1;
                for range in body.loops.iter().filter(|range| range.start == at && range.end > at) {
                    open_loops.push(range.end);
                    self.loops.push(self.tick);
                }
                if is_due(self) {
                    self.step(Position { frame: id, op });
                }
            }
            if let Exit::Branch { condition, .. } = block.exit {
                let is_shared_state = |value| match value {
                    Value::Field(_, field) => !self.facts.aliases.origins[field].is_stable,
                    Value::Result(call) => body.calls[call]
                        .receiver
                        .is_some_and(|it| matches!(body.value(it), Value::Field(..) | Value::This(_))),
                    _ => false,
                };
                self.trace.threads[self.trace.frames[id].thread].is_gated |=
                    body.derives_from(condition, &is_shared_state);
            }
        }
        self.loops.truncate(outer_loops);

        let mut returned = body
            .returned
            .iter()
            .filter(|&&value| !body.shape(value).is_primitive())
            .map(|&value| self.object(id, value));
        let first = returned.next()?;
        returned.all(|other| other == first).then_some(first)
    }

    pub fn step(&mut self, at: Position) {
        let body = self.body(at.frame);
        match body.ops[at.op].kind {
            OpKind::ReadLock(place) => _ = self.object(at.frame, place),
            OpKind::Read(place) => {
                self.access(at, place, AccessKind::Read);
                self.object(at.frame, place);
            }
            OpKind::Write { place, value } => {
                self.access(at, place, if body.updates(place, value) { AccessKind::Update } else { AccessKind::Write });
                let (container, step) = match body.value(place) {
                    Value::Field(object, field) => (self.owner(at.frame, object), Step::Field(field)),
                    Value::Element { array, .. } => (self.object(at.frame, array), Step::Element),
                    _ => return,
                };
                if body.value(value) != Value::Null {
                    let stored = self.object(at.frame, value);
                    self.store(at, container, step, stored);
                }
            }
            OpKind::Create { value, ref captures } => {
                let made = self.object(at.frame, value);
                let kept: SmallVec<[ObjectId; 4]> =
                    captures.iter().map(|&captured| self.object(at.frame, captured)).collect();
                if let (rcc_analysis::Shape::Array, Some(&last)) = (body.shape(value), kept.last()) {
                    self.store(at, made, Step::Element, last);
                }
            }
            OpKind::Call(call) | OpKind::Close { call, .. } => {
                if let Some(result) = self.call(at, &body.calls[call]) {
                    self.trace.frames[at.frame].values[body.calls[call].result.index()] = Some(result);
                }
                self.object(at.frame, body.calls[call].result);
            }
            OpKind::EnterMonitor(_) | OpKind::ExitMonitor(_) | OpKind::Atomic { .. } => {}
        }
    }

    fn access(&mut self, at: Position, place: ValueId, kind: AccessKind) {
        match self.body(at.frame).value(place) {
            Value::Field(object, field) => {
                let (object, declaration) =
                    (self.owner(at.frame, object), &self.facts.aliases.code.program.fields[field]);
                if declaration.is(FieldFlags::VOLATILE) || self.is_condition_under_lock(at, place, kind) {
                    let cell = self.trace.objects.get(Identity::Member(object, Step::Field(field)), |_| {});
                    self.note(at, if kind == AccessKind::Read { Sync::Await(cell) } else { Sync::Signal(cell) });
                }
                let is_constant = declaration.is(FieldFlags::FINAL) && declaration.is(FieldFlags::STATIC);
                if !is_constant && (kind != AccessKind::Read || !declaration.is(FieldFlags::VOLATILE)) {
                    self.record(at, Subject::Field(field), object, Some(field), kind, Slice::Whole);
                }
            }
            Value::Element { array, index } => {
                let slice = self.slice(at.frame, index);
                self.use_contents(at, array, kind, slice, false);
            }
            _ => {}
        }
    }

    /// `while (!done) wait();` and the locked write that ends it order threads as a volatile flag would.
    pub fn is_condition_under_lock(&self, at: Position, place: ValueId, kind: AccessKind) -> bool {
        let (frame, body) = (&self.trace.frames[at.frame], self.body(at.frame));
        let is_locked = !frame.locks.is_empty() || !self.facts.functions[frame.function].lockset(at.op).held.is_empty();
        let heads_loop = || body.loops.iter().any(|range| range.start == at.op.index() as u32);
        is_locked
            && (kind != AccessKind::Read || heads_loop())
            && !matches!(body.shape(place), rcc_analysis::Shape::Array)
    }

    pub fn use_contents(
        &mut self,
        at: Position,
        container: ValueId,
        mut kind: AccessKind,
        slice: Slice,
        iterates: bool,
    ) {
        let (object, function) = (self.object(at.frame, container), self.trace.frames[at.frame].function);
        let declared = || self.facts.aliases.nature(function, container);
        let Some(nature) = self.trace.objects[object].nature.or_else(declared).filter(|nature| nature.may_race())
        else {
            return;
        };
        let path = self.facts.aliases.path(function, container);
        let named = path
            .steps()
            .rev()
            .find_map(|step| if let Step::Field(field) = step { Some(Subject::Field(field)) } else { None });
        let Some(subject) = named.or_else(|| self.trace.objects.owners(object).find_map(|object| object.holder)) else {
            return;
        };
        if nature == Nature::Scratch {
            kind = AccessKind::Write;
        }
        let is_on_array = self.body(at.frame).shape(container) == rcc_analysis::Shape::Array;
        let Some(record) = self.record(at, subject, object, None, kind, slice) else { return };
        (record.is_unsure, record.is_on_array) = (nature == Nature::Container, is_on_array);
        if nature == Nature::SynchronizedWrapper && !iterates {
            let lock = Lock {
                path: path.unviewed(),
                id: LockId::Local(function, container),
                kind: LockKind::Monitor,
                mode: rcc_analysis::models::Mode::Write,
            };
            record.locks.push(HeldLock { lock, object: Some(object), born: record.born, taken_by: record.thread });
        }
    }

    fn record(
        &mut self,
        at: Position,
        subject: Subject,
        object: ObjectId,
        field: Option<rcc_analysis::FieldId>,
        kind: AccessKind,
        slice: Slice,
    ) -> Option<&mut Record> {
        let (locks, objects) = (self.locks(at), &self.trace.objects);
        let is_queued =
            |owner: Option<ObjectId>| owner.is_some_and(|owner| objects[owner].nature == Some(Nature::HandOff));
        let is_received = objects
            .owners(object)
            .any(|it| matches!(it.identity, Identity::Member(_, Step::Element)) && is_queued(it.owner));
        let (object, thread) = (objects[object].queued_as.unwrap_or(object), self.trace.frames[at.frame].thread);
        if matches!(objects[object].identity, Identity::Integer(_)) {
            return None;
        }
        let record = Record {
            at,
            tick: self.tick,
            thread,
            subject,
            object,
            field,
            born: objects.born(object),
            kind,
            slice,
            locks,
            is_received,
            is_unsure: false,
            is_on_array: false,
        };
        self.trace.records.push(record);
        self.trace.records.last_mut()
    }

    /// A lock that is held on some paths only is taken to be held.
    pub fn locks(&mut self, at: Position) -> HeldLocks {
        let frame = &self.trace.frames[at.frame];
        let (local, taken_by) = (self.facts.functions[frame.function].lockset(at.op), frame.thread);
        let mut locks: HeldLocks =
            frame.locks.iter().copied().filter(|held| !local.has_released(&held.lock.unnamed())).collect();
        let declared = self.facts.functions[frame.function].declared.iter().filter(|lock| !local.has_released(lock));
        let perhaps = local.perhaps.iter();
        let own = local.held.iter().map(|held| held.lock);
        for lock in own.chain(perhaps.chain(declared).copied()).collect::<SmallVec<[_; 4]>>() {
            let object = self.reach(at.frame, lock.path);
            locks.push(HeldLock {
                lock,
                object,
                born: object.map_or(0, |object| self.trace.objects.born(object)),
                taken_by,
            });
        }
        locks
    }

    pub fn note(&mut self, at: Position, sync: Sync) {
        let syncs = &mut self.trace.threads[self.trace.frames[at.frame].thread].syncs;
        // The first wait and the last signal order the most.
        match (sync, syncs.iter().rposition(|&(_, known)| known == sync)) {
            (Sync::Await(_), Some(_)) => return,
            (Sync::Signal(_), Some(earlier)) => _ = syncs.remove(earlier),
            _ if syncs.len() >= MAX_SYNCS => _ = syncs.remove(0),
            _ => {}
        }
        syncs.push((self.tick, sync));
    }
}
