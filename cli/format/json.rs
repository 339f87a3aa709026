//! The report as one JSON document.

use rcc_workspace::Report;
use serde::Serialize;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    #[serde(flatten)]
    report: &'a Report,
}

pub fn render(report: &Report) -> serde_json::Result<String> {
    Ok(serde_json::to_string_pretty(&Document { version: 1, report })? + "\n")
}
