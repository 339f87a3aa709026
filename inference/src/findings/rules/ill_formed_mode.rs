use crate::{Rule, Severity};

pub const RULE: Rule = Rule {
    name: "ill-formed-mode",
    severity: Severity::Error,
    summary: "In C: a sharing mode, a group or a sharing cast is written where it cannot hold",
    description: r#"A member cannot be `private` itself, and a shared pointer cannot point to `private` data. The lock of `locked` must be
constant. A group's leader must be its own leader, and its address must not be taken. A sharing cast needs a variable
or member that it can set to null, and a type other than `void *`.

```c
#include <rcc.h>
struct job { int RCC_PRIVATE attempts; };
```

A member has the mode of its struct:

```c
#include <rcc.h>
struct job { int attempts; };
void retry(struct job RCC_PRIVATE *job) { job->attempts++; }
```
"#,
};
