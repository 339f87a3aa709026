//! Cuts text, with its lines already joined, into preprocessing tokens.

use crate::Name;
use crate::c::token::{Operator, Punct};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Kind {
    Word(Name),
    Number,
    Character,
    /// Or the `<name>` of a header.
    String,
    Punct(Punct),
    Stray,
    /// An index into the file's directives.
    Directive(u32),
}

/// What `text` is, if it is exactly one token.
pub(in super::super) fn single_token(text: &str) -> Option<Kind> {
    if text.bytes().all(is_word_byte) && !text.as_bytes().first()?.is_ascii_digit() {
        return Some(Kind::Word(Name::new(text)));
    }
    let mut scanner = Scanner::new(text);
    let kind = (!scanner.is_done()).then(|| scanner.token())?;
    scanner.is_done().then_some(kind)
}

pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    pub unterminated_comment: Option<usize>,
    /// One `R"` had no end, so `R` is a macro here, and no search for an end need fail again.
    lacks_raw_strings: bool,
}

pub(super) struct Blanks {
    pub has_space: bool,
    pub has_newline: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Scanner<'a> {
        let at = text.len() - text.trim_start_matches('\u{feff}').len();
        Scanner { text, at, unterminated_comment: None, lacks_raw_strings: false }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub fn skip_blanks(&mut self) -> Blanks {
        let start = self.at;
        let mut has_newline = false;
        loop {
            match self.rest() {
                [b' ' | b'\t' | 0x0b | 0x0c | 0x1a | 0, ..] => self.at += 1,
                [b'\n' | b'\r', ..] => {
                    has_newline = true;
                    self.at += 1;
                }
                rest @ [b'/', b'/', ..] => {
                    self.at += rest.iter().position(|&byte| is_newline(byte)).unwrap_or(rest.len())
                }
                [b'/', b'*', ..] => self.block_comment(),
                _ => return Blanks { has_space: self.at != start, has_newline },
            }
        }
    }

    fn block_comment(&mut self) {
        let body = &self.rest()[2..];
        match memchr::memchr_iter(b'/', body).find(|&slash| body[..slash].ends_with(b"*")) {
            Some(slash) => self.at += slash + 3,
            None => {
                self.unterminated_comment = Some(self.at);
                self.at = self.text.len();
            }
        }
    }

    /// Takes `<name>`, if that comes next.
    pub fn header_name(&mut self) -> bool {
        let rest @ [b'<', ..] = self.rest() else { return false };
        let end = rest.iter().position(|&byte| byte == b'>' || is_newline(byte)).filter(|&end| rest[end] == b'>');
        self.at += end.map_or(0, |end| end + 1);
        end.is_some()
    }

    pub fn token(&mut self) -> Kind {
        match self.rest() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'"' | b'\'', ..] => self.quoted(0),
            [b'L' | b'u' | b'U', b'"' | b'\'', ..] => self.quoted(1),
            [b'u', b'8', b'"' | b'\'', ..] => self.quoted(2),
            [b'R', b'"', ..] if self.raw_string() => Kind::String,
            [first, ..] if is_word_byte(*first) => self.word(),
            rest if universal_character(rest).is_some() => self.word(),
            rest => {
                let (kind, length) =
                    punctuator(rest).map_or((Kind::Stray, 1), |(it, length)| (Kind::Punct(it), length));
                self.at += length;
                kind
            }
        }
    }

    fn word_bytes(&mut self) -> &'a str {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| is_word_byte(byte)).count();
        &self.text[start..self.at]
    }

    fn word(&mut self) -> Kind {
        let plain = self.word_bytes();
        if universal_character(self.rest()).is_none() {
            return Kind::Word(Name::new(plain));
        }
        let mut decoded = plain.to_owned();
        while let Some((character, length)) = universal_character(self.rest()) {
            self.at += length;
            decoded.push(character);
            decoded.push_str(self.word_bytes());
        }
        Kind::Word(Name::new(&decoded))
    }

    fn number(&mut self) -> Kind {
        loop {
            self.at += match self.rest() {
                [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => 2,
                [b'\'', next, ..] if next.is_ascii_alphanumeric() => 2,
                [next, ..] if is_word_byte(*next) || *next == b'.' => 1,
                _ => return Kind::Number,
            };
        }
    }

    /// Takes GNU's `R"tag(…)tag"`, if it ends.
    fn raw_string(&mut self) -> bool {
        let rest = &self.text[self.at + 2..];
        let (tag, body) = rest.split_at(rest.bytes().take_while(|&byte| is_word_byte(byte)).count());
        if self.lacks_raw_strings || !body.starts_with('(') {
            return false;
        }
        let closer = format!("){tag}\"");
        match body.find(&closer) {
            Some(length) => self.at += 2 + tag.len() + length + closer.len(),
            None => self.lacks_raw_strings = true,
        }
        !self.lacks_raw_strings
    }

    /// A lone quote, as in the prose of a skipped branch, takes the rest of its line and no more.
    fn quoted(&mut self, prefix: usize) -> Kind {
        let quote = self.rest()[prefix];
        self.at += prefix + 1;
        loop {
            self.at += match self.rest() {
                [] | [b'\n' | b'\r', ..] => return Kind::Stray,
                [b'\\', next, ..] if !is_newline(*next) => 2,
                [next, ..] if *next == quote => break,
                _ => 1,
            };
        }
        self.at += 1;
        if quote == b'"' { Kind::String } else { Kind::Character }
    }
}

