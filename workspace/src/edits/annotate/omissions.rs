//! Says why each guard that `rcc infer` lists is not written.

use rcc_analyzer::Span;
use rcc_inference::{Annotation, AnnotationKind, Declaration, Knowledge};
use rustc_hash::FxHashSet;

use super::plan::{AnnotateOptions, Plan};
use super::select::{displaces, holds};
use crate::findings::positions::Positions;
use crate::knowledge::listing::Claim;
use crate::{Remark, Workspace};

pub(super) fn is_guard(annotation: &Annotation) -> bool {
    matches!(annotation.kind, AnnotationKind::GuardedBy | AnnotationKind::ElemsGuardedBy | AnnotationKind::Requires)
}

pub(super) fn remark(
    positions: &Positions,
    declaration: &Declaration,
    annotation: &Annotation,
    reason: &str,
) -> Remark {
    Remark { location: positions.locate(declaration.name), message: message(declaration, annotation, reason) }
}

pub(super) fn message(declaration: &Declaration, annotation: &Annotation, reason: &str) -> String {
    format!("`{}` is not written for `{}`: {reason}", Claim::new(annotation).phrase(), declaration.subject)
}

/// For those that the planners have passed over without a word.
pub(super) fn explain(workspace: &Workspace, knowledge: &Knowledge, options: AnnotateOptions, plan: &mut Plan) {
    let positions = Positions::new(&workspace.db);
    let explained: FxHashSet<Span> = plan.skipped.iter().map(|it| it.location.span).collect();
    let declarations = knowledge.declarations.iter().filter(|it| workspace.is_reported(it.name.file));
    for declaration in declarations.filter(|it| !explained.contains(&it.name)) {
        let is_there =
            |it: &Annotation| it.is_written || plan.written.contains(&(declaration.name, Claim::new(it).phrase()));
        for annotation in declaration.annotations.iter().filter(|it| is_guard(it) && it.is_notable && !is_there(it)) {
            let reason = match () {
                _ if declaration.annotations.iter().any(|it| is_there(it) && displaces(it, annotation)) => {
                    "it has another guard"
                }
                _ if holds(annotation, options) => {
                    "its declaration has no place for it, or says how it is shared already"
                }
                _ if holds(annotation, AnnotateOptions { likely: true, ..options }) => {
                    "it is not proved; `--likely` writes it, and `rcc check` then reports what breaks it"
                }
                _ => continue,
            };
            plan.skipped.push(remark(&positions, declaration, annotation, reason));
        }
    }
    plan.skipped.sort_by(|a, b| (&a.location, &a.message).cmp(&(&b.location, &b.message)));
    plan.skipped.dedup();
}
