//! Reads the functions callees first, in parallel, with the same result on any number of threads.

use std::sync::OnceLock;

use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::FunctionFacts;
use super::aliases::Aliases;
use super::function;
use super::summary::Summary;
use crate::ir::Call;
use crate::{FileRole, FunctionFlags, FunctionId, Gap, Id, Table};

/// A call that may run more functions than this is treated like a call to unknown code.
const MAX_SUMMARIZED_TARGETS: usize = 4;

#[derive(Default)]
struct Slot {
    /// For a recursive function, the result of a first pass that saw only part of its cycle.
    draft: OnceLock<Box<Summary>>,
    done: OnceLock<(FunctionFacts, Option<Box<Summary>>)>,
}

pub(super) struct Summaries(Table<FunctionId, Slot>);

impl Summaries {
    pub fn is_done(&self, function: FunctionId) -> bool {
        self.0[function].done.get().is_some()
    }

    pub fn get(&self, function: FunctionId) -> Option<&Summary> {
        let slot = &self.0[function];
        slot.done.get().map_or(slot.draft.get(), |(_, summary)| summary.as_ref()).map(|summary| &**summary)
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

pub(super) fn analyze_all(aliases: &Aliases) -> (Table<FunctionId, FunctionFacts>, Vec<Gap>) {
    let code = aliases.code;
    let callees = code.bodies.par_map(|id| {
        let calls = code.bodies[id].into_iter().flat_map(|body| body.calls.values());
        let mut callees: Vec<FunctionId> =
            calls.filter_map(|call| summarized_targets(aliases, call)).flatten().collect();
        callees.sort_unstable();
        callees.dedup();
        callees
    });
    let summaries = Summaries(code.bodies.blank());
    let mut gaps = Vec::new();
    for level in levels(&callees) {
        gaps.par_extend(level.par_iter().flat_map_iter(|component| {
            let is_recursive = component.len() > 1 || callees[component[0]].contains(&component[0]);
            analyze_component(aliases, &summaries, component, is_recursive)
        }));
    }
    (summaries.0.into_iter().map(|slot| slot.done.into_inner().unwrap_or_default().0).collect(), gaps)
}

/// The components of the call graph, grouped so that each calls only into earlier groups and itself.
fn levels(callees: &Table<FunctionId, Vec<FunctionId>>) -> Vec<Vec<SmallVec<[FunctionId; 1]>>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(callees.len(), 0);
    callees.ids().for_each(|_| _ = graph.add_node(()));
    for (caller, callees) in callees.iter() {
        callees
            .iter()
            .for_each(|callee| _ = graph.add_edge(NodeIndex::new(caller.index()), NodeIndex::new(callee.index()), ()));
    }
    let mut heights: Table<FunctionId, usize> = callees.blank();
    let mut levels: Vec<Vec<SmallVec<[FunctionId; 1]>>> = Vec::new();
    // Kosaraju's algorithm does not recurse, and lists callees before their callers.
    for component in petgraph::algo::kosaraju_scc(&graph) {
        let component: SmallVec<[FunctionId; 1]> =
            component.iter().rev().map(|node| FunctionId::new(node.index())).collect();
        let level = component.iter().flat_map(|&it| &callees[it]).map(|&callee| heights[callee]).max().unwrap_or(0);
        component.iter().for_each(|&function| heights[function] = level + 1);
        levels.resize_with(levels.len().max(level + 1), Vec::new);
        levels[level].push(component);
    }
    levels
}

/// A cycle gets two passes however large it is. A function whose locking is still changing then is listed.
/// With proved facts it gets one, in which a call that closes the cycle counts as a call to unknown code.
fn analyze_component(
    aliases: &Aliases,
    summaries: &Summaries,
    component: &[FunctionId],
    is_recursive: bool,
) -> Vec<Gap> {
    let functions = || component.iter().copied().filter(|&function| aliases.code.bodies[function].is_some());
    for function in functions().filter(|_| is_recursive && !aliases.is_proved()) {
        let draft = function::analyze(aliases, summaries, function).1;
        summaries.0[function].draft.get_or_init(|| Box::new(draft));
    }
    let mut gaps = Vec::new();
    for function in functions() {
        let (facts, summary) = function::analyze(aliases, summaries, function);
        let slot = &summaries.0[function];
        let net = |summary: &Summary| (summary.locking.acquires.len(), summary.locking.releases.len());
        if slot.draft.get().is_some_and(|draft| net(draft) != net(&summary)) {
            let reason = "could not tell which locks this recursive function leaves held".to_owned();
            gaps.push(Gap { span: aliases.code.positions.function(function), reason });
        }
        slot.done.get_or_init(|| (facts, (summary != Summary::default()).then(|| Box::new(summary))));
    }
    gaps
}
