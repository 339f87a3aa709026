//! Decides which findings the user sees, and gives them their public form.

use std::collections::BTreeSet;

use rcc_analyzer::{FileId, FileRole, Gap, Span};
use rcc_inference::{Finding, Label, Outcome, protection_removed};

use crate::findings::fingerprint::Fingerprints;
use crate::findings::known::{self, Coverage};
use crate::findings::positions::Positions;
use crate::findings::run_log;
use crate::findings::suppression::Suppressions;
use crate::report::access::KnownAccess;
use crate::{CheckCounts, Diagnostic, Edit, Fix, NotAnalyzed, Remark, Report, Revision, Severity, Summary, Workspace};

/// A NUL this near a syntax error is its cause.
const NUL_REACH: usize = 256;
const NUL_IN_CODE: &str =
    "NUL bytes in the code: a binary file, or UTF-16 that needs a byte order mark or `--encoding`";

/// A finding that is to be shown, with its level and its fingerprint.
type Shown = (Finding, Severity, String);

pub(crate) fn report(workspace: &Workspace, outcome: Outcome) -> Report {
    report_against(workspace, outcome, &[])
}

pub(crate) fn report_against(workspace: &Workspace, mut outcome: Outcome, earlier: &[Revision]) -> Report {
    let unused_reports = run_log::apply(workspace, &mut outcome.findings);
    let Workspace { db, config, .. } = workspace;
    let is_reported = |file: FileId| workspace.is_reported(file);
    let files = db.files().filter(|&file| workspace.is_analysed(file));
    let (suppressions, mistakes) = Suppressions::collect(workspace, files, &outcome.findings);

    let mut summary = workspace.summary.clone();
    let positions = Positions::new(db);
    let mut fingerprints = Fingerprints::default();
    let (mut shown, mut hidden): (Vec<Shown>, Vec<Finding>) = (Vec::new(), Vec::new());
    summary.not_analyzed = not_analyzed(workspace, &outcome.gaps);
    let unused = suppressions.unused(workspace, &outcome.findings, &summary.not_analyzed);
    for finding in outcome.findings.into_iter().chain(mistakes).chain(unused) {
        let rule = finding.rule;
        // Taken before any filter, so that hiding one finding does not rename another.
        let fingerprint = fingerprints.next(rule.name, &finding.subject, db.path(finding.declaration.file));
        let Some(severity) = config.severity(rule) else {
            hidden.push(finding);
            continue;
        };
        let finding = out_of_generated_code(workspace, finding);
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
            Some(finding) if finding.confidence < config.min_confidence => {
                summary.hidden += 1;
                hidden.push(finding);
            }
            Some(finding) => shown.push((finding, severity, fingerprint)),
        }
    }
    // What a change has taken away is new, whatever was known before.
    let mut removals: Vec<Shown> = shown.extract_if(.., |it| *it.0.rule == protection_removed::RULE).collect();
    if config.records_accesses || config.baseline.is_some() || !earlier.is_empty() {
        summary.accesses = known::accesses(workspace, shown.iter().map(|it| &it.0));
        summary.hidden_accesses = known::accesses(workspace, hidden.iter());
    }
    let gaps = summary.not_analyzed.clone();
    for Revision { accesses, files, .. } in earlier {
        let coverage = Coverage::new(workspace, &workspace.origin.cwd, &gaps, Some(files));
        drop_known(accesses, &coverage, &mut shown, &mut summary);
    }
    if let Some(baseline) = &config.baseline {
        match baseline.read() {
            Ok(entries) => {
                drop_known(&entries, &Coverage::new(workspace, &baseline.cwd, &gaps, None), &mut shown, &mut summary)
            }
            Err(error) => summary.not_analyzed.push(NotAnalyzed::whole_file(baseline.shown(), format!("{error:#}"))),
        }
    }
    removals.retain(|removal| shown.iter().all(|it| it.0.declaration != removal.0.declaration));
    summary.stale.retain(|stale| removals.iter().all(|it| it.0.subject != stale.subject));
    shown.extend(removals);
    let mut diagnostics: Vec<_> = shown
        .into_iter()
        .map(|(finding, severity, fingerprint)| diagnostic(workspace, (finding, severity, fingerprint), &positions))
        .collect();
    diagnostics.sort_by(|a, b| (&a.location, a.rule, &a.subject).cmp(&(&b.location, b.rule, &b.subject)));

    summary.not_analyzed.extend(unused_reports);
    let had: Vec<_> = earlier.iter().map(|it| it.has_gaps(&summary.not_analyzed)).collect();
    summary.are_gaps_known = !had.is_empty() && (0..summary.not_analyzed.len()).all(|at| had.iter().any(|it| it[at]));
    summary.checks = CheckCounts::of(&outcome.plan);
    Report { diagnostics, summary }
}

