//! The order in which functions are read: callees first, and the same on any number of threads.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::aliases::Aliases;
use crate::ir::Call;
use crate::memo::{Memos, Pass, Tracked};
use crate::models::Effect;
use crate::{Cancelled, FileRole, FunctionFlags, FunctionId, Table};

/// A call that may run more functions than this is treated like a call to unknown code.
const MAX_SUMMARIZED_TARGETS: usize = 4;

pub(super) type Component = SmallVec<[FunctionId; 1]>;

#[derive(Default)]
pub(super) struct Schedule {
    /// The components of the call graph, grouped so that each calls only into earlier groups and itself.
    pub levels: Vec<Vec<Component>>,
    pub cycles: Tracked<FunctionId, Cycle>,
    /// Sorted, and each once.
    callees: Memos<FunctionId, Vec<FunctionId>>,
    /// The level of each function. Empty when the order must be worked out again.
    heights: Table<FunctionId, usize>,
}

/// The callees of a function that lead back to it, sorted, each with whether it is read before the function is.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Cycle {
    callees: Box<[(FunctionId, bool)]>,
    /// Some caller is read before the function is, and so sees only its draft.
    pub is_awaited: bool,
}

impl Cycle {
    pub fn exists(&self) -> bool {
        !self.callees.is_empty()
    }

    pub fn is_earlier(&self, callee: FunctionId) -> bool {
        self.callees.binary_search(&(callee, true)).is_ok()
    }

    pub fn is_later(&self, callee: FunctionId) -> bool {
        self.callees.binary_search(&(callee, false)).is_ok()
    }
}

impl Schedule {
    pub fn update(&mut self, aliases: &Aliases, pass: &mut Pass) -> Result<(), Cancelled> {
        let (heights, count) = (&mut self.heights, aliases.code.bodies.len());
        self.callees.update_and(
            pass,
            "callees",
            count,
            |id| callees(aliases, id),
            |_, callees, replaced| {
                // A call into an earlier level closes no cycle, so it can come and go without changing the order.
                let keeps_order = |(id, old): &(FunctionId, Vec<FunctionId>)| {
                    let is_level = |callee: &&FunctionId| heights[**callee] >= heights[*id];
                    old.iter().filter(is_level).eq(callees[*id].iter().filter(is_level))
                };
                if !heights.is_empty() && !replaced.is_some_and(|it| it.iter().all(keeps_order)) {
                    *heights = Table::default();
                }
            },
        )?;
        if self.heights.is_empty() {
            self.cycles.fill(pass.ledger, count);
            self.order(pass);
            pass.progress.redid("schedule", 1);
        }
        Ok(())
    }

    /// For a single run that has read all functions.
    pub fn release(&mut self, pass: &Pass) {
        self.callees.release(pass);
        (self.levels, self.cycles) = Default::default();
    }

    fn order(&mut self, pass: &Pass) {
        let Schedule { levels, cycles, callees, heights } = self;
        // A function that calls nothing is in no cycle, and half are such.
        let (leaves, callers): (Vec<FunctionId>, Vec<FunctionId>) =
            callees.ids().partition(|&it| callees[it].is_empty());
        let mut graph: DiGraph<FunctionId, ()> = DiGraph::with_capacity(callers.len(), 2 * callers.len());
        let mut nodes: Table<FunctionId, Option<NodeIndex>> = callees.blank();
        callers.iter().for_each(|&it| nodes[it] = Some(graph.add_node(it)));
        let edges = |&caller: &FunctionId| {
            let nodes = &nodes;
            callees[caller].iter().filter_map(move |&it| nodes[caller].zip(nodes[it]))
        };
        callers.iter().flat_map(edges).for_each(|(from, to)| _ = graph.add_edge(from, to, ()));
        (*levels, *heights) = (vec![leaves.iter().map(|&it| [it].into()).collect()], callees.blank());
        // For each function whose component has been met: the component's number, and the function's place in it.
        let mut places: Table<FunctionId, Option<(usize, usize)>> = callees.blank();
        for leaf in leaves {
            places[leaf] = Some((usize::MAX, 0));
            cycles.set(pass.ledger, leaf, Cycle::default());
        }
        // Kosaraju's algorithm does not recurse, and lists callees before their callers.
        for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            let component = in_reading_order(callees, members.iter().map(|&it| graph[it]).collect());
            let outside = component.iter().flat_map(|&it| &callees[it]).filter(|&&callee| places[callee].is_some());
            let level = outside.map(|&callee| heights[callee] + 1).max().unwrap_or(0);
            for (rank, &id) in component.iter().enumerate() {
                (heights[id], places[id]) = (level, Some((number, rank)));
            }
            let later = component.iter().enumerate().flat_map(|(rank, &id)| {
                let places = &places;
                callees[id].iter().filter(move |&&it| places[it].is_some_and(|it| it.0 == number && it.1 >= rank))
            });
            let awaited: FxHashSet<FunctionId> = later.copied().collect();
            for (rank, &id) in component.iter().enumerate() {
                let within =
                    |&it: &FunctionId| places[it].filter(|place| place.0 == number).map(|place| (it, place.1 < rank));
                let callees = callees[id].iter().filter_map(within).collect();
                cycles.set(pass.ledger, id, Cycle { callees, is_awaited: awaited.contains(&id) });
            }
            levels.resize_with(levels.len().max(level + 1), Vec::new);
            levels[level].push(component);
        }
    }
}

