//! Decides which findings the user sees, and gives them their public form.

use rcc_analysis::{FileId, FileRole, Gap, Span};
use rcc_inference::{Finding, Label, Outcome};

use crate::fingerprint::Fingerprints;
use crate::positions::Positions;
use crate::suppression::Suppressions;
use crate::{CheckCounts, Diagnostic, Edit, Fix, NotAnalyzed, Remark, Report, Severity, Workspace, run_log};

pub(crate) fn report(workspace: &Workspace, mut outcome: Outcome) -> Report {
    let unused_reports = run_log::apply(workspace, &mut outcome.findings);
    let Workspace { db, config, roles, .. } = workspace;
    let is_reported = |file: FileId| workspace.is_reported(file);
    let files = (0..roles.len() as u32).map(FileId).filter(|&file| roles[file.0 as usize] != FileRole::Unreported);
    let (suppressions, mistakes) = Suppressions::collect(db, files);

    let mut summary = workspace.summary.clone();
    let positions = Positions::new(db);
    let mut fingerprints = Fingerprints::default();
    let mut diagnostics = Vec::new();
    for finding in outcome.findings.into_iter().chain(mistakes) {
        let rule = finding.rule;
        // Taken before any filter, so that hiding one finding does not rename another.
        let fingerprint = fingerprints.next(rule.name, &finding.subject, db.path(finding.declaration.file));
        let Some(severity) = config.severity(rule) else { continue };
        let Some(mut finding) = retain_accesses(finding, |span| is_reported(span.file)) else { continue };
        finding.fixes.retain(|fix| fix.edits.iter().all(|edit| is_reported(edit.span.file)));
        let declaration = finding.declaration;
        let finding = retain_accesses(finding, |span| !suppressions.covers(rule, span))
            .filter(|finding| !suppressions.covers(rule, finding.declaration));
        match finding {
            None => {
                summary.suppressed += 1;
                summary.suppressed_subjects.push(declaration);
            }
            Some(finding) if finding.confidence < config.min_confidence => summary.hidden += 1,
            Some(finding) => diagnostics.push(diagnostic(finding, severity, fingerprint, &positions)),
        }
    }
    diagnostics.sort_by(|a, b| (&a.location, a.rule, &a.subject).cmp(&(&b.location, b.rule, &b.subject)));

    summary.not_analyzed = not_analyzed(workspace, &outcome.gaps);
    summary.not_analyzed.extend(unused_reports);
    summary.checks = CheckCounts::of(&outcome.plan);
    Report { diagnostics, summary }
}

/// What could not be loaded, and the gaps of the analysis. Sorted.
pub(crate) fn not_analyzed(workspace: &Workspace, gaps: &[Gap]) -> Vec<NotAnalyzed> {
    let positions = Positions::new(&workspace.db);
    let mut places = workspace.summary.not_analyzed.clone();
    // What is missing from an included file is missing from the code that was asked for.
    for gap in gaps.iter().filter(|gap| workspace.roles[gap.span.file.0 as usize] != FileRole::Unreported) {
        let location = positions.locate(gap.span);
        places.push(NotAnalyzed { file: location.file, line: location.line, reason: gap.reason.clone() });
    }
    places.sort();
    places.dedup();
    places
}

/// Drops the accesses at fault that `keep` refuses. The finding lasts as long as one is left to be its primary.
fn retain_accesses(mut finding: Finding, keep: impl Fn(Span) -> bool) -> Option<Finding> {
    finding.unprotected.retain(|access| keep(access.span));
    finding.unlocked_calls.retain(|it| keep(it.call.span) && keep(it.access));
    if !keep(finding.primary.span) {
        if finding.unprotected.is_empty() {
            return None;
        }
        finding.primary = finding.unprotected.remove(0);
    }
    Some(finding)
}

fn diagnostic(finding: Finding, severity: Severity, fingerprint: String, positions: &Positions) -> Diagnostic {
    let location = positions.locate(finding.primary.span);
    let remark = |label: Label| Remark { location: positions.locate(label.span), message: label.message };
    let mut calls: Vec<_> = finding.unlocked_calls.into_iter().map(|it| it.call).collect();
    calls.sort();
    calls.dedup_by_key(|call| call.span);
    Diagnostic {
        rule: finding.rule.name,
        severity,
        confidence: finding.confidence,
        subject: finding.subject,
        message: finding.message,
        location,
        label: finding.primary.message,
        unprotected_count: finding.unprotected.len(),
        related: finding.unprotected.into_iter().chain(finding.conflicting).map(remark).collect(),
        unlocked_calls: calls.into_iter().map(remark).collect(),
        declaration: finding.declaration,
        explanation: finding.explanation.into_iter().map(remark).collect(),
        help: finding.help,
        cluster: finding.cluster,
        fingerprint,
        fixes: finding.fixes.into_iter().map(|it| fix(it, positions)).collect(),
    }
}

fn fix(fix: rcc_inference::Fix, positions: &Positions) -> Fix {
    let edits = fix.edits.into_iter().map(|edit| Edit { location: positions.locate(edit.span), text: edit.text });
    Fix { title: fix.title, safe: fix.hazard.is_none(), reason: fix.hazard, edits: edits.collect() }
}

#[cfg(test)]
mod tests;
