//! The logs of checked programs. They confirm findings, and add those that the analysis missed.

mod entry;
mod places;

use std::cell::LazyCell;
use std::fs;

use rcc_inference::{Confidence, Finding, Label, seen_at_run_time};
use rustc_hash::FxHashSet;

use self::entry::{Access, Entry};
use self::places::Places;
use crate::{NotAnalyzed, Workspace};

const VERSION: u32 = 1;
const LOCK_ORDER: &str = "lock-order";
const SEEN: &str = "seen at run time";

/// Gives the lines that could not be used.
pub(crate) fn apply(workspace: &Workspace, findings: &mut Vec<Finding>) -> Vec<NotAnalyzed> {
    let (mut unused, mut seen) = (Vec::new(), FxHashSet::default());
    let places = LazyCell::new(|| Places::new(workspace));
    for path in &workspace.config.run_logs {
        // A program that had nothing to report has made no log.
        let bytes = fs::read(path).unwrap_or_default();
        for (line, text) in (1..)
            .zip(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines())
            .filter(|it| !it.1.trim().is_empty())
        {
            match read(&places, text) {
                Ok((entry, labels))
                    if seen.insert(labels.iter().map(|it| it.span).collect::<std::collections::BTreeSet<_>>()) =>
                {
                    add(workspace, &places, entry, labels, findings)
                }
                Ok(_) => {}
                Err(reason) => unused.push(NotAnalyzed { file: path.display().to_string(), line, reason }),
            }
        }
    }
    unused
}

fn read(places: &Places, line: &str) -> Result<(Entry, Vec<Label>), String> {
    let entry: Entry = serde_json::from_str(line).map_err(|_| "this line is cut short, or is not from a run log")?;
    if entry.version > VERSION {
        return Err(format!("this report is of version {}, which needs a later rcc", entry.version));
    }
    let label = |it: &Access| {
        let message = match &*entry.kind {
            "data-race" | "barrier-conflict" | "dynamic-conflict" => {
                format!("{} here at run time", if it.write { "written" } else { "read" })
            }
            _ => SEEN.to_owned(),
        };
        Some(Label { span: places.of(it)?, message })
    };
    let labels: Vec<Label> = entry.accesses.iter().filter_map(label).collect();
    match entry.accesses.first() {
        Some(Access { expression, file, line, .. }) if labels.is_empty() => {
            Err(format!("`{expression}` at {}:{line} is not in these sources", file.display()))
        }
        None => Err(format!("this report is from code that is not checked: {}", entry.message)),
        _ => Ok((entry, labels)),
    }
}

fn add(workspace: &Workspace, places: &Places, entry: Entry, mut labels: Vec<Label>, findings: &mut Vec<Finding>) {
    let overlaps = |a: &Label| {
        labels.iter().any(|b| a.span.file == b.span.file && a.span.start < b.span.end && b.span.start < a.span.end)
    };
    let names_another =
        |subject: &str| entry.subject.as_ref().is_some_and(|it| it.rsplit('.').next() != subject.rsplit('.').next());
    // A finding may stop at a wrapper of the call that the run time saw, so any of its callers will do.
    let passes = |access: &Access, finding: &Finding| {
        access
            .stack
            .iter()
            .any(|frame| finding.conflicting.iter().chain([&finding.primary]).any(|it| places.is_at(it.span, frame)))
    };
    let is_about = |it: &&mut Finding| match (&*entry.kind, it.rule.name) {
        (LOCK_ORDER, LOCK_ORDER) => entry.accesses.iter().all(|access| {
            passes(access, it)
                || it
                    .explanation
                    .iter()
                    .any(|step| access.stack.first().is_some_and(|frame| places.is_at(step.span, frame)))
        }),
        (LOCK_ORDER, _) | (_, LOCK_ORDER) => false,
        // One line may use several fields.
        _ if it.rule.severity == crate::Severity::Note || names_another(&it.subject) => false,
        ("data-race", "data-race") | ("missing-lock", "unguarded-access")
            if entry.subject.as_ref() == Some(&it.subject) =>
        {
            true
        }
        _ => it.unprotected.iter().chain([&it.primary]).any(overlaps),
    };
    if let Some(finding) = findings.iter_mut().find(is_about) {
        if !finding.message.ends_with(&format!("({SEEN})")) && !finding.rule.needs_run_log() {
            finding.message += &format!(" ({SEEN})");
        }
        finding.confidence = Confidence::High;
        finding.explanation.extend(labels);
        return;
    }
    let primary = labels.remove(0);
    let spelled = &workspace.text(primary.span.file)[primary.span.range()];
    // An address differs from run to run.
    let words: Vec<_> = entry.message.split(' ').collect();
    let is_address = |at: usize| words.get(at).is_some_and(|it| it.starts_with("0x"));
    let kept = (0..words.len()).filter(|&at| !(is_address(at) || words[at] == "at" && is_address(at + 1)));
    let named = if entry.subject.is_some() { String::new() } else { format!("`{spelled}`: ") };
    let message = format!("{named}{} ({SEEN})", kept.map(|at| words[at]).collect::<Vec<_>>().join(" "));
    let subject = entry.subject.unwrap_or_else(|| spelled.to_owned());
    let finding = Finding::at(&seen_at_run_time::RULE, subject, primary.span, message, primary, entry.help);
    findings.push(Finding { conflicting: labels, ..finding });
}
