//! The end of the text and concise formats: what was not analysed, then the closing line.

use rcc_workspace::{KnownAccess, Named, NotAnalyzed, Report, Severity, Summary};

use super::{counted, line_start, printable};

pub fn render(report: &Report, is_strict: bool) -> String {
    let summary = &report.summary;
    let stale = |it: &KnownAccess| format!("{}: {}\n", line_start(&it.file), printable(&stale_words(it)));
    gaps(&summary.not_analyzed, &summary.undecoded)
        + &summary.stale.iter().map(stale).collect::<String>()
        + &closing_line(report, is_strict)
}

pub fn stale_words(KnownAccess { subject, function, access, .. }: &KnownAccess) -> String {
    let place = if function.is_empty() { String::new() } else { format!(" in `{function}`") };
    let (verb, access) = access.strip_suffix('=').map_or(("use", &**access), |it| ("write", it));
    format!("fixed or removed: the known {verb} of `{access}`{place} (`{subject}`)")
}

pub fn closing_line(report: &Report, is_strict: bool) -> String {
    let Report { diagnostics, summary } = report;
    let of_severity = |severity| diagnostics.iter().filter(|it| it.severity == severity).count();
    let findings = listed(Severity::ALL.map(|it| (of_severity(it), counted(of_severity(it), it.name()))));
    let clusters =
        if is_strict { format!(" ({})", counted(report.clusters().len(), "cluster")) } else { String::new() };
    let findings = findings.map_or_else(|| "No findings".to_owned(), |findings| format!("Found {findings}{clusters}"));
    let sentences =
        [Some(format!("{findings} in {}", input(summary))), not_shown(summary), Some(not_analysed(summary))];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(". ") + ".\n"
}

/// One line for each place, and for each file that has bytes of another encoding.
pub fn gaps(places: &[NotAnalyzed], undecoded: &[NotAnalyzed]) -> String {
    let line =
        |it: &NotAnalyzed, what| format!("{}:{}: {what}: {}\n", line_start(&it.file), it.line, printable(&it.reason));
    undecoded.iter().map(|it| line(it, "note")).chain(places.iter().map(|it| line(it, "not analysed"))).collect()
}

fn input(summary: &Summary) -> String {
    let roles = listed([
        (summary.tests, counted(summary.tests, "test file")),
        (summary.unreported, format!("{} generated or excluded", summary.unreported)),
    ]);
    let roles = roles.map(|roles| format!(", {roles}")).unwrap_or_default();
    format!("{} ({}{roles})", counted(summary.files, "file"), counted(summary.lines, "line"))
}

fn not_shown(summary: &Summary) -> Option<String> {
    let parts = listed([
        (summary.suppressed, format!("{} suppressed", summary.suppressed)),
        (summary.known, format!("{} already known", summary.known)),
        (summary.hidden, format!("{} of lower confidence", summary.hidden)),
    ]);
    parts.map(|parts| format!("Not shown: {parts}"))
}

fn not_analysed(summary: &Summary) -> String {
    // Each other language has one entry in the list, which stands for all of its files.
    let places = summary.not_analyzed.len() - summary.other_languages.len();
    let languages = summary.other_languages.iter().map(|(name, &n)| (n, counted(n, &format!("{name} file"))));
    let parts = listed([(places, counted(places, "place"))].into_iter().chain(languages));
    format!("Not analysed: {}", parts.as_deref().unwrap_or("nothing"))
}

/// Joins the phrases whose count is not zero.
fn listed(parts: impl IntoIterator<Item = (usize, String)>) -> Option<String> {
    let phrases: Vec<_> = parts.into_iter().filter(|(count, _)| *count > 0).map(|(_, phrase)| phrase).collect();
    (!phrases.is_empty()).then(|| phrases.join(", "))
}
