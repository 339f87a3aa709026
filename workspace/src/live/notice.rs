//! What an editor underlines: findings, code that was not analysed, and mistakes in the configuration.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::buffer::{Buffers, trimmed};
use super::program::Program;
use super::{Place, real_path};
use crate::{Diagnostic, NotAnalyzed, Remark, Severity, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub place: Place,
    pub severity: Severity,
    /// None unless it is a finding.
    pub rule: Option<&'static str>,
    pub message: String,
    pub related: Vec<Related>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub place: Place,
    pub message: String,
}

pub(super) type Notices = BTreeMap<Arc<Path>, Vec<Notice>>;

impl Notice {
    pub(super) fn error(place: Place, message: String) -> Notice {
        Notice { place, severity: Severity::Error, rule: None, message, related: Vec::new() }
    }

    pub(super) fn gap(place: Place, reason: &str) -> Notice {
        Notice { severity: Severity::Note, ..Notice::error(place, format!("not analysed: {reason}")) }
    }

    /// Whether it marks code that was not analysed.
    pub fn is_gap(&self) -> bool {
        self.rule.is_none() && self.severity == Severity::Note
    }

    pub(super) fn add_to(self, notices: &mut Notices) {
        notices.entry(self.place.path.clone()).or_default().push(self);
    }
}

impl Program {
    /// `directory` is what the report's paths are relative to.
    pub(super) fn notices(&self, directory: &Path, buffers: &Buffers) -> Notices {
        let findings = self.report.diagnostics.iter().filter_map(|it| self.finding_notice(it, buffers));
        let gaps = self.report.summary.not_analyzed.iter().map(|gap| {
            let elsewhere = || Place::start_of_line(&real_path(&directory.join(&gap.file)), gap.line);
            Notice::gap(self.line_of(gap, buffers).unwrap_or_else(elsewhere), &gap.reason)
        });
        let open = buffers.open.iter().filter(|(path, _)| self.file(path).is_some());
        let half_typed = open.flat_map(|(path, buffer)| {
            buffer.rolled_back(buffers.units).map(|range| {
                let reason = "this change does not parse yet, so the findings are for the code without it";
                Notice::gap(Place { path: path.as_path().into(), range }, reason)
            })
        });
        let mut notices = Notices::new();
        findings.chain(gaps).chain(half_typed).for_each(|notice| notice.add_to(&mut notices));
        notices
    }

    pub(super) fn finding_notice(&self, diagnostic: &Diagnostic, buffers: &Buffers) -> Option<Notice> {
        let related = |remark: &Remark| {
            Some(Related { place: self.place(remark.location.span, buffers)?, message: remark.message.clone() })
        };
        Some(Notice {
            place: self.place(diagnostic.location.span, buffers)?,
            severity: diagnostic.severity,
            rule: Some(diagnostic.rule),
            message: diagnostic.message.clone(),
            related: diagnostic.related.iter().chain(&diagnostic.explanation).filter_map(related).collect(),
        })
    }

    fn line_of(&self, gap: &NotAnalyzed, buffers: &Buffers) -> Option<Place> {
        let file = self.file_shown_as(&gap.file)?;
        let line = self.workspace.db.line_index(file).line(gap.line - 1)?;
        let code = trimmed(self.workspace.text(file), line.into());
        self.place(Span { file, start: code.start as u32, end: code.end as u32 }, buffers)
    }
}
