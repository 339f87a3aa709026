//! Splits Java into tokens. Text that is not Java becomes tokens too, for the parser to refuse.

use std::ops::Range;

use memchr::{memchr2, memmem};

use crate::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An identifier, or a word such as `record` that is a keyword only in some places.
    Name,
    Keyword,
    Integer,
    Float,
    Character,
    String,
    /// Each `>` is a token of its own, since `>>` may close two lists of type arguments.
    Punctuation,
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// With Unicode escapes decoded.
    pub text: &'a str,
    pub start: u32,
    pub end: u32,
    /// For `(` and `{`, the position of the token that closes it, or else 0.
    pub closer: u32,
    pub class: Class,
}

pub struct Lexed<'a> {
    /// The last is the end of the text.
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Range<u32>>,
    pub has_balanced_braces: bool,
}

pub fn lex(source: &str) -> Lexed<'_> {
    let (bytes, comment_end) = (source.as_bytes(), memmem::Finder::new("*/"));
    let (mut tokens, mut comments) = (Vec::with_capacity(bytes.len() / 8), Vec::new());
    let mut at = 0;
    loop {
        at += bytes[at..].iter().take_while(|it| matches!(it, b' ' | b'\t' | b'\r' | b'\n' | 0x0c | 0x1a)).count();
        let rest = &source[at..];
        let plain = |(class, length): (Class, usize)| (class, &rest[..length], length);
        let (class, text, length) = match *rest.as_bytes() {
            [] => break,
            [b'/', style @ (b'/' | b'*'), ref inside @ ..] => {
                let end = match style {
                    b'/' => memchr2(b'\n', b'\r', inside),
                    _ => comment_end.find(inside).map(|it| it + 2),
                };
                let start = at;
                at += 2 + end.unwrap_or(inside.len());
                comments.push(start as u32..at as u32);
                if style == b'/' || end.is_some() {
                    continue;
                }
                at = start;
                plain((Class::Invalid, rest.len()))
            }
            [b'"' | b'\'', ..] => plain(literal(rest.as_bytes())),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => plain(number(rest.as_bytes())),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'\\' | 0x80.., ..] => word(rest),
            _ => plain((Class::Punctuation, punctuation(rest.as_bytes()))),
        };
        if !text.is_empty() {
            tokens.push(Token { text, start: at as u32, end: (at + length) as u32, closer: 0, class });
        }
        at += length;
    }
    let end = tokens.last().map_or(0, |it| it.end);
    tokens.push(Token { text: "", start: end, end, closer: 0, class: Class::End });
    let has_balanced_braces = pair_brackets(&mut tokens);
    Lexed { tokens, comments, has_balanced_braces }
}

/// True if every brace has a partner.
fn pair_brackets(tokens: &mut [Token]) -> bool {
    let (mut parentheses, mut braces, mut is_balanced) = (Vec::new(), Vec::new(), true);
    for at in 0..tokens.len() {
        match tokens[at].text {
            "(" => parentheses.push(at),
            "{" => braces.push(at),
            ")" => parentheses.pop().into_iter().for_each(|open| tokens[open].closer = at as u32),
            "}" => match braces.pop() {
                Some(open) => tokens[open].closer = at as u32,
                None => is_balanced = false,
            },
            _ => {}
        }
    }
    is_balanced && braces.is_empty()
}

/// A string that is left open ends with its line.
fn literal(bytes: &[u8]) -> (Class, usize) {
    let quote = &bytes[..if bytes.starts_with(b"\"\"\"") { 3 } else { 1 }];
    let mut at = quote.len();
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 1,
            b'\n' | b'\r' if quote.len() == 1 => return (Class::Invalid, at),
            _ if byte == quote[0] && bytes[at..].starts_with(quote) => {
                return (if byte == b'"' { Class::String } else { Class::Character }, at + quote.len());
            }
            _ => {}
        }
        at += 1;
    }
    (Class::Invalid, bytes.len())
}

fn number(bytes: &[u8]) -> (Class, usize) {
    let is_hex = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let (mut class, mut at) = (Class::Integer, 0);
    while let Some(byte) = bytes.get(at).filter(|it| it.is_ascii_alphanumeric() || matches!(it, b'_' | b'.')) {
        at += 1;
        match (byte.to_ascii_lowercase(), is_hex) {
            (b'e', false) | (b'p', true) => {
                class = Class::Float;
                at += usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
            }
            (b'.', _) | (b'f' | b'd', false) => class = Class::Float,
            _ => {}
        }
    }
    (class, at)
}

fn punctuation(bytes: &[u8]) -> usize {
    match bytes {
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] => 3,
        [b'-', b'>', ..] | [b'=' | b'!' | b'<' | b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^', b'=', ..] => 2,
        [first @ (b':' | b'+' | b'-' | b'&' | b'|' | b'<'), second, ..] if first == second => 2,
        _ => 1,
    }
}

/// Its class, its text and its length as written.
fn word(rest: &str) -> (Class, &str, usize) {
    let length = rest.bytes().take_while(|&it| it.is_ascii_alphanumeric() || it == b'_' || it == b'$').count();
    let (text, length) = match rest.as_bytes().get(length) {
        Some(b'\\' | 0x80..) => return foreign_word(rest),
        _ => (&rest[..length], length),
    };
    (class_of_word(text), text, length)
}

/// One with Unicode escapes or letters outside ASCII. An escape may also spell a blank or a mark.
fn foreign_word(rest: &str) -> (Class, &str, usize) {
    let (mut text, mut length) = (String::new(), 0);
    while let Some(written) = rest[length..].chars().next() {
        let (character, width) = unicode_escape(&rest[length..]).unwrap_or((written, written.len_utf8()));
        let is_letter = match character {
            '\0'..='\x7f' => character.is_ascii_alphanumeric() || character == '_' || character == '$',
            _ => character != char::REPLACEMENT_CHARACTER && !character.is_whitespace(),
        };
        if !is_letter && length == 0 {
            return (Class::Punctuation, Name::new(character.encode_utf8(&mut [0; 4]).trim()).as_str(), width);
        } else if !is_letter {
            break;
        }
        text.push(character);
        length += width;
    }
    (class_of_word(&text), Name::new(&text).as_str(), length)
}

fn unicode_escape(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("\\u")?.trim_start_matches('u');
    let code = u32::from_str_radix(digits.get(..4)?, 16).ok()?;
    Some((char::from_u32(code).unwrap_or('_'), text.len() - digits.len() + 4))
}

/// `assert` and `enum` are left out, because old code has them as names.
#[rustfmt::skip]
fn class_of_word(word: &str) -> Class {
    match word {
        "abstract" | "boolean" | "break" | "byte" | "case" | "catch" | "char" | "class" | "continue" | "default" | "do"
        | "double" | "else" | "extends" | "false" | "final" | "finally" | "float" | "for" | "if" | "implements"
        | "import" | "instanceof" | "int" | "interface" | "long" | "native" | "new" | "null" | "package" | "private"
        | "protected" | "public" | "return" | "short" | "static" | "strictfp" | "super" | "switch" | "synchronized"
        | "this" | "throw" | "throws" | "transient" | "true" | "try" | "void" | "volatile" | "while" => Class::Keyword,
        _ => Class::Name,
    }
}
