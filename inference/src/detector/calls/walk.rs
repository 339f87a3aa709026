//! Walks a program from its entries, and each node from its first block to its last.
//!
//! A loop is walked once. Threads and callbacks are walked after the code that starts them, so that they find their
//! arguments filled in.

use std::collections::VecDeque;

use rcc_analyzer::facts::{Facts, LockId, LockKind};
use rcc_analyzer::ir::{Body, Exit, OpKind, Value};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FieldId, FunctionId, Id, OpId, Table, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::idioms::Idioms;
use super::pointers::Slots;
use super::state::{Arguments, Callee, Entrusted, Objects, Outcome, Provisional, Target};
use super::*;
use crate::detector::budgets;
use crate::detector::sets::Set;

type TokenKey = (TermId, LockId, LockKind, Mode, bool, Option<Stripe>);

pub(super) struct Walker<'a> {
    pub survey: &'a Survey<'a>,
    pub facts: &'a Facts<'a>,
    pub program: &'a Program,
    pub graph: Graph,
    pub contexts: FxHashMap<(FunctionId, Arguments), NodeId>,
    pub callees: FxHashMap<FunctionId, Callee>,
    pub outcomes: Table<NodeId, Outcome>,
    pub deferred: VecDeque<(NodeId, FunctionId, Arguments)>,
    /// By where a pointer is read from, and how many arguments it is called with.
    pub targets: FxHashMap<(Slots, usize), std::rc::Rc<[FunctionId]>>,
    /// The nodes that call all of one of those lists.
    pub tables: FxHashMap<(*const FunctionId, Arguments), NodeId>,
    /// Likewise, for the methods that a call on an object may run.
    pub dispatched: FxHashMap<(Box<[Target]>, Arguments, bool), NodeId>,
    /// The objects that no other thread can have yet, each with those that have been stored in it.
    pub fresh: FxHashMap<TermId, SmallVec<[TermId; 1]>>,
    /// When each of the others was published.
    pub published_at: FxHashMap<TermId, u32>,
    /// What places were given while their objects were fresh.
    pub contents: FxHashMap<TermId, TermId>,
    /// For an object that a call has returned, what the callee knew it as.
    pub prototypes: FxHashMap<TermId, TermId>,
    /// The fields that are given a loop's counter.
    pub numbered: FxHashSet<FieldId>,
    pub stored: FxHashSet<Store>,
    pub token_ids: FxHashMap<TokenKey, TokenId>,
    pub other_tokens: FxHashMap<Result<i32, Key>, TokenId>,
    pub objects: Objects,
    pub clock: u32,
    /// Empty lists to use again, so that a node is given one of its exact size.
    spare_steps: Vec<Vec<Step>>,
}

/// What holds on every path to a block.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Region {
    pub marks: Marks,
    pub tokens: Set<TokenId>,
}

/// The node that is being walked.
pub(super) struct Frame<'a> {
    pub node: NodeId,
    pub function: FunctionId,
    pub body: &'a Body,
    pub outline: &'a Outline,
    pub idioms: &'a Idioms,
    pub arguments: Arguments,
    pub values: Table<ValueId, Option<TermId>>,
    pub op: OpId,
    pub block: u32,
    pub region: Region,
    /// None for a block that no live edge has led to.
    pub regions: SmallVec<[Option<Region>; 16]>,
    /// The blocks that the arguments make certain, though a branch leads to them.
    pub certain: Vec<u32>,
    pub steps: Vec<Step>,
    pub dead_edges: Vec<(u32, u32)>,
    pub outcome: Outcome,
    /// The locks that each call has taken.
    pub taken: Vec<(ValueId, TermId, u32)>,
    pub last_locks: Option<(&'a rcc_analyzer::facts::Lockset, Set<TokenId>, Set<TokenId>)>,
    /// For each loop, the first value and the first term that are made inside it, and the clock at its start and end.
    pub loop_starts: Vec<(usize, usize, u32, u32)>,
    pub provisional: Vec<Provisional>,
    /// The objects that it frees, each with the block.
    pub freed: Vec<(TermId, u32)>,
    /// The objects that each call is given, by its step.
    pub passed: SmallVec<[(usize, TermId); 16]>,
    /// Places that it has filled with a new object while holding a lock, each with the block.
    pub lazily_filled: Vec<(TermId, u32)>,
    /// For each block, the first that has an edge to it.
    pub first_sources: SmallVec<[u32; 16]>,
    pub entrusted: Entrusted,
    /// The loop in which it has just joined a thread.
    pub joined_in: Option<usize>,
    pub sets_up: bool,
    /// The threads that run the parallel region that it is in.
    pub team: Option<OriginId>,
    /// The last atomic that it has read, and where.
    pub polled: Option<(ValueId, TermId)>,
}

