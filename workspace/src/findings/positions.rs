//! Turns byte offsets into lines and columns.

use std::ops::RangeInclusive;

use line_index::WideEncoding;
use rcc_analyzer::{Database, Span};

use crate::Location;

pub(crate) struct Positions<'a> {
    db: &'a Database,
}

impl<'a> Positions<'a> {
    pub fn new(db: &'a Database) -> Self {
        Positions { db }
    }

    pub fn lines(&self, span: Span) -> RangeInclusive<u32> {
        let location = self.locate(span);
        location.line..=location.end_line
    }

    pub fn locate(&self, span: Span) -> Location {
        let text = self.db.text(span.file);
        // The span of a syntax error may end inside a character.
        let start = text.floor_char_boundary(span.start as usize) as u32;
        let end = text.ceil_char_boundary(span.end.max(start) as usize) as u32;
        let index = self.db.line_index(span.file);
        let [(line, column), (end_line, end_column)] = [start, end].map(|offset| {
            let place = index.line_col(offset.into());
            let column = index.to_wide(WideEncoding::Utf32, place).map_or(place.col, |wide| wide.col);
            (place.line + 1, column + 1)
        });
        let file = self.db.path(span.file).to_owned();
        Location { file, line, column, end_line, end_column, span: Span { start, end, ..span } }
    }
}
