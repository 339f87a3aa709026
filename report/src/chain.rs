//! Lists of places on a source page, each a link to its line.

use maud::{Markup, html};
use rcc_inference::Label;
use rcc_workspace::{Diagnostic, Remark, Span};

use crate::html::{Text, prose};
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

pub fn primary(finding: &Diagnostic) -> Step<'_> {
    Step { span: finding.location.span, message: &finding.label }
}

/// From a finding's access to its root cause.
pub fn to_root_cause(finding: &Diagnostic) -> Vec<Step<'_>> {
    if let Some(side) = finding.sides.iter().find(|it| it.last().is_some_and(|it| it.location == finding.location)) {
        return side.iter().rev().map(Step::from).collect();
    }
    let mut steps: Vec<_> = finding.explanation.iter().filter(|_| finding.sides.is_empty()).map(Step::from).collect();
    // These tell how data comes to be shared, from the start of a thread on.
    if matches!(finding.rule, "inferred-dynamic" | "mode-violation") {
        steps.reverse();
    }
    if steps.first().is_none_or(|it| it.span != finding.location.span) {
        steps.insert(0, primary(finding));
    }
    steps
}

/// Steps that end at a root cause. `source.js` lets the reader walk them from page to page, under `title`.
pub fn chain(index: &Index, id: Option<&str>, title: &str, steps: &[Step]) -> Markup {
    if steps.len() < 2 && id.is_none() {
        return places(index, steps.iter().copied());
    }
    html! { ol.chain id=[id] aria-label=(Text(title)) { @for step in steps { (item(index, *step)) } } }
}

pub fn places<'a>(index: &Index, steps: impl Iterator<Item = Step<'a>>) -> Markup {
    html! { ul { @for step in steps { (item(index, step)) } } }
}

fn item(index: &Index, Step { span, message }: Step) -> Markup {
    html! { li { a href=(index.link(span)) { (Text(&index.place(span))) } " " span { (prose(message)) } } }
}
