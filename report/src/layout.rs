//! What pages have in common.

use crate::html::{Number, Text, counted, put};
use crate::index::Tally;

/// Nothing inline runs and nothing is fetched. Browsers differ on whether `'self'` covers a file on disk.
const POLICY: &str = "default-src 'none'; script-src 'self' file:; style-src 'self' file:; base-uri 'none'";

pub struct Page<'a> {
    pub title: &'a str,
    /// The way from this page to the top of the report.
    pub root: &'a str,
    pub assets: &'a [&'a str],
}

impl Page<'_> {
    pub fn write(&self, out: &mut String, main: impl FnOnce(&mut String)) {
        let (title, root) = (Text(self.title), self.root);
        let mut assets = String::new();
        for name in self.assets {
            if name.ends_with(".css") {
                put!(assets, "<link rel=stylesheet href={root}assets/{name}>");
            } else {
                put!(assets, "<script defer src={root}assets/{name}></script>");
            }
        }
        put!(out, include_str!("../assets/page.html"), title = title, root = root, policy = POLICY, assets = assets);
        main(out);
        out.push_str("</main>\n");
    }
}

pub fn tally(tally: Tally) -> String {
    let Tally { findings, fields, safe_fields } = tally;
    format!("{} · {} of {} proved safe", counted(findings, "finding"), Number(safe_fields), counted(fields, "field"))
}
