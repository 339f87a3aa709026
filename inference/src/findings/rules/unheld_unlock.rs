use rcc_analyzer::Site;
use rcc_analyzer::facts::{Lock, LockKind};

use crate::findings::analysis::Analysis;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "unheld-unlock",
    severity: Severity::Warning,
    summary: "A lock is released, or waited on, without being held",
    description: r#"In C, releasing a mutex twice is undefined, and can let two threads in at once. In Java it throws, and so do `wait` and
`notify` without the object's monitor.

```java
public class Bell {
    public void ring() { notifyAll(); }
}
```

Hold the lock there:

```java
public class Bell {
    public synchronized void ring() { notifyAll(); }
}
```
"#,
};

pub fn describe(analysis: &Analysis, lock: &Lock, site: Site, released: Option<Site>) -> Finding {
    let name = analysis.lock_name(lock, site.function);
    let (message, help) = match (lock.kind, released) {
        (LockKind::Monitor, _) => {
            let method = analysis.code.body(site.function).call_at(site.op).expect("it is a call").name;
            (
                format!("`{method}` is called without the monitor of {name}, so it throws"),
                "call it in a block that is `synchronized` on that object",
            )
        }
        (_, Some(_)) => (format!("{name} is released twice"), "release it once on each path"),
        (_, None) => (format!("{name} is released without having been taken"), "take it first, or do not release it"),
    };
    Finding {
        conflicting: released
            .map(|it| analysis.label_at(it, "it is released here too".to_owned()))
            .into_iter()
            .collect(),
        ..analysis.about_lock(&RULE, lock, message, analysis.label_at(site, "it is not held here".to_owned()), help)
    }
}
