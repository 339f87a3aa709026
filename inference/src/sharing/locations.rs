//! The modes of shared memory that has none written. A location is a member, a global, or the rest of a region.
//!
//! One verdict covers all the accesses to a location, since an unchecked access leaves nothing for a checked one to
//! collide with.

use petgraph::unionfind::UnionFind;
use rcc_analyzer::facts::{Lock, LockKind};
use rcc_analyzer::models::Mode;
use rcc_analyzer::modes::{Access, Holder, Loan, Manner, RegionId};
use rcc_analyzer::{FieldId, Id, Path, Root, Table};
use smallvec::SmallVec;

use super::Sharing;
use super::threads::EntryThread;
use crate::proofs::conditions::{Conditions, Verdict};

/// An access is asked about this many of the locks that it may hold.
const MAX_LOCKS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inferred {
    Private,
    Readonly,
    Atomic,
    /// By a global, or by a lock in the same struct, which is rooted at its class.
    Locked(Lock),
    Dynamic,
}

/// What the accesses to a location have in common.
#[derive(Clone, Default, PartialEq)]
struct Summary {
    runner: EntryThread,
    is_written: bool,
    is_plain: bool,
    /// None until there is an access.
    locks: Option<SmallVec<[Lock; 1]>>,
}

impl Summary {
    fn absorb(&mut self, other: &Summary) {
        self.runner = self.runner.join(other.runner);
        self.is_written |= other.is_written;
        self.is_plain |= other.is_plain;
        match (&mut self.locks, &other.locks) {
            (Some(own), Some(others)) => own.retain(|it| others.contains(it)),
            (own @ None, others) => *own = others.clone(),
            _ => {}
        }
    }

    fn verdict(&self) -> Inferred {
        match self.locks.iter().flatten().next() {
            _ if matches!(self.runner, EntryThread::None | EntryThread::One(_)) => Inferred::Private,
            _ if !self.is_written => Inferred::Readonly,
            _ if !self.is_plain => Inferred::Atomic,
            Some(&lock) => Inferred::Locked(lock),
            None => Inferred::Dynamic,
        }
    }
}

pub struct Locations {
    sets: UnionFind<usize>,
    fields: usize,
    verdicts: Vec<Inferred>,
    /// For a location that is only lent, the one that it has its verdict from. For any other, itself.
    lenders: Vec<usize>,
    /// For each access, whether it is shared by its type, and is not made before that happens.
    pub is_shared: Vec<bool>,
    /// For each access, whether it also has no written mode, of its own or from those who lend it the memory.
    pub is_inferred: Vec<bool>,
}

impl Locations {
    pub fn of_field(&self, field: FieldId) -> Location {
        Location(self.sets.find(field.index()))
    }

    /// `root` stands for all that it is joined with.
    pub fn of_region(&self, root: RegionId) -> Location {
        Location(self.sets.find(self.fields + root.index()))
    }

    pub fn verdict(&self, location: Location) -> Inferred {
        self.verdicts[location.0]
    }
}

