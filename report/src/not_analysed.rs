//! The page that lists what was skipped, by reason, and what to do about it.

use std::collections::BTreeMap;

use maud::{Markup, html};
use rcc_workspace::NotAnalyzed;

use crate::html::{Text, counted, prose};
use crate::index::Index;
use crate::layout::Page;

/// A longer list starts folded.
const UNFOLDED: usize = 10;
const LIBRARY: &str =
    "Pass its library, or the JDK's home, with `--classpath`, or list the class under `types.thread-safe` in rcc.toml.";
const BY_EYE: &str = "Read this code yourself, or let run-time checks cover it.";
/// Words of a reason, and what to do. The first that matches counts.
const ADVICE: [(&str, &str); 9] = [
    ("is unknown", LIBRARY),
    ("which field", "Pass the library that declares it with `--classpath`, or add its sources."),
    (
        "rcc reads Java and C",
        "Review how these files use the Java or C code, or list them under `exclude` in rcc.toml.",
    ),
    ("switched off", "Pass that flag if your build does. Otherwise nothing is lost."),
    ("was not found", "Configure the project, or give its flags with `-I`, `-D` or `--compile-commands`."),
    ("syntax", "Mend the error. If the compiler accepts this code, it is a fault of rcc to report."),
    (
        "was not analysed",
        "Give the build's flags with `-I`, `-D` or `--compile-commands`, since a macro or type may be missing.",
    ),
    ("cannot", "Make it readable, or list it under `exclude` in rcc.toml."),
    ("could not tell", BY_EYE),
];

pub fn advice(reason: &str) -> &'static str {
    let fallback = "Remove that cause, or list the file under `exclude` in rcc.toml and read it yourself.";
    ADVICE.iter().find(|it| reason.contains(it.0)).map_or(fallback, |it| it.1)
}

pub fn render(index: &Index) -> Markup {
    let [checked, unproved] = [&index.survey.report, &index.survey.unproved].map(|it| &it.summary.not_analyzed);
    Page { title: "Not analysed", root: "", assets: &[] }.around(html! {
        h1 { "Not analysed" }
        @if checked.is_empty() { p.quiet { "Nothing was skipped." } } @else {
            p.quiet { "Races in these places may be missed." }
            (by_reason(index, checked))
        }
        @if !unproved.is_empty() {
            h2 { "Checked, but beyond a proof" }
            (by_reason(index, unproved))
        }
    })
}

fn by_reason(index: &Index, gaps: &[NotAnalyzed]) -> Markup {
    let mut reasons = BTreeMap::<_, Vec<_>>::new();
    for gap in gaps {
        reasons.entry(&gap.reason).or_default().push(gap);
    }
    html! {
        ul.rows {
            @for (reason, gaps) in reasons {
                li {
                    p { (prose(reason)) }
                    p.advice { b { "What to do:" } " " (prose(advice(reason))) }
                    details open[gaps.len() <= UNFOLDED] {
                        summary.quiet { (counted(gaps.len(), "place")) }
                        ul {
                            @for gap in gaps {
                                @match index.file_at(&gap.file) {
                                    Some(file) => li {
                                        a href={ "source/" (file.page) "#L" (gap.line) } { (Text(&gap.file)) ":" (gap.line) }
                                    },
                                    None => li { (Text(&gap.file)) },
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
