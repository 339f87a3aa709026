//! Escapes, as proved facts: an object is private until it is stored anywhere or given to code that may keep it.

use smallvec::SmallVec;

use super::{Callees, Reader, Sort};
use crate::facts::flow::Action;
use crate::facts::handoff::Timing;
use crate::facts::lockset::add;
use crate::facts::objects::Objects;
use crate::facts::summary::Slot;
use crate::ir::{Body, Call, OpKind, Value};
use crate::models::Effect;
use crate::{ClassId, FunctionFlags, FunctionId, Id, OpId, Shape, ValueId};

impl Reader<'_> {
    /// `first_use` is where this operation's entries start in `uses`.
    pub fn plan_confinement(&mut self, op: OpId, callees: &Callees, first_use: usize) {
        match self.body.ops[op].kind {
            OpKind::Create { value, ref captures } => self.plan_creation(op, value, captures),
            OpKind::Write { place, value } | OpKind::Atomic { place, stored: Some(value), .. } => {
                let holder = if let Value::Field(Some(_), field) = self.body.value(place) {
                    Some(&self.program.fields[field])
                } else {
                    None
                };
                self.give_away(op, value, holder.filter(|field| self.is_users(field.shape)).map(|field| field.owner));
                self.note_stored_container(op, place, value);
            }
            OpKind::Call(call) | OpKind::Close { call, .. } => self.plan_call(op, &self.body.calls[call], callees),
            _ => {}
        }
        for position in first_use..self.uses.len() {
            if matches!(self.uses[position].timing, Timing::Spawned | Timing::Kept)
                && matches!(self.body.value(self.uses[position].value), Value::Closure(_))
            {
                self.give_away(op, self.uses[position].value, None);
            }
        }
    }

    /// A pointer to a variable or a member is made too, but what it points into is no newer for that.
    fn renew(&mut self, op: OpId, value: ValueId) {
        let path = self.path(value);
        if !self.program.dialect().has_addresses || path.root == crate::Root::Local(self.id, value) {
            let object = self.tracker.add(path.root);
            self.act(op, Action::Renew(Objects::only(object)));
        }
    }

    fn plan_creation(&mut self, op: OpId, value: ValueId, captures: &[ValueId]) {
        self.tracker.created.push((value, op));
        self.renew(op, value);
        let is_harmless = match self.body.value(value) {
            Value::Closure(lambda) => {
                self.aliases.code.bodies[lambda].is_some_and(keeps_captures_to_itself) && !self.flows_unseen(value)
            }
            _ => false,
        };
        for &captured in captures {
            if is_harmless {
                let (closure, objects) = (self.tracker.add(self.path(value).root), self.reached_by(captured));
                self.tracker.store(closure, &objects);
            } else if matches!(self.body.value(value), Value::Closure(_)) && !self.flows_unseen(value) {
                self.lose(op, captured);
            } else {
                let inner =
                    self.body.shape(value).class().filter(|_| matches!(self.body.value(value), Value::New { .. }));
                self.give_away(op, captured, inner);
                self.hand(op, captured, Timing::Kept, &[]);
            }
        }
        if self.flows_unseen(value) {
            self.hand(op, value, Timing::Kept, &[]);
        }
    }

    /// Whether a value is returned or merged, after which its uses cannot be followed.
    fn flows_unseen(&self, value: ValueId) -> bool {
        self.body.returned.contains(&value) || self.body.variables.values().any(|sources| sources.contains(&value))
    }

    fn plan_call(&mut self, op: OpId, call: &Call, callees: &Callees) {
        if self.aliases.is_fresh(self.id, call.result) {
            self.renew(op, call.result);
        }
        if !self.program.dialect().has_function_pointers {
            self.note_start(op, call, callees);
        }
        self.note_copies(op, call);
        let effect = call.proved_effect();
        for (position, &argument) in call.arguments.iter().enumerate() {
            let is_kept = match callees {
                // A variable argument has no parameter to be followed by.
                Some(callees) => callees.iter().any(|it| position >= usize::from(self.program.functions[it.0].arity)),
                None => self.keeps(call, position),
            };
            if is_kept {
                self.give_away(op, argument, None);
            } else if callees.is_none() && effect != Some(Effect::Inert) && self.may_publish_itself(argument) {
                self.lose_object(op, argument);
            }
        }
        if let Some(receiver) = call.receiver.filter(|_| callees.is_none()) {
            let is_new = call.name == crate::name::name!("new");
            match effect {
                // A method in the tree notes for itself what becomes of its receiver's class.
                Some(Effect::Invoke) => self.lose(op, receiver),
                None if call.target.is_some() => self.lose(op, receiver),
                // A library's object is the library's to keep safe, and a constructor in the tables keeps none.
                None if self.is_librarys_own(receiver) || (is_new && call.effect.is_some()) => {}
                None | Some(Effect::Start) => self.give_away(op, receiver, None),
                Some(Effect::Inert) => {}
                Some(_) if !is_new && self.may_publish_itself(receiver) => self.lose_object(op, receiver),
                Some(_) => {}
            }
        }
        let returned = callees.iter().flatten().filter_map(|it| it.1.returns);
        for field in returned.filter(|&it| self.field_behind(call.result) != Some(it)).collect::<Vec<_>>() {
            self.leak(op, field, false);
        }
        for &(callee, summary) in callees.iter().flatten() {
            for (slot, value) in summary.publishes.iter().filter_map(|&slot| Some((slot, slot.value(call)?))) {
                if self.keeps_class(callee, slot) { self.lose(op, value) } else { self.give_away(op, value, None) }
            }
            if let Some(receiver) =
                call.receiver.filter(|&it| matches!(self.body.value(it), Value::Closure(_) | Value::Parameter(_)))
            {
                self.hand(op, receiver, Timing::Kept, &[]);
            }
        }
    }

    fn is_librarys_own(&self, value: ValueId) -> bool {
        self.sort(value) == Sort::Untyped && matches!(self.body.value(value), Value::New { .. })
    }

    /// Whether a method that libraries call, such as `toString`, may pass the object on.
    fn may_publish_itself(&self, value: ValueId) -> bool {
        let Some(class) = self.body.shape(value).class().map(|it| &self.program.classes[it]) else { return false };
        let is_exact = matches!(self.body.value(value), Value::New { .. });
        if class.is_library() {
            return !is_exact && self.sort(value) == Sort::Untyped;
        }
        let mut methods = class.ancestors.iter().flat_map(|&it| &self.program.classes[it].functions);
        let flags = FunctionFlags::CALLED_BY_LIBRARY | FunctionFlags::MAY_BE_CALLED_BY_LIBRARY;
        !is_exact
            || methods.any(|&it| {
                self.program.functions[it].is(flags)
                    && self.aliases.code.bodies[it].is_some_and(|it| !keeps_captures_to_itself(it))
            })
    }

    /// A library can run the program's code on another thread only if it is given some.
    fn note_start(&mut self, op: OpId, call: &Call, callees: &Callees) {
        let has_code = |&value: &ValueId| match self.body.value(value) {
            Value::Closure(_) => true,
            Value::ClassObject(_) | Value::UnknownClassObject(_) => false,
            _ => self.sort(value) != Sort::Simple || self.is_users(self.body.shape(value)),
        };
        let may_start = match (call.proved_effect(), callees) {
            (Some(effect), _) if effect.starts_thread() || effect == Effect::Invoke => true,
            (Some(Effect::Wrap | Effect::Identity | Effect::Inert | Effect::Makes(_) | Effect::Store), _) => false,
            (Some(_), _) => call.arguments.iter().any(has_code),
            (None, Some(callees)) => callees.iter().any(|(callee, summary)| {
                summary.may_start_thread || self.program.functions[*callee].is(FunctionFlags::ASYNC)
            }),
            (None, None) if call.target.is_some() => true,
            (None, None) => {
                let is_new = call.name == crate::name::name!("new") && call.effect.is_some();
                call.arguments.iter().chain(call.receiver.iter().filter(|_| !is_new)).any(has_code)
            }
        };
        if may_start && !std::mem::replace(&mut self.summary.may_start_thread, true) {
            let around = self.body.loops.iter().find(|range| range.contains(&(op.index() as u32)));
            self.facts.first_start = Some(around.map_or(op, |range| OpId::new(range.start as usize)));
        }
    }

    /// Whether a callee sees an operand as one of the user's classes, and so notes its escapes itself.
    fn keeps_class(&self, callee: FunctionId, slot: Slot) -> bool {
        let Slot::Parameter(position) = slot else { return !self.program.class_of(callee).is_library() };
        self.aliases
            .code
            .body(callee)
            .values
            .values()
            .any(|&(value, shape)| value == Value::Parameter(position) && self.is_users(shape))
    }

    fn is_users(&self, shape: Shape) -> bool {
        shape.class().is_some_and(|class| !self.program.classes[class].is_library())
    }

    /// A caller follows a result only if it is always the same operand. Anything else that is returned is lost.
    pub fn confine_results(&mut self) {
        let (function, body) = (&self.program.functions[self.id], self.body);
        let last = OpId::new(body.ops.len().saturating_sub(1));
        let is_followed = body.returned.len() == 1
            && !function.is(FunctionFlags::OVERRIDES | FunctionFlags::VISIBLE)
            && function.first_overriders.is_empty()
            && function.kind == crate::FunctionKind::Method;
        let extends = |name: &str| {
            self.program.classes[function.owner]
                .ancestors
                .iter()
                .any(|&it| self.program.classes[it].qualified.as_str() == name)
        };
        // A library may give what it gets from an override to any thread, unless it keeps one for each.
        let goes_to_library = function.is(FunctionFlags::CALLED_BY_LIBRARY | FunctionFlags::MAY_BE_CALLED_BY_LIBRARY)
            && (!extends("java.lang.ThreadLocal") || extends("java.lang.InheritableThreadLocal"));
        for &returned in &body.returned {
            let objects = self.reached_by(returned);
            self.tracker.published.extend(objects.outermost);
            for value in self.alternatives(returned) {
                if let Some(Slot::Parameter(position)) =
                    Some(self.path(value)).filter(|path| path.is_bare()).and_then(|path| self.slot(path.root))
                {
                    add(&mut self.summary.callbacks, (position, Timing::Kept, Vec::new()));
                }
                if goes_to_library || !self.is_users(function.returns) {
                    self.note_escape(last, value, None);
                }
                if is_followed && self.path(returned).unviewed().holder().is_some() {
                    self.summary.returns = self.field_behind(value);
                } else {
                    self.note_leak(last, value);
                    self.note_self_changing(last, value);
                    if function.kind == crate::FunctionKind::Lambda {
                        self.note_supplied(last, value);
                    }
                }
            }
        }
    }

    /// The value, and everything that it may be a merge of.
    pub fn alternatives(&self, value: ValueId) -> SmallVec<[ValueId; 2]> {
        let mut found: SmallVec<[ValueId; 2]> = SmallVec::from_slice(&[value]);
        let mut seen: SmallVec<[crate::VariableId; 2]> = SmallVec::new();
        let mut next = 0;
        while let Some(&value) = found.get(next) {
            match self.body.value(self.body.unchecked(value)) {
                Value::Merged(variable) if !seen.contains(&variable) => {
                    seen.push(variable);
                    found.extend(self.body.sources(variable));
                }
                _ => {}
            }
            next += 1;
        }
        found
    }

    /// The objects that a value may be, and all that they hold.
    fn reached_by(&mut self, value: ValueId) -> Objects {
        if self.body.shape(value).is_primitive() {
            return Objects::default();
        }
        let mut objects = SmallVec::<[_; 2]>::new();
        for value in self.alternatives(value) {
            let path = self.whole(self.unindexed(self.path(value))).unviewed();
            let may_be_private = match path.root {
                crate::Root::Local(function, made) if function == self.id => self.aliases.is_fresh(function, made),
                _ => !path.is_global(),
            };
            if path.is_bare() && may_be_private {
                objects.push(self.tracker.add(path.root));
            }
        }
        self.tracker.reach(objects)
    }

    /// Other threads may reach the object from now on.
    fn lose(&mut self, op: OpId, value: ValueId) {
        self.lose_object(op, value);
        for value in self.alternatives(value) {
            for &value in self.tracker.captures(self.body, value).iter().chain([&value]) {
                self.note_leak(op, value);
                self.note_self_changing(op, value);
            }
        }
    }

    /// As `lose`, but no container gets a second name.
    fn lose_object(&mut self, op: OpId, value: ValueId) {
        let objects = self.reached_by(value);
        self.let_escape(op, objects);
    }

    /// As `lose`, and its class is not thread-local unless the class that it goes into is.
    fn give_away(&mut self, op: OpId, value: ValueId, into: Option<ClassId>) {
        self.lose(op, value);
        self.alternatives(value).into_iter().for_each(|value| self.note_escape(op, value, into));
    }
}

/// Whether a lambda only uses the fields and contents of what it captures.
fn keeps_captures_to_itself(lambda: &Body) -> bool {
    let is_captured = |&value: &ValueId| {
        matches!(lambda.value(value), Value::Captured(..) | Value::This(_)) && !lambda.shape(value).is_primitive()
    };
    let passes_on = |op: &crate::ir::Op| match &op.kind {
        OpKind::Write { value, .. } => is_captured(value),
        OpKind::Create { captures, .. } => captures.iter().any(is_captured),
        &(OpKind::Call(call) | OpKind::Close { call, .. }) => {
            let call = &lambda.calls[call];
            call.arguments.iter().any(is_captured)
                || (call.receiver.iter().any(is_captured)
                    && call.proved_effect().is_none_or(|it| it.on_contents().is_none()))
        }
        _ => false,
    };
    !lambda.ops.values().any(passes_on)
        && !lambda.returned.iter().chain(lambda.variables.values().flatten()).any(is_captured)
}
