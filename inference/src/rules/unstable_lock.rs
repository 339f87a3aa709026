use rcc_analysis::facts::{AccessKind, Lock, LockId, LockKind, Part};
use rcc_analysis::ir::{OpKind, Value};
use rcc_analysis::{ClassFlags, ClassId, FieldFlags, FieldId, FunctionKind, Root, Site};

use crate::analysis::Analysis;
use crate::conflicts::{Conflict, Survey, is_enough};
use crate::threads::Subject;
use crate::{Confidence, Finding, Label, Rule, Severity, idioms};

pub const RULE: Rule = Rule {
    name: "unstable-lock",
    severity: Severity::Warning,
    summary: "Every access is locked, but two threads can lock different objects",
    description: r#"The lock is kept in a field that is reassigned, is made anew for each call, or belongs to an instance while the data
is static. Each thread then takes a lock, and none of them waits.

```java
class Ticket {
    private static int issued;
    public synchronized int next() { return ++issued; }
}
```

Lock one object that never changes and that is shared as widely as the data:

```java
class Ticket {
    private static final Object LOCK = new Object();
    private static int issued;
    public int next() { synchronized (LOCK) { return ++issued; } }
}
```
"#,
};

fn help(analysis: &Analysis) -> String {
    match analysis.program.is_native() {
        true => "hold one and the same lock at every access, such as that of the data's own object".to_owned(),
        false => "lock one object, kept in a final field that is shared as widely as the data".to_owned(),
    }
}

/// Two threads were seen to take different objects for the same lock.
pub fn describe(analysis: &Analysis, conflict: &Conflict) -> Option<Finding> {
    describe_split(analysis, conflict, conflict.race.as_ref()?.split_lock?)
}

/// Each side holds its own `lock`.
pub fn describe_split(analysis: &Analysis, conflict: &Conflict, lock: Lock) -> Option<Finding> {
    if conflict.guard.is_some() || conflict.faulty.iter().any(|it| it.locks.is_empty()) {
        return None;
    }
    let lock = analysis.lock_name(&lock, conflict.faulty[0].site.function);
    Some(analysis.finding(
        &RULE,
        conflict,
        format!("{} guarded by {lock}, which is a different object in each thread", analysis.subject_is(conflict)),
        help(analysis),
    ))
}

pub fn find(analysis: &Analysis, field: FieldId) -> Option<Finding> {
    let is_volatile = analysis.program.fields[field].is(FieldFlags::VOLATILE);
    let may_be_flawed = analysis.usages[field].guards.iter().any(|guard| flaw(analysis, field, &guard.lock).is_some());
    [Part::Field, Part::Contents]
        .into_iter()
        .filter(|&part| may_be_flawed && !(is_volatile && part == Part::Field))
        .find_map(|part| check(analysis, field, &analysis.survey(field, part)))
}