pub fn walk(survey: &Survey, program: &Program) -> Graph {
    let mut walker = Walker {
        survey,
        facts: survey.facts,
        program,
        graph: Graph::default(),
        objects: Objects::default(),
        contexts: FxHashMap::default(),
        callees: FxHashMap::default(),
        outcomes: Table::default(),
        deferred: VecDeque::new(),
        targets: FxHashMap::default(),
        tables: FxHashMap::default(),
        dispatched: FxHashMap::default(),
        fresh: FxHashMap::default(),
        published_at: FxHashMap::default(),
        contents: FxHashMap::default(),
        prototypes: FxHashMap::default(),
        numbered: FxHashSet::default(),
        stored: FxHashSet::default(),
        token_ids: FxHashMap::default(),
        other_tokens: FxHashMap::default(),
        clock: 0,
        spare_steps: Vec::new(),
    };
    walker.contexts.reserve(4 * program.functions.len());
    walker.callees.reserve(program.functions.len());
    walker.entries();
    walker.graph
}

impl<'a> Walker<'a> {
    pub fn walk_deferred(&mut self) {
        while let Some((node, function, arguments)) = self.deferred.pop_front() {
            self.objects.running = Some((function, arguments.last().map(|it| self.graph.terms[it.0].plain)));
            self.objects.lineage = self.objects.lineages.remove(&node).unwrap_or_default();
            self.walk_node(node, function, arguments);
        }
        self.objects.lineage.clear();
        self.objects.running = None;
    }

    pub fn is_linked(&self, function: FunctionId) -> bool {
        self.program.functions.contains(&function)
    }

    pub fn new_node(&mut self, function: Option<FunctionId>) -> NodeId {
        self.outcomes.push(Outcome::default());
        self.graph.nodes.push(Node { function, ..Node::default() })
    }

    pub fn walk_node(&mut self, node: NodeId, function: FunctionId, arguments: Arguments) {
        if self.survey.progress.is_cancelled() {
            return;
        }
        let (body, (outline, idioms)) = (self.survey.code.body(function), self.survey.shape(function));
        self.note_parameters(function, &arguments);
        let frame = &mut Frame {
            node,
            function,
            body,
            outline,
            idioms,
            arguments,
            values: body.values.blank(),
            op: OpId::new(0),
            block: 0,
            region: Region::default(),
            regions: smallvec![None; outline.blocks.len()],
            certain: Vec::new(),
            steps: self.spare_steps.pop().unwrap_or_default(),
            dead_edges: Vec::new(),
            outcome: Outcome::default(),
            taken: Vec::new(),
            last_locks: None,
            loop_starts: vec![(usize::MAX, usize::MAX, u32::MAX, u32::MAX); outline.loops.len()],
            provisional: Vec::new(),
            freed: Vec::new(),
            passed: SmallVec::new(),
            lazily_filled: Vec::new(),
            first_sources: smallvec![u32::MAX; outline.blocks.len()],
            entrusted: Entrusted::default(),
            joined_in: None,
            sets_up: false,
            team: None,
            polled: None,
        };
        frame.regions[0] = Some(Region::default());
        for position in 0..outline.blocks.len() as u32 {
            self.walk_block(frame, position);
        }
        self.finish_library_calls(frame);
        self.finish_accesses(frame);
        self.mark_fallbacks(frame);
        let finished = &mut self.graph.nodes[node];
        finished.fill(rcc_analyzer::drained(&mut frame.steps));
        self.spare_steps.push(std::mem::take(&mut frame.steps));
        finished.dead_edges = std::mem::take(&mut frame.dead_edges);
        frame.outcome.is_idle = finished.steps.is_empty();
        self.outcomes[node] = std::mem::take(&mut frame.outcome);
        self.graph.finished.push(node);
    }

