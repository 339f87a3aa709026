//! Sources, verdicts and findings in one piece, for the HTML report.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rcc_analyzer::{FileId, FileRole, Language, Progress};
use rcc_inference::{Declaration, Detail, Knowledge, Outcome};
use rustc_hash::FxHashSet;

use crate::findings::diagnose;
use crate::sources::header::Header;
use crate::sources::paths;
use crate::{Report, Workspace};

pub struct Survey<'a> {
    /// Indexed by [`FileId`]. Generated and excluded files are here too, since a chain may pass through them.
    pub files: Vec<SurveyedFile<'a>>,
    /// Sorted by place.
    pub declarations: Vec<Declaration>,
    pub lock_orders: Vec<rcc_inference::LockOrder>,
    /// That of `rcc check`.
    pub report: Report,
    /// What else the strict reading reports.
    pub unproved: Report,
}

pub struct SurveyedFile<'a> {
    pub path: &'a str,
    pub text: &'a str,
    /// Empty for the unnamed package. In C it is the directory.
    pub package: Cow<'a, str>,
    pub role: FileRole,
}

impl Workspace {
    /// Infers and explains everything, on the current rayon pool.
    pub fn survey(&self, progress: &dyn Progress) -> Survey<'_> {
        let knowledge = self.infer(Detail::Explanations, progress);
        let checked = self.outcome(false, progress);
        progress.phase("report", 0);
        self.survey_of(checked, knowledge)
    }

    /// Takes results whose spans point into this workspace.
    pub fn survey_of(&self, checked: Outcome, knowledge: Knowledge) -> Survey<'_> {
        let file = |(id, &role)| {
            let (path, text) = (self.db.path(id), self.db.text(id));
            let package = match (Language::of(path), paths::split(path).0) {
                (Language::Java, _) => Header::read(text).package.map(|it| it.name).unwrap_or_default(),
                (Language::C, "") => "./".into(),
                (Language::C, directory) => directory.into(),
            };
            SurveyedFile { path, text, package, role }
        };
        let (report, mut unproved) = (diagnose::report(self, checked), diagnose::report(self, knowledge.outcome));
        let found: FxHashSet<_> = report.diagnostics.iter().map(|it| (it.declaration, &it.subject)).collect();
        unproved.diagnostics.retain(|it| !found.contains(&(it.declaration, &it.subject)));
        let told: BTreeSet<_> = report.summary.not_analyzed.iter().collect();
        unproved.summary.not_analyzed.retain(|it| !told.contains(it));
        Survey {
            files: (0..).map(FileId).zip(&self.roles).map(file).collect(),
            declarations: knowledge.declarations,
            lock_orders: knowledge.lock_orders,
            report,
            unproved,
        }
    }
}
