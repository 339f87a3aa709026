use rcc_analyzer::FileId;
use rcc_analyzer::ir::Claim;

use crate::findings::analysis::Analysis;
use crate::{Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "malformed-annotation",
    severity: Severity::Error,
    summary: "A `/*# … */` annotation is misspelt, misplaced or names no lock",
    description: r#"An annotation that cannot be read is not checked. Comments that start with `#` but look like no annotation, such as
`//#region`, are left alone.

```java
class Till {
    int cents /*# guarded_by mutex */;
}
```

```java
class Till {
    int cents /*# guarded_by this */;
}
```
"#,
};

pub fn in_file(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let findings = analysis.code.claims_in(file).filter_map(|(span, claim)| {
        let Claim::Malformed(subject, problem) = claim else { return None };
        let message = format!("an annotation of `{}` is malformed: {problem}", crate::simple_name(subject));
        let primary = Label { span, message: "this is not checked".to_owned() };
        Some(Finding::at(&RULE, subject.clone(), span, message, primary, "correct it or remove it".to_owned()))
    });
    findings.collect()
}
