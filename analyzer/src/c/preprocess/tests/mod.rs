//! A fixture is one file, or several that each start with a line `//- path`. The first is the root.

mod conditions;
mod includes;
mod limits;
mod macros;
mod prelude;
mod switched_off;
mod tokens;

use super::{Files, Lexed, Paths, Preprocessed, lex, preprocess};
use crate::c::token::TokenKind;
use crate::{CFlags, FileId};

struct Project {
    paths: Paths,
    files: Vec<Lexed>,
}

impl Files for Project {
    fn paths(&self) -> &Paths {
        &self.paths
    }

    fn lexed(&self, file: FileId) -> &Lexed {
        &self.files[file.0 as usize]
    }
}

fn run_with(fixture: &str, flags: [&CFlags; 2]) -> Preprocessed {
    let files: Vec<(&str, &str)> = match fixture.trim_start().strip_prefix("//- ") {
        Some(files) => files.split("//- ").map(|file| file.split_once('\n').unwrap_or((file, ""))).collect(),
        None => vec![("main.c", fixture)],
    };
    let project = Project {
        paths: Paths::new((0..).map(FileId).zip(files.iter().map(|(path, _)| path.to_string()))),
        files: files.iter().map(|(_, text)| lex(text)).collect(),
    };
    preprocess(&project, FileId(0), &project.files[0], flags)
}

pub(in crate::c) fn run(fixture: &str) -> Preprocessed {
    run_with(fixture, [&CFlags::default(); 2])
}

fn kinds(unit: &Preprocessed) -> Vec<TokenKind> {
    unit.tokens.iter().map(|token| token.kind).collect()
}

/// Each problem must hold the words that stand for it.
#[track_caller]
fn assert_gives(unit: &Preprocessed, tokens: &str, problems: &[&str]) {
    let reasons: Vec<&str> = unit.problems.iter().map(|gap| gap.reason.as_str()).collect();
    let is_expected =
        reasons.len() == problems.len() && reasons.iter().zip(problems).all(|(it, words)| it.contains(words));
    assert!(is_expected, "expected {problems:?}, found {reasons:?}");
    assert_eq!(kinds(unit), kinds(&run(tokens)));
}

#[track_caller]
fn check(fixture: &str, tokens: &str) {
    assert_gives(&run(fixture), tokens, &[]);
}

#[track_caller]
fn check_problems(fixture: &str, tokens: &str, problems: &[&str]) {
    assert_gives(&run(fixture), tokens, problems);
}
