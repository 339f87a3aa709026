//! Turns byte offsets into lines and columns. Few files have findings, so each is indexed on first use.

use line_index::{LineIndex, WideEncoding};
use rcc_analysis::{Database, FileId, Span};
use rustc_hash::FxHashMap;

use crate::Location;

pub(crate) struct Positions<'a> {
    db: &'a Database,
    indexes: FxHashMap<FileId, LineIndex>,
}

impl<'a> Positions<'a> {
    pub fn new(db: &'a Database) -> Self {
        Positions { db, indexes: FxHashMap::default() }
    }

    pub fn locate(&mut self, span: Span) -> Location {
        let text = self.db.text(span.file);
        // The span of a syntax error may end inside a character.
        let start = text.floor_char_boundary(span.start as usize) as u32;
        let end = text.ceil_char_boundary(span.end.max(start) as usize) as u32;
        let index = self.indexes.entry(span.file).or_insert_with(|| LineIndex::new(text));
        let [(line, column), (end_line, end_column)] = [start, end].map(|offset| {
            let place = index.line_col(offset.into());
            let column = index.to_wide(WideEncoding::Utf32, place).map_or(place.col, |wide| wide.col);
            (place.line + 1, column + 1)
        });
        let file = self.db.path(span.file).to_owned();
        Location { file, line, column, end_line, end_column, span: Span { start, end, ..span } }
    }
}
