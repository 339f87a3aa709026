//! What an editor shows beside the code: the inferred annotations, and what each lock guards.

use rcc_analyzer::{Cancelled, Progress, Span};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Status};

use super::headline::{guard, guarding, headline, is_main_lock};
use super::{Place, Point, View};
use crate::knowledge::modes;
use crate::{Claim, Language, mode_sentence};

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
    /// The guards, requirements and sharing modes that are inferred but not written.
    pub fn hints(&mut self, progress: &dyn Progress) -> Result<Vec<Hint>, Cancelled> {
        let declarations = self.program.declarations(self.file, progress)?;
        let own = declarations.iter().filter(|it| it.name.file == self.file);
        let (language, mut hints) = (self.program.workspace.language(self.file), Vec::new());
        for declaration in own {
            let modes: Vec<_> = modes::of(declaration, language).collect();
            let shown = modes.iter().rev().filter(|it| is_worth_seeing(it));
            hints.extend(shown.filter_map(|mode| self.mode_hint(declaration, mode)));
            let others = hinted(declaration).into_iter().filter(|it| !modes.contains(it));
            hints.extend(others.filter_map(|annotation| self.hint(declaration, annotation)));
        }
        // A header that is included in several ways declares several things with one name.
        hints.dedup_by(|a, b| a.at == b.at && a.label == b.label);
        Ok(hints)
    }

    /// Where the qualifier would go: before the name, or for what it points to, before the `*`.
    fn mode_hint(&self, declaration: &Declaration, mode: &Annotation) -> Option<Hint> {
        let Declaration { name, extent, subject, .. } = declaration;
        if subject.rsplit('.').next() != Some(self.text(*name)) {
            return None;
        }
        let before = self.text(Span { end: name.start, ..*extent });
        let star =
            before.rfind(['*', ',']).filter(|&at| before[at..].starts_with('*') && !before[at..].starts_with("*/"));
        let (start, leads, prefix) = match star {
            _ if !mode.is_of_target => (name.start, true, ""),
            Some(star) => (extent.start + star as u32, true, ""),
            None => (name.end, false, "points to "),
        };
        let at = self.place(Span { start, end: start, ..*name })?.range.start;
        let label = format!("{prefix}{}", modes::spelling(mode));
        Some(Hint { at, leads, label, tooltip: mode_sentence(declaration, Language::C)? })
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

/// Most data is private, and most of the rest is set once.
fn is_worth_seeing(mode: &Annotation) -> bool {
    let is_usual =
        mode.kind == AnnotationKind::Private || (mode.kind == AnnotationKind::Readonly && !mode.is_of_target);
    !mode.is_written && !is_usual
}

fn hinted(declaration: &Declaration) -> Vec<&Annotation> {
    let is_required = |it: &&Annotation| {
        it.kind == AnnotationKind::Requires && it.status != Status::Refuted && it.is_notable && !is_main_lock(it)
    };
    let required = declaration.annotations.iter().filter(is_required);
    guard(declaration).into_iter().chain(required).filter(|it| !it.is_written).collect()
}
