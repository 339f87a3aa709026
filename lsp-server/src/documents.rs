//! The client's open documents and folders, and the URIs by which it knows files.

use std::path::{Path, PathBuf};

use rcc_workspace::live::{Place, Units, real_path};
use tower_lsp::lsp_types::{Location, Position, TextDocumentContentChangeEvent, TextDocumentItem, Url};

use crate::convert;

#[derive(Default)]
pub struct Documents {
    open: Vec<Document>,
    folders: Vec<Folder>,
}

pub struct Document {
    pub uri: Url,
    pub path: PathBuf,
    pub version: i32,
    pub text: String,
}

struct Folder {
    /// As the client spells it, which may be through a symbolic link.
    spelt: PathBuf,
    real: PathBuf,
}

/// None for anything but a file.
pub fn path_of(uri: &Url) -> Option<PathBuf> {
    spelt_path(uri).map(|path| real_path(&path))
}

pub fn spelt_path(uri: &Url) -> Option<PathBuf> {
    Some(uri).filter(|uri| uri.scheme() == "file")?.to_file_path().ok()
}

impl Documents {
    pub fn open(&mut self, item: TextDocumentItem) -> Option<&Document> {
        self.close(&item.uri);
        self.open.push(Document { path: path_of(&item.uri)?, uri: item.uri, version: item.version, text: item.text });
        self.open.last()
    }

    pub fn close(&mut self, uri: &Url) -> Option<Document> {
        Some(self.open.remove(self.open.iter().position(|document| document.uri == *uri)?))
    }

    pub fn get_mut(&mut self, uri: &Url) -> Option<&mut Document> {
        self.open.iter_mut().find(|document| document.uri == *uri)
    }

    pub fn at(&self, path: &Path) -> Option<&Document> {
        self.open.iter().rfind(|document| document.path == path)
    }

    /// Whether one document can be affected by an edit in another.
    pub fn are_several_open(&self) -> bool {
        self.open.len() > 1
    }

    /// Returns the real paths of the folders that there are now.
    pub fn change_folders(&mut self, added: &[Url], removed: &[Url]) -> Vec<PathBuf> {
        let removed: Vec<_> = removed.iter().filter_map(spelt_path).collect();
        self.folders.retain(|folder| !removed.contains(&folder.spelt));
        self.folders.extend(added.iter().filter_map(spelt_path).map(|spelt| Folder { real: real_path(&spelt), spelt }));
        self.folders.iter().map(|folder| folder.real.clone()).collect()
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        if let Some(document) = self.at(path) {
            return Some(document.uri.clone());
        }
        let respell = |folder: &Folder| Some(folder.spelt.join(path.strip_prefix(&folder.real).ok()?));
        Url::from_file_path(self.folders.iter().find_map(respell).as_deref().unwrap_or(path)).ok()
    }

    pub fn location(&self, place: &Place) -> Option<Location> {
        Some(Location { uri: self.uri(&place.path)?, range: convert::range(&place.range) })
    }
}

impl Document {
    pub fn apply(&mut self, change: TextDocumentContentChangeEvent, units: Units) {
        let Some(range) = change.range else {
            self.text = change.text;
            return;
        };
        let [start, end] = [range.start, range.end].map(|position| offset(&self.text, position, units));
        self.text.replace_range(start.min(end)..start.max(end), &change.text);
    }
}

/// A position past the end of its line, or of the text, means that end.
fn offset(text: &str, position: Position, units: Units) -> usize {
    let bytes = text.as_bytes();
    let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    let mut line_starts = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
    let start = line_starts.nth(position.line as usize).unwrap_or(text.len());
    start + units.offset_in_line(&text[start..], position.character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_and_positions_are_clamped() {
        let at = |line, character, units| offset("a\r\nb\r😀c\nd", Position { line, character }, units);
        assert_eq!([at(0, 9, Units::Utf16), at(1, 0, Units::Utf16), at(9, 0, Units::Utf16)], [1, 3, 12]);
        assert_eq!([at(2, 1, Units::Utf16), at(2, 2, Units::Utf16), at(2, 4, Units::Utf8)], [5, 9, 9]);
    }
}
