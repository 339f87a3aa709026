//! Which executor runs the tasks of a call, and when.

use super::Aliases;
use crate::facts::handoff::Timing;
use crate::facts::lock::{Lock, LockKind};
use crate::ir::{Call, Value};
use crate::models::{Effect, Mode, Nature};
use crate::{FunctionId, ValueId};

impl Aliases<'_> {
    /// Which value of a call is the executor that runs its tasks.
    pub fn executor(&self, function: FunctionId, call: &Call) -> Option<ValueId> {
        let is_executor = |&value: &ValueId| {
            matches!(
                self.nature(function, value),
                Some(Nature::Serial | Nature::Direct | Nature::Loop(_) | Nature::Pool | Nature::Executor)
            )
        };
        match call.effect? {
            Effect::Submit | Effect::SubmitSerial => call.receiver,
            // `ForkJoinTask.invokeAll` is static.
            Effect::RunAll => {
                call.receiver.filter(|&it| !matches!(self.code.body(function).value(it), Value::ClassObject(_)))
            }
            _ => call.arguments.iter().copied().rfind(is_executor),
        }
    }

    /// When a call that starts a thread runs its tasks, and the serial executor that it runs them on.
    pub fn dispatch(&self, function: FunctionId, call: &Call) -> (Timing, Option<Lock>) {
        let executor = self.executor(function, call);
        let serial = || executor.map(|executor| self.lock(function, executor, LockKind::Serial, Mode::Write));
        match (call.effect, executor.and_then(|executor| self.nature(function, executor))) {
            (Some(Effect::Post(event_loop) | Effect::PostAndWait(event_loop)), _)
            | (_, Some(Nature::Loop(event_loop))) => (Timing::Spawned, Some(Lock::event_loop(event_loop))),
            (Some(Effect::SubmitSerial), _) | (_, Some(Nature::Serial)) => (Timing::Spawned, serial()),
            (Some(Effect::Submit), Some(Nature::Direct)) => (Timing::Inline, None),
            _ => (Timing::Spawned, None),
        }
    }
}
