//! String literals, and the undeclared macros that are joined to them.

use super::Parser;
use super::guesses::WORDS_AHEAD;
use super::types::Basic;
use crate::c::ast::{ExprId, ExprKind};
use crate::c::token::Punct::*;
use crate::c::token::TokenKind;

impl Parser<'_> {
    /// Whether the undeclared name that is next starts a string: `PREFIX "a"`, or `WIDE(NAME) WIDE("a")`.
    pub(super) fn is_before_string(&self) -> bool {
        let is_wrapped = |at| {
            self.is_at(at + 1, OpenParen) && self.kind_at(at + 2) == TokenKind::String && self.is_at(at + 3, CloseParen)
        };
        let mut at = self.at;
        for _ in 0..WORDS_AHEAD {
            let next = self.after_macro(at);
            if self.undeclared_at(next).is_none() {
                return self.kind_at(next) == TokenKind::String;
            }
            if is_wrapped(at) || is_wrapped(next) {
                return true;
            }
            at = next;
        }
        false
    }

    /// Undeclared names among them are macros such as `PRIu64`.
    pub(super) fn strings(&mut self) -> ExprId {
        let start = self.at;
        loop {
            if self.undeclared_at(self.at).is_some() {
                self.at = self.after_macro(self.at);
            } else if self.kind_at(self.at) == TokenKind::String {
                self.at += 1;
            } else {
                return self.add_expr(ExprKind::Constant, Basic::String.ty(), start);
            }
        }
    }
}
