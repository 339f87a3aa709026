//! The page of a source file: its lines, with notes under them.

use maud::{Markup, html};
use rcc_workspace::FileRole;

use crate::html::{Text, counted, prose};
use crate::index::{File, Index};
use crate::layout::{self, Page};
use crate::locks::Locks;
use crate::{declaration, finding, highlight, not_analysed};

/// Lines come in blocks of this many, and the browser lays out only the blocks that are in sight.
const BLOCK: usize = 500;

pub fn render(index: &Index, file: &File) -> Markup {
    let page = Page { title: file.name(), root: "../", assets: &["source.css", "source.js"] };
    page.around(html! { (heading(index, file)) (listing(index, file)) })
}

fn heading(index: &Index, file: &File) -> Markup {
    let (package, locks) = (&index.packages[&*file.source.package], Locks::new(file.fields()));
    let role = match file.source.role {
        FileRole::Production => "",
        FileRole::Test => " · test code",
        FileRole::Generated | FileRole::Unreported => " · generated or excluded, so it has no verdicts",
        FileRole::Included => " · included, but not asked for",
    };
    html! {
        h1 { (Text(file.name())) }
        p.quiet {
            a href={ "../package/" (package.page) } { (Text(package.name)) }
            " · " (Text(file.source.path)) " · " (layout::tally(file.tally())) (role)
        }
        @if !file.findings.is_empty() {
            details.panel {
                summary { "Findings " small { kbd { "n" } " next, " kbd { "p" } " previous" } }
                ul {
                    @for it in &file.findings {
                        li { a href={ "#F" (it.fingerprint) } { "Line " (it.location.line) } " " (prose(&it.message)) }
                    }
                }
            }
        }
        @if locks.len() > 0 {
            details.panel open { summary { "Guarded fields " small { (counted(locks.len(), "lock")) } } (locks.draw(index)) }
        }
    }
}

fn listing(index: &Index, file: &File) -> Markup {
    let lines = file.highlighted.get().cloned().unwrap_or_else(|| highlight::lines(file.source.text, file.language()));
    let mut notes: Vec<Vec<Markup>> = lines.iter().map(|_| Vec::new()).collect();
    // A place at the very end of the text is past the last line.
    let mut add = |line: usize, note| notes[line.clamp(1, lines.len()) - 1].push(note);
    for (number, it) in file.declarations.iter().enumerate() {
        add(index.line(it.name), declaration::note(index, it, number));
    }
    for (findings, is_checked) in [(&file.findings, true), (&file.unproved, false)] {
        findings.iter().for_each(|it| add(it.location.line as usize, finding::note(index, it, is_checked)));
    }
    for &(span, it) in &file.other_sides {
        add(index.line(span), finding::pointer(index, it));
    }
    for it in &file.gaps {
        let advice = prose(not_analysed::advice(&it.reason));
        add(it.line as usize, html! { p.note.gap { b { "Not analysed:" } " " (prose(&it.reason)) ". " (advice) } });
    }
    html! {
        div.listing {
            @for start in (0..lines.len()).step_by(BLOCK) {
                div {
                    @for at in start..lines.len().min(start + BLOCK) {
                        "\n" pre id={ "L" (at + 1) } data-n=(at + 1) { (lines[at]) }
                        @for note in &notes[at] { (note) }
                    }
                }
            }
        }
    }
}
