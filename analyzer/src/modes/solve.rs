//! Joins the regions that flows and calls connect.
//!
//! The order decides where a mismatch is blamed. Flows between locals go first, so a written mode spreads through a
//! function and its callees, and a mismatch falls where a pointer enters or leaves shared storage. A cast belongs there.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::pointers::{Call, Flow};
use super::regions::LevelId;
use super::seeds::{Link, Step};
use super::spread::{Spread, Threads};
use super::walk::System;
use super::{Declared, Joined, Loan, Mode, Modes, RegionId, Transfer};
use crate::FunctionId;

/// Below this many levels of pointers, an argument is joined with its parameter and not just lent to it.
const MAX_LENT_DEPTH: usize = 4;

/// Two regions that a flow needs to have one mode.
#[derive(Clone, Copy)]
pub(super) struct Clash<'a> {
    pub flow: Flow<'a>,
    pub from: RegionId,
    pub to: RegionId,
    /// They are what the pointer points to, and not something further on.
    pub is_outermost: bool,
}

struct Solver<'a, 's> {
    system: &'s mut System<'a>,
    /// Until flows to and from storage have their turn.
    postponed: Option<Vec<Flow<'a>>>,
    /// Written modes that differ, and private data in storage that may yet turn out to be shared.
    clashes: FxHashMap<(crate::Span, bool), Clash<'a>>,
    loans: Vec<Loan>,
    has_changed: bool,
}

/// What the parts of a callee's signature stand for at one call.
#[derive(Default)]
struct Instance {
    levels: SmallVec<[(LevelId, LevelId); 8]>,
    regions: SmallVec<[(RegionId, RegionId); 8]>,
}

/// The regions are joined. Which of them are shared depends on which threads make the `transfers`.
pub struct Solved<'a> {
    system: System<'a>,
    clashes: Vec<Clash<'a>>,
    other_locks: Vec<Flow<'a>>,
    loans: Vec<Loan>,
    unlocks_unseen: bool,
}

impl<'a> Solved<'a> {
    /// A call through a pointer may be to any function that has been joined with the pointer. Sorted.
    pub fn transfers(&self) -> Vec<Transfer> {
        let System { functions, levels, transfers, .. } = &self.system;
        let mut by_level: FxHashMap<LevelId, Vec<FunctionId>> = FxHashMap::default();
        functions
            .iter()
            .for_each(|(&function, (level, _))| by_level.entry(levels.find(*level)).or_default().push(function));
        let mut all = Vec::new();
        for (caller, span, to, timing) in transfers.iter().copied() {
            let possible = to.err().and_then(|level| by_level.get(&levels.find(level))).into_iter().flatten().copied();
            all.extend(to.into_iter().chain(possible).map(|callee| Transfer { caller, span, callee, timing }));
        }
        all.sort_unstable();
        all
    }

    pub fn joined(&self) -> &[Joined] {
        &self.system.joined
    }

    pub fn finish(self, threads: &dyn Threads) -> Modes<'a> {
        let Solved { mut system, mut clashes, mut other_locks, loans, unlocks_unseen } = self;
        let spread = Spread::new(&mut system, &loans, threads);
        clashes.retain(|it| system.is_mismatch(it, &spread));
        clashes.sort_by_key(|it| (it.flow.span, it.is_outermost));
        clashes.dedup_by_key(|it| it.flow.span);
        other_locks.retain(|flow| clashes.binary_search_by_key(&flow.span, |it| it.flow.span).is_err());
        let region = |level| system.levels.region(level);
        let of_locks = |flow: Flow<'a>| Clash {
            flow,
            from: region(flow.from.level),
            to: region(flow.to.level),
            is_outermost: true,
        };
        clashes.extend(other_locks.into_iter().map(of_locks));
        clashes.into_iter().for_each(|clash| system.report_modes(clash, &spread));
        system.check_casts();
        system.into_modes(spread, loans, unlocks_unseen)
    }
}

