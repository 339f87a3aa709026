//! Works out what `rcc check --fix` changes. It tries the fixes in memory, and writes nothing.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use rcc_analyzer::{FileId, Progress};
use rcc_inference::Edit;

use crate::edits::splice;
use crate::{Confidence, Diagnostic, Report, Revision, Rewrite, Workspace};

/// A fix can uncover another finding, or wait for one beside it.
const MOST_ROUNDS: usize = 10;

pub enum Wanted<'a> {
    AtLeast(Confidence),
    /// Each is a subject or its end, `FILE:LINE`, or a fingerprint.
    Named(&'a [String]),
}

pub struct Fixed {
    pub file: FileId,
    pub path: String,
    pub findings: usize,
    pub rewrite: Result<Rewrite>,
}

#[derive(Default)]
struct Changes {
    original: String,
    findings: usize,
    rounds: Vec<Vec<Edit>>,
}

impl Workspace {
    /// `report` is that of the sources as they are.
    pub fn fix(
        &mut self,
        report: &Report,
        wanted: &Wanted,
        earlier: &[Revision],
        progress: &dyn Progress,
    ) -> Result<Vec<Fixed>> {
        // Lines move between rounds, and fingerprints stay.
        let mut named = BTreeSet::new();
        if let Wanted::Named(names) = wanted {
            for name in *names {
                let found = Vec::from_iter(report.diagnostics.iter().filter(|it| is_named(it, name)));
                let has_others = report.summary.known + report.summary.hidden > 0;
                let others =
                    if has_others { ". Those that are already known or of lower confidence do not count" } else { "" };
                ensure!(
                    !found.is_empty(),
                    "no finding matches `{name}`; give its subject, `FILE:LINE` or fingerprint{others}"
                );
                named.extend(found.into_iter().map(|it| it.fingerprint.clone()));
            }
        }
        let is_wanted = |it: &Diagnostic| match wanted {
            Wanted::AtLeast(least) => it.confidence >= *least,
            Wanted::Named(_) => named.contains(&it.fingerprint),
        };
        let (mut changed, mut latest) = (BTreeMap::<FileId, Changes>::new(), report.clone());
        for _ in 0..MOST_ROUNDS {
            let round = chosen(latest.diagnostics.iter().filter(|it| is_wanted(it)));
            if round.is_empty() {
                break;
            }
            for (file, (findings, edits)) in round {
                let original = || Changes { original: self.text(file).to_owned(), ..Changes::default() };
                let changes = changed.entry(file).or_insert_with(original);
                self.set_text(file, splice::edit(self.text(file), &edits));
                changes.findings += findings;
                changes.rounds.push(edits);
            }
            latest = self.check_against(earlier, progress);
        }
        let finish = |(file, Changes { original, findings, rounds })| {
            self.set_text(file, original);
            Fixed {
                file,
                path: self.db.path(file).to_owned(),
                findings,
                rewrite: self.rewrite_in_rounds(file, &rounds),
            }
        };
        Ok(changed.into_iter().map(finish).collect())
    }
}

pub fn is_named(finding: &Diagnostic, name: &str) -> bool {
    let ends_with = |whole: &str, separator: char| {
        whole.strip_suffix(name.trim_start_matches("./")).is_some_and(|it| it.is_empty() || it.ends_with(separator))
    };
    let mut places = finding.unprotected().iter().map(|it| &it.location).chain([&finding.location]);
    finding.fingerprint == name
        || ends_with(&finding.subject, '.')
        || places.any(|it| {
            [format!("{}:{}", it.file, it.line), format!("{}:{}:{}", it.file, it.line, it.column)]
                .iter()
                .any(|it| ends_with(it, '/'))
        })
}

/// By file, the number of findings whose best fix is safe, and the edits. One that touches another waits a round.
fn chosen<'a>(findings: impl Iterator<Item = &'a Diagnostic>) -> BTreeMap<FileId, (usize, Vec<Edit>)> {
    let mut files: BTreeMap<FileId, (usize, Vec<Edit>)> = BTreeMap::new();
    for fix in findings.filter_map(|it| it.fixes.first()).filter(|it| it.safe) {
        let new = Vec::from_iter(fix.edits.iter().map(|it| Edit { span: it.location.span, text: it.text.clone() }));
        // Each file is written alone, and half a fix would be worse than none.
        let Some(file) = new.first().map(|it| it.span.file).filter(|&file| new.iter().all(|it| it.span.file == file))
        else {
            continue;
        };
        let (count, edits) = files.entry(file).or_default();
        let touches = |a: &Edit| edits.iter().any(|b| a.span.start <= b.span.end && b.span.start <= a.span.end);
        if new.iter().all(|it| edits.contains(it)) {
            *count += 1;
        } else if !new.iter().any(touches) {
            *count += 1;
            edits.extend(new);
            edits.sort();
        }
    }
    files
}
