//! The edits that an editor can offer: fixes, suppression comments and inferred annotations.

use std::ops::{Range, RangeInclusive};

use rcc_analyzer::{Cancelled, FileId, Language, Progress, Span};
use rcc_inference::{Declaration, Knowledge};

use super::headline::simple_name;
use super::view::faults;
use super::{Notice, Place, View};
use crate::edits::rewrite;
use crate::findings::suppression::comment;
use crate::sources::insertion::Insertion;
use crate::{AnnotateOptions, Diagnostic, Fix};

#[derive(Debug)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    /// The mark, on the lines that were asked about, of the finding that it removes.
    pub finding: Option<Notice>,
    pub changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    Fix { is_preferred: bool },
    Suppress,
    AnnotateSubject,
    AnnotateFile,
}

#[derive(Debug)]
pub struct Change {
    pub place: Place,
    /// With the file's own line ends.
    pub text: String,
}

impl View<'_> {
    /// For each finding on these lines: its fixes, then its suppression.
    pub fn remedies(&mut self, lines: RangeInclusive<u32>, progress: &dyn Progress) -> Result<Vec<Action>, Cancelled> {
        let mut actions = Vec::new();
        for finding in self.findings_on(&lines).cloned().collect::<Vec<_>>() {
            let fixable = self.program.with_fixes(finding.declaration.file, progress)?;
            let same = fixable.iter().find(|it| it.fingerprint == finding.fingerprint);
            let fixes = same.map_or(Vec::new(), |it| it.fixes.clone());
            let first_safe = fixes.iter().position(|fix| fix.safe);
            let fixes = fixes.into_iter().enumerate().map(|(at, fix)| self.fix(fix, Some(at) == first_safe));
            let is_here =
                |it: &Notice| Some(&it.place.path) == self.program.path(self.file) && it.place.reaches(&lines);
            let notice = self.program.finding_notices(&finding, self.buffers).into_iter().find(is_here);
            let remedies = fixes.chain([self.suppression(&finding)]).flatten();
            actions.extend(remedies.map(|action| Action { finding: notice.clone(), ..action }));
        }
        Ok(actions)
    }

    fn fix(&self, fix: Fix, is_preferred: bool) -> Option<Action> {
        let changes = fix.edits.iter().map(|edit| {
            let Span { file, start, end } = edit.location.span;
            self.change(file, start as usize..end as usize, &edit.text)
        });
        Some(Action {
            changes: changes.collect::<Option<_>>()?,
            title: fix.reason.map_or(fix.title.clone(), |hazard| format!("{} (review: {hazard})", fix.title)),
            kind: ActionKind::Fix { is_preferred },
            finding: None,
        })
    }

    /// A comment on one of several accesses would only move the finding to the next, so it goes on the declaration.
    fn suppression(&self, finding: &Diagnostic) -> Option<Action> {
        let workspace = &self.program.workspace;
        let is_reported = workspace.is_reported(finding.declaration.file);
        let on_declaration = is_reported && faults(finding).count() > 1;
        let spans: Vec<_> = if on_declaration { vec![finding.declaration] } else { faults(finding).collect() };
        let mut changes: Vec<Change> = Vec::new();
        for span in spans {
            let language = Language::of(workspace.db.path(span.file));
            let comment = comment::covering(&workspace.tokens(span.file), language, span, finding.rule)?;
            let change = self.insert(span.file, &comment)?;
            if !changes.iter().any(|known| known.place == change.place) {
                changes.push(change);
            }
        }
        let name = rcc_inference::simple_name(&finding.subject);
        let scope = if on_declaration { format!("for every use of `{name}`") } else { format!("on `{name}` here") };
        let title = format!("Suppress {} {scope}, with a reason", finding.rule);
        Some(Action { title, kind: ActionKind::Suppress, finding: None, changes })
    }

    /// For each declaration that is named on these lines: the annotation most worth writing, even if only likely.
    pub fn annotations(
        &mut self,
        lines: RangeInclusive<u32>,
        progress: &dyn Progress,
    ) -> Result<Vec<Action>, Cancelled> {
        /// A wider selection is better served by annotating the file.
        const MAX_SUBJECTS: usize = 3;
        let declarations = self.program.declarations(self.file, progress)?;
        let mut named: Vec<_> = declarations.iter().filter(|it| self.is_on(&lines, it.name)).collect();
        named.dedup_by_key(|it| it.extent);
        let annotation = |subject: &Declaration| {
            let together = || declarations.iter().filter(|it| it.extent == subject.extent);
            let options = |likely, all| AnnotateOptions { likely, all, ..AnnotateOptions::default() };
            let tries = [
                ("inferred", options(false, false)),
                ("likely", options(true, false)),
                ("inferred", options(false, true)),
            ];
            tries.into_iter().find_map(|(status, options)| {
                let title = format!("Write the {status} annotation of `{}`", simple_name(subject));
                let changes = self.annotate(together(), options)?;
                Some(Action { title, kind: ActionKind::AnnotateSubject, finding: None, changes })
            })
        };
        Ok(named.into_iter().take(MAX_SUBJECTS).filter_map(annotation).collect())
    }

    /// What `rcc infer --write` would add to the file.
    pub fn file_annotations(&mut self, progress: &dyn Progress) -> Result<Option<Action>, Cancelled> {
        let declarations = self.program.declarations(self.file, progress)?;
        let own = declarations.iter().filter(|it| it.name.file == self.file);
        Ok(self.annotate(own, AnnotateOptions::default()).map(|changes| Action {
            title: "Write the inferred annotations of this file".to_owned(),
            kind: ActionKind::AnnotateFile,
            finding: None,
            changes,
        }))
    }

    fn annotate<'a>(
        &self,
        subjects: impl Iterator<Item = &'a Declaration>,
        options: AnnotateOptions,
    ) -> Option<Vec<Change>> {
        let knowledge = Knowledge { declarations: subjects.cloned().collect(), ..Knowledge::default() };
        let plan = self.program.workspace.annotate(self.directory, &knowledge, options);
        plan.files.first()?.insertions.iter().map(|insertion| self.insert(self.file, insertion)).collect()
    }

    fn insert(&self, file: FileId, insertion: &Insertion) -> Option<Change> {
        self.change(file, insertion.at..insertion.at, &insertion.text)
    }

    /// None where the buffer is not what was analysed.
    fn change(&self, file: FileId, range: Range<usize>, text: &str) -> Option<Change> {
        let place = self.place(Span { file, start: range.start as u32, end: range.end as u32 })?;
        let line_end = match self.buffers.open.get(&*place.path) {
            Some(buffer) => buffer.may_edit(&range).then_some(buffer.line_end)?,
            None => rewrite::line_end_on_disk(&place.path, self.program.workspace.config.encoding())?,
        };
        Some(Change { place, text: text.replace('\n', line_end) })
    }
}
