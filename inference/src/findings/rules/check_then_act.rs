use rcc_analysis::{FieldId, Site};

use crate::detector::Subject;
use crate::detector::locking::Split;
use crate::findings::analysis::Analysis;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "check-then-act",
    severity: Severity::Warning,
    summary: "Steps on a thread-safe object are each atomic, and wrong together",
    description: r#"Another thread can change a concurrent collection, an atomic or a volatile between one step and the next. Two threads
then both find a key missing, an update is lost, or a field that was tested has become null. Caching a value that any
thread would work out alike is not reported.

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
        conflicting: vec![analysis.label_at(check, "it is read here".to_owned())],
        ..Finding::at(&RULE, subject, declaration, message, primary, help.to_owned())
    }
}
