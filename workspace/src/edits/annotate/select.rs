//! Chooses what to write on a declaration. Whatever it chooses, it chooses nothing once that is written.

use rcc_inference::{Annotation, AnnotationKind, Declaration, Status};

use super::plan::{AnnotateOptions, comment};
use super::target::Target;
use crate::knowledge::listing::keyword;

/// Returns the annotations to write, and those that hold for one field but not for all that are declared with it.
pub(super) fn choose<'a>(
    target: &Target<'a>,
    options: AnnotateOptions,
) -> (Vec<&'a Annotation>, Vec<(&'a Declaration, &'a Annotation)>) {
    let holds = |it: &Annotation| holds(it, options);
    let mut chosen: Vec<&Annotation> = Vec::new();
    let mut disputed = Vec::new();
    for &declaration in &target.declarations {
        for annotation in &declaration.annotations {
            if !is_wanted(annotation, options)
                || is_settled(target, annotation)
                || chosen.iter().any(|it| displaces(it, annotation))
            {
                continue;
            }
            let agrees = |other: &&Declaration| other.annotations.iter().any(|it| holds(it) && same(it, annotation));
            if target.declarations.iter().all(agrees) {
                chosen.push(annotation);
            } else {
                disputed.push((declaration, annotation));
            }
        }
    }
    disputed.retain(|(_, annotation)| !chosen.iter().any(|it| displaces(it, annotation)));
    (chosen, disputed)
}

pub(super) fn is_wanted(annotation: &Annotation, options: AnnotateOptions) -> bool {
    holds(annotation, options) && (options.all || annotation.is_notable)
}

pub(super) fn holds(annotation: &Annotation, options: AnnotateOptions) -> bool {
    annotation.status == Status::Proved || (options.likely && annotation.status == Status::Likely)
}

/// Whether the source already says this, or something in its place. A written annotation that is broken may be missing
/// from what inference lists, so the text is consulted too.
fn is_settled(target: &Target, annotation: &Annotation) -> bool {
    let mut written = target.declarations.iter().flat_map(|it| &it.annotations).filter(|it| it.is_written);
    written.any(|it| displaces(it, annotation))
        || match annotation.kind {
            AnnotationKind::Requires => target.leading_comments().contains(&comment(annotation)),
            kind => target.has_comment(keyword(kind)) || (target.has_guarded_by() && target.guarded_by_means(kind)),
        }
}

/// A field has one guard, while a method may require several locks and a class may take several.
pub(super) fn displaces(a: &Annotation, b: &Annotation) -> bool {
    same(a, b) || (a.kind == b.kind && !matches!(a.kind, AnnotationKind::Requires | AnnotationKind::Ghost))
}

pub(super) fn same(a: &Annotation, b: &Annotation) -> bool {
    a.kind == b.kind && a.lock == b.lock
}
