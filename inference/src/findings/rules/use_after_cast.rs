use crate::{Rule, Severity};

pub const RULE: Rule = Rule {
    name: "use-after-cast",
    severity: Severity::Warning,
    summary: "In C: a pointer is used after a sharing cast has given its object away",
    description: r#"A sharing cast sets its source to null. A copy of the source, a pointer into its group, or the variable that a caller
passed for it would still reach the object in its old mode. Testing the source for null is accepted.

```c
#include <rcc.h>
void show(char RCC_READONLY *text);
int send(char RCC_PRIVATE *text) {
    show(RCC_SCAST(char RCC_READONLY *, text));
    return text[0];
}
```

```c
#include <rcc.h>
void show(char RCC_READONLY *text);
int send(char RCC_PRIVATE *text) {
    int first = text[0];
    show(RCC_SCAST(char RCC_READONLY *, text));
    return first;
}
```
"#,
};
