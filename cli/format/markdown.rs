//! One comment that sums a run up.

use rcc_workspace::{Named, Report};

use super::{by_importance, details, place, printable, summary};

/// A comment on GitHub holds 65,536 characters. Findings leave room for what was not analysed.
const ROOM: [usize; 3] = [48_000, 10_000, 4_000];

pub fn render(report: &Report, is_strict: bool) -> String {
    let findings = by_importance(report).into_iter().map(|it| {
        let lines: Vec<_> = details(it).lines().map(inline).collect();
        format!(
            "- **{}** {} at {}: {}\n",
            it.severity.name(),
            code(it.rule),
            code(&place(&it.location)),
            lines.join("\n  - ")
        )
    });
    let gaps = report
        .summary
        .not_analyzed
        .iter()
        .map(|it| format!("- {}: {}\n", code(&format!("{}:{}", it.file, it.line)), inline(&it.reason)));
    let stale =
        report.summary.stale.iter().map(|it| format!("- {}: {}\n", code(&it.file), inline(&summary::stale_words(it))));
    let sections = [
        section("Findings", findings, ROOM[0]),
        section("Not analysed", gaps, ROOM[1]),
        section("No longer found", stale, ROOM[2]),
    ];
    format!("## rcc\n\n{}{}", summary::closing_line(report, is_strict), sections.concat())
}

fn section(title: &str, items: impl ExactSizeIterator<Item = String>, room: usize) -> String {
    let (count, mut used) = (items.len(), 0);
    let kept: Vec<String> = items
        .take_while(|it| {
            used += it.len();
            used <= room
        })
        .collect();
    match count - kept.len() {
        _ if count == 0 => String::new(),
        0 => format!("\n### {title}\n\n{}", kept.concat()),
        cut => format!("\n### {title}\n\n{}\n{cut} more did not fit. `--format text` lists them all.\n", kept.concat()),
    }
}

/// Nothing in a code span is markup, a link or a mention.
fn code(text: &str) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{pad}{}{pad}{fence}", printable(text))
}

/// A message keeps its code spans. Any other word that could be more than text becomes one.
pub fn inline(message: &str) -> String {
    let is_plain = |word: &str| {
        let bare = word.trim_end_matches(['.', ',', ':', ';']).trim_matches(['(', ')']);
        bare.chars().all(|it| it.is_alphanumeric() || "-'".contains(it))
    };
    let prose = |text: &str| {
        text.split(' ').map(|it| if is_plain(it) { it.to_owned() } else { code(it) }).collect::<Vec<_>>().join(" ")
    };
    let pieces = message
        .split('`')
        .enumerate()
        .filter(|it| !it.1.is_empty())
        .map(|(at, it)| if at % 2 == 1 { code(it) } else { prose(it) });
    // Two spans that touch would read as one longer fence.
    pieces.fold(String::new(), |text, piece| {
        if text.ends_with('`') && piece.starts_with('`') { text + " " + &piece } else { text + &piece }
    })
}
