//! Follows the paths through one function, and leaves out those that contradict their own tests.
//!
//! ```c
//! if (shared) lock(&m);
//! if (shared) unlock(&m);   // no path takes the first branch and not the second
//! ```

use rcc_analyzer::facts::Facts;
use rcc_analyzer::ir::{Body, Exit, Value};
use rcc_analyzer::{BlockId, FunctionId, Id, OpId, Path, Table, ValueId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::detector::budgets;

/// What a branch asks: whether something differs from a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test(Operand, i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operand {
    Parameter(u16),
    /// A field is taken to keep its value until the function itself writes it.
    Place(Path),
    Value(ValueId),
}

/// The outcomes of the tests that a path has made.
pub type Known = SmallVec<[(Test, bool); 4]>;

/// The parameters that must be true, or false, for control to get somewhere.
pub type Given = SmallVec<[(u16, bool); 2]>;

pub struct Paths<'a> {
    facts: &'a Facts<'a>,
    function: FunctionId,
    body: &'a Body,
    /// The test that ends each block, and whether the first successor is for true.
    tests: Table<BlockId, Option<(Test, bool)>>,
    /// Only the tests that are made twice can contradict themselves.
    repeated: Vec<Test>,
}

/// Each makes it less likely than the one before that a block runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    None,
    Test,
    /// A field or a parameter must be set, or not set, as in code that runs once.
    Flag,
}

/// What to do at an operation.
pub enum Step<S> {
    Go(S),
    Stop,
}

