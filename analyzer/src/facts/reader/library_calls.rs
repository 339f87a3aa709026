//! What can be proved of a call that has no body in sight.
//!
//! An unknown call reads, writes and keeps whatever it is given, and may run any of it later on any thread. Only an
//! exact row of the tables says less.

use super::{Reader, Sort};
use crate::facts::access::{AccessFlags, AccessKind};
use crate::facts::flow::State;
use crate::ir::{Call, OpKind, Value};
use crate::models::{Effect, Mode, Nature};
use crate::name::name;
use crate::{ClassFlags, FieldFlags, Id, OpId, Shape, ValueId};

/// A stream with more operations than this between its stages is taken to run at any time.
const MAX_STREAM_OPS: usize = 64;

impl Reader<'_> {
    /// Whether a callback has run, on this thread, by the time that the locks held now can change.
    pub fn runs_callbacks_now(&self, op: OpId, call: &Call) -> bool {
        match call.proved_effect() {
            Some(Effect::Pipeline | Effect::Consume) => self.is_sequential(call) && self.is_consumed_at_once(op, call),
            Some(Effect::Plain | Effect::WritesArgument(_)) => call.name != name!("new"),
            effect => effect.is_some_and(|effect| effect.on_contents().is_some()),
        }
    }

    /// Whether each stage so far has one use, the next, and the first is a source that is not parallel.
    fn is_sequential<'a>(&'a self, mut call: &'a Call) -> bool {
        loop {
            let Some((stream, Value::Result(earlier))) = call.receiver.map(|it| (it, self.body.value(it))) else {
                return false;
            };
            let is_other_use =
                |it: &Call| it.arguments.contains(&stream) || (it.receiver == Some(stream) && it != call);
            if self.body.calls.values().any(is_other_use) {
                return false;
            }
            call = &self.body.calls[earlier];
            match (call.proved_effect(), call.name.as_str()) {
                (Some(Effect::Iterate | Effect::ViewOfArgument), "stream") => return true,
                (Some(Effect::Pipeline), "of" | "range" | "rangeClosed") => return true,
                (Some(Effect::Pipeline), name) if name != "parallel" => {}
                _ => return false,
            }
        }
    }

    fn is_consumed_at_once<'a>(&'a self, op: OpId, mut stage: &'a Call) -> bool {
        for later in (op.index() + 1..self.body.ops.len()).map(OpId::new).take(MAX_STREAM_OPS) {
            let Some(Effect::Pipeline) = stage.proved_effect().filter(|_| stage.name != name!("parallel")) else {
                break;
            };
            match (self.body.call_at(later), &self.body.ops[later].kind) {
                (Some(next), _) if next.receiver == Some(stage.result) => stage = next,
                (Some(next), _) if next.effect == Some(Effect::Plain) && !next.arguments.contains(&stage.result) => {}
                (None, OpKind::Read(_) | OpKind::Create { .. }) => {}
                _ => return false,
            }
        }
        stage.proved_effect() == Some(Effect::Consume)
    }

    /// Whether it may keep an argument, or return a window onto it. What becomes of a lambda is known from its timing.
    pub fn keeps(&self, call: &Call, position: usize) -> bool {
        let Some(effect) = call.proved_effect() else { return true };
        let argument = call.arguments[position];
        let is_copied = || {
            let is_size = |(at, &it): (usize, &ValueId)| at == position || self.body.shape(it).is_primitive();
            self.sort(argument) == Sort::Container && call.arguments.iter().enumerate().all(is_size)
        };
        match effect {
            _ if matches!(self.body.value(argument), Value::Closure(_)) => false,
            Effect::Plain => call.name == name!("new") && !is_copied(),
            Effect::Makes(Nature::Unsafe) => !is_copied(),
            Effect::Makes(Nature::Immutable) => call.name != name!("copyOf"),
            Effect::Store => !call.name.as_str().ends_with("All"),
            // `getOrDefault` returns its second argument, and `toArray` its only one.
            Effect::Fetch => position > 0,
            Effect::WritesArgument(_) if call.name == name!("toArray") => true,
            Effect::WritesArgument(written) => position != usize::from(written) && call.name != name!("arraycopy"),
            Effect::Inert | Effect::Read | Effect::Write | Effect::Append | Effect::Identity | Effect::HoldsMonitor => {
                false
            }
            _ => true,
        }
    }

    pub fn record_proved_uses(&mut self, op: OpId, call: &Call, state: &State) {
        let effect = call.proved_effect();
        for (position, &argument) in call.arguments.iter().enumerate() {
            // Taking bytes from a buffer moves its position.
            let is_filled = || self.body.shape(argument) == Shape::Array || self.is_a(argument, "Buffer");
            let kind = match effect {
                None | Some(Effect::Invoke | Effect::Makes(Nature::SynchronizedWrapper)) => AccessKind::Write,
                Some(Effect::Inert | Effect::Identity | Effect::HoldsMonitor) => continue,
                Some(Effect::Store) if self.keeps(call, position) => continue,
                Some(Effect::WritesArgument(written)) if position == usize::from(written) => AccessKind::Write,
                Some(Effect::Write | Effect::Parallel) if is_filled() => AccessKind::Write,
                Some(Effect::Append) if self.is_a(argument, "Buffer") => AccessKind::Write,
                // Whoever runs a task or keeps a value is not known to leave it alone.
                Some(effect) if effect.starts_thread() || effect == Effect::Keep => AccessKind::Write,
                Some(_) => AccessKind::Read,
            };
            // An object of an unknown class is listed where it is called, or where a field's is passed on.
            let is_listed =
                self.body.shape(argument) == Shape::Unknown && matches!(self.body.value(argument), Value::Field(..));
            if self.sort(argument) != Sort::Untyped
                || is_listed
                || kind == AccessKind::Read
                || self.is_parameter(argument)
            {
                self.record_proved_use(op, argument, kind, true, state);
            }
        }
        if let Some(receiver) = call.receiver.filter(|_| call.target.is_none() && call.name != name!("new")) {
            self.record_receiver(op, call, receiver, state);
        }
    }

    fn record_receiver(&mut self, op: OpId, call: &Call, receiver: ValueId, state: &State) {
        let is_made_here = matches!(self.body.value(receiver), Value::Result(_));
        let class = self.body.shape(receiver).class().map(|it| &self.program.classes[it]);
        let (mode, iterates) = match call.proved_effect() {
            _ if matches!(self.body.value(receiver), Value::ClassObject(_) | Value::UnknownClassObject(_)) => return,
            Some(Effect::Invoke) if class.is_some_and(|it| it.is(ClassFlags::INTERFACE)) => return,
            // Its class has inherited the method from a library, and with it state that rcc cannot see.
            None if class.is_some_and(|it| !it.is_library() && it.nature.is_none()) => {
                return self.record_untyped(op, receiver, state);
            }
            None | Some(Effect::Invoke) => (Mode::Write, true),
            // An iterator or a stream has a position of its own, which two threads may share.
            Some(Effect::Fetch) if !is_made_here && matches!(call.name.as_str(), "next" | "previous") => {
                return self.record_contents(op, receiver, AccessKind::Write, AccessFlags::empty(), state);
            }
            Some(Effect::Pipeline | Effect::Consume | Effect::Parallel) if !is_made_here => (Mode::Write, true),
            Some(Effect::Pipeline | Effect::Consume | Effect::Parallel) => (Mode::Read, true),
            // A shallow copy gives every container in the object a second name.
            Some(Effect::PerThread) if let Some(class) = class.filter(|it| !it.is_library() && it.nature.is_none()) => {
                let fields = class.ancestors.iter().flat_map(|&it| &self.program.classes[it].fields);
                let copied: Vec<_> = fields.filter(|&&it| !self.program.fields[it].is(FieldFlags::STATIC)).collect();
                copied.iter().for_each(|&&field| self.leak(op, field, false));
                return copied.into_iter().for_each(|&field| {
                    self.record_field(op, self.path(receiver), field, AccessKind::Read, AccessFlags::empty(), state)
                });
            }
            Some(Effect::Plain | Effect::PerThread | Effect::WritesArgument(_)) => (Mode::Read, false),
            Some(effect) => match effect.on_contents() {
                Some(mode) => (mode, effect.iterates(self.path(receiver))),
                None => return,
            },
        };
        let kind = if mode == Mode::Read { AccessKind::Read } else { AccessKind::Write };
        self.record_proved_use(op, receiver, kind, iterates, state);
    }

    fn is_a(&self, value: ValueId, class_name: &str) -> bool {
        let classes = &self.program.classes;
        let ancestors = self.body.shape(value).class().map_or(&[][..], |it| &classes[it].ancestors);
        ancestors.iter().any(|&it| classes[it].name.as_str() == class_name && classes[it].is_library())
    }
}
