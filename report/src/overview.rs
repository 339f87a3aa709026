//! The two lists: the findings of `rcc check`, and what is merely unproved. `overview.js` fills them.

use maud::{Markup, html};

use crate::html::{Number, counted};
use crate::index::{File, Index, Tally};
use crate::layout::Page;

pub fn findings(index: &Index) -> Markup {
    let (report, unproved) = (&index.survey.report, index.survey.unproved.diagnostics.len());
    let summary = &report.summary;
    let figures = html! {
        div { dt { "Findings" } dd { b { (Number(report.diagnostics.len())) } } }
        div { dt { "Not shown" } dd { b { (Number(summary.suppressed)) } " suppressed, " (Number(summary.hidden)) " of lower confidence"
            @if summary.known > 0 { ", " (Number(summary.known)) " already in the baseline" } } }
        div { dt { a href="unproved.html" { "Not proved" } } dd { b { (Number(unproved)) } " more" } }
        div { dt { "Files" } dd { b { (Number(summary.files)) } " with " (counted(summary.lines, "line")) } }
        div { dt { a href="not-analysed.html" { "Places not analysed" } } dd { b { (Number(summary.not_analyzed.len())) } } }
    };
    page(
        "Findings",
        figures,
        html! { h2 { "Findings " small { "as " code { "rcc check" } " gives them" } } ol #findings .rows {} },
    )
}

pub fn unproved(index: &Index) -> Markup {
    let (report, total) = (&index.survey.unproved, index.files.iter().map(File::tally).sum::<Tally>());
    let figures = html! {
        div { dt { "Not proved" } dd { b { (Number(report.diagnostics.len())) } " in " (counted(index.clusters.len(), "cluster")) } }
        div { dt { "Fields proved safe" } dd { b { (Number(total.safe_fields)) } " of " (Number(total.fields)) } }
        @if let Some(counts) = report.summary.checks {
            div {
                dt { "Accesses left dynamic" }
                dd {
                    b { (format!("{:.1}%", counts.percent_dynamic())) } " of " (Number(counts.accesses)) ", and "
                    (counted(counts.lock_checks, "run-time lock check"))
                }
            }
        }
    };
    let heading = html! { h2 { "Not proved " small { "with no evidence of a race, by root cause" } } };
    page("Not proved", figures, html! { (heading) ol #clusters .rows {} })
}

fn page(title: &str, figures: Markup, list: Markup) -> Markup {
    Page { title, root: "", assets: &["findings.js", "overview.js"] }.around(html! {
        h1.unseen { (title) }
        dl.figures { (figures) }
        noscript { p { "The lists on this page need JavaScript." } }
        p #status .quiet role="status" {}
        div #results .columns hidden {
            section { h2 { "Findings" } ol #found-findings .rows {} }
            section { h2 { "Declarations and files" } ol #found-subjects .rows {} }
        }
        div #overview .columns {
            section { (list) }
            section { h2 { "Packages " small { "the most findings first" } } ol #packages .rows {} }
        }
    })
}
