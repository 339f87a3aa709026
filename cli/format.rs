//! The output formats. They only render a report, and decide nothing.

mod clusters;
mod concise;
mod excerpt;
mod json;
pub mod summary;
mod text;

use anyhow::Result;
use rcc_workspace::{Location, Report, Workspace};

pub use self::excerpt::Excerpt;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// Source excerpts, explanations and advice
    Text,
    /// One line for each finding
    Concise,
    /// Everything, for scripts
    Json,
}

impl Format {
    pub fn render(self, report: &Report, workspace: &Workspace, color: bool) -> Result<String> {
        Ok(match self {
            Format::Text => text::render(report, workspace, color) + &summary::render(report, workspace.is_strict()),
            Format::Concise => concise::render(report, color) + &summary::render(report, workspace.is_strict()),
            Format::Json => json::render(report)?,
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
    text.replace(is_unsafe, "\u{fffd}")
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn place(location: &Location) -> String {
    format!("{}:{}:{}", printable(&location.file), location.line, location.column)
}
