//! The result of a check as users see it. Serialized, these types are the public JSON format.

pub(crate) mod access;
pub(crate) mod check_counts;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use self::access::PresentAccess;
use crate::rules::Named;
use crate::sources::discovery::Candidate;
use crate::sources::not_analyzed::NotAnalyzed;
use crate::{CheckCounts, Confidence, KnownAccess, Severity, Span};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Report {
    /// Sorted by place.
    pub diagnostics: Vec<Diagnostic>,
    pub summary: Summary,
}

impl Report {
    /// Whether there is an error or a warning. Notes do not fail a run.
    pub fn fails(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity > Severity::Note)
    }

    /// Whether any code was not analysed, other than what an earlier revision could not analyse either.
    pub fn has_new_gaps(&self) -> bool {
        !self.summary.not_analyzed.is_empty() && !self.summary.are_gaps_known
    }

    /// The findings by root cause. The most urgent comes first, both within a cluster and among them. Ties go by place.
    pub fn clusters(&self) -> Vec<Vec<&Diagnostic>> {
        let mut ranked: Vec<_> = self.diagnostics.iter().collect();
        ranked.sort_by_key(|diagnostic| Reverse(diagnostic.urgency));
        let mut indexes = BTreeMap::new();
        let mut clusters: Vec<Vec<_>> = Vec::new();
        for diagnostic in ranked {
            let index = *indexes.entry(&diagnostic.cluster).or_insert_with(|| {
                clusters.push(Vec::new());
                clusters.len() - 1
            });
            clusters[index].push(diagnostic);
        }
        clusters
    }

    /// Respells the paths of findings and of what was not analysed.
    pub(crate) fn with_paths(mut self, respell: impl Fn(&str) -> String) -> Report {
        for Diagnostic { location, related, explanation, fixes, .. } in &mut self.diagnostics {
            let remarks = related.iter_mut().chain(explanation).map(|it| &mut it.location);
            let edits = fixes.iter_mut().flat_map(|it| &mut it.edits).map(|it| &mut it.location);
            remarks.chain(edits).chain([location]).for_each(|it| it.file = respell(&it.file));
        }
        self.summary.not_analyzed.iter_mut().for_each(|it| it.file = respell(&it.file));
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Diagnostic {
    pub rule: &'static str,
    #[serde(serialize_with = "by_name")]
    pub severity: Severity,
    #[serde(serialize_with = "by_name")]
    pub confidence: Confidence,
    pub subject: String,
    pub message: String,
    #[serde(flatten)]
    pub location: Location,
    /// What happens at `location`.
    pub label: String,
    /// The other unprotected accesses, then the conflicting ones.
    pub related: Vec<Remark>,
    #[serde(skip)]
    pub(crate) unprotected_count: usize,
    /// The calls that lead to an unprotected access without the lock.
    #[serde(skip)]
    pub(crate) unlocked_calls: Vec<Remark>,
    /// Where the subject is declared.
    #[serde(skip)]
    pub declaration: Span,
    pub explanation: Vec<Remark>,
    /// For a race, the ways of two threads: from where each starts to its access.
    #[serde(skip)]
    pub sides: Vec<Vec<Remark>>,
    pub help: String,
    pub cluster: String,
    /// What its confidence rests on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<&'static str>,
    /// Readers see the most urgent first.
    #[serde(skip)]
    pub urgency: Urgency,
    pub fingerprint: String,
    /// Alternatives, the best first.
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Urgency {
    /// It is in neither a test nor an example.
    pub(crate) is_in_product: bool,
    pub(crate) confidence: Confidence,
    pub(crate) harm: i32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fix {
    pub title: String,
    /// Whether it may be applied without review.
    pub safe: bool,
    /// Why it is not safe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Sorted by place. They do not overlap.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Edit {
    #[serde(flatten)]
    pub location: Location,
    /// What replaces `location`, with `\n` line ends.
    pub text: String,
}

impl Diagnostic {
    /// The accesses at fault, other than the one at `location`.
    pub fn unprotected(&self) -> &[Remark] {
        &self.related[..self.unprotected_count]
    }

    pub fn conflicting(&self) -> &[Remark] {
        &self.related[self.unprotected_count..]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Remark {
    #[serde(flatten)]
    pub location: Location,
    pub message: String,
}

/// Lines and columns count from 1, columns in Unicode characters, and `end_column` is one past the end.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// The same place in [`Workspace::text`](crate::Workspace::text).
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Summary {
    /// The files that were read, whatever their role, but for those that are only included.
    pub files: usize,
    pub lines: usize,
    /// How many of `files` are tests.
    pub tests: usize,
    /// How many of `files` are generated or excluded.
    pub unreported: usize,
    /// Findings that comments removed altogether.
    pub suppressed: usize,
    /// Where the subjects of those are declared.
    #[serde(skip)]
    pub suppressed_subjects: Vec<Span>,
    /// Findings below the minimum confidence.
    pub hidden: usize,
    /// Findings that the baseline or the earlier revision has too.
    pub known: usize,
    /// Accesses that the baseline or the earlier revision has, and that are gone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stale: Vec<KnownAccess>,
    /// Every unprotected access, known or not. Empty unless the config asks for them.
    #[serde(skip)]
    pub(crate) accesses: Vec<PresentAccess>,
    /// Those of the findings that are below the minimum confidence, or whose rule is off.
    #[serde(skip)]
    pub(crate) hidden_accesses: Vec<PresentAccess>,
    /// The directories that were asked for.
    #[serde(skip)]
    pub directories: Vec<std::path::PathBuf>,
    /// How many files each language that rcc does not read has.
    pub other_languages: BTreeMap<&'static str, usize>,
    pub not_analyzed: Vec<NotAnalyzed>,
    /// Whether none of that is new since the earlier revision.
    #[serde(skip)]
    pub(crate) are_gaps_known: bool,
    /// The files that are in other languages or could not be read, excluded ones too.
    #[serde(skip)]
    pub(crate) unread: Vec<Candidate>,
    /// The files with bytes that are not of their encoding. They were analysed all the same.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undecoded: Vec<NotAnalyzed>,
    /// Where the flags for C may not be those of the build.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// For C, in the strict reading.
    #[serde(skip)]
    pub checks: Option<CheckCounts>,
}

fn by_name<S: Serializer>(value: &impl Named, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(value.name())
}
