//! Which object each value of a walked function is.

use rcc_analysis::facts::Callable;
use rcc_analysis::ir::Value;
use rcc_analysis::models::Nature;
use rcc_analysis::{ClassId, FunctionId, Id, Path, Root, Step, ValueId};

use super::objects::{Identity, ObjectId};
use super::trace::{FrameId, Position, Slice, Subject, ThreadKind};
use super::walk::Walk;

const DEPTH: u32 = 24;

impl Walk<'_> {
    pub fn object(&mut self, frame: FrameId, value: ValueId) -> ObjectId {
        self.object_within(frame, value, DEPTH)
    }

    pub fn object_within(&mut self, frame: FrameId, value: ValueId, depth: u32) -> ObjectId {
        if let Some(known) = self.trace.frames[frame].values[value.index()] {
            return known;
        }
        let found = depth.checked_sub(1).and_then(|depth| self.evaluate(frame, value, depth));
        let object = found.unwrap_or_else(|| self.opaque(frame, value.index() as u32));
        let function = self.trace.frames[frame].function;
        let described = &mut self.trace.objects[object];
        if described.holder.is_none() && self.facts.aliases.code.body(function).local(value).is_some() {
            described.holder = Some(Subject::Local(function, value));
        }
        self.trace.frames[frame].values[value.index()] = Some(object);
        object
    }

    pub fn evaluate(&mut self, frame: FrameId, value: ValueId, depth: u32) -> Option<ObjectId> {
        let body = self.body(frame);
        let mut inner = |value| self.object_within(frame, value, depth);
        Some(match body.value(value) {
            Value::Integer(number) => self.trace.objects.get(Identity::Integer(number), |_| {}),
            Value::This(class) => self.instance(frame, class),
            Value::Parameter(position) => self.parameter(frame, position),
            Value::Captured(function, value) => self.object_within(self.lexical_frame(frame, function)?, value, depth),
            Value::ClassObject(class) => self.given(Root::Class(class)),
            Value::Field(object, field) => {
                let object = self.owner(frame, object);
                self.load(object, Step::Field(field))
            }
            Value::UnknownField(object, name) => {
                let object = inner(object);
                self.load(object, Step::Named(name))
            }
            Value::Element { array, index } => {
                let (array, slice) = (inner(array), self.slice(frame, index));
                self.element(frame, array, slice).filter(|_| !body.shape(value).is_primitive())?
            }
            Value::New { .. } | Value::Closure(_) => self.make(frame, value),
            Value::Merged(variable) => {
                let mut sources = body.sources(variable);
                let first = inner(sources.next()?);
                let is_counter = body.shape(value).is_primitive();
                // A counter stays within the part of an array that it starts in. One that starts at a literal varies.
                let starts_at_literal =
                    body.sources(variable).next().is_some_and(|it| matches!(body.value(it), Value::Integer(_)));
                Some(first).filter(|_| if is_counter { !starts_at_literal } else { sources.next().is_none() })?
            }
            Value::Offset(a, b) => {
                let (a, b) = (inner(a), inner(b));
                let objects = &mut self.trace.objects;
                match (objects[a].identity, objects[b].identity) {
                    (Identity::Integer(a), Identity::Integer(b)) => {
                        objects.get(Identity::Integer(a.wrapping_mul(1009).wrapping_add(b)), |_| {})
                    }
                    _ => [a, b]
                        .into_iter()
                        .max_by_key(|&it| (self.is_own_number(frame, it), self.trace.objects.born(it)))?,
                }
            }
            Value::Result(_) if self.facts.aliases.is_fresh(self.trace.frames[frame].function, value) => {
                self.make(frame, value)
            }
            _ => return None,
        })
    }

    pub fn opaque(&mut self, frame: FrameId, number: u32) -> ObjectId {
        let (maker, born) = (Some(self.trace.frames[frame].thread), self.tick);
        self.trace.objects.get(Identity::Opaque(frame, number), |object| (object.maker, object.born) = (maker, born))
    }

    pub fn make(&mut self, frame: FrameId, value: ValueId) -> ObjectId {
        let (body, born, aliases) = (self.body(frame), self.tick, &self.facts.aliases);
        let (function, thread) = (self.trace.frames[frame].function, self.trace.frames[frame].thread);
        let made_in_loop = self.loops.last().copied();
        self.trace.objects.get(Identity::Made(frame, value), |object| {
            object.made_in_loop = made_in_loop;
            (object.maker, object.born, object.nature) = (Some(thread), born, aliases.nature(function, value));
            match body.value(value) {
                Value::Closure(lambda) => object.closure = Some(lambda),
                Value::New { .. } => object.class = body.shape(value).class(),
                _ => {}
            }
        })
    }

    pub fn given(&mut self, root: Root) -> ObjectId {
        self.trace.objects.get(Identity::Given(root), |object| {
            if let Root::This(class) = root {
                object.class = Some(class);
            }
        })
    }

    /// The object that has a field.
    pub fn owner(&mut self, frame: FrameId, object: Option<ValueId>) -> ObjectId {
        match object {
            Some(object) => self.object(frame, object),
            None => self.given(Root::Static),
        }
    }

    fn parameter(&mut self, frame: FrameId, position: u16) -> ObjectId {
        let passed = self.trace.frames[frame].arguments.get(usize::from(position)).copied();
        passed.unwrap_or_else(|| {
            let parameter = self.opaque(frame, u32::MAX - u32::from(position));
            self.trace.objects[parameter].is_unique =
                self.trace.threads[self.trace.frames[frame].thread].kind == ThreadKind::Parallel;
            parameter
        })
    }

    fn lexical_frames(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |&frame| self.trace.frames[frame].lexical)
    }

    fn lexical_frame(&self, frame: FrameId, function: FunctionId) -> Option<FrameId> {
        self.lexical_frames(frame).find(|&frame| self.trace.frames[frame].function == function)
    }

    fn instance(&mut self, frame: FrameId, class: ClassId) -> ObjectId {
        let program = self.facts.aliases.code.program;
        let receiver = |exactly: bool| {
            self.lexical_frames(frame).map(|frame| &self.trace.frames[frame]).find_map(|frame| {
                let owner = program.functions[frame.function].owner;
                frame.receiver.filter(|_| owner == class || (!exactly && program.is_subclass(owner, class)))
            })
        };
        match receiver(true).or_else(|| receiver(false)) {
            Some(known) => known,
            None if program.classes[class].outermost == self.trace.class => self.given(Root::This(class)),
            None => self.opaque(frame, u32::MAX / 2 - class.index() as u32),
        }
    }

    pub fn reach(&mut self, frame: FrameId, path: Path) -> Option<ObjectId> {
        let root = match path.root {
            Root::Unknown => return None,
            Root::This(class) => self.instance(frame, class),
            Root::Parameter(function, position) => self.parameter(self.lexical_frame(frame, function)?, position),
            Root::Local(function, value) => self.object(self.lexical_frame(frame, function)?, value),
            root => self.given(root),
        };
        Some(path.steps().fold(root, |object, step| if step == Step::View { object } else { self.load(object, step) }))
    }

    pub fn load(&mut self, object: ObjectId, step: Step) -> ObjectId {
        if let Some(&stored) = self.trace.objects.heap.get(&(object, step)) {
            return stored;
        }
        let aliases = &self.facts.aliases;
        let member = self.trace.objects.get(Identity::Member(object, step), |_| {});
        if let Step::Field(field) = step {
            let (member, origin) = (&mut self.trace.objects[member], &aliases.origins[field]);
            (member.holder, member.nature) = (Some(Subject::Field(field)), origin.nature);
            match origin.callable {
                Some(Callable::Lambda(lambda)) => member.closure = Some(lambda),
                Some(Callable::Object(class)) => member.class = Some(class),
                None => {}
            }
        }
        member
    }

    /// Threads that choose elements freely may choose the same one. Code that deals them out gives each its own.
    pub fn element(&mut self, frame: FrameId, container: ObjectId, slice: Slice) -> Option<ObjectId> {
        let (objects, thread) = (&mut self.trace.objects, self.trace.frames[frame].thread);
        let stored = objects.heap.get(&(container, Step::Element)).copied();
        let is_callback =
            stored.is_some_and(|stored| objects[stored].closure.is_some() || objects[stored].task.is_some());
        if !is_callback && objects[container].nature == Some(Nature::HandOff) {
            return Some(objects.get(Identity::Member(container, Step::Element), |_| {}));
        }
        let is_dealing =
            self.trace.threads[thread].parent.is_none() && !self.trace.threads[thread].kind.overlaps_itself();
        match stored {
            Some(stored) if is_callback || is_dealing || objects[container].maker == Some(thread) => {
                (objects[stored].is_picked, objects[stored].born) = (true, self.tick);
                Some(stored)
            }
            _ if slice == Slice::Own || is_dealing => None,
            _ => {
                let like = stored.map(|stored| (objects[stored].class, objects[stored].nature));
                let step = if let Slice::Constant(index) = slice {
                    Step::Named(rcc_analysis::Name::new(&index.to_string()))
                } else {
                    Step::Element
                };
                Some(objects.get(Identity::Member(container, step), |element| {
                    (element.class, element.nature) = like.unwrap_or_default();
                    element.is_picked = true;
                }))
            }
        }
    }

    /// A store that another thread may or may not have seen is not remembered, unless it is needed to find a task.
    pub fn store(&mut self, at: Position, container: ObjectId, step: Step, value: ObjectId) {
        let (objects, thread) = (&mut self.trace.objects, self.trace.frames[at.frame].thread);
        let is_own = objects.is_made(container) && objects[container].maker == Some(thread);
        let is_setting_up = self.trace.threads[thread].kind == ThreadKind::Main;
        let program = self.facts.aliases.code.program;
        let is_task = objects[value].closure.is_some()
            || objects[value].task.is_some()
            || objects[value]
                .class
                .is_some_and(|class| crate::call_graph::callback_methods(program, class).next().is_some());
        if step == Step::Element && objects[container].nature == Some(Nature::HandOff) && !is_task {
            let taken = objects.get(Identity::Member(container, step), |_| {});
            objects[value].queued_as = Some(taken).filter(|&taken| taken != value);
            return;
        }
        if is_own || is_setting_up || is_task {
            objects.heap.insert((container, step), value);
        }
        let is_younger = objects[value].born > objects[container].born;
        if objects.is_made(value) && objects[value].owner.is_none() && is_younger && step != Step::Element {
            objects[value].owner = Some(container);
        }
        if let Step::Field(field) = step {
            objects[value].holder.get_or_insert(Subject::Field(field));
        }
    }

    pub fn slice(&mut self, frame: FrameId, index: ValueId) -> Slice {
        let index = self.object(frame, index);
        match self.trace.objects[index].identity {
            Identity::Integer(number) => Slice::Constant(number),
            _ if self.is_own_number(frame, index) => Slice::Own,
            _ => Slice::Whole,
        }
    }

    /// Whether a number was worked out for this thread by the one that started it.
    pub fn is_own_number(&self, frame: FrameId, number: ObjectId) -> bool {
        let thread = self.trace.frames[frame].thread;
        let is_from_starter = |maker| maker != thread && self.trace.lineage(thread).any(|ancestor| ancestor == maker);
        self.trace.objects.owners(number).any(|it| it.is_unique || it.maker.is_some_and(is_from_starter))
    }
}
