//! The files that make up a report.

use maud::Markup;
use rcc_workspace::{FileId, Survey};

use crate::index::Index;
use crate::{data, lock_order, not_analysed, overview, package, source};

const ASSETS: [(&str, &str); 5] = [
    ("assets/report.css", include_str!("../assets/report.css")),
    ("assets/source.css", include_str!("../assets/source.css")),
    ("assets/common.js", include_str!("../assets/common.js")),
    ("assets/overview.js", include_str!("../assets/overview.js")),
    ("assets/source.js", include_str!("../assets/source.js")),
];

pub struct Site<'a> {
    index: Index<'a>,
}

/// One file. It is rendered on demand, so that a large report is never in memory all at once.
pub struct Part<'a> {
    /// Relative, with `/`, and at most one folder deep.
    pub path: String,
    content: Content<'a>,
}

enum Content<'a> {
    Asset(&'static str),
    Page(fn(&Index) -> Markup),
    Data(fn(&Index) -> String),
    Package(&'a str),
    Source(FileId),
}

impl<'a> Site<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        Site { index: Index::new(survey) }
    }

    pub fn parts(&self) -> Vec<Part<'a>> {
        let part = |path: &str, content| Part { path: path.to_owned(), content };
        let mut parts = vec![
            part("index.html", Content::Page(overview::findings)),
            part("unproved.html", Content::Page(overview::unproved)),
            part("not-analysed.html", Content::Page(not_analysed::render)),
            part("lock-order.html", Content::Page(lock_order::render)),
            part("assets/findings.js", Content::Data(data::findings)),
            part("assets/subjects.js", Content::Data(data::subjects)),
        ];
        parts.extend(ASSETS.map(|(path, text)| part(path, Content::Asset(text))));
        for (name, package) in &self.index.packages {
            parts.push(part(&format!("package/{}", package.page), Content::Package(name)));
        }
        for (id, file) in (0..).map(FileId).zip(&self.index.files) {
            parts.push(part(&format!("source/{}", file.page), Content::Source(id)));
        }
        parts
    }

    pub fn render(&self, part: &Part) -> String {
        let index = &self.index;
        let content = match part.content {
            Content::Asset(text) => text.to_owned(),
            Content::Data(render) => render(index),
            Content::Page(render) => render(index).0,
            Content::Package(name) => package::render(index, &index.packages[name]).0,
            Content::Source(id) => source::render(index, index.file(id)).0,
        };
        signature(&part.path) + &content
    }
}

/// The first line of the file at `path`, by which a later run knows its own work. A renamed copy does not match.
pub fn signature(path: &str) -> String {
    let words = format!("rcc report wrote {path}, and may replace or remove it.");
    if path.ends_with(".html") { format!("<!-- {words} -->\n") } else { format!("/* {words} */\n") }
}
