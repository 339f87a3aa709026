//! What an object file carries for the link step: the text that was compiled, and what would make each check needless.

use rcc_analyzer::c::token::{Punct, Token, TokenKind};
use serde::{Deserialize, Serialize};

use crate::preprocessed::{Preprocessed, outermost, word};

/// Linkers keep a section of debug information whole, and `strip` takes it out.
pub const SECTION: &str = ".debug_rcc";

#[derive(Serialize, Deserialize)]
pub struct Parcel {
    /// An object of another version is taken for one that rcc did not build.
    version: String,
    pub pieces: Vec<Piece>,
    pub checks: Vec<Check>,
}

/// Text from outside system headers.
#[derive(Serialize, Deserialize)]
pub struct Piece {
    /// Its offset in the preprocessed unit.
    pub start: u32,
    pub text: String,
    /// It defines a struct, which is the same struct in every unit that has the same text.
    pub is_type: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Check {
    /// Its position in the unit's table of sites.
    pub site: usize,
    /// The start and the end of each access that it stands for, and whether that is a write.
    pub accesses: Vec<(u32, u32, bool)>,
}

impl Parcel {
    pub fn new(source: &Preprocessed, checks: Vec<Check>) -> Parcel {
        let tokens: Vec<Token> = source.tokens.iter().filter(|it| !source.is_system(it.span)).copied().collect();
        let (text, mut rest, mut pieces) = (source.users_text(), &tokens[..], Vec::new());
        while !rest.is_empty() {
            let (length, is_type) = declaration(rest);
            let (start, end) = (rest[0].span.start, rest[length - 1].span.end);
            let text = &text[start as usize..end as usize];
            let text = if is_type { text.split_whitespace().collect::<Vec<_>>().join(" ") } else { text.to_owned() };
            pieces.push(Piece { start, text, is_type });
            rest = &rest[length..];
        }
        Parcel { version: env!("CARGO_PKG_VERSION").to_owned(), pieces, checks }
    }

    /// The C that puts the file at `path` in the section, after the address of the table of sites and its length.
    pub fn inclusion(path: &std::path::Path) -> String {
        let (head, name) =
            (format!(".pushsection {SECTION},\"\",@progbits\n.quad rcc_sites"), literal(&path.to_string_lossy()));
        let code = format!("{head}, .Lrcc_end - .Lrcc_start\n.Lrcc_start: .incbin {name}\n.Lrcc_end: .popsection");
        format!("\n__asm__({});\n", literal(&code))
    }

    /// Those of a section, each with the address of its table of sites. None if one cannot be read.
    pub fn all_in(mut section: &[u8]) -> Option<Vec<(u64, Parcel)>> {
        let mut all = Vec::new();
        while let Some((sites, rest)) = section.split_first_chunk() {
            let (length, rest) = rest.split_first_chunk()?;
            let (bytes, rest) = rest.split_at_checked(usize::from_le_bytes(*length))?;
            let parcel =
                serde_json::from_slice(bytes).ok().filter(|it: &Parcel| it.version == env!("CARGO_PKG_VERSION"))?;
            all.push((u64::from_le_bytes(*sites), parcel));
            section = rest;
        }
        Some(all)
    }
}

/// How many tokens the first declaration or function has, and whether it defines a struct and nothing else.
fn declaration(tokens: &[Token]) -> (usize, bool) {
    let is = |at: usize, mark: Punct| tokens.get(at).is_some_and(|it| it.kind == TokenKind::Punct(mark));
    let first = tokens.iter().map(word).find(|&it| it != "__extension__").unwrap_or_default();
    let (mut at, mut has_members) = (0, false);
    while at < tokens.len() && !is(at, Punct::Semicolon) {
        let is_body = is(at, Punct::OpenBrace) && at > 0 && is(at - 1, Punct::CloseParen) && first != "typedef";
        has_members |= is(at, Punct::OpenBrace);
        if is(at, Punct::OpenBrace) || is(at, Punct::OpenParen) {
            at += 1 + outermost(&tokens[at + 1..], Punct::CloseParen).unwrap_or(tokens.len());
        }
        if is_body && !is(at + 1, Punct::Semicolon) {
            return (tokens.len().min(at + 1), false);
        }
        at += 1;
    }
    let names_nothing = at > 0 && (is(at - 1, Punct::CloseBrace) || is(at - 1, Punct::CloseParen));
    let has_value = tokens[..at.min(tokens.len())].iter().any(|it| it.kind == TokenKind::Punct(Punct::Assign));
    let is_type =
        has_members && (first == "typedef" || (["struct", "union"].contains(&first) && names_nothing && !has_value));
    (tokens.len().min(at + 1), is_type)
}

/// A string of C.
pub fn literal(text: &str) -> String {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && !b"\"\\?".contains(&byte);
    let escaped = text.bytes().map(|it| if is_plain(it) { char::from(it).to_string() } else { format!("\\{it:03o}") });
    format!("\"{}\"", escaped.collect::<String>())
}
