//! Turns the detector's verdicts into findings.

use std::cmp::Reverse;

use rcc_analysis::{FieldFlags, FileId, FileRole, FunctionFlags, FunctionId};
use rustc_hash::FxHashSet;

use super::{data_race, unstable_lock, write_under_read_lock};
use crate::analysis::Analysis;
use crate::conflicts::{Conflict, Witness};
use crate::detector::{self, OriginKind, Use, Verdict};
use crate::threads::Subject;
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
    let verdicts = analysis.threads.detector.verdicts(file).iter().filter(is_judged);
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
    let is_checked = |it: &&Use| {
        !analysis.program.functions[it.site.function].is(FunctionFlags::SUPPRESSED)
            && !analysis.code.is_unchecked(|| analysis.code.span(it.site))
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
        race: None,
    };
    conflict.faulty.first()?;
    let finding = write_under_read_lock::describe(analysis, &conflict)
        .or_else(|| unstable_lock::describe_split(analysis, &conflict, verdict.split_lock?))
        .unwrap_or_else(|| data_race::describe(analysis, &conflict));
    let mut stories = verdict.sides.iter().map(|it| story(analysis, it)).collect::<Vec<_>>();
    stories.dedup();
    stories.push(vec![Label { span: finding.declaration, message: reasons(verdict) }]);
    let signals = verdict.signals.rows().map(|it| it.name).collect();
    let (mut help, mut fixes) = (finding.help.clone(), finding.fixes.clone());
    if verdict.sides.iter().any(|it| it.thread == OriginKind::SignalHandler) {
        (help, fixes) =
            ("make it a lock-free atomic, or take the signal on a thread with `sigwait`".to_owned(), Vec::new());
    } else if verdict.sides.iter().any(|it| it.is_region()) {
        help = "list it in a `reduction` or `private` clause, or use it in `omp atomic` or `omp critical`".to_owned();
    }
    Some(Finding { help, fixes, confidence: verdict.confidence(), explanation: stories.concat(), signals, ..finding })
}

/// Where a thread begins, and the calls that take it to an access.
fn story(analysis: &Analysis, side: &detector::Side) -> Vec<Label> {
    let (code, name) = (analysis.code, |it: FunctionId| analysis.program.functions[it].name);
    let root = name(side.root);
    let message = match side.thread {
        OriginKind::Main if analysis.program.functions[side.root].is(FunctionFlags::MAIN) => {
            "the main thread starts here".to_owned()
        }
        OriginKind::Main => format!("`{root}` is taken to run on the main thread"),
        OriginKind::Callers => format!("any thread may call `{root}`"),
        OriginKind::SignalHandler => format!("this makes `{root}` a signal handler, which may run on any thread"),
        _ if side.is_region() => "this region runs on several threads at once".to_owned(),
        OriginKind::Thread | OriginKind::Pool if side.repeats => {
            format!("this runs `{root}` on several threads at once")
        }
        OriginKind::Thread | OriginKind::Pool => format!("this runs `{root}` on another thread"),
    };
    let start =
        Label { span: side.start.map_or_else(|| code.positions.function(side.root), |it| code.span(it)), message };
    let callees = side.calls.iter().skip(1).chain([&side.access.site]).map(|it| name(it.function));
    let calls = side
        .calls
        .iter()
        .zip(callees)
        .map(|(&site, callee)| Label { span: code.span(site), message: format!("it calls `{callee}`") });
    [start].into_iter().chain(calls).collect()
}

fn reasons(verdict: &Verdict) -> String {
    let clauses = |is_for: bool| {
        verdict
            .signals
            .rows()
            .filter(|it| (it.weight >= 0) == is_for)
            .map(|it| it.meaning)
            .collect::<Vec<_>>()
            .join("; ")
    };
    let parts = [("for a race", clauses(true)), ("against it", clauses(false))];
    parts
        .iter()
        .filter(|it| !it.1.is_empty())
        .map(|(side, clauses)| format!("{side}: {clauses}"))
        .collect::<Vec<_>>()
        .join(". And ")
}
