//! Unprotected accesses that are already known, from a baseline or from an earlier revision.
//!
//! An access is named by what it is to, the function that it is in and its own text. None of those has a position.

mod baseline;
mod functions;
mod git;
mod revision;

use std::path::Path;

use rcc_analysis::{FileId, Span};
use rcc_inference::Finding;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

pub use self::baseline::Baseline;
use self::functions::Functions;
use crate::{NotAnalyzed, Workspace};

const LONGEST_ACCESS: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct KnownAccess {
    pub subject: String,
    pub function: String,
    /// Without white space.
    pub access: String,
    /// For readers. One access may come under another rule as others are added.
    pub rule: String,
    pub file: String,
}

/// Each with where it is now.
pub(crate) fn accesses<'a>(
    workspace: &Workspace,
    findings: impl Iterator<Item = &'a Finding>,
) -> Vec<(Span, KnownAccess)> {
    let mut functions: FxHashMap<FileId, Functions> = FxHashMap::default();
    let mut all = Vec::new();
    for finding in findings {
        for span in finding.unprotected.iter().chain([&finding.primary]).map(|it| it.span) {
            let text = workspace.text(span.file);
            let function =
                functions.entry(span.file).or_insert_with(|| Functions::new(text)).at(span.start as usize).to_owned();
            let spelling = text.get(span.start as usize..span.end as usize).unwrap_or_default().chars();
            let access = spelling.filter(|it| !it.is_whitespace()).take(LONGEST_ACCESS).collect();
            let (subject, rule, file) =
                (finding.subject.clone(), finding.rule.name.to_owned(), workspace.db.path(span.file).to_owned());
            all.push((span, KnownAccess { subject, function, access, rule, file }));
        }
    }
    all.sort();
    all
}

pub(crate) struct Comparison<'a> {
    /// The present accesses that were known, each with its subject.
    pub known: FxHashSet<(Span, String)>,
    /// The known ones that nothing matches.
    pub unmatched: Vec<&'a KnownAccess>,
}

pub(crate) fn compare<'a>(
    known: &'a [KnownAccess],
    present: &[(Span, KnownAccess)],
    coverage: &Coverage,
) -> Comparison<'a> {
    let mut comparison = Comparison { known: FxHashSet::default(), unmatched: known.iter().collect() };
    // Moving a class changes its package, and renaming a file its class. The closest matches are made first.
    for closeness in 0..3 {
        let key = |it: &KnownAccess| {
            let names: Vec<_> = it.subject.rsplit('.').take([usize::MAX, 2, 1][closeness]).collect();
            [&*names.join("."), &it.function, &it.access, if closeness == 0 { &it.file } else { "" }].join("\0")
        };
        let mut waiting: FxHashMap<String, Vec<&(Span, KnownAccess)>> = FxHashMap::default();
        for access in present.iter().rev().filter(|it| !comparison.known.contains(&(it.0, it.1.subject.clone()))) {
            waiting.entry(key(&access.1)).or_default().push(access);
        }
        comparison.unmatched.retain(|old| {
            let is_near = |new: &KnownAccess| match closeness {
                0 => true,
                1 => coverage.may_have_moved(&old.file),
                // A field's name alone says little: another class may well have one like it.
                _ => new.file == old.file || coverage.is_gone(&old.file),
            };
            let found =
                waiting.get_mut(&key(old)).and_then(|all| Some(all.remove(all.iter().rposition(|it| is_near(&it.1))?)));
            comparison.known.extend(found.map(|it| (it.0, it.1.subject.clone())));
            found.is_none()
        });
    }
    comparison
}

/// The files that a run answers for.
pub(crate) struct Coverage<'a> {
    cwd: &'a Path,
    reported: FxHashSet<&'a str>,
    /// The directory that holds them all, with its last `/`.
    root: &'a str,
    incomplete: FxHashSet<&'a str>,
}

impl<'a> Coverage<'a> {
    pub fn new(workspace: &'a Workspace, cwd: &'a Path, gaps: &'a [NotAnalyzed]) -> Coverage<'a> {
        let reported: FxHashSet<&str> =
            workspace.db.files().filter(|&it| workspace.is_reported(it)).map(|it| workspace.db.path(it)).collect();
        let mut root = reported.iter().min().map_or("", |it| crate::paths::split(it).0);
        while !reported.iter().all(|it| it.starts_with(root)) {
            root = crate::paths::split(root.trim_end_matches('/')).0;
        }
        Coverage { cwd, reported, root, incomplete: gaps.iter().map(|it| &*it.file).collect() }
    }

    fn is_gone(&self, file: &str) -> bool {
        !self.reported.contains(file) && !self.cwd.join(file).exists()
    }

    /// Whether what was known of a file may be matched in another.
    fn may_have_moved(&self, file: &str) -> bool {
        self.reported.contains(file) || self.is_gone(file)
    }

    /// Whether silence about a file means that its accesses are gone.
    pub fn vouches_for(&self, file: &str) -> bool {
        self.may_have_moved(file)
            && file.starts_with(self.root)
            && !file[self.root.len()..].starts_with("../")
            && !self.incomplete.contains(file)
    }
}