fn check(analysis: &Analysis, field: FieldId, survey: &Survey) -> Option<Finding> {
    let usage = survey.usage;
    // A field that holds its own lock has to be read before it can be locked.
    let rows: Vec<_> = survey
        .rows
        .iter()
        .filter(|(shared, _)| !shared.access.flags.contains(rcc_analysis::facts::AccessFlags::FOR_LOCKING))
        .collect();
    let (write, write_row) = rows.iter().find(|(shared, _)| shared.access.kind != AccessKind::Read)?;
    let common =
        (0..usage.guards.len()).filter(|&guard| rows.iter().all(|(shared, row)| is_enough(row[guard], shared)));
    let flaws: Vec<_> =
        common.map(|guard| Some((guard, flaw(analysis, field, &usage.guards[guard].lock)?))).collect::<Option<_>>()?;
    let &(guard, ref flaw) = flaws.first()?;
    let (rival, rival_row) = rows.iter().rev().find(|(other, _)| analysis.may_clash(write, other))?;
    let conflict = Conflict {
        subject: Subject::Field(field),
        confidence: match flaw {
            Flaw::Reassigned(_) if analysis.threads.overlap(write.site, rival.site) => Confidence::High,
            Flaw::PerInstance if write.access.flags.is_empty() => Confidence::High,
            _ => Confidence::Medium,
        },
        faulty: vec![analysis.witness(usage, write, write_row)],
        rivals: vec![analysis.witness(usage, rival, rival_row)],
        guard: None,
        race: None,
    };
    let lock = analysis.lock_name(&usage.guards[guard].lock, write.site.function);
    let why = match flaw {
        Flaw::Reassigned(_) => "which is reassigned",
        Flaw::PerInstance => "which is a different object for each instance, though the data is static",
        Flaw::PerCall => "which is a new object on each call",
    };
    let mut finding = analysis.finding(
        &RULE,
        &conflict,
        format!("{} guarded by {lock}, {why}", analysis.subject_is(&conflict)),
        help(analysis),
    );
    if let Flaw::Reassigned(site) = flaw {
        finding.explanation.push(Label {
            span: analysis.code.span(*site),
            message: "threads that lock it after this lock another object".to_owned(),
        });
    }
    Some(finding)
}

enum Flaw {
    Reassigned(Site),
    PerInstance,
    PerCall,
}

fn flaw(analysis: &Analysis, field: FieldId, lock: &Lock) -> Option<Flaw> {
    let program = analysis.program;
    if matches!(lock.kind, LockKind::Serial | LockKind::Flag) {
        return None;
    }
    let is_static = program.fields[field].is(FieldFlags::STATIC);
    let is_own_object = match lock.id {
        LockId::Field(lock) => {
            analysis.facts.aliases.origins[lock].is_fresh && !program.fields[lock].is(FieldFlags::STATIC)
        }
        _ => lock.path.is_bare(),
    };
    match (lock.path.root, lock.id) {
        (_, LockId::Local(function, _)) => {
            analysis.facts.functions[function].takes.contains(lock).then_some(Flaw::PerCall)
        }
        (Root::This(class), _)
            if is_static
                && is_own_object
                && program.classes[class].outermost == program.classes[program.fields[field].owner].outermost
                && !is_singleton(analysis, class) =>
        {
            Some(Flaw::PerInstance)
        }
        (_, LockId::Field(holder)) if lock.path.holder().is_some() => {
            reassignment(analysis, holder).map(Flaw::Reassigned)
        }
        _ => None,
    }
}

/// A write that replaces an object that may be locked. Filling in a lock that was null does not.
fn reassignment(analysis: &Analysis, lock: FieldId) -> Option<Site> {
    analysis.facts.aliases.stores[lock].iter().find(|store| store.constructs)?;
    let usage = analysis.context.usage(lock, false, false);
    let mut writes = usage.writes().map(|it| it.site);
    writes.find(|site| {
        let body = analysis.code.body(site.function);
        let stores_object =
            matches!(body.ops[site.op].kind, OpKind::Write { value, .. } if body.value(value) != Value::Null);
        stores_object && idioms::first_test(body, lock).is_none() && !idioms::is_setter(analysis.facts, site.function)
    })
}

fn is_singleton(analysis: &Analysis, class: ClassId) -> bool {
    let (program, declaration) = (analysis.program, &analysis.program.classes[class]);
    let constructors =
        declaration.functions.iter().filter(|&&it| program.functions[it].kind == FunctionKind::Constructor);
    let mut calls = constructors.flat_map(|&constructor| analysis.graph.callers(constructor));
    let is_kept_statically = declaration
        .fields
        .iter()
        .any(|&it| program.fields[it].is(FieldFlags::STATIC) && program.fields[it].shape.class() == Some(class));
    let is_made_once = calls.next().is_some_and(|call| {
        is_kept_statically || program.functions[call.caller].kind == FunctionKind::StaticInitializer
    }) && calls.next().is_none();
    is_made_once || declaration.is(ClassFlags::CONCURRENT)
}
