use std::collections::BTreeMap;

use rcc_analyzer::modes::Manner;
use rustc_hash::FxHashSet;

use super::unguarded_access;
use crate::proofs::context::Context;
use crate::sharing::{Breach, Sharing, Violation};
use crate::{Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "mode-violation",
    severity: Severity::Error,
    summary: "In C: `readonly` data is written, or `private` data is shared",
    description: r#"A `readonly` member may be written only while its struct is private, and a global only before the first thread starts.
The same goes for a pointer that `locked` names. Data that is written `dynamic` or `barrier` may be passed only to
library functions that have a summary. A missing lock is reported as `unguarded-access`.

```c
#include <rcc.h>
struct account { int RCC_READONLY number; };
void renumber(struct account RCC_DYNAMIC *account) { account->number = 7; }
```

```c
#include <rcc.h>
struct account { int RCC_READONLY number; };
void renumber(struct account RCC_PRIVATE *account) { account->number = 7; }
```
"#,
};

/// `known` are the findings of the other rules, which have checked the members and globals that are written `locked`.
pub fn find(sharing: &Sharing, lenient: Context, known: &[Finding]) -> Vec<Finding> {
    let errors = known.iter().filter(|it| *it.rule == unguarded_access::RULE && it.confidence > crate::Confidence::Low);
    let reported: FxHashSet<_> =
        errors.flat_map(|it| it.unprotected.iter().chain([&it.primary])).map(|it| it.span).collect();
    let mut by_subject: BTreeMap<_, Vec<Violation>> = BTreeMap::new();
    for violation in sharing.violations(lenient).into_iter().filter(|it| !reported.contains(&it.access.span)) {
        let subject = sharing.subject(sharing.holder_of(violation.access));
        by_subject.entry((subject, violation.written)).or_default().push(violation);
    }
    let broken = by_subject.into_iter().map(|(((subject, declaration), written), mut all)| {
        all.sort_by_key(|it| (it.access.span, !it.access.is_write));
        all.dedup_by_key(|it| it.access.span);
        let (rule, message, help) = wording(sharing, &all[0]);
        let lent = if let Breach::Readonly(argument) = all[0].breach { argument } else { None };
        let related = [(Some(written), "the mode is written here"), (lent, "it is passed here")];
        Finding {
            unprotected: all[1..].iter().map(label).collect(),
            conflicting: related
                .into_iter()
                .filter_map(|(span, it)| Some(Label { span: span?, message: it.to_owned() }))
                .collect(),
            ..Finding::at(rule, subject, declaration, message, label(&all[0]), help)
        }
    });
    let shared = sharing.breaches().into_iter().map(|(holder, span, explanation)| {
        let (subject, declaration) = sharing.subject(holder);
        let message = format!("`{}` is for `private` data, but another thread can reach that", sharing.name(holder));
        let help =
            "give it a shared mode, or write `same` on a member whose data goes wherever its struct does".to_owned();
        let primary = Label { span, message: "written here".to_owned() };
        Finding { explanation, ..Finding::at(&RULE, subject, declaration, message, primary, help) }
    });
    broken.chain(shared).collect()
}

fn label(violation: &Violation) -> Label {
    let message = match violation.access.manner {
        Manner::Unsummarized(name) => format!("passed to `{name}`, which has no summary"),
        _ if violation.access.is_write => "written here".to_owned(),
        _ => "read here".to_owned(),
    };
    Label { span: violation.access.span, message }
}

fn wording(sharing: &Sharing, Violation { access, breach, .. }: &Violation) -> (&'static Rule, String, String) {
    let (place, verb) = (sharing.place_of(access), if access.is_write { "written" } else { "read" });
    let summary = "say what the function does under `[c.summaries]` in rcc.toml".to_owned();
    match breach {
        Breach::NoLock(lock) => {
            let lock = lock.as_ref().map_or("its lock".to_owned(), |it| format!("`{it}`"));
            let help = format!("hold {lock} here, or make the data private with a sharing cast first");
            (&unguarded_access::RULE, format!("{place} is `locked`, but is {verb} without {lock}"), help)
        }
        Breach::Readonly(_) if matches!(access.manner, Manner::Unsummarized(_)) => {
            (&RULE, format!("{place} is `readonly`, but is passed to a function that may write it"), summary)
        }
        Breach::Readonly(_) => {
            let help = "write it while it is private, and then make it `readonly` with a sharing cast".to_owned();
            (&RULE, format!("{place} is `readonly`, but is written when it may be shared"), help)
        }
        Breach::LockPointer => {
            let help = "set it only while its struct is private, or before the first thread starts".to_owned();
            (&RULE, format!("{place} leads to the lock of a `locked` mode, but is changed when it may be shared"), help)
        }
        Breach::NoSummary(mode) => {
            (&RULE, format!("{place} is `{}`, but is passed where that cannot be checked", mode.name()), summary)
        }
    }
}
