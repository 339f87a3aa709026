//! The arguments of a call. What seems an undeclared function may be a macro, and those take more than expressions.

use smallvec::SmallVec;

use super::Parser;
use super::cursor::Parsed;
use super::types::Basic;
use super::words::{Keyword, is_macro_like};
use crate::c::ast::{ExprId, ExprKind, StatementKind};
use crate::c::token::Punct::*;
use crate::c::token::TokenKind;

impl Parser<'_> {
    pub(super) fn arguments(&mut self, may_be_macro: bool) -> Parsed<Box<[ExprId]>> {
        // If the call is never closed, the statements after it are not its arguments.
        let may_be_macro = may_be_macro && self.partner(self.at).is_some();
        self.expect(OpenParen)?;
        let mut arguments = SmallVec::<[ExprId; 8]>::new();
        while !self.is(CloseParen) {
            arguments.push(if may_be_macro { self.macro_argument()? } else { self.argument()? });
            if !self.eat(Comma) {
                break;
            }
        }
        self.expect(CloseParen)?;
        Ok(arguments.as_slice().into())
    }

    fn argument(&mut self) -> Parsed<ExprId> {
        // A macro that stands for a cast or for the arguments before this one: `AS_TEXT name`, `CONTEXT_ name`.
        let is_before_operand =
            self.identifier_at(self.at + 1).is_some() || matches!(self.kind_at(self.at + 1), TokenKind::Integer(_));
        let is_prefixed = is_before_operand
            && self.undeclared_at(self.at).is_some_and(|name| is_macro_like(name) || name.as_str().ends_with('_'));
        self.at += usize::from(is_prefixed && !self.is_before_string());
        self.assignment()
    }

    fn macro_argument(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        if self.is_at_statements() {
            return self.statements_argument();
        }
        if self.is_at_type_or_operator() {
            self.at = self.item_end(start);
            return Ok(self.add_expr(ExprKind::Constant, Basic::Unknown.ty(), start));
        }
        // Part of an initializer: `.size = 1`.
        if self.is(Dot) && self.is_at(start + 2, Assign) {
            self.at += 3;
        }
        self.argument()
    }

    /// Or at an empty argument.
    fn is_at_type_or_operator(&self) -> bool {
        match self.punct_at(self.at) {
            Some(Comma) => true,
            Some(Binary(_)) => matches!(self.punct_at(self.at + 1), Some(Comma | CloseParen)),
            _ => self.is_type_name_at(self.at),
        }
    }

    fn is_at_statements(&self) -> bool {
        use Keyword::*;
        let is_before_semicolon = |at| self.is_at(self.item_end(at), Semicolon);
        self.function.is_some()
            && (matches!(
                self.keyword_at(self.at),
                Some(If | While | Do | For | Switch | Goto | Break | Continue | Return)
            ) || is_before_semicolon(self.at + usize::from(self.is(OpenBrace))))
    }

    /// The macro may run them or not.
    fn statements_argument(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        let condition = self.add_integer(None, start);
        let was_in_argument = std::mem::replace(&mut self.is_in_argument, true);
        let items = self.statements_before(|parser| parser.is(Comma) || parser.is(CloseParen));
        self.is_in_argument = was_in_argument;
        let block = self.add_statement(StatementKind::Block(items?), start);
        let then = Some(self.add_expr(ExprKind::Block(block), Basic::Void.ty(), start));
        let otherwise = self.add_integer(None, start);
        Ok(self.add_expr(ExprKind::Conditional { condition, then, otherwise }, Basic::Unknown.ty(), start))
    }
}
