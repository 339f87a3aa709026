//! One file of a settled project, for the questions that an editor asks about it.

use std::ops::RangeInclusive;
use std::path::Path;

use rcc_analyzer::{FileId, Span};

use super::buffer::Buffers;
use super::program::Program;
use super::{Place, Point};
use crate::Diagnostic;

/// Its methods run on the current rayon pool.
pub struct View<'a> {
    pub(super) program: &'a mut Program,
    pub(super) buffers: &'a Buffers,
    pub(super) directory: &'a Path,
    pub(super) file: FileId,
}

impl View<'_> {
    pub(super) fn place(&self, span: Span) -> Option<Place> {
        self.program.place(span, self.buffers)
    }

    /// The offset in the analysed text.
    pub(super) fn offset(&self, point: Point) -> Option<u32> {
        let (workspace, units) = (&self.program.workspace, self.buffers.units);
        let offset = match self.buffers.open.get(&**self.program.path(self.file)?) {
            Some(buffer) => buffer.offset(point, units)?,
            None => units.offset(workspace.text(self.file), workspace.db.line_index(self.file), point),
        };
        Some(offset as u32)
    }

    pub(super) fn is_on(&self, lines: &RangeInclusive<u32>, span: Span) -> bool {
        span.file == self.file && self.place(span).is_some_and(|place| place.reaches(lines))
    }

    /// The findings that have an access or a call at fault on these lines.
    pub(super) fn findings_on(&self, lines: &RangeInclusive<u32>) -> impl Iterator<Item = &Diagnostic> {
        self.program.report.diagnostics.iter().filter(move |it| faults(it).any(|span| self.is_on(lines, span)))
    }

    pub(super) fn text(&self, span: Span) -> &str {
        self.program.workspace.text(span.file).get(span.range()).unwrap_or_default()
    }
}

pub(super) fn faults(finding: &Diagnostic) -> impl Iterator<Item = Span> {
    let others = finding.unprotected().iter().chain(&finding.unlocked_calls);
    [finding.location.span].into_iter().chain(others.map(|it| it.location.span))
}
