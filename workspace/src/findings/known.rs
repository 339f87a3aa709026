//! Unprotected accesses that are already known, from a baseline or from an earlier revision.
//!
//! An access is named by what it is to, the function that it is in and its own text. None of those has a position.

mod baseline;
mod coverage;
pub(super) mod earlier;
mod matching;
mod removals;
pub(super) mod successors;

use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FileId, Language, Span};
use rcc_inference::Finding;
use rustc_hash::FxHashMap;

pub(crate) use self::coverage::Coverage;
pub use self::earlier::Revision;
pub(crate) use self::matching::compare;
pub(crate) use self::removals::removals;
use super::functions::Functions;
use crate::Workspace;
use crate::report::access::{KnownAccess, PresentAccess};
use crate::sources::paths;

const LONGEST_ACCESS: usize = 80;

pub(crate) fn accesses<'a>(workspace: &Workspace, findings: impl Iterator<Item = &'a Finding>) -> Vec<PresentAccess> {
    let mut functions: FxHashMap<FileId, Functions> = FxHashMap::default();
    let mut function_at = |span: Span| {
        let all = functions.entry(span.file).or_insert_with(|| Functions::new(workspace.text(span.file)));
        all.at(span.start as usize).map(|it| (it.name.to_owned(), it.signature.clone())).unwrap_or_default()
    };
    let mut all = Vec::new();
    for finding in findings {
        let evidence = || {
            let places =
                finding.conflicting.iter().chain(&finding.explanation).map(|it| it.span).chain([finding.declaration]);
            places.filter(|it| workspace.is_reported(it.file)).map(|it| workspace.db.path(it.file))
        };
        for span in finding.unprotected.iter().chain([&finding.primary]).map(|it| it.span) {
            let (text, (function, signature)) = (workspace.text(span.file), function_at(span));
            let spelling = text.get(span.range()).unwrap_or_default().chars();
            let mark = is_assigned(text, span).then_some('=');
            let access = spelling.filter(|it| !it.is_whitespace()).take(LONGEST_ACCESS).chain(mark).collect();
            let (subject, rule, file) =
                (finding.subject.clone(), finding.rule.name.to_owned(), workspace.db.path(span.file).to_owned());
            let reach = evidence().map(|other| levels_up(&file, other)).max().unwrap_or(0);
            let ways_in = finding.ways_in.iter().filter(|it| it.accesses.contains(&span));
            let mut caller = |call: Span| match (function_at(call), workspace.language(call.file)) {
                ((name, signature), Language::Java) => format!("{name} {signature}"),
                ((name, _), Language::C) => name,
            };
            let mut calls: Vec<_> = ways_in.clone().flat_map(|it| &it.calls).map(|&it| (caller(it), it)).collect();
            calls.sort();
            calls.dedup_by(|a, b| a.0 == b.0);
            let (callers, calls) = calls.into_iter().unzip();
            let locked_callers = ways_in.flat_map(|it| &it.locked_calls).map(|&it| caller(it)).collect();
            let signature = (workspace.language(span.file) == Language::Java).then_some(signature);
            let known = KnownAccess { subject, function, signature, access, rule, file, reach, callers: Some(callers) };
            all.push(PresentAccess { span, known, calls, locked_callers });
        }
    }
    all.sort();
    all
}

/// A read that was tolerated is a new problem once it writes. The text decides, as it does for the function.
fn is_assigned(text: &str, span: Span) -> bool {
    let after: String = Tokens::skim(text, span.end as usize).take(4).map(|it| it.text).collect();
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
