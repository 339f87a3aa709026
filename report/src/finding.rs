//! The note under the line of a finding, and the one under its other access.

use maud::{Markup, PreEscaped, html};
use rcc_workspace::{Diagnostic, Named, Span};

use crate::html::{Text, counted, prose};
use crate::index::Index;
use crate::steps::{Step, sides};
use crate::{chain, highlight};

pub fn note(index: &Index, finding: &Diagnostic, is_checked: bool) -> Markup {
    let sides = sides(finding);
    let is_told = |step: &Step| sides.iter().flatten().any(|it| (it.span, it.message) == (step.span, step.message));
    let reasons: Vec<_> = finding.explanation.iter().map(Step::from).filter(|it| !is_told(it)).collect();
    let level = if is_checked { finding.severity.name() } else { "unproved" };
    let cluster = index.cluster_of(finding).filter(|it| !is_checked && it.1 > 1);
    html! {
        article.note.finding.(level) id={ "F" (finding.fingerprint) } tabindex="-1" {
            p { span.chip.(level) { (level) } " " b { (prose(&finding.message)) } }
            p.quiet {
                (Text(&finding.subject)) " · " (finding.rule) " · " (finding.confidence.name()) " confidence"
                @if let Some((rank, size)) = cluster {
                    " · "
                    a href={ "../unproved.html#cluster-" (rank + 1) } { "same root cause as " (counted(size - 1, "other")) }
                }
            }
            div.sides {
                @for steps in &sides {
                    section { (excerpt(index, steps[0].span)) (chain::chain(index, None, &finding.subject, steps)) }
                }
            }
            @for (heading, places) in [("Also unprotected at", finding.unprotected()), ("Conflicts with", finding.conflicting())] {
                @if places.iter().any(|it| sides.iter().all(|side| side[0].span != it.location.span)) {
                    details {
                        summary { (heading) " " (counted(places.len(), "place")) }
                        (chain::places(index, places.iter().map(Step::from)))
                    }
                }
            }
            @if !reasons.is_empty() { details { summary { "Why" } (chain::places(index, reasons.into_iter())) } }
            @if !finding.help.is_empty() { p { b { "Help:" } " " (prose(&finding.help)) } }
        }
    }
}

/// Leads from the other access back to the finding.
pub fn pointer(index: &Index, finding: &Diagnostic) -> Markup {
    let span = finding.location.span;
    html! {
        p.note.other.(finding.severity.name()) {
            "The other side of "
            a href={ (index.file(span.file).page) "#F" (finding.fingerprint) } { (Text(&index.place(span))) }
            ": " (prose(&finding.message))
        }
    }
}

/// The line of an access, between its neighbours.
fn excerpt(index: &Index, span: Span) -> Markup {
    let (file, line) = (index.file(span.file), index.line(span));
    let lines = Vec::from_iter((line.max(2) - 1..=line + 1).filter_map(|it| Some((it, file.line(it)?))));
    let filled = lines.iter().map(|it| it.1).filter(|it| !it.trim_start_matches([' ', '\t']).is_empty());
    let indent = filled.map(|it| it.len() - it.trim_start_matches([' ', '\t']).len()).min().unwrap_or(0);
    let highlighted = file.highlighted.get_or_init(|| highlight::lines(file.source.text, file.language()));
    html! {
        div.excerpt {
            @for (number, _) in lines {
                div.access[number == line] data-n=(number) {
                    (PreEscaped(highlighted[number - 1].0.get(indent..).unwrap_or_default()))
                }
            }
        }
    }
}
