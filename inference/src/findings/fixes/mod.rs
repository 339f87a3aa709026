//! Edits that remove a finding. Each compiles; one that could deadlock, or that leaves work to do, says why it is unsafe.

mod annotate;
mod c_spelling;
mod callers;
mod companions;
mod hazards;
mod modifiers;
mod need;
mod new_lock;
mod one_step;
mod spelling;
mod swap_lock;
mod take_lock;
mod waits;
mod wrap;

use rcc_analyzer::facts::Lock;
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FunctionId, Site};

use self::need::Need;
use crate::detector::Subject;
use crate::detector::locking::takes;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Remedy, Witness};
use crate::{Confidence, Fix};

impl Analysis<'_> {
    /// The best comes first.
    pub(crate) fn conflict_fixes(&self, conflict: &Conflict) -> Vec<Fix> {
        let Subject::Field(field) = conflict.subject else { return Vec::new() };
        let is_guess = conflict.remedy == Remedy::OnlyIfSure && conflict.confidence < Confidence::High;
        if self.for_fixes.is_none() || conflict.confidence < Confidence::Medium || is_guess {
            return Vec::new();
        }
        let is_double_checked = conflict.remedy == Remedy::Volatile;
        let volatile = modifiers::make_volatile(self, field, conflict, is_double_checked);
        if is_double_checked && volatile.is_some() {
            return volatile.into_iter().collect();
        }
        let needs = self.editable(conflict.faulty.iter().map(|witness| self.need(conflict, witness)));
        let mut fixes: Vec<_> = self.callers_fix(&needs).into_iter().chain(self.lock_fixes(&needs)).collect();
        fixes.extend(volatile);
        if conflict.guard.is_none() && needs.is_empty() {
            let needs = self.editable(new_lock::needs(self, field, conflict).into_iter().map(Some));
            fixes.extend(take_lock::fix(self, &needs));
        }
        fixes.sort_by_key(|fix| fix.hazard.is_some());
        fixes
    }

    pub(crate) fn lock_needed(&self, conflict: &Conflict, witness: &Witness) -> Option<Lock> {
        self.need(conflict, witness).map(|it| it.lock)
    }

    /// The field's guard, or else the lock that a write holds only for reading.
    fn need(&self, conflict: &Conflict, witness: &Witness) -> Option<Need> {
        let (Subject::Field(field), Some((guard, _))) = (conflict.subject, conflict.guard) else {
            let lock = witness.locks.iter().find(|lock| lock.mode < witness.kind.mode())?;
            return Some(Need { site: witness.site, lock: Lock { mode: Mode::Write, ..*lock } });
        };
        let (usage, guard) = (&self.usages[field], &self.usages[field].guards[guard]);
        let object = usage.accesses.iter().find(|shared| shared.site == witness.site)?.access.object;
        let path = if guard.is_own { self.facts.aliases.follow(object, &guard.lock.path) } else { guard.lock.path };
        Some(Need { site: witness.site, lock: Lock { path, mode: witness.kind.mode(), ..guard.lock } })
    }

    /// For calls of `callee` that do not hold the lock that it requires.
    pub(crate) fn call_fixes(&self, callee: FunctionId, lock: Lock, sites: impl Iterator<Item = Site>) -> Vec<Fix> {
        if self.for_fixes.is_none() {
            return Vec::new();
        }
        let need = |site: Site| {
            let call = self.facts.functions[site.function].calls.iter().find(|call| call.op == site.op)?;
            Some(Need { site, lock: takes::at_call(self.facts, callee, call, lock) })
        };
        let mut fixes = self.lock_fixes(&self.editable(sites.map(need)));
        fixes.sort_by_key(|fix| fix.hazard.is_some());
        fixes
    }

    /// Those in code that may be edited. Empty if any is unknown.
    fn editable(&self, needs: impl Iterator<Item = Option<Need>>) -> Vec<Need> {
        // Nobody reviews a fix of more places than this.
        const MAX_NEEDS: usize = 64;
        let is_editable = |need: &Need| self.program.class_of(need.site.function).role.has_verdicts();
        let needs: Option<Vec<Need>> =
            needs.filter(|need| need.as_ref().is_none_or(is_editable)).take(MAX_NEEDS + 1).collect();
        needs.filter(|needs| needs.len() <= MAX_NEEDS).unwrap_or_default()
    }

    fn lock_fixes(&self, needs: &[Need]) -> Vec<Fix> {
        [swap_lock::fix, take_lock::fix, annotate::fix].into_iter().filter_map(|fix| fix(self, needs)).collect()
    }

    /// Where other callers of a helper take the lock for it, so do those that did not.
    fn callers_fix(&self, needs: &[Need]) -> Option<Fix> {
        let (in_helpers, mut moved): (Vec<Need>, Vec<Need>) =
            needs.iter().partition(|&&it| callers::is_locked_for(self, it));
        let helper = self.program.functions[in_helpers.first()?.site.function].name;
        for need in in_helpers {
            let found = Some(callers::find(self, need)).filter(|it| it.is_complete && !it.unlocked.is_empty())?;
            moved.extend(found.unlocked.into_iter().map(|(call, _)| call));
        }
        let fix = take_lock::fix(self, &self.editable(moved.into_iter().map(Some)))?;
        let title = format!("{}, before `{helper}` is called", fix.title.replace(" here", ""));
        Some(Fix { title, ..fix })
    }
}

impl Need {
    fn is_exclusive(&self) -> bool {
        self.lock.mode == Mode::Write
    }
}
