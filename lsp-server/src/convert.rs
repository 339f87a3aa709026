//! Between the workspace's plain types and the protocol's.

use rcc_workspace::Severity;
use rcc_workspace::live::{Notice, Point, Related};
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::documents::Documents;
use crate::rule_pages;

pub fn point(position: Position) -> Point {
    Point { line: position.line, column: position.character }
}

pub fn position(point: Point) -> Position {
    Position { line: point.line, character: point.column }
}

pub fn range(range: &std::ops::Range<Point>) -> Range {
    Range { start: position(range.start), end: position(range.end) }
}

pub fn diagnostic(notice: &Notice, documents: &Documents) -> Diagnostic {
    let related = |related: &Related| {
        let location = documents.location(&related.place)?;
        Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
    };
    let code = notice.rule.or(notice.is_gap().then_some("not-analyzed"));
    Diagnostic {
        range: range(&notice.place.range),
        severity: Some(match notice.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: code.map(|code| NumberOrString::String(code.to_owned())),
        code_description: notice.rule.and_then(rule_pages::link).map(|href| CodeDescription { href }),
        source: Some(crate::NAME.to_owned()),
        message: notice.message.clone(),
        related_information: (!notice.related.is_empty()).then(|| notice.related.iter().filter_map(related).collect()),
        data: notice.primary.as_ref().map(|place| json!({"primary": documents.location(place)})),
        ..Diagnostic::default()
    }
}
