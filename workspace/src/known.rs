//! Unprotected accesses that are already known, from a baseline or from an earlier revision.
//!
//! An access is named by what it is to, the function that it is in and its own text. None of those has a position.

mod baseline;
mod coverage;
mod functions;
mod git;
mod matching;
mod revision;
mod successors;

use rcc_analysis::{FileId, Span};
use rcc_inference::Finding;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use self::baseline::Baseline;
pub(crate) use self::coverage::Coverage;
use self::functions::Functions;
pub(crate) use self::matching::compare;
pub use self::revision::Revision;
use crate::tokens::Tokens;
use crate::{Workspace, paths};

const LONGEST_ACCESS: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct KnownAccess {
    pub subject: String,
    pub function: String,
    /// Without white space, and with `=` after it if it is assigned to.
    pub access: String,
    /// For readers. One access may come under another rule as others are added.
    pub rule: String,
    pub file: String,
    /// How many directories above its own a run must reach to see all of the finding's evidence.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub reach: usize,
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

/// Each with where it is now.
pub(crate) fn accesses<'a>(
    workspace: &Workspace,
    findings: impl Iterator<Item = &'a Finding>,
) -> Vec<(Span, KnownAccess)> {
    let mut functions: FxHashMap<FileId, Functions> = FxHashMap::default();
    let mut all = Vec::new();
    for finding in findings {
        let evidence = || {
            let places =
                finding.conflicting.iter().chain(&finding.explanation).map(|it| it.span).chain([finding.declaration]);
            places.filter(|it| workspace.is_reported(it.file)).map(|it| workspace.db.path(it.file))
        };
        for span in finding.unprotected.iter().chain([&finding.primary]).map(|it| it.span) {
            let text = workspace.text(span.file);
            let function =
                functions.entry(span.file).or_insert_with(|| Functions::new(text)).at(span.start as usize).to_owned();
            let spelling = text.get(span.range()).unwrap_or_default().chars();
            let mark = is_assigned(text, span).then_some('=');
            let access = spelling.filter(|it| !it.is_whitespace()).take(LONGEST_ACCESS).chain(mark).collect();
            let (subject, rule, file) =
                (finding.subject.clone(), finding.rule.name.to_owned(), workspace.db.path(span.file).to_owned());
            let reach = evidence().map(|other| levels_up(&file, other)).max().unwrap_or(0);
            all.push((span, KnownAccess { subject, function, access, rule, file, reach }));
        }
    }
    all.sort();
    all
}

/// A read that was tolerated is a new problem once it writes. The text decides, as it does for the function.
fn is_assigned(text: &str, span: Span) -> bool {
    let after: String = Tokens::new(text, span.end as usize).take(4).map(|it| it.text).collect();
    let before = text.get(..span.start as usize).unwrap_or_default().trim_end();
    let operators = ["++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", ">>>=", "="];
    (operators.iter().any(|it| after.starts_with(it)) && !after.starts_with("=="))
        || before.ends_with("++")
        || before.ends_with("--")
}

/// From the directory of `file` to the one that holds `other` too.
fn levels_up(file: &str, other: &str) -> usize {
    let own = paths::split(file).0;
    let shared =
        own.split_terminator('/').zip(paths::split(other).0.split_terminator('/')).take_while(|(a, b)| a == b).count();
    let climbs = other.split('/').skip(shared).take_while(|&it| it == "..").count();
    own.matches('/').count() - shared + climbs
}