    fn walk_block(&mut self, frame: &mut Frame<'a>, position: u32) {
        let (outline, body) = (frame.outline, frame.body);
        let shape = &outline.blocks[position as usize];
        if let Some(innermost) = shape.in_loop.filter(|&it| *outline.loops[it].start() == position) {
            frame.loop_starts[innermost] =
                (first_value_of_loop(frame, position), self.graph.terms.len(), self.clock, u32::MAX);
        }
        // What a program does as it crashes, such as to print all its state, is not judged.
        if let Some(region) = frame.regions[position as usize].filter(|_| !shape.aborts) {
            (frame.block, frame.region) = (position, region);
            frame.lazily_filled.retain(|it| it.1 <= frame.first_sources[position as usize]);
            for op in body.blocks[shape.id].op_ids() {
                frame.op = op;
                self.operation(frame, &body.ops[op].kind);
            }
            self.leave_block(frame, region);
            shape.handler.into_iter().for_each(|it| self.arrive(frame, it, region));
        }
        if shape.successors.iter().any(|&it| it <= position) {
            let ended = outline.loops_around(position).filter(|&it| *outline.loops[it].end() == position);
            ended.for_each(|it| frame.loop_starts[it].3 = self.clock);
        }
    }

    fn operation(&mut self, frame: &mut Frame<'a>, kind: &'a OpKind) {
        match *kind {
            OpKind::Read(place) | OpKind::ReadLock(place) => self.read(frame, place, None),
            OpKind::Atomic { place, stored: None, ordering } => self.read(frame, place, Some(ordering)),
            OpKind::Write { place, value } => self.write(frame, place, value, None),
            OpKind::Atomic { place, stored: Some(value), ordering } => self.write(frame, place, value, Some(ordering)),
            OpKind::Create { value, ref captures }
                if matches!(frame.body.value(value), Value::New { .. } | Value::Closure(_)) =>
            {
                self.create(frame, value, captures)
            }
            OpKind::Call(call) | OpKind::Close { call, .. } => self.call(frame, &frame.body.calls[call]),
            OpKind::EnterMonitor(object) => self.enter_monitor(frame, object),
            OpKind::ExitMonitor(object) => {
                let monitor = self.value(frame, object);
                self.release(frame, monitor)
            }
            OpKind::Create { .. } => {}
        }
    }

    fn leave_block(&mut self, frame: &mut Frame<'a>, region: Region) {
        let shape = &frame.outline.blocks[frame.block as usize];
        match (&frame.body.blocks[shape.id].exit, &shape.successors[..]) {
            (&Exit::Return(Some(value)), _) if shape.returns => self.note_result(frame, value),
            (&Exit::Branch { condition, .. }, &[then, otherwise]) => {
                let (tested, is_positive) = frame.body.tested(condition);
                let [if_set, if_zero] = if is_positive { [then, otherwise] } else { [otherwise, then] };
                self.branch(frame, tested, [if_set, if_zero], region);
            }
            (_, successors) => successors.iter().for_each(|&next| self.arrive(frame, next, region)),
        }
    }

    fn branch(&mut self, frame: &mut Frame<'a>, tested: ValueId, [if_set, if_zero]: [u32; 2], region: Region) {
        let (mut set, mut zero, body) = (region, region, frame.body);
        let term = self.value(frame, tested);
        // What the value is compared with, since `x == 3` tests `x - 3`.
        let (compared, constant) = match body.value(tested) {
            Value::Offset(it, by) if let Value::Integer(by) = body.value(by) => (it, -by),
            _ => (tested, 0),
        };
        match self.graph.terms.term(term) {
            known @ (Term::Null | Term::Integer(_)) if if_set != if_zero => {
                let is_zero = matches!(known, Term::Null | Term::Integer(0));
                let [live, dead] = if is_zero { [if_zero, if_set] } else { [if_set, if_zero] };
                frame.dead_edges.push((frame.block, dead));
                frame.certain.push(live);
                return self.arrive(frame, live, region);
            }
            // The number of a task that its like has started is a depth or a size, which others have too.
            Term::Own if self.is_started_by_its_like() => {}
            Term::Own => zero.tokens = self.with_token(region.tokens, Ok(constant)),
            Term::Counter if matches!(body.value(compared), Value::Merged(it) if body.counts_from(it) == Some(constant)) => {
                zero.marks |= Marks::FIRST_TURN
            }
            // If the parent does not go on, the child is the program.
            Term::Forked if constant == 0 && !frame.outline.blocks[if_set as usize].aborts => {
                zero.marks |= Marks::FORKED
            }
            Term::Identity if matches!(body.value(tested), Value::Result(_)) => set.marks |= Marks::GATED,
            Term::Identity => (set.marks, zero.marks) = (set.marks | Marks::GATED, zero.marks | Marks::GATED),
            _ if matches!(body.value(tested), Value::Field(None, it) if self.survey.modes.contains(&it)) => {
                zero.marks |= Marks::GATED
            }
            _ => {}
        }
        if let Some((_, flag)) = frame.polled.filter(|it| {
            it.0 == tested
                && (self.survey.dialect.has_addresses || !frame.is_left_on(tested) || !frame.is_in_loop(if_set))
        }) {
            let channel = Channel::Flag(self.graph.terms.key(flag));
            self.step(frame, What::Wait(channel, Patience::Towards(if_set)));
        }
        self.branch_on_thread(frame, tested, [if_set, if_zero]);
        self.arrive(frame, if_set, set);
        self.arrive(frame, if_zero, zero);
    }

