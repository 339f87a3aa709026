//! The calls that lead to a fault without its lock. A review reports a known fault again when it gains one.

use std::collections::BTreeMap;

use rcc_analyzer::facts::Lock;
use rcc_analyzer::{FunctionId, Site};
use rustc_hash::FxHashSet;

use crate::WaysIn;
use crate::findings::analysis::Analysis;

impl Analysis<'_> {
    /// Takes each fault, and the lock that it should hold if that is known.
    pub(crate) fn ways_in(&self, faults: impl Iterator<Item = (Site, Option<Lock>)>) -> Vec<WaysIn> {
        let mut by_function: BTreeMap<FunctionId, WaysIn> = BTreeMap::new();
        for (site, lock) in faults.take_while(|_| !self.context.reading.skips_ways_in) {
            let ways = || self.ways_into(site.function, lock);
            by_function.entry(site.function).or_insert_with(ways).accesses.push(self.code.span(site));
        }
        by_function.into_values().collect()
    }

    /// It climbs through the helpers of the fault's own file, and through those that another caller takes the lock
    /// for. Any further, and most changes to a program would be a new way to most of its faults.
    fn ways_into(&self, faulty: FunctionId, lock: Option<Lock>) -> WaysIn {
        let file = |function| self.program.class_of(function).file;
        let is_it = |held: &Lock| lock.is_some_and(|lock| held.id == lock.id && held.mode >= lock.mode);
        let (mut pending, mut seen) = (vec![faulty], FxHashSet::from_iter([faulty]));
        let mut ways = WaysIn { accesses: Vec::new(), calls: Vec::new(), locked_calls: Vec::new() };
        while let Some(callee) = pending.pop() {
            for edge in self.graph.callers(callee).iter().filter(|edge| !self.conditions.is_exempt(edge)) {
                let (site, caller) = (edge.site(self.facts), &self.facts.functions[edge.caller]);
                let is_deferred = edge.is_deferred(self.facts);
                if !is_deferred && caller.lockset(site.op).locks().chain(&caller.declared).any(is_it) {
                    ways.locked_calls.push(self.code.span(site));
                    continue;
                }
                let is_helper = !is_deferred
                    && (file(edge.caller) == file(faulty)
                        || self.context.inherited[edge.caller].locks.iter().any(is_it));
                ways.calls
                    .extend((!is_helper || self.graph.entries[edge.caller].is_some()).then(|| self.code.span(site)));
                pending.extend((is_helper && seen.insert(edge.caller)).then_some(edge.caller));
            }
        }
        ways
    }
}
