//! What pages have in common.

use maud::{DOCTYPE, Markup, html};

use crate::html::{Number, Text, counted};
use crate::index::Tally;

/// Nothing inline runs and nothing is fetched. Browsers differ on whether `'self'` covers a file on disk.
const POLICY: &str = "default-src 'none'; script-src 'self' file:; style-src 'self' file:; base-uri 'none'";
const VIEWS: [(&str, &str); 4] = [
    ("index.html", "Findings"),
    ("unproved.html", "Not proved"),
    ("lock-order.html", "Lock order"),
    ("not-analysed.html", "Not analysed"),
];

pub struct Page<'a> {
    pub title: &'a str,
    /// The way from this page to the top of the report.
    pub root: &'a str,
    pub assets: &'a [&'a str],
}

impl Page<'_> {
    pub fn around(&self, main: Markup) -> Markup {
        let root = self.root;
        html! {
            (DOCTYPE)
            html lang="en" {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (Text(self.title)) " · rcc" }
                link rel="stylesheet" href={ (root) "assets/report.css" };
                script src={ (root) "assets/common.js" } {}
                @for name in self.assets {
                    @if name.ends_with(".css") { link rel="stylesheet" href={ (root) "assets/" (name) }; }
                    @else { script defer src={ (root) "assets/" (name) } {} }
                }
                a.skip href="#main" { "Skip to content" }
                header {
                    nav aria-label="Report" {
                        b { "rcc" }
                        @for (page, title) in VIEWS {
                            @let is_current = root.is_empty() && title == self.title;
                            a href={ (root) (page) } aria-current=[is_current.then_some("page")] { (title) }
                        }
                    }
                    form role="search" action={ (root) "index.html" } {
                        input #search name="q" type="search" autocomplete="off" spellcheck="false" aria-label="Search"
                            aria-keyshortcuts="/" placeholder="Search names, words or File.java:12  ( / )";
                    }
                    button #theme type="button" { "Light / dark" }
                }
                main #main tabindex="-1" { (main) }
            }
        }
    }
}

pub fn tally(tally: Tally) -> String {
    let Tally { findings, fields, safe_fields } = tally;
    format!("{} · {} of {} proved safe", counted(findings, "finding"), Number(safe_fields), counted(fields, "field"))
}
