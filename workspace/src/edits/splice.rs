//! Applies edits to a text, in that text's own line ends.

use rcc_inference::Edit;

/// The edits are sorted, and their offsets count each line end as one byte.
pub(crate) fn edit(text: &str, edits: &[Edit]) -> String {
    let advance = |at: usize, steps: u32| {
        (0..steps).fold(at, |at, _| at + if text.as_bytes()[at..].starts_with(b"\r\n") { 2 } else { 1 })
    };
    let mut result = String::with_capacity(text.len());
    let (mut copied, mut normal_offset) = (0, 0);
    for Edit { span, text: new } in edits {
        let at = advance(copied, span.start - normal_offset);
        result += &text[copied..at];
        result += &new.replace('\n', line_end(text, at));
        (copied, normal_offset) = (advance(at, span.end - span.start), span.end);
    }
    result + &text[copied..]
}

/// The ending of the line that `at` is on, or of the one before if that has none.
pub(crate) fn line_end(text: &str, at: usize) -> &'static str {
    let end = text[at..].find(['\r', '\n']).map(|it| at + it).or_else(|| text[..at].rfind(['\r', '\n']));
    match end.map(|end| text.split_at(end)) {
        Some((before, rest)) if rest.starts_with("\r\n") || (before.ends_with('\r') && rest.starts_with('\n')) => {
            "\r\n"
        }
        Some((_, rest)) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}
