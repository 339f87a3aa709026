//! Cuts the line around a span down to what fits on a screen.

use std::ops::Range;

use super::printable;

/// How many characters are kept before the span, of it, and after it.
const KEPT: usize = 120;

pub struct Excerpt {
    pub line: String,
    pub highlight: Range<usize>,
    /// Whether columns in `line` are those of the source.
    pub starts_line: bool,
}

impl Excerpt {
    /// Of a span that has several lines, only the first is shown.
    pub fn new(text: &str, span: Range<usize>) -> Excerpt {
        let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[span.start..].find('\n').map_or(text.len(), |at| span.start + at);
        let start = text[line_start..span.start].char_indices().nth_back(KEPT - 1).map_or(0, |(at, _)| at) + line_start;
        let advance = |from: usize, to: usize| text[from..to].char_indices().nth(KEPT).map_or(to, |(at, _)| from + at);
        let span_end = advance(span.start, span.end.min(line_end));
        let end = advance(span_end, line_end);

        let ellipsis = |is_cut| if is_cut { "..." } else { "" };
        let before = ellipsis(start > line_start).to_owned() + &printable(&text[start..span.start]);
        let inside = printable(&text[span.start..span_end]);
        let highlight = before.len()..before.len() + inside.len();
        let line = before + &inside + &printable(&text[span_end..end]) + ellipsis(end < line_end);
        Excerpt { line, highlight, starts_line: start == line_start }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_line_is_cut_on_both_sides() {
        let text = format!("first\n{0}\u{1b}hits{0}\nlast", "é".repeat(5000));
        let start = text.find("hits").unwrap();
        let excerpt = Excerpt::new(&text, start..start + 4);
        assert_eq!(excerpt.line, format!("...{}\u{fffd}hits{}...", "é".repeat(KEPT - 1), "é".repeat(KEPT)));
        assert_eq!(&excerpt.line[excerpt.highlight], "hits");
    }

    #[test]
    fn span_of_several_lines_shows_its_first() {
        let excerpt = Excerpt::new("a\n  f(b,\n c);", 4..12);
        assert_eq!((excerpt.line.as_str(), excerpt.highlight), ("  f(b,", 2..6));
    }
}
