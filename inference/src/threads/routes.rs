//! Whether control can, or must, pass from one place in a walk to another.

use rcc_analysis::ir::{Body, Exit};
use rcc_analysis::models::Effect;
use rcc_analysis::{BlockId, Id, OpId, Table};
use smallvec::SmallVec;

use super::trace::{Position, Trace};

impl Trace<'_> {
    /// False when the two are in different arms of a branch, as in `if (async) pool.execute(task); else task.run();`.
    pub fn can_follow(&self, first: Position, second: Position) -> bool {
        self.parting(first, second).is_none_or(|(a, b)| {
            let function = self.frames[a.frame].function;
            let work_out = || reaches(self.facts.aliases.code.body(function), a.op, b.op);
            a.op == b.op || *self.routes.borrow_mut().entry((function, a.op, b.op)).or_insert_with(work_out)
        })
    }

    /// The calls that lead to each of two positions, in the innermost frame that they share.
    pub fn parting(&self, mut a: Position, mut b: Position) -> Option<(Position, Position)> {
        // A caller's frame is older than its callee's.
        while a.frame != b.frame {
            let younger = if a.frame > b.frame { &mut a } else { &mut b };
            *younger = self.frames[younger.frame].caller?;
        }
        Some((a, b))
    }
}

fn block_of(body: &Body, op: OpId) -> Option<BlockId> {
    body.blocks.ids().find(|&block| body.blocks[block].ops.contains(&(op.index() as u32)))
}

/// Where control can go from a block, given that the operation `after` has run. If it starts a thread, it succeeded.
fn successors(body: &Body, block: BlockId, after: Option<OpId>) -> SmallVec<[BlockId; 2]> {
    let start = after.and_then(|op| body.call_at(op)).filter(|call| call.effect == Some(Effect::Spawn));
    match body.blocks[block].exit {
        Exit::Branch { condition, then, otherwise }
            if let (tested, is_positive) = body.tested(condition)
                && start.is_some_and(|call| call.result == tested) =>
        {
            [if is_positive { then } else { otherwise }][..].into()
        }
        ref exit => exit.successors(),
    }
}

/// Whether control can pass from one operation to another, exceptions aside.
pub fn reaches(body: &Body, from: OpId, to: OpId) -> bool {
    let (Some(start), Some(goal)) = (block_of(body, from), block_of(body, to)) else { return true };
    let mut seen: Table<BlockId, bool> = body.blocks.blank();
    let mut pending = successors(body, start, Some(from));
    while let Some(block) = pending.pop().filter(|_| !seen[goal]) {
        if !std::mem::replace(&mut seen[block], true) {
            pending.extend(successors(body, block, Some(from)));
        }
    }
    seen[goal] || (start == goal && from < to)
}
