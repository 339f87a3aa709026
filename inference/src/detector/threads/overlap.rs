//! Which threads may run at the same time as which.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rcc_analyzer::{Id, Table};

use super::{Situation, Threads};
use crate::detector::calls::{Channel, Graph, Key, OriginId, OriginKind, Token, What};
use crate::detector::order::Order;

#[derive(Default)]
pub struct Overlap {
    /// Those that may be running whenever it does. It is among them if it runs beside itself.
    beside: Table<OriginId, FixedBitSet>,
    /// Itself, and all that it starts, directly or not.
    families: Table<OriginId, FixedBitSet>,
    /// The barriers that it comes to, and the channels that it signals alone or with just one other, who is given.
    pub signals: Table<OriginId, Vec<(Channel, Option<OriginId>)>>,
    /// The locks that an ancestor holds for all of a thread's life, each with that ancestor.
    pub covers: Table<OriginId, Vec<(Key, OriginId)>>,
    /// The locks that it, or an ancestor, is always started under.
    pub gates: Table<OriginId, Vec<Key>>,
}

impl Overlap {
    pub(super) fn new(graph: &mut Graph, order: &mut Order, threads: &mut Threads) -> Overlap {
        let mut this = Overlap {
            beside: graph.origins.blank(),
            gates: graph.origins.blank(),
            families: graph.origins.ids().map(|it| [it.index()].into_iter().collect()).collect(),
            signals: graph.origins.blank(),
            covers: graph.origins.blank(),
        };
        let (mut starts, mut releases): (Vec<(OriginId, Situation)>, _) = (Vec::new(), Vec::new());
        let mut signallers: BTreeMap<Channel, BTreeSet<OriginId>> = BTreeMap::new();
        for node in graph.nodes.ids() {
            for event in 0..graph.nodes[node].events.len() {
                let step = graph.nodes[node].events[event] as usize;
                let made = &graph.nodes[node].steps[step];
                let (started, channels): (_, Vec<Channel>) = match made.what {
                    What::Start(origin) => (Some(origin), Vec::new()),
                    What::Signal(Channel::Gate(key)) if order.channels.contains(&Channel::Gate(key)) => {
                        releases.push((key, node, step));
                        continue;
                    }
                    What::Signal(channel @ (Channel::HandOff(_) | Channel::Flag(_) | Channel::Barrier(_)))
                        if order.channels.contains(&channel) =>
                    {
                        (None, vec![channel])
                    }
                    _ => continue,
                };
                for way in threads.ways(node) {
                    let situation = threads.situation(graph, order, way, step);
                    starts.extend(started.map(|it| (it, situation)));
                    channels
                        .iter()
                        .for_each(|&it| signallers.entry(it).or_default().extend(&threads.sets[situation.threads]));
                }
            }
        }
        // To take a spin lock is not to wait for its last holder.
        for token in graph.tokens.values() {
            if let Token::Lock(lock) = token {
                let key = graph.terms.key(lock.term);
                if signallers.remove(&Channel::Flag(key)).is_some() {
                    signallers.remove(&Channel::HandOff(key));
                }
            }
        }
        for (&channel, threads) in &signallers {
            let is_barrier = matches!(channel, Channel::Barrier(_));
            for &thread in threads.iter().filter(|_| is_barrier || threads.len() <= 2) {
                this.signals[thread].push((channel, threads.iter().copied().find(|&it| it != thread && !is_barrier)));
            }
        }
        let size = |table: &Table<OriginId, FixedBitSet>| table.values().map(|it| it.count_ones(..)).sum::<usize>();
        let mut known = 0;
        while std::mem::replace(&mut known, size(&this.families)) != known {
            for &(child, situation) in starts.iter().rev() {
                let family = this.families[child].clone();
                threads.sets[situation.threads].iter().for_each(|&parent| this.families[parent].union_with(&family));
            }
        }
        for origin in graph.origins.ids().filter(|&it| graph.origins[it].kind == OriginKind::Pool) {
            this.beside[origin] = this.families[origin].clone();
        }
        known = usize::MAX;
        while std::mem::replace(&mut known, size(&this.beside)) != known {
            for &(child, situation) in &starts {
                let (parents, mut all) = (&threads.sets[situation.threads], this.beside[child].clone());
                let earlier = order
                    .running(situation.facts)
                    .filter(|it| (!parents.contains(it) || *it == child) && !graph.origins[child].after.contains(it));
                // Two threads that can each start it may both do so.
                earlier.chain((parents.len() > 1).then_some(child)).for_each(|it| all.union_with(&this.families[it]));
                parents.iter().for_each(|&it| all.union_with(&this.beside[it]));
                this.beside[child] = all;
            }
        }
        let releases: Vec<(Key, Situation)> = releases
            .into_iter()
            .flat_map(|(key, node, step)| {
                threads.ways(node).map(|way| (key, threads.situation(graph, order, way, step))).collect::<Vec<_>>()
            })
            .collect();
        for &(child, situation) in starts.iter().filter(|it| starts.iter().filter(|other| other.0 == it.0).count() == 1)
        {
            let &[parent] = &threads.sets[situation.threads] else { continue };
            for key in graph.locks(situation.held).filter(|it| it.is_sure).map(|it| graph.terms.key(it.term)) {
                if !order.channels.contains(&Channel::Gate(key)) {
                    continue;
                }
                let mut outliving = FixedBitSet::new();
                for (_, at) in releases.iter().filter(|it| it.0 == key && threads.sets.contains(it.1.threads, parent)) {
                    for thread in order.running(at.facts).collect::<Vec<_>>() {
                        // Those that it leaves running are known one by one, and may have been joined.
                        let mut family = this.families[thread].clone();
                        for &root in &graph.origins[thread].roots {
                            let left = order.left_running(root);
                            order
                                .running(left)
                                .filter(|&it| it != thread && it.index() < this.families[thread].len())
                                .for_each(|it| family.remove(it.index()));
                        }
                        outliving.union_with(&family);
                    }
                }
                this.families[child].ones().for_each(|it| this.gates[OriginId::new(it)].push(key));
                this.families[child]
                    .difference(&outliving)
                    .for_each(|it| this.covers[OriginId::new(it)].push((key, parent)));
            }
        }
        this
    }

    /// The threads that one has started and not joined, with all that those start.
    pub fn started(&self, order: &Order, situation: &Situation) -> FixedBitSet {
        let mut all = FixedBitSet::new();
        order.running(situation.facts).for_each(|it| all.union_with(&self.families[it]));
        all
    }

    pub fn descends_from(&self, thread: OriginId, ancestor: OriginId) -> bool {
        self.families[ancestor].contains(thread.index())
    }

    pub fn is_beside(&self, later: OriginId, earlier: OriginId) -> bool {
        self.beside[later].contains(earlier.index())
    }

    pub fn repeats(&self, thread: OriginId) -> bool {
        self.is_beside(thread, thread)
    }
}
