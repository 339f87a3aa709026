use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::models::Mode;

use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Witness};
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "write-under-read-lock",
    severity: Severity::Warning,
    summary: "Shared data is changed while only a read lock is held",
    description: r#"Many threads can hold a read lock at once, so it keeps a writer apart neither from readers nor from other such writers.

```java
import java.util.concurrent.locks.*;
class Gauge {
    private final ReadWriteLock lock = new ReentrantReadWriteLock();
    private long level;
    void raise() {
        lock.readLock().lock();
        try { level++; } finally { lock.readLock().unlock(); }
    }
}
```

Take the write lock. A read lock cannot be upgraded, so release it first if it is held.

```java
import java.util.concurrent.locks.*;
class Gauge {
    private final ReadWriteLock lock = new ReentrantReadWriteLock();
    private long level;
    void raise() {
        lock.writeLock().lock();
        try { level++; } finally { lock.writeLock().unlock(); }
    }
}
```
"#,
};

pub fn describe(analysis: &Analysis, conflict: &Conflict) -> Option<Finding> {
    let has_only_read_locks = |it: &Witness| {
        it.kind != AccessKind::Read && !it.locks.is_empty() && it.locks.iter().all(|lock| lock.mode == Mode::Read)
    };
    let write = conflict.faulty.iter().position(has_only_read_locks)?;
    let mut conflict = conflict.clone();
    conflict.faulty.swap(0, write);
    let lock = analysis.lock_name(&conflict.faulty[0].locks[0], conflict.faulty[0].site.function);
    let message = format!(
        "{} changed under the read lock of {lock}, which other threads can hold too",
        analysis.subject_is(&conflict)
    );
    Some(analysis.finding(
        &RULE,
        &conflict,
        message,
        format!("take the write lock of {lock} here, in place of its read lock"),
    ))
}
