//! The static findings of one source, as a compiler's warnings.

use std::path::Path;

use rcc_analysis::Span;
use rcc_analysis::c::ast::Unit;
use rcc_workspace::{Diagnostic, Report, Severity, is_suppressed_in_c};

use crate::preprocessed::Preprocessed;
use crate::say;

/// Another source can undo these: it may hold the lock around a call, define a callee, or start no thread.
const NEED_THE_WHOLE_PROGRAM: [&str; 4] = ["unguarded-access", "unguarded-call", "mode-mismatch", "mode-violation"];

/// Whether the user's text declares a function or a variable that it does not define.
pub fn names_other_sources(source: &Preprocessed, unit: &Unit) -> bool {
    // The compiler's builtins are declared by their use.
    let routines = unit
        .routines
        .values()
        .filter(|it| !it.name.name.as_str().starts_with("__"))
        .map(|it| (it.name.span, it.is_defined));
    let globals = unit.globals.values().map(|it| (it.name.span, it.is_defined));
    routines.chain(globals).any(|(name, is_defined)| !is_defined && !source.is_system(name))
}

/// `is_part` if the program has code that the report did not see.
pub fn show(source: &Preprocessed, report: &Report, is_part: bool) {
    let findings = report.diagnostics.iter().filter(|it| it.severity > Severity::Note);
    let (open, certain): (Vec<_>, Vec<_>) = findings
        .filter_map(|it| Some((unsuppressed_place(source, it)?, it)))
        .partition(|(_, it)| is_part && NEED_THE_WHOLE_PROGRAM.contains(&it.rule));
    for ((file, line), finding) in certain {
        say(format_args!("{file}:{line}: warning: {} [rcc {}]", finding.message, finding.rule));
    }
    if let Some(((file, line), _)) = open.first() {
        let more = if open.len() > 1 { format!(" and {} more", open.len() - 1) } else { String::new() };
        say(format_args!(
            "{file}:{line}: note: this use of an annotation{more} cannot be judged from one source; \
             `rcc check` reads the whole program"
        ));
    }
}

fn unsuppressed_place<'a>(source: &'a Preprocessed, finding: &Diagnostic) -> Option<(&'a str, u32)> {
    let unsuppressed = |span: Span| {
        Some(source.place(span.start)).filter(|&(file, line)| !is_suppressed_in_c(Path::new(file), line, finding.rule))
    };
    unsuppressed(finding.declaration)?;
    let mut places = [&finding.location].into_iter().chain(finding.unprotected().iter().map(|it| &it.location));
    places.find_map(|it| unsuppressed(it.span))
}
