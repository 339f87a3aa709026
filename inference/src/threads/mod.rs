//! Races between threads that can be seen in the code.
//!
//! A scenario is a `main`, or a class that starts threads or that many threads call. rcc walks through it once,
//! following calls with the objects that they are given, and traces each thread where it is started. Two accesses
//! race if they reach the same object, nothing orders them, and they have no lock in common. A loop is walked once,
//! and a thread that it starts may overlap itself. Order found here is assumed, not proved.

mod calls;
mod confidence;
mod objects;
mod order;
mod pairs;
mod scenario;
mod spawns;
mod trace;
mod values;
mod walk;

use rayon::prelude::*;
use rcc_analysis::facts::Facts;
use rcc_analysis::{Gap, Site};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use self::pairs::{Race, Side};
pub use self::trace::{Subject, ThreadKind};
use crate::call_graph::CallGraph;

#[derive(Default)]
pub struct Threads {
    pub races: FxHashMap<Subject, Vec<Race>>,
    pub gaps: Vec<Gap>,
    /// The scenarios that reach each access.
    sightings: FxHashMap<Site, SmallVec<[Sighting; 1]>>,
    /// Accesses that may be simultaneous and on the same object, whatever locks they hold.
    overlaps: FxHashSet<(Site, Site)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Sighting {
    scenario: usize,
    /// Callers that the scenario does not show may run it too.
    by_unknown_caller: bool,
    /// The scenario shows every thread that runs it.
    is_closed: bool,
}

impl Threads {
    pub fn new(facts: &Facts, graph: &CallGraph) -> Threads {
        let scenarios = scenario::find(facts, graph);
        let outcomes: Vec<_> = scenarios
            .par_iter()
            .enumerate()
            .map(|(number, it)| pairs::judge(&walk::trace(facts, it), graph, number))
            .collect();
        let mut threads = Threads::default();
        for outcome in outcomes {
            outcome.races.into_iter().for_each(|race| threads.races.entry(race.subject).or_default().push(race));
            for (site, sighting) in outcome.sightings {
                let known = threads.sightings.entry(site).or_default();
                match known.last_mut().filter(|last| last.scenario == sighting.scenario) {
                    Some(last) => last.by_unknown_caller |= sighting.by_unknown_caller,
                    None => known.push(sighting),
                }
            }
            threads.overlaps.extend(outcome.overlaps);
            threads.gaps.extend(outcome.gap);
        }
        threads
    }

    /// Whether some scenario shows both accesses, and none shows them at the same time.
    pub fn are_ordered(&self, a: Site, b: Site) -> bool {
        let (Some(first), Some(second)) = (self.sightings.get(&a), self.sightings.get(&b)) else { return false };
        let shows_order = |x: &Sighting, y: &Sighting| {
            x.scenario == y.scenario && ((x.is_closed && y.is_closed) || x.by_unknown_caller != y.by_unknown_caller)
        };
        !self.overlap(a, b) && first.iter().any(|x| second.iter().any(|y| shows_order(x, y)))
    }

    pub fn overlap(&self, a: Site, b: Site) -> bool {
        self.overlaps.contains(&(a.min(b), a.max(b)))
    }

    /// Whether only threads that the code starts itself are seen to make an access.
    pub fn is_only_spawned(&self, site: Site) -> bool {
        self.sightings.get(&site).is_some_and(|sightings| sightings.iter().all(|it| !it.by_unknown_caller))
    }
}
