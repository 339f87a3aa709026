//! The page that lists what was skipped, by reason.

use std::collections::BTreeMap;

use crate::html::{Prose, Text, counted, put};
use crate::index::Index;
use crate::layout::Page;

/// A longer list starts folded.
const UNFOLDED: usize = 10;

pub fn render(out: &mut String, index: &Index) {
    let mut reasons = BTreeMap::<_, Vec<_>>::new();
    for gap in &index.survey.report.summary.not_analyzed {
        reasons.entry(&gap.reason).or_default().push(gap);
    }
    Page { title: "Not analysed", root: "", assets: &[] }.write(out, |out| {
        let lead = if reasons.is_empty() { "Nothing was skipped." } else { "Races in these places may be missed." };
        put!(out, "<h1>Not analysed</h1><p class=quiet>{lead}</p><ul class=rows>");
        for (reason, gaps) in reasons {
            let open = if gaps.len() <= UNFOLDED { " open" } else { "" };
            let places = counted(gaps.len(), "place");
            put!(out, "<li><details{open}><summary>{} <small>{places}</small></summary><ul>", Prose(reason));
            for gap in gaps {
                let (path, line) = (Text(&gap.file), gap.line);
                match index.file_at(&gap.file) {
                    Some(file) => put!(out, "<li><a href=source/{}#L{line}>{path}:{line}</a>", file.page),
                    None => put!(out, "<li>{path}"),
                }
            }
            out.push_str("</ul></details>\n");
        }
        out.push_str("</ul>");
    });
}
