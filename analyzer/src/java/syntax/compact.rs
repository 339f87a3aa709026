//! Strips what the parser need not see. Comments, indentation and the insides of literals are most of a typical
//! file, and the parser's lexer is far slower than this loop.

use std::ops::Range;

pub struct Compact {
    pub text: String,
    /// For each byte of `text`, where it stands in the source.
    origins: Vec<u32>,
    /// The comments that speak to rcc.
    pub directives: Vec<Range<u32>>,
    /// The comments that start with `#`.
    pub notes: Vec<Range<u32>>,
}

impl Compact {
    pub fn new(source: &str) -> Compact {
        let bytes = source.as_bytes();
        let mut text = Vec::with_capacity(bytes.len() / 2);
        let mut origins = Vec::with_capacity(bytes.len() / 2);
        let (mut directives, mut notes) = (Vec::new(), Vec::new());
        let mut emit = |byte: u8, origin: usize| {
            if byte != b' ' || text.last().is_some_and(|&last| last != b' ') {
                text.push(byte);
                origins.push(origin as u32);
            }
        };
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            let mut next = at + 1;
            match byte {
                b' ' | b'\t' | b'\r' | b'\n' | 0x0c | 0x1a => emit(b' ', at),
                b'/' if matches!(bytes.get(next), Some(b'/' | b'*')) => {
                    next = comment_end(source, at);
                    if bytes.get(at + 2) == Some(&b'#') {
                        notes.push(at as u32..next as u32);
                    }
                    if source[at..next].contains("rcc:") {
                        directives.push(at as u32..next as u32);
                    }
                    emit(b' ', at);
                }
                b'"' | b'\'' => {
                    let closed;
                    (next, closed) = literal_end(bytes, at);
                    emit(byte, at);
                    if byte == b'\'' {
                        emit(b'c', at);
                    }
                    // Left open, it would swallow the rest of the file, which is all one line here.
                    emit(byte, next - 1);
                    if !closed {
                        emit(b'#', next - 1);
                    }
                }
                b'\\' if let Some((character, length)) = unicode_escape(&source[at..]) => {
                    next = at + length;
                    for &byte in character.encode_utf8(&mut [0; 4]).as_bytes() {
                        emit(if byte.is_ascii_whitespace() { b' ' } else { byte }, at);
                    }
                }
                _ => emit(byte, at),
            }
            at = next;
        }
        let text = String::from_utf8(text).expect("only whole characters are dropped");
        Compact { text, origins, directives, notes }
    }

    pub fn origin(&self, offset: usize) -> u32 {
        self.origins.get(offset).or(self.origins.last()).copied().unwrap_or(0)
    }

    pub fn source_range(&self, range: Range<usize>) -> Range<u32> {
        let start = self.origin(range.start);
        start..if range.is_empty() { start } else { self.origin(range.end - 1) + 1 }
    }
}

fn comment_end(source: &str, start: usize) -> usize {
    let rest = &source[start + 2..];
    let length = if source.as_bytes()[start + 1] == b'/' {
        rest.bytes().position(|byte| byte == b'\n' || byte == b'\r')
    } else {
        rest.match_indices('/').find(|&(at, _)| rest[..at].ends_with('*')).map(|(at, _)| at + 1)
    };
    start + 2 + length.unwrap_or(rest.len())
}

/// Where the literal ends, and whether it is closed.
fn literal_end(bytes: &[u8], start: usize) -> (usize, bool) {
    let quote = if bytes[start..].starts_with(b"\"\"\"") { &bytes[start..start + 3] } else { &bytes[start..=start] };
    let mut at = start + quote.len();
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 1,
            b'\n' | b'\r' if quote.len() == 1 => return (at, false),
            _ if byte == quote[0] && bytes[at..].starts_with(quote) => return (at + quote.len(), true),
            _ => {}
        }
        at += 1;
    }
    (bytes.len(), false)
}

fn unicode_escape(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("\\u")?.trim_start_matches('u');
    let code = u32::from_str_radix(digits.get(..4)?, 16).ok()?;
    Some((char::from_u32(code).unwrap_or('_'), text.len() - digits.len() + 4))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_literal_contents_go_but_positions_stay() {
        let source = "int /* é */ a;  // rcc: x\r\n String s = \"// \\\" }\" + '\\'';";
        let compact = Compact::new(source);
        assert_eq!(compact.text, "int a; String s = \"\" + 'c';");
        let range = compact.source_range(18..20);
        assert_eq!(&source[range.start as usize..range.end as usize], "\"// \\\" }\"");
        assert_eq!(compact.directives.len(), 1);
    }

    #[test]
    fn unicode_escapes_spell_names() {
        assert_eq!(Compact::new("int c\\u006funt;").text, "int count;");
    }
}
