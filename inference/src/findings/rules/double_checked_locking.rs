use rcc_analyzer::facts::AccessKind;

use crate::detector::{Subject, idioms};
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Remedy, Witness};
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "double-checked-locking",
    severity: Severity::Warning,
    summary: "A field that is not volatile is tested without the lock, then tested again and set under it",
    description: r#"The first test takes no lock, so a thread that finds the field set has not synchronised with the thread that set it.
It may see an object whose constructor has not finished.

```java
class Atlas {
    private static int[] table;
    static int[] table() {
        if (table == null) {
            synchronized (Atlas.class) {
                if (table == null) table = new int[] {1, 2, 3};
            }
        }
        return table;
    }
}
```

Make the field volatile, or keep a static value in a holder class. A value with only final fields that is read once,
into a local variable, is not reported.

```java
class Atlas {
    private static volatile int[] table;
    static int[] table() {
        if (table == null) {
            synchronized (Atlas.class) {
                if (table == null) table = new int[] {1, 2, 3};
            }
        }
        return table;
    }
}
```
"#,
};

pub fn describe(analysis: &Analysis, conflict: &Conflict) -> Option<Finding> {
    let (Subject::Field(field), true) = (conflict.subject, analysis.program.dialect().has_monitors) else {
        return None;
    };
    let is_first_check = |read: &Witness| {
        let (body, facts) = (analysis.code.body(read.site.function), &analysis.facts.functions[read.site.function]);
        let is_locked = |op| facts.lockset(op).held.len() > facts.lockset(read.site.op).held.len();
        let second_check = idioms::tests(body, field).filter(|&op| op > read.site.op && is_locked(op)).min();
        let is_set_after = |check| {
            facts
                .accesses
                .iter()
                .any(|it| it.field == field && it.kind == AccessKind::Write && it.op > check && is_locked(it.op))
        };
        second_check.is_some_and(is_set_after) && idioms::first_test(body, field) == Some(read.site.op)
    };
    let is_only_read = conflict.faulty.iter().all(|it| it.kind == AccessKind::Read);
    let first_check = conflict
        .faulty
        .iter()
        .take(32)
        .position(|it| !it.is_on_contents && is_first_check(it))
        .filter(|_| is_only_read)?;
    let mut conflict = Conflict { remedy: Remedy::Volatile, ..conflict.clone() };
    conflict.faulty.swap(0, first_check);
    let name = analysis.subject(conflict.subject).1;
    let message = format!(
        "`{name}` is double-checked but not volatile, so a thread can see it set before what it stands for is ready"
    );
    Some(analysis.finding(&RULE, &conflict, message, format!("make `{name}` volatile")))
}
