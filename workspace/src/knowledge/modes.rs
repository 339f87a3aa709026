//! The sharing modes of a C declaration, in the papers' words.

use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Status};

use crate::{Language, keyword};

pub(crate) use rcc_analyzer::MAIN_LOCK;

/// Its own mode, then that of what it points to. Either may be missing.
pub(crate) fn of(declaration: &Declaration, language: Language) -> impl Iterator<Item = &Annotation> {
    let is_data = matches!(declaration.kind, DeclarationKind::Field | DeclarationKind::Variable);
    let levels = [false, true].into_iter().filter(move |_| is_data && language == Language::C);
    levels.filter_map(|is_of_target| {
        let modes = declaration.annotations.iter().filter(|it| it.is_of_target == is_of_target && is_mode(it));
        // The plan checks what is `dynamic`, whatever else holds of it.
        modes.min_by_key(|it| (!it.is_written, it.kind != AnnotationKind::Dynamic, it.kind != AnnotationKind::Private))
    })
}

fn is_mode(annotation: &Annotation) -> bool {
    use AnnotationKind::*;
    let is_qualifier = match annotation.kind {
        GuardedBy => annotation.lock.as_deref().is_some_and(|lock| lock != MAIN_LOCK),
        Readonly | Private | Dynamic | Racy | Barrier => true,
        ElemsGuardedBy | Requires | ThreadLocal | Ghost => false,
    };
    is_qualifier && (annotation.is_written || annotation.status == Status::Proved)
}

pub(crate) fn spelling(mode: &Annotation) -> String {
    mode.lock.as_ref().map_or_else(|| keyword(mode.kind).to_owned(), |lock| format!("locked({lock})"))
}

/// None if it has no mode, as in Java.
pub fn mode_sentence(declaration: &Declaration, language: Language) -> Option<String> {
    let sentence = |mode: &Annotation| {
        let subject = if mode.is_of_target { "What it points to" } else { "Its mode" };
        format!("{subject} is `{}` ({}).", spelling(mode), if mode.is_written { "written" } else { "inferred" })
    };
    let sentences: Vec<_> = of(declaration, language).map(sentence).collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// The heading of an annotation's chain, if that tells why it is shared. Any other chain is a refutation.
pub fn sharing_heading(annotation: &Annotation) -> Option<&'static str> {
    let heading = if annotation.is_of_target { "Why what it points to is shared" } else { "Why it is shared" };
    (annotation.kind == AnnotationKind::Dynamic).then_some(heading)
}
