//! Picks the branch of a conditional. The jumps are known in advance, so there is no stack of open conditionals.

use super::budget::Refusal;
use super::evaluate::evaluate;
use super::lex::{Kind, Test};
use super::piece::Piece;
use super::unit::Unit;
use crate::c::token::Punct;
use crate::name::name;

impl<'a> Unit<'a> {
    pub fn enter_conditional(&mut self, first: usize) {
        let lexed = self.frame.lexed;
        let taken = lexed.branches(first).find(|&branch| {
            self.holds(branch).unwrap_or_else(|refusal| {
                let reason = refusal.reason("this condition") + ", and was taken as false";
                self.problem(self.frame.directive_span(branch), reason);
                false
            })
        });
        self.report_switched_off(first, taken);
        match taken {
            Some(branch) => self.frame.at = lexed.body(branch).start,
            None => self.leave_conditional(first),
        }
    }

    /// Skips this branch and those after it.
    pub fn leave_conditional(&mut self, branch: usize) {
        let lexed = self.frame.lexed;
        self.frame.at = lexed.body(lexed.branches(branch).last().unwrap_or(branch)).end;
    }

    pub fn holds(&mut self, branch: usize) -> Result<bool, Refusal> {
        let lexed = self.frame.lexed;
        let directive = &lexed.directives[branch];
        let is_defined = || lexed.operands(directive).first().is_some_and(|raw| self.names_macro(raw.kind));
        match directive.branch().map(|branch| branch.test) {
            Some(Test::Defined) => Ok(is_defined()),
            Some(Test::Undefined) => Ok(!is_defined()),
            Some(Test::Expression) => {
                self.budget.begin_use();
                let condition = self.in_isolation(&self.frame.operands(branch), Self::read_condition)?;
                let value = evaluate(&condition, &self.scratch);
                self.recycle(condition);
                value
            }
            Some(Test::Always) | None => Ok(true),
        }
    }

    fn names_macro(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Word(name) if self.macros.is_defined(name))
    }

    /// Expands a condition, and answers each `defined` in it.
    fn read_condition(&mut self) -> Result<Vec<Piece<'a>>, Refusal> {
        let mut condition = self.spare.pop().unwrap_or_default();
        while let Some(mut piece) = self.next_expanded()? {
            if piece.kind == Kind::Word(name!("defined")) {
                let mut operand = self.next_unexpanded();
                if operand.is_some_and(|it| it.is(Punct::OpenParen)) {
                    operand = self.next_unexpanded();
                    self.next_unexpanded();
                }
                let answer = if operand.is_some_and(|it| self.names_macro(it.kind)) { "1" } else { "0" };
                piece = self.scratch.make(Kind::Number, answer, piece.span);
            }
            condition.push(piece);
        }
        Ok(condition)
    }
}
