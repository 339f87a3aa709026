use rcc_analyzer::ir::WrittenGuard;
use rcc_analyzer::{FileId, FileRole, Span};

use crate::findings::analysis::Analysis;
use crate::{Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "unknown-guard",
    severity: Severity::Note,
    summary: "A `@GuardedBy` string names no lock",
    description: r#"The string is not checked, so the member is treated as if it had no annotation. rcc reads `this`, `itself`,
`Outer.this`, `Type.class`, fields, parameters, and methods with no arguments, joined by dots.

```java
class Till {
    private final Object lock = new Object();
    @GuardedBy("mutex") private int cents;
}
```

```java
class Till {
    private final Object lock = new Object();
    @GuardedBy("lock") private int cents;
}
```
"#,
};

pub fn in_file(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let (program, code) = (analysis.program, analysis.code);
    let fields = code.files[file].field_guards.iter().filter(|(field, guard)| {
        guard.lock.is_none() && program.classes[program.fields[*field].owner].role != FileRole::Unreported
    });
    let functions = code.files[file]
        .function_guards
        .iter()
        .filter(|(function, guard)| guard.lock.is_none() && program.class_of(*function).role != FileRole::Unreported);
    let on_fields = fields
        .map(|&(field, ref guard)| note(analysis, program.field_subject(field), code.positions.field(field), guard));
    on_fields
        .chain(functions.map(|&(function, ref guard)| {
            note(analysis, program.function_subject(function), code.positions.function(function), guard)
        }))
        .collect()
}

fn note(analysis: &Analysis, subject: String, declaration: Span, guard: &WrittenGuard) -> Finding {
    let name = crate::simple_name(&subject);
    let message = format!("the guard {:?} of `{name}` names no lock, so it is not checked", guard.text.as_str());
    let primary = Label {
        span: analysis.code.positions.node(declaration.file, guard.node),
        message: "nothing in scope is called this".to_owned(),
    };
    Finding::at(
        &RULE,
        subject,
        declaration,
        message,
        primary,
        "name a field, `this`, `Outer.this` or `Type.class`".to_owned(),
    )
}
