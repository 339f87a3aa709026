//! The output formats. They only render a report, and decide nothing.

mod concise;
mod excerpt;
mod github;
mod gitlab;
mod json;
mod markdown;
mod rdjson;
mod sarif;
pub mod summary;
mod text;

use anyhow::Result;
use rcc_workspace::{Diagnostic, Location, Report, Workspace};

pub use self::excerpt::Excerpt;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// Source excerpts, explanations and advice
    Text,
    /// One line for each finding
    Concise,
    /// Everything, for scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// GitLab's Code Quality report
    Gitlab,
    /// Comments and suggestions for reviewdog
    Rdjson,
    /// One summary comment
    Markdown,
}

impl Format {
    pub fn render(self, report: &Report, workspace: &Workspace, color: bool) -> Result<String> {
        Ok(match self {
            Format::Text => text::render(report, workspace, color) + &summary::render(report, workspace.is_strict()),
            Format::Concise => concise::render(report, color) + &summary::render(report, workspace.is_strict()),
            Format::Json => json::render(report)?,
            Format::Sarif => sarif::render(&workspace.for_code_host(report)),
            Format::Github => github::render(&workspace.for_code_host(report), workspace.is_strict()),
            Format::Gitlab => gitlab::render(&workspace.for_code_host(report)),
            Format::Rdjson => rdjson::render(report, workspace),
            Format::Markdown => markdown::render(report, workspace.is_strict()),
        })
    }
}

/// The formats of the commands whose results are not findings.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum PlainFormat {
    /// For people
    Text,
    /// Everything, for scripts
    Json,
}

/// Replaces each character that could command a terminal, or reorder what it shows. Sources and their names are
/// not to be trusted.
pub fn printable(text: &str) -> String {
    let is_unsafe =
        |c: char| (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    // A runner of GitHub Actions takes this for a command, wherever on a line it stands.
    text.replace(is_unsafe, "\u{fffd}").replace("##[", "##\u{fffd}")
}

/// As [`printable`], for a path that opens a line. There, `::` would start a workflow command.
pub fn line_start(text: &str) -> String {
    format!("{}{}", if text.trim_start().starts_with("::") { "./" } else { "" }, printable(text))
}

/// The order in which to keep findings where not all fit.
fn by_importance(report: &Report) -> Vec<&Diagnostic> {
    let mut all: Vec<_> = report.diagnostics.iter().collect();
    all.sort_by_key(|it| std::cmp::Reverse((it.severity, it.confidence)));
    all
}

/// The message, the other places and the advice, on several lines.
fn details(finding: &Diagnostic) -> String {
    const MOST_PLACES: usize = 6;
    let remarks = || finding.conflicting().iter().take(1).chain(finding.unprotected()).chain(&finding.explanation);
    let places: String =
        remarks().take(MOST_PLACES).map(|it| format!("\n{}: {}", place(&it.location), it.message)).collect();
    let more = remarks().count().checked_sub(MOST_PLACES + 1).map(|it| format!("\nand {} more", it + 1));
    format!("{}{places}{}\n{}", finding.message, more.unwrap_or_default(), finding.help)
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn place(location: &Location) -> String {
    format!("{}:{}:{}", line_start(&location.file), location.line, location.column)
}
