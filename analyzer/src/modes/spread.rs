//! Which regions a second thread can reach, and a shortest chain that says why.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::seeds::{Link, Seed, Step};
use super::walk::System;
use super::{Loan, Mode, RegionId};
use crate::{FieldId, FunctionFlags, FunctionId, Span, Table};

/// Which threads run the functions.
pub trait Threads {
    /// Whether two threads may be in these functions.
    fn may_meet(&self, functions: &[FunctionId]) -> bool;
    /// Whether a thread other than `main`'s may be in it.
    fn is_started(&self, function: FunctionId) -> bool;
}

#[derive(Clone, Copy)]
enum Cause {
    Seed(Seed),
    Link(Link),
}

pub struct Spread {
    causes: Table<RegionId, Option<Cause>>,
    /// The regions that are shared other than by being lent something that is.
    is_shared_itself: Table<RegionId, bool>,
    /// Regions that are written `private`, each with how a second thread reaches it.
    breaches: Vec<(RegionId, Cause)>,
    lost: Table<RegionId, Option<Span>>,
}

impl Spread {
    pub(super) fn new(system: &mut System, loans: &[Loan], threads: &dyn Threads) -> Spread {
        let mut links = std::mem::take(&mut system.links);
        let System { regions, levels, linked, functions, .. } = &*system;
        for (id, level) in levels.all.iter() {
            let inner = level.inner.or_else(|| levels.inner(id));
            links.extend(inner.map(|it| Link { from: level.region, to: levels.region(it), step: Step::Inner }));
        }
        links.extend(loans.iter().map(|it| Link { from: it.actual, to: it.formal, step: Step::Argument(it.argument) }));
        links.sort_by_key(|link| link.from);
        links.extend(members_across_casts(&links, &system.recast));
        links.sort_by_key(|link| link.from);

        let lost = system.lost_regions(&links, loans);
        let mut exported: Vec<_> =
            functions.iter().filter(|it| linked.program.functions[*it.0].is(FunctionFlags::PUBLIC)).collect();
        exported.sort_by_key(|it| it.0);
        let parameters = exported.into_iter().flat_map(|(&function, (level, _))| {
            levels.signature(*level).iter().skip(1).map(move |&it| (levels.region(it), Seed::Parameter(function)))
        });
        let has_threads = threads.may_meet(&Vec::from_iter(functions.keys().copied()));
        let mut users: FxHashMap<FieldId, Vec<FunctionId>> = FxHashMap::default();
        for &(_, seed) in &system.seeds {
            if let Seed::Global(function, global, _) = seed {
                users.entry(global).or_default().push(function);
            }
        }
        users.retain(|_, functions| threads.may_meet(functions));
        let mut seeds: Vec<(RegionId, Seed)> = system.seeds.iter().copied().chain(parameters).collect();
        seeds.extend(regions.ids().filter_map(|it| Some((it, Seed::Lost(lost[regions.find(it)]?)))));
        seeds.retain(|&(region, seed)| match seed {
            Seed::Global(function, global, _) => users.contains_key(&global) && threads.is_started(function),
            // Whoever writes `private` on what a library passes has read its manual.
            Seed::Callback(_) | Seed::Parameter(_) | Seed::Untraced(..) | Seed::Lost(_) => {
                has_threads && regions.written(region).is_none()
            }
            _ => true,
        });
        seeds.sort_by_key(|it| rank(it.1));

        let mut spread =
            Spread { causes: regions.blank(), is_shared_itself: regions.blank(), breaches: Vec::new(), lost };
        for stage in seeds.chunk_by(|a, b| rank(a.1) == rank(b.1)) {
            let mut pending: VecDeque<_> = stage.iter().map(|&(region, seed)| (region, Cause::Seed(seed))).collect();
            while let Some((region, cause)) = pending.pop_front() {
                if regions.mode(region) == Some(Mode::Private) {
                    let is_seen = !matches!(stage[0].1, Seed::Lost(_));
                    spread.breaches.extend(is_seen.then(|| (regions.find(region), cause)));
                    continue;
                }
                let is_lent = matches!(cause, Cause::Link(Link { step: Step::Argument(_) | Step::Flow(_), .. }));
                spread.is_shared_itself[regions.find(region)] |= !is_lent;
                if spread.causes[region].is_none() {
                    spread.causes[region] = Some(cause);
                    let own = links[links.partition_point(|it| it.from < region)..].iter();
                    pending.extend(own.take_while(|it| it.from == region).map(|&it| (it.to, Cause::Link(it))));
                }
            }
        }
        spread.breaches.sort_by_key(|it| it.0);
        spread.breaches.dedup_by_key(|it| it.0);
        spread
    }

    pub fn is_shared(&self, region: RegionId) -> bool {
        self.causes[region].is_some()
    }

    /// Whether it may be any memory that outside code has. `root` stands for all that it is joined with, as in the next.
    pub fn is_lost(&self, root: RegionId) -> bool {
        self.lost[root].is_some()
    }

    /// Whether a thread is seen to reach it, or a mode says so.
    pub fn is_known_to_be_shared(&self, region: RegionId) -> bool {
        self.chain(region).is_some_and(|it| !matches!(it.0, Seed::Lost(_)))
    }

    pub fn is_only_lent(&self, root: RegionId) -> bool {
        !self.is_shared_itself[root]
    }

    /// None if it is private.
    pub fn chain(&self, region: RegionId) -> Option<(Seed, Vec<Step>)> {
        Some(self.chain_to(self.causes[region]?))
    }

    pub fn breaches(&self) -> impl Iterator<Item = (RegionId, (Seed, Vec<Step>))> {
        self.breaches.iter().map(|&(region, cause)| (region, self.chain_to(cause)))
    }

    fn chain_to(&self, mut cause: Cause) -> (Seed, Vec<Step>) {
        let mut steps = Vec::new();
        loop {
            match cause {
                Cause::Seed(seed) => return (seed, steps.into_iter().rev().collect()),
                Cause::Link(link) => {
                    steps.push(link.step);
                    cause = self.causes[link.from].expect("it was reached first");
                }
            }
        }
    }
}

/// A cast changes an object's mode, but not what its members point to. So that is shared if the object ever is, even if
/// the members are only used while it is private. `links` are sorted.
fn members_across_casts(links: &[Link], casts: &[[RegionId; 2]]) -> Vec<Link> {
    let mut other_sides: BTreeMap<RegionId, Vec<RegionId>> = BTreeMap::new();
    for (side, other) in casts.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
        other_sides.entry(side).or_default().push(other);
    }
    let mut added = Vec::new();
    for (&from, others) in &other_sides {
        let (mut pending, mut seen) = (others.clone(), FxHashSet::default());
        while let Some(region) = pending.pop() {
            if !seen.insert(region) {
                continue;
            }
            pending.extend(other_sides.get(&region).into_iter().flatten());
            for link in links[links.partition_point(|it| it.from < region)..].iter().take_while(|it| it.from == region)
            {
                match link.step {
                    Step::Flow(_) | Step::Argument(_) => pending.push(link.to),
                    Step::Member(..) => added.push(Link { from, ..*link }),
                    Step::Inner => {}
                }
            }
        }
    }
    added
}

/// A thread explains more than an annotation does.
fn rank(seed: Seed) -> u8 {
    match seed {
        Seed::Thread(_) | Seed::Global(..) => 0,
        Seed::Callback(_) | Seed::Parameter(_) | Seed::Untraced(..) => 1,
        Seed::Written(_) | Seed::Default(_) => 2,
        Seed::Lost(_) => 3,
    }
}
