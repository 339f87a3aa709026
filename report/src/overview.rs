//! The first page. Its lists are filled by `overview.js`, a few rows at a time.

use rcc_workspace::CheckCounts;

use crate::html::{Number, counted, put};
use crate::index::{File, Index, Tally};
use crate::layout::Page;

pub fn render(out: &mut String, index: &Index) {
    let summary = &index.survey.report.summary;
    let total: Tally = index.files.iter().map(File::tally).sum();
    Page { title: "Overview", root: "", assets: &["findings.js", "overview.js"] }.write(out, |out| {
        put!(
            out,
            include_str!("../assets/overview.html"),
            findings = Number(total.findings),
            clusters = counted(index.clusters.len(), "cluster"),
            safe_fields = Number(total.safe_fields),
            fields = Number(total.fields),
            checks = summary.checks.map(checks).unwrap_or_default(),
            files = Number(summary.files),
            lines = counted(summary.lines, "line"),
            gaps = Number(summary.not_analyzed.len()),
            suppressed = Number(summary.suppressed),
            hidden = Number(summary.hidden),
        );
    });
}

fn checks(counts: CheckCounts) -> String {
    let (share, accesses, locks) =
        (counts.percent_dynamic(), Number(counts.accesses), counted(counts.lock_checks, "run-time lock check"));
    format!("<div><dt>Accesses left dynamic<dd><b>{share:.1}%</b> of {accesses}, and {locks}</div>\n")
}
