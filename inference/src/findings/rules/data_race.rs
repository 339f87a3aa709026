use rcc_analyzer::facts::AccessKind;

use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::Conflict;
use crate::findings::wording::common_verb;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "data-race",
    severity: Severity::Warning,
    summary: "Two threads can use the same data at once, one of them writing, with no lock in common",
    description: r#"A field, or the contents of an array, collection or other unsafe object, is written by one thread and used by
another, with no common lock and nothing that orders them. Updates get lost, readers see stale or half-made values,
and collections break.

The evidence is either two threads that rcc can see (started in the code, or implied by a framework or by
`@ThreadSafe`), or a lock that some accesses hold and a conflicting one does not.

```java
class Till {
    private int cents;
    synchronized void add(int amount) { cents += amount; }
    int total() { return cents; }
}
```

Hold one lock at every access, or use a type that is safe to share:

```java
class Till {
    private int cents;
    synchronized void add(int amount) { cents += amount; }
    synchronized int total() { return cents; }
}
```
"#,
};

pub fn describe(analysis: &Analysis, conflict: &Conflict) -> Finding {
    let (subject_is, verb, worst) = (analysis.subject_is(conflict), common_verb(&conflict.faulty), &conflict.faulty[0]);
    let (name, lacks_volatile) = (analysis.subject(conflict.subject).1, !analysis.program.dialect().has_monitors);
    let only_read_or_set = conflict.faulty.iter().all(|it| !it.is_on_contents && it.kind != AccessKind::Update);
    let (message, help) = match (conflict.subject, conflict.guard) {
        (Subject::Field(field), Some((guard, holders))) => {
            let lock = analysis.guard_name(field, guard, worst.site);
            let lock = analysis.told_apart(conflict, &analysis.usages[field].guards[guard].lock, lock);
            let evidence = match holders {
                0 => "which other callers hold".to_owned(),
                1 => "which guards 1 other access".to_owned(),
                _ => format!("which guards {holders} other accesses"),
            };
            let message = match worst.is_unsure {
                true => format!("could not tell whether {subject_is} {verb} holding {lock}, {evidence}"),
                false => format!("{subject_is} {verb} without {lock}, {evidence}"),
            };
            let alternative = if lacks_volatile && !worst.is_on_contents && verb == "read" {
                format!(", or make `{name}` atomic if a lone read is enough")
            } else if only_read_or_set && verb == "read" {
                format!(", or make `{name}` volatile if a lone read is enough")
            } else {
                String::new()
            };
            (message, format!("hold {lock} at each of these accesses{alternative}"))
        }
        _ => {
            let help = match (worst.is_on_contents, only_read_or_set) {
                (true, _) if lacks_volatile => "hold one lock at every access, or give each thread its own".to_owned(),
                (false, _) if lacks_volatile => format!("hold one lock at every access, or make `{name}` atomic"),
                (true, _) => {
                    "hold one lock at every access, use a thread-safe type, or give each thread its own".to_owned()
                }
                (false, true) => {
                    format!("hold one lock at every access, or make `{name}` volatile if no write depends on a read")
                }
                (false, false) => "hold one lock at every access, or use an atomic type".to_owned(),
            };
            let change = if worst.is_on_contents { "changed" } else { "written" };
            (format!("{subject_is} {change} by one thread and used by another, with no lock in common"), help)
        }
    };
    analysis.finding(&RULE, conflict, message, help)
}
