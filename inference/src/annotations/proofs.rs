//! Why a field is safe, in a few steps.

use rcc_analyzer::{FieldFlags, FieldId};

use crate::Label;
use crate::findings::verdicts::Safety;
use crate::proofs::conditions::Verdict;

use super::{Annotator, PROOF_STEPS};

impl Annotator<'_> {
    pub(super) fn verdict(&self, field: FieldId, safety: Safety) -> Label {
        let (analysis, declaration) = (self.proved, &self.proved.program.fields[field]);
        let (name, usage) = (declaration.name, &analysis.usages[field]);
        let message = match safety {
            Safety::Unchanging if declaration.is(FieldFlags::VOLATILE) => {
                format!("`{name}` is volatile, and nothing changes its contents")
            }
            Safety::Unchanging => format!("`{name}` is not changed once other threads can reach it"),
            Safety::ThreadLocal => format!(
                "`{name}` belongs to `{}`, no instance of which reaches a second thread",
                analysis.program.classes[declaration.owner].name
            ),
            Safety::Guarded(guard) => format!(
                "every shared access to `{name}` holds {}",
                analysis.guard_name(field, guard, usage.accesses[0].site)
            ),
            Safety::Leaked(_) => {
                format!("the contents of `{name}` are changed, and can be reached other than through it")
            }
            Safety::Unguarded(_) => format!("`{name}` has no guard"),
            Safety::Raced(_) => format!("two threads may race on `{name}`"),
        };
        Label { span: analysis.code.positions.field(field), message }
    }

    pub(super) fn proof(&self, field: FieldId, safety: Safety) -> Vec<Label> {
        let (analysis, usage) = (self.proved, &self.proved.usages[field]);
        let mut steps = vec![self.verdict(field, safety)];
        if let Safety::Leaked(site) = safety {
            steps.push(Label { span: analysis.code.span(site), message: "they get a second name here".to_owned() });
        } else if let Safety::Raced(site) = safety {
            steps.push(Label { span: analysis.code.span(site), message: "this access is at fault".to_owned() });
        } else if let Safety::Guarded(guard) = safety {
            let mut last = None;
            let each_method =
                usage.accesses.iter().filter(|shared| last.replace(shared.site.function) != Some(shared.site.function));
            steps.extend(each_method.take(PROOF_STEPS).map(|shared| {
                let how = match shared.holdings[guard].exactly {
                    Verdict::If(_) => "every caller holds the lock for this access",
                    _ => "the lock is held here",
                };
                Label { span: analysis.code.span(shared.site), message: how.to_owned() }
            }));
        }
        steps
    }
}