fn is_newline(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

fn universal_character(bytes: &[u8]) -> Option<(char, usize)> {
    let length = match bytes {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let code =
        bytes.get(2..length)?.iter().try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))?;
    Some((char::from_u32(code)?, length))
}

fn punctuator(bytes: &[u8]) -> Option<(Punct, usize)> {
    use {Operator::*, Punct::*};
    let or_compound = |operator, length| match bytes.get(length) {
        Some(b'=') => (Compound(operator), length + 1),
        _ => (Binary(operator), length),
    };
    Some(match bytes {
        [b'(', ..] => (OpenParen, 1),
        [b')', ..] => (CloseParen, 1),
        [b'[', ..] => (OpenBracket, 1),
        [b']', ..] => (CloseBracket, 1),
        [b'{', ..] => (OpenBrace, 1),
        [b'}', ..] => (CloseBrace, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b'?', ..] => (Question, 1),
        [b'~', ..] => (Tilde, 1),
        [b'.', b'.', b'.', ..] => (Ellipsis, 3),
        [b'.', ..] => (Dot, 1),
        [b'#', b'#', ..] => (HashHash, 2),
        [b'#', ..] => (Hash, 1),
        [b'%', b':', b'%', b':', ..] => (HashHash, 4),
        [b'%', b':', ..] => (Hash, 2),
        [b'<', b':', ..] => (OpenBracket, 2),
        [b':', b'>', ..] => (CloseBracket, 2),
        [b'<', b'%', ..] => (OpenBrace, 2),
        [b'%', b'>', ..] => (CloseBrace, 2),
        [b':', ..] => (Colon, 1),
        [b'-', b'>', ..] => (Arrow, 2),
        [b'+', b'+', ..] => (Increment, 2),
        [b'-', b'-', ..] => (Decrement, 2),
        [b'&', b'&', ..] => (AndAnd, 2),
        [b'|', b'|', ..] => (OrOr, 2),
        [b'=', b'=', ..] => (Binary(Equal), 2),
        [b'!', b'=', ..] => (Binary(NotEqual), 2),
        [b'=', ..] => (Assign, 1),
        [b'!', ..] => (Not, 1),
        [b'<', b'<', ..] => or_compound(ShiftLeft, 2),
        [b'>', b'>', ..] => or_compound(ShiftRight, 2),
        [b'<', b'=', ..] => (Binary(LessOrEqual), 2),
        [b'>', b'=', ..] => (Binary(GreaterOrEqual), 2),
        [b'<', ..] => (Binary(Less), 1),
        [b'>', ..] => (Binary(Greater), 1),
        [b'+', ..] => or_compound(Add, 1),
        [b'-', ..] => or_compound(Subtract, 1),
        [b'*', ..] => or_compound(Multiply, 1),
        [b'/', ..] => or_compound(Divide, 1),
        [b'%', ..] => or_compound(Remainder, 1),
        [b'&', ..] => or_compound(And, 1),
        [b'|', ..] => or_compound(Or, 1),
        [b'^', ..] => or_compound(Xor, 1),
        _ => return None,
    })
}
