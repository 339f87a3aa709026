//! An open file: the text that the editor has, and the text that is analysed for it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use line_index::LineIndex;
use rcc_analyzer::{Database, Language};

use super::rollback::{self, Repair, Rollback};
use super::{Point, Units, unfinished};
use crate::edits::splice;
use crate::sources::decode;

const BYTE_ORDER_MARK: char = '\u{feff}';

pub(super) struct Buffers {
    pub open: BTreeMap<PathBuf, Buffer>,
    pub units: Units,
}

pub(super) struct Buffer {
    /// With `\n` line ends and no byte order mark.
    typed: String,
    index: LineIndex,
    has_byte_order_mark: bool,
    pub line_end: &'static str,
    /// None if whatever is typed should be taken as it is.
    analysed: Option<Repair>,
    /// Whether `analysed` takes account of the latest `typed`.
    is_settled: bool,
    /// Whether `typed` has been saved.
    is_saved: bool,
}

impl Buffers {
    pub fn new(units: Units) -> Buffers {
        Buffers { open: BTreeMap::new(), units }
    }

    /// Decides what is analysed for each buffer that has changed.
    pub fn settle(&mut self) {
        self.open.iter_mut().filter(|(_, buffer)| !buffer.is_settled).for_each(|(path, buffer)| buffer.settle(path));
    }
}

impl Buffer {
    pub fn new(text: &str) -> Buffer {
        let body = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
        let typed = decode::normalize_line_ends(body.to_owned());
        Buffer {
            index: LineIndex::new(&typed),
            typed,
            has_byte_order_mark: body.len() < text.len(),
            line_end: splice::line_end(text, 0),
            analysed: None,
            is_settled: false,
            is_saved: false,
        }
    }

    pub fn set_text(&mut self, text: &str) {
        *self = Buffer { analysed: self.analysed.take(), ..Buffer::new(text) };
    }

    /// Returns whether that may change what is analysed.
    pub fn save(&mut self) -> bool {
        self.is_saved = true;
        self.is_settled &= self.rollback().is_none();
        !self.is_settled
    }

    fn settle(&mut self, path: &Path) {
        // Set first, so that a panic in the parser leaves the buffer analysed as it is.
        self.is_settled = true;
        let last = self.analysed.take();
        if decode::admit(&self.typed).is_err() {
            return;
        }
        let (path, typed) = (path.to_string_lossy(), &self.typed);
        let (language, errors) = (Language::of(&path), Database::syntax_errors(&path, typed));
        let repair = last.and_then(|Repair { text: last, errors: allowed, .. }| {
            let run_ons = |text: &str| if self.is_saved { 0 } else { unfinished::run_ons(&last, text, language) };
            // C is parsed here without its headers, whose macros may make sense of what seems broken.
            let is_meant = || self.is_saved && language == Language::C && unfinished::is_whole(&last, typed, language);
            let count_faults = |text: &str| Database::syntax_errors(&path, text) + run_ons(text);
            (errors + run_ons(typed) > allowed && !is_meant())
                .then(|| rollback::repair(&last, allowed, typed, count_faults))
        });
        self.analysed = repair.or_else(|| Some(Repair { text: typed.clone(), errors, rollback: Rollback::default() }));
    }

    /// The text to analyse, or the reason that there is none.
    pub fn analysed(&self) -> Result<String, String> {
        let text = self.analysed.as_ref().map_or(&self.typed, |repair| &repair.text);
        decode::admit(text).map(|()| text.clone())
    }

    fn rollback(&self) -> Option<&Rollback> {
        self.analysed.as_ref().map(|repair| &repair.rollback).filter(|rollback| !rollback.is_empty())
    }

    /// Where a range of the analysed text is in the editor.
    pub fn range(&self, analysed: Range<usize>, units: Units) -> Range<Point> {
        self.points(self.rollback().map_or(analysed.clone(), |rollback| rollback.to_typed(analysed)), units)
    }

    /// The offset in the analysed text. None inside what was rolled back.
    pub fn offset(&self, point: Point, units: Units) -> Option<usize> {
        let column = point.column.saturating_sub(self.margin(point.line, units));
        let offset = units.offset(&self.typed, &self.index, Point { column, ..point });
        self.rollback().map_or(Some(offset), |rollback| rollback.to_analysed(offset))
    }

    pub fn may_edit(&self, analysed: &Range<usize>) -> bool {
        !self.rollback().is_some_and(|rollback| rollback.overlaps(analysed))
    }

    pub fn rolled_back(&self, units: Units) -> impl Iterator<Item = Range<Point>> {
        let hunks = self.rollback().into_iter().flat_map(Rollback::typed);
        hunks.map(move |lines| self.points(trimmed(&self.typed, lines), units))
    }

    fn points(&self, typed: Range<usize>, units: Units) -> Range<Point> {
        let [start, end] = [typed.start, typed.end].map(|offset| {
            let point = units.point(&self.typed, &self.index, offset);
            Point { column: point.column + self.margin(point.line, units), ..point }
        });
        start..end
    }

    fn margin(&self, line: u32, units: Units) -> u32 {
        if line == 0 && self.has_byte_order_mark { units.width(BYTE_ORDER_MARK) } else { 0 }
    }
}

/// The range without the white space at its ends.
pub(super) fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let part = text[range.clone()].trim_end();
    let end = range.start + part.len();
    end - part.trim_start().len()..end
}
