//! The page of a package: its files, and its locks.

use std::cmp::Reverse;

use maud::{Markup, html};

use crate::html::{Text, counted};
use crate::index::{Index, Package};
use crate::layout::{self, Page};
use crate::locks::Locks;

pub fn render(index: &Index, package: &Package) -> Markup {
    let mut files: Vec<_> = package.files.iter().map(|&id| index.file(id)).collect();
    let locks = Locks::new(files.iter().flat_map(|file| file.fields()));
    files.sort_by_key(|file| Reverse(file.findings.len()));
    Page { title: package.name, root: "../", assets: &[] }.around(html! {
        h1 { (Text(package.name)) }
        p.quiet { (counted(files.len(), "file")) " · " (layout::tally(index.tally(package))) }
        div.columns.even {
            section {
                h2 { "Files" }
                table {
                    tr { th { "File" } th { "Findings" } th { "Safe fields" } }
                    @for file in files {
                        @let tally = file.tally();
                        tr {
                            td { a href={ "../source/" (file.page) } title=(Text(file.source.path)) { (Text(file.name())) } }
                            td { (tally.findings) }
                            td { (tally.safe_fields) " of " (tally.fields) }
                        }
                    }
                }
            }
            section { h2 { "Locks and the fields they guard" } (locks.draw(index)) }
        }
    })
}
