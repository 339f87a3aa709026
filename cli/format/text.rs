//! Findings with excerpts of the source, for people.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use rcc_workspace::{Diagnostic, Fix, Location, Named, Remark, Report, Severity, Workspace};

use super::excerpt::Excerpt;
use super::{place, printable};

/// How many of the other unprotected accesses are listed. JSON has them all.
const LISTED: usize = 3;

/// Wider than any excerpt, since those are already cut.
const WIDTH: usize = 2000;

pub fn render(report: &Report, workspace: &Workspace, color: bool) -> String {
    let renderer = if color { Renderer::styled() } else { Renderer::plain() }.term_width(WIDTH);
    let show = |diagnostic: &Diagnostic| renderer.render(&[group(diagnostic, workspace)]) + "\n\n";

    let show_all = |cluster: Vec<_>| heading(cluster.len()) + &cluster.into_iter().map(show).collect::<String>();
    report.clusters().into_iter().map(show_all).collect()
}

fn heading(findings: usize) -> String {
    match findings {
        1 => String::new(),
        _ => format!("== The next {findings} findings have one root cause. The likeliest bug is first. ==\n\n"),
    }
}

fn group(diagnostic: &Diagnostic, workspace: &Workspace) -> Group<'static> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(printable(&diagnostic.message)).id(diagnostic.rule))
        .elements(excerpt(workspace, &diagnostic.location, &diagnostic.label, AnnotationKind::Primary));
    // An access may race with itself on another thread, but a different one tells the reader more.
    let mut others = diagnostic.conflicting().iter().chain(diagnostic.unprotected());
    let other = others.find(|it| it.location != diagnostic.location);
    let also: Vec<Remark> = diagnostic.unprotected().iter().filter(|it| Some(*it) != other).cloned().collect();
    if let Some(other) = other {
        group = group.elements(excerpt(workspace, &other.location, &other.message, AnnotationKind::Context));
    }

    let footer =
        |name: &'static str, text: String| (!text.is_empty()).then(|| Level::NOTE.with_name(name).message(text));
    group
        .elements(footer("also", list(&also, LISTED)))
        .elements(footer("why", list(&diagnostic.explanation, usize::MAX)))
        .elements(footer("confidence", diagnostic.confidence.name().to_owned()))
        .elements(footer("help", printable(&diagnostic.help)))
        .elements(diagnostic.fixes.first().and_then(|it| footer("fix", printable(&fix(it)))))
        .elements(footer("suppress", suppression(diagnostic)))
}

/// Empty for a finding about such a comment.
fn suppression(Diagnostic { rule, .. }: &Diagnostic) -> String {
    let advice = format!("if it is harmless, write `// rcc: ignore[{rule}] reason` above the line or its function");
    if rule.ends_with("-suppression") { String::new() } else { advice }
}

fn fix(fix: &Fix) -> String {
    fix.reason.as_ref().map_or(fix.title.clone(), |reason| format!("{} (unsafe: {reason})", fix.title))
}

fn excerpt(workspace: &Workspace, location: &Location, label: &str, kind: AnnotationKind) -> Vec<Element<'static>> {
    let Location { file, line, column, span, .. } = location;
    let excerpt = Excerpt::new(workspace.text(span.file), span.range());
    let annotation = kind.span(excerpt.highlight).label(printable(label));
    let snippet = Snippet::source(excerpt.line).line_start(*line as usize).annotation(annotation);
    if excerpt.starts_line {
        return vec![snippet.path(printable(file)).into()];
    }
    // A snippet's own heading would count the column in the line as it was cut.
    vec![Origin::path(printable(file)).line(*line as usize).char_column(*column as usize).into(), snippet.into()]
}

fn list(remarks: &[Remark], limit: usize) -> String {
    let line = |remark: &Remark| format!("{}: {}", place(&remark.location), printable(&remark.message));
    let more = (remarks.len() > limit).then(|| format!("and {} more", remarks.len() - limit));
    remarks.iter().take(limit).map(line).chain(more).collect::<Vec<_>>().join("\n")
}
