//! What can be proved of a library call. The tables say what a call is for; here it gets no benefit of the doubt.

use super::accesses::AccessKind;
use super::flow::State;
use super::function::Reader;
use crate::ir::{Call, OpKind, Value};
use crate::models::{Effect, Nature, unmodelled};
use crate::{Id, OpId, Shape, ValueId};

/// Calls that are known only to read an array that they are given.
const READERS: [&str; 20] = [
    "write",
    "print",
    "println",
    "printf",
    "format",
    "append",
    "valueOf",
    "equals",
    "hashCode",
    "toString",
    "deep",
    "new",
    "copyOf",
    "binarySearch",
    "update",
    "put",
    "stream",
    "join",
    "arraycopy",
    "require",
];

impl Reader<'_> {
    /// Whether a callback has run, on this thread, by the time that the locks held now can change.
    pub fn runs_callbacks_now(&self, op: OpId, call: &Call) -> bool {
        let receiver = call.receiver.and_then(|receiver| self.body.shape(receiver).class());
        match call.effect {
            Some(Effect::Pipeline) => self.is_sequential(call) && self.is_consumed_at_once(op, call),
            Some(Effect::Plain) if call.name != crate::name::name!("new") => {
                let is_optional =
                    receiver.is_some_and(|class| self.program.classes[class].name.as_str().starts_with("Optional"));
                let is_stream_end = call.name.as_str() == "forEachOrdered";
                !is_stream_end
                    && (self.body.shape(call.result).is_primitive()
                        || is_optional
                        || unmodelled::starts_with_word(call.name, &["doPrivileged"]))
            }
            effect => effect
                .is_some_and(|effect| effect.on_contents().is_some() || matches!(effect, Effect::WritesArgument(_))),
        }
    }

    fn is_sequential(&self, call: &Call) -> bool {
        let earlier = |call: &&Call| match call.receiver.map(|receiver| self.body.value(receiver)) {
            Some(Value::Result(earlier)) if call.effect == Some(Effect::Pipeline) => Some(&self.body.calls[earlier]),
            _ => None,
        };
        std::iter::successors(Some(call), earlier).last().is_some_and(|source| {
            matches!(source.name.as_str(), "stream" | "of" | "range" | "rangeClosed") && source.effect.is_some()
        })
    }

    fn is_consumed_at_once(&self, op: OpId, call: &Call) -> bool {
        let is_lazy = |value: ValueId| {
            let class = self.body.shape(value).class().map(|class| self.program.classes[class].name.as_str());
            class.is_some_and(|name| name.ends_with("Stream") || name.ends_with("terator"))
        };
        let mut stream = call.result;
        for later in (op.index() + 1..self.body.ops.len()).map(OpId::new).take(64) {
            match self.body.call_at(later) {
                _ if !is_lazy(stream) => break,
                Some(next) if next.receiver == Some(stream) && next.effect == Some(Effect::Pipeline) => {
                    stream = next.result
                }
                None if matches!(self.body.ops[later].kind, OpKind::Read(_) | OpKind::Create { .. }) => {}
                Some(next) if next.effect == Some(Effect::Plain) => {}
                _ => return false,
            }
        }
        !is_lazy(stream)
    }

    /// The uses of containers that a call may make besides those that its effect names.
    pub fn record_possible_uses(&mut self, op: OpId, call: &Call, state: &State) {
        for &argument in &call.arguments {
            let is_array = self.body.shape(argument) == Shape::Array;
            let may_change = match call.effect {
                None | Some(Effect::Invoke | Effect::Makes(Nature::SynchronizedWrapper)) => true,
                Some(Effect::Store | Effect::Identity | Effect::HoldsMonitor) => false,
                Some(_) => {
                    call.name.as_str() == "drainTo" || (is_array && !unmodelled::starts_with_word(call.name, &READERS))
                }
            };
            if may_change {
                self.record_use(op, argument, AccessKind::Write, false, state);
            }
        }
        let Some(receiver) = call.receiver else { return };
        let is_made_here = matches!(self.body.value(receiver), Value::Result(_));
        match call.effect {
            // A stream reads its source when it is consumed.
            Some(Effect::Pipeline) if is_made_here => self.record_streamed(op, receiver, state),
            Some(Effect::Fetch) if !is_made_here && matches!(call.name.as_str(), "next" | "previous") => {
                self.record_contents(op, receiver, AccessKind::Write, Default::default(), state);
            }
            // A shallow copy gives every container in the object a second name.
            Some(Effect::PerThread) if let Value::This(class) = self.body.value(receiver) => {
                let fields =
                    self.program.classes[class].ancestors.iter().flat_map(|&it| &self.program.classes[it].fields);
                self.facts.leaks.extend(
                    fields
                        .filter(|&&it| !self.program.fields[it].is(crate::FieldFlags::STATIC))
                        .map(|&field| (field, op)),
                );
            }
            _ => {}
        }
    }

    fn record_streamed(&mut self, op: OpId, mut stream: ValueId, state: &State) {
        while let Value::Result(call) = self.body.value(stream) {
            match self.body.calls[call] {
                Call { effect: Some(Effect::Pipeline), receiver: Some(earlier), .. } => stream = earlier,
                Call { effect: Some(Effect::Iterate), receiver: Some(source), .. } => {
                    return self.record_use(op, source, AccessKind::Read, true, state);
                }
                _ => return,
            }
        }
    }
}
