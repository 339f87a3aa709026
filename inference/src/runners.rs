//! In C: which threads run each function, and which it starts. A callback that a library keeps counts as a thread.

use std::collections::BTreeSet;

use rcc_analysis::facts::{Facts, Timing};
use rcc_analysis::ir::Value;
use rcc_analysis::memo::{Grouping, Member, Memos, Pass, Tracked, Whole};
use rcc_analysis::models::Effect;
use rcc_analysis::{Cancelled, FunctionId, Id, Site, Table};

use crate::call_graph::{CallGraph, Edge, Entry, Link};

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
    pub fn join(self, other: Runner) -> Runner {
        match (self, other) {
            (Runner::None, any) | (any, Runner::None) => any,
            _ if self == other => self,
            (Runner::Many, _) | (_, Runner::Many) | (Runner::One(_), Runner::One(_)) => Runner::Many,
            _ => Runner::Unknown,
        }
    }
}

/// A call that names a function to a wrapper of `pthread_create`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Naming(Site);

impl Member for Naming {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.0.function
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Start {
    pub site: Site,
    pub root: FunctionId,
}

impl Member for Start {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.root
    }
}

#[derive(Default, PartialEq, Eq)]
struct Node {
    own: Runner,
    /// Those that run on its own thread.
    callees: Vec<FunctionId>,
    starters: Vec<FunctionId>,
}

#[derive(Default)]
pub struct Runners {
    namings: Grouping<FunctionId, Naming>,
    nodes: Memos<FunctionId, Node>,
    /// By the function that they are in.
    pub starts: Grouping<FunctionId, Start>,
    pub runners: Whole<FunctionId, Runner>,
    /// The threads that each function starts, directly or not. Sorted.
    pub started: Whole<FunctionId, Vec<FunctionId>>,
}

impl Runners {
    pub fn update(&mut self, facts: &Facts, graph: &CallGraph, pass: &mut Pass) -> Result<&Runners, Cancelled> {
        let (Runners { namings, nodes, starts, runners, started }, count) = (&mut *self, facts.functions.len());
        if facts.aliases.code.program.is_native() {
            namings.update(pass, "starts", (count, count), |id| named_routines(facts, id))?;
            starts.update(pass, "starts", (count, count), |root| {
                let sites = start_sites(facts, graph, root, &namings[root]);
                sites.into_iter().map(|site| (site.function, Start { site, root })).collect()
            })?;
            nodes.update(pass, "starts", count, |id| node(facts, graph, id, &starts.lists[id]))?;
            runners.update(pass, "runners", || propagate(nodes))?;
            started.update(pass, "runners", || gather_starts(nodes))?;
        }
        Ok(self)
    }
}

/// Whether the callee is the first function of a thread, perhaps behind a routine that only calls it through a pointer.
pub fn begins_thread(facts: &Facts, graph: &CallGraph, edge: &Edge) -> bool {
    let body = facts.aliases.code.body(edge.caller);
    let is_trampoline = || {
        body.loops.is_empty()
            && body.call_at(edge.site(facts).op).is_some_and(|call| call.effect == Some(Effect::Invoke))
            && matches!(graph.callers(edge.caller), [only] if timing(facts, only) == Some(Timing::Spawned))
    };
    edge.is_deferred(facts) || (!facts.aliases.is_proved() && is_trampoline())
}

fn timing(facts: &Facts, edge: &Edge) -> Option<Timing> {
    if let Link::Handoff(handoff) = edge.link(facts) { Some(handoff.timing) } else { None }
}

fn named_routines(facts: &Facts, function: FunctionId) -> Vec<(FunctionId, Naming)> {
    let Some(body) = facts.aliases.code.bodies[function].filter(|_| !facts.aliases.is_proved()) else {
        return Vec::new();
    };
    let calls = facts.functions[function].calls.iter().filter_map(|it| Some((it.op, body.call_at(it.op)?)));
    let named = calls.flat_map(|(op, call)| {
        call.arguments.iter().filter_map(move |&argument| match (body.value(argument), call.target?) {
            (Value::Function(routine), wrapper) if facts.functions[wrapper].first_start.is_some() => {
                Some((routine, Naming(Site { function, op })))
            }
            _ => None,
        })
    });
    named.collect()
}

