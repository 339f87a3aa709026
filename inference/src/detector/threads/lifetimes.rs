//! What the code around an access believes of another thread. Whoever is about to start a thread, or has just joined
//! one, takes it not to be running, though rcc may have failed to prove that.

use super::{Threads, Way};
use crate::detector::calls::{Graph, NodeId, OriginId, Step, Survey, Timing, What};
use crate::detector::objects::Aliases;
use crate::detector::sets::Set;

/// What a node, or a part of one, may do.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Lifetimes {
    pub starts: Set<OriginId>,
    /// It joins a thread whose handle cannot be traced.
    pub joins: bool,
}

impl Threads {
    pub(super) fn find_lifetimes(&mut self, graph: &Graph, aliases: &Aliases) {
        self.lifetimes = graph.nodes.blank();
        for &node in &graph.finished {
            self.lifetimes[node] = self.of_steps(graph, aliases, graph.nodes[node].events().map(|it| it.1));
        }
    }

    fn of_steps<'a>(&mut self, graph: &Graph, aliases: &Aliases, steps: impl Iterator<Item = &'a Step>) -> Lifetimes {
        let mut all = Lifetimes::default();
        for step in steps {
            match step.what {
                What::Start(origin) => all.starts = self.sets.with(all.starts, origin),
                What::Join(join) => all.joins |= aliases.threads(graph, join.handle).is_empty(),
                What::Calls(ref callees, Timing::Now | Timing::Once | Timing::ForEach) => {
                    for Lifetimes { starts, joins } in callees.iter().map(|&it| self.lifetimes[it]) {
                        all = Lifetimes { starts: self.sets.union(all.starts, starts), joins: all.joins || joins };
                    }
                }
                _ => {}
            }
        }
        all
    }

    /// What a thread starts after a step, and whether it has joined before, within one turn of the nearest loop.
    pub fn around(
        &mut self,
        survey: &Survey,
        graph: &Graph,
        aliases: &Aliases,
        thread: OriginId,
        mut at: (Way, usize),
    ) -> Lifetimes {
        let mut all = Lifetimes::default();
        loop {
            let (way @ (node, _), step) = at;
            let (steps, outline) = (&graph.nodes[node].steps, graph.nodes[node].function.map(|it| survey.outline(it)));
            let is_deferred =
                matches!(steps[step].what, What::Calls(_, timing) if !matches!(timing, Timing::Now | Timing::Once));
            let Some(outline) = outline.filter(|_| !is_deferred) else { return all };
            let is_last = outline.blocks[steps[step].block as usize].in_loop.is_some();
            if self.lifetimes[node] != Lifetimes::default() {
                let Lifetimes { starts, joins } = self.within(graph, aliases, (node, step), is_last);
                all = Lifetimes { starts: self.sets.union(all.starts, starts), joins: all.joins || joins };
            }
            match self.arrival(thread, way).filter(|_| !is_last) {
                Some(caller) => at = caller,
                None => return all,
            }
        }
    }

    /// As `around`, for one node.
    fn within(
        &mut self,
        graph: &Graph,
        aliases: &Aliases,
        at @ (node, step): (NodeId, usize),
        is_in_loop: bool,
    ) -> Lifetimes {
        if let Some(&known) = self.lifetimes_at.get(&at) {
            return known;
        }
        let events = |is_later: bool| {
            graph.nodes[node].events().filter(move |it| it.0 != step && (it.0 > step) == is_later).map(|it| it.1)
        };
        let later = self.of_steps(graph, aliases, events(true)).starts;
        // The threads of a loop's earlier turns are meant to be running.
        let starts = self.sets.filter(later, |it| !is_in_loop || !graph.origins[it].repeats);
        let joins = self.of_steps(graph, aliases, events(false)).joins;
        *self.lifetimes_at.entry(at).or_insert(Lifetimes { starts, joins })
    }
}
