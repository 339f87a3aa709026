//! The page of a package: its files, and its locks.

use std::cmp::Reverse;

use crate::html::{Text, counted, put};
use crate::index::{Index, Package, Tally};
use crate::layout::{self, Page};
use crate::locks::Locks;

pub fn render(out: &mut String, index: &Index, package: &Package) {
    let mut files: Vec<_> = package.files.iter().map(|&id| index.file(id)).collect();
    let locks = Locks::new(files.iter().flat_map(|file| file.fields()));
    files.sort_by_key(|file| Reverse(file.findings.len()));

    Page { title: package.name, root: "../", assets: &[] }.write(out, |out| {
        let (name, tally) = (Text(package.name), layout::tally(index.tally(package)));
        put!(out, "<h1>{name}</h1><p class=quiet>{} · {tally}</p>", counted(files.len(), "file"));
        out.push_str("<div class='columns even'><section><h2>Files</h2><table>");
        out.push_str("<tr><th>File<th>Findings<th>Safe fields");
        for file in files {
            let Tally { findings, fields, safe_fields } = file.tally();
            let (path, name) = (Text(file.source.path), Text(file.name()));
            put!(out, "<tr><td><a href=../source/{} title=\"{path}\">{name}</a>", file.page);
            put!(out, "<td>{findings}<td>{safe_fields} of {fields}\n");
        }
        out.push_str("</table></section><section><h2>Locks and the fields they guard</h2>");
        locks.draw(out, index);
        out.push_str("</section></div>");
    });
}
