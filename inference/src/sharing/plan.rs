//! Works out the plan for the run time.

use rcc_analyzer::modes::{Manner, Mode, RegionId};
use rcc_analyzer::{Span, Table};
use rustc_hash::FxHashSet;

use super::Sharing;
use super::locations::{Inferred, Locations};
use super::locks::Held;
use crate::{Plan, PlannedAccess, Treatment};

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
        let treatment = |(position, access): (usize, &rcc_analyzer::modes::Access)| {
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
                    let spelling = modes.spell(Some(access.function), lock);
                    if self.is_striped(Some(lock)) {
                        Treatment::CheckStripe(spelling)
                    } else {
                        Treatment::CheckLock(spelling)
                    }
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
