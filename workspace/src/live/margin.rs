//! What an editor shows beside the code: the inferred annotations, and what each lock guards.

use rcc_analysis::{Cancelled, Progress, Span};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Status};

use super::headline::{guard, guarding, headline, is_main_lock};
use super::{Place, Point, View};
use crate::Claim;

#[derive(Debug)]
pub struct Hint {
    pub at: Point,
    /// Whether it comes before the code that it is about.
    pub leads: bool,
    pub label: String,
    pub tooltip: String,
}

#[derive(Debug)]
pub struct Lens {
    /// The name of the field or class that is the lock.
    pub lock: Place,
    pub title: String,
    pub guarded: Vec<Place>,
}

impl View<'_> {
    /// The guards and requirements that are inferred but not written.
    pub fn hints(&mut self, progress: &dyn Progress) -> Result<Vec<Hint>, Cancelled> {
        let declarations = self.program.declarations(self.file, progress)?;
        let own = declarations.iter().filter(|it| it.name.file == self.file);
        Ok(own.flat_map(|it| hinted(it).into_iter().filter_map(|annotation| self.hint(it, annotation))).collect())
    }

    fn hint(&self, declaration: &Declaration, annotation: &Annotation) -> Option<Hint> {
        // After a method's name, it would come between the name and the parameters.
        let leads = declaration.kind == DeclarationKind::Method;
        let at =
            if leads { self.place(declaration.extent)?.range.start } else { self.place(declaration.name)?.range.end };
        let likely = if annotation.status == Status::Likely { "likely " } else { "" };
        let tooltip = headline(declaration, &[], self.findings_about(declaration).next().is_some());
        Some(Hint { at, leads, label: format!("{likely}{}", Claim::new(annotation).phrase()), tooltip })
    }

    pub fn lenses(&mut self, progress: &dyn Progress) -> Result<Vec<Lens>, Cancelled> {
        let declarations = self.program.declarations(self.file, progress)?;
        let locks = declarations.iter().filter_map(|it| guard(it)?.lock_declaration);
        let mut locks: Vec<_> = locks.filter(|lock| lock.file == self.file).collect();
        locks.sort();
        locks.dedup();
        let lens = |lock: Span| {
            let fields = guarded_by(lock, &declarations);
            Some(Lens {
                lock: self.place(lock)?,
                title: guarding(&fields, str::to_owned),
                guarded: fields.iter().filter_map(|field| self.place(field.name)).collect(),
            })
        };
        Ok(locks.into_iter().filter_map(lens).collect())
    }
}

pub(super) fn guarded_by(lock: Span, declarations: &[Declaration]) -> Vec<&Declaration> {
    declarations.iter().filter(|it| guard(it).is_some_and(|guard| guard.lock_declaration == Some(lock))).collect()
}

fn hinted(declaration: &Declaration) -> Vec<&Annotation> {
    let is_required = |it: &&Annotation| {
        it.kind == AnnotationKind::Requires && it.status != Status::Refuted && it.is_notable && !is_main_lock(it)
    };
    let required = declaration.annotations.iter().filter(is_required);
    guard(declaration).into_iter().chain(required).filter(|it| !it.is_written).collect()
}
