//! Workflow commands, which GitHub shows as annotations.

use rcc_workspace::{Location, Report, Severity};

use super::{by_importance, details, printable, summary};

/// GitHub shows this many of each level for one step.
const MOST_OF_A_LEVEL: usize = 10;

pub fn render(report: &Report, is_strict: bool) -> String {
    let findings = by_importance(report).into_iter().map(|it| {
        let Location { file, line, column, end_line, end_column, .. } = &it.location;
        // Columns are only allowed within one line.
        let columns = if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
        (
            it.severity,
            format!("file={},line={line},endLine={end_line}{columns},title=rcc {}", property(file), it.rule),
            details(it),
        )
    });
    let gaps = report.summary.not_analyzed.iter().map(|it| {
        (
            Severity::Note,
            format!("file={},line={},title=rcc not-analysed", property(&it.file), it.line),
            it.reason.clone(),
        )
    });
    let (all, mut text): (Vec<_>, _) = (findings.chain(gaps).collect(), String::new());
    for (severity, command) in [(Severity::Error, "error"), (Severity::Warning, "warning"), (Severity::Note, "notice")]
    {
        let of_level: Vec<_> = all.iter().filter(|it| it.0 == severity).collect();
        let shown = if of_level.len() > MOST_OF_A_LEVEL { MOST_OF_A_LEVEL - 1 } else { of_level.len() };
        text.extend(
            of_level[..shown]
                .iter()
                .map(|(_, properties, message)| format!("::{command} {properties}::{}\n", data(message))),
        );
        if shown < of_level.len() {
            text += &format!(
                "::{command} title=rcc::{} more are not shown. `--format text` lists them all.\n",
                of_level.len() - shown
            );
        }
    }
    text + &summary::closing_line(report, is_strict)
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").split('\n').map(printable).collect::<Vec<_>>().join("%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
