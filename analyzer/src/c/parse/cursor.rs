//! Moving through the tokens, and failing at one.

use std::fmt;

use super::Parser;
use crate::c::token::Punct::{self, *};
use crate::c::token::{Token, TokenKind};
use crate::{Name, Span};

pub(super) const NESTING_LIMIT: usize = 1000;
/// For records and initializers, where each level repeats all that is inside it. C promises 63.
pub(super) const DATA_NESTING_LIMIT: usize = 64;
const NO_PARTNER: u32 = u32::MAX;

pub(super) type Parsed<T> = Result<T, Failure>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Failure {
    pub at: usize,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    Expected(&'static str),
    Unclosed,
    Unopened,
    TooDeep { limit: usize },
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cause::Expected(what) => write!(f, "expected {what}"),
            Cause::Unclosed => f.write_str("a bracket is never closed"),
            Cause::Unopened => f.write_str("a `}` closes nothing"),
            Cause::TooDeep { limit } => write!(f, "it is nested more than {limit} levels deep"),
        }
    }
}

/// Braces outrank other brackets, so that a stray parenthesis does not move the end of a function.
pub(super) fn partners(tokens: &[Token], mut on_word: impl FnMut(Name)) -> Vec<u32> {
    let mut partners = vec![NO_PARTNER; tokens.len()];
    let mut open: Vec<(usize, Punct)> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        if let TokenKind::Word(word) = token.kind {
            on_word(word);
        }
        let TokenKind::Punct(punct) = token.kind else { continue };
        let opener = match punct {
            OpenParen | OpenBracket | OpenBrace => {
                open.push((at, punct));
                None
            }
            CloseParen => open.pop_if(|top| top.1 == OpenParen),
            CloseBracket => open.pop_if(|top| top.1 == OpenBracket),
            CloseBrace => std::iter::from_fn(|| open.pop()).find(|top| top.1 == OpenBrace),
            _ => None,
        };
        if let Some((opener, _)) = opener {
            partners[opener] = at as u32;
            partners[at] = opener as u32;
        }
    }
    partners
}

impl Parser<'_> {
    /// Past the end, a stray token, which no rule accepts.
    pub(super) fn kind_at(&self, at: usize) -> TokenKind {
        self.tokens.get(at).map_or(TokenKind::Stray, |token| token.kind)
    }

    pub(super) fn punct_at(&self, at: usize) -> Option<Punct> {
        if let TokenKind::Punct(punct) = self.kind_at(at) { Some(punct) } else { None }
    }

    pub(super) fn word_at(&self, at: usize) -> Option<Name> {
        if let TokenKind::Word(name) = self.kind_at(at) { Some(name) } else { None }
    }

    pub(super) fn is_at(&self, at: usize, punct: Punct) -> bool {
        self.punct_at(at) == Some(punct)
    }

    pub(super) fn is(&self, punct: Punct) -> bool {
        self.is_at(self.at, punct)
    }

    pub(super) fn is_done(&self) -> bool {
        self.at >= self.tokens.len()
    }

    pub(super) fn eat(&mut self, punct: Punct) -> bool {
        let is_there = self.is(punct);
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn expect(&mut self, punct: Punct) -> Parsed<()> {
        if self.eat(punct) {
            return Ok(());
        }
        self.expected(match punct {
            OpenParen => "`(`",
            CloseParen => "`)`",
            CloseBracket => "`]`",
            OpenBrace => "`{`",
            CloseBrace => "`}`",
            Comma => "`,`",
            Semicolon => "`;`",
            Colon => "`:`",
            _ => "other punctuation",
        })
    }

    pub(super) fn expect_word(&mut self) -> Parsed<Name> {
        let Some(name) = self.word_at(self.at) else { return self.expected("a name") };
        self.at += 1;
        Ok(name)
    }

    pub(super) fn expected<T>(&self, what: &'static str) -> Parsed<T> {
        self.fail(Cause::Expected(what))
    }

    pub(super) fn fail<T>(&self, cause: Cause) -> Parsed<T> {
        Err(Failure { at: self.at, cause })
    }

    pub(super) fn partner(&self, at: usize) -> Option<usize> {
        self.partners.get(at).filter(|&&partner| partner != NO_PARTNER).map(|&partner| partner as usize)
    }

    /// The position after the parentheses that open at `at`.
    pub(super) fn after_parens(&self, at: usize) -> Option<usize> {
        if self.is_at(at, OpenParen) { Some(self.partner(at)? + 1) } else { None }
    }

    /// The position after the word at `at`, and after its arguments if it has any.
    pub(super) fn after_macro(&self, at: usize) -> usize {
        self.after_parens(at + 1).unwrap_or(at + 1)
    }

    /// The position after one token, or after all that it brackets.
    pub(super) fn after(&self, at: usize) -> usize {
        self.partner(at).map_or(at, |partner| partner.max(at)) + 1
    }

    /// Steps over the opening bracket that is next, and all that it holds.
    pub(super) fn skip_group(&mut self) -> Parsed<()> {
        let Some(closer) = self.partner(self.at) else { return self.fail(Cause::Unclosed) };
        self.at = closer + 1;
        Ok(())
    }

    pub(super) fn skip_parens(&mut self) -> Parsed<()> {
        if self.is(OpenParen) { self.skip_group() } else { self.expected("`(`") }
    }

    /// Where the argument or initializer that starts at `at` ends.
    pub(super) fn item_end(&self, mut at: usize) -> usize {
        while at < self.tokens.len()
            && !matches!(self.punct_at(at), Some(Comma | Semicolon | CloseParen | CloseBracket | CloseBrace))
        {
            at = self.after(at);
        }
        at
    }

    pub(super) fn token_at(&self, at: usize) -> &Token {
        &self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub(super) fn span_at(&self, at: usize) -> Span {
        self.token_at(at).span
    }

    /// From the token at `start` to the last one read. Macros can put the two in either order.
    pub(super) fn span_from(&self, start: usize) -> Span {
        let (first, last) = (self.span_at(start), self.span_at(self.at.saturating_sub(1).max(start)));
        if first.file != last.file {
            return first;
        }
        Span { file: first.file, start: first.start.min(last.start), end: first.end.max(last.end) }
    }

    /// Every cycle of the grammar passes through here.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= NESTING_LIMIT {
            return self.fail(Cause::TooDeep { limit: NESTING_LIMIT });
        }
        self.depth += 1;
        let is_time_to_check_stack = self.depth.is_multiple_of(8);
        let result =
            if is_time_to_check_stack { stacker::maybe_grow(256 << 10, 2 << 20, || read(self)) } else { read(self) };
        self.depth -= 1;
        result
    }
}