impl Sharing<'_> {
    pub fn location(&self, locations: &Locations, access: &Access) -> Location {
        access
            .field
            .map_or_else(|| locations.of_region(self.modes.regions.find(access.region)), |it| locations.of_field(it))
    }

    /// The verdict on the access at a position. `Private` stands for any written mode that is lent to it.
    pub(super) fn inferred(&self, locations: &Locations, position: usize) -> Inferred {
        let location = self.location(locations, &self.modes.accesses[position]);
        if locations.is_inferred[position] { locations.verdict(location) } else { Inferred::Private }
    }

    pub fn locations(&self) -> Locations {
        let (modes, fields) = (&self.modes, self.context.facts.aliases.code.program.fields.len());
        let count = fields + modes.regions.ids().count();
        let is_shared = modes
            .accesses
            .iter()
            .map(|it| !self.is_private(it) && self.is_live(it.function) && !self.sites.is_unshared(it, &self.schedule));
        let is_shared: Vec<bool> = is_shared.collect();
        let is_open = |region| modes.spread.is_shared(region) && modes.regions.written(region).is_none();
        let is_owned = |region| !modes.spread.is_only_lent(modes.regions.find(region));
        let is_late =
            |it: &Loan| self.is_live(it.function) && !self.schedule.is_alone_at(it.function, it.call, &self.sites);
        let shared: Vec<&Loan> = modes.loans.iter().filter(|it| is_open(it.actual) && is_late(it)).collect();
        let mut lent: Table<RegionId, Option<()>> = modes.regions.blank();
        self.spread_loans(
            shared.iter().filter(|it| is_owned(it.actual)).map(|it| (it.formal, ())).collect(),
            &mut lent,
        );
        let has_no_mode = |region| is_open(region) && (is_owned(region) || lent[modes.regions.find(region)].is_some());
        let is_inferred =
            modes.accesses.iter().zip(&is_shared).map(|(it, &is_shared)| is_shared && has_no_mode(it.region)).collect();
        let (sets, lenders) = (UnionFind::new(count), (0..count).collect());
        let mut locations = Locations { sets, fields, verdicts: Vec::new(), lenders, is_shared, is_inferred };
        for &(field, region) in modes.exposed.iter().filter(|it| modes.spread.is_shared(it.1)) {
            locations.sets.union(field.index(), fields + modes.regions.find(region).index());
        }
        for (field, region) in self.punned_fields(&shared) {
            locations.sets.union(field.index(), fields + region.index());
        }
        let mut summaries = vec![Summary::default(); count];
        for (access, summary) in self.summaries(&locations) {
            summaries[self.location(&locations, access).0].absorb(&summary);
        }
        // What a callee does with a loan is done to the lender's memory, and is checked if that is.
        let of = |region| locations.sets.find(fields + modes.regions.find(region).index());
        let mut loans: Vec<(usize, usize)> = shared.iter().map(|it| (of(it.formal), of(it.actual))).collect();
        loans.sort_unstable();
        loans.dedup();
        let mut pending: Vec<usize> = loans.iter().map(|it| it.0).collect();
        pending.dedup();
        while let Some(formal) = pending.pop() {
            let lent = summaries[formal].clone();
            for &(_, actual) in
                loans[loans.partition_point(|it| it.0 < formal)..].iter().take_while(|it| it.0 == formal)
            {
                let before = summaries[actual].clone();
                summaries[actual].absorb(&lent);
                pending.extend((summaries[actual] != before).then_some(actual));
            }
        }
        let lost: Vec<usize> =
            modes.regions.ids().filter(|&it| modes.spread.is_lost(it) && is_open(it)).map(of).collect();
        // Whichever of them is written may be any of the others.
        let outside =
            Summary { runner: EntryThread::Unknown, is_written: true, is_plain: true, locks: Some(SmallVec::new()) };
        // A library may go on writing what it was given, however early that was.
        let is_kept = |it: &Access| {
            it.is_write
                && matches!(it.manner, Manner::Unsummarized(_))
                && modes.spread.is_lost(modes.regions.find(it.region))
        };
        if lost.iter().any(|&it| summaries[it].is_written) || modes.accesses.iter().any(is_kept) {
            lost.iter().for_each(|&it| summaries[it].absorb(&outside));
        }
        let no_inference = self.context.reading.no_inference;
        let verdict = |it: &Summary| if no_inference && it.is_plain { Inferred::Dynamic } else { it.verdict() };
        let mut verdicts: Vec<Inferred> = summaries.iter().map(verdict).collect();
        let mut is_owned = vec![false; count];
        (0..fields).for_each(|field| is_owned[locations.sets.find(field)] = true);
        let roots = modes.regions.ids().filter(|&it| modes.regions.find(it) == it);
        roots.filter(|&it| !modes.spread.is_only_lent(it)).for_each(|it| is_owned[of(it)] = true);
        (0..count).filter(|&it| !is_owned[it]).for_each(|it| verdicts[it] = Inferred::Private);
        loans.iter_mut().for_each(|it| *it = (it.1, it.0));
        loans.sort_unstable();
        let mut pending: Vec<usize> = (0..count).filter(|&it| verdicts[it] != Inferred::Private).collect();
        while let Some(actual) = pending.pop() {
            for &(_, formal) in
                loans[loans.partition_point(|it| it.0 < actual)..].iter().take_while(|it| it.0 == actual)
            {
                if rank(verdicts[actual]) > rank(verdicts[formal]) {
                    (verdicts[formal], locations.lenders[formal]) = (verdicts[actual], locations.lenders[actual]);
                    pending.push(formal);
                }
            }
        }
        Locations { verdicts, ..locations }
    }

    /// The members of structs whose memory is also used other than by their names, each with that region.
    fn punned_fields(&self, loans: &[&Loan]) -> Vec<(FieldId, RegionId)> {
        let (modes, find) = (&self.modes, |region| self.modes.regions.find(region));
        let mut is_exposed: Table<RegionId, bool> = modes.regions.blank();
        modes.exposed.iter().for_each(|it| is_exposed[find(it.1)] = true);
        let mut pairs: Vec<_> = loans.iter().map(|it| (find(it.formal), find(it.actual))).collect();
        pairs.sort_unstable();
        // Where the address of a member is taken, a use with no name is taken to be of that member.
        let nameless = modes.accesses.iter().filter(|it| it.field.is_none()).map(|it| (find(it.region), false));
        let mut pending: Vec<_> = modes.punned.iter().map(|&it| (find(it), true)).chain(nameless).collect();
        let mut is_cast: Table<RegionId, Option<bool>> = modes.regions.blank();
        while let Some((region, by_cast)) = pending.pop() {
            if is_cast[region] < Some(by_cast) {
                is_cast[region] = Some(by_cast);
                let lenders = pairs[pairs.partition_point(|it| it.0 < region)..].iter().take_while(|it| it.0 == region);
                pending.extend(lenders.map(|it| (it.1, by_cast)));
            }
        }
        let is_punned = |region| {
            modes.spread.is_lost(region) || is_cast[region].is_some_and(|by_cast| by_cast || !is_exposed[region])
        };
        let members = modes.accesses.iter().filter_map(|it| Some((it.field?, find(it.region))));
        members.filter(|it| modes.spread.is_shared(it.1) && is_punned(it.1)).collect()
    }

    /// The accesses to what is only inferred `dynamic`, each with the location that is to blame.
    pub fn dynamic_accesses(&self, locations: &Locations) -> impl Iterator<Item = (&Access, Location)> {
        let inferred = self.modes.accesses.iter().zip(&locations.is_inferred).filter(|it| *it.1).map(|it| it.0);
        let located = inferred.map(|it| (it, self.location(locations, it)));
        located
            .filter(|it| locations.verdict(it.1) == Inferred::Dynamic)
            .map(|(it, at)| (it, Location(locations.lenders[at.0])))
    }

    /// The variable or member that a location is, where its accesses only have pointers to it.
    pub fn owner_of(&self, locations: &Locations, location: Location) -> Option<Holder> {
        let modes = &self.modes;
        let is_it = |region| locations.of_region(modes.regions.find(region)) == location;
        let field = modes.exposed.iter().find(|it| locations.of_field(it.0) == location).map(|it| Holder::Field(it.0));
        field.or_else(|| {
            modes
                .declared
                .iter()
                .filter(|it| !matches!(it.holder, Holder::Function(_)))
                .find(|it| is_it(it.cell))
                .map(|it| it.holder)
        })
    }

    fn summaries(&self, locations: &Locations) -> Vec<(&Access, Summary)> {
        let conditions = &mut Conditions::new(self.context);
        let counted = self.modes.accesses.iter().zip(&locations.is_inferred).filter(|it| *it.1);
        let asked: Vec<_> = counted.map(|(access, _)| (access, self.possible_locks(conditions, access))).collect();
        conditions.solve();
        let summaries = asked.into_iter().map(|(access, locks)| {
            let Access { function, is_write, manner, .. } = *access;
            let held = locks.into_iter().filter(|(_, verdicts)| verdicts.iter().all(|&it| conditions.is_true(it)));
            let (runner, locks) = (self.schedule.threads[function], Some(held.map(|it| it.0).collect()));
            (access, Summary { runner, is_written: is_write, is_plain: manner != Manner::Atomic, locks })
        });
        summaries.collect()
    }

    /// Each as a guard of the location, with whether each of the access's operations holds it.
    fn possible_locks(&self, conditions: &mut Conditions, access: &Access) -> Vec<(Lock, SmallVec<[Verdict; 2]>)> {
        let (facts, sites) = (self.context.facts, self.sites.of(access));
        let (Some(&first), program) = (sites.first(), facts.aliases.code.program) else { return Vec::new() };
        let local = facts.functions[first.function].lockset(first.op).locks();
        let nearby =
            local.chain(&facts.functions[first.function].declared).chain(&self.context.inherited[first.function].locks);
        let mode = if access.is_write { Mode::Write } else { Mode::Read };
        let mut found: Vec<(Lock, SmallVec<[Verdict; 2]>)> = Vec::new();
        for lock in nearby.filter(|it| it.kind != LockKind::Serial && self.trusts_locks).take(MAX_LOCKS) {
            let is_sibling = |field: FieldId| {
                access.field.is_some_and(|own| program.fields[own].owner == program.fields[field].owner)
                    && !program.fields[field].is(rcc_analyzer::FieldFlags::STATIC)
            };
            let sibling =
                lock.path.holder().map(|it| it.1).filter(|&it| is_sibling(it) && facts.aliases.origins[it].is_stable);
            let path = match sibling {
                Some(field) => {
                    facts.aliases.member_path(Root::This(program.fields[field].owner).into(), [field].into_iter())
                }
                None if lock.path.root == Root::Static && !facts.aliases.is_per_unit(lock.path) => lock.path,
                None => continue,
            };
            let guard = Lock { path, mode: Mode::Write, ..*lock };
            let ask = |&site: &rcc_analyzer::Site| {
                let object = |it: &rcc_analyzer::facts::Access| facts.aliases.follow(it.object, &path);
                let needed =
                    if sibling.is_some() { self.sites.recorded(site, access).next().map(object) } else { Some(path) };
                let needed = needed.filter(Path::is_known);
                needed.map_or(Verdict::No, |path| conditions.holds(site, Lock { path, mode, ..guard }))
            };
            if found.iter().all(|it| it.0 != guard) {
                found.push((guard, sites.iter().map(ask).collect()));
            }
        }
        found
    }
}

fn rank(verdict: Inferred) -> u8 {
    match verdict {
        Inferred::Private => 0,
        Inferred::Readonly | Inferred::Atomic => 1,
        Inferred::Locked(_) => 2,
        Inferred::Dynamic => 3,
    }
}
