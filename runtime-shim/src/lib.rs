//! `rcc cc`: it has the real compiler preprocess a source, writes checks into the result, and has that compiled.

mod arguments;
mod compiler;
mod driver;
mod ignored;
mod instrument;
mod link;
mod parcel;
mod preprocessed;
mod verdicts;
mod whole_plan;

pub use self::driver::run;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    C,
    Cxx,
}

/// One line on stderr. A build goes on if that is closed.
fn say(line: impl std::fmt::Display) {
    use std::io::Write;
    let line: String = line.to_string().chars().map(|it| if it.is_control() { ' ' } else { it }).collect();
    _ = writeln!(std::io::stderr(), "{line}");
}
