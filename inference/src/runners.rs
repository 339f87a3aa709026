//! In C: which threads run each function, and which it starts. A callback that a library keeps counts as a thread.

use std::collections::BTreeSet;

use rcc_analysis::facts::{Facts, Timing};
use rcc_analysis::memo::{Memos, Pass, Tracked, Whole};
use rcc_analysis::models::Effect;
use rcc_analysis::{Cancelled, FunctionId, Id, Table};

use crate::call_graph::{CallGraph, Entry, Link};

/// Further threads and callbacks are treated like those that code outside the tree starts.
const MAX_ROOTS: usize = 512;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runner {
    /// Nothing in sight runs it.
    #[default]
    None,
    /// The one thread that starts in this function.
    One(FunctionId),
    /// Several threads that the code starts, or `main` and one of those.
    Many,
    /// A library or other outside code, on threads that cannot be told.
    Unknown,
}

impl Runner {
    fn join(self, other: Runner) -> Runner {
        match (self, other) {
            (Runner::None, any) | (any, Runner::None) => any,
            _ if self == other => self,
            (Runner::Many, _) | (_, Runner::Many) | (Runner::One(_), Runner::One(_)) => Runner::Many,
            _ => Runner::Unknown,
        }
    }
}

#[derive(Default, PartialEq, Eq)]
struct Node {
    own: Runner,
    /// Those that run on its own thread.
    callees: Vec<FunctionId>,
    /// Those that it hands to another thread or to a library.
    started: Vec<FunctionId>,
}

#[derive(Default)]
pub struct Runners {
    nodes: Memos<FunctionId, Node>,
    pub runners: Whole<FunctionId, Runner>,
    /// The threads that each function starts, directly or not. Sorted.
    pub started: Whole<FunctionId, Vec<FunctionId>>,
}

impl Runners {
    pub fn update(&mut self, facts: &Facts, graph: &CallGraph, pass: &mut Pass) -> Result<&Runners, Cancelled> {
        if facts.aliases.code.program.is_native() {
            self.nodes.update(pass, "starts", facts.functions.len(), |id| node(facts, graph, id))?;
            self.runners.update(pass, "runners", || propagate(&self.nodes))?;
            self.started.update(pass, "runners", || gather_starts(&self.nodes))?;
        }
        Ok(self)
    }
}

fn node(facts: &Facts, graph: &CallGraph, id: FunctionId) -> Node {
    let mut own = match graph.entries[id] {
        Some(Entry::Main) => Runner::One(id),
        Some(Entry::Api | Entry::Callback) => Runner::Unknown,
        _ => Runner::None,
    };
    let mut is_started = false;
    for edge in graph.callers(id) {
        let Link::Handoff(handoff) = edge.link(facts) else { continue };
        let body = facts.aliases.code.body(edge.caller);
        let is_repeated = body.loops.iter().any(|range| range.contains(&(handoff.op.index() as u32)))
            || body.call_at(handoff.op).is_some_and(|call| call.effect == Some(Effect::SpawnPool))
            || !runs_once(facts, graph, edge.caller, 4);
        own = own.join(match handoff.timing {
            Timing::Spawned if std::mem::replace(&mut is_started, true) || is_repeated => Runner::Many,
            Timing::Spawned => Runner::One(id),
            Timing::Kept => Runner::Unknown,
            _ => Runner::None,
        });
    }
    let sorted = |later: bool| {
        let callees = graph.callees(id).iter().filter(|(_, edge)| edge.is_deferred(facts) == later);
        callees.map(|it| it.0).collect::<BTreeSet<_>>().into_iter().collect()
    };
    Node { own, callees: sorted(false), started: sorted(true) }
}

/// Whether a chain of single calls outside loops leads to it from `main`.
fn runs_once(facts: &Facts, graph: &CallGraph, id: FunctionId, depth: usize) -> bool {
    match graph.callers(id) {
        [] => graph.entries[id] == Some(Entry::Main),
        [only] => {
            let site = only.site(facts);
            let is_in_loop =
                facts.aliases.code.body(site.function).loops.iter().any(|it| it.contains(&(site.op.index() as u32)));
            depth > 0 && !is_in_loop && runs_once(facts, graph, site.function, depth - 1)
        }
        _ => false,
    }
}

fn propagate(nodes: &Tracked<FunctionId, Node>) -> Table<FunctionId, Runner> {
    let mut runners: Table<FunctionId, Runner> = nodes.values().map(|node| node.own).collect();
    let mut pending: Vec<FunctionId> = runners.ids().filter(|&id| runners[id] != Runner::None).collect();
    while let Some(caller) = pending.pop() {
        for &callee in &nodes[caller].callees {
            let joined = runners[callee].join(runners[caller]);
            pending.extend((std::mem::replace(&mut runners[callee], joined) != joined).then_some(callee));
        }
    }
    runners
}

fn gather_starts(nodes: &Tracked<FunctionId, Node>) -> Table<FunctionId, Vec<FunctionId>> {
    let mut callers: Table<FunctionId, Vec<FunctionId>> = nodes.blank();
    let mut starters: std::collections::BTreeMap<FunctionId, Vec<FunctionId>> = Default::default();
    for (id, node) in nodes.iter() {
        node.callees.iter().chain(&node.started).for_each(|&callee| callers[callee].push(id));
        node.started.iter().for_each(|&root| starters.entry(root).or_default().push(id));
    }
    let mut started: Table<FunctionId, Vec<FunctionId>> = nodes.blank();
    for (root, mut pending) in starters.into_iter().take(MAX_ROOTS) {
        while let Some(function) = pending.pop() {
            if started[function].last() != Some(&root) {
                started[function].push(root);
                pending.extend(&callers[function]);
            }
        }
    }
    started
}
