//! Lists of places on a source page, each a link to its line.

use rcc_inference::Label;
use rcc_workspace::{Remark, Span};

use crate::html::{Prose, Text, put};
use crate::index::Index;

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub span: Span,
    pub message: &'a str,
}

impl<'a> From<&'a Label> for Step<'a> {
    fn from(label: &'a Label) -> Self {
        Step { span: label.span, message: &label.message }
    }
}

impl<'a> From<&'a Remark> for Step<'a> {
    fn from(remark: &'a Remark) -> Self {
        Step { span: remark.location.span, message: &remark.message }
    }
}

/// Steps that end at a root cause. `source.js` lets the reader walk them from page to page, under `title`.
pub fn chain<'a>(out: &mut String, index: &Index, id: &str, title: &str, steps: impl Iterator<Item = Step<'a>>) {
    put!(out, "<ol class=chain id={id} aria-label=\"{}\">", Text(title));
    items(out, index, steps);
    out.push_str("</ol>");
}

pub fn places<'a>(out: &mut String, index: &Index, steps: impl Iterator<Item = Step<'a>>) {
    out.push_str("<ul>");
    items(out, index, steps);
    out.push_str("</ul>");
}

/// Relative to any source page.
pub fn link(index: &Index, span: Span) -> String {
    format!("{}#L{}", index.file(span.file).page, index.line(span))
}

fn items<'a>(out: &mut String, index: &Index, steps: impl Iterator<Item = Step<'a>>) {
    for Step { span, message } in steps {
        let (name, line) = (Text(index.file(span.file).name()), index.line(span));
        put!(out, "<li><a href={}>{name}:{line}</a> <span>{}</span>", link(index, span), Prose(message));
    }
}
