//! Just enough of a lexer for Java and C to read the top of a file, or to step over annotations, without parsing.

use memchr::memmem;

/// A dotted name, a literal or one other character. Comments and white space are left out.
#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
}

impl<'a> Token<'a> {
    /// The last part of a dotted name.
    pub fn simple_name(self) -> &'a str {
        self.text.rsplit('.').next().unwrap_or(self.text)
    }
}

#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Tokens { text, at }
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.clone().next()
    }

    /// Steps to the end of the block that has just opened, and returns where that is.
    pub fn closing_brace(&mut self) -> usize {
        let mut depth = 1;
        let end = self.find(|it| {
            depth += i32::from(it.text == "{") - i32::from(it.text == "}");
            depth == 0
        });
        end.map_or(self.text.len(), |it| it.start)
    }

    /// If an annotation comes next, steps over it and its arguments, and returns its simple name.
    pub fn annotation(&mut self) -> Option<&'a str> {
        let mut ahead = self.clone();
        ahead.next().filter(|token| token.text == "@")?;
        let name = ahead.next().filter(|token| token.text != "interface")?;
        if ahead.peek().is_some_and(|token| token.text == "(") {
            let mut depth = 0;
            ahead.find(|token| {
                depth += i32::from(token.text == "(") - i32::from(token.text == ")");
                depth == 0
            });
        }
        *self = ahead;
        Some(name.simple_name())
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let start = self.at;
            let rest = &self.text.as_bytes()[start..];
            let (length, is_token) = match rest {
                [] => return None,
                [byte, ..] if byte.is_ascii_whitespace() => (1, false),
                [b'/', b'/', ..] => (memchr::memchr(b'\n', rest).unwrap_or(rest.len()), false),
                [b'/', b'*', body @ ..] => (memmem::find(body, b"*/").map_or(rest.len(), |end| end + 4), false),
                [b'"', b'"', b'"', ..] => (literal_length(rest, &rest[..3]), true),
                // A quote that is never closed, as in the text of an `#error`, spoils only its own line.
                [b'"' | b'\'', ..] => {
                    let literal = &rest[..literal_length(rest, &rest[..1])];
                    let is_line_end = |&at: &usize| literal[at - 1] != b'\\';
                    (memchr::memchr_iter(b'\n', literal).find(is_line_end).unwrap_or(literal.len()), true)
                }
                _ => (rest.iter().take_while(|&&byte| is_name_byte(byte)).count().max(1), true),
            };
            self.at += length;
            if is_token {
                return Some(Token { start, text: &self.text[start..self.at] });
            }
        }
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'.') || !byte.is_ascii()
}

/// The length of the string, text block or character that `text` starts with, quotes included.
pub fn literal_length(text: &[u8], quote: &[u8]) -> usize {
    let mut at = quote.len();
    while at < text.len() {
        if text[at..].starts_with(quote) {
            return at + quote.len();
        }
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::Tokens;

    #[test]
    fn annotation_arguments_may_hold_anything() {
        let mut tokens = Tokens::new(r#"/* @X */ @a.B(c = "\")", d = @E(')')) // f"#, 0);
        assert_eq!(tokens.annotation(), Some("B"));
        assert!(tokens.next().is_none());
    }

    #[test]
    fn text_may_end_anywhere() {
        let text = "é /*é*/ \"\\é\" '\\'' \"\"\"\né\"\"\" //é";
        for (end, _) in text.char_indices() {
            assert!(Tokens::new(&text[..end], 0).all(|token| text[token.start..].starts_with(token.text)));
        }
        assert_eq!(Tokens::new(text, 0).count(), 4);
    }
}