impl<'a> System<'a> {
    pub fn solve(mut self) -> Solved<'a> {
        let (flows, calls) = (std::mem::take(&mut self.flows), std::mem::take(&mut self.calls));
        let (postponed, clashes, loans) = (Some(Vec::new()), FxHashMap::default(), Vec::new());
        let mut solver = Solver { system: &mut self, postponed, clashes, loans, has_changed: false };
        flows.iter().for_each(|flow| solver.flow(flow));
        solver.bind_all(&calls);
        solver.adopt_private_results(&calls);
        solver.postponed.take().into_iter().flatten().for_each(|flow| solver.flow(&flow));
        solver.bind_all(&calls);
        let Solver { clashes, loans, .. } = solver;
        let arguments = calls.iter().flat_map(|call| &call.arguments).map(|it| &it.1);
        let other_locks = flows.iter().chain(arguments).filter(|it| self.has_other_lock(it)).copied().collect();
        self.calls = calls;
        let unlocks_unseen = self.call_outside();
        Solved { system: self, clashes: clashes.into_values().collect(), other_locks, loans, unlocks_unseen }
    }

    fn has_other_lock(&self, flow: &Flow) -> bool {
        let is_locked = |level| matches!(self.regions.mode(self.levels.region(level)), Some(Mode::Locked(_)));
        flow.from.lock.zip(flow.to.lock).is_some_and(|(a, b)| a != b)
            && is_locked(flow.from.level)
            && is_locked(flow.to.level)
    }

    fn is_mismatch(&self, clash: &Clash, spread: &Spread) -> bool {
        match (self.regions.mode(clash.from), self.regions.mode(clash.to)) {
            (Some(a), Some(b)) => !a.agrees_with(b),
            _ => spread.is_known_to_be_shared(clash.from) || spread.is_known_to_be_shared(clash.to),
        }
    }

    fn into_modes(self, spread: Spread, loans: Vec<Loan>, unlocks_unseen: bool) -> Modes<'a> {
        let System { linked, definitions, regions, levels, slots, accesses, exposed, lock_pointers, punned, .. } = self;
        let declared = slots.values().map(|slot| {
            let is_pointer = linked.view(slot.unit).target(slot.ty).is_some() && !slot.is_same;
            let target = levels.inner(slot.cell).filter(|&it| is_pointer && levels.signature(it).is_empty());
            let view = linked.view(slot.unit);
            let is_record = |ty| matches!(crate::c::link::kind(view.unit, ty), crate::c::link::Kind::Record(_));
            Declared {
                holder: slot.holder,
                cell: levels.region(slot.cell),
                target: target.map(|it| levels.region(it)),
                is_record: is_record(slot.ty),
                points_to_record: view.target(slot.ty).is_some_and(is_record),
            }
        });
        let (program, declared, mut problems, obligations) =
            (&linked.program, declared.collect(), self.problems, self.obligations);
        // A mismatch of modes comes last, and its cast mends the groups too.
        problems.reverse();
        problems.sort_by_key(|it| it.span);
        problems.dedup_by(|a, b| (a.span, a.kind) == (b.span, b.kind));
        Modes {
            program,
            definitions,
            regions,
            spread,
            accesses,
            loans,
            exposed,
            lock_pointers,
            punned,
            unlocks_unseen,
            declared,
            problems,
            obligations,
        }
    }
}

