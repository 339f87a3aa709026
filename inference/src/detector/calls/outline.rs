//! The shape of a function's control flow, which is the same in all its nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use rcc_analyzer::ir::{Body, Call, Exit, Value};
use rcc_analyzer::models::dispatch::{self, Dispatch};
use rcc_analyzer::{BlockId, FunctionId, Id};
use smallvec::{SmallVec, smallvec};

type Successors = SmallVec<[BlockId; 2]>;
/// For each block. Most functions have few.
type Few<T> = SmallVec<[T; 16]>;

/// Blocks are known by their positions. Only a loop's edges go backward, and a loop's blocks follow each other.
#[derive(Default)]
pub struct Outline {
    pub blocks: Vec<Block>,

    /// A loop comes before those inside it.
    pub loops: Vec<RangeInclusive<u32>>,
}

pub struct Block {
    pub id: BlockId,
    pub successors: SmallVec<[u32; 2]>,
    /// Where an exception goes.
    pub handler: Option<u32>,
    /// The innermost.
    pub in_loop: Option<usize>,
    pub returns: bool,
    /// The function can go on, but not from here.
    pub aborts: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Returns,
    /// It never returns, but not for a failure.
    Exits,
    Aborts,
}

/// Whether a call ends the thread or the program, and is no failure.
pub fn ends_well(body: &Body, call: &Call) -> bool {
    match dispatch::of(call.name) {
        Some(Dispatch::Exits) => {
            !call.arguments.iter().any(|&it| matches!(body.value(it), Value::Integer(status) if status != 0))
        }
        row => row == Some(Dispatch::EndsThread),
    }
}

impl Outline {
    pub fn new(body: &Body, ending: &dyn Fn(FunctionId) -> Ending, is_main: bool, has_exceptions: bool) -> Outline {
        let calls = |id: BlockId| body.blocks[id].op_ids().filter_map(|op| body.call_at(op));
        let ends = |call: &Call| call.target.is_some_and(|it| ending(it) != Ending::Returns);
        let stops: Few<bool> = body.blocks.ids().map(|id| !has_exceptions && calls(id).any(ends)).collect();
        let successors =
            |id: BlockId| if stops[id.index()] { SmallVec::new() } else { body.blocks[id].exit.successors() };
        // A clean-up is also lowered for the normal way out, so its copy for exceptions only counts if there is none.
        let is_endless = !body.loops.is_empty() && body.blocks.values().any(|it| it.handler.is_some()) && {
            let normal = in_source_order(body, successors);
            !normal.iter().any(|&it| matches!(body.blocks[it].exit, Exit::Return(_)))
        };
        let handler = |id: BlockId| {
            let block = &body.blocks[id];
            let handler = block.handler.filter(|_| block.exit == Exit::Throw || calls(id).next().is_some())?;
            let is_caught =
                || std::iter::successors(Some(handler), |it| body.blocks[it.block].handler).any(|it| it.catches);
            (is_endless || block.exit == Exit::Throw || is_caught()).then_some(handler.block)
        };
        let order = in_source_order(body, |id| {
            let mut all = successors(id);
            handler(id).into_iter().for_each(|it| all.push(it));
            all
        });
        let mut positions: Few<u32> = smallvec![u32::MAX; body.blocks.len()];
        (0..).zip(&order).for_each(|(position, id)| positions[id.index()] = position);
        let block = |&id: &BlockId| Block {
            id,
            successors: successors(id).into_iter().map(|it| positions[it.index()]).collect(),
            handler: handler(id).map(|it| positions[it.index()]),
            in_loop: None,
            returns: matches!(body.blocks[id].exit, Exit::Return(_)) && !stops[id.index()],
            aborts: false,
        };
        let mut outline = Outline { blocks: order.iter().map(block).collect(), loops: Vec::new() };
        outline.find_loops();
        if has_exceptions {
            return outline;
        }
        let last = order[order.len() - 1];
        let can_return = outline.blocks.iter().any(|it| it.returns);
        outline.find_aborts(|id| {
            let exits = || is_main || calls(id).any(|it| dispatch::of(it.name) == Some(Dispatch::Exits));
            // A function that always ends in `exit` is not failing there, whatever the status.
            (id == last && !can_return && exits())
                || calls(id).any(|it| ends_well(body, it) || it.target.is_some_and(|it| ending(it) == Ending::Exits))
        });
        outline
    }

