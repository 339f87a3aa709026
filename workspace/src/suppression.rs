//! Comments of the form `// rcc: ignore[RULE, …] reason`, and the lines that they cover.

pub(crate) mod comment;

use std::ops::RangeInclusive;
use std::path::Path;

use rcc_analysis::{Database, FileId, FileRole, Settings, Source, Span};
use rcc_inference::{Finding, Label};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tokens::Tokens;
use crate::{NotAnalyzed, Rule, Severity, Workspace, decode, rule_named};

pub(crate) static INVALID: Rule = Rule {
    name: "invalid-suppression",
    severity: Severity::Note,
    summary: "An `rcc:` comment is malformed or names an unknown rule",
    description: "\
A comment starts with `rcc:`, but it is not of the form `rcc: ignore[RULE] reason`, or the rule does not exist.

Such a comment does not suppress what its author meant it to.

```java
public class Stats {
    int hits; // rcc: ignore[race] an estimate is enough
}
```

Name the rule as `rcc rule` lists it:

```java
public class Stats {
    private int hits; // rcc: ignore[data-race] an estimate is enough
    public synchronized void count() { hits++; }
    public synchronized void reset() { hits = 0; }
    public int estimate() { return hits; }
}
```
",
};

pub(crate) static UNUSED: Rule = Rule {
    name: "unused-suppression",
    severity: Severity::Note,
    summary: "An `rcc: ignore` comment suppresses nothing",
    description: "\
The finding that the comment was written for is gone, or has moved. Left in place, it would hide the next one.

```java
public class Stats {
    private int hits; // rcc: ignore[data-race] an estimate is enough
    synchronized void count() { hits++; }
}
```

Remove the comment:

```java
public class Stats {
    private int hits;
    synchronized void count() { hits++; }
}
```
",
};

/// A comment, and the bytes of the lines that it covers.
type Cover = (Span, RangeInclusive<usize>);

pub(crate) struct Suppressions<'a> {
    db: &'a Database,
    /// By file and rule.
    covered: FxHashMap<(FileId, &'static str), Vec<Cover>>,
}

impl<'a> Suppressions<'a> {
    /// Also returns a finding for each mistake in a directive.
    pub fn collect(db: &'a Database, files: impl Iterator<Item = FileId>) -> (Self, Vec<Finding>) {
        let mut covered: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut mistakes = Vec::new();
        for comment in files.flat_map(|file| db.directive_comments(file)) {
            let text = db.text(comment.file);
            for directive in directives(&text[comment.range()]) {
                let Some(names) = rule_names(directive) else {
                    let message = "this `rcc:` comment is not of the form `rcc: ignore[RULE] reason`";
                    mistakes.push(mistake(comment, "rcc", message.to_owned()));
                    continue;
                };
                for name in names {
                    match rule_named(name) {
                        Ok(rule) => {
                            covered.entry((comment.file, rule.name)).or_default().push((comment, lines(text, comment)))
                        }
                        Err(_) => mistakes.push(mistake(comment, name, format!("there is no rule named `{name}`"))),
                    }
                }
            }
        }
        (Suppressions { db, covered }, mistakes)
    }

    pub fn covers(&self, rule: &'static Rule, span: Span) -> bool {
        self.comments_over(rule, span).next().is_some()
    }

    fn comments_over(&self, rule: &'static Rule, span: Span) -> impl Iterator<Item = Span> {
        let is_over = move |(_, range): &&Cover| {
            // A declaration's span may open with annotations, on lines above the one that people would mark.
            let text = self.db.text(span.file);
            let start = text.floor_char_boundary(span.start as usize);
            range.contains(&start) || range.contains(&after_annotations(text, start).min(span.end as usize))
        };
        self.covered.get(&(span.file, rule.name)).into_iter().flatten().filter(is_over).map(|it| it.0)
    }

