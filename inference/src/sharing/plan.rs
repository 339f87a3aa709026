//! The plan for the run time: for each access, why it needs no check or which check it needs.

pub use rcc_analysis::c::modes::Obligation;
use rcc_analysis::c::modes::{Manner, Mode, RegionId};
use rcc_analysis::{Span, Table};
use rustc_hash::FxHashSet;

use super::Sharing;
use super::locations::{Inferred, Locations};
use super::locks::Held;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Of all memory but scalar locals whose addresses are never taken. Sorted by place.
    pub accesses: Vec<PlannedAccess>,
    /// The checks of casts and groups. Sorted by place.
    pub obligations: Vec<(Span, Obligation)>,
}

/// All the reads, or all the writes, of one expression. For a macro's body, of one use of the macro.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PlannedAccess {
    pub span: Span,
    pub is_write: bool,
    pub treatment: Treatment,
    /// It has a written mode, so the treatment holds whatever else is in the program.
    pub is_declared: bool,
}

/// The first seven need no check.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Treatment {
    /// Nothing calls its function.
    Unreachable,
    Private,
    /// It comes before the first thread starts, or before its object is passed on.
    Unshared,
    Readonly,
    Atomic,
    Locked,
    Racy,
    /// The thread must hold this lock, which is an expression of the access's function.
    CheckLock(String),
    /// Between two barriers, one thread may use it or many may read it.
    CheckBarrier,
    /// It was inferred `dynamic`: any synchronisation may order it.
    CheckOrder,
    /// It is written `dynamic`: one thread may use it, or many may read it.
    CheckDynamic,
}

impl Treatment {
    pub fn name(&self) -> &'static str {
        match self {
            Treatment::Unreachable => "unreachable",
            Treatment::Private => "private",
            Treatment::Unshared => "unshared",
            Treatment::Readonly => "readonly",
            Treatment::Atomic => "atomic",
            Treatment::Locked => "locked",
            Treatment::Racy => "racy",
            Treatment::CheckLock(_) => "check-lock",
            Treatment::CheckBarrier => "check-barrier",
            Treatment::CheckOrder => "check-order",
            Treatment::CheckDynamic => "check-dynamic",
        }
    }

    pub fn is_checked(&self) -> bool {
        *self > Treatment::Racy
    }
}

impl Plan {
    /// Leaves to the run time what was only inferred of these accesses.
    pub(crate) fn distrust(&mut self, is_in_doubt: impl Fn(Span) -> bool) {
        let inferred = self.accesses.iter_mut().filter(|it| !it.is_declared && !it.treatment.is_checked());
        inferred.filter(|it| is_in_doubt(it.span)).for_each(|it| it.treatment = Treatment::CheckOrder);
    }

    /// How many of the reachable accesses are checked for conflicts, how many for a lock, and how many there are.
    pub fn counts(&self) -> [usize; 3] {
        let count = |test: fn(&Treatment) -> bool| self.accesses.iter().filter(|it| test(&it.treatment)).count();
        let for_lock = count(|it| matches!(it, Treatment::CheckLock(_)));
        [count(Treatment::is_checked) - for_lock, for_lock, count(|it| *it != Treatment::Unreachable)]
    }
}

impl Sharing<'_> {
    /// One for each access, in order.
    pub fn treatments(&self, locations: &Locations) -> Vec<Treatment> {
        let (modes, needs) = (&self.modes, self.lock_needs(&self.sites));
        let find = |region| modes.regions.find(region);
        // Where a lock has no name to check it by, all that it guards is checked for conflicts instead.
        let nameless = needs.iter().filter(|(_, need)| need.held != Held::Yes && need.lock.is_none());
        let unnamed: FxHashSet<Span> = nameless.map(|(_, need)| need.span).collect();
        let by_mode = |region| {
            let written = modes.regions.written(region)?;
            Some(match written.mode {
                Mode::Private => Treatment::Private,
                Mode::Readonly => Treatment::Readonly,
                Mode::Locked(_) if unnamed.contains(&written.span) => Treatment::CheckOrder,
                Mode::Locked(_) => Treatment::Locked,
                Mode::Racy => Treatment::Racy,
                Mode::Dynamic => Treatment::CheckDynamic,
                Mode::Barrier => Treatment::CheckBarrier,
            })
        };
        // A function that borrows several modes gets the check that all of them pass.
        let mut lent: [Table<RegionId, Option<Mode>>; 2] = [(); 2].map(|()| modes.regions.blank());
        for (facts, is_checked) in lent.iter_mut().zip([true, false]) {
            let loans =
                modes.loans.iter().filter(|it| by_mode(it.actual).is_some_and(|it| it.is_checked() == is_checked));
            self.spread_loans(
                loans.filter_map(|it| Some((it.formal, modes.regions.mode(it.actual)?))).collect(),
                facts,
            );
        }
        let treatment = |(position, access): (usize, &rcc_analysis::c::modes::Access)| {
            let inferred = || match self.inferred(locations, position) {
                Inferred::Dynamic => Treatment::CheckOrder,
                _ if lent[0][find(access.region)].is_some() => Treatment::CheckOrder,
                Inferred::Private => match lent[1][find(access.region)] {
                    Some(Mode::Locked(_)) => Treatment::Locked,
                    Some(Mode::Readonly) => Treatment::Readonly,
                    Some(Mode::Racy) => Treatment::Racy,
                    _ => Treatment::Private,
                },
                Inferred::Readonly => Treatment::Readonly,
                Inferred::Atomic => Treatment::Atomic,
                Inferred::Locked(_) => Treatment::Locked,
            };
            match needs.get(&position).filter(|need| need.held != Held::Yes && !unnamed.contains(&need.span)) {
                _ if !self.is_live(access.function) => Treatment::Unreachable,
                _ if self.is_private(access) => Treatment::Private,
                _ if !locations.is_shared[position] => Treatment::Unshared,
                Some(need) if let Some(lock) = need.lock => {
                    Treatment::CheckLock(modes.spell(Some(access.function), lock))
                }
                _ => match by_mode(access.region).unwrap_or_else(inferred) {
                    treatment if access.manner == Manner::Atomic && !treatment.is_checked() => Treatment::Atomic,
                    treatment => treatment,
                },
            }
        };
        modes.accesses.iter().enumerate().map(treatment).collect()
    }

    pub fn plan(&self, locations: &Locations) -> Plan {
        let all = self.modes.accesses.iter().zip(self.treatments(locations)).filter(|it| it.0.manner != Manner::Freed);
        let planned = all.map(|(it, treatment)| {
            let is_declared = self.modes.regions.written(it.region).is_some()
                || it.instance.is_some_and(|it| self.modes.regions.mode(it) == Some(Mode::Private));
            PlannedAccess { span: it.span, is_write: it.is_write, treatment, is_declared }
        });
        let mut accesses: Vec<_> = planned.collect();
        // Of several at one place, the one that asks the most stands.
        accesses.sort_unstable_by(|a, b| (a.span, a.is_write, &b.treatment).cmp(&(b.span, b.is_write, &a.treatment)));
        accesses.dedup_by_key(|it| (it.span, it.is_write));
        let mut obligations: Vec<_> = self.modes.obligations.iter().map(|&(_, span, it)| (span, it)).collect();
        obligations.sort_unstable();
        obligations.dedup();
        Plan { accesses, obligations }
    }
}
