//! Finds the data that a change has taken protection away from.

use rcc_analyzer::{Progress, Span};
use rcc_inference::{Confidence, Detail, Finding, Outcome, ProtectedField, protection_removed};
use rustc_hash::FxHashSet;

use super::Revision;
use crate::Workspace;

/// A merge answers only for what each of its parents protected.
pub(crate) fn removals(
    workspace: &Workspace,
    outcome: &Outcome,
    earlier: &[Revision],
    progress: &dyn Progress,
) -> Vec<Finding> {
    let since = |revision: &Revision, now: &ProtectedField| {
        // Several files may have a static variable of one name.
        let namesakes = revision.protections.get(&now.subject)?;
        let shared = |it: &&ProtectedField| now.functions.keys().filter(|key| it.functions.contains_key(*key)).count();
        protection_removed::find(
            namesakes.iter().max_by_key(shared).filter(|it| namesakes.len() == 1 || shared(it) > 0)?,
            now,
        )
    };
    let lost = |now| earlier.iter().map(|it| since(it, now)).collect::<Option<Vec<_>>>()?.into_iter().next();
    let mut findings: Vec<Finding> = outcome.protections.iter().filter_map(lost).collect();
    if findings.is_empty() {
        return findings;
    }
    // What is seen to race is not proved safe, and a proof costs a whole analysis.
    let is_sure = |it: &&Finding| {
        it.confidence >= Confidence::Medium && ["data-race", "unguarded-access"].contains(&it.rule.name)
    };
    let raced: FxHashSet<Span> = outcome.findings.iter().filter(is_sure).map(|it| it.declaration).collect();
    if findings.iter().any(|it| !raced.contains(&it.declaration)) {
        let declarations = rcc_inference::infer(&workspace.db, Detail::Verdicts, progress).declarations;
        let proved: FxHashSet<Span> = declarations.iter().filter(|it| it.is_safe).map(|it| it.name).collect();
        findings.retain(|it| !proved.contains(&it.declaration));
    }
    findings
}
