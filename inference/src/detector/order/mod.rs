//! Which threads has a function started or joined by each step, and what has it waited for?
//!
//! Each answer is a set of facts that may hold. A node's effect on them is worked out once, for all its callers:
//!
//! ```c
//! pthread_create(&t, 0, work, 0);   // adds Running(work)
//! pthread_join(t, 0);               // removes it
//! ```

mod flow;

use std::collections::BTreeSet;

use rcc_analyzer::{Site, Table};
use smallvec::SmallVec;

use super::budgets;
use super::calls::{Channel, Graph, NodeId, OriginId, Survey, What};
use super::objects::Aliases;
use super::sets::{Set, Sets};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Fact {
    /// The thread has started it, and not joined it.
    Running(OriginId),
    /// The thread has signalled, and has not waited since.
    Given(Channel),
    /// The thread has not waited for it, or has signalled since.
    Unawaited(Channel),
    /// The last barrier that the thread has passed.
    Phase(Option<Site>),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effect {
    pub adds: Set<Fact>,
    pub removes: Set<Fact>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Summary {
    effect: Effect,
    /// The threads that it joins one of. A loop around it joins them all.
    sweeps: Set<Fact>,
    /// Those of which it joins the one that it is given. That is all of them, if its caller starts one in each turn.
    picks: Set<Fact>,
}

pub struct Order {
    pub facts: Sets<Fact>,
    /// What a thread starts with.
    pub at_start: Set<Fact>,
    /// The channels that are both signalled and waited for.
    pub channels: BTreeSet<Channel>,
    /// From a node's entry to each of its steps. Empty if nothing in it has an effect.
    before: Table<NodeId, Vec<Effect>>,
    summaries: Table<NodeId, Summary>,
    running: Set<Fact>,
    given: Set<Fact>,
    unawaited: Set<Fact>,
    phases: Set<Fact>,
}

pub fn find(survey: &Survey, graph: &Graph, aliases: &Aliases) -> Order {
    let (mut signalled, mut waited, mut phases) = (BTreeSet::new(), BTreeSet::new(), vec![Fact::Phase(None)]);
    let mut users: Table<NodeId, SmallVec<[NodeId; 4]>> = graph.nodes.blank();
    for (id, node) in graph.nodes.iter() {
        for (position, step) in node.events() {
            match step.what {
                What::Calls(ref callees, _) => callees.iter().for_each(|&it| users[it].push(id)),
                What::Start(origin) => {
                    graph.origins[origin].roots.iter().for_each(|&it| users[it].push(id));
                    signalled.extend(gates(graph, step.held));
                }
                What::Signal(Channel::Gate(_)) => {}
                What::Signal(channel) => _ = signalled.insert(channel),
                What::Wait(channel, _) => {
                    waited.insert(channel);
                    signalled.extend(matches!(channel, Channel::Once(_)).then_some(channel));
                }
                What::Barrier => phases.push(Fact::Phase(graph.site(id, position))),
                _ => {}
            }
        }
    }
    let channels: BTreeSet<Channel> = &signalled & &waited;
    let hand_offs = || channels.iter().copied().filter(|it| matches!(it, Channel::HandOff(_) | Channel::Flag(_)));
    let mut facts = Sets::default();
    let mut order = Order {
        at_start: facts.of(channels.iter().copied().map(Fact::Unawaited).chain([Fact::Phase(None)])),
        running: facts.of(graph.origins.ids().map(Fact::Running)),
        given: facts.of(hand_offs().map(Fact::Given)),
        unawaited: facts.of(hand_offs().map(Fact::Unawaited)),
        phases: facts.of(phases),
        facts,
        channels,
        before: graph.nodes.blank(),
        summaries: graph.nodes.blank(),
    };
    let mut is_due: Table<NodeId, bool> = graph.nodes.ids().map(|_| true).collect();
    for _ in 0..budgets::ROUNDS {
        for &node in &graph.finished {
            if std::mem::take(&mut is_due[node])
                && let Some((before, summary)) = flow::run(survey, graph, aliases, &mut order, node)
            {
                order.before[node] = before;
                if std::mem::replace(&mut order.summaries[node], summary) != summary {
                    users[node].iter().for_each(|&it| is_due[it] = true);
                }
            }
        }
    }
    order
}

/// The locks that a thread is started under. It cannot take one until its starter has let go.
pub fn gates(graph: &Graph, held: Set<super::calls::TokenId>) -> impl Iterator<Item = Channel> {
    graph.locks(held).map(|it| Channel::Gate(graph.terms.key(it.term)))
}

impl Order {
    /// What may hold before a step, given what may on entry to its node.
    pub fn at(&mut self, node: NodeId, step: usize, on_entry: Set<Fact>) -> Set<Fact> {
        let Some(&Effect { adds, removes }) = self.before[node].get(step) else { return on_entry };
        let kept = self.facts.difference(on_entry, removes);
        self.facts.union(kept, adds)
    }

    /// The threads that may still run when a node returns.
    pub fn left_running(&mut self, node: NodeId) -> Set<Fact> {
        self.only_running(self.summaries[node].effect.adds)
    }

    fn only_running(&mut self, facts: Set<Fact>) -> Set<Fact> {
        self.facts.intersection(facts, self.running)
    }

    pub fn running(&self, facts: Set<Fact>) -> impl Iterator<Item = OriginId> + Clone {
        self.facts[facts].iter().map_while(|it| if let Fact::Running(origin) = it { Some(*origin) } else { None })
    }
}
