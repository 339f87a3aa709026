//! The order in which functions are read: callees first, and the same on any number of threads.

use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

use super::aliases::Aliases;
use crate::ir::Call;
use crate::memo::{Pass, Tracked, Whole};
use crate::{Cancelled, FileRole, FunctionFlags, FunctionId, Id, Table};

/// A call that may run more functions than this is treated like a call to unknown code.
const MAX_SUMMARIZED_TARGETS: usize = 4;

type Component = SmallVec<[FunctionId; 1]>;

#[derive(Default)]
pub(super) struct Schedule {
    /// The components of the call graph, grouped so that each calls only into earlier groups and itself.
    pub levels: Vec<Vec<Component>>,
    pub cycles: Whole<FunctionId, Cycle>,
}

/// The callees of a function that lead back to it, sorted, each with whether it is read before the function is.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Cycle(Box<[(FunctionId, bool)]>);

impl Cycle {
    pub fn exists(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn is_earlier(&self, callee: FunctionId) -> bool {
        self.0.binary_search(&(callee, true)).is_ok()
    }

    pub fn is_later(&self, callee: FunctionId) -> bool {
        self.0.binary_search(&(callee, false)).is_ok()
    }
}

impl Schedule {
    pub fn update(&mut self, callees: &Tracked<FunctionId, Vec<FunctionId>>, pass: &mut Pass) -> Result<(), Cancelled> {
        self.cycles.update(pass, "schedule", || {
            self.levels = levels(callees);
            let mut cycles: Table<FunctionId, Cycle> = callees.blank();
            let mut places: Table<FunctionId, Option<(FunctionId, usize)>> = callees.blank();
            for component in self.levels.iter().flatten() {
                component.iter().enumerate().for_each(|(rank, &id)| places[id] = Some((component[0], rank)));
                for (rank, &id) in component.iter().enumerate() {
                    let within = |&callee: &FunctionId| {
                        places[callee].filter(|place| place.0 == component[0]).map(|place| (callee, place.1 < rank))
                    };
                    cycles[id] = Cycle(callees[id].iter().filter_map(within).collect());
                }
            }
            cycles
        })
    }
}

/// The functions whose summaries describe a call. None if there are too many, or if one cannot be read.
pub(super) fn summarized_targets(aliases: &Aliases, call: &Call) -> Option<SmallVec<[FunctionId; 4]>> {
    let (code, program, target) = (aliases.code, aliases.code.program, call.target?);
    // A lambda may stand behind an interface's method too.
    let may_be_lambda = program.functions[target].is(FunctionFlags::ABSTRACT)
        && program.class_of(target).is(crate::ClassFlags::INTERFACE);
    if aliases.is_proved()
        && (may_be_lambda
            || program.class_of(target).is(crate::ClassFlags::COMPILED)
            || (call.is_virtual && program.functions[target].overriders.len() > 4 * MAX_SUMMARIZED_TARGETS))
    {
        return None;
    }
    let overriders = if call.is_virtual { &program.functions[target].overriders[..] } else { &[] };
    let is_real = |&function: &FunctionId| {
        let is_test_double = function != target && program.class_of(function).role == FileRole::Test;
        !program.functions[function].is(FunctionFlags::ABSTRACT) && !is_test_double
    };
    let candidates = std::iter::once(target).chain(overriders.iter().copied().take(4 * MAX_SUMMARIZED_TARGETS));
    let targets: SmallVec<[FunctionId; 4]> = candidates.filter(is_real).take(MAX_SUMMARIZED_TARGETS + 1).collect();
    let is_readable = targets.iter().all(|&function| code.bodies[function].is_some());
    (is_readable && (1..=MAX_SUMMARIZED_TARGETS).contains(&targets.len())).then_some(targets)
}

/// Sorted, and each once.
pub(super) fn callees(aliases: &Aliases, id: FunctionId) -> Vec<FunctionId> {
    let calls = aliases.code.bodies[id].into_iter().flat_map(|body| body.calls.values());
    let mut callees: Vec<FunctionId> = calls.filter_map(|call| summarized_targets(aliases, call)).flatten().collect();
    callees.sort_unstable();
    callees.dedup();
    callees
}

fn levels(callees: &Tracked<FunctionId, Vec<FunctionId>>) -> Vec<Vec<Component>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(callees.len(), 0);
    callees.ids().for_each(|_| _ = graph.add_node(()));
    for (caller, callees) in callees.iter() {
        callees
            .iter()
            .for_each(|callee| _ = graph.add_edge(NodeIndex::new(caller.index()), NodeIndex::new(callee.index()), ()));
    }
    let mut heights: Table<FunctionId, usize> = callees.blank();
    let mut levels: Vec<Vec<Component>> = Vec::new();
    // Kosaraju's algorithm does not recurse, and lists callees before their callers.
    for component in petgraph::algo::kosaraju_scc(&graph) {
        let component: Component = component.iter().rev().map(|node| FunctionId::new(node.index())).collect();
        let level = component.iter().flat_map(|&it| &callees[it]).map(|&callee| heights[callee]).max().unwrap_or(0);
        component.iter().for_each(|&function| heights[function] = level + 1);
        levels.resize_with(levels.len().max(level + 1), Vec::new);
        levels[level].push(component);
    }
    levels
}
