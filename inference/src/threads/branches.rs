//! Branches that a walk can settle: by which thread it is in, or by a constant argument.

use rcc_analysis::BlockId;
use rcc_analysis::ir::{Exit, Value};
use rcc_analysis::models::Effect;

use super::objects::{Identity, ObjectId};
use super::trace::FrameId;
use super::walk::Walk;

impl Walk<'_> {
    /// The operations that a branch leaves to one of many threads: that with a certain number, or a barrier's choice.
    pub fn elected(&mut self, frame: FrameId, exit: &Exit) -> Option<std::ops::Range<u32>> {
        let (body, &Exit::Branch { condition, then, otherwise }) = (self.body(frame), exit) else { return None };
        let (tested, is_positive) = body.tested(condition);
        let is_barrier =
            |it| matches!(body.value(it), Value::Result(call) if body.calls[call].effect == Some(Effect::Rendezvous));
        let compared = match body.value(tested) {
            Value::Offset(number, by) if matches!(body.value(by), Value::Integer(_)) => number,
            _ => tested,
        };
        let number = self.trace.frames[frame].values[rcc_analysis::Id::index(compared)];
        let number = number
            .or_else(|| matches!(body.value(compared), Value::Parameter(_)).then(|| self.object(frame, compared)));
        let is_counter =
            |it: ObjectId| self.trace.objects.owners(it).any(|it| it.is_unique || it.counts_from.is_some());
        let is_own = number.is_some_and(|it| self.is_own_number(frame, it) && is_counter(it));
        let (chosen, rest) = if is_positive == is_barrier(tested) { (then, otherwise) } else { (otherwise, then) };
        let (start, end) = (body.blocks[chosen].ops.start, body.blocks[rest].ops.start);
        let others_return = matches!(body.blocks[rest].exit, Exit::Return(_));
        (is_own || is_barrier(compared))
            .then_some(start..if chosen == otherwise && others_return { u32::MAX } else { end })
    }

    /// The one way that a branch can go, if it tests a constant that the caller has passed.
    pub fn decided(&mut self, frame: FrameId, exit: &Exit) -> Option<BlockId> {
        let &Exit::Branch { condition, then, otherwise } = exit else { return None };
        let (tested, is_positive) = self.body(frame).tested(condition);
        let Value::Parameter(position) = self.body(frame).value(tested) else { return None };
        let argument = *self.trace.frames[frame].arguments.get(usize::from(position))?;
        let Identity::Integer(number) = self.trace.objects[argument].identity else { return None };
        // A number that was read from memory, or worked out, may be stale or only stand for the real one.
        let caller = self.trace.frames[frame].caller?;
        let passed = self.body(caller.frame).call_at(caller.op)?.arguments.get(
            usize::from(position)
                + usize::from(self.trace.frames[caller.frame].thread != self.trace.frames[frame].thread),
        )?;
        let is_literal =
            matches!(self.body(caller.frame).value(*passed), Value::Integer(_) | Value::Null | Value::Parameter(_));
        is_literal.then_some(if (number != 0) == is_positive { then } else { otherwise })
    }
}
