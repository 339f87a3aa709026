//! Edits that remove a finding. Each compiles; one that could deadlock, or that leaves work to do, says why it is unsafe.

mod annotate;
mod hazards;
mod lock_order;
mod modifiers;
mod native_spelling;
mod spelling;
mod take_lock;
mod wrap;

use rcc_analysis::facts::Lock;
use rcc_analysis::models::Mode;
use rcc_analysis::{FileRole, FunctionId, Site, Span};

pub(crate) use self::lock_order::LockOrder;
use crate::analysis::Analysis;
use crate::conflicts::{Conflict, Witness};
use crate::rules::double_checked_locking;
use crate::threads::Subject;
use crate::{Confidence, Rule};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Sorted by place. They do not overlap.
    pub edits: Vec<Edit>,
    /// Why it must not be applied without review. None if it is safe.
    pub hazard: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// An operation, and the lock that it lacks, in the words of its own function.
#[derive(Clone, Copy)]
struct Need {
    site: Site,
    lock: Lock,
}

impl Analysis<'_> {
    /// The best comes first.
    pub(crate) fn conflict_fixes(&self, rule: &Rule, conflict: &Conflict) -> Vec<Fix> {
        let Subject::Field(field) = conflict.subject else { return Vec::new() };
        // Where few accesses hold a lock, which one to take is a design decision.
        let is_guess = self.context.reading.is_strict
            && *rule == crate::rules::unproved::RULE
            && conflict.confidence < Confidence::High;
        if self.lock_order.is_none() || conflict.confidence < Confidence::Medium || is_guess {
            return Vec::new();
        }
        let usage = &self.usages[field];
        let need = |witness: &Witness| {
            let guard = &usage.guards[conflict.guard?.0];
            let object = usage.accesses.iter().find(|shared| shared.site == witness.site)?.access.object;
            let path = if guard.is_own { self.facts.aliases.follow(object, &guard.lock.path) } else { guard.lock.path };
            Some(Need { site: witness.site, lock: Lock { path, mode: witness.kind.mode(), ..guard.lock } })
        };
        let mut fixes = self.lock_fixes(conflict.faulty.iter().map(need));
        let is_double_checked = *rule == double_checked_locking::RULE;
        if let Some(volatile) = modifiers::make_volatile(self, field, conflict, is_double_checked) {
            fixes.insert(if is_double_checked { 0 } else { fixes.len() }, volatile);
        }
        fixes.sort_by_key(|fix| fix.hazard.is_some());
        fixes
    }

    /// For calls of `callee` that do not hold the lock that it requires.
    pub(crate) fn call_fixes(&self, callee: FunctionId, lock: Lock, sites: impl Iterator<Item = Site>) -> Vec<Fix> {
        if self.lock_order.is_none() {
            return Vec::new();
        }
        let need = |site: Site| {
            let call = self.facts.functions[site.function].calls.iter().find(|call| call.op == site.op)?;
            let argument = |position: u16| call.arguments.get(usize::from(position)).map(|operand| operand.path);
            let path = self.facts.aliases.substitute(lock.path, callee, &|| Some(call.receiver.path), &argument);
            Some(Need { site, lock: self.facts.aliases.moved_lock(lock, path) })
        };
        let mut fixes = self.lock_fixes(sites.map(need));
        fixes.sort_by_key(|fix| fix.hazard.is_some());
        fixes
    }

    fn lock_fixes(&self, needs: impl Iterator<Item = Option<Need>>) -> Vec<Fix> {
        // Nobody reviews a fix of more places than this.
        const MAX_NEEDS: usize = 64;
        let is_editable = |need: &Need| self.program.class_of(need.site.function).role != FileRole::Unreported;
        let needs: Option<Vec<Need>> =
            needs.filter(|need| need.as_ref().is_none_or(is_editable)).take(MAX_NEEDS + 1).collect();
        let Some(needs) = needs.filter(|needs| (1..=MAX_NEEDS).contains(&needs.len())) else { return Vec::new() };
        [take_lock::fix(self, &needs), annotate::fix(self, &needs)].into_iter().flatten().collect()
    }
}

impl Need {
    fn is_exclusive(&self) -> bool {
        self.lock.mode == Mode::Write
    }
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
