//! Where a feature is off, headers turn its functions into macros that do nothing, and the build leaves out the file that
//! defines them. With no build that file is read, and the macros must not swallow the names of its definitions.

use super::lex::{Item, Kind};
use super::macros::Definition;
use super::piece::Piece;
use super::unit::Unit;
use crate::c::token::{Operator, Punct, Token, TokenKind};

/// The bound keeps parentheses that never close from taking quadratic time.
const TOKENS_IN_PARAMETERS: usize = 200;

impl Unit<'_> {
    /// Whether this is the name in `type name(…) {`, and a macro that ignores its arguments and names nothing.
    pub fn is_definition_of_stub(&self, name: &Piece, before: &[Token]) -> bool {
        let Kind::Word(name) = name.kind else { return false };
        let Some(Definition::Written(definition, lexed)) = self.macros.definition(name) else { return false };
        let is_stub_word = |raw| matches!(lexed.spelling(raw), "void" | "do" | "while" | "NULL" | "true" | "false");
        definition.parameters.is_some()
            && self.pending.is_empty()
            && definition.body.iter().all(|part| match &part.item {
                Item::Token(raw) => !matches!(raw.kind, Kind::Word(_)) || is_stub_word(raw),
                _ => false,
            })
            && self.is_before_body()
            && ends_in_return_type(before)
    }

    fn is_before_body(&self) -> bool {
        let mut rest = self.frame.lexed.tokens[self.frame.at..].iter().map(|raw| raw.kind);
        let mut depth = 0;
        let last = rest.by_ref().take(TOKENS_IN_PARAMETERS).find(|&kind| {
            depth +=
                i32::from(kind == Kind::Punct(Punct::OpenParen)) - i32::from(kind == Kind::Punct(Punct::CloseParen));
            depth <= 0
        });
        last == Some(Kind::Punct(Punct::CloseParen)) && rest.next() == Some(Kind::Punct(Punct::OpenBrace))
    }
}

fn ends_in_return_type(tokens: &[Token]) -> bool {
    match tokens.last().map(|token| token.kind) {
        Some(TokenKind::Word(word)) => !matches!(word.as_str(), "else" | "do" | "return" | "struct" | "union" | "enum"),
        last => last == Some(TokenKind::Punct(Punct::Binary(Operator::Multiply))),
    }
}
