//! Pointers that are lost from sight: given to unknown code, sent as bytes, or kept in an integer.
//!
//! Such a pointer may come back anywhere, on any thread. So all that goes out, and all that comes in, is shared, and
//! may be one and the same memory.

use rustc_hash::FxHashMap;

use super::pointers::Pointer;
use super::regions::LevelId;
use super::seeds::{IndirectCall, Link, Outside, Seed, Step};
use super::walk::{System, Walk};
use super::{Loan, RegionId, Timing};
use crate::c::ast::ExprId;
use crate::{FieldFlags, Span, Table};

impl Walk<'_, '_> {
    pub fn give_to_outside(&mut self, id: ExprId) {
        if let Some(pointer) = self.value(id) {
            self.lose(pointer.level, id);
        }
    }

    pub fn lose(&mut self, level: LevelId, at: ExprId) {
        self.lose_region(self.system.levels.region(level), at);
    }

    pub fn lose_region(&mut self, region: RegionId, at: ExprId) {
        self.system.outside.regions.push((region, self.home.code.exprs[at].span));
    }

    /// A pointer that outside code gives.
    pub fn foreign_pointer(&mut self, at: ExprId) -> Pointer {
        let level = self.system.fresh();
        self.lose(level, at);
        self.system.outside.functions.push(level);
        level.into()
    }
}

impl System<'_> {
    /// Treats each call through a pointer that may lead out of the tree as a call of unknown code. Returns whether one
    /// is given a lock.
    pub fn call_outside(&mut self) -> bool {
        let mut is_own: FxHashMap<LevelId, bool> =
            self.functions.values().map(|it| (self.levels.find(it.0), true)).collect();
        is_own.extend(self.outside.functions.iter().map(|&it| (self.levels.find(it), false)));
        let mut calls = std::mem::take(&mut self.outside.indirect_calls);
        calls.retain(|it| self.outside.is_for_proof && is_own.get(&self.levels.find(it.callee)) != Some(&true));
        for &IndirectCall { caller, span, ref operands, .. } in &calls {
            for &operand in operands {
                self.transfers.push((caller, span, Err(operand), Timing::Kept));
                let parts = self.levels.signature(operand).iter().chain([&operand]);
                self.outside.regions.extend(parts.map(|&it| (self.levels.region(it), span)));
            }
        }
        calls.iter().any(|it| it.passes_lock)
    }

    /// For each region that stands for those it is joined with, where it is lost. `links` are sorted.
    pub fn lost_regions(&self, links: &[Link], loans: &[Loan]) -> Table<RegionId, Option<Span>> {
        let (Outside { regions, serialized, variable_arguments, results, .. }, find) =
            (&self.outside, |it| self.regions.find(it));
        let sorted = |pairs: &mut dyn Iterator<Item = (RegionId, RegionId)>| {
            let mut pairs: Vec<_> = pairs.map(|(from, to)| (find(from), find(to))).collect();
            pairs.sort_unstable();
            pairs.dedup();
            pairs
        };
        // What a callee loses, its caller has lost.
        let to_callers = sorted(&mut loans.iter().map(|it| (it.formal, it.actual)).chain(results.iter().copied()));
        let inward = links.iter().filter(|it| matches!(it.step, Step::Member(..) | Step::Inner));
        let to_targets = sorted(&mut inward.map(|it| (it.from, it.to)));
        let from = |pairs: &[(RegionId, RegionId)], region| {
            let own = pairs[pairs.partition_point(|it| it.0 < region)..].iter();
            own.take_while(|it| it.0 == region).map(|it| it.1).collect::<Vec<_>>()
        };

        let is_external = |global| !self.linked.program.fields[global].is(FieldFlags::PRIVATE | FieldFlags::HIDDEN);
        let untraced = self.seeds.iter().filter_map(|&(region, seed)| match seed {
            Seed::Untraced(_, span) | Seed::Callback(span) => Some((region, span)),
            Seed::Global(_, global, span) if self.outside.names_externals && is_external(global) => {
                Some((region, span))
            }
            _ => None,
        });
        let variable = variable_arguments.iter().filter(|_| self.outside.takes_variable_pointers);
        let whole = regions.iter().chain(variable).copied().chain(untraced).map(|(region, span)| (region, span, true));
        let mut pending: Vec<_> = serialized.iter().map(|&(region, span)| (region, span, false)).chain(whole).collect();
        let (mut lost, mut is_serialized): (Table<RegionId, Option<Span>>, Table<RegionId, bool>) =
            (self.regions.blank(), self.regions.blank());
        while let Some((region, span, is_whole)) = pending.pop().filter(|_| self.outside.is_for_proof) {
            let region = find(region);
            // Whoever writes a mode on what a library is given has read its manual.
            if self.regions.written(region).is_some() || lost[region].is_some() || (is_serialized[region] && !is_whole)
            {
                continue;
            }
            (lost[region], is_serialized[region]) = (is_whole.then_some(span), true);
            pending.extend(from(&to_callers, region).into_iter().map(|it| (it, span, is_whole)));
            pending.extend(from(&to_targets, region).into_iter().map(|it| (it, span, true)));
        }
        lost
    }
}
