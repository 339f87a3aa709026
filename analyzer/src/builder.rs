//! Builds a body's control-flow graph. Each block is filled once, so operations stay in the order of the source.

use smallvec::SmallVec;

use crate::ir::*;
use crate::{BlockId, NodeId, OpId, Shape, ValueId, VariableId};

pub struct Builder {
    pub body: Body,
    current: BlockId,
    /// The handler of the blocks that are started from now on.
    pub handler: Option<Handler>,
}

impl Builder {
    pub fn new() -> Builder {
        let mut body = Body::default();
        let current = body.blocks.push(Block::default());
        Builder { body, current, handler: None }
    }

    pub fn value(&mut self, value: Value, shape: Shape) -> ValueId {
        self.body.values.push((value, shape))
    }

    pub fn emit(&mut self, kind: OpKind, node: NodeId) {
        self.body.ops.push(Op { kind, node });
        self.body.blocks[self.current].ops.end += 1;
    }

    pub fn last_in_block(&self) -> Option<OpId> {
        self.body.blocks[self.current].op_ids().next_back()
    }

    pub fn variable(&mut self) -> VariableId {
        self.body.variables.push(SmallVec::new())
    }

    pub fn block(&mut self) -> BlockId {
        self.body.blocks.push(Block::default())
    }

    /// Ends the current block, and goes on in `next`.
    pub fn end(&mut self, exit: Exit, next: BlockId) {
        if let Exit::Return(Some(value)) = exit
            && self.body.value(value) != Value::Null
        {
            self.body.returned.push(value);
        }
        self.body.blocks[self.current].exit = exit;
        let start = self.body.ops.len() as u32;
        self.body.blocks[next] = Block { ops: start..start, exit: Exit::Throw, handler: self.handler };
        self.current = next;
    }

    pub fn fall_into(&mut self, next: BlockId) {
        self.end(Exit::Goto(next), next);
    }

    /// Ends the current block with a jump. Whatever follows cannot be reached.
    pub fn leave(&mut self, exit: Exit) {
        let next = self.block();
        self.end(exit, next);
    }

    pub fn set_handler(&mut self, handler: Option<Handler>) {
        self.handler = handler;
        let next = self.block();
        self.fall_into(next);
    }

    pub fn begin_loop(&mut self) -> usize {
        let start = self.body.ops.len() as u32;
        self.body.loops.push(start..start);
        self.body.loops.len() - 1
    }

    pub fn end_loop(&mut self, begun: usize) {
        self.body.loops[begun].end = self.body.ops.len() as u32;
    }

    pub fn finish(mut self) -> Body {
        self.body.blocks[self.current].exit = Exit::Return(None);
        self.body.values.shrink_to_fit();
        self.body.ops.shrink_to_fit();
        self.body.blocks.shrink_to_fit();
        self.body.calls.shrink_to_fit();
        self.body.variables.shrink_to_fit();
        self.body.locals.shrink_to_fit();
        self.body.loops.shrink_to_fit();
        self.body
    }
}