fn drop_known(entries: &[KnownAccess], coverage: &Coverage, shown: &mut Vec<Shown>, summary: &mut Summary) {
    let comparison = known::compare(entries, summary, coverage);
    summary.stale.extend(comparison.stale.into_iter().cloned());
    summary.stale.sort();
    summary.stale.dedup();
    for (mut finding, severity, fingerprint) in std::mem::take(shown) {
        let subject = finding.subject.clone();
        let further_calls = |span: Span| comparison.known.get(&(span, subject.clone()));
        let faults = finding.unprotected.iter().chain([&finding.primary]);
        let calls: BTreeSet<Span> = faults.filter_map(|it| further_calls(it.span)).flatten().copied().collect();
        let label = |span| Label { span, message: "this call is new, and leads to it without the lock".to_owned() };
        finding.explanation.splice(..0, calls.into_iter().map(label));
        match retain_accesses(finding, |span| further_calls(span).is_none_or(|calls| !calls.is_empty())) {
            Some(finding) => shown.push((finding, severity, fingerprint)),
            None => summary.known += 1,
        }
    }
}

/// What could not be loaded, and the gaps of the analysis. Sorted.
pub(crate) fn not_analyzed(workspace: &Workspace, gaps: &[Gap]) -> Vec<NotAnalyzed> {
    let positions = Positions::new(&workspace.db);
    let mut places = workspace.summary.not_analyzed.clone();
    // What is missing from an included file is missing from the code that was asked for.
    let is_wanted = |file: FileId| {
        workspace.is_reported(file)
            || (workspace.is_analysed(file) && !workspace.config.excludes_shown(workspace.db.path(file)))
    };
    for gap in gaps.iter().filter(|gap| is_wanted(gap.span.file)) {
        let location = positions.locate(gap.span);
        let rest = workspace.text(gap.span.file).as_bytes().get(gap.span.start as usize..).unwrap_or_default();
        places.push(match rest.iter().take(NUL_REACH).any(|&byte| byte == 0) {
            true => NotAnalyzed::whole_file(location.file, NUL_IN_CODE.to_owned()),
            false => NotAnalyzed { file: location.file, line: location.line, reason: gap.reason.clone() },
        });
    }
    places.sort();
    places.dedup();
    places
}

/// Nobody edits generated code, so a race whose faults are all there is placed at its other side.
fn out_of_generated_code(workspace: &Workspace, mut finding: Finding) -> Finding {
    let is_generated = |label: &Label| workspace.roles[label.span.file.0 as usize] == FileRole::Generated;
    if finding.unprotected.iter().chain([&finding.primary]).all(is_generated)
        && let Some(at) = finding.conflicting.iter().position(|it| workspace.is_reported(it.span.file))
    {
        std::mem::swap(&mut finding.primary, &mut finding.conflicting[at]);
        finding.conflicting.swap(0, at);
    }
    finding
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

fn diagnostic(workspace: &Workspace, (finding, severity, fingerprint): Shown, positions: &Positions) -> Diagnostic {
    let location = positions.locate(finding.primary.span);
    let is_in_product = workspace.roles[finding.primary.span.file.0 as usize] != FileRole::Test
        && !crate::sources::role::is_example(location.file.as_ref());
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
        sides: finding.sides.into_iter().map(|it| it.into_iter().map(remark).collect()).collect(),
        help: finding.help,
        cluster: finding.cluster,
        signals: finding.signals,
        urgency: crate::report::Urgency { is_in_product, confidence: finding.confidence, harm: finding.harm },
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
