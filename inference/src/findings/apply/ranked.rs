//! Turns the detector's verdicts into findings.

use std::cmp::Reverse;

use rcc_analyzer::{FieldFlags, FileId, FileRole, FunctionFlags};
use rustc_hash::FxHashSet;

use crate::detector::{OriginKind, Subject, Use, Verdict};
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Remedy, Witness};
use crate::findings::rules::{
    check_then_act, data_race, double_checked_locking, unstable_lock, volatile_update, write_under_read_lock,
};
use crate::{Confidence, Finding, Label};

/// A subject that one of the `known` findings is surely about gets no other.
pub fn find(analysis: &Analysis, file: FileId, known: &[Finding]) -> Vec<Finding> {
    let program = analysis.program;
    let is_judged = |verdict: &&Verdict| match verdict.subject {
        Subject::Field(field) => {
            !program.fields[field].is(FieldFlags::RACY)
                && program.classes[program.fields[field].owner].role != FileRole::Unreported
        }
        Subject::Local(..) => true,
    };
    // What is not proved has a finding of its own in the strict reading.
    let is_telling = |it: &&Verdict| !analysis.context.reading.is_strict || it.confidence() > Confidence::Low;
    let verdicts = analysis.detector.verdicts(file).iter().filter(is_judged).filter(is_telling);
    let findings = verdicts.filter_map(|it| describe(analysis, it));
    let is_new = |it: &Finding| {
        known.iter().all(|known| known.declaration != it.declaration || known.confidence == Confidence::Low)
    };
    let mut findings: Vec<Finding> = findings.filter(is_new).collect();
    // One `memset` or macro that touches many members is one fault.
    findings.sort_by_key(|it| Reverse(it.confidence));
    let mut shown = FxHashSet::default();
    for finding in findings.iter_mut().filter(|it| !shown.insert(it.primary.span)) {
        finding.confidence = Confidence::Low;
    }
    findings
}

fn describe(analysis: &Analysis, verdict: &Verdict) -> Option<Finding> {
    let witness = |it: &Use| Witness {
        site: it.site,
        kind: it.kind,
        is_on_contents: verdict.is_on_contents,
        locks: it.locks.clone(),
        is_unsure: it.is_unsure,
    };
    // The suppression is of Error Prone's check, which covers annotated fields alone.
    let is_annotated = !analysis.program.dialect().has_monitors
        || matches!(verdict.subject, Subject::Field(it) if analysis.code.field_guards(it).next().is_some());
    let is_checked = |it: &&Use| {
        let is_suppressed = is_annotated && analysis.program.functions[it.site.function].is(FunctionFlags::SUPPRESSED);
        !is_suppressed && !analysis.code.is_unchecked(|| analysis.code.span(it.site))
    };
    let guard = verdict.guard.as_ref().and_then(|(lock, holders)| {
        let Subject::Field(field) = verdict.subject else { return None };
        let places: FxHashSet<_> = holders.iter().map(|&it| analysis.code.span(it)).collect();
        Some((analysis.usages[field].guards.iter().position(|it| it.lock.id == lock.id)?, places.len()))
    });
    let conflict = Conflict {
        subject: verdict.subject,
        confidence: verdict.confidence(),
        faulty: verdict.faulty.iter().filter(is_checked).map(witness).collect(),
        rivals: verdict.rivals.iter().map(witness).collect(),
        guard,
        remedy: Remedy::Any,
    };
    conflict.faulty.first()?;
    let finding = volatile_update::describe(analysis, &conflict)
        .or_else(|| double_checked_locking::describe(analysis, &conflict))
        .or_else(|| check_then_act::iteration(analysis, &conflict))
        .or_else(|| write_under_read_lock::describe(analysis, &conflict))
        .or_else(|| unstable_lock::describe(analysis, &conflict, verdict.split_lock?))
        .unwrap_or_else(|| data_race::describe(analysis, &conflict));
    let mut stories = verdict.sides.iter().map(|it| analysis.story(it)).collect::<Vec<_>>();
    let accesses = verdict.sides.iter().map(|it| analysis.label(&conflict, &witness(&it.access)));
    let sides =
        stories.iter().zip(accesses).map(|(story, access)| story.iter().cloned().chain([access]).collect()).collect();
    stories.dedup();
    // The calls from outside a slice are told by the solver.
    let is_told = |it: &&Label| stories.iter().flatten().any(|known| known.span == it.span);
    let rest = finding.explanation.iter().filter(|it| {
        !is_told(it)
            && (verdict.split_lock.is_some()
                || verdict.sides.iter().any(|it| it.entry_thread.is_some() && it.start.is_some()))
    });
    stories.push(rest.cloned().collect());
    stories.push(vec![Label { span: finding.declaration, message: analysis.reasons(verdict) }]);
    let signals = verdict.signals.rows().map(|it| it.name).collect();
    let (mut help, mut fixes) = (finding.help.clone(), finding.fixes.clone());
    if verdict.sides.iter().any(|it| it.thread == OriginKind::SignalHandler) {
        (help, fixes) =
            ("make it a lock-free atomic, or take the signal on a thread with `sigwait`".to_owned(), Vec::new());
    } else if verdict.sides.iter().any(|it| it.is_region()) {
        help = "list it in a `reduction` or `private` clause, or use it in `omp atomic` or `omp critical`".to_owned();
    }
    Some(Finding {
        help,
        fixes,
        confidence: verdict.confidence(),
        explanation: stories.concat(),
        sides,
        signals,
        harm: verdict.harm(),
        ..finding
    })
}
