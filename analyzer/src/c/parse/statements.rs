//! Statements.

use super::Parser;
use super::cursor::Parsed;
use super::types::Basic;
use super::words::{Keyword, is_macro_like};
use crate::Name;
use crate::c::ast::{ExprId, ExprKind, StatementId, StatementKind};
use crate::c::token::Punct::*;
use crate::c::token::{Operator, Punct, TokenKind};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<StatementId> {
        let start = self.at;
        self.expect(OpenBrace)?;
        let items = self.statements_before(|parser| parser.is(CloseBrace))?;
        self.at += 1;
        Ok(self.add_statement(StatementKind::Block(items), start))
    }

    /// They have a scope of their own.
    pub(super) fn statements_before(&mut self, is_at_end: impl Fn(&Self) -> bool) -> Parsed<Box<[StatementId]>> {
        self.scoped(|parser| {
            let (mut items, outer_lengths) = (Vec::new(), parser.code.lengths.len());
            while !is_at_end(parser) {
                let start = parser.at;
                let item = match parser.label()? {
                    Some(label) => label,
                    None => parser.nested(Self::unlabelled)?,
                };
                for length in parser.code.lengths.split_off(outer_lengths) {
                    items.push(parser.add_statement(StatementKind::Expr(length), start));
                }
                items.push(item);
            }
            Ok(items.into())
        })
    }

    fn end_statement(&mut self) -> Parsed<()> {
        if self.is_in_argument && (self.is(CloseParen) || self.is(Comma)) { Ok(()) } else { self.expect(Semicolon) }
    }

    /// The body of an `if`, a loop or a `switch`. If it has labels, they share a block with it.
    fn substatement(&mut self) -> Parsed<StatementId> {
        let start = self.at;
        let mut items = Vec::new();
        while let Some(label) = self.label()? {
            items.push(label);
        }
        let statement = self.nested(Self::unlabelled)?;
        if items.is_empty() {
            return Ok(statement);
        }
        items.push(statement);
        Ok(self.add_statement(StatementKind::Block(items.into()), start))
    }

    fn label(&mut self) -> Parsed<Option<StatementId>> {
        let start = self.at;
        let Some(word) = self.word_at(start) else { return Ok(None) };
        let kind = match self.keyword_at(start) {
            Some(Keyword::Case) => {
                self.at += 1;
                let value = self.constant_expression()?;
                StatementKind::Case(if self.eat(Ellipsis) { self.constant_expression().map(|_| None)? } else { value })
            }
            Some(Keyword::Default) => {
                self.at += 1;
                StatementKind::Default
            }
            None if self.is_at(start + 1, Colon) => {
                self.at += 1;
                StatementKind::Label(self.label_name(word))
            }
            _ => return Ok(None),
        };
        self.expect(Colon)?;
        Ok(Some(self.add_statement(kind, start)))
    }

    fn label_name(&self, written: Name) -> Name {
        self.scopes.labels.get(written).unwrap_or(written)
    }

    fn unlabelled(&mut self) -> Parsed<StatementId> {
        let start = self.at;
        if self.is(OpenBrace) {
            return self.block();
        }
        while self.eat_keyword(Keyword::Extension) {}
        // Attributes belong to a declaration if one follows. Those of a statement say nothing about sharing.
        let attributes = self.at;
        self.skip_attributes();
        if self.keyword_at(self.at) == Some(Keyword::Static) && self.skip_macro_declaration() {
            self.eat(Semicolon);
            return Ok(self.add_statement(StatementKind::Empty, start));
        }
        if self.is_declaration_at(self.at) {
            self.at = attributes;
            let locals = self.declaration()?;
            let kind = if locals.is_empty() { StatementKind::Empty } else { StatementKind::Declare(locals.into()) };
            return Ok(self.add_statement(kind, start));
        }
        if self.at > attributes && !self.is(Semicolon) {
            return self.substatement();
        }
        let kind = match self.keyword_at(self.at) {
            Some(Keyword::If) => return self.if_chain(),
            Some(Keyword::Sizeof | Keyword::ComplexPart) | None => self.expression_statement()?,
            Some(keyword) => self.keyword_statement(keyword)?,
        };
        Ok(self.add_statement(kind, start))
    }

    fn keyword_statement(&mut self, keyword: Keyword) -> Parsed<StatementKind> {
        self.at += 1;
        let kind = match keyword {
            Keyword::While => {
                let condition = Some(self.condition()?);
                return Ok(StatementKind::Loop { start: None, condition, step: None, body: self.substatement()? });
            }
            Keyword::For => return self.scoped(Self::for_loop),
            Keyword::Switch => {
                return Ok(StatementKind::Switch { value: self.condition()?, body: self.substatement()? });
            }
            Keyword::Do => {
                let body = self.substatement()?;
                if !self.eat_keyword(Keyword::While) {
                    return self.expected("`while`");
                }
                StatementKind::DoWhile { body, condition: self.condition()? }
            }
            Keyword::Goto if self.eat(Binary(Operator::Multiply)) => StatementKind::ComputedGoto(self.expression()?),
            Keyword::Goto => self.expect_word().map(|label| StatementKind::Goto(self.label_name(label)))?,
            Keyword::Break => StatementKind::Break,
            Keyword::Continue => StatementKind::Continue,
            Keyword::Return if self.is(CloseParen) => StatementKind::Return(None),
            Keyword::Return => StatementKind::Return(self.expression_before(Semicolon)?),
            Keyword::Asm => self.asm()?,
            Keyword::LocalLabel => self.local_labels()?,
            _ => {
                self.at -= 1;
                return self.expected("a statement");
            }
        };
        self.end_statement()?;
        Ok(kind)
    }

    fn condition(&mut self) -> Parsed<ExprId> {
        // An undeclared macro may bring its own parentheses: `if LIKELY(x)`.
        if self.undeclared_at(self.at).is_some() && self.is_at(self.at + 1, OpenParen) {
            return self.primary_call();
        }
        self.expect(OpenParen)?;
        let condition = self.expression()?;
        self.expect(CloseParen)?;
        Ok(condition)
    }

    fn expression_before(&mut self, end: Punct) -> Parsed<Option<ExprId>> {
        if self.is(end) { Ok(None) } else { self.expression().map(Some) }
    }

    /// A loop, so that a long run of `else if` does not count as nesting.
    fn if_chain(&mut self) -> Parsed<StatementId> {
        let mut arms = Vec::new();
        let mut otherwise = None;
        let mut start = self.at;
        self.at += 1;
        let mut last = (start, self.condition()?, self.substatement()?);
        while self.eat_keyword(Keyword::Else) {
            start = self.at;
            if !self.eat_keyword(Keyword::If) {
                otherwise = Some(self.substatement()?);
                break;
            }
            arms.push(std::mem::replace(&mut last, (start, self.condition()?, self.substatement()?)));
        }
        let mut add = |otherwise, (start, condition, then)| {
            self.add_statement(StatementKind::If { condition, then, otherwise }, start)
        };
        let innermost = add(otherwise, last);
        Ok(arms.into_iter().rfold(innermost, |inner, arm| add(Some(inner), arm)))
    }

    fn for_loop(&mut self) -> Parsed<StatementKind> {
        self.expect(OpenParen)?;
        let start = if self.eat(Semicolon) { None } else { Some(self.nested(Self::unlabelled)?) };
        let condition = self.expression_before(Semicolon)?;
        self.expect(Semicolon)?;
        let step = self.expression_before(CloseParen)?;
        self.expect(CloseParen)?;
        Ok(StatementKind::Loop { start, condition, step, body: self.substatement()? })
    }

    fn expression_statement(&mut self) -> Parsed<StatementKind> {
        if self.eat(Semicolon) {
            return Ok(StatementKind::Empty);
        }
        if let Some(kind) = self.macro_statement()? {
            return Ok(kind);
        }
        let expr = self.expression()?;
        self.end_statement()?;
        Ok(StatementKind::Expr(expr))
    }

    /// An undeclared macro with no semicolon after it: the head of a loop, or a whole statement.
    fn macro_statement(&mut self) -> Parsed<Option<StatementKind>> {
        let start = self.at;
        let end = self.after_macro(start);
        let is_unfinished = self.word_at(end).is_some() || matches!(self.punct_at(end), Some(OpenBrace | CloseBrace));
        let Some(name) = is_unfinished.then(|| self.undeclared_at(start)).flatten() else { return Ok(None) };
        let has_arguments = end > start + 1;
        if has_arguments && (self.is_at(end, OpenBrace) || name.as_str().to_ascii_lowercase().contains("each")) {
            self.at += 1;
            let arguments = self.arguments(true)?;
            let condition = Some(self.add_expr(ExprKind::Unknown(arguments), Basic::Unknown.ty(), start));
            return Ok(Some(StatementKind::Loop { start: None, condition, step: None, body: self.substatement()? }));
        }
        if !is_macro_like(name) {
            return Ok(None);
        }
        if has_arguments {
            return Ok(Some(StatementKind::Expr(self.primary_call()?)));
        }
        self.at += 1;
        Ok(Some(StatementKind::Empty))
    }

    fn local_labels(&mut self) -> Parsed<StatementKind> {
        loop {
            let label = self.expect_word()?;
            self.scopes.labels.bind(label, Name::new(&format!("{label}#{}", self.code.statements.len())));
            if !self.eat(Comma) {
                return Ok(StatementKind::Empty);
            }
        }
    }

    fn asm(&mut self) -> Parsed<StatementKind> {
        while self.word_at(self.at).is_some() {
            self.at += 1;
        }
        let open = self.at;
        self.skip_parens()?;
        let close = self.at - 1;
        self.at = open + 1;
        let (mut outputs, mut inputs, mut section) = (Vec::new(), Vec::new(), 0);
        while self.at < close {
            let follows_constraint =
                self.kind_at(self.at - 1) == TokenKind::String || self.word_at(self.at - 1).is_some();
            match section {
                _ if self.eat(Colon) => section += 1,
                1 if follows_constraint && self.is(OpenParen) => outputs.push(self.condition()?),
                2 if follows_constraint && self.is(OpenParen) => inputs.push(self.condition()?),
                _ => self.at = self.after(self.at),
            }
        }
        self.expect(CloseParen)?;
        Ok(StatementKind::Asm { outputs: outputs.into(), inputs: inputs.into() })
    }
}
