//! The page of a source file: its lines, with notes under them.

use rcc_workspace::{FileRole, Language};

use crate::html::{Prose, Text, counted, put};
use crate::index::{File, Index};
use crate::layout::{self, Page};
use crate::locks::Locks;
use crate::{declaration, finding, highlight};

/// Lines come in blocks of this many, and the browser lays out only the blocks that are in sight.
const BLOCK: usize = 500;

pub fn render(out: &mut String, index: &Index, file: &File) {
    Page { title: file.name(), root: "../", assets: &["source.css", "source.js"] }.write(out, |out| {
        heading(out, index, file);
        listing(out, index, file);
    });
}

fn heading(out: &mut String, index: &Index, file: &File) {
    let package = &index.packages[file.source.package];
    let role = match file.source.role {
        FileRole::Production => "",
        FileRole::Test => " · test code",
        FileRole::Generated | FileRole::Unreported => " · generated or excluded, so it has no verdicts",
        FileRole::Included => " · included, but not asked for",
    };
    put!(out, "<h1>{}</h1><p class=quiet>", Text(file.name()));
    put!(out, "<a href=../package/{}>{}</a> · {}", package.page, Text(package.name), Text(file.source.path));
    put!(out, " · {}{role}</p>", layout::tally(file.tally()));
    if !file.findings.is_empty() {
        out.push_str("<details class=panel><summary>Findings <small><kbd>n</kbd> next, <kbd>p</kbd> previous</small>");
        out.push_str("</summary><ul>");
        for it in &file.findings {
            put!(out, "<li><a href=#F{}>Line {}</a> {}", it.fingerprint, it.location.line, Prose(&it.message));
        }
        out.push_str("</ul></details>");
    }
    let locks = Locks::new(file.fields());
    if locks.len() > 0 {
        put!(
            out,
            "<details class=panel open><summary>Guarded fields <small>{}</small></summary>",
            counted(locks.len(), "lock")
        );
        locks.draw(out, index);
        out.push_str("</details>");
    }
}

fn listing(out: &mut String, index: &Index, file: &File) {
    let lines = highlight::lines(file.source.text, Language::of(file.source.path));
    let mut notes = vec![String::new(); lines.len()];
    // A place at the very end of the text is past the last line.
    let under = |line: usize| line.clamp(1, lines.len()) - 1;
    for (number, it) in file.declarations.iter().enumerate() {
        declaration::note(&mut notes[under(index.line(it.name))], index, it, number);
    }
    for it in &file.findings {
        finding::note(&mut notes[under(it.location.line as usize)], index, it);
    }
    for it in &file.gaps {
        put!(notes[under(it.line as usize)], "<p class='note gap'><b>Not analysed:</b> {}</p>", Prose(&it.reason));
    }

    out.push_str("<div class=listing><div>\n");
    for (number, (line, notes)) in (1..).zip(lines.iter().zip(notes)) {
        put!(out, "<pre id=L{number} data-n={number}>{line}</pre>{notes}\n");
        if number % BLOCK == 0 && number < lines.len() {
            out.push_str("</div><div>");
        }
    }
    out.push_str("</div></div>");
}