    fn find_loops(&mut self) {
        let edges =
            (0..).zip(&self.blocks).flat_map(|(from, it)| it.successors.iter().map(move |&to| (to, Reverse(from))));
        let mut backward: Vec<(u32, Reverse<u32>)> = edges.filter(|&(to, from)| to <= from.0).collect();
        backward.sort_unstable();
        backward.dedup_by_key(|it| it.0);
        self.loops = backward.into_iter().map(|(head, last)| head..=last.0).collect();
        let (mut open, mut next) = (Vec::new(), 0);
        for (position, block) in (0..).zip(&mut self.blocks) {
            while open.pop_if(|it: &mut usize| *self.loops[*it].end() < position).is_some() {}
            if self.loops.get(next).is_some_and(|it| *it.start() == position) {
                open.push(next);
                next += 1;
            }
            block.in_loop = open.last().copied();
        }
    }

    fn find_aborts(&mut self, ends_well: impl Fn(BlockId) -> bool) {
        for position in (0..self.blocks.len()).rev() {
            let block = &self.blocks[position];
            let goes_on = |&next: &u32| next as usize <= position || !self.blocks[next as usize].aborts;
            let is_end = block.returns || (block.successors.is_empty() && ends_well(block.id));
            self.blocks[position].aborts = !is_end && !block.successors.iter().any(goes_on);
        }
    }

    /// The loops around a block, the outermost first.
    pub fn loops_around(&self, position: u32) -> impl Iterator<Item = usize> {
        let innermost = self.blocks[position as usize].in_loop.map_or(0, |it| it + 1);
        (0..innermost).filter(move |&it| self.loops[it].contains(&position))
    }

    /// Whether one block leads to a later one, other than round a loop.
    pub fn leads_to(&self, from: u32, to: u32) -> bool {
        let mut is_reached = vec![false; (to - from + 1) as usize];
        is_reached[0] = true;
        for position in from..to {
            if is_reached[(position - from) as usize] {
                let later = self.blocks[position as usize].successors.iter().filter(|&&it| position < it && it <= to);
                later.for_each(|&it| is_reached[(it - from) as usize] = true);
            }
        }
        is_reached[(to - from) as usize]
    }

    /// For each block, whether the function can return from it without passing one of these.
    pub fn avoids(&self, is_passed: impl Fn(u32) -> bool) -> Vec<bool> {
        let mut avoids = vec![false; self.blocks.len()];
        for (position, block) in self.blocks.iter().enumerate().rev() {
            let is_latch = |&it: &u32| {
                it as usize <= position && !self.blocks[it as usize].successors.iter().any(|&it| it as usize > position)
            };
            avoids[position] = !is_passed(position as u32)
                && (block.returns || block.successors.iter().any(|it| avoids[*it as usize] || is_latch(it)));
        }
        avoids
    }
}

/// The reachable blocks, each after all that lead to it other than by a jump back.
fn in_source_order(body: &Body, successors: impl Fn(BlockId) -> Successors) -> Few<BlockId> {
    #[derive(Clone, Default)]
    struct Visit {
        is_seen: bool,
        is_open: bool,
        forward: Successors,
        /// The forward edges to it whose sources have yet to be placed.
        waiting: u32,
    }
    let entry = BlockId::new(0);
    let mut visits: Few<Visit> = smallvec![Visit::default(); body.blocks.len()];
    let mut open: Few<_> = smallvec![(entry, successors(entry))];
    (visits[0].is_seen, visits[0].is_open) = (true, true);
    while let Some((from, rest)) = open.last_mut() {
        let (from, Some(to)) = (from.index(), rest.pop()) else {
            visits[open.pop().expect("it was the last").0.index()].is_open = false;
            continue;
        };
        if !visits[to.index()].is_open {
            visits[from].forward.push(to);
            visits[to.index()].waiting += 1;
        }
        if !std::mem::replace(&mut visits[to.index()].is_seen, true) {
            visits[to.index()].is_open = true;
            open.push((to, successors(to)));
        }
    }
    let place = |id: BlockId| Reverse((body.blocks[id].ops.start, body.blocks[id].ops.end, id));
    let (mut ready, mut order) = (BinaryHeap::from([place(entry)]), Few::new());
    while let Some(Reverse((.., id))) = ready.pop() {
        order.push(id);
        for next in std::mem::take(&mut visits[id.index()].forward) {
            visits[next.index()].waiting -= 1;
            if visits[next.index()].waiting == 0 {
                ready.push(place(next));
            }
        }
    }
    order
}
