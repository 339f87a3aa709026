use crate::{Rule, Severity};

pub const RULE: Rule = Rule {
    name: "seen-at-run-time",
    severity: Severity::Warning,
    summary: "With `--run-log`: a checked program reported something that the analysis did not",
    description: r#"A program that was built by `rcc cc`, or run under the Java agent, has written this to its log. If the source has been
mended since, run the program again with a new log. A report that matches a finding of another rule is added to that
finding instead.
"#,
};
