//! The body or initializer that is being built.

use std::ops::Index;

use super::Parser;
use super::cursor::Parsed;
use super::types::Basic;
use crate::c::ast::{Code, Expr, ExprId, ExprKind, Local, LocalId, Statement, StatementId, StatementKind, Type};
use crate::{Id, drained};

/// Operands come before what uses them, so the newest expression can be taken back whole.
#[derive(Default)]
pub(super) struct OpenCode {
    pub exprs: Vec<Expr>,
    pub statements: Vec<Statement>,
    pub locals: Vec<Local>,
    /// The lengths of variable arrays, which are yet to be given statements before their declaration.
    pub lengths: Vec<ExprId>,
}

impl OpenCode {
    pub fn add_local(&mut self, local: Local) -> LocalId {
        self.locals.push(local);
        LocalId::new(self.locals.len() - 1)
    }

    /// The result is no bigger than it need be, and the buffers are kept for the next function.
    pub fn finish(&mut self) -> Code {
        self.lengths.clear();
        Code {
            exprs: drained(&mut self.exprs).into(),
            statements: drained(&mut self.statements).into(),
            locals: drained(&mut self.locals).into(),
        }
    }

    pub fn integer(&self, expr: ExprId) -> Option<i64> {
        if let ExprKind::Integer(value) = self[expr].kind { Some(value) } else { None }
    }

    pub fn is_constant(&self, expr: ExprId) -> bool {
        matches!(self[expr].kind, ExprKind::Integer(_) | ExprKind::Constant)
    }

    /// Drops an expression and all that are newer.
    pub fn take_back(&mut self, first: ExprId) {
        self.exprs.truncate(first.index());
    }
}

impl Index<ExprId> for OpenCode {
    type Output = Expr;

    fn index(&self, expr: ExprId) -> &Expr {
        &self.exprs[expr.index()]
    }
}

impl Parser<'_> {
    /// It runs from the token at `start` to the last one read.
    pub(super) fn add_expr(&mut self, kind: ExprKind, ty: Type, start: usize) -> ExprId {
        let span = self.span_from(start);
        self.code.exprs.push(Expr { kind, ty, span });
        ExprId::new(self.code.exprs.len() - 1)
    }

    pub(super) fn add_integer(&mut self, value: Option<i64>, start: usize) -> ExprId {
        self.add_expr(value.map_or(ExprKind::Constant, ExprKind::Integer), Basic::Integer.ty(), start)
    }

    pub(super) fn add_statement(&mut self, kind: StatementKind, start: usize) -> StatementId {
        let (first, last) = (self.token_at(start), self.token_at(self.at.saturating_sub(1)));
        let is_editable = !first.is_expanded && !last.is_expanded && first.span.file == last.span.file;
        let span = self.span_from(start);
        self.code.statements.push(Statement { kind, span, is_editable });
        StatementId::new(self.code.statements.len() - 1)
    }

    /// Reads code that never runs, and leaves none of it behind.
    pub(super) fn unevaluated<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let OpenCode { exprs, statements, locals, .. } = &self.code;
        let (exprs, statements, locals) = (exprs.len(), statements.len(), locals.len());
        let result = read(self);
        self.code.exprs.truncate(exprs);
        self.code.statements.truncate(statements);
        self.code.locals.truncate(locals);
        result
    }

    /// None if its value is not known.
    pub(super) fn constant_expression(&mut self) -> Parsed<Option<i64>> {
        self.unevaluated(|parser| parser.assignment().map(|expr| parser.code.integer(expr)))
    }
}
