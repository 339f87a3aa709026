//! When a callback runs: before the call that receives it returns, on another thread, or at some unknown time.

use super::{Callees, Reader, Use};
use crate::facts::flow::State;
use crate::facts::handoff::{Callable, Handoff, Timing};
use crate::facts::lock::{Lock, LockKind};
use crate::facts::lockset::add;
use crate::facts::sharing::Operand;
use crate::facts::summary::Slot;
use crate::ir::{Call, OpKind, Value};
use crate::models::{Effect, Mode, Nature, unmodelled};
use crate::{FunctionFlags, FunctionId, OpId, Root, ValueId};

const MAX_USES_PER_SUMMARY: usize = 12;

impl Reader<'_> {
    pub fn plan_callbacks(&mut self, op: OpId, callees: &Callees) {
        match self.body.ops[op].kind {
            OpKind::Write { place, value } => {
                let is_followed = matches!(self.body.value(place), Value::Field(_, field) if self.aliases.origins[field].callable.is_some());
                if !is_followed {
                    self.hand(op, value, Timing::Kept, &[]);
                }
            }
            OpKind::Call(call) => self.plan_call_callbacks(op, &self.body.calls[call], callees),
            _ => {}
        }
    }

    fn plan_call_callbacks(&mut self, op: OpId, call: &Call, callees: &Callees) {
        let is_abstract = call.target.is_some_and(|target| self.program.functions[target].is(FunctionFlags::ABSTRACT));
        let is_unmodelled = call.target.is_none() && call.effect.is_none() && call.name != crate::name::name!("new");
        // A library class calls the hooks that an anonymous subclass overrides, such as `removeEldestEntry`.
        let has_hooks = |&receiver: &ValueId| {
            let held = self.path(receiver).holder().and_then(|(_, field)| self.aliases.origins[field].callable);
            call.effect.is_some_and(|it| it.on_contents().is_some())
                && matches!(held, Some(Callable::Object(class)) if self.program.classes[class].is(crate::ClassFlags::ANONYMOUS))
        };
        if let Some(receiver) = call
            .receiver
            .filter(|it| is_abstract || is_unmodelled || call.effect == Some(Effect::Invoke) || has_hooks(it))
        {
            self.hand(op, receiver, Timing::Inline, &[]);
        }
        if call.target.is_some_and(|target| self.program.functions[target].is(FunctionFlags::ASYNC)) {
            self.facts.starts_thread = true;
        }
        let (timing, serial) = match (self.aliases.effect(call), callees) {
            (Some(effect), _) if effect.starts_thread() => self.aliases.dispatch(self.id, call),
            (Some(Effect::Keep | Effect::Wrap | Effect::Store | Effect::AtomicSet | Effect::AtomicSwap), _) => {
                (Timing::Kept, None)
            }
            (Some(Effect::Inert | Effect::Identity | Effect::Acquire(_) | Effect::TryAcquire(_)), _) => return,
            (Some(Effect::Guarded), _) => {
                let lock = call
                    .arguments
                    .first()
                    .map(|&lock| self.aliases.lock(self.id, lock, LockKind::Explicit, Mode::Write));
                return call.receiver.into_iter().for_each(|guard| self.hand(op, guard, Timing::Kept, lock.as_slice()));
            }
            (Some(_), _) if self.aliases.is_proved() && !self.runs_callbacks_now(op, call) => (Timing::Kept, None),
            (Some(_), _) => (Timing::Inline, None),
            (None, Some(callees)) => {
                return callees
                    .iter()
                    .for_each(|&(callee, summary)| self.apply_callbacks(op, call, callee, &summary.callbacks));
            }
            (None, None) if self.aliases.is_proved() || unmodelled::defers_callback(call.name) => (Timing::Kept, None),
            (None, None) => (Timing::ProbablyInline, None),
        };
        self.facts.starts_thread |= timing == Timing::Spawned;
        let task = call.receiver.filter(|_| call.effect == Some(Effect::Start));
        task.iter().chain(&call.arguments).for_each(|&value| self.hand(op, value, timing, serial.as_slice()));
    }

    fn apply_callbacks(&mut self, op: OpId, call: &Call, callee: FunctionId, callbacks: &[(u16, Timing, Vec<Lock>)]) {
        for (position, timing, locks) in callbacks {
            if let Some(value) = Slot::Parameter(*position).value(call) {
                let locks: Vec<Lock> = locks.iter().map(|&lock| self.translate_lock(lock, callee, call)).collect();
                self.facts.starts_thread |= *timing == Timing::Spawned && self.callable(value, *timing).is_some();
                self.hand(op, value, *timing, &locks);
            }
        }
    }

    fn callable(&self, value: ValueId, timing: Timing) -> Option<Callable> {
        let path = self.path(value);
        let is_task = matches!(timing, Timing::Spawned | Timing::Kept);
        match (path.root, path.holder()) {
            (Root::Local(function, value), _) if path.is_bare() => {
                Callable::made_by(self.aliases.code, function, value)
            }
            (Root::This(class), _) if path.is_bare() && is_task => Some(Callable::Object(class)),
            (_, Some((_, field))) => self.aliases.origins[field].callable,
            _ => None,
        }
    }

    pub fn hand(&mut self, op: OpId, value: ValueId, timing: Timing, locks: &[Lock]) {
        let shape = self.body.shape(value);
        let is_data = shape.is_primitive()
            || shape.class().is_some_and(|class| self.program.classes[class].nature == Some(Nature::Immutable));
        if is_data || matches!(self.body.value(value), Value::Null | Value::Constant) {
            return;
        }
        // A closure runs the callbacks that it captures no sooner than it runs itself.
        let mut values = vec![value];
        if let Value::Merged(variable) = self.body.value(value) {
            values.extend(self.body.sources(variable).take(8));
        }
        let captures = values.iter().flat_map(|&value| self.tracker.captures(self.body, value)).copied();
        let is_callback = |&value: &ValueId| matches!(self.body.value(value), Value::Parameter(_) | Value::Closure(_));
        values.extend(captures.filter(is_callback).collect::<Vec<_>>());
        self.uses.extend(values.into_iter().map(|value| Use { op, value, timing, locks: locks.to_vec() }));
    }

    pub fn record_callbacks(&mut self, op: OpId, state: &State) {
        for position in self.uses.partition_point(|it| it.op < op)..self.uses.partition_point(|it| it.op <= op) {
            let Use { value, timing, ref locks, .. } = self.uses[position];
            let path = self.path(value);
            if let Some(callable) = self.callable(value, timing) {
                let captured = self.tracker.captures(self.body, value).iter().map(|&captured| self.path(captured));
                let captures = captured.map(|path| Operand { path, sharing: self.sharing(path, state) }).collect();
                let is_new = path.is_bare() && matches!(path.root, Root::Local(..));
                self.facts.handoffs.push(Handoff { op, callable, is_new, timing, locks: locks.clone(), captures });
            } else if let Some(Slot::Parameter(position)) = self.slot(path.root).filter(|_| path.is_bare()) {
                let around = state.locks.locks().filter(|_| matches!(timing, Timing::Inline | Timing::ProbablyInline));
                let locks = around.chain(locks).take(4).copied().collect();
                let is_listed = self.summary.callbacks.len() < MAX_USES_PER_SUMMARY;
                add(
                    &mut self.summary.callbacks,
                    if is_listed { (position, timing, locks) } else { (position, Timing::Kept, Vec::new()) },
                );
            }
        }
    }
}
