//! C's memory in a walk: structs inside structs, pointers into arrays and to fields, and pointers that may be one of several.

use rcc_analysis::ir::{Call, Value};
use rcc_analysis::models::{Effect, unmodelled};
use rcc_analysis::{FieldFlags, FieldId, Name, Path, Root, Step, ValueId};
use smallvec::SmallVec;

use super::objects::{Identity, ObjectId};
use super::trace::{FrameId, Position, Slice, Subject};
use super::walk::Walk;

const MAX_ALTERNATIVES: usize = 4;

/// A scalar in memory.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub object: ObjectId,
    /// None for an element of the object.
    pub field: Option<FieldId>,
}

impl Walk<'_> {
    /// None for a value that is not told apart from any other.
    pub fn evaluate_native(&mut self, frame: FrameId, value: ValueId, depth: u32) -> Option<ObjectId> {
        let (body, program) = (self.body(frame), self.facts.aliases.code.program);
        Some(match body.value(value) {
            Value::Null => self.trace.objects.get(Identity::Integer(0), |_| {}),
            Value::Function(function) => {
                self.trace.objects.get(Identity::Function(function), |it| it.closure = Some(function))
            }
            Value::Field(object, field) if program.fields[field].is(FieldFlags::EMBEDDED) => {
                let object = self.holder(frame, object, field);
                self.part(object, field)
            }
            Value::Field(..) | Value::Element { .. } => {
                let cell = self.cell(frame, value)?;
                self.read(frame, cell, body.shape(value).is_primitive())?
            }
            Value::Address(place) => match body.value(place) {
                Value::Field(object, field) => {
                    let object = self.holder(frame, object, field);
                    self.part(object, field)
                }
                _ => return None,
            },
            Value::Indexed { base, index } => {
                let (base, index) = (self.object_within(frame, base, depth), self.object_within(frame, index, depth));
                self.view(base, index)
            }
            Value::Container { inner, field } => {
                let inner = self.object_within(frame, inner, depth);
                self.around(inner).filter(|&(_, known)| known == field)?.0
            }
            Value::Remainder(number, divisor) => {
                let number = self.object_within(frame, number, depth);
                match self.trace.objects[number].identity {
                    Identity::Integer(known) => self.trace.objects.get(Identity::Integer(known % divisor), |_| {}),
                    _ => self.trace.objects.get(Identity::Remainder(number, divisor), |_| {}),
                }
            }
            Value::Merged(variable) if !body.shape(value).is_primitive() => {
                // A source that comes later in the body is from the next round of a loop.
                let earlier = body.sources(variable).filter(|&source| source < value);
                let mut sources: SmallVec<[ObjectId; 2]> =
                    earlier.map(|it| self.object_within(frame, it, depth)).collect();
                sources.dedup();
                let is_stepped = body.variables[variable].iter().any(|&it| it != value && body.unindexed(it) == value);
                match sources[..] {
                    [only] if is_stepped => {
                        let index = self.opaque(frame, value_number(value));
                        self.view(only, index)
                    }
                    [only] => only,
                    _ => self.choice(Identity::Made(frame, value), None, &sources)?,
                }
            }
            Value::Merged(variable) if let Some(first) = body.counts_from(variable) => {
                let counter = self.opaque(frame, rcc_analysis::Id::index(value) as u32);
                self.trace.objects[counter].counts_from = Some(first);
                counter
            }
            Value::Result(call)
                if let (Call { target: None, effect: None, name, arguments, .. }, Some(class)) =
                    (&body.calls[call], body.shape(value).class())
                    && arguments.is_empty()
                    && unmodelled::gets_shared_object(*name) =>
            {
                self.trace.objects.get(Identity::Any(class), |_| {})
            }
            _ => return self.evaluate(frame, value, depth),
        })
    }

    /// `root` is the choice that decides this one, if it is derived from another.
    fn choice(&mut self, identity: Identity, root: Option<ObjectId>, sources: &[ObjectId]) -> Option<ObjectId> {
        let objects = &mut self.trace.objects;
        let flat = sources.iter().flat_map(|it| match &objects[*it].alternatives[..] {
            [] => std::slice::from_ref(it),
            several => several,
        });
        let alternatives: SmallVec<[ObjectId; 2]> = flat.copied().collect();
        if !(2..=MAX_ALTERNATIVES).contains(&alternatives.len()) || alternatives.iter().all(|&it| it == alternatives[0])
        {
            return alternatives.first().copied().filter(|_| alternatives.len() <= MAX_ALTERNATIVES);
        }
        let root = root.filter(|_| alternatives.len() == sources.len());
        let choice = objects.get(identity, |it| it.alternatives = alternatives);
        objects[choice].decided_by = Some(root.unwrap_or(choice));
        Some(choice)
    }

    /// Does the same to each alternative of an object.
    fn each(
        &mut self,
        object: ObjectId,
        identity: Identity,
        mut derive: impl FnMut(&mut Self, ObjectId) -> Option<ObjectId>,
    ) -> Option<ObjectId> {
        let (alternatives, root) =
            (self.trace.objects[object].alternatives.clone(), self.trace.objects[object].decided_by);
        if alternatives.is_empty() {
            return derive(self, object);
        }
        let derived: SmallVec<[ObjectId; 2]> = alternatives.into_iter().filter_map(|it| derive(self, it)).collect();
        self.choice(identity, root, &derived)
    }

    /// A pointer into an array. It stands for the array itself, and remembers the index.
    fn view(&mut self, base: ObjectId, index: ObjectId) -> ObjectId {
        let identity = Identity::View(base, index);
        let derive = |this: &mut Self, base: ObjectId| {
            let whole = this.trace.objects.whole(base);
            Some(this.trace.objects.get(Identity::View(base, index), |it| it.whole = Some(whole)))
        };
        self.each(base, identity, derive).unwrap_or(base)
    }

    /// The struct, array or lock that is embedded in a field, or the address of a scalar field.
    pub fn part(&mut self, object: ObjectId, field: FieldId) -> ObjectId {
        let derive = |this: &mut Self, object: ObjectId| {
            let identity = Identity::Part(object, field);
            let whole = this.trace.objects[object].whole.map(|whole| this.part(whole, field));
            Some(this.trace.objects.get(identity, |it| {
                (it.whole, it.owner, it.holder) = (whole, Some(object), Some(Subject::Field(field)));
            }))
        };
        self.each(object, Identity::Part(object, field), derive).unwrap_or(object)
    }

    /// The object that something is embedded in, and the field.
    fn around(&self, mut inner: ObjectId) -> Option<(ObjectId, FieldId)> {
        loop {
            match self.trace.objects[inner].identity {
                Identity::Part(outer, field) => return Some((outer, field)),
                Identity::View(base, _) => inner = base,
                _ => return None,
            }
        }
    }

    /// The object that has a field. A pointer to a struct's first member may have been cast to the struct, or the reverse.
    fn holder(&mut self, frame: FrameId, object: Option<ValueId>, field: FieldId) -> ObjectId {
        let (object, program) = (self.owner(frame, object), self.facts.aliases.code.program);
        let class = program.fields[field].owner;
        if program.fields[field].is(FieldFlags::STATIC) {
            self.initialize_statics(frame, field);
            return object;
        }
        let mut outward = std::iter::successors(self.around(object), |&(outer, _)| self.around(outer));
        let is_typed = self.around(object).is_some_and(|(_, it)| program.fields[it].shape.class() == Some(class));
        outward.find(|&(_, it)| !is_typed && program.fields[it].owner == class).map_or(object, |(outer, _)| outer)
    }

    /// The scalar that a field or element value names.
    pub fn cell(&mut self, frame: FrameId, place: ValueId) -> Option<Cell> {
        match self.body(frame).value(place) {
            Value::Field(object, field) => Some(Cell { object: self.holder(frame, object, field), field: Some(field) }),
            Value::Element { array, index } => {
                let (array, index) = (self.object(frame, array), self.object(frame, index));
                let is_first = self.trace.objects[index].identity == Identity::Integer(0);
                let is_variable = matches!(self.trace.objects[array].identity, Identity::Made(..)) && is_first;
                let is_cell = self.scalar_at(array).is_some() || !self.trace.objects[array].alternatives.is_empty();
                let object = if is_first && (is_cell || is_variable || self.trace.objects[array].whole.is_some()) {
                    array
                } else {
                    self.view(array, index)
                };
                Some(Cell { object, field: None })
            }
            _ => None,
        }
    }

    fn scalar_at(&self, pointer: ObjectId) -> Option<Cell> {
        let is_scalar =
            |&(_, field): &(ObjectId, FieldId)| !self.facts.aliases.code.program.fields[field].is(FieldFlags::EMBEDDED);
        self.around(pointer).filter(is_scalar).map(|(object, field)| Cell { object, field: Some(field) })
    }

    /// The cell of an object that is no choice. What a pointer to a field points to is that field.
    pub fn resolved(&self, object: ObjectId, field: Option<FieldId>) -> Cell {
        self.scalar_at(object).filter(|_| field.is_none()).unwrap_or(Cell { object, field })
    }

    /// A thread's own index anywhere makes the place its own. A constant one starts a range that further indexes stay in.
    pub fn slice_of(&self, frame: FrameId, object: ObjectId) -> Slice {
        let indexes: SmallVec<[ObjectId; 4]> = self.trace.objects.indexes(object).collect();
        let constant = |&index: &ObjectId| {
            if let Identity::Integer(it) = self.trace.objects[index].identity { Some(it) } else { None }
        };
        let leading = indexes.iter().rev().map_while(constant).reduce(|a, b| a.wrapping_mul(1009).wrapping_add(b));
        match leading {
            _ if indexes.iter().any(|&index| self.is_own_number(frame, index)) => Slice::Own,
            Some(number) => Slice::Constant(number),
            None => indexes.last().and_then(|&it| self.trace.objects[it].counts_from).map_or(Slice::Whole, Slice::From),
        }
    }

    /// Where a cell's value is remembered: under its constant index if it has one, and otherwise for the whole array.
    fn slots(&self, frame: FrameId, cell: Cell) -> [Option<(ObjectId, Step)>; 2] {
        let (whole, step) = (self.trace.objects.whole(cell.object), cell.field.map_or(Step::Element, Step::Field));
        let exact = match (self.slice_of(frame, cell.object), cell.field) {
            (Slice::Constant(index), field) => {
                let field = field.map_or(0, |it| rcc_analysis::Id::index(it) + 1);
                Some((whole, Step::Named(Name::new(&format!("{index}.{}", field % 4096)))))
            }
            _ => None,
        };
        [exact, Some((whole, step))]
    }

    fn read(&mut self, frame: FrameId, cell: Cell, is_number: bool) -> Option<ObjectId> {
        let identity = Identity::Loaded(cell.object, cell.field);
        self.each(cell.object, identity, |this, object| {
            this.read_one(frame, this.resolved(object, cell.field), is_number)
        })
    }

    fn read_one(&mut self, frame: FrameId, cell: Cell, is_number: bool) -> Option<ObjectId> {
        let slots = self.slots(frame, cell);
        let stored = slots.into_iter().flatten().find_map(|slot| self.trace.objects.heap.get(&slot).copied());
        let index = self.trace.objects.indexes(cell.object).next().filter(|_| slots[0].is_none());
        match (stored, index) {
            // What each round of a loop has put in its own slot differs as the slots do.
            (Some(stored), Some(index)) if self.trace.objects[stored].made_in_loop.is_some() && !is_number => {
                Some(self.view(stored, index))
            }
            (Some(stored), _) => Some(stored),
            (None, Some(index)) => Some(index).filter(|&it| is_number && self.is_own_number(frame, it)),
            (None, None) => {
                let (whole, step) = slots.into_iter().flatten().next()?;
                let holder = cell.field.map(Subject::Field).or(self.trace.objects[whole].holder);
                Some(self.trace.objects.get(Identity::Member(whole, step), |it| it.holder = holder))
            }
        }
    }

    /// Once threads run, a pointer that is put in shared memory is what they have been reading from there.
    pub fn write(&mut self, at: Position, cell: Cell, value: ObjectId, is_number: bool) {
        let cell = self.resolved(cell.object, cell.field);
        let [exact, general] = self.slots(at.frame, cell);
        let (objects, thread) = (&self.trace.objects, self.trace.frames[at.frame].thread);
        let Some(slot) = exact.or(general).filter(|_| objects[cell.object].alternatives.is_empty()) else { return };
        let is_static = objects.is_static(slot.0);
        let is_code = objects[value].closure.is_some() || !objects[value].threads.is_empty();
        let is_literal = matches!(objects[value].identity, Identity::Integer(_));
        let is_own = objects.owners(slot.0).any(|it| it.maker == Some(thread) && it.queued_as.is_none()) && !is_static;
        let is_indexed = objects[cell.object].whole.is_some();
        let is_alone = self.trace.threads.iter().all(|it| it.parent.is_none()) || self.is_muted;
        if (is_number && is_static && !is_indexed && !is_code) || (is_literal && !is_number) {
            return;
        }
        if let Some(field) = cell.field.filter(|_| !is_number) {
            self.trace.objects[value].holder.get_or_insert(Subject::Field(field));
        }
        if is_own || is_alone || is_code || is_number || (is_indexed && self.trace.threads[thread].parent.is_none()) {
            let earlier =
                self.trace.objects.heap.insert(slot, value).filter(|&it| is_indexed && exact.is_none() && it != value);
            // A loop that joins an array of handles joins whatever was started into it.
            let threads = earlier.map(|it| self.trace.objects[it].threads.clone()).unwrap_or_default();
            let known = &mut self.trace.objects[value].threads;
            known.extend(threads);
            known.sort_unstable();
            known.dedup();
        } else if self.trace.objects.is_made(value) && self.trace.objects[value].maker == Some(thread) {
            let known_as = self.read_one(at.frame, cell, false).filter(|&it| it != value);
            self.trace.objects[value].queued_as = self.trace.objects[value].queued_as.or(known_as);
        }
    }

    /// The object of a lock: what was given to the library call that took it, or else what its path leads to.
    pub fn native_lock(&mut self, frame: FrameId, path: Path, taken_by: Option<ValueId>) -> Option<ObjectId> {
        let body = self.body(frame);
        if let Some(Value::Result(call)) = taken_by.map(|result| body.value(result))
            && let (Some(lock), false) = (body.calls[call].receiver, body.calls[call].effect == Some(Effect::Invoke))
        {
            return Some(self.object(frame, lock));
        }
        let program = self.facts.aliases.code.program;
        let (mut object, steps) = (self.reach(frame, path.root.into())?, path.steps().count());
        for (position, step) in path.steps().enumerate() {
            let field = if let Step::Field(field) = step { Some(field) } else { None };
            if let (Some(field), Root::Static, 0) = (field, path.root, position) {
                self.initialize_statics(frame, field);
            }
            let is_flag = |field: FieldId| program.fields[field].shape.is_primitive() && position + 1 == steps;
            object = match field {
                Some(field) if program.fields[field].is(FieldFlags::EMBEDDED) || is_flag(field) => {
                    self.part(object, field)
                }
                _ if matches!(step, Step::Field(_) | Step::Element) => {
                    self.read(frame, Cell { object, field }, false)?
                }
                _ => return None,
            };
        }
        Some(object)
    }
}

/// A number for an opaque object that no value has.
fn value_number(value: ValueId) -> u32 {
    u32::MAX / 4 + rcc_analysis::Id::index(value) as u32
}
