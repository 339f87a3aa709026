use rcc_analyzer::models::Nature;
use rcc_analyzer::{FieldId, Site};

use crate::detector::Subject;
use crate::detector::locking::Split;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::Conflict;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "check-then-act",
    severity: Severity::Warning,
    summary: "Steps on a thread-safe object are each atomic, and wrong together",
    description: r#"Another thread can change a concurrent collection, an atomic or a volatile between one step and the next. Two threads
then both find a key missing, an update is lost, a field that was tested has become null, or a synchronized collection
changes during a loop over it. Caching a value that any thread would work out alike is not reported.

```java
import java.util.concurrent.*;
class Visits {
    private final ConcurrentMap<String, Integer> counts = new ConcurrentHashMap<>();
    void count(String page) { counts.put(page, counts.getOrDefault(page, 0) + 1); }
}
```

Do it in one step:

```java
import java.util.concurrent.*;
class Visits {
    private final ConcurrentMap<String, Integer> counts = new ConcurrentHashMap<>();
    void count(String page) { counts.merge(page, 1, Integer::sum); }
}
```
"#,
};

pub fn describe(analysis: &Analysis, field: FieldId, [check, act]: [Site; 2], how: Split) -> Finding {
    let (subject, name, declaration) = analysis.subject(Subject::Field(field));
    let (outcome, help) = match how {
        Split::Insert => (
            "two threads can both find the entry missing",
            "use `computeIfAbsent`, or the result of `putIfAbsent` or `add`",
        ),
        Split::Replace => ("an update can be lost", "use `merge`, `compute`, `addAndGet` or `updateAndGet`"),
        Split::Set => (
            "two threads can both get past the test",
            "use `compareAndSet` on an atomic, or hold one lock over both steps",
        ),
        Split::Reread => ("it can have become null", "read it once, into a local variable"),
    };
    let message = format!("`{name}` can change between two steps, so {outcome}");
    let primary = analysis.label_at(act, "this relies on what was read".to_owned());
    Finding {
        fixes: analysis.one_step_fix(act).into_iter().collect(),
        conflicting: vec![analysis.label_at(check, "it is read here".to_owned())],
        ..Finding::at(&RULE, subject, declaration, message, primary, help.to_owned())
    }
}

/// Each call of a synchronized wrapper takes its lock, so only a loop over it can conflict.
pub fn iteration(analysis: &Analysis, conflict: &Conflict) -> Option<Finding> {
    let Subject::Field(field) = conflict.subject else { return None };
    let is_wrapper = analysis.context.facts.aliases.origins[field].nature == Some(Nature::SynchronizedWrapper);
    (is_wrapper && conflict.faulty[0].is_on_contents).then(|| {
        let name = analysis.program.fields[field].name;
        let message = format!("`{name}` is synchronized for each call, but can change during a loop over it");
        analysis.finding(&RULE, conflict, message, format!("iterate inside `synchronized ({name})`, or over a copy"))
    })
}
