use rcc_analyzer::models::Mode;

use crate::detector::locking::Order;
use crate::findings::analysis::Analysis;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "relock",
    severity: Severity::Warning,
    summary: "A thread takes a lock that it holds, and that is not reentrant",
    description: r#"A mutex that is not recursive never comes free for the thread that holds it. Nor does a write lock for a thread that
holds its read lock.

```c
#include <pthread.h>
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static int hits;
void count(void) { pthread_mutex_lock(&gate); hits++; pthread_mutex_unlock(&gate); }
void restart(void) { pthread_mutex_lock(&gate); hits = 0; count(); pthread_mutex_unlock(&gate); }
```

Release it first, or call a version of the function that takes no lock:

```c
#include <pthread.h>
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static int hits;
void count(void) { pthread_mutex_lock(&gate); hits++; pthread_mutex_unlock(&gate); }
void restart(void) { pthread_mutex_lock(&gate); hits = 0; pthread_mutex_unlock(&gate); count(); }
```
"#,
};

pub fn describe(analysis: &Analysis, order: &Order) -> Finding {
    let name = analysis.lock_name(&order.outer, order.taken.function);
    let message = match order.outer.mode {
        Mode::Read => format!("the write lock of {name} is taken inside its read lock, which never returns"),
        Mode::Write => format!("{name} is taken while it is held, and is not reentrant"),
    };
    let primary = analysis.label_at(order.inner.way[0], "this takes it again".to_owned());
    Finding {
        conflicting: vec![analysis.label_at(order.taken, "it is first taken here".to_owned())],
        explanation: analysis.steps_of_order(order),
        ..analysis.about_lock(
            &RULE,
            &order.outer,
            message,
            primary,
            "release it first, or call code that takes no lock",
        )
    }
}
