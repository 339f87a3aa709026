//! The data behind the overview. A page on disk may not fetch JSON, so it comes as scripts. Rows are arrays, which
//! halves their size, and `overview.js` names the columns.

use std::cmp::Reverse;

use rcc_workspace::{Diagnostic, Language, Named, Remark, kind_word};
use serde_json::{Value, json};

use crate::html::put;
use crate::index::Index;

pub fn findings(out: &mut String, index: &Index) {
    let files: Value = index.files.iter().map(|file| json!([file.source.path, file.page])).collect();
    let cluster = |findings: &[&Diagnostic]| {
        let root = findings[0].explanation.last().map(root_cause);
        json!([root, findings.iter().copied().map(finding).collect::<Value>()])
    };
    let clusters: Value = index.clusters.iter().map(|it| cluster(&it.findings)).collect();
    let mut packages: Vec<_> = index.packages.values().map(|it| (it, index.tally(it))).collect();
    packages.sort_by_key(|(_, tally)| Reverse(tally.findings));
    let packages: Value = (packages.into_iter())
        .map(|(it, tally)| json!([it.name, it.page, tally.findings, tally.safe_fields, tally.fields]))
        .collect();
    put!(out, "window.rccFindings = {{files: {files},\nclusters: {clusters},\npackages: {packages}}};\n");
}

/// Kept apart from the findings because it is several times their size, and only a search needs it.
pub fn subjects(out: &mut String, index: &Index) {
    out.push_str("window.rccSubjects = [\n");
    for it in &index.survey.declarations {
        let kind = kind_word(it, Language::of(index.file(it.name.file).source.path));
        put!(out, "{},\n", json!([it.subject, kind, it.is_safe, it.name.file.0, index.line(it.name)]));
    }
    out.push_str("];\n");
}

fn finding(it: &Diagnostic) -> Value {
    let (file, line) = (it.location.span.file.0, it.location.line);
    json!([it.subject, it.message, it.rule, it.severity.name(), it.confidence.name(), file, line, it.fingerprint])
}

fn root_cause(it: &Remark) -> Value {
    json!([it.message, it.location.span.file.0, it.location.line])
}
