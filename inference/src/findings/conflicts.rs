//! The accesses that a finding is about, and how the solved guards protect each.

use rcc_analyzer::facts::{AccessKind, Lock, Part};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FieldId, FunctionFlags, Site};

use crate::Confidence;
use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::protection::Protection;
use crate::proofs::usage::{SharedAccess, Usage};

/// One access, as a finding shows it.
#[derive(Clone, Debug)]
pub struct Witness {
    pub site: Site,
    pub kind: AccessKind,
    pub is_on_contents: bool,
    pub locks: Vec<Lock>,
    pub is_unsure: bool,
}

#[derive(Clone, Debug)]
pub struct Conflict {
    pub subject: Subject,
    pub confidence: Confidence,
    /// The one most worth fixing comes first.
    pub faulty: Vec<Witness>,
    pub rivals: Vec<Witness>,
    /// Which of the field's guards it should have, and how many accesses hold it.
    pub guard: Option<(usize, usize)>,
    pub remedy: Remedy,
}

/// Which fixes its rule wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    Any,
    /// Where few accesses hold a lock, which one to take is a design decision.
    OnlyIfSure,
    /// A lock around the first of two checks would only nest the one that is there.
    Volatile,
}

/// The accesses to one part of a field, with how each guard protects each.
pub struct Survey<'s> {
    pub usage: &'s Usage<'s>,
    pub rows: Vec<(&'s SharedAccess<'s>, Vec<Protection>)>,
}

impl Survey<'_> {
    pub fn holders(&self, guard: usize) -> impl Iterator<Item = &SharedAccess<'_>> + Clone {
        self.rows.iter().filter(move |(shared, row)| is_enough(row[guard], shared)).map(|(shared, _)| *shared)
    }
}

pub fn is_enough(protection: Protection, shared: &SharedAccess) -> bool {
    matches!(protection, Protection::Held(mode) if mode >= shared.access.kind.mode())
}

/// Whether two accesses have a guard in common. With `or_maybe`, whether they may have.
pub fn exclude(a: &[Protection], b: &[Protection], or_maybe: bool) -> bool {
    a.iter().zip(b).any(|pair| match pair {
        (Protection::Held(a), Protection::Held(b)) => *a.max(b) == Mode::Write,
        (Protection::Missing, _) | (_, Protection::Missing) => false,
        (Protection::OtherInstance, Protection::OtherInstance) => true,
        (Protection::Unsure, _) | (_, Protection::Unsure) => or_maybe,
        _ => false,
    })
}

impl Analysis<'_> {
    pub fn survey(&self, field: FieldId, part: Part) -> Survey<'_> {
        let usage = &self.usages[field];
        let row = |shared| {
            (
                shared,
                (0..SharedAccess::guard_count(shared)).map(|guard| self.protection(usage, shared, guard)).collect(),
            )
        };
        Survey { usage, rows: usage.accesses.iter().filter(|shared| shared.access.part == part).map(row).collect() }
    }

    pub fn witness(&self, usage: &Usage, shared: &SharedAccess, row: &[Protection]) -> Witness {
        let mut locks: Vec<Lock> =
            self.facts.functions[shared.site.function].lockset(shared.site.op).locks().copied().collect();
        for (guard, protection) in usage.guards.iter().zip(row) {
            if let (Protection::Held(mode), false) = (protection, locks.iter().any(|lock| lock.id == guard.lock.id)) {
                locks.push(Lock { mode: *mode, ..guard.lock });
            }
        }
        let (kind, is_on_contents) = (shared.access.kind, shared.access.part != Part::Field);
        Witness { site: shared.site, kind, is_on_contents, locks, is_unsure: false }
    }

    /// Whether an access is in a helper that some of its callers take the lock for.
    pub fn is_sometimes_held(&self, shared: &SharedAccess, lock: &Lock) -> bool {
        let function = &self.program.functions[shared.site.function];
        !function.is(FunctionFlags::VISIBLE)
            && self.context.inherited[shared.site.function].locks.iter().any(|it| it.id == lock.id)
    }
}

/// One conflict for the subject. Evidence of low confidence is dropped if there is better.
pub fn merge(conflicts: impl Iterator<Item = Conflict>) -> Option<Conflict> {
    let mut conflicts: Vec<Conflict> = conflicts.collect();
    let confidence = conflicts.iter().map(|it| it.confidence).max()?;
    conflicts.retain(|it| it.confidence >= confidence.min(Confidence::Medium));
    conflicts
        .sort_by_key(|it| (std::cmp::Reverse(it.confidence), it.faulty[0].kind == AccessKind::Read, it.faulty[0].site));
    let mut merged = conflicts.into_iter().reduce(|mut all, next| {
        all.faulty.extend(next.faulty);
        all.rivals.extend(next.rivals);
        all
    })?;
    for witnesses in [&mut merged.faulty, &mut merged.rivals] {
        let mut seen = rustc_hash::FxHashSet::default();
        witnesses.retain(|witness| seen.insert(witness.site));
    }
    Some(merged)
}