/// A wrapper starts all sorts of threads, so its callers say better when each one begins.
fn start_sites(facts: &Facts, graph: &CallGraph, root: FunctionId, namings: &[Naming]) -> Vec<Site> {
    let edges = graph.callers(root).iter().filter(|edge| begins_thread(facts, graph, edge));
    let names_it = |site: &Site| {
        let body = facts.aliases.code.body(site.function);
        body.call_at(site.op)
            .is_some_and(|call| call.arguments.iter().any(|&it| body.value(it) == Value::Function(root)))
    };
    let (mut direct, indirect): (Vec<Site>, Vec<Site>) = edges.map(|edge| edge.site(facts)).partition(names_it);
    match namings {
        [_, ..] if !indirect.is_empty() => direct.extend(namings.iter().map(|it| it.0)),
        _ => direct.extend(indirect),
    }
    direct
}

fn node(facts: &Facts, graph: &CallGraph, id: FunctionId, starts: &[(FunctionId, Start)]) -> Node {
    let by_entry = match graph.entries[id] {
        Some(Entry::Main) => Runner::One(id),
        Some(Entry::Api | Entry::Callback) => Runner::Unknown,
        _ => Runner::None,
    };
    let by_starts = match starts {
        [] => Runner::None,
        _ if graph.callers(id).iter().any(|edge| timing(facts, edge) == Some(Timing::Kept)) => Runner::Unknown,
        [(_, only)] if !is_repeated(facts, graph, only.site) => Runner::One(id),
        _ => Runner::Many,
    };
    let callees = graph.callees(id).iter().filter(|(_, edge)| !begins_thread(facts, graph, edge));
    Node {
        own: by_entry.join(by_starts),
        callees: callees.map(|it| it.0).collect::<BTreeSet<_>>().into_iter().collect(),
        starters: starts.iter().map(|it| it.0).collect(),
    }
}

fn is_in_loop(facts: &Facts, site: Site) -> bool {
    facts.aliases.code.body(site.function).loops.iter().any(|it| it.contains(&(site.op.index() as u32)))
}

/// Whether a thread may be started here while the last one from here still runs.
fn is_repeated(facts: &Facts, graph: &CallGraph, start: Site) -> bool {
    let call = facts.aliases.code.body(start.function).call_at(start.op);
    call.is_some_and(|call| call.effect == Some(Effect::SpawnPool))
        || is_in_loop(facts, start)
        || !runs_once(facts, graph, start.function, 4)
}

/// Whether single calls outside loops lead to it from `main`, or from functions that wait for what they start.
fn runs_once(facts: &Facts, graph: &CallGraph, id: FunctionId, depth: usize) -> bool {
    let mut sites = graph.callers(id).iter().map(|edge| edge.site(facts));
    let is_waited_for = |site: &Site| facts.functions[site.function].joins;
    match graph.callers(id) {
        _ if facts.functions[id].joins => true,
        [] => graph.entries[id] == Some(Entry::Main),
        [only] if depth > 0 => !is_in_loop(facts, only.site(facts)) && runs_once(facts, graph, only.caller, depth - 1),
        _ => sites.all(|site| is_waited_for(&site) && !is_in_loop(facts, site)),
    }
}

fn propagate(nodes: &Tracked<FunctionId, Node>) -> Table<FunctionId, Runner> {
    spread(nodes.values().map(|node| node.own).collect(), |caller| nodes[caller].callees.iter().copied())
}

/// Each function is also run by whatever runs its callers.
pub fn spread<Callees: Iterator<Item = FunctionId>>(
    mut runners: Table<FunctionId, Runner>,
    callees: impl Fn(FunctionId) -> Callees,
) -> Table<FunctionId, Runner> {
    let mut pending: Vec<FunctionId> = runners.ids().filter(|&id| runners[id] != Runner::None).collect();
    while let Some(caller) = pending.pop() {
        for callee in callees(caller) {
            let joined = runners[callee].join(runners[caller]);
            pending.extend((std::mem::replace(&mut runners[callee], joined) != joined).then_some(callee));
        }
    }
    runners
}

fn gather_starts(nodes: &Tracked<FunctionId, Node>) -> Table<FunctionId, Vec<FunctionId>> {
    let mut callers: Table<FunctionId, Vec<FunctionId>> = nodes.values().map(|node| node.starters.clone()).collect();
    for (id, node) in nodes.iter() {
        node.callees.iter().for_each(|&callee| callers[callee].push(id));
    }
    let mut started: Table<FunctionId, Vec<FunctionId>> = nodes.blank();
    for (root, node) in nodes.iter().filter(|(_, node)| !node.starters.is_empty()).take(MAX_ROOTS) {
        let mut pending = node.starters.clone();
        while let Some(function) = pending.pop() {
            if started[function].last() != Some(&root) {
                started[function].push(root);
                pending.extend(&callers[function]);
            }
        }
    }
    started
}
