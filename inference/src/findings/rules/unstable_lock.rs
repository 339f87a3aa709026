use rcc_analyzer::facts::Lock;

use crate::detector::Flaw;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::Conflict;
use crate::{Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "unstable-lock",
    severity: Severity::Warning,
    summary: "Every access is locked, but two threads can lock different objects",
    description: r#"The lock is kept in a field that is reassigned, is made anew for each call, or belongs to an instance while the data
is static. In C, it may be `static` in a header. Each thread then takes a lock, and none of them waits.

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

pub fn describe(analysis: &Analysis, conflict: &Conflict, (lock, flaw): (Lock, Flaw)) -> Option<Finding> {
    if flaw == Flaw::OtherObject && (conflict.guard.is_some() || conflict.faulty.iter().any(|it| it.locks.is_empty())) {
        return None;
    }
    let why = match flaw {
        Flaw::OtherObject => "is a different object in each thread",
        Flaw::Reassigned(_) => "is reassigned",
        Flaw::PerInstance => "is a different object for each instance, though the data is static",
        Flaw::PerCall => "is a new object on each call",
        Flaw::PerUnit => "is `static` in a header, so each file has its own",
    };
    let help = match analysis.program.dialect().has_monitors {
        true => "lock one object, kept in a final field that is shared as widely as the data",
        false => "hold one and the same lock at every access, such as that of the data's own object",
    };
    let lock = analysis.lock_name(&lock, conflict.faulty[0].site.function);
    let message = format!("{} guarded by {lock}, which {why}", analysis.subject_is(conflict));
    let mut finding = analysis.finding(&RULE, conflict, message, help.to_owned());
    if let Flaw::Reassigned(site) = flaw {
        let message = "threads that lock it after this lock another object".to_owned();
        finding.explanation.push(Label { span: analysis.code.span(site), message });
    }
    Some(finding)
}
