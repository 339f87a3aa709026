//! The list of annotations that hold.

use rcc_workspace::Listed;
use serde::Serialize;

use crate::format::{PlainFormat, counted, line_start};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    annotations: &'a [Listed],
}

pub fn render(annotations: &[Listed], format: PlainFormat, all: bool) -> serde_json::Result<String> {
    Ok(match format {
        PlainFormat::Text => text(annotations, all),
        PlainFormat::Json => serde_json::to_string_pretty(&Document { version: 1, annotations })? + "\n",
    })
}

fn text(annotations: &[Listed], all: bool) -> String {
    let shown: Vec<_> = annotations.iter().filter(|it| all || it.claim.is_notable).collect();
    let lines: String = shown.iter().map(|it| line(it)).collect();
    let written = shown.iter().filter(|it| it.claim.written).count();
    let hidden = match annotations.len() - shown.len() {
        0 => String::new(),
        count => format!(" `--all` shows {count} more."),
    };
    format!("{lines}Found {}, {written} already written.{hidden}\n", counted(shown.len(), "annotation"))
}

fn line(Listed { subject, claim, file, line }: &Listed) -> String {
    let written = if claim.written { ", written" } else { "" };
    // Nothing is proved of a `dynamic` place.
    let status = if claim.kind == "dynamic" { "left to the run time" } else { claim.status };
    line_start(&format!("{file}:{line}: {subject}: {} ({status}{written})", claim.phrase())) + "\n"
}
