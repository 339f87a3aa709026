//! What the compiler's preprocessor gives. Every view of it has the same offsets.

use std::ops::Range;

use rcc_analyzer::c::preprocess::expanded_tokens;
use rcc_analyzer::c::token::{Punct, Token, TokenKind};
use rcc_analyzer::{FileId, Span};

pub struct Preprocessed {
    /// For the compiler: without rcc's own attributes.
    pub bytes: Vec<u8>,
    /// For the parser: without line markers and pragmas.
    text: String,
    /// Without either.
    plain: String,
    pub tokens: Vec<Token>,
    /// The name of each, and whether it is a system header.
    files: Vec<(String, bool)>,
    lines: Vec<Line>,
    pragmas: Vec<Range<usize>>,
}

struct Line {
    start: usize,
    file: usize,
    number: u32,
}

impl Preprocessed {
    pub fn new(mut bytes: Vec<u8>) -> Preprocessed {
        let (mut text, mut files, mut lines, mut pragmas) =
            (bytes.clone(), vec![(String::new(), true)], Vec::new(), Vec::new());
        let (mut start, mut file, mut number) = (0, 0, 1);
        for line in bytes.split_inclusive(|&it| it == b'\n') {
            lines.push(Line { start, file, number });
            number += 1;
            if let Some((first, name, is_system)) = marker(line) {
                // A system header's macro has the flag too where it is used, so only a file's first marker counts.
                let known = files.iter().position(|it| it.0 == name);
                (file, number) = (known.unwrap_or(files.len()), first);
                files.extend(known.is_none().then_some((name, is_system)));
            } else if line.trim_ascii_start().starts_with(b"#") {
                pragmas.push(start..start + line.len());
            }
            if line.trim_ascii_start().starts_with(b"#") {
                blank(&mut text[start..start + line.len()]);
            }
            start += line.len();
        }
        let is_unicode = str::from_utf8(&text).is_ok();
        text.iter_mut().filter(|it| **it == b'\r').for_each(|it| *it = b' ');
        text.iter_mut().filter(|it| !is_unicode && !it.is_ascii()).for_each(|it| *it = b'_');
        let mut plain = text.clone();
        let text = String::from_utf8(text).expect("it is ASCII if it was not UTF-8");
        let tokens = expanded_tokens(&text, FileId(0));
        for attribute in own_attributes(&tokens) {
            blank(&mut bytes[attribute.clone()]);
            plain[attribute].fill(b' ');
        }
        let plain = String::from_utf8(plain).expect("whole tokens were blanked");
        Preprocessed { bytes, text, plain, tokens, files, lines, pragmas }
    }

    /// Without system headers, since the analysis has models of what they declare.
    pub fn users_text(&self) -> String {
        let mut text = self.text.clone().into_bytes();
        let ends = self.lines.iter().skip(1).map(|it| it.start).chain([text.len()]);
        for (line, end) in self.lines.iter().zip(ends).filter(|(line, _)| self.files[line.file].1) {
            blank(&mut text[line.start..end]);
        }
        String::from_utf8(text).expect("whole lines were blanked")
    }

    fn line(&self, offset: u32) -> &Line {
        &self.lines[self.lines.partition_point(|it| it.start <= offset as usize) - 1]
    }

    /// The file and line that the user knows.
    pub fn place(&self, offset: u32) -> (&str, u32) {
        let line = self.line(offset);
        (&self.files[line.file].0, line.number)
    }

    pub fn is_system(&self, span: Span) -> bool {
        self.files[self.line(span.start).file].1
    }

    /// Whether one that starts in a range has some text in it.
    pub fn has_pragma(&self, within: Range<usize>, text: &str) -> bool {
        let mut pragmas = self.pragmas.iter().filter(|it| within.contains(&it.start));
        pragmas.any(|it| self.bytes[it.clone()].windows(text.len()).any(|it| it == text.as_bytes()))
    }

    pub fn users_files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().filter(|it| !it.1 && !it.0.starts_with('<') && !it.0.ends_with("//")).map(|it| &*it.0)
    }

    /// After the markers that name the source and the working directory.
    pub fn start(&self) -> usize {
        let is_heading = |line: &&Line| self.files[line.file].0.ends_with("//");
        self.lines.get(2).filter(is_heading).or(self.lines.get(1)).map_or(self.bytes.len(), |it| it.start)
    }

    /// On one line.
    pub fn spelling(&self, span: Span) -> String {
        self.plain[span.range()].replace('\n', " ")
    }

    /// The position of the first token at or after an offset.
    pub fn token_at(&self, offset: u32) -> usize {
        self.tokens.partition_point(|it| it.span.start < offset)
    }

    pub fn tokens_in(&self, span: Span) -> &[Token] {
        &self.tokens[self.token_at(span.start)..self.token_at(span.end)]
    }
}

fn blank(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|it| **it != b'\n').for_each(|it| *it = b' ');
}

/// The number of the next line, its file, and whether that is a system header.
fn marker(line: &[u8]) -> Option<(u32, String, bool)> {
    let line = line.strip_prefix(b"# ")?;
    let (open, close) = (line.iter().position(|&it| it == b'"')?, line.iter().rposition(|&it| it == b'"')?);
    let number = str::from_utf8(&line[..open]).ok()?.trim().parse().ok()?;
    let (mut name, mut quoted) = (Vec::new(), line.get(open + 1..close)?);
    while !quoted.is_empty() {
        let (byte, length) = match *quoted {
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                ((a & 7) << 6 | (b & 7) << 3 | (c & 7), 4)
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', escaped, ..] => (escaped, 2),
            _ => (quoted[0], 1),
        };
        name.push(byte);
        quoted = &quoted[length..];
    }
    Some((number, String::from_utf8_lossy(&name).into_owned(), line[close..].contains(&b'3')))
}

pub fn word(token: &Token) -> &'static str {
    if let TokenKind::Word(name) = token.kind { name.as_str() } else { "" }
}

/// The position of the first `wanted` that is in no brackets, or of the bracket that closes those around the tokens.
pub fn outermost(tokens: &[Token], wanted: Punct) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        match token.kind {
            TokenKind::Punct(Punct::OpenParen | Punct::OpenBracket | Punct::OpenBrace) => depth += 1,
            TokenKind::Punct(Punct::CloseParen | Punct::CloseBracket | Punct::CloseBrace) => depth -= 1,
            _ => {}
        }
        depth < 0 || (depth == 0 && wanted != Punct::CloseParen && token.kind == TokenKind::Punct(wanted))
    })
}

fn own_attributes(tokens: &[Token]) -> impl Iterator<Item = Range<usize>> {
    let starts = tokens
        .windows(4)
        .enumerate()
        .filter(|(_, it)| word(&it[0]) == "__attribute__" && word(&it[3]).starts_with("rcc_"));
    starts.filter_map(|(at, _)| {
        let close = at + 2 + outermost(&tokens[at + 2..], Punct::CloseParen)?;
        Some(tokens[at].span.start as usize..tokens[close].span.end as usize)
    })
}
