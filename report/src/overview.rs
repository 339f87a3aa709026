//! The first page. Its lists are filled by `overview.js`, a few rows at a time.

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
            files = Number(summary.files),
            lines = counted(summary.lines, "line"),
            gaps = Number(summary.not_analyzed.len()),
            suppressed = Number(summary.suppressed),
            hidden = Number(summary.hidden),
        );
    });
}
