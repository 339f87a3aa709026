//! Between the workspace's plain types and the protocol's.

use rcc_workspace::live::Point;
use tower_lsp::lsp_types::*;

pub fn point(position: Position) -> Point {
    Point { line: position.line, column: position.character }
}

pub fn position(point: Point) -> Position {
    Position { line: point.line, character: point.column }
}

pub fn range(range: &std::ops::Range<Point>) -> Range {
    Range { start: position(range.start), end: position(range.end) }
}