impl<'a> Paths<'a> {
    pub fn new(facts: &'a Facts<'a>, function: FunctionId) -> Paths<'a> {
        let body = facts.aliases.code.body(function);
        let mut paths = Paths { facts, function, body, tests: body.blocks.blank(), repeated: Vec::new() };
        let mut seen = FxHashSet::default();
        for (id, block) in body.blocks.iter() {
            if let Exit::Branch { condition, .. } = block.exit {
                let test = paths.test(condition);
                paths.tests[id] = Some(test);
                paths.repeated.extend((!seen.insert(test.0)).then_some(test.0));
            }
        }
        paths
    }

    fn test(&self, condition: ValueId) -> (Test, bool) {
        let (tested, is_positive) = self.body.tested(condition);
        let (value, number) = match self.body.value(tested) {
            Value::Offset(value, by) if let Value::Integer(number) = self.body.value(by) => (value, number),
            _ => (tested, 0),
        };
        (Test(self.operand(value), number), is_positive)
    }

    fn operand(&self, value: ValueId) -> Operand {
        match self.body.value(value) {
            Value::Parameter(position) => Operand::Parameter(position),
            Value::Field(..) | Value::UnknownField(..) => Operand::Place(self.facts.aliases.path(self.function, value)),
            _ => Operand::Value(value),
        }
    }

    /// Where control can go from a block, with what is known then.
    fn next(&self, from: BlockId, known: &Known) -> SmallVec<[(BlockId, Known); 2]> {
        let block = &self.body.blocks[from];
        let written = block.op_ids().filter_map(|it| self.body.ops[it].kind.stored()).filter(|_| !known.is_empty());
        let written: SmallVec<[Operand; 4]> = written.map(|it| self.operand(it.0)).collect();
        let go = |to: BlockId, outcome: Option<(Test, bool)>| {
            let is_next_turn = self.body.blocks[to].ops.start < block.ops.end;
            let lasts = |test: Test| !is_next_turn || matches!(test.0, Operand::Parameter(_));
            let mut after: Known = known.iter().copied().filter(|it| !written.contains(&it.0.0)).collect();
            if let Some((test, outcome)) = outcome {
                let constant = match test.0 {
                    Operand::Value(it) => truth(self.body.value(it)).filter(|_| test.1 == 0),
                    _ => None,
                };
                if after.contains(&(test, !outcome)) || constant == Some(!outcome) {
                    return None;
                } else if self.repeated.contains(&test) && !after.contains(&(test, outcome)) {
                    after.push((test, outcome));
                }
            }
            after.retain(|it| lasts(it.0));
            Some((to, after))
        };
        match (&block.exit, self.tests[from]) {
            (&Exit::Branch { then, otherwise, .. }, Some((test, is_positive))) => {
                [go(then, Some((test, is_positive))), go(otherwise, Some((test, !is_positive)))]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            (Exit::Throw, _) => block.handler.and_then(|it| go(it.block, None)).into_iter().collect(),
            (exit, _) => exit.successors().into_iter().filter_map(|it| go(it, None)).collect(),
        }
    }

    /// Takes a state along every path from the entry, and gives the states in which blocks leave the function.
    /// `cross` is told of each step from one block to the next. None if there are too many paths.
    pub fn follow<S: Copy + Eq + std::hash::Hash>(
        &self,
        first: S,
        mut visit: impl FnMut(S, OpId) -> Step<S>,
        mut cross: impl FnMut(S, BlockId, BlockId) -> Step<S>,
    ) -> Option<Vec<(BlockId, S)>> {
        let (mut seen, mut exits) = (FxHashSet::default(), Vec::new());
        let mut pending = vec![(BlockId::new(0), first, Known::new())];
        'paths: while let Some(start) = pending.pop() {
            if !seen.insert(start.clone()) {
                continue;
            } else if seen.len() > budgets::PATHS_PER_BLOCK * self.body.blocks.len()
                || start.2.len() > budgets::TESTS_ON_PATH
            {
                return None;
            }
            let (id, mut state, known) = start;
            let block = &self.body.blocks[id];
            for op in block.op_ids() {
                let Step::Go(next) = visit(state, op) else { continue 'paths };
                state = next;
            }
            if matches!(block.exit, Exit::Return(_)) || (block.exit == Exit::Throw && block.handler.is_none()) {
                exits.push((id, state));
            }
            for (to, known) in self.next(id, &known) {
                if let Step::Go(state) = cross(state, id, to) {
                    pending.push((to, state, known));
                }
            }
        }
        Some(exits)
    }

    /// For each block, what its function's parameters must be.
    pub fn conditions(&self) -> Table<BlockId, Given> {
        let mut parameters: SmallVec<[Test; 4]> = SmallVec::new();
        for &(test, _) in self.tests.values().flatten() {
            if matches!(test, Test(Operand::Parameter(_), 0)) && !parameters.contains(&test) {
                parameters.push(test);
            }
        }
        let mut given: Table<BlockId, Given> = self.body.blocks.blank();
        for (test, outcome) in parameters.into_iter().flat_map(|it| [(it, true), (it, false)]) {
            let (Operand::Parameter(position), reached) = (test.0, self.reached_if(test, outcome)) else { continue };
            reached.iter().filter(|it| !it.1).for_each(|(block, _)| given[block].push((position, !outcome)));
        }
        given
    }

    /// How the tests before a block decide whether control gets there.
    pub fn guard_of(&self, block: BlockId) -> Guard {
        let asks_state = |test: &Test| test.1 == 0 && !matches!(test.0, Operand::Value(_));
        let decides = |test: Test| [true, false].into_iter().any(|it| !self.reached_if(test, it)[block]);
        let tests = || {
            self.tests
                .iter()
                .filter(|it| self.body.blocks[it.0].ops.end <= self.body.blocks[block].ops.start)
                .filter_map(|it| Some(it.1.as_ref()?.0))
        };
        match () {
            _ if tests().filter(asks_state).any(decides) => Guard::Flag,
            _ if tests().any(decides) => Guard::Test,
            _ => Guard::None,
        }
    }

    fn reached_if(&self, assumed: Test, outcome: bool) -> Table<BlockId, bool> {
        let (mut reached, mut pending): (Table<BlockId, bool>, _) = (self.body.blocks.blank(), vec![BlockId::new(0)]);
        while let Some(id) = pending.pop() {
            let block = &self.body.blocks[id];
            if std::mem::replace(&mut reached[id], true) {
                continue;
            }
            match (&block.exit, self.tests[id]) {
                (&Exit::Branch { then, otherwise, .. }, Some((test, is_positive))) if test == assumed => {
                    pending.push(if is_positive == outcome { then } else { otherwise })
                }
                (exit, _) => pending.extend(exit.successors()),
            }
            pending.extend(block.handler.map(|it| it.block));
        }
        reached
    }
}

/// Of a literal.
pub fn truth(value: Value) -> Option<bool> {
    match value {
        Value::Null => Some(false),
        Value::Integer(number) => Some(number != 0),
        _ => None,
    }
}
