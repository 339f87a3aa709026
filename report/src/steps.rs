//! The places that explain a finding.

use rcc_inference::Label;
use rcc_workspace::{Diagnostic, Remark, Span};

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub span: Span,
    pub message: &'a str,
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

/// The finding's own access and, if it has one, the access that it races with. Each leads on to its root cause.
pub fn sides(finding: &Diagnostic) -> Vec<Vec<Step<'_>>> {
    let own = to_root_cause(finding);
    let mut ways: Vec<Vec<Step>> = finding.sides.iter().map(|it| it.iter().rev().map(Step::from).collect()).collect();
    if let Some(at) = ways.iter().position(|it| it[0].span == own[0].span) {
        ways.remove(at);
    }
    // If neither is the finding's own, the one that it conflicts with is wanted.
    ways.sort_by_key(|way| finding.conflicting().iter().all(|it| it.location.span != way[0].span));
    let other = ways.into_iter().next().or_else(|| finding.conflicting().first().map(|it| vec![it.into()]));
    [own].into_iter().chain(other).collect()
}
