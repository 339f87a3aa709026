//! Positions as an editor counts them.

use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use line_index::{LineIndex, WideEncoding};

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    Utf8,
    Utf16,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub path: Arc<Path>,
    pub range: Range<Point>,
}

impl Place {
    /// Lines count from 1.
    pub(super) fn start_of_line(path: &Path, line: u32) -> Place {
        let start = Point { line: line.saturating_sub(1), column: 0 };
        Place { path: path.into(), range: start..start }
    }

    pub(super) fn reaches(&self, lines: &RangeInclusive<u32>) -> bool {
        self.range.start.line <= *lines.end() && *lines.start() <= self.range.end.line
    }
}

impl Units {
    /// The offset of a column in the first line of `text`. One past the line's end, or inside a character, falls back.
    pub fn offset_in_line(self, text: &str, column: u32) -> usize {
        let line = &text[..text.find(['\r', '\n']).unwrap_or(text.len())];
        let mut reached = 0;
        let is_past = |&(_, character): &(usize, char)| {
            reached += self.width(character);
            reached > column
        };
        line.char_indices().find(is_past).map_or(line.len(), |(offset, _)| offset)
    }

    pub(super) fn width(self, character: char) -> u32 {
        match self {
            Units::Utf8 => character.len_utf8() as u32,
            Units::Utf16 => character.len_utf16() as u32,
        }
    }

    pub(super) fn point(self, text: &str, index: &LineIndex, offset: usize) -> Point {
        let place = index.line_col((text.floor_char_boundary(offset) as u32).into());
        let wide = (self == Units::Utf16).then(|| index.to_wide(WideEncoding::Utf16, place)).flatten();
        Point { line: place.line, column: wide.map_or(place.col, |wide| wide.col) }
    }

    pub(super) fn offset(self, text: &str, index: &LineIndex, point: Point) -> usize {
        let start = index.line(point.line).map_or(text.len(), |line| line.start().into());
        start + self.offset_in_line(&text[start..], point.column)
    }
}