impl<'a> Solver<'a, '_> {
    fn region(&self, level: LevelId) -> RegionId {
        self.system.levels.region(level)
    }

    fn flow(&mut self, flow: &Flow<'a>) {
        let is_stored = |level| self.system.regions.is_anchored(self.region(level));
        match (is_stored(flow.from.level) || is_stored(flow.to.level), &mut self.postponed) {
            (true, Some(postponed)) => postponed.push(*flow),
            _ => self.join(flow, flow.from.level, flow.to.level, true),
        }
    }

    fn join(&mut self, flow: &Flow<'a>, from: LevelId, to: LevelId, is_outermost: bool) {
        let mut pending = vec![(from, to, is_outermost)];
        while let Some((from, to, is_outermost)) = pending.pop() {
            let levels = &self.system.levels;
            if levels.find(from) == levels.find(to) {
                continue;
            }
            let parts = match self.join_regions(flow, self.region(from), self.region(to), is_outermost) {
                true => {
                    self.has_changed = true;
                    self.system.levels.join(from, to)
                }
                false if is_outermost => {
                    let has_inner = [from, to].iter().any(|&it| self.system.levels.inner(it).is_some());
                    Vec::from_iter(has_inner.then(|| (self.system.inner(from), self.system.inner(to))))
                }
                false => Vec::new(),
            };
            pending.extend(parts.into_iter().map(|(from, to)| (from, to, false)));
        }
    }

    /// False if they must stay apart.
    fn join_regions(&mut self, flow: &Flow<'a>, from: RegionId, to: RegionId, is_outermost: bool) -> bool {
        let regions = &mut self.system.regions;
        if regions.find(from) == regions.find(to) {
            return true;
        }
        let is_apart = match (regions.mode(from), regions.mode(to)) {
            (Some(a), Some(b)) => !a.agrees_with(b),
            (Some(Mode::Private), None) => regions.is_anchored(to),
            (None, Some(Mode::Private)) => regions.is_anchored(from),
            _ => false,
        };
        if is_apart {
            self.clashes.entry((flow.span, is_outermost)).or_insert(Clash { flow: *flow, from, to, is_outermost });
            return false;
        }
        regions.join(from, to);
        let step = Step::Flow(flow.span);
        self.system.links.extend([Link { from, to, step }, Link { from: to, to: from, step }]);
        self.has_changed = true;
        true
    }

    fn bind_all(&mut self, calls: &[Call<'a>]) {
        self.has_changed = true;
        let mut is_backward = false;
        while std::mem::take(&mut self.has_changed) {
            self.loans.clear();
            self.system.outside.results.clear();
            // Callees come before their callers in some files, and after them in others.
            for position in 0..calls.len() {
                self.bind(&calls[if is_backward { calls.len() - 1 - position } else { position }]);
            }
            is_backward = !is_backward;
            let System { levels, regions, .. } = &mut *self.system;
            for level in levels.all.values() {
                if let Some(inner) = level.inner.filter(|_| regions.is_anchored(level.region)) {
                    self.has_changed |= regions.anchor(levels.region(inner));
                }
            }
        }
    }

    fn bind(&mut self, call: &Call<'a>) {
        let instance = &mut Instance::default();
        for (_, flow) in &call.arguments {
            self.bind_levels(call, flow, (flow.from.level, flow.to.level), 0, instance);
        }
        if let Some(flow) = &call.result {
            self.bind_levels(call, flow, (flow.to.level, flow.from.level), 0, instance);
        }
    }

    fn bind_levels(
        &mut self,
        call: &Call<'a>,
        flow: &Flow<'a>,
        sides: (LevelId, LevelId),
        depth: usize,
        instance: &mut Instance,
    ) {
        let ((actual, formal), is_outermost) = (sides, depth == 0);
        let is_result = call.result.as_ref().is_some_and(|it| std::ptr::eq(it, flow));
        let join = |this: &mut Self, actual, other| match is_result {
            true => this.join(flow, other, actual, is_outermost),
            false => this.join(flow, actual, other, is_outermost),
        };
        let System { levels, regions, .. } = &*self.system;
        let (own, theirs) = (levels.region(actual), levels.region(formal));
        let is_fixed = regions.is_anchored(theirs) || regions.written(theirs).is_some();
        if is_fixed || depth > MAX_LENT_DEPTH || !levels.signature(formal).is_empty() {
            let is_early = self.postponed.is_some() && (regions.is_anchored(own) || regions.is_anchored(theirs));
            return if !is_early {
                join(self, actual, formal)
            };
        }
        let (level, region) = (levels.find(formal), regions.find(theirs));
        self.system.outside.results.extend(is_result.then_some((theirs, own)));
        let System { levels, regions, .. } = &*self.system;
        let is_early =
            |other: RegionId| self.postponed.is_some() && (regions.is_anchored(own) || regions.is_anchored(other));
        if let Some((function, _)) = call.home.function.filter(|_| !is_result) {
            let lock = flow.from.lock.filter(|_| is_outermost);
            self.loans.push(Loan { actual: own, formal: theirs, function, argument: flow.span, call: call.span, lock });
        }
        if let Some(&(_, earlier)) = instance.levels.iter().find(|it| it.0 == level) {
            return if !is_early(levels.region(earlier)) {
                join(self, actual, earlier)
            };
        }
        instance.levels.push((level, actual));
        match instance.regions.iter().find(|it| it.0 == region) {
            Some(&(_, earlier)) if is_early(earlier) => {}
            Some(&(_, earlier)) => _ = self.join_regions(flow, earlier, own, is_outermost),
            None => instance.regions.push((region, own)),
        }
        if let Some(inner) = self.system.levels.inner(formal) {
            self.has_changed |= self.system.levels.inner(actual).is_none();
            let sides = (self.system.inner(actual), inner);
            self.bind_levels(call, flow, sides, depth + 1, instance);
        }
    }

    /// If all its callers take a result for private, a function that gets it from storage is where the cast belongs.
    fn adopt_private_results(&mut self, calls: &[Call<'a>]) {
        let results = || calls.iter().filter_map(|call| call.result.as_ref());
        let regions = &self.system.regions;
        let is_private = |flow: &Flow| regions.mode(self.region(flow.to.level)) == Some(Mode::Private);
        let result = |flow: &Flow| regions.find(self.region(flow.from.level));
        let others: rustc_hash::FxHashSet<RegionId> = results().filter(|it| !is_private(it)).map(result).collect();
        let adopted: Vec<&Flow> = results().filter(|it| !others.contains(&result(it))).collect();
        if !adopted.is_empty() {
            adopted.into_iter().for_each(|flow| self.flow(flow));
            self.bind_all(calls);
        }
    }
}
