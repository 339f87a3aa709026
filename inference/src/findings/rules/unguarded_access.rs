use rcc_analyzer::facts::{AccessFlags, AccessKind, LockId, Part};
use rcc_analyzer::{FieldFlags, FieldId, Step};

use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Remedy, is_enough, merge};
use crate::findings::protection::Protection;
use crate::findings::wording::common_verb;
use crate::{Confidence, Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "unguarded-access",
    severity: Severity::Error,
    summary: "A field marked `@GuardedBy` is used without its lock",
    description: r#"The annotation promises that the lock is held at every access, and other code relies on that. Accesses during
construction, reads of a volatile field, and private helpers whose callers all hold the lock are accepted.

```java
class Till {
    @GuardedBy("this") private int cents;
    void add(int amount) { cents += amount; }
}
```

Take the lock, or mark the method `@GuardedBy` so that its callers must:

```java
class Till {
    @GuardedBy("this") private int cents;
    synchronized void add(int amount) { cents += amount; }
}
```
"#,
};

pub fn find(analysis: &Analysis, field: FieldId) -> Option<Finding> {
    let (usage, declaration) = (&analysis.usages[field], &analysis.program.fields[field]);
    let mut broken = usage
        .guards
        .iter()
        .enumerate()
        .filter(|(_, guard)| guard.is_written && !analysis.conditions.solver.holds(guard.guarded_by));
    broken.find_map(|(position, guard)| {
        let surveys = [Part::Field, Part::Contents].map(|part| analysis.survey(field, part));
        let rows = || surveys.iter().flat_map(|survey| &survey.rows);
        let rivals: Vec<_> = rows()
            .filter(|(shared, row)| is_enough(row[position], shared))
            .take(3)
            .map(|(shared, row)| analysis.witness(usage, shared, row))
            .collect();
        let faults = rows().filter(|(shared, row)| {
            let access = shared.access;
            let is_exempt = match access.part {
                Part::Field if guard.is_for_elements => true,
                _ if guard.is_for_elements => false,
                Part::Field => {
                    access.kind == AccessKind::Read
                        && (declaration.is(FieldFlags::VOLATILE)
                            || (guard.lock.id == LockId::Field(field)
                                && (access.flags.contains(AccessFlags::FOR_LOCKING)
                                    || declaration.is(FieldFlags::FINAL))))
                }
                // Contents used with no lock at all were reached through the field, or are `data-race`'s to judge.
                _ => {
                    access.flags.intersects(AccessFlags::INDIRECT | AccessFlags::GUESSED)
                        || !(matches!(row[position], Protection::Held(_)) || guard.lock.id == LockId::Field(field))
                }
            };
            !is_exempt && !is_enough(row[position], shared)
        });
        let conflict = merge(faults.map(|(shared, row)| {
            let is_unsure = row[position] == Protection::Unsure;
            let faulty =
                vec![crate::findings::conflicts::Witness { is_unsure, ..analysis.witness(usage, shared, row) }];
            let confidence = if is_unsure { Confidence::Low } else { Confidence::High };
            Conflict {
                subject: Subject::Field(field),
                confidence,
                faulty,
                rivals: rivals.clone(),
                guard: Some((position, rivals.len())),
                remedy: Remedy::Any,
            }
        }))?;
        let worst = &conflict.faulty[0];
        let (name, verb, lock) =
            (declaration.name, common_verb(&conflict.faulty), analysis.guard_name(field, position, worst.site));
        let holds_read_lock = worst.locks.iter().any(|held| held.id == guard.lock.id && held.mode < worst.kind.mode());
        let changes = |step| matches!(step, Step::Field(it) if !analysis.facts.aliases.origins[it].is_stable);
        let is_reassigned = analysis.context.reading.is_strict && guard.lock.path.steps().any(changes);
        let routine = analysis.program.dialect().routine;
        let (message, help) = match (worst.is_unsure, holds_read_lock) {
            _ if is_reassigned => (
                format!("`{name}` is guarded by {lock}, which is reassigned, and so proves nothing"),
                "keep the lock in a final field".to_owned(),
            ),
            (true, _) => (
                format!("could not tell whether {lock} is held where `{name}` is {verb}"),
                format!("lock {lock} by that name here"),
            ),
            (false, true) => (
                format!("`{name}` is guarded by {lock}, but is changed without its write lock"),
                format!("take the write lock of {lock} here"),
            ),
            (false, false) => (
                format!("`{name}` is guarded by {lock}, but is {verb} without it"),
                format!(
                    "hold {lock} here, or mark the {routine} {} so that its callers must",
                    analysis.requirement_mark()
                ),
            ),
        };
        Some(analysis.finding(&RULE, &conflict, message, help))
    })
}
