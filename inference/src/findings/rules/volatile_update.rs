use rcc_analyzer::facts::{AccessKind, Part};
use rcc_analyzer::{ClassFlags, FieldFlags, FieldId};

use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Remedy, exclude, merge};
use crate::{Confidence, Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "volatile-update",
    severity: Severity::Warning,
    summary: "A volatile field is read, changed and written back, which is not atomic",
    description: r#"`volatile` makes each read and each write visible, but `count++` is one of each. Two threads can read the same value,
and one update is lost. A field that only one thread writes, or whose writers share a lock, is not reported.

```java
public class Hits {
    private volatile long count;
    public void record() { count++; }
}
```

Use an atomic type:

```java
import java.util.concurrent.atomic.AtomicLong;
public class Hits {
    private final AtomicLong count = new AtomicLong();
    public void record() { count.incrementAndGet(); }
}
```
"#,
};

/// In the strict reading.
pub fn find(analysis: &Analysis, field: FieldId) -> Option<Finding> {
    let declaration = &analysis.program.fields[field];
    let has_update = analysis.usages[field].accesses.iter().any(|it| it.access.kind == AccessKind::Update);
    if !declaration.is(FieldFlags::VOLATILE) || !has_update {
        return None;
    }
    let (subject, survey) = (Subject::Field(field), analysis.survey(field, Part::Field));
    let is_confined = analysis.program.classes[declaration.owner].is(ClassFlags::NOT_THREAD_SAFE | ClassFlags::SCOPED)
        || (!declaration.is(FieldFlags::STATIC) && analysis.context.is_thread_local(declaration.owner));
    let updates = survey.rows.iter().filter(|(shared, _)| shared.access.kind == AccessKind::Update && !is_confined);
    let unlocked = updates.filter(|(_, row)| !exclude(row, row, true)).map(|(shared, row)| {
        let witness = analysis.witness(survey.usage, shared, row);
        let confidence = if declaration.is(FieldFlags::STATIC) { Confidence::High } else { Confidence::Medium };
        Conflict {
            subject,
            confidence,
            faulty: vec![witness.clone()],
            rivals: vec![witness],
            guard: None,
            remedy: Remedy::Any,
        }
    });
    describe(analysis, &merge(unlocked)?)
}

pub fn describe(analysis: &Analysis, conflict: &Conflict) -> Option<Finding> {
    let Subject::Field(field) = conflict.subject else { return None };
    let declaration = &analysis.program.fields[field];
    if !analysis.program.dialect().has_monitors
        || !declaration.is(FieldFlags::VOLATILE)
        || conflict.faulty[0].is_on_contents
    {
        return None;
    }
    let message = format!(
        "`{}` is volatile, but updating it takes a read and a write, so two threads can lose an update",
        declaration.name
    );
    Some(analysis.finding(
        &RULE,
        conflict,
        message,
        "use an atomic type such as `AtomicLong`, or hold one lock at every write".to_owned(),
    ))
}
