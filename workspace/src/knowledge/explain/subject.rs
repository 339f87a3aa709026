//! Finds the declarations that the user means.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rcc_analyzer::{FileId, Span};
use rcc_inference::{Declaration, Finding, Knowledge};

use crate::Workspace;
use crate::sources::paths;

const SUGGESTIONS: usize = 5;

/// How alike two names must be, from 0 to 1, for one to be suggested for the other.
const NEAR: f64 = 0.6;

/// The result is never empty.
pub(super) fn find<'a>(
    workspace: &Workspace,
    cwd: &Path,
    knowledge: &'a Knowledge,
    subject: &str,
) -> Result<Vec<&'a Declaration>> {
    let Some((file, line)) = subject.rsplit_once(':') else { return by_name(knowledge, subject) };
    let number = line.parse().ok().filter(|&number: &usize| number > 0);
    let number = number.with_context(|| format!("`{line}` is not a line number; give a name or FILE:LINE"))?;
    let files = files(workspace, cwd, file);
    ensure!(!files.is_empty(), "`{file}` is not among the analysed files");
    let lines = files.into_iter().filter_map(|file| line_span(file, workspace.text(file), number));
    let found: Vec<_> = lines.flat_map(|line| on_line(knowledge, line)).collect();
    ensure!(!found.is_empty(), "nothing is declared at `{subject}`");
    Ok(found)
}

fn by_name<'a>(knowledge: &'a Knowledge, name: &str) -> Result<Vec<&'a Declaration>> {
    let all = || knowledge.declarations.iter();
    let mut found: Vec<_> = all().filter(|it| it.subject == name).collect();
    if found.is_empty() {
        found.extend(all().filter(|it| ends_with_parts(&it.subject, name, '.')));
    }
    if found.is_empty() {
        let near: String = near_names(knowledge, name).iter().map(|subject| format!("\n  {subject}")).collect();
        let advice = if near.is_empty() { String::new() } else { format!("\nDid you mean:{near}") };
        bail!("`{name}` names no class, struct, field or variable, and no function that may need a lock{advice}");
    }
    Ok(found)
}

fn near_names<'a>(knowledge: &'a Knowledge, name: &str) -> Vec<&'a str> {
    let name = name.to_lowercase();
    let dots = name.matches('.').count();
    let likeness = |subject: &str| {
        let subject = subject.to_lowercase();
        let start = subject.rmatch_indices('.').nth(dots).map_or(0, |(at, _)| at + 1);
        let has_same_last_part = subject.rsplit('.').next() == name.rsplit('.').next();
        strsim::normalized_damerau_levenshtein(&subject[start..], &name).max(if has_same_last_part {
            NEAR
        } else {
            0.0
        })
    };
    let scored = knowledge.declarations.iter().map(|it| (likeness(&it.subject), it.subject.as_str()));
    let mut near: Vec<_> = scored.filter(|&(score, _)| score >= NEAR).collect();
    near.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    near.dedup();
    near.into_iter().take(SUGGESTIONS).map(|(_, subject)| subject).collect()
}

/// The file at this path, or else those whose path ends with it.
fn files(workspace: &Workspace, cwd: &Path, name: &str) -> Vec<FileId> {
    let all = (0..workspace.roles.len() as u32).map(FileId);
    let shown = paths::resolve(cwd, Path::new(name)).ok().map(|path| paths::relative(cwd, &path));
    match all.clone().find(|&file| Some(workspace.db.path(file)) == shown.as_deref()) {
        Some(file) => vec![file],
        None => all.filter(|&file| ends_with_parts(workspace.db.path(file), name, '/')).collect(),
    }
}

fn ends_with_parts(whole: &str, suffix: &str, separator: char) -> bool {
    whole.strip_suffix(suffix).is_some_and(|rest| rest.is_empty() || rest.ends_with(separator))
}

fn line_span(file: FileId, text: &str, number: usize) -> Option<Span> {
    let mut lines = text.split_inclusive('\n');
    let start: usize = lines.by_ref().take(number - 1).map(str::len).sum();
    Some(Span { file, start: start as u32, end: (start + lines.next()?.len()) as u32 })
}

/// What the line declares and what it uses unsafely, or else the innermost declaration around it.
fn on_line(knowledge: &Knowledge, line: Span) -> Vec<&Declaration> {
    let starts_here = |span: Span| line.contains(Span { end: span.start + 1, ..span });
    let at_fault: Vec<_> = knowledge.outcome.findings.iter().filter(|it| faults(it).any(starts_here)).collect();
    let is_meant =
        |it: &&Declaration| starts_here(it.name) || at_fault.iter().any(|finding| finding.declaration == it.name);
    let found: Vec<_> = knowledge.declarations.iter().filter(is_meant).collect();
    if !found.is_empty() {
        return found;
    }
    let overlaps = |extent: Span| extent.file == line.file && extent.start < line.end && line.start < extent.end;
    let around = knowledge.declarations.iter().filter(|it| overlaps(it.extent));
    around.min_by_key(|it| it.extent.end - it.extent.start).into_iter().collect()
}

pub(super) fn faults(finding: &Finding) -> impl Iterator<Item = Span> {
    [&finding.primary].into_iter().chain(&finding.unprotected).map(|label| label.span)
}
