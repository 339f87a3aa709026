//! Writes a suppression comment.

use rcc_analyzer::written::Tokens;
use rcc_analyzer::{Language, Span};

use crate::sources::insertion::Insertion;

/// Stands where the reason belongs.
pub const REASON_PLACEHOLDER: &str = "TODO: say why";

/// A comment that silences `rule` at `span`. None if the span lies deep in a comment, where no other can go.
pub(crate) fn covering(tokens: &Tokens, language: Language, span: Span, rule: &str) -> Option<Insertion> {
    let directive = format!("rcc: ignore[{rule}] {REASON_PLACEHOLDER}");
    let text = tokens.text();
    let start = text.floor_char_boundary(span.start as usize);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let next_token = |from: usize| tokens.from(from).next().map(|token| token.start);
    // A line that opens inside a comment or a text block reads differently on its own.
    let is_continued = text[..line_start].ends_with("\\\n");
    if !is_continued && Tokens::skim(text, line_start).peek().map(|token| token.start) == next_token(line_start) {
        let line = &text[line_start..];
        let indent = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        let text = match language {
            Language::Java => format!("{indent}// {directive}\n"),
            // C89 has no other kind.
            Language::C => format!("{indent}/* {directive} */\n"),
        };
        return Some(Insertion { at: line_start, text });
    }
    (next_token(start) == Some(start)).then(|| Insertion { at: start, text: format!("/* {directive} */ ") })
}

#[cfg(test)]
mod tests {
    use rcc_analyzer::FileId;
    use rcc_analyzer::written::Leaves;

    use super::*;

    fn suppress(text: &str) -> Option<String> {
        let start = text.find("hits").unwrap() as u32;
        let tokens = Tokens::new(text, Leaves::parse(text, Language::Java));
        let comment = covering(&tokens, Language::Java, Span { file: FileId(0), start, end: start + 4 }, "r")?;
        Some([&text[..comment.at], &comment.text, &text[comment.at..]].concat())
    }

    #[test]
    fn comment_takes_the_indent_of_its_line() {
        assert_eq!(suppress("{\n\t n = hits;").unwrap(), "{\n\t // rcc: ignore[r] TODO: say why\n\t n = hits;");
    }

    #[test]
    fn text_blocks_and_comments_are_left_whole() {
        let inline = "/* rcc: ignore[r] TODO: say why */ hits;";
        assert_eq!(suppress("s = \"\"\"\n  a\"\"\" + hits;").unwrap(), format!("s = \"\"\"\n  a\"\"\" + {inline}"));
        assert_eq!(suppress("/* a\n */ hits;").unwrap(), format!("/* a\n */ {inline}"));
        assert_eq!(suppress("/* a\n hits */ int n;"), None);
    }
}
