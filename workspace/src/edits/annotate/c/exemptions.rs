//! Marks the functions whose locking Clang would complain of, though rcc has followed it.
//!
//! These are lock wrappers, functions that lock on some paths only, and those that use guarded data before it is shared
//! or under a lock that a wrapper took.

use rcc_analyzer::Span;
use rcc_inference::LocalLocking;
use rustc_hash::FxHashMap;

use super::Planner;
use super::placement::Declarator;

const EXEMPTION: &str = "RCC_NO_THREAD_SAFETY_ANALYSIS";

impl Planner<'_> {
    pub(super) fn exempt(&mut self, functions: &[LocalLocking]) {
        let mut locks: FxHashMap<Span, Vec<Option<Span>>> = FxHashMap::default();
        self.in_force.iter().for_each(|&(name, lock)| locks.entry(name).or_default().push(lock));
        let mut unclear: Vec<_> = functions.iter().filter(|it| !is_clear(it, &locks)).collect();
        unclear.retain(|it| self.workspace.is_reported(it.name.file));
        unclear.sort_by_key(|it| it.name);
        unclear.dedup_by_key(|it| it.name);
        for LocalLocking { function, name, extent, .. } in unclear {
            match Declarator::find(self.scope.layout(name.file), function, *name, *extent) {
                Some(declarator) if declarator.is_led_by(EXEMPTION) => {}
                Some(declarator) => self.insertions.entry(name.file).or_default().push(declarator.lead(EXEMPTION)),
                None => {
                    self.skipped.push((*name, format!("Clang may warn about `{function}`, which comes from a macro")))
                }
            }
        }
    }
}

/// `locks` has the locks that each annotated name needs.
fn is_clear(function: &LocalLocking, locks: &FxHashMap<Span, Vec<Option<Span>>>) -> bool {
    let needs = |name: &Span| locks.get(name).map_or(&[][..], Vec::as_slice);
    let is_required = |lock: &Span| needs(&function.name).contains(&Some(*lock));
    function.is_regular
        && function.borrowed.iter().all(is_required)
        && !function.taken.iter().any(is_required)
        && function.uses.iter().all(|usage| {
            let is_held =
                |lock: Span| usage.held.contains(&lock) || (is_required(&lock) && !usage.given_up.contains(&lock));
            needs(&usage.declaration).iter().all(|lock| lock.is_some_and(is_held))
        })
}