    fn arrive(&mut self, frame: &mut Frame, block: u32, region: Region) {
        if block > frame.block {
            frame.first_sources[block as usize] = frame.block.min(frame.first_sources[block as usize]);
            let known = &mut frame.regions[block as usize];
            *known = Some(known.map_or(region, |it| Region {
                marks: it.marks & region.marks,
                tokens: self.graph.holdings.intersection(it.tokens, region.tokens),
            }));
        }
    }

    /// Adds a step at the current operation, and gives its position.
    pub fn step(&mut self, frame: &mut Frame<'a>, what: What) -> usize {
        let (held, released) = self.locks(frame);
        let held = self.graph.holdings.union(held, frame.region.tokens);
        frame.steps.push(Step {
            op: frame.op,
            block: frame.block,
            is_in_loop: frame.innermost_loop().is_some(),
            held,
            released,
            marks: frame.region.marks,
            team: frame.team,
            what,
        });
        frame.steps.len() - 1
    }
}

impl Frame<'_> {
    pub fn innermost_loop(&self) -> Option<usize> {
        self.outline.blocks[self.block as usize].in_loop
    }

    pub fn is_in_loop(&self, block: u32) -> bool {
        self.innermost_loop().is_some_and(|it| self.outline.loops[it].contains(&block))
    }

    /// Whether this block is the head of a loop, and may leave it on a test of the value.
    pub fn is_left_on(&self, value: ValueId) -> bool {
        let block = &self.outline.blocks[self.block as usize];
        let Some(blocks) = block.in_loop.map(|it| &self.outline.loops[it]) else { return false };
        let leaves = block.successors.iter().any(|it| !blocks.contains(it));
        leaves && *blocks.start() == self.block && self.idioms.tested.contains(&value)
    }

    /// Whether the innermost loop does nothing but wait.
    pub fn is_spinning(&self) -> bool {
        let Some(innermost) = self.innermost_loop() else { return false };
        let blocks =
            self.outline.loops[innermost].clone().map(|it| &self.body.blocks[self.outline.blocks[it as usize].id]);
        let mut ops = blocks.flat_map(|it| it.op_ids()).zip(0..);
        ops.all(|(op, count)| count < budgets::OPERATIONS_IN_SPIN && self.body.ops[op].kind.stored().is_none())
    }
}

/// Values are numbered in the order of the source, and a loop's variables come first in it.
fn first_value_of_loop(frame: &Frame, head: u32) -> usize {
    let before = frame.body.blocks[frame.outline.blocks[head as usize].id].ops.start as usize;
    let last_use = (0..before).next_back().map(|op| match frame.body.ops[OpId::new(op)].kind {
        OpKind::Read(it)
        | OpKind::ReadLock(it)
        | OpKind::Create { value: it, .. }
        | OpKind::EnterMonitor(it)
        | OpKind::ExitMonitor(it) => it,
        OpKind::Write { place, value } => place.max(value),
        OpKind::Atomic { place, stored, .. } => place.max(stored.unwrap_or(place)),
        OpKind::Call(call) | OpKind::Close { call, .. } => frame.body.calls[call].result,
    });
    last_use.map_or(0, |it| it.index() + 1)
}
