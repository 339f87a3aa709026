//! Comments of the form `// rcc: ignore[RULE, …] reason`, and the lines that they cover.

pub(crate) mod comment;
mod scope;

use std::cell::LazyCell;
use std::ops::RangeInclusive;
use std::path::Path;

use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FileId, FileRole, Source, Span};
use rcc_inference::{Finding, Label};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rules::rule_like;
use crate::rules::suppression::{INVALID, UNUSED};
use crate::{Config, Encoding, NotAnalyzed, Rule, Workspace, rule_named};

/// A comment, and the bytes of the lines that it covers.
type Cover = (Span, RangeInclusive<usize>);

pub(crate) struct Suppressions<'a> {
    /// Of the files that have comments.
    tokens: FxHashMap<FileId, Tokens<'a>>,
    /// By file and rule.
    covered: FxHashMap<(FileId, &'static str), Vec<Cover>>,
}

impl<'a> Suppressions<'a> {
    /// Also returns a finding for each mistake in a directive. `findings` tell which rule may have been meant.
    pub fn collect(
        workspace: &'a Workspace,
        files: impl Iterator<Item = FileId>,
        findings: &[Finding],
    ) -> (Self, Vec<Finding>) {
        let comments =
            Vec::from_iter(files.map(|file| workspace.db.directive_comments(file)).filter(|it| !it.is_empty()));
        let files = || comments.iter().map(|it| it[0].file);
        let tokens = files().zip(workspace.tokens_of_each(files())).collect();
        let mut this = Suppressions { tokens, covered: FxHashMap::default() };
        let mut mistakes = Vec::new();
        for comment in comments.concat() {
            let text = workspace.text(comment.file);
            for directive in directives(&text[comment.range()]) {
                let Some(names) = rule_names(directive) else {
                    let message = "this `rcc:` comment is not of the form `rcc: ignore[RULE] reason`";
                    mistakes.push(mistake(comment, "rcc", message.to_owned(), None));
                    continue;
                };
                let lines = scope::of(&this.tokens[&comment.file], workspace.language(comment.file), comment);
                for name in names {
                    match rule_named(name) {
                        Ok(rule) => {
                            this.covered.entry((comment.file, rule.name)).or_default().push((comment, lines.clone()))
                        }
                        Err(_) => {
                            let meant =
                                this.rule_under(&(comment, lines.clone()), findings).or_else(|| rule_like(name));
                            mistakes.push(mistake(comment, name, format!("there is no rule named `{name}`"), meant))
                        }
                    }
                }
            }
        }
        (this, mistakes)
    }

    pub fn covers(&self, rule: &'static Rule, span: Span) -> bool {
        self.comments_over(rule, span).next().is_some()
    }

    fn comments_over(&self, rule: &'static Rule, span: Span) -> impl Iterator<Item = Span> {
        let covers = self.covered.get(&(span.file, rule.name)).into_iter().flatten();
        covers.filter(move |cover| self.is_over(cover, span)).map(|it| it.0)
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
                && gaps.iter().all(|it| it.file != workspace.db.path(file));
            let is_of_comments = [INVALID.name, UNUSED.name].contains(&rule.name);
            is_complete && !is_of_comments && !rule.needs_more_input() && rule.needs_strict() == workspace.is_strict()
        };
        let judged =
            self.covered.iter().filter(|((file, name), _)| rule_named(name).is_ok_and(|rule| is_judged(*file, rule)));
        let mut unused: Vec<_> = judged
            .flat_map(|((_, name), all)| all.iter().map(|it| (it, *name)))
            .filter(|(cover, name)| !used.contains(&(cover.0, *name)))
            .collect();
        unused.sort_by_key(|(cover, name)| (cover.0, *name));
        let finding = |(cover, name): (&Cover, &str)| {
            let is_named = |rule: &Rule| used.contains(&(cover.0, rule.name));
            let help = match self.rule_under(cover, findings).filter(|it| !is_named(it)) {
                Some(rule) => {
                    format!("The finding here is `{0}`. Write `ignore[{0}]`, or remove the comment.", rule.name)
                }
                None => "Remove it.".to_owned(),
            };
            about(cover.0, &UNUSED, name, format!("this comment suppresses no `{name}`"), &help)
        };
        unused.into_iter().map(finding).collect()
    }

    fn is_over(&self, (comment, range): &Cover, span: Span) -> bool {
        // A declaration's span may open with annotations, on lines above the one that people would mark.
        let start = span.start as usize;
        let code = || scope::after_annotations(self.tokens[&span.file].from(start)).min(span.end as usize);
        comment.file == span.file && (range.contains(&start) || range.contains(&code()))
    }

    /// The rule of the first finding that a comment could suppress.
    fn rule_under(&self, cover: &Cover, findings: &[Finding]) -> Option<&'static Rule> {
        let is_under = |it: &&Finding| {
            let mut spans = it.unprotected.iter().chain([&it.primary]).map(|it| it.span).chain([it.declaration]);
            spans.any(|span| self.is_over(cover, span))
        };
        findings.iter().find(is_under).map(|it| it.rule)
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

fn mistake(comment: Span, subject: &str, message: String, meant: Option<&Rule>) -> Finding {
    let help = &match meant {
        Some(rule) => format!("Write `// rcc: ignore[{}] reason`.", rule.name),
        None => "Write `// rcc: ignore[RULE] reason`, with a name that `rcc rule` lists.".to_owned(),
    };
    Finding { cluster: format!("{}:{subject}", INVALID.name), ..about(comment, &INVALID, subject, message, help) }
}

fn about(comment: Span, rule: &'static Rule, subject: &str, message: String, help: &str) -> Finding {
    let primary = Label { span: comment, message: "in this comment".to_owned() };
    Finding::at(rule, subject.to_owned(), comment, message, primary, help.to_owned())
}

/// The lines of the C file at `path` on which comments suppress a rule, and its name. Preprocessed code has lost them.
pub fn suppressed_lines(path: &Path) -> Vec<(&'static str, RangeInclusive<u32>)> {
    let Some(text) = Encoding::default().read(path).ok().map(|it| it.text).filter(|it| it.contains("rcc:")) else {
        return Vec::new();
    };
    let source = Source { path: "source.c".to_owned(), text, role: FileRole::Production };
    lines_of(&Workspace::from_sources(vec![source], Config::default()), FileId(0))
}

/// The lines of a file on which comments suppress a rule, and its name.
pub(crate) fn lines_of(workspace: &Workspace, file: FileId) -> Vec<(&'static str, RangeInclusive<u32>)> {
    let ends = LazyCell::new(|| Vec::from_iter(workspace.text(file).match_indices('\n').map(|it| it.0)));
    let line = |offset: usize| ends.partition_point(|&it| it < offset) as u32 + 1;
    let covered = Suppressions::collect(workspace, [file].into_iter(), &[]).0.covered;
    let all = covered.iter().flat_map(|(&(_, rule), covers)| covers.iter().map(move |it| (rule, &it.1)));
    let mut lines = Vec::from_iter(all.map(|(rule, range)| (rule, line(*range.start())..=line(*range.end()))));
    lines.sort_by_key(|(rule, lines)| (*lines.start(), *rule));
    lines
}
