//! A notice as the protocol has it.

use rcc_workspace::Severity;
use rcc_workspace::live::{Notice, Related};
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::convert::range;
use crate::documents::Documents;
use crate::rule_pages;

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