/// Callees first, as far as a cycle allows. It depends on nothing but the calls within the component.
fn in_reading_order(callees: &Tracked<FunctionId, Vec<FunctionId>>, members: Component) -> Component {
    let Some(&first) = members.iter().min().filter(|_| members.len() > 1) else { return members };
    let mut unseen: FxHashSet<FunctionId> = members.into_iter().filter(|&it| it != first).collect();
    let (mut path, mut order) = (vec![(first, callees[first].iter())], Component::new());
    while let Some((function, rest)) = path.last_mut() {
        match rest.find(|callee| unseen.remove(callee)) {
            Some(&callee) => path.push((callee, callees[callee].iter())),
            None => {
                order.push(*function);
                path.pop();
            }
        }
    }
    order
}

/// The functions whose summaries describe a call. None if there are too many, or if one cannot be read.
pub(super) fn summarized_targets(
    aliases: &Aliases,
    caller: FunctionId,
    call: &Call,
) -> Option<SmallVec<[FunctionId; 4]>> {
    if let (Some(Effect::Invoke), Some(pointer)) = (call.effect, call.receiver) {
        let targets = aliases.functions(caller, pointer);
        return ((1..=MAX_SUMMARIZED_TARGETS).contains(&targets.len()) && !aliases.is_proved()).then(|| targets.into());
    }
    let (code, program, target) = (aliases.code, aliases.code.program, call.target?);
    // A lambda may stand behind an interface's method too.
    let may_be_lambda = program.functions[target].is(FunctionFlags::ABSTRACT)
        && program.class_of(target).is(crate::ClassFlags::INTERFACE);
    if aliases.is_proved()
        && (may_be_lambda
            || program.class_of(target).is(crate::ClassFlags::COMPILED)
            || (call.is_virtual && program.functions[target].first_overriders.len() > 4 * MAX_SUMMARIZED_TARGETS))
    {
        return None;
    }
    let overriders = if call.is_virtual { &program.functions[target].first_overriders[..] } else { &[] };
    let is_real = |&function: &FunctionId| {
        let is_test_double = function != target && program.class_of(function).role == FileRole::Test;
        !program.functions[function].is(FunctionFlags::ABSTRACT) && !is_test_double
    };
    let candidates = std::iter::once(target).chain(overriders.iter().copied().take(4 * MAX_SUMMARIZED_TARGETS));
    let targets: SmallVec<[FunctionId; 4]> = candidates.filter(is_real).take(MAX_SUMMARIZED_TARGETS + 1).collect();
    let is_readable = targets.iter().all(|&function| code.bodies[function].is_some());
    (is_readable && (1..=MAX_SUMMARIZED_TARGETS).contains(&targets.len())).then_some(targets)
}

fn callees(aliases: &Aliases, id: FunctionId) -> Vec<FunctionId> {
    let calls = aliases.code.bodies[id].into_iter().flat_map(|body| body.calls.values());
    let mut callees: Vec<FunctionId> =
        calls.filter_map(|call| summarized_targets(aliases, id, call)).flatten().collect();
    callees.sort_unstable();
    callees.dedup();
    callees
}
