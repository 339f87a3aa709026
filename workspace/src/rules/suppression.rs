//! The rules about suppression comments themselves.

use crate::{Rule, Severity};

pub(crate) static INVALID: Rule = Rule {
    name: "invalid-suppression",
    severity: Severity::Note,
    summary: "An `rcc:` comment is malformed or names an unknown rule",
    description: "\
A comment starts with `rcc:`, but it is not of the form `rcc: ignore[RULE] reason`, or the rule does not exist.

Such a comment does not suppress what its author meant it to.

```java
public class Stats {
    int hits; // rcc: ignore[race] an estimate is enough
}
```

Name the rule as `rcc rule` lists it:

```java
public class Stats {
    private int hits; // rcc: ignore[data-race] an estimate is enough
    public synchronized void count() { hits++; }
    public synchronized void reset() { hits = 0; }
    public int estimate() { return hits; }
}
```
",
};

pub(crate) static UNUSED: Rule = Rule {
    name: "unused-suppression",
    severity: Severity::Note,
    summary: "An `rcc: ignore` comment suppresses nothing",
    description: "\
The finding that the comment was written for is gone, or has moved. Left in place, it would hide the next one.

```java
public class Stats {
    private int hits; // rcc: ignore[data-race] an estimate is enough
    synchronized void count() { hits++; }
}
```

Remove the comment:

```java
public class Stats {
    private int hits;
    synchronized void count() { hits++; }
}
```
",
};
