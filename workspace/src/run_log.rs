//! The logs of checked programs. They confirm findings, and add those that the analysis missed.

use std::cell::LazyCell;
use std::fs;
use std::path::{Path, PathBuf};

use rcc_analysis::{FileId, Span};
use rcc_inference::{Confidence, Finding, Label, seen_at_run_time};
use rustc_hash::FxHashSet;
use serde::Deserialize;

use crate::includes::macro_names;
use crate::{Language, NotAnalyzed, Workspace};

const VERSION: u32 = 1;
const SEEN: &str = "seen at run time";

/// One line.
#[derive(Deserialize)]
struct Entry {
    version: u32,
    kind: String,
    message: String,
    help: String,
    accesses: Vec<Access>,
}

#[derive(Deserialize)]
struct Access {
    expression: String,
    file: PathBuf,
    line: usize,
    write: bool,
}

/// Gives the lines that could not be used.
pub(crate) fn apply(workspace: &Workspace, findings: &mut Vec<Finding>) -> Vec<NotAnalyzed> {
    let (mut unused, mut seen) = (Vec::new(), FxHashSet::default());
    let macros = LazyCell::new(|| c_files(workspace).flat_map(|it| macro_names(workspace.text(it))).collect());
    for path in &workspace.config.run_logs {
        // A program that had nothing to report has made no log.
        let bytes = fs::read(path).unwrap_or_default();
        for (line, text) in (1..)
            .zip(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines())
            .filter(|it| !it.1.trim().is_empty())
        {
            match read(workspace, &macros, text) {
                Ok((entry, labels))
                    if seen.insert(labels.iter().map(|it| it.span).collect::<std::collections::BTreeSet<_>>()) =>
                {
                    add(workspace, entry, labels, findings)
                }
                Ok(_) => {}
                Err(reason) => unused.push(NotAnalyzed { file: path.display().to_string(), line, reason }),
            }
        }
    }
    unused
}

fn c_files(workspace: &Workspace) -> impl Iterator<Item = FileId> {
    workspace.db.files().filter(|&it| workspace.language(it) == Language::C)
}

fn read(workspace: &Workspace, macros: &FxHashSet<&str>, line: &str) -> Result<(Entry, Vec<Label>), String> {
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
        Some(Label { span: locate(workspace, macros, it)?, message })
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

/// The sources may have been built elsewhere and edited since, so the nearest match counts.
fn locate(workspace: &Workspace, macros: &FxHashSet<&str>, access: &Access) -> Option<Span> {
    let shared = |file: FileId| {
        Path::new(workspace.db.path(file))
            .iter()
            .rev()
            .zip(access.file.iter().rev())
            .take_while(|(a, b)| a == b)
            .count()
    };
    let files = c_files(workspace).filter(|&it| shared(it) > 0);
    let mut places: Vec<_> =
        files.filter_map(|file| Some((shared(file), place_in(workspace.text(file), file, macros, access)?))).collect();
    places.sort_by_key(|&(shared, (distance, span))| (std::cmp::Reverse(shared), distance, span));
    places.first().map(|it| it.1.1)
}

/// With how many lines it has moved.
fn place_in(text: &str, file: FileId, macros: &FxHashSet<&str>, access: &Access) -> Option<(usize, Span)> {
    let span = |part: &str| {
        let start = part.as_ptr() as usize - text.as_ptr() as usize;
        Span { file, start: start as u32, end: (start + part.len()) as u32 }
    };
    let is_word = |it: char| it.is_alphanumeric() || it == '_';
    let spelt = (1..).zip(text.lines()).filter_map(|(number, line): (usize, &str)| {
        let mut found = line.match_indices(&access.expression).filter(|it| !it.1.is_empty());
        let (_, part) = found
            .find(|(at, part)| !line[..*at].ends_with(is_word) && !line[at + part.len()..].starts_with(is_word))?;
        Some((number.abs_diff(access.line), span(part)))
    });
    // What a macro expands to is spelt nowhere, but the macro is on that line.
    // Those of system headers are known only by their capitals.
    let is_capitals = |it: &str| it.len() > 1 && !it.contains(char::is_lowercase) && !it.starts_with(char::is_numeric);
    let has_macro =
        |line: &&str| line.split(|it| !is_word(it)).any(|it| !it.is_empty() && macros.contains(it) || is_capitals(it));
    let in_macro = text.lines().nth(access.line.wrapping_sub(1)).filter(has_macro).map(|line| (0, span(line.trim())));
    spelt.chain(in_macro).min_by_key(|it| it.0)
}

fn add(workspace: &Workspace, entry: Entry, mut labels: Vec<Label>, findings: &mut Vec<Finding>) {
    let overlaps = |a: &Label| {
        labels.iter().any(|b| a.span.file == b.span.file && a.span.start < b.span.end && b.span.start < a.span.end)
    };
    let is_about = |it: &&mut Finding| {
        it.rule.severity > crate::Severity::Note && it.unprotected.iter().chain([&it.primary]).any(overlaps)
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
    let subject = workspace.text(primary.span.file)[primary.span.range()].to_owned();
    // An address differs from run to run.
    let words: Vec<_> = entry.message.split(' ').collect();
    let is_address = |at: usize| words.get(at).is_some_and(|it| it.starts_with("0x"));
    let kept = (0..words.len()).filter(|&at| !(is_address(at) || words[at] == "at" && is_address(at + 1)));
    let message = format!("`{subject}`: {} ({SEEN})", kept.map(|at| words[at]).collect::<Vec<_>>().join(" "));
    let finding = Finding::at(&seen_at_run_time::RULE, subject, primary.span, message, primary, entry.help);
    findings.push(Finding { conflicting: labels, ..finding });
}