    /// A comment may be for the other reading, or for code that was not analysed, so those are left alone.
    pub fn unused(&self, workspace: &Workspace, findings: &[Finding], gaps: &[NotAnalyzed]) -> Vec<Finding> {
        let comments = |it: &'_ Finding| {
            let spans = it.unprotected.iter().chain([&it.primary]).map(|it| it.span).chain([it.declaration]);
            let calls = it.unlocked_calls.iter().map(|it| it.call.span);
            spans
                .chain(calls)
                .flat_map(|span| self.comments_over(it.rule, span))
                .map(|comment| (comment, it.rule.name))
                .collect::<Vec<_>>()
        };
        let used: FxHashSet<_> = findings.iter().filter(|_| !self.covered.is_empty()).flat_map(comments).collect();
        let is_judged = |file: FileId, rule: &Rule| {
            let is_complete = workspace.roles[file.0 as usize] == FileRole::Production
                && gaps.iter().all(|it| it.file != self.db.path(file));
            let is_of_comments = [INVALID.name, UNUSED.name].contains(&rule.name);
            is_complete && !is_of_comments && !rule.needs_run_log() && rule.needs_strict() == workspace.is_strict()
        };
        let judged =
            self.covered.iter().filter(|((file, name), _)| rule_named(name).is_ok_and(|rule| is_judged(*file, rule)));
        let mut unused: Vec<_> = judged
            .flat_map(|((_, name), all)| all.iter().map(|it| (it.0, *name)))
            .filter(|it| !used.contains(it))
            .collect();
        unused.sort();
        let finding = |(comment, name): (Span, &str)| {
            about(comment, &UNUSED, name, format!("this comment suppresses no `{name}`"), "Remove it.")
        };
        unused.into_iter().map(finding).collect()
    }
}

/// What follows each `rcc:` that opens a line of the comment, or a further `//` in it. Anywhere else it is prose.
fn directives(comment: &str) -> impl Iterator<Item = &str> {
    let parts = comment.lines().flat_map(|line| line.split("//"));
    parts.filter_map(|part| part.trim_start_matches(['/', '*', ' ', '\t']).strip_prefix("rcc:"))
}

fn rule_names(directive: &str) -> Option<Vec<&str>> {
    let list = directive.trim_start().strip_prefix("ignore")?.trim_start().strip_prefix('[')?.split_once(']')?.0;
    list.split(',').map(|name| Some(name.trim()).filter(|name| !name.is_empty())).collect()
}

/// A comment after code covers that line. Any other reaches to the next line with more than annotations on it.
fn lines(text: &str, comment: Span) -> RangeInclusive<usize> {
    let start = comment.start as usize;
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let is_trailing = Tokens::new(&text[..start], line_start).next().is_some();
    let last = if is_trailing { start } else { after_annotations(text, comment.end as usize) };
    line_start..=text[last..].find('\n').map_or(text.len(), |at| last + at)
}

fn after_annotations(text: &str, offset: usize) -> usize {
    let mut tokens = Tokens::new(text, offset);
    while tokens.annotation().is_some() {}
    tokens.next().map_or(text.len(), |token| token.start)
}

fn mistake(comment: Span, subject: &str, message: String) -> Finding {
    let help = "Write `// rcc: ignore[RULE] reason`, with a name that `rcc rule` lists.";
    Finding { cluster: format!("{}:{subject}", INVALID.name), ..about(comment, &INVALID, subject, message, help) }
}

fn about(comment: Span, rule: &'static Rule, subject: &str, message: String, help: &str) -> Finding {
    let primary = Label { span: comment, message: "in this comment".to_owned() };
    Finding::at(rule, subject.to_owned(), comment, message, primary, help.to_owned())
}

/// Whether the comments of the C file at `path` suppress `rule` on a line. Preprocessed code has lost its own.
pub fn is_suppressed_in_c(path: &Path, line: u32, rule: &str) -> bool {
    let (Ok(text), Ok(rule)) = (decode::read(path), rule_named(rule)) else { return false };
    let start = text.split_inclusive('\n').take((line as usize).saturating_sub(1)).map(str::len).sum::<usize>() as u32;
    let source = Source { path: "source.c".to_owned(), text, role: FileRole::Production };
    let db = Database::new(vec![source], Settings::default());
    Suppressions::collect(&db, db.files()).0.covers(rule, Span { file: FileId(0), start, end: start })
}
