//! A token on its way through expansion.

use super::lex::{Kind, Lexed, Raw};
use super::literal;
use crate::c::token::{Punct, Token, TokenKind};
use crate::{Name, Span};

/// Only the name of a header and the start of a pragma are ever read back, and neither is longer.
const LONGEST_TEXT: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'a> {
    pub kind: Kind,
    pub spelling: Spelling<'a>,
    pub span: Span,
    pub follows_space: bool,
    pub is_expanded: bool,
    /// A name met inside its own expansion, which never expands again, or a `(` that is known never to close.
    pub is_inert: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Spelling<'a> {
    /// Few spellings are ever needed, and looking one up touches the file's text.
    Written(&'a Lexed, &'a Raw),
    /// A range of [`Scratch`].
    Made(u32, u32),
}

impl<'a> Piece<'a> {
    #[inline]
    pub fn written(lexed: &'a Lexed, raw: &'a Raw, span: Span) -> Piece<'a> {
        let spelling = Spelling::Written(lexed, raw);
        Piece { kind: raw.kind, spelling, span, follows_space: raw.follows_space, is_expanded: false, is_inert: false }
    }

    pub fn is(&self, punct: Punct) -> bool {
        self.kind == Kind::Punct(punct)
    }
}

/// Holds the text of the tokens that pasting, `#` and the built-in macros make.
#[derive(Default)]
pub(super) struct Scratch(String);

impl Scratch {
    pub fn text<'s>(&'s self, piece: &Piece<'s>) -> &'s str {
        match piece.spelling {
            Spelling::Written(lexed, raw) => lexed.spelling(raw),
            Spelling::Made(start, end) => &self.0[start as usize..end as usize],
        }
    }

    pub fn make<'a>(&mut self, kind: Kind, text: &str, span: Span) -> Piece<'a> {
        let start = self.0.len() as u32;
        self.0.push_str(text);
        let spelling = Spelling::Made(start, self.0.len() as u32);
        Piece { kind, spelling, span, follows_space: false, is_expanded: true, is_inert: false }
    }

    /// The pieces as they would be written, up to [`LONGEST_TEXT`]. Those that `#` quotes have their own quotes escaped.
    pub fn join(&self, pieces: &[Piece], escapes: bool) -> String {
        let mut joined = String::new();
        for (index, piece) in pieces.iter().enumerate() {
            if joined.len() + self.text(piece).len() > LONGEST_TEXT {
                break;
            }
            if index > 0 && piece.follows_space {
                joined.push(' ');
            }
            if escapes && matches!(piece.kind, Kind::String | Kind::Character) {
                joined.push_str(&self.text(piece).replace('\\', "\\\\").replace('"', "\\\""));
            } else {
                joined.push_str(self.text(piece));
            }
        }
        joined
    }

    #[inline(always)]
    pub fn token(&self, piece: &Piece) -> Token {
        let kind = match piece.kind {
            Kind::Word(name) => TokenKind::Word(name),
            Kind::Punct(punct) => TokenKind::Punct(punct),
            _ => Self::literal(piece.kind, self.text(piece)),
        };
        Token { kind, span: piece.span, is_expanded: piece.is_expanded }
    }

    fn literal(kind: Kind, text: &str) -> TokenKind {
        match kind {
            Kind::Number => literal::integer(text).map_or(TokenKind::Floating, |it| TokenKind::Integer(it.bits)),
            Kind::Character => TokenKind::Integer(literal::character(text)),
            Kind::String => TokenKind::String,
            _ => TokenKind::Stray,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Pending<'a> {
    Piece(Piece<'a>),
    EndOf(Name),
    /// The end of an argument or a directive that is expanded on its own.
    Fence,
}
