//! The data behind the lists. A page on disk may not fetch JSON, so it comes as scripts. Rows are arrays, which
//! halves their size, and `overview.js` names the columns.

use std::cmp::Reverse;

use rcc_workspace::{Diagnostic, Language, Named, kind_word};
use serde_json::{Value, json};

use crate::index::Index;
use crate::steps::{self, Step};

pub fn findings(index: &Index) -> String {
    let files: Value = index.files.iter().map(|file| json!([file.source.path, file.page])).collect();
    let findings: Value = index.survey.report.clusters().concat().into_iter().map(|it| row(index, it)).collect();
    let cluster = |findings: &Vec<&Diagnostic>| {
        let root = steps::to_root_cause(findings[0]).into_iter().skip(1).next_back().map(|it| step(index, it));
        json!([root, findings.iter().map(|it| row(index, it)).collect::<Value>()])
    };
    let clusters: Value = index.clusters.iter().map(cluster).collect();
    let mut packages: Vec<_> = index.packages.values().map(|it| (it, index.tally(it))).collect();
    packages.sort_by_key(|(_, tally)| Reverse(tally.findings));
    let packages: Value = (packages.into_iter())
        .map(|(it, tally)| json!([it.name, it.page, tally.findings, tally.safe_fields, tally.fields]))
        .collect();
    format!(
        "window.rccFindings = {{files: {files},\nfindings: {findings},\nclusters: {clusters},\npackages: {packages}}};\n"
    )
}

/// Kept apart from the findings because it is several times their size, and only a search needs it.
pub fn subjects(index: &Index) -> String {
    let rows = index.survey.declarations.iter().map(|it| {
        let kind = kind_word(it, Language::of(index.file(it.name.file).source.path));
        format!("{},\n", json!([it.subject, kind, it.is_safe, it.name.file.0, index.line(it.name)]))
    });
    format!("window.rccSubjects = [\n{}];\n", rows.collect::<String>())
}

fn row(index: &Index, it: &Diagnostic) -> Value {
    let shown: Value = steps::sides(it).into_iter().map(|side| step(index, side[0])).collect();
    let related: Value = it.related.iter().map(|it| json!([it.location.span.file.0, it.location.line])).collect();
    json!([it.subject, it.message, it.rule, it.severity.name(), it.confidence.name(), it.fingerprint, shown, related])
}

fn step(index: &Index, it: Step) -> Value {
    json!([it.span.file.0, index.line(it.span), it.message])
}
