use rcc_analyzer::ir::Claim;
use rcc_analyzer::{ClassId, FieldId, FileId, Site, Span};

use crate::findings::analysis::Analysis;
use crate::proofs::call_graph::Entry;
use crate::proofs::reason::Reason;
use crate::{Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "broken-claim",
    severity: Severity::Error,
    summary: "A `readonly` field is written, or a `thread_local` class is shared",
    description: r#"Other code is checked on the strength of these annotations. A `readonly` field may be written only while its object
is private. An instance of a `thread_local` class may not be stored in a static field or in a shared object, given to
another thread, or passed on as a library type.

```java
/*# thread_local */
class Cursor {
    static Cursor last;
    int offset;
    void remember() { last = this; }
}
```

```java
/*# thread_local */
class Cursor {
    int offset;
    void advance() { offset++; }
}
```
"#,
};

pub fn in_file(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let findings = analysis.code.claims_in(file).filter_map(|(span, claim)| match *claim {
        Claim::Readonly(_) if analysis.program.dialect().has_sharing_modes => None,
        Claim::Readonly(field) => written(analysis, field, span),
        Claim::ThreadLocal(class) => shared(analysis, class, span),
        _ => None,
    });
    findings.collect()
}

fn claimed_here(span: Span) -> Vec<Label> {
    vec![Label { span, message: "claimed here".to_owned() }]
}

fn written(analysis: &Analysis, field: FieldId, claim: Span) -> Option<Finding> {
    let writes = analysis.usages[field].writes();
    // Only the strict reading works out whether `main` has started a thread yet.
    let is_judged =
        |site: Site| analysis.context.reading.is_strict || analysis.graph.entries[site.function] != Some(Entry::Main);
    let mut labels = writes
        .filter(|it| is_judged(it.site))
        .map(|it| Label { span: analysis.code.span(it.site), message: "written here".to_owned() });
    let message = format!(
        "`{}` is `readonly`, but is written after its object may be shared",
        analysis.program.fields[field].name
    );
    let help = "write it only during construction, or guard it instead".to_owned();
    let finding = Finding::at(
        &RULE,
        analysis.program.field_subject(field),
        analysis.code.positions.field(field),
        message,
        labels.next()?,
        help,
    );
    Some(Finding { unprotected: labels.collect(), conflicting: claimed_here(claim), ..finding })
}

fn shared(analysis: &Analysis, class: ClassId, claim: Span) -> Option<Finding> {
    let chain = &analysis.context.why_shared[class];
    let is_escape = |reason: &Reason| matches!(reason, Reason::Escape(_));
    let mut explanation = analysis
        .chain_labels(Some(chain).filter(|chain| analysis.context.reading.is_strict || chain.iter().any(is_escape))?);
    let (declaration, primary) =
        (&analysis.program.classes[class], (!explanation.is_empty()).then(|| explanation.remove(0))?);
    let message = format!("`{}` is `thread_local`, but another thread may reach an instance", declaration.name);
    let help =
        "keep its instances in local variables and in other thread-local objects, or guard its fields".to_owned();
    let finding = Finding::at(
        &RULE,
        declaration.qualified.to_string(),
        analysis.code.positions.class(class),
        message,
        primary,
        help,
    );
    Some(Finding { explanation, conflicting: claimed_here(claim), ..finding })
}
