//! reviewdog's diagnostic format. It posts messages as Markdown.

use rcc_workspace::{Diagnostic, Location, Report, Severity, Workspace};
use serde_json::{Value, json};

use super::details;
use super::markdown::inline;

pub fn render(report: &Report, workspace: &Workspace) -> String {
    let gaps = report.summary.not_analyzed.iter().map(|it| {
        json!({"message": inline(&format!("not analysed: {}", it.reason)), "severity": "INFO", "code": {"value": "not-analysed"},
               "location": {"path": it.file, "range": {"start": {"line": it.line}}}})
    });
    let diagnostics = Value::from_iter(report.diagnostics.iter().map(|it| diagnostic(it, workspace)).chain(gaps));
    format!("{:#}\n", json!({"source": {"name": "rcc"}, "diagnostics": diagnostics}))
}

fn diagnostic(finding: &Diagnostic, workspace: &Workspace) -> Value {
    let location = |it: &Location| json!({"path": it.file, "range": range(it, workspace)});
    // Each suggestion is accepted alone, so a fix's edits are joined into one.
    let fix = finding.fixes.first().filter(|fix| fix.edits.iter().all(|it| it.location.file == finding.location.file));
    let suggestion = fix.and_then(|fix| {
        let (first, last) = (&fix.edits.first()?.location, &fix.edits.last()?.location);
        let (source, mut text, mut at) = (workspace.text(first.span.file), String::new(), first.span.start as usize);
        for edit in &fix.edits {
            text += &(source[at..edit.location.span.start as usize].to_owned() + &edit.text);
            at = edit.location.span.end as usize;
        }
        Some(json!({"range": {"start": range(first, workspace)["start"], "end": range(last, workspace)["end"]}, "text": text}))
    });
    json!({
        "message": details(finding).lines().map(inline).collect::<Vec<_>>().join("  \n"),
        "location": location(&finding.location),
        "severity": match finding.severity {
            Severity::Error => "ERROR",
            Severity::Warning => "WARNING",
            Severity::Note => "INFO",
        },
        "code": {"value": finding.rule},
        "suggestions": Value::from_iter(suggestion),
        "related_locations": Value::from_iter(finding.related.iter().map(|it| json!({"message": inline(&it.message), "location": location(&it.location)}))),
    })
}

/// Its columns count bytes of UTF-8.
fn range(place: &Location, workspace: &Workspace) -> Value {
    let text = workspace.text(place.span.file).as_bytes();
    let column = |offset: u32| 1 + text[..offset as usize].iter().rev().take_while(|&&it| it != b'\n').count();
    json!({"start": {"line": place.line, "column": column(place.span.start)}, "end": {"line": place.end_line, "column": column(place.span.end)}})
}
