//! Reads and writes of fields, and of the contents of the arrays, collections and other objects that fields hold.

use super::Reader;
use crate::facts::access::{Access, AccessFlags, AccessKind, Part};
use crate::facts::flow::State;
use crate::facts::sharing::Sharing;
use crate::ir::{Call, OpKind, Value};
use crate::models::{Mode, Nature, unmodelled};
use crate::{ClassFlags, FieldFlags, FieldId, OpId, Path, Shape, Step, ValueId};

impl Reader<'_> {
    pub fn record_accesses(&mut self, op: OpId, state: &State) {
        let (place, kind, flags) = match self.body.ops[op].kind {
            OpKind::Read(place) => (place, AccessKind::Read, AccessFlags::empty()),
            OpKind::ReadLock(place) => (place, AccessKind::Read, AccessFlags::FOR_LOCKING),
            OpKind::Write { place, value } if self.body.updates(place, value) => {
                (place, AccessKind::Update, AccessFlags::empty())
            }
            OpKind::Write { place, .. } => (place, AccessKind::Write, AccessFlags::empty()),
            // A proof cannot follow where the address of a field goes.
            OpKind::Create { value, .. }
                if let (Value::Address(place), true) = (self.body.value(value), self.aliases.is_proved()) =>
            {
                let is_argument = |call: &Call| call.arguments.contains(&value) && self.only_uses(call, value);
                if self.body.calls.values().any(is_argument) {
                    return;
                }
                (place, AccessKind::Write, AccessFlags::GUESSED)
            }
            OpKind::Call(call) if self.program.dialect().has_addresses => {
                return self.record_c_call(op, &self.body.calls[call], state);
            }
            OpKind::Call(call) | OpKind::Close { call, .. } => {
                return self.record_call(op, &self.body.calls[call], state);
            }
            _ => return,
        };
        match self.body.value(place) {
            Value::Field(object, field) => {
                let object = object.map_or(crate::Root::Static.into(), |object| self.path(object));
                self.facts.writes_volatile |=
                    kind != AccessKind::Read && self.program.fields[field].is(FieldFlags::VOLATILE);
                let changes =
                    !self.aliases.origins[field].is_stable && !self.program.fields[field].is(FieldFlags::VOLATILE);
                if changes && !self.aliases.is_proved() && !self.program.dialect().has_addresses {
                    self.touch(object, kind.mode(), state);
                }
                self.record_field(op, object, field, kind, flags, state);
            }
            Value::Element { array, .. } if self.program.dialect().has_addresses => {
                let path = self.path(array);
                self.facts
                    .fresh
                    .extend((path.is_bare() && self.sharing(path, state) == Sharing::Private).then_some(op));
                self.record_pointee(op, array, kind, state)
            }
            Value::Element { array, .. } => self.record_contents(op, array, kind, flags, state),
            _ => {}
        }
    }

    pub(super) fn record_field(
        &mut self,
        op: OpId,
        object: Path,
        field: FieldId,
        kind: AccessKind,
        flags: AccessFlags,
        state: &State,
    ) {
        let sharing = self.sharing(object, state);
        self.facts.accesses.push(Access { op, field, part: Part::Field, object, kind, sharing, flags });
    }

    fn record_call(&mut self, op: OpId, call: &Call, state: &State) {
        let kind = |mode| if mode == Mode::Read { AccessKind::Read } else { AccessKind::Write };
        // Whoever is given an object is likely to look at it.
        for &argument in call.arguments.iter().filter(|_| call.effect.is_none() && !self.aliases.is_proved()) {
            let is_opaque = |(_, field): (Path, FieldId)| {
                self.aliases.origins[field].is_stable && self.aliases.origins[field].nature.is_none()
            };
            if matches!(self.body.value(argument), Value::Field(..))
                && !self.body.shape(argument).is_primitive()
                && self.path(argument).holder().is_some_and(is_opaque)
            {
                self.record_contents(op, argument, AccessKind::Read, AccessFlags::GUESSED, state);
            }
        }
        if let Some(callees) = self.callees(call) {
            let mut touched: Vec<_> = callees
                .iter()
                .flat_map(|(_, summary)| &summary.touches)
                .filter_map(|&(slot, mode)| Some((slot.value(call)?, mode)))
                .collect();
            touched.sort_by_key(|&(value, mode)| (value, std::cmp::Reverse(mode)));
            touched.dedup_by_key(|(value, _)| *value);
            let may_iterate = self.aliases.is_proved();
            return touched
                .into_iter()
                .for_each(|(value, mode)| self.record_use(op, value, kind(mode), may_iterate, state));
        }
        if self.aliases.is_proved() {
            return self.record_proved_uses(op, call, state);
        }
        match (call.effect, call.receiver) {
            (Some(effect), Some(receiver)) if let Some(mode) = effect.on_contents() => {
                let mode = if effect.reorders(self.aliases.nature(self.id, receiver)) { Mode::Write } else { mode };
                self.record_use(op, receiver, kind(mode), effect.iterates(self.path(receiver)), state);
            }
            (None, Some(receiver)) if self.aliases.nature(self.id, receiver).is_none() => {
                let mode = if unmodelled::mutates(call.name) { Mode::Write } else { Mode::Read };
                self.record_contents(op, receiver, kind(mode), AccessFlags::GUESSED, state);
            }
            _ => {}
        }
        let is_container = |shape: Shape| {
            shape == Shape::Array
                || shape.class().is_some_and(|class| self.program.classes[class].nature.is_some_and(Nature::may_race))
        };
        for (argument, mode) in call.effect.into_iter().flat_map(|effect| effect.argument_uses(call)) {
            if is_container(self.body.shape(argument)) {
                self.record_use(op, argument, kind(mode), false, state);
            }
        }
    }

    /// A call reads or changes an object's state. Whether that is safe depends on what the object is.
    pub fn record_use(&mut self, op: OpId, object: ValueId, kind: AccessKind, iterates: bool, state: &State) {
        if self.aliases.is_proved() {
            return self.record_proved_use(op, object, kind, iterates, state);
        }
        let path = self.path(object).unviewed();
        if path.is_bare() {
            let is_safe = self
                .body
                .shape(object)
                .class()
                .and_then(|class| self.program.classes[class].nature)
                .is_some_and(|nature| !nature.may_race());
            return if !is_safe {
                self.touch(path, kind.mode(), state)
            };
        }
        let nature = path
            .holder()
            .and_then(|(_, field)| self.aliases.origins[field].nature)
            .or_else(|| self.aliases.nature(self.id, object));
        let is_declared_safe = || {
            self.body.shape(object).class().is_some_and(|class| self.program.classes[class].is(ClassFlags::THREAD_SAFE))
        };
        match nature {
            Some(Nature::SynchronizedWrapper) if !iterates => {
                self.record_contents(op, object, kind, AccessFlags::SELF_LOCKED, state)
            }
            Some(Nature::Scratch) => self.record_contents(op, object, AccessKind::Write, AccessFlags::empty(), state),
            Some(nature) if nature.may_race() => self.record_contents(op, object, kind, AccessFlags::empty(), state),
            None if !is_declared_safe() => self.record_contents(op, object, kind, AccessFlags::INDIRECT, state),
            _ => {}
        }
    }

    pub fn record_contents(
        &mut self,
        op: OpId,
        container: ValueId,
        kind: AccessKind,
        flags: AccessFlags,
        state: &State,
    ) {
        if self.aliases.is_proved() {
            return self.record_proved_contents(op, container, kind, flags, state);
        }
        let path = self.path(container).unviewed();
        if !flags.intersects(AccessFlags::SELF_LOCKED | AccessFlags::GUESSED) {
            self.touch(path, kind.mode(), state);
        }
        let (held, part) = match path.split_last() {
            Some((outer, Step::Element)) if !flags.intersects(AccessFlags::INDIRECT | AccessFlags::GUESSED) => {
                (outer, Part::NestedContents)
            }
            _ => (path, Part::Contents),
        };
        if let Some((object, field)) = held.holder().filter(|&(_, field)| !self.is_detached(op, container, field)) {
            let sharing = match self.sharing(path, state) {
                Sharing::Private => Sharing::Private,
                _ => self.sharing(object, state),
            };
            self.facts.accesses.push(Access { op, field, part, object, kind, sharing, flags });
        }
    }

    /// `batch = pending; pending = new ArrayList<>();` leaves `batch` to this thread.
    pub fn is_detached(&self, op: OpId, mut container: ValueId, field: FieldId) -> bool {
        if self.aliases.origins[field].is_stable {
            return false;
        }
        for _ in 0..8 {
            container = match self.body.value(container) {
                Value::Result(call) if self.body.calls[call].effect.is_some() => {
                    self.body.calls[call].receiver.unwrap_or(container)
                }
                // A getter that also replaces the field gives the old contents away.
                Value::Result(call) => {
                    return self.body.calls[call].target.is_some_and(|getter| self.gives_away(getter, field));
                }
                Value::Merged(variable) => self.body.sources(variable).next().unwrap_or(container),
                Value::Element { array, .. } | Value::Indexed { base: array, .. } => array,
                Value::Captured(outer, loaded) => return self.is_replaced_after(outer, loaded, field, None),
                _ => break,
            };
        }
        self.is_replaced_after(self.id, container, field, Some(op))
    }

    fn gives_away(&self, getter: crate::FunctionId, field: FieldId) -> bool {
        let returned = self.aliases.code.bodies[getter].and_then(|body| body.returned.first());
        returned.is_some_and(|&loaded| self.is_replaced_after(getter, loaded, field, None))
    }

    fn is_replaced_after(
        &self,
        function: crate::FunctionId,
        loaded: ValueId,
        field: FieldId,
        before: Option<OpId>,
    ) -> bool {
        let stores = &self.aliases.stores[field];
        let own = &stores[stores.partition_point(|store| store.site.function < function)..];
        own.iter().take_while(|store| store.site.function == function).any(|store| {
            let body = self.aliases.code.body(function);
            let OpKind::Write { place, value } = body.ops[store.site.op].kind else { return false };
            // A sharing cast reads and clears a pointer in one step.
            let replaces = place > loaded || (place == loaded && body.value(value) == Value::Null);
            replaces && before.is_none_or(|op| store.site.op < op)
        })
    }

    /// Notes for callers that an operand's state is used with no lock.
    fn touch(&mut self, path: Path, mode: Mode, state: &State) {
        let is_own_state = path.steps().all(|step| {
            !self.program.dialect().has_addresses
                && !matches!(step, Step::Field(field) if !self.aliases.origins[field].is_fresh)
        });
        let is_unlocked = state.locks.held.is_empty()
            && (state.locks.perhaps.is_empty() || !self.program.dialect().has_lock_functions);
        let Some(slot) = self.slot(path.root).filter(|_| is_own_state && is_unlocked) else { return };
        match self.summary.touches.iter_mut().find(|(known, _)| *known == slot) {
            Some((_, known)) => *known = mode.max(*known),
            None => self.summary.touches.push((slot, mode)),
        }
    }
}
