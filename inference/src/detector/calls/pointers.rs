//! Which functions a pointer may be, wherever it is read.
//!
//! Functions flow through parameters, results and fields. All objects of a struct share the values of a field, and a
//! table is not told from what it holds. The walk asks only where its own terms do not say.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rcc_analyzer::ir::{Body, Value};
use rcc_analyzer::models::Effect;
use rcc_analyzer::{Code, FieldId, FunctionId, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Function(FunctionId),
    Field(FieldId),
    Parameter(FunctionId, u16),
    Returned(FunctionId),
    /// A variable in memory, or the result of a call through a pointer.
    Local(FunctionId, ValueId),
    /// What all the calls through another slot pass, and get back.
    Passed(usize, u16),
    Given(usize),
}

pub type Slots = SmallVec<[Slot; 2]>;

#[derive(Default)]
pub struct Pointers {
    /// The functions whose addresses are taken. A set of them has a bit for each.
    taken: Vec<FunctionId>,
    numbers: FxHashMap<Slot, usize>,
    sets: Vec<FixedBitSet>,
}

#[derive(Default)]
struct Solver {
    pointers: Pointers,
    edges: Vec<SmallVec<[usize; 2]>>,
    /// For each slot that is called through, the functions that those calls have been bound to.
    bound: FxHashMap<usize, FixedBitSet>,
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
}

impl Pointers {
    pub fn new(code: &Code, functions: &[FunctionId]) -> Pointers {
        let mut solver = Solver::default();
        functions.iter().for_each(|&id| solver.read(code, id));
        while let Some(slot) = solver.pending.pop_front() {
            solver.is_pending[slot] = false;
            let set = solver.pointers.sets[slot].clone();
            for edge in 0..solver.edges[slot].len() {
                solver.add(solver.edges[slot][edge], &set);
            }
            let Some(bound) = solver.bound.get_mut(&slot) else { continue };
            let bound = std::mem::replace(bound, set.clone());
            for function in set.difference(&bound) {
                let callee = solver.pointers.taken[function];
                for position in 0..code.program.functions[callee].arity {
                    solver.connect(Slot::Passed(slot, position), Slot::Parameter(callee, position));
                }
                solver.connect(Slot::Returned(callee), Slot::Given(slot));
            }
        }
        solver.pointers
    }

    /// Sorted.
    pub fn targets(&self, slots: &[Slot]) -> Vec<FunctionId> {
        let mut all: Vec<FunctionId> = slots.iter().flat_map(|&it| self.in_slot(it)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether a field ever holds a function.
    pub fn is_in(&self, field: FieldId) -> bool {
        self.in_slot(Slot::Field(field)).next().is_some()
    }

    fn in_slot(&self, slot: Slot) -> impl Iterator<Item = FunctionId> {
        let itself = if let Slot::Function(it) = slot { Some(it) } else { None };
        let members = self.numbers.get(&slot).into_iter().flat_map(|&it| self.sets[it].ones());
        members.map(|it| self.taken[it]).chain(itself)
    }
}

impl Solver {
    fn number(&mut self, slot: Slot) -> usize {
        let Pointers { taken, numbers, sets } = &mut self.pointers;
        *numbers.entry(slot).or_insert_with(|| {
            let (number, mut set) = (sets.len(), FixedBitSet::new());
            if let Slot::Function(function) = slot {
                set.grow_and_insert(taken.len());
                taken.push(function);
                self.pending.push_back(number);
            }
            self.is_pending.push(!set.is_empty());
            self.edges.push(SmallVec::new());
            sets.push(set);
            number
        })
    }

    fn read(&mut self, code: &Code, id: FunctionId) {
        let body = code.body(id);
        for (place, value) in
            body.ops.values().filter_map(|it| it.kind.stored()).filter(|it| may_hold_function(body, it.1))
        {
            slots(body, id, place).into_iter().for_each(|to| self.flow(body, id, value, to));
        }
        body.returned.iter().for_each(|&it| self.flow(body, id, it, Slot::Returned(id)));
        for call in body.calls.values() {
            match (call.target, call.effect, call.receiver, &call.arguments[..]) {
                (Some(target), ..) => self.pass(body, id, &call.arguments, target),
                (_, Some(Effect::Invoke), Some(pointer), _) => {
                    for slot in slots(body, id, pointer) {
                        let slot = self.number(slot);
                        self.bound.entry(slot).or_default();
                        (0..)
                            .zip(&call.arguments)
                            .for_each(|(position, &it)| self.flow(body, id, it, Slot::Passed(slot, position)));
                        if may_hold_function(body, call.result) {
                            self.connect(Slot::Given(slot), Slot::Local(id, call.result));
                        }
                    }
                }
                (_, Some(Effect::Spawn), _, &[routine, data]) if let Value::Function(routine) = body.value(routine) => {
                    self.pass(body, id, &[data], routine)
                }
                _ => {}
            }
        }
    }

    fn pass(&mut self, body: &Body, caller: FunctionId, arguments: &[ValueId], callee: FunctionId) {
        (0..).zip(arguments).for_each(|(position, &it)| self.flow(body, caller, it, Slot::Parameter(callee, position)));
    }

    fn flow(&mut self, body: &Body, function: FunctionId, value: ValueId, to: Slot) {
        if may_hold_function(body, value) {
            slots(body, function, value).into_iter().for_each(|from| self.connect(from, to));
        }
    }

    fn connect(&mut self, from: Slot, to: Slot) {
        let (from, to) = (self.number(from), self.number(to));
        self.edges[from].push(to);
        if !self.is_pending[from] && !self.pointers.sets[from].is_empty() {
            self.add(to, &self.pointers.sets[from].clone());
        }
    }

    fn add(&mut self, slot: usize, functions: &FixedBitSet) {
        if !functions.is_subset(&self.pointers.sets[slot]) {
            self.pointers.sets[slot].union_with(functions);
            self.pending.extend((!std::mem::replace(&mut self.is_pending[slot], true)).then_some(slot));
        }
    }
}

fn may_hold_function(body: &Body, value: ValueId) -> bool {
    matches!(body.value(value), Value::Function(_))
        || matches!(body.shape(value), rcc_analyzer::Shape::Unknown | rcc_analyzer::Shape::Array)
}

/// Where a value is read from.
pub fn slots(body: &Body, function: FunctionId, value: ValueId) -> Slots {
    let (mut pending, mut found): (SmallVec<[ValueId; 4]>, SmallVec<[Slot; 2]>) =
        (SmallVec::from_slice(&[value]), SmallVec::new());
    let mut seen = FxHashSet::default();
    while let Some(value) = pending.pop() {
        match body.value(value) {
            Value::Function(it) => found.push(Slot::Function(it)),
            Value::Field(_, field) => found.push(Slot::Field(field)),
            Value::Parameter(position) => found.push(Slot::Parameter(function, position)),
            Value::Result(call) if let Some(target) = body.calls[call].target => found.push(Slot::Returned(target)),
            Value::New { .. } | Value::Result(_) => found.push(Slot::Local(function, value)),
            Value::Element { array: it, .. } | Value::Indexed { base: it, .. } | Value::Address(it) => pending.push(it),
            Value::Merged(variable) if seen.insert(variable) => {
                pending.extend(body.variables[variable].iter().copied())
            }
            _ => {}
        }
    }
    found
}
