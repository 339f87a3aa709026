//! Gathers the evidence of a race on one subject, from its locking and from the threads that were seen.

use std::cell::LazyCell;

use rcc_analysis::facts::{AccessKind, Lock, Part};
use rcc_analysis::models::Mode;
use rcc_analysis::{FieldFlags, FieldId, FunctionFlags, Site};

use crate::analysis::Analysis;
use crate::evidence::Evidence;
use crate::guards::{SharedAccess, Usage};
use crate::protection::Protection;
use crate::threads::{Race, Subject};
use crate::{Confidence, idioms};

/// How many accesses each unprotected one is compared with.
const MAX_RIVALS: usize = 48;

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
    /// The best example of two threads that make it.
    pub race: Option<Race>,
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

/// Whether two accesses have a guard in common. With `in_doubt`, whether they may have.
pub fn exclude(a: &[Protection], b: &[Protection], in_doubt: bool) -> bool {
    a.iter().zip(b).any(|pair| match pair {
        (Protection::Held(a), Protection::Held(b)) => *a.max(b) == Mode::Write,
        (Protection::Missing, _) | (_, Protection::Missing) => false,
        (Protection::OtherInstance, Protection::OtherInstance) => true,
        (Protection::Unsure, _) | (_, Protection::Unsure) => in_doubt,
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

    /// Everything against a field that is not volatile, or against the contents of any field.
    pub fn conflict(&self, field: FieldId) -> Option<Conflict> {
        let declaration = &self.program.fields[field];
        let is_cache = idioms::is_racy_cache(self.facts, field, &self.usages[field].accesses);
        let counts = |is_on_contents: bool| is_on_contents || !(is_cache || declaration.is(FieldFlags::VOLATILE));
        let is_confined = !declaration.is(FieldFlags::STATIC) && self.context.is_thread_local(declaration.owner);
        let parts = [Part::Field, Part::Contents, Part::NestedContents].into_iter().filter(|&part| {
            counts(part != Part::Field) && !is_confined && (part == Part::Field || !self.is_raced_within(field))
        });
        let by_locks = parts.filter_map(|part| self.inconsistent_locking(field, &self.survey(field, part)));
        let mut conflict =
            merge(by_locks.chain(self.seen_races(Subject::Field(field), |race| counts(race.is_on_contents))))?;
        // The locking and a thread that the code starts are independent witnesses.
        let is_seen = conflict.race.as_ref().is_some_and(|race| {
            race.confidence >= Confidence::Medium && race.sides.iter().any(|side| side.origin.is_some())
        });
        if is_seen && conflict.guard.is_some() {
            conflict.confidence = Confidence::High;
        }
        Some(conflict)
    }

    /// Whether threads were seen to race on a field of the object that `holder` holds. That field is then the subject.
    fn is_raced_within(&self, holder: FieldId) -> bool {
        let mut fields =
            self.program.fields[holder].shape.class().into_iter().flat_map(|class| &self.program.classes[class].fields);
        let users = || self.usages[holder].accesses.iter().map(|shared| shared.site.function);
        let is_through_holder = |race: &Race| {
            race.confidence == Confidence::High && race.sides.iter().all(|side| users().any(|user| user == side.root))
        };
        fields.any(|&field| self.threads.races(Subject::Field(field)).any(is_through_holder))
    }

    /// Some accesses hold a lock that is meant for the field, and one that conflicts with them does not.
    fn inconsistent_locking(&self, field: FieldId, survey: &Survey) -> Option<Conflict> {
        let (usage, rows) = (survey.usage, &survey.rows);
        if usage.guards.iter().any(|guard| self.conditions.solver.holds(guard.guarded_by)) {
            return None;
        }
        let sometimes = |shared: &SharedAccess, guard: usize| self.is_sometimes_held(shared, &usage.guards[guard].lock);
        let support = |guard: usize| {
            let held = rows.iter().filter(|(_, row)| matches!(row[guard], Protection::Held(_))).count();
            (held, rows.iter().filter(|(shared, _)| sometimes(shared, guard)).count(), std::cmp::Reverse(guard))
        };
        let guard = (0..usage.guards.len())
            .filter(|&guard| self.is_meant_for(&usage.guards[guard], field))
            .max_by_key(|&guard| support(guard))?;
        let is_locked = |(shared, row): &(&SharedAccess, Vec<Protection>)| {
            matches!(row[guard], Protection::Held(_)) || sometimes(shared, guard)
        };
        let mut rivals: Vec<_> = rows.iter().filter(|row| is_locked(row)).collect();
        rivals.sort_by_key(|(shared, row)| (!is_enough(row[guard], shared), shared.access.kind == AccessKind::Read));
        let writes = rivals.iter().filter(|(shared, _)| shared.access.kind != AccessKind::Read).take(MAX_RIVALS);
        let rivals: Vec<_> = writes
            .chain(rivals.iter().filter(|(shared, _)| shared.access.kind == AccessKind::Read).take(MAX_RIVALS))
            .collect();
        let evidence = LazyCell::new(|| Evidence::new(self, field, survey, guard));
        let places: rustc_hash::FxHashSet<_> =
            survey.holders(guard).map(|shared| self.code.span(shared.site)).collect();
        let conflicts =
            rows.iter().filter(|(shared, row)| !is_enough(row[guard], shared)).filter_map(|(shared, row)| {
                let (rival, rival_row) = rivals
                    .iter()
                    .find(|(rival, rival_row)| !exclude(row, rival_row, false) && self.may_clash(shared, rival))?;
                let is_unsure = row[guard] == Protection::Unsure;
                let confidence = if is_unsure { Confidence::Low } else { evidence.confidence(shared) };
                let (faulty, rivals) = (
                    vec![Witness { is_unsure, ..self.witness(usage, shared, row) }],
                    vec![self.witness(usage, rival, rival_row)],
                );
                Some(Conflict {
                    subject: Subject::Field(field),
                    confidence,
                    faulty,
                    rivals,
                    guard: Some((guard, places.len())),
                    race: None,
                })
            });
        merge(conflicts.collect::<Vec<_>>().into_iter())
    }

    pub fn may_clash(&self, a: &SharedAccess, b: &SharedAccess) -> bool {
        let is_write = |it: &SharedAccess| it.access.kind != AccessKind::Read;
        let is_published = |write: &SharedAccess, other: &SharedAccess| {
            is_write(write) && !is_write(other) && idioms::is_published(self.facts, write.site, other.site)
        };
        (is_write(a) || is_write(b))
            && !self.threads.are_ordered(a.site, b.site)
            && !is_published(a, b)
            && !is_published(b, a)
    }

    /// Whether an access is in a helper that some of its callers take the lock for.
    pub fn is_sometimes_held(&self, shared: &SharedAccess, lock: &Lock) -> bool {
        let function = &self.program.functions[shared.site.function];
        !function.is(FunctionFlags::VISIBLE)
            && self.context.inherited[shared.site.function].locks.iter().any(|it| it.id == lock.id)
    }

    pub fn seen_races(&self, subject: Subject, counts: impl Fn(&Race) -> bool) -> Option<Conflict> {
        let races = self.threads.races(subject).filter(|race| counts(race) && !self.callers_lock_for(race));
        merge(races.map(|race| {
            let mut sides = race.sides.clone().map(|side| Witness {
                site: side.site,
                kind: side.kind,
                is_on_contents: race.is_on_contents,
                locks: side.locks,
                is_unsure: false,
            });
            sides.sort_by_key(|side| (side.locks.len(), side.kind == AccessKind::Read));
            let [worse, other] = sides;
            let faulty = [worse, other.clone()].into_iter().take(if other.locks.is_empty() { 2 } else { 1 }).collect();
            Conflict {
                subject,
                confidence: race.confidence,
                faulty,
                rivals: vec![other],
                guard: None,
                race: Some(race.clone()),
            }
        }))
    }

    /// A walk starts at a class's own methods, and so misses the locks that all its callers take.
    fn callers_lock_for(&self, race: &Race) -> bool {
        let Subject::Field(field) = race.subject else { return false };
        let usage = &self.usages[field];
        let row = |site: Site| {
            let shared = usage
                .accesses
                .iter()
                .find(|shared| shared.site == site && (shared.access.part != Part::Field) == race.is_on_contents)?;
            Some((0..shared.holdings.len()).map(|guard| self.protection(usage, shared, guard)).collect::<Vec<_>>())
        };
        let is_entered_from_outside =
            race.sides.iter().any(|side| side.origin.is_none() && self.graph.entries[side.root].is_none());
        is_entered_from_outside
            && row(race.sides[0].site).zip(row(race.sides[1].site)).is_none_or(|(a, b)| exclude(&a, &b, true))
    }
}

/// One conflict for the subject. Evidence of low confidence is dropped if there is better.
pub fn merge(conflicts: impl Iterator<Item = Conflict>) -> Option<Conflict> {
    let mut conflicts: Vec<Conflict> = conflicts.collect();
    let confidence = conflicts.iter().map(|it| it.confidence).max()?;
    conflicts.retain(|it| it.confidence >= confidence.min(Confidence::Medium));
    // Where a guard is known, it says better than a walk which access is at fault.
    conflicts.sort_by_key(|it| {
        (it.guard.is_none(), std::cmp::Reverse(it.confidence), it.faulty[0].kind == AccessKind::Read, it.faulty[0].site)
    });
    let mut merged = conflicts.into_iter().reduce(|mut all, next| {
        let is_blamed = |witness: &Witness| all.guard.is_none() || next.guard.is_some() || witness.locks.is_empty();
        let blamed: Vec<Witness> = next.faulty.into_iter().filter(is_blamed).collect();
        all.faulty.extend(blamed);
        all.rivals.extend(next.rivals);
        Conflict { race: all.race.or(next.race), confidence, ..all }
    })?;
    for witnesses in [&mut merged.faulty, &mut merged.rivals] {
        let mut seen = rustc_hash::FxHashSet::default();
        witnesses.retain(|witness| seen.insert(witness.site));
    }
    Some(merged)
}
