use rcc_analyzer::modes::{Problem, ProblemKind};

use super::{ill_formed_mode, use_after_cast};
use crate::sharing::Sharing;
use crate::{Edit, Finding, Fix, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "mode-mismatch",
    severity: Severity::Error,
    summary: "In C: a pointer is stored, passed or returned where another sharing mode or group is needed",
    description: r#"All pointers to an object must agree on how it is shared. Otherwise one thread could use it freely while another
takes a lock. An ordinary cast changes no mode. A sharing cast does, because it sets its source to null.

```c
#include <rcc.h>
char RCC_READONLY *greeting;
void publish(char RCC_PRIVATE *draft) { greeting = draft; }
```

```c
#include <rcc.h>
char RCC_READONLY *RCC_RACY greeting;
void publish(char RCC_PRIVATE *draft) { greeting = RCC_SCAST(char RCC_READONLY *, draft); }
```
"#,
};

/// Also the findings of the two other rules that need no more than types.
pub fn find(sharing: &Sharing) -> Vec<Finding> {
    sharing.modes.problems.iter().map(|problem| describe(sharing, problem)).collect()
}

fn describe(sharing: &Sharing, problem: &Problem) -> Finding {
    let rule = match problem.kind {
        ProblemKind::Mismatch => &RULE,
        ProblemKind::IllFormed => &ill_formed_mode::RULE,
        ProblemKind::UseAfterCast => &use_after_cast::RULE,
    };
    let ((subject, declaration), primary) =
        (sharing.subject(problem.holder), Label { span: problem.span, message: problem.label.clone() });
    Finding {
        conflicting: problem.related.iter().cloned().map(|(span, message)| Label { span, message }).collect(),
        fixes: fix(problem).into_iter().collect(),
        ..Finding::at(rule, subject, declaration, problem.message.clone(), primary, problem.help.clone())
    }
}

pub fn fix(problem: &Problem) -> Option<Fix> {
    let cast = problem.cast.as_ref()?;
    let edits = cast.edits.iter().cloned().map(|(span, text)| Edit { span, text }).collect();
    Some(Fix { title: format!("Write `{}`", cast.text), edits, hazard: cast.hazard.clone() })
}
