//! The picture of which locks guard which fields: for each lock, a fan of lines to its fields.

use std::collections::BTreeMap;

use maud::{Markup, html};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Status};
use rcc_workspace::Span;

use crate::html::Text;
use crate::index::Index;
use crate::svg::{ROW, box_width, labelled_box, picture};

const GAP: usize = 56;

pub struct Locks<'a>(BTreeMap<Lock<'a>, Vec<Guarded<'a>>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lock<'a> {
    /// The name of its field or variable, or of the class whose monitor it is, with whether that is the class's own.
    Declared(Span, bool),
    /// A thread, or a parameter of a class, by the class and the spelling.
    Spelt(&'a str, &'a str),
}

struct Guarded<'a> {
    field: &'a Declaration,
    annotation: &'a Annotation,
}

fn split(subject: &str) -> (&str, &str) {
    subject.rsplit_once('.').unwrap_or(("", subject))
}

impl<'a> Locks<'a> {
    pub fn new(fields: impl Iterator<Item = &'a Declaration>) -> Self {
        let mut locks = BTreeMap::<_, Vec<_>>::new();
        for field in fields {
            for kind in [AnnotationKind::GuardedBy, AnnotationKind::ElemsGuardedBy] {
                let is_guard = |it: &&Annotation| it.kind == kind && (it.status != Status::Refuted || it.is_written);
                if let Some(annotation @ Annotation { lock: Some(lock), .. }) = field.annotations.iter().find(is_guard)
                {
                    let declared = annotation.lock_declaration.map(|it| Lock::Declared(it, lock.ends_with(".class")));
                    let lock = declared.unwrap_or(Lock::Spelt(split(&field.subject).0, lock));
                    locks.entry(lock).or_default().push(Guarded { field, annotation });
                }
            }
        }
        Locks(locks)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn draw(&self, index: &Index) -> Markup {
        html! {
            @if self.0.is_empty() { p.quiet { "No field here is guarded by a lock." } } @else {
                p.quiet { "A solid line is proved. A dashed one is intended, but not proved." }
                div.locks { @for (lock, fields) in &self.0 { (card(index, *lock, fields)) } }
            }
        }
    }
}

fn card(index: &Index, lock: Lock, fields: &[Guarded]) -> Markup {
    let (first, spelt) = (fields[0].field, fields[0].annotation.lock.as_deref().unwrap_or_default());
    let span = if let Lock::Declared(span, _) = lock { Some(span) } else { None };
    let declarations = &index.file(span.unwrap_or(first.name).file).declarations;
    let (owner, name) = match declarations.iter().find(|it| Some(it.name) == span) {
        Some(it) if it.kind == DeclarationKind::Class => {
            (&*it.subject, if spelt.ends_with(".class") { spelt } else { "this" })
        }
        Some(it) => split(&it.subject),
        None => (split(&first.subject).0, spelt),
    };
    let class = declarations.iter().find(|it| it.kind == DeclarationKind::Class && it.subject == owner);
    let link = |span: Span| format!("../source/{}", index.link(span));
    let label = |it: &Guarded| {
        let (holder, name) = split(&it.field.subject);
        let suffix = if it.annotation.kind == AnnotationKind::ElemsGuardedBy { "[]" } else { "" };
        if holder == owner || holder.is_empty() {
            format!("{name}{suffix}")
        } else {
            format!("{}.{name}{suffix}", split(holder).1)
        }
    };
    let (start, top) = (box_width(name) + 1, ROW / 2);
    let (bend, end) = (start + GAP / 2, start + GAP);
    let width = end + fields.iter().map(|it| box_width(&label(it))).max().unwrap_or(0) + 2;
    let fan = html! {
        a.lock href=(link(span.or(class.map(|it| it.name)).unwrap_or(first.name))) { (labelled_box(1, top, name)) }
        @for (y, it) in (top..).step_by(ROW).zip(fields) {
            @let is_proved = it.annotation.status == Status::Proved;
            @let (class, verdict) = if is_proved { ("proved", "proved") } else { ("likely", "not proved") };
            path.(class) d=(format!("M{start} {top}C{bend} {top} {bend} {y} {end} {y}")) {}
            a.(class) href=(link(it.field.name)) { title { (Text(&label(it))) ": " (verdict) } (labelled_box(end, y, &label(it))) }
        }
    };
    let package = &*index.file(first.name.file).source.package;
    let caption = owner.strip_prefix(package).and_then(|it| it.strip_prefix('.')).unwrap_or(owner);
    html! {
        figure {
            @if let Some(class) = class { figcaption { a href=(link(class.name)) { (Text(caption)) } } }
            (picture(width, fields.len(), &format!("Fields guarded by {name}"), fan))
        }
    }
}
