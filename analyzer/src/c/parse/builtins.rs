//! Expressions that look like calls or names, but that the compiler works out itself.

use super::Parser;
use super::cursor::Parsed;
use super::types::Basic;
use super::words::{Builtin, Keyword};
use crate::c::ast::{CastSort, ExprId, ExprKind, Type, TypeKind};
use crate::c::token::Punct::*;

impl Parser<'_> {
    /// After its name, which is at `start`.
    pub(super) fn builtin(&mut self, builtin: Builtin, start: usize) -> Parsed<ExprId> {
        let read: fn(&mut Self, usize) -> Parsed<ExprId> = match builtin {
            Builtin::FunctionName => return Ok(self.add_expr(ExprKind::Constant, Basic::String.ty(), start)),
            Builtin::Null => {
                let zero = self.add_integer(Some(0), start);
                return Ok(self.conversion(zero, Basic::VoidPointer.ty(), start));
            }
            Builtin::Generic => |parser, _| parser.generic(),
            Builtin::Expect => |parser, _| parser.expectation(),
            Builtin::SharingCast => |parser, start| parser.sharing_cast(start, CastSort::Single),
            Builtin::GroupCast => |parser, start| parser.sharing_cast(start, CastSort::Group),
            Builtin::Move => |parser, start| parser.sharing_cast(start, CastSort::Move),
            Builtin::ResultCast => |parser, start| parser.sharing_cast(start, CastSort::Result),
            Builtin::VaArg => Self::next_argument,
            Builtin::OffsetOf => Self::offset_of,
            Builtin::ChooseExpr => Self::choose,
            Builtin::TypesCompatible => Self::types_compatible,
            Builtin::IsConstant => Self::constancy,
        };
        self.expect(OpenParen)?;
        read(self, start)
    }

    fn skip_item(&mut self) {
        self.at = self.item_end(self.at);
    }

    fn expectation(&mut self) -> Parsed<ExprId> {
        let value = self.assignment()?;
        while self.eat(Comma) {
            self.skip_item();
        }
        self.expect(CloseParen)?;
        Ok(value)
    }

    fn next_argument(&mut self, start: usize) -> Parsed<ExprId> {
        let list = self.assignment()?;
        self.expect(Comma)?;
        let ty = self.type_name()?;
        self.expect(CloseParen)?;
        Ok(self.add_expr(ExprKind::Unknown([list].into()), ty, start))
    }

    fn sharing_cast(&mut self, start: usize, sort: CastSort) -> Parsed<ExprId> {
        let written = if sort == CastSort::Move { None } else { Some((self.type_name()?, self.expect(Comma)?).0) };
        let source = self.assignment()?;
        self.expect(CloseParen)?;
        let ty = written.unwrap_or_else(|| match self.types.target(self.code[source].ty) {
            Some(target) => self.types.pointer(Type { mode: None, group: None, ..target }),
            None => self.code[source].ty,
        });
        self.has_modes = true;
        Ok(self.add_expr(ExprKind::SharingCast { source, sort }, ty, start))
    }

    fn offset_of(&mut self, start: usize) -> Parsed<ExprId> {
        let mut ty = self.type_name()?;
        self.expect(Comma)?;
        let mut members = Vec::new();
        while members.is_empty() || self.eat(Dot) {
            let name = self.expect_word()?;
            let (member, member_type) = self.find_member(ty, name);
            members.push(member);
            ty = member_type;
            while self.is(OpenBracket) {
                self.skip_group()?;
                ty = self.types.target(ty).unwrap_or(Basic::Unknown.ty());
            }
        }
        self.expect(CloseParen)?;
        Ok(self.add_offset(members, Basic::Integer.ty(), start))
    }

    fn choose(&mut self, start: usize) -> Parsed<ExprId> {
        let value = self.constant_expression()?;
        self.expect(Comma)?;
        let Some(value) = value else {
            let condition = self.add_integer(None, start);
            let then = self.assignment()?;
            self.expect(Comma)?;
            let otherwise = self.assignment()?;
            self.expect(CloseParen)?;
            return Ok(self.choice(condition, Some(then), otherwise, start));
        };
        if value == 0 {
            self.skip_item();
            self.expect(Comma)?;
        }
        self.expectation()
    }

    fn types_compatible(&mut self, start: usize) -> Parsed<ExprId> {
        let first = self.type_name()?;
        self.expect(Comma)?;
        let second = self.type_name()?;
        self.expect(CloseParen)?;
        Ok(self.add_integer(self.are_compatible(first, second).map(i64::from), start))
    }

    /// None if that depends on what types here do not say, such as the size of an integer.
    fn are_compatible(&self, mut a: Type, mut b: Type) -> Option<bool> {
        use TypeKind::*;
        loop {
            return match (self.types.kind(a), self.types.kind(b)) {
                (Pointer(x), Pointer(y)) | (Array(x), Array(y)) if x.qualifiers == y.qualifiers => {
                    (a, b) = (*x, *y);
                    continue;
                }
                (Foreign(x), Foreign(y)) if x == y => Some(true),
                (Unknown | Foreign(_), _) | (_, Unknown | Foreign(_)) => None,
                (Integer, Integer) | (Floating, Floating) | (Function { .. }, Function { .. }) => None,
                _ => Some(a.id == b.id),
            };
        }
    }

    fn constancy(&mut self, start: usize) -> Parsed<ExprId> {
        let is_constant =
            self.unevaluated(|parser| parser.assignment().map(|operand| parser.code.is_constant(operand)))?;
        self.expect(CloseParen)?;
        Ok(self.add_integer(Some(is_constant.into()), start))
    }

    fn generic(&mut self) -> Parsed<ExprId> {
        let subject = if self.is_type_name_at(self.at) {
            self.type_name()?
        } else {
            self.unevaluated(|parser| parser.assignment().map(|subject| parser.types.value(parser.code[subject].ty)))?
        };
        // Where each operand starts, by how well its type fits. The first of the best is taken.
        let mut best: Option<(u8, usize)> = None;
        while self.eat(Comma) {
            let fit = if self.eat_keyword(Keyword::Default) {
                1
            } else {
                let ty = self.type_name()?;
                match self.are_compatible(subject, ty) {
                    Some(true) => 3,
                    None if ty.id == subject.id => 2,
                    _ => 0,
                }
            };
            self.expect(Colon)?;
            if best.is_none_or(|(best, _)| fit > best) {
                best = Some((fit, self.at));
            }
            self.skip_item();
        }
        let Some((_, operand)) = best else { return self.expected("`,`") };
        self.expect(CloseParen)?;
        let end = std::mem::replace(&mut self.at, operand);
        let chosen = self.assignment()?;
        self.at = end;
        Ok(chosen)
    }
}
