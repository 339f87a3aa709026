//! The annotations that hold, as users see them. Serialized, these types are the public JSON format.

use rcc_analyzer::{Language, Progress};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Detail, Knowledge, Status};
use serde::Serialize;

use crate::findings::diagnose;
use crate::findings::positions::Positions;
use crate::{NotAnalyzed, Workspace};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Listed {
    pub subject: String,
    #[serde(flatten)]
    pub claim: Claim,
    pub file: String,
    /// The line of the subject's name.
    pub line: u32,
}

/// An annotation and its status, in the words of the output.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Claim {
    pub kind: &'static str,
    pub lock: Option<String>,
    /// In C: it is the mode of what the pointer points to.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub pointee: bool,
    pub status: &'static str,
    pub written: bool,
    #[serde(skip)]
    pub is_notable: bool,
}

impl Claim {
    pub fn new(annotation: &Annotation) -> Claim {
        Claim {
            kind: keyword(annotation.kind),
            lock: annotation.lock.clone(),
            pointee: annotation.is_of_target,
            status: match annotation.status {
                Status::Proved => "proved",
                Status::Likely => "likely",
                Status::Refuted => "refuted",
            },
            written: annotation.is_written,
            is_notable: annotation.is_notable,
        }
    }

    /// Whether it is a sharing mode and nothing more, so that there is no guess to prove or refute.
    pub fn is_only_a_mode(&self) -> bool {
        self.pointee || matches!(self.kind, "private" | "dynamic" | "racy" | "barrier")
    }

    /// As in `guarded_by this.lock`.
    pub fn phrase(&self) -> String {
        let phrase = self.lock.as_ref().map_or_else(|| self.kind.to_owned(), |lock| format!("{} {lock}", self.kind));
        if self.pointee { format!("points to {phrase}") } else { phrase }
    }
}

pub fn keyword(kind: AnnotationKind) -> &'static str {
    match kind {
        AnnotationKind::GuardedBy => "guarded_by",
        AnnotationKind::ElemsGuardedBy => "elems_guarded_by",
        AnnotationKind::Requires => "requires",
        AnnotationKind::ThreadLocal => "thread_local",
        AnnotationKind::Readonly => "readonly",
        AnnotationKind::Ghost => "ghost",
        AnnotationKind::Private => "private",
        AnnotationKind::Dynamic => "dynamic",
        AnnotationKind::Racy => "racy",
        AnnotationKind::Barrier => "barrier",
    }
}

/// What the language calls such a declaration.
pub fn kind_word(declaration: &Declaration, language: Language) -> &'static str {
    match (declaration.kind, language) {
        (DeclarationKind::Class, Language::Java) => "class",
        (DeclarationKind::Class, Language::C) => "struct",
        (DeclarationKind::Field, Language::C) if !declaration.subject.contains('.') => "variable",
        (DeclarationKind::Variable, _) => "variable",
        (DeclarationKind::Field, _) => "field",
        (DeclarationKind::Method, Language::Java) => "method",
        (DeclarationKind::Method, Language::C) => "function",
    }
}

impl Workspace {
    /// Infers annotations on the current rayon pool.
    pub fn infer(&self, detail: Detail, progress: &dyn Progress) -> Knowledge {
        rcc_inference::infer_beside(&self.db, &self.unread_files(), detail, progress)
    }

    /// The code that was not analysed, and so had no say in the verdicts.
    pub fn gaps_of(&self, knowledge: &Knowledge) -> Vec<NotAnalyzed> {
        diagnose::not_analyzed(self, &knowledge.unread)
    }

    /// Every proved or likely annotation, by place, and the best first for each subject.
    pub fn list(&self, knowledge: &Knowledge) -> Vec<Listed> {
        let positions = Positions::new(&self.db);
        let mut listed = Vec::new();
        for declaration in knowledge.declarations.iter().filter(|it| self.is_reported(it.name.file)) {
            for annotation in declaration.annotations.iter().filter(|it| it.status != Status::Refuted) {
                let location = positions.locate(declaration.name);
                let (subject, claim) = (declaration.subject.clone(), Claim::new(annotation));
                listed.push(Listed { subject, claim, file: location.file, line: location.line });
            }
        }
        listed
    }
}
