use rcc_analyzer::Site;
use rcc_analyzer::facts::Lock;

use crate::detector::locking::Order;
use crate::findings::analysis::Analysis;
use crate::{Finding, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "lock-order",
    severity: Severity::Warning,
    summary: "Locks are taken in a cycle, or a thread is awaited under a lock that it needs",
    description: r#"One thread holds a lock and waits for a second, while another holds the second and waits for the first. Neither goes
on. Waiting for a thread, a future or a latch while holding a lock that the awaited work takes ends in the same way.

```java
class Depot {
    private final Object stock = new Object(), orders = new Object();
    void ship() { synchronized (orders) { synchronized (stock) { } } }
    void refill() { synchronized (stock) { synchronized (orders) { } } }
}
```

Take the locks in one order everywhere, or release the first before taking the second:

```java
class Depot {
    private final Object stock = new Object(), orders = new Object();
    void ship() { synchronized (orders) { synchronized (stock) { } } }
    void refill() { synchronized (orders) { synchronized (stock) { } } }
}
```
"#,
};

pub fn cycle(analysis: &Analysis, orders: &[Order]) -> Finding {
    let names = |it: &Order| analysis.names_in_order(it);
    let (first, (outer, inner)) = (&orders[0], names(&orders[0]));
    let message = match orders.len() {
        1 => format!(
            "{inner} is taken while {outer} is held, and another thread may have the two objects the other way round"
        ),
        2 => format!("{inner} is taken while {outer} is held, and elsewhere in the opposite order"),
        _ => format!("{inner} is taken while {outer} is held, which closes a cycle of {} locks", orders.len()),
    };
    let label = |it: &Order| {
        let (outer, inner) = names(it);
        analysis.label_at(it.inner.way[0], format!("this takes {inner}, holding {outer}"))
    };
    let help = "take them in one order everywhere, or release the first before taking the second";
    Finding {
        conflicting: orders[1..].iter().map(label).collect(),
        explanation: orders.iter().flat_map(|it| analysis.steps_of_order(it)).collect(),
        ..analysis.about_lock(&RULE, &analysis.as_taken(&first.inner), message, label(first), help)
    }
}

pub fn wait(analysis: &Analysis, lock: &Lock, wait: Site, work: &[Site]) -> Finding {
    let name = analysis.lock_name(lock, wait.function);
    let message = format!("this waits for work that needs {name}, which is held meanwhile");
    let primary = analysis.label_at(wait, format!("it waits here, holding {name}"));
    Finding {
        conflicting: vec![analysis.label_at(work[work.len() - 1], "the awaited work needs the lock here".to_owned())],
        explanation: analysis.calls_on_way(work).collect(),
        ..analysis.about_lock(&RULE, lock, message, primary, "release the lock before waiting")
    }
}
