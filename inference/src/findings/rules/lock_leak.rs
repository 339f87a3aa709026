use rcc_analyzer::Site;
use rcc_analyzer::facts::Lock;

use crate::detector::locking::Leaving;
use crate::findings::analysis::Analysis;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "lock-leak",
    severity: Severity::Warning,
    summary: "A path leaves a lock held where the others release it",
    description: r#"After such a `return`, `goto` or `throw`, the next thread that wants the lock waits for ever. A function whose callers
release the lock, or that is named like a lock's, is taken to keep it on purpose.

```java
class Turnstile {
    private final java.util.concurrent.locks.Lock gate = new java.util.concurrent.locks.ReentrantLock();
    private int passed;
    void pass(int people) {
        gate.lock();
        if (people < 0) return;
        passed += people;
        gate.unlock();
    }
}
```

Release it on every path:

```java
class Turnstile {
    private final java.util.concurrent.locks.Lock gate = new java.util.concurrent.locks.ReentrantLock();
    private int passed;
    void pass(int people) {
        gate.lock();
        try { if (people >= 0) passed += people; } finally { gate.unlock(); }
    }
}
```
"#,
};

/// `last` is the last step before the function is left.
pub fn describe(analysis: &Analysis, lock: &Lock, [taken, last, released]: [Site; 3], how: Leaving) -> Finding {
    let (name, function) = (analysis.lock_name(lock, taken.function), analysis.function_name(taken.function));
    let leaves = match how {
        Leaving::Return => "return",
        Leaving::Throw => "throw",
        Leaving::NextTurn => "repeat its loop",
    };
    let message = format!("{function} can {leaves} with {name} still held");
    let help = match analysis.program.dialect().has_exceptions {
        true => "release it in a `finally`",
        false => "release it on every path",
    };
    let steps = [
        (last, format!("it can {leaves} after this, holding the lock")),
        (released, "another path releases it here".to_owned()),
    ];
    Finding {
        conflicting: steps
            .into_iter()
            .filter(|it| it.0 != taken)
            .map(|(site, words)| analysis.label_at(site, words))
            .collect(),
        ..analysis.about_lock(&RULE, lock, message, analysis.label_at(taken, "it is taken here".to_owned()), help)
    }
}
