//! Fixtures are written as for the preprocessor's tests. What they mean is compared in the notation of [`render`].

mod declarations;
mod dialects;
mod expressions;
mod guesses;
mod initializers;
mod limits;
mod linkage;
mod recovery;
mod render;
mod statements;

use super::parse;
use crate::FileId;
use crate::c::ast::{Global, Record, Routine, Unit};
use crate::c::preprocess::tests::run;

fn read(fixture: &str) -> Unit {
    let preprocessed = run(fixture);
    let mut unit = parse(&preprocessed.tokens, FileId(0));
    unit.problems.extend(preprocessed.problems);
    unit
}

#[track_caller]
fn read_cleanly(fixture: &str) -> Unit {
    let unit = read(fixture);
    assert_eq!(reasons(&unit), [""; 0], "in {fixture}");
    unit
}

fn reasons(unit: &Unit) -> Vec<&str> {
    unit.problems.iter().map(|gap| gap.reason.as_str()).collect()
}

#[track_caller]
fn global<'a>(unit: &'a Unit, name: &str) -> &'a Global {
    unit.globals.values().find(|it| it.name.name.as_str() == name).expect("no such global")
}

#[track_caller]
fn routine<'a>(unit: &'a Unit, name: &str) -> &'a Routine {
    unit.routines.values().find(|it| it.name.name.as_str() == name).expect("no such routine")
}

#[track_caller]
fn record<'a>(unit: &'a Unit, name: &str) -> &'a Record {
    unit.records.values().find(|it| it.name.name.as_str() == name).expect("no such record")
}

/// The functions whose bodies were read, in the order of their first declarations.
fn analysed(unit: &Unit) -> Vec<&str> {
    unit.routines.values().filter(|it| it.body.is_some()).map(|it| it.name.name.as_str()).collect()
}

/// Checks the type of the global or routine that is called `x`.
#[track_caller]
fn check_type(fixture: &str, expected: &str) {
    let unit = read_cleanly(fixture);
    let variable = unit.globals.values().find(|it| it.name.name.as_str() == "x");
    let ty = variable.map_or_else(|| routine(&unit, "x").ty, |it| it.ty);
    assert_eq!(render::ty(&unit, ty), expected, "in {fixture}");
}

/// Checks the body of a function that holds `statements`, and follows `declarations`.
#[track_caller]
fn check_body(declarations: &str, statements: &str, expected: &str) {
    let unit = read_cleanly(&format!("{declarations}\nvoid test(void) {{ {statements} }}"));
    assert_eq!(render::body(&unit, routine(&unit, "test")), expected, "in {statements}");
}

/// Checks which functions were read. Each problem must hold the words that stand for it.
#[track_caller]
fn check_problems(fixture: &str, functions: &[&str], problems: &[&str]) {
    let unit = read(fixture);
    let reasons = reasons(&unit);
    let is_expected =
        reasons.len() == problems.len() && reasons.iter().zip(problems).all(|(it, words)| it.contains(words));
    assert!(is_expected, "expected {problems:?}, found {reasons:?}");
    assert_eq!(analysed(&unit), functions);
}
