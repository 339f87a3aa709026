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
    /// Where the finding is reported, if this marks one of its other places.
    pub primary: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub place: Place,
    pub message: String,
}

pub(super) type Notices = BTreeMap<Arc<Path>, Vec<Notice>>;

impl Notice {
    pub(super) fn error(place: Place, message: String) -> Notice {
        Notice { place, severity: Severity::Error, rule: None, message, related: Vec::new(), primary: None }
    }

    pub(super) fn gap(place: Place, reason: &str) -> Notice {
        Notice { severity: Severity::Note, ..Notice::error(place, format!("not analysed: {reason}")) }
    }

    /// Whether it is a finding as `rcc check` lists it.
    pub fn is_finding(&self) -> bool {
        self.rule.is_some() && self.primary.is_none()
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
        let findings = self.report.diagnostics.iter().flat_map(|it| self.finding_notices(it, buffers));
        let gaps = self.report.summary.not_analyzed.iter().map(|gap| {
            let elsewhere = || Place::start_of_line(&real_path(&directory.join(&gap.file)), gap.line);
            Notice::gap(self.line_of(gap, buffers).unwrap_or_else(elsewhere), &gap.reason)
        });
        let open = buffers.open.iter().filter(|(path, _)| self.file(path).is_some());
        let half_typed = open.flat_map(|(path, buffer)| {
            buffer.rolled_back(buffers.units).map(|range| {
                let reason = "this change is unfinished, so the findings are for the code without it";
                Notice::gap(Place { path: path.as_path().into(), range }, reason)
            })
        });
        let mut notices = Notices::new();
        findings.chain(gaps).chain(half_typed).for_each(|notice| notice.add_to(&mut notices));
        notices
    }

    /// The finding, then a mark on each other access and call at fault: any of them may be the line that was just edited.
    pub(super) fn finding_notices(&self, finding: &Diagnostic, buffers: &Buffers) -> Vec<Notice> {
        let Some(primary) = self.place(finding.location.span, buffers) else { return Vec::new() };
        let related = |remark: &Remark| {
            Some(Related { place: self.place(remark.location.span, buffers)?, message: remark.message.clone() })
        };
        let notice = |place: Place, message: &str, related: Vec<Related>, primary: Option<Place>| Notice {
            place,
            severity: finding.severity,
            rule: Some(finding.rule),
            message: format!("{message}\nhelp: {}", finding.help),
            related,
            primary,
        };
        let mark = |(remark, message): (&Remark, &String)| {
            let origin = Related { place: primary.clone(), message: finding.label.clone() };
            let context = [origin].into_iter().chain(finding.conflicting().first().and_then(related)).collect();
            Some(notice(self.place(remark.location.span, buffers)?, message, context, Some(primary.clone())))
        };
        let accesses = finding.unprotected().iter().map(|access| (access, &finding.message));
        let marks = accesses.chain(finding.unlocked_calls.iter().map(|call| (call, &call.message))).filter_map(mark);
        let context = finding.related.iter().chain(&finding.explanation).filter_map(related).collect();
        [notice(primary.clone(), &finding.message, context, None)].into_iter().chain(marks).collect()
    }

    fn line_of(&self, gap: &NotAnalyzed, buffers: &Buffers) -> Option<Place> {
        let file = self.file_shown_as(&gap.file)?;
        let line = self.workspace.db.line_index(file).line(gap.line - 1)?;
        let code = trimmed(self.workspace.text(file), line.into());
        self.place(Span { file, start: code.start as u32, end: code.end as u32 }, buffers)
    }
}
