use std::collections::BTreeMap;

use rcc_analyzer::FileRole;
use rcc_analyzer::modes::Access;
use rustc_hash::FxHashSet;

use crate::sharing::{Location, Locations, Sharing};
use crate::{Confidence, Finding, Label, Rule, Severity};

/// A location with more accesses than this lists only the first of them.
const MAX_LABELS: usize = 64;

pub const RULE: Rule = Rule {
    name: "inferred-dynamic",
    severity: Severity::Note,
    summary: "With `--strict`, in C: shared data that has no mode and could not be proved safe",
    description: r#"Two threads may reach the data, something writes it, and no one lock is proved to be held at every access. rcc has no
evidence of a race, so only a run-time check can tell. The explanation leads from the start of a thread to the data.

```c
static int level;
void set_level(int new) { level = new; }
```

Say how it is shared:

```c
#include <rcc.h>
static int RCC_RACY level; /* an old value does no harm */
void set_level(int new) { level = new; }
```
"#,
};

/// A location that one of the `known` findings is about gets no note.
pub fn find(sharing: &Sharing, locations: &Locations, known: &[Finding]) -> Vec<Finding> {
    let shown = known.iter().filter(|it| it.confidence >= Confidence::Medium);
    let reported: FxHashSet<_> = shown.map(|it| it.primary.span).collect();
    let program = sharing.context.facts.aliases.code.program;
    let mut by_location: BTreeMap<Location, Vec<&Access>> = BTreeMap::new();
    for (access, location) in sharing.dynamic_accesses(locations) {
        if program.class_of(access.function).role == FileRole::Production {
            by_location.entry(location).or_default().push(access);
        }
    }
    let unreported = by_location.into_iter().filter(|(_, all)| !all.iter().any(|it| reported.contains(&it.span)));
    let notes = unreported.map(|(location, mut all)| {
        all.sort_by_key(|it| (!it.is_write, it.field.is_none(), it.span));
        let first = all[0];
        let label = |it: &&Access| Label {
            span: it.span,
            message: if it.is_write { "written here" } else { "read here" }.to_owned(),
        };
        let mut seen = FxHashSet::default();
        let mut labels: Vec<Label> = all.iter().filter(|it| seen.insert(it.span)).take(MAX_LABELS).map(label).collect();
        let owner =
            (first.field.is_none() && !first.is_variable).then(|| sharing.owner_of(locations, location)).flatten();
        let ((subject, declaration), primary) =
            (sharing.subject(owner.unwrap_or(sharing.holder_of(first))), labels.remove(0));
        let place = owner.map_or_else(|| sharing.place_of(first), |it| format!("`{}`", sharing.name(it)));
        let message = format!("{place} may be shared between threads, and is left to run-time checks");
        let help =
            "write its mode: `RCC_LOCKED(l)`, or `RCC_PRIVATE` with a sharing cast where it changes hands".to_owned();
        let explanation = sharing.why_shared(first.instance.unwrap_or(first.region));
        let cluster = explanation.first().map_or(subject.clone(), |it| it.message.clone());
        Finding {
            unprotected: labels,
            explanation,
            cluster,
            ..Finding::at(&RULE, subject, declaration, message, primary, help)
        }
    });
    notes.collect()
}
