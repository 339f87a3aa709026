//! One line for each finding, in the form that editors know from compilers.

use annotate_snippets::renderer::{DEFAULT_ERROR_STYLE, DEFAULT_NOTE_STYLE, DEFAULT_WARNING_STYLE, Style};
use rcc_workspace::{Diagnostic, Named, Report, Severity};

use super::{place, printable};

pub fn render(report: &Report, color: bool) -> String {
    report.diagnostics.iter().map(|diagnostic| line(diagnostic, color)).collect()
}

fn line(diagnostic: &Diagnostic, color: bool) -> String {
    let Diagnostic { location, severity, rule, message, .. } = diagnostic;
    let style = match severity {
        _ if !color => Style::new(),
        Severity::Error => DEFAULT_ERROR_STYLE,
        Severity::Warning => DEFAULT_WARNING_STYLE,
        Severity::Note => DEFAULT_NOTE_STYLE,
    };
    format!("{}: {style}{}[{rule}]{style:#}: {}\n", place(location), severity.name(), printable(message))
}
