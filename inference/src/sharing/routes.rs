//! Whether control can pass from one operation of a function to another.

use rcc_analyzer::ir::{Body, Exit};
use rcc_analyzer::models::Effect;
use rcc_analyzer::{BlockId, Id, OpId, Table};
use smallvec::SmallVec;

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
