//! The picture of which locks guard which fields: for each lock, a fan of lines to its fields.

use std::collections::BTreeMap;

use rcc_inference::{Annotation, AnnotationKind, Declaration, Status};

use crate::html::{Text, put};
use crate::index::Index;
use crate::svg::{ROW, box_width, labelled_box};

const GAP: usize = 56;

/// Keyed by class and lock, since `this` is another lock in each class.
pub struct Locks<'a>(BTreeMap<(&'a str, &'a str), Vec<Guarded<'a>>>);

struct Guarded<'a> {
    field: &'a Declaration,
    label: String,
    status: Status,
}

impl<'a> Locks<'a> {
    pub fn new(fields: impl Iterator<Item = &'a Declaration>) -> Self {
        let mut locks = BTreeMap::<_, Vec<_>>::new();
        for field in fields {
            let (class, name) = field.subject.rsplit_once('.').unwrap_or(("", &field.subject));
            for (kind, suffix) in [(AnnotationKind::GuardedBy, ""), (AnnotationKind::ElemsGuardedBy, "[]")] {
                let is_guard = |it: &&Annotation| it.kind == kind && (it.status != Status::Refuted || it.is_written);
                if let Some(Annotation { lock: Some(lock), status, .. }) = field.annotations.iter().find(is_guard) {
                    let guarded = Guarded { field, label: format!("{name}{suffix}"), status: *status };
                    locks.entry((class, lock.as_str())).or_default().push(guarded);
                }
            }
        }
        Locks(locks)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn draw(&self, out: &mut String, index: &Index) {
        if self.0.is_empty() {
            return out.push_str("<p class=quiet>No field here is guarded by a lock.</p>");
        }
        out.push_str("<p class=quiet>A solid line is proved. A dashed one is intended, but not proved.</p>");
        out.push_str("<div class=locks>");
        for (&(class, lock), fields) in &self.0 {
            let package = index.file(fields[0].field.name.file).source.package;
            let class = class.strip_prefix(package).unwrap_or(class).trim_start_matches('.');
            put!(out, "<figure><figcaption>{}</figcaption>", Text(class));
            fan(out, index, lock, fields);
            out.push_str("</figure>\n");
        }
        out.push_str("</div>");
    }
}

fn fan(out: &mut String, index: &Index, lock: &str, fields: &[Guarded]) {
    let (start, first) = (box_width(lock) + 1, ROW / 2);
    let (bend, end) = (start + GAP / 2, start + GAP);
    let width = end + fields.iter().map(|it| box_width(&it.label)).max().unwrap_or(0) + 2;
    let height = fields.len() * ROW;
    put!(out, "<svg width={width} height={height} role=group aria-label=\"Fields guarded by {}\">", Text(lock));
    out.push_str("<g class=lock>");
    labelled_box(out, 1, first, lock);
    out.push_str("</g>");
    for (row, Guarded { field, label, status }) in fields.iter().enumerate() {
        let y = first + row * ROW;
        let (class, verdict) = if *status == Status::Proved { ("proved", "proved") } else { ("likely", "not proved") };
        let (page, line) = (&index.file(field.name.file).page, index.line(field.name));
        put!(out, "<path class={class} d=\"M{start} {first}C{bend} {first} {bend} {y} {end} {y}\"/>");
        put!(out, "<a class={class} href=../source/{page}#L{line}><title>{}: {verdict}</title>", Text(label));
        labelled_box(out, end, y, label);
        out.push_str("</a>");
    }
    out.push_str("</svg>");
}
