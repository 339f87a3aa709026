//! The files that make up a report.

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
    Whole(fn(&mut String, &Index)),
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
            part("index.html", Content::Whole(overview::render)),
            part("not-analysed.html", Content::Whole(not_analysed::render)),
            part("lock-order.html", Content::Whole(lock_order::render)),
            part("assets/findings.js", Content::Whole(data::findings)),
            part("assets/subjects.js", Content::Whole(data::subjects)),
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
        let mut out = signature(&part.path);
        match part.content {
            Content::Asset(text) => out.push_str(text),
            Content::Whole(render) => render(&mut out, &self.index),
            Content::Package(name) => package::render(&mut out, &self.index, &self.index.packages[name]),
            Content::Source(id) => source::render(&mut out, &self.index, self.index.file(id)),
        }
        out
    }
}

/// The first line of the file at `path`, by which a later run knows its own work. A renamed copy does not match.
pub fn signature(path: &str) -> String {
    let words = format!("rcc report wrote {path}, and may replace or remove it.");
    if path.ends_with(".html") { format!("<!-- {words} -->\n") } else { format!("/* {words} */\n") }
}
