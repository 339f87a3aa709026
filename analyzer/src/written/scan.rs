//! Splits text without a grammar, by the rules that Java and C have in common.

use std::ops::Range;

use memchr::memmem;

/// A word, a literal, a comment or one other character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub range: Range<usize>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Keyword,
    Number,
    /// A string, a character or the name of a header.
    Quoted,
    Comment,
    Mark,
}

/// The first at or after an offset. Keywords come out as words.
#[inline]
pub(super) fn leaf(text: &str, from: usize) -> Option<Leaf> {
    let start = from + text.as_bytes().get(from..)?.iter().position(|it| !it.is_ascii_whitespace())?;
    let rest = &text.as_bytes()[start..];
    let (length, kind) = match rest {
        [b'/', b'/', ..] => (memchr::memchr(b'\n', rest).unwrap_or(rest.len()), Kind::Comment),
        [b'/', b'*', body @ ..] => (memmem::find(body, b"*/").map_or(rest.len(), |end| end + 4), Kind::Comment),
        [b'"' | b'\'', ..] => (quoted_length(rest), Kind::Quoted),
        _ => match rest.iter().take_while(|&&byte| is_word_byte(byte)).count() {
            0 => (1, Kind::Mark),
            length => (length, if rest[0].is_ascii_digit() { Kind::Number } else { Kind::Word }),
        },
    };
    Some(Leaf { range: start..start + length, kind })
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$') || !byte.is_ascii()
}

/// A quote that is never closed, as in the text of an `#error`, spoils only its own line.
fn quoted_length(text: &[u8]) -> usize {
    let quote = &text[..if text.starts_with(b"\"\"\"") { 3 } else { 1 }];
    let mut at = quote.len();
    while at < text.len() {
        if text[at..].starts_with(quote) {
            return at + quote.len();
        } else if text[at] == b'\n' && quote.len() == 1 {
            return at;
        }
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len()
}
