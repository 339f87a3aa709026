//! The grammar of expressions.

use super::Parser;
use super::cursor::Parsed;
use super::types::Basic;
use super::words::{Keyword, Meaning, Usage};
use crate::c::ast::{ExprId, ExprKind, StatementId, StatementKind};
use crate::c::token::Punct::*;
use crate::c::token::{Operator, Punct, TokenKind};
use crate::models::c;
use crate::{Id, Name};

fn precedence(punct: Punct) -> Option<u8> {
    use Operator::*;
    Some(match punct {
        OrOr => 1,
        AndAnd => 2,
        Binary(Or) => 3,
        Binary(Xor) => 4,
        Binary(And) => 5,
        Binary(Equal | NotEqual) => 6,
        Binary(Less | LessOrEqual | Greater | GreaterOrEqual) => 7,
        Binary(ShiftLeft | ShiftRight) => 8,
        Binary(Add | Subtract) => 9,
        Binary(Multiply | Divide | Remainder) => 10,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        let mut left = self.assignment()?;
        while self.eat(Comma) {
            let right = self.assignment()?;
            let ty = self.types.value(self.code[right].ty);
            left = self.add_expr(ExprKind::Comma(left, right), ty, start);
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Parsed<ExprId> {
        self.nested(|parser| {
            let start = parser.at;
            let place = parser.conditional()?;
            let operator = match parser.punct_at(parser.at) {
                Some(Assign) => None,
                Some(Compound(operator)) => Some(operator),
                _ => return Ok(place),
            };
            parser.at += 1;
            let value = parser.assignment()?;
            let ty = parser.types.value(parser.code[place].ty);
            Ok(parser.add_expr(ExprKind::Assign { operator, place, value }, ty, start))
        })
    }

    /// A loop, so that a long run of alternatives does not count as nesting.
    fn conditional(&mut self) -> Parsed<ExprId> {
        let mut arms = Vec::new();
        let mut start = self.at;
        let mut last = self.binary(0)?;
        while self.eat(Question) {
            let then = if self.is(Colon) { None } else { Some(self.expression()?) };
            self.expect(Colon)?;
            arms.push((start, last, then));
            start = self.at;
            last = self.binary(0)?;
        }
        let arms = arms.into_iter();
        Ok(arms.rfold(last, |otherwise, (start, condition, then)| self.choice(condition, then, otherwise, start)))
    }

    /// Reads the operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed<ExprId> {
        let start = self.at;
        let mut left = self.unary()?;
        while let Some(punct) = self.punct_at(self.at)
            && let Some(level) = precedence(punct).filter(|&level| level > floor)
        {
            self.at += 1;
            let right = self.binary(level)?;
            left = match punct {
                Binary(operator) => self.arithmetic(operator, left, right, start),
                _ => self.logical(punct, left, right, start),
            };
        }
        Ok(left)
    }

    /// After a prefix operator or a cast.
    fn operand(&mut self) -> Parsed<ExprId> {
        self.nested(Self::unary)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        match self.punct_at(start) {
            Some(OpenParen) if self.is_cast() => self.cast(),
            Some(Binary(Operator::And)) => {
                self.at += 1;
                let first = ExprId::new(self.code.exprs.len());
                self.operand().map(|operand| self.address_of(operand, first, start))
            }
            Some(AndAnd) => {
                self.at += 1;
                self.expect_word()?;
                Ok(self.add_expr(ExprKind::Constant, Basic::VoidPointer.ty(), start))
            }
            Some(punct @ (Not | Tilde | Binary(Operator::Add | Operator::Subtract))) => {
                self.at += 1;
                self.operand().map(|operand| self.prefixed(punct, operand, start))
            }
            Some(Binary(Operator::Multiply)) => {
                self.at += 1;
                self.operand().map(|operand| self.dereference(operand, start))
            }
            Some(punct @ (Increment | Decrement)) => {
                self.at += 1;
                self.operand().map(|place| self.step(punct, place, true, start))
            }
            _ => match self.meaning_at(start) {
                Some(Meaning::Keyword(keyword)) => self.keyword_expression(keyword),
                meaning => {
                    let primary = self.primary(meaning)?;
                    self.postfix(primary, start)
                }
            },
        }
    }

    fn keyword_expression(&mut self, keyword: Keyword) -> Parsed<ExprId> {
        let start = self.at;
        if !matches!(keyword, Keyword::Extension | Keyword::ComplexPart | Keyword::Sizeof) {
            return self.expected("an expression");
        }
        self.at += 1;
        match keyword {
            Keyword::Sizeof => self.size(start),
            Keyword::Extension => self.operand(),
            _ => {
                self.operand().map(|operand| self.add_expr(ExprKind::Arithmetic(operand), Basic::Floating.ty(), start))
            }
        }
    }

    /// Nothing in the operand is evaluated, but for the lengths of a variable array type.
    fn size(&mut self, start: usize) -> Parsed<ExprId> {
        let is_of_type = self.is(OpenParen)
            && matches!(self.meaning_at(self.at + 1), Some(Meaning::Keyword(_) | Meaning::Type(_)))
            && self.is_type_name_at(self.at + 1);
        self.unevaluated(Self::size_operand)?;
        let (end, mut lengths) = (self.at, Vec::new());
        self.at = if is_of_type && self.function.is_some() { start } else { end };
        while self.at < end {
            self.at += 1;
            if self.is_at(self.at - 1, OpenBracket) && !self.is(CloseBracket) {
                let length = self.assignment()?;
                if self.code.is_constant(length) { self.code.take_back(length) } else { lengths.push(length) }
            }
        }
        self.at = end;
        let kind = if lengths.is_empty() { ExprKind::Constant } else { ExprKind::Unknown(lengths.into()) };
        Ok(self.add_expr(kind, Basic::Integer.ty(), start))
    }

    /// Whether parentheses hold a type or a value makes no difference here, so they are not read.
    fn size_operand(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        if !self.is(OpenParen) {
            return self.operand();
        }
        if self.is_at(start + 2, CloseParen)
            && let Some(name) = self.word_at(start + 1)
        {
            self.remember_usage(name, Usage::Type);
        }
        self.skip_group()?;
        if self.is(OpenBrace) {
            self.skip_group()?;
        }
        let inside = self.add_expr(ExprKind::Constant, Basic::Unknown.ty(), start);
        self.postfix(inside, start)
    }

    fn cast(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        let ty = self.parenthesized_type()?;
        if self.is(OpenBrace) {
            let initializer = self.initializer(ty)?;
            let literal = self.add_expr(ExprKind::CompoundLiteral(initializer), ty, start);
            return self.postfix(literal, start);
        }
        self.operand().map(|operand| self.conversion(operand, ty, start))
    }

    fn postfix(&mut self, mut expr: ExprId, start: usize) -> Parsed<ExprId> {
        loop {
            expr = match self.punct_at(self.at) {
                Some(OpenParen) => self.call(expr, start)?,
                Some(OpenBracket) if !self.is_at(self.at + 1, OpenBracket) => {
                    self.at += 1;
                    let index = self.expression()?;
                    self.expect(CloseBracket)?;
                    self.element(expr, index, start)
                }
                Some(punct @ (Dot | Arrow)) => {
                    let object = if punct == Arrow { self.dereference(expr, start) } else { expr };
                    self.at += 1;
                    self.expect_word().map(|name| self.member_of(object, name, start))?
                }
                Some(punct @ (Increment | Decrement)) => {
                    self.at += 1;
                    self.step(punct, expr, false, start)
                }
                _ => return Ok(expr),
            };
        }
    }

    /// A name and its arguments, and no more.
    pub(super) fn primary_call(&mut self) -> Parsed<ExprId> {
        let start = self.at;
        let callee = self.primary(self.meaning_at(start))?;
        self.call(callee, start)
    }

    fn call(&mut self, callee: ExprId, start: usize) -> Parsed<ExprId> {
        let callee = self.without_foreign_dereference(callee);
        let may_be_macro =
            matches!(self.code[callee].kind, ExprKind::Routine(_)) && self.undeclared_at(self.at - 1).is_some();
        let arguments = self.arguments(may_be_macro)?;
        let ty = self.call_type(callee, &arguments);
        Ok(self.add_expr(ExprKind::Call { callee, arguments }, ty, start))
    }

    fn primary(&mut self, meaning: Option<Meaning>) -> Parsed<ExprId> {
        let start = self.at;
        match (self.kind_at(start), meaning) {
            (TokenKind::Integer(value), _) => {
                self.at += 1;
                Ok(self.add_integer(Some(value), start))
            }
            (TokenKind::Floating, _) => {
                self.at += 1;
                Ok(self.add_expr(ExprKind::Constant, Basic::Floating.ty(), start))
            }
            (TokenKind::String, _) => Ok(self.strings()),
            (_, Some(Meaning::Undeclared(_))) if self.is_before_string() => Ok(self.strings()),
            (TokenKind::Word(name), Some(meaning)) => self.named(name, meaning),
            (TokenKind::Punct(OpenParen), _) => {
                self.at += 1;
                // `(name)(…)` calls a function, and not the macro of that name.
                if self.is_at(start + 2, CloseParen)
                    && self.is_at(start + 3, OpenParen)
                    && let Some(name) = self.undeclared_at(self.at)
                {
                    self.remember_usage(name, Usage::Called);
                }
                let inside = if self.is(OpenBrace) { self.statement_expression(start)? } else { self.expression()? };
                self.expect(CloseParen)?;
                Ok(inside)
            }
            _ => self.expected("an expression"),
        }
    }

    fn named(&mut self, name: Name, meaning: Meaning) -> Parsed<ExprId> {
        let start = self.at;
        self.at += 1;
        let (kind, ty) = match meaning {
            Meaning::Local(local) => (ExprKind::Local(local), self.code.locals[local.index()].ty),
            Meaning::Global(global) => (ExprKind::Global(global), self.symbols.globals[global].ty),
            Meaning::Routine(routine) => (ExprKind::Routine(routine), self.symbols.routines[routine].ty),
            Meaning::Constant(value) => return Ok(self.add_integer(value, start)),
            Meaning::Builtin(builtin) => return self.builtin(builtin, start),
            Meaning::Undeclared(usage)
                if usage == Usage::Called || self.is(OpenParen) || c::function(name).is_some() =>
            {
                let routine = self.implicit_routine(name, start);
                (ExprKind::Routine(routine), self.symbols.routines[routine].ty)
            }
            Meaning::Undeclared(_) => (ExprKind::Undeclared(name), Basic::Unknown.ty()),
            Meaning::Type(_) | Meaning::Keyword(_) | Meaning::SoftKeyword(_) => {
                self.at = start;
                return self.expected("an expression");
            }
        };
        Ok(self.add_expr(kind, ty, start))
    }

    fn statement_expression(&mut self, start: usize) -> Parsed<ExprId> {
        if self.function.is_none() {
            return self.expected("an expression");
        }
        let block = self.block()?;
        let kind_of = |statement: StatementId| &self.code.statements[statement.index()].kind;
        let ty = match kind_of(block) {
            StatementKind::Block(items)
                if let Some(&StatementKind::Expr(last)) = items.last().map(|&last| kind_of(last)) =>
            {
                self.types.value(self.code[last].ty)
            }
            _ => Basic::Void.ty(),
        };
        Ok(self.add_expr(ExprKind::Block(block), ty, start))
    }
}
