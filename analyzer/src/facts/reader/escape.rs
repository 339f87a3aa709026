//! Which objects only the current thread can reach. An object escapes with whatever it was stored in.

use smallvec::SmallVec;

use super::{Callees, Reader};
use crate::facts::flow::{Action, State};
use crate::facts::handoff::Timing;
use crate::facts::lockset::add;
use crate::facts::objects::Objects;
use crate::facts::sharing::{Escape, Sharing};
use crate::facts::summary::Slot;
use crate::ir::{Call, OpKind, Value};
use crate::models::{Effect, Nature, unmodelled};
use crate::{ClassId, FieldFlags, OpId, Path, Root, Shape, Step, ValueId};

impl Reader<'_> {
    pub fn sharing(&self, path: Path, state: &State) -> Sharing {
        let path = self.unindexed(path);
        let is_embedded =
            |step| matches!(step, Step::Field(field) if self.program.fields[field].is(FieldFlags::EMBEDDED));
        if !self.program.dialect().has_constructors && self.is_owned(path, state) {
            return Sharing::Private;
        } else if self.aliases.is_proved() && !path.steps().all(is_embedded) {
            return Sharing::Shared;
        }
        let (mut is_owned, mut is_received) = (true, false);
        let mut nature = None;
        for step in path.steps() {
            match step {
                Step::Field(field) => {
                    let origin = &self.aliases.origins[field];
                    nature = origin.nature;
                    (is_owned, is_received) = (is_owned && origin.is_fresh, is_received && origin.is_fresh);
                }
                Step::Element => {
                    (is_owned, is_received) = (
                        is_owned && self.program.functions[self.id].constructs(),
                        nature.take() == Some(Nature::HandOff),
                    )
                }
                _ => {}
            }
        }
        match path.root {
            _ if is_received => Sharing::Private,
            Root::This(_)
                if path.is_bare()
                    && self.program.functions[self.id].is(crate::FunctionFlags::EXCLUSIVE)
                    && !self.facts.starts_thread
                    && !self.aliases.is_proved() =>
            {
                Sharing::AsOnEntry
            }
            _ if !is_owned || self.tracker.is_among(path.root, &state.escaped) => Sharing::Shared,
            Root::Local(function, value) if function == self.id => {
                if self.aliases.is_fresh(function, value) {
                    Sharing::Private
                } else {
                    Sharing::Shared
                }
            }
            Root::This(_) | Root::Parameter(..) | Root::Local(..) | Root::Static => Sharing::AsOnEntry,
            _ => Sharing::Shared,
        }
    }

    /// `first_use` is where this operation's entries start in `uses`.
    pub fn plan_escapes(&mut self, op: OpId, callees: &Callees, first_use: usize) {
        match self.body.ops[op].kind {
            OpKind::Create { value, ref captures } => {
                self.tracker.created.push((value, op));
                let object = self.objects(value);
                self.act(op, Action::Renew(object));
                captures.iter().for_each(|&captured| self.keep(op, captured, self.path(value), None));
                let class =
                    self.body.shape(value).class().filter(|_| matches!(self.body.value(value), Value::New { .. }));
                captures.iter().filter(|_| class.is_some()).for_each(|&captured| self.note_escape(op, captured, class));
            }
            OpKind::Write { place, value } | OpKind::Atomic { place, stored: Some(value), .. } => {
                match self.body.value(place) {
                    Value::Field(Some(object), field) => {
                        self.store(op, value, self.path(object), Some(self.program.fields[field].owner))
                    }
                    Value::Element { array, .. } => self.store(op, value, self.path(array), None),
                    _ => self.publish(op, value),
                }
            }
            OpKind::Call(call) => self.plan_call_escapes(op, &self.body.calls[call], callees),
            _ => {}
        }
        for position in first_use..self.uses.len() {
            if self.uses[position].timing == Timing::Spawned && self.body.call_at(op).is_none_or(|call| !waits(call)) {
                self.publish(op, self.uses[position].value);
            } else if self.uses[position].timing == Timing::Spawned {
                self.note_escape(op, self.uses[position].value, None);
            }
        }
    }

    fn plan_call_escapes(&mut self, op: OpId, call: &Call, callees: &Callees) {
        if !self.body.shape(call.result).is_primitive()
            && self.tracker.find(Root::Local(self.id, call.result)).is_none()
            && self.aliases.is_fresh(self.id, call.result)
        {
            let is_own_root = self.path(call.result).root == Root::Local(self.id, call.result);
            let object = if is_own_root { self.objects(call.result) } else { Objects::default() };
            self.act(op, Action::Renew(object));
        }
        let receiver = call.receiver.map_or(Path::UNKNOWN, |receiver| self.path(receiver));
        let container = match (call.effect, callees) {
            (Some(Effect::Spawn | Effect::SpawnPool), _) => {
                return call.arguments.iter().for_each(|&it| self.publish(op, it));
            }
            (Some(Effect::Wrap), _) if call.name != crate::name::name!("new") => self.path(call.result),
            (Some(Effect::Wrap | Effect::Keep | Effect::Store | Effect::Signal), _) => receiver,
            (Some(_), _) => return,
            (None, None) if unmodelled::defers_callback(call.name) || unmodelled::mutates(call.name) => receiver,
            (None, None) => return call.arguments.iter().for_each(|&argument| self.note_escape(op, argument, None)),
            (None, Some(callees)) => {
                for (_, summary) in callees {
                    let kept = summary.keeps.iter().filter_map(|&position| Slot::Parameter(position).value(call));
                    let class = call.receiver.and_then(|receiver| self.body.shape(receiver).class());
                    kept.for_each(|value| self.store(op, value, receiver, class));
                    summary
                        .publishes
                        .iter()
                        .filter_map(|slot| slot.value(call))
                        .for_each(|value| self.publish(op, value));
                }
                return;
            }
        };
        call.arguments.iter().for_each(|&argument| self.store(op, argument, container, None));
    }

    /// The object that a value is, if it may be private, and all that it holds.
    fn objects(&mut self, value: ValueId) -> Objects {
        let shape = self.body.shape(value);
        if shape.is_primitive() || matches!(self.body.value(value), Value::Null | Value::Constant | Value::Offset(..)) {
            return Objects::default();
        }
        let path = self.whole(self.path(value));
        let mut objects = SmallVec::<[_; 2]>::new();
        if let Value::Merged(variable) = self.body.value(value) {
            let sources = self.body.sources(variable).take(8);
            objects.extend(sources.filter_map(|source| self.tracker.find(Root::Local(self.id, source))));
        }
        if path.is_bare() && !path.is_global() {
            objects.push(self.tracker.add(path.root));
        }
        self.tracker.reach(objects)
    }

    /// A proof tells the elements of an array apart, but they are all as shared as the array is.
    pub fn unindexed(&self, mut path: Path) -> Path {
        while let Root::Local(function, value) = path.root
            && function == self.id
            && self.aliases.is_proved()
            && let Value::Indexed { base, .. } | Value::Container { inner: base, .. } = self.body.value(value)
        {
            path = self.aliases.follow(self.whole(self.path(base)), &path);
        }
        path
    }

    /// A pointer into an object is as good as one to all of it.
    pub fn whole(&self, path: Path) -> Path {
        let inside = match path.split_last() {
            Some((place, Step::View)) if self.program.dialect().has_addresses => place.holder(),
            _ => path.holder().filter(|&(_, field)| self.program.fields[field].is(FieldFlags::EMBEDDED)),
        };
        inside.map_or(path, |(object, _)| self.whole(object))
    }

    fn publish(&mut self, op: OpId, value: ValueId) {
        self.note_escape(op, value, None);
        let objects = self.objects(value);
        self.let_escape(op, objects);
    }

    pub fn let_escape(&mut self, op: OpId, objects: Objects) {
        if !objects.outermost.is_empty() {
            self.tracker.published.extend(&objects.outermost);
            self.act(op, Action::Escape(objects));
        }
    }

    /// `owner` is the class of the container, if that is one of the user's.
    fn store(&mut self, op: OpId, value: ValueId, container: Path, owner: Option<ClassId>) {
        let holder = container
            .steps()
            .rev()
            .find_map(|step| if let Step::Field(field) = step { Some(&self.program.fields[field]) } else { None });
        let owner = owner.or(holder.filter(|field| !field.is(FieldFlags::STATIC)).map(|field| field.owner));
        self.keep(op, value, container, Some(owner));
    }

    fn keep(&mut self, op: OpId, value: ValueId, container: Path, noted_as: Option<Option<ClassId>>) {
        noted_as.into_iter().for_each(|into| self.note_escape(op, value, into));
        let objects = self.objects(value);
        if objects.outermost.is_empty() {
            return;
        }
        let is_own =
            container.steps().all(|step| !matches!(step, Step::Field(field) if !self.aliases.origins[field].is_fresh));
        let is_receiver = is_own && self.slot(container.root) == Some(Slot::Receiver);
        let is_new = is_own
            && matches!(container.root, Root::Local(function, made) if function == self.id && self.aliases.is_fresh(function, made));
        if !is_receiver && !is_new {
            return self.let_escape(op, objects);
        }
        let container = self.tracker.add(container.root);
        self.tracker.store(container, &objects);
        if is_new || self.program.functions[self.id].constructs() {
            self.act(op, Action::Keep { container, objects });
        } else {
            // The receiver may be shared. But it is as private as it was, even if what it now holds refers back to it.
            self.act(op, Action::Escape(objects.without(container)));
        }
    }

    pub fn note_escape(&mut self, op: OpId, value: ValueId, into: Option<ClassId>) {
        let is_closure = matches!(self.body.value(value), Value::Closure(_));
        let captures = if is_closure { self.tracker.captures(self.body, value) } else { &[] };
        let is_into_array = matches!(self.body.ops.get(op).map(|it| &it.kind), Some(&OpKind::Write { place, value: stored }) if stored == value && matches!(self.body.value(place), Value::Element { .. }));
        for &value in captures.iter().chain([&value]) {
            if let Shape::Object(class) = self.body.shape(value)
                && !self.program.classes[class].is_library()
                && !self
                    .facts
                    .escapes
                    .iter()
                    .rev()
                    .take(16)
                    .any(|known| (known.class, known.into, known.is_into_array) == (class, into, is_into_array))
            {
                self.facts.escapes.push(Escape { op, class, into, is_into_array });
            }
        }
    }

    pub fn summarize_escapes(&mut self) {
        let published = self.tracker.closure(self.tracker.published.iter().copied());
        let kept = self.tracker.closure(self.tracker.find(Root::This(self.program.functions[self.id].owner)));
        for (object, &root) in self.tracker.roots.iter().enumerate() {
            match self.slot(root) {
                Some(slot) if published.contains(object) => add(&mut self.summary.publishes, slot),
                Some(Slot::Parameter(parameter)) if kept.contains(object) => add(&mut self.summary.keeps, parameter),
                _ => {}
            }
        }
    }
}

/// Whether the threads that a call starts have ended when it returns.
fn waits(call: &Call) -> bool {
    matches!(call.effect, Some(Effect::Parallel | Effect::RunAll | Effect::PostAndWait(_)))
}
