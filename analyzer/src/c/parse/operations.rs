//! The node and the type that each operator gives. Constants are folded as they are met, so tables cost no nodes.

use super::Parser;
use super::types::{Basic, plain};
use crate::Name;
use crate::c::ast::{ExprId, ExprKind, MemberRef, Qualifiers, Type, TypeKind};
use crate::c::token::{Operator, Punct};

const ATOMIC_PREFIXES: &[&str] = &["atomic_", "__atomic_", "__sync_", "__c11_atomic_"];

/// Signedness is not tracked, so a result that depends on it is not known.
fn fold(operator: Operator, a: i64, b: i64) -> Option<i64> {
    use Operator::*;
    let is_same_if_unsigned = matches!(operator, Add | Subtract | Multiply | ShiftLeft | And | Or | Xor)
        || matches!(operator, Equal | NotEqual) && a.max(b) <= i8::MAX.into()
        || a >= 0 && b >= 0;
    operator.apply(a, b).filter(|_| is_same_if_unsigned)
}

impl Parser<'_> {
    /// One constant in place of `first` and the constants after it.
    fn folded(&mut self, first: ExprId, value: Option<i64>, ty: Type, start: usize) -> ExprId {
        self.code.take_back(first);
        self.add_expr(value.map_or(ExprKind::Constant, ExprKind::Integer), ty, start)
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, left: ExprId, right: ExprId, start: usize) -> ExprId {
        let ty = self.arithmetic_type(operator, self.code[left].ty, self.code[right].ty);
        if self.code.is_constant(left) && self.code.is_constant(right) {
            let value = self.code.integer(left).zip(self.code.integer(right)).and_then(|(a, b)| fold(operator, a, b));
            return self.folded(left, value, ty, start);
        }
        self.add_expr(ExprKind::Binary(operator, left, right), ty, start)
    }

    fn arithmetic_type(&mut self, operator: Operator, left: Type, right: Type) -> Type {
        use Operator::*;
        let is_pointer = |ty| self.types.target(ty).is_some();
        let either = |basic: Basic| left.id == basic.ty().id || right.id == basic.ty().id;
        match operator {
            Subtract if is_pointer(right) => Basic::Integer.ty(),
            Add | Subtract if is_pointer(left) => self.types.value(left),
            Add if is_pointer(right) => self.types.value(right),
            Add | Subtract | Multiply | Divide if either(Basic::Floating) => Basic::Floating.ty(),
            // A foreign or unknown operand may be a pointer.
            Add | Subtract if left.id != Basic::Integer.ty().id => plain(left.id),
            Add => plain(right.id),
            _ => Basic::Integer.ty(),
        }
    }

    pub(super) fn logical(&mut self, punct: Punct, left: ExprId, right: ExprId, start: usize) -> ExprId {
        let is_or = punct == Punct::OrOr;
        if self.code.is_constant(left) && self.code.is_constant(right) {
            let truths = [left, right].map(|operand| self.code.integer(operand).map(|value| value != 0));
            let truth = if truths.contains(&Some(is_or)) { Some(is_or) } else { truths[0].and(truths[1]) };
            return self.folded(left, truth.map(i64::from), Basic::Integer.ty(), start);
        }
        let kind = if is_or { ExprKind::OrOr(left, right) } else { ExprKind::AndAnd(left, right) };
        self.add_expr(kind, Basic::Integer.ty(), start)
    }

    pub(super) fn choice(
        &mut self,
        condition: ExprId,
        then: Option<ExprId>,
        otherwise: ExprId,
        start: usize,
    ) -> ExprId {
        let first = then.unwrap_or(condition);
        let [a, b] = [first, otherwise].map(|arm| self.types.value(self.code[arm].ty));
        // The arm that says more gives the type, as the other may be a null pointer or undeclared.
        let rank = |ty: Type| match self.types.kind(ty) {
            TypeKind::Integer => 0,
            TypeKind::Unknown => 1,
            _ if ty == Basic::VoidPointer.ty() => 2,
            _ => 3,
        };
        let ty = if rank(b) > rank(a) { b } else { a };
        if [condition, first, otherwise].iter().all(|&operand| self.code.is_constant(operand)) {
            let chosen = self.code.integer(condition).map(|value| if value != 0 { first } else { otherwise });
            return self.folded(condition, chosen.and_then(|arm| self.code.integer(arm)), ty, start);
        }
        self.add_expr(ExprKind::Conditional { condition, then, otherwise }, ty, start)
    }

    /// `!`, `~`, `-` or `+`.
    pub(super) fn prefixed(&mut self, punct: Punct, operand: ExprId, start: usize) -> ExprId {
        let ty = if punct == Punct::Not { Basic::Integer.ty() } else { plain(self.code[operand].ty.id) };
        if self.code.is_constant(operand) {
            let value = self.code.integer(operand).map(|value| match punct {
                Punct::Not => (value == 0).into(),
                Punct::Tilde => !value,
                Punct::Binary(Operator::Subtract) => value.wrapping_neg(),
                _ => value,
            });
            return self.folded(operand, value, ty, start);
        }
        self.add_expr(
            if punct == Punct::Not { ExprKind::Not(operand) } else { ExprKind::Arithmetic(operand) },
            ty,
            start,
        )
    }

    pub(super) fn conversion(&mut self, operand: ExprId, ty: Type, start: usize) -> ExprId {
        match self.types.kind(ty) {
            TypeKind::Integer if self.code.is_constant(operand) => {
                self.folded(operand, self.code.integer(operand), ty, start)
            }
            TypeKind::Floating if self.code.is_constant(operand) => self.folded(operand, None, ty, start),
            _ => self.add_expr(ExprKind::Cast(operand), ty, start),
        }
    }

    pub(super) fn step(&mut self, punct: Punct, place: ExprId, is_prefix: bool, start: usize) -> ExprId {
        let by = if punct == Punct::Increment { 1 } else { -1 };
        self.add_expr(ExprKind::Step { place, is_prefix, by }, plain(self.code[place].ty.id), start)
    }

    pub(super) fn dereference(&mut self, pointer: ExprId, start: usize) -> ExprId {
        let ty = self.code[pointer].ty;
        if self.types.returned(ty).is_some() {
            return pointer;
        }
        self.add_expr(ExprKind::Deref(pointer), self.types.target(ty).unwrap_or(Basic::Unknown.ty()), start)
    }

    /// In `(*f)(x)`, an `f` of a type that is not known must be a pointer to a function.
    pub(super) fn without_foreign_dereference(&mut self, callee: ExprId) -> ExprId {
        match self.code[callee].kind {
            ExprKind::Deref(pointer) if self.types.target(self.code[pointer].ty).is_none() => {
                self.code.take_back(callee);
                pointer
            }
            _ => callee,
        }
    }

    /// `first` is the oldest node of the operand.
    pub(super) fn address_of(&mut self, operand: ExprId, first: ExprId, start: usize) -> ExprId {
        if matches!(self.code[operand].kind, ExprKind::Routine(_)) {
            return operand;
        }
        let ty = self.types.pointer(self.code[operand].ty);
        match self.members_from_null(operand, first) {
            Some(members) => {
                self.code.take_back(first);
                self.add_offset(members, ty, start)
            }
            None => self.add_expr(ExprKind::AddressOf(operand), ty, start),
        }
    }

    /// The members of `((T *)0)->a.b`, from the outermost in.
    fn members_from_null(&self, mut place: ExprId, first: ExprId) -> Option<Vec<Option<MemberRef>>> {
        self.code.integer(first).filter(|&value| value == 0)?;
        let mut members = Vec::new();
        loop {
            place = match self.code[place].kind {
                ExprKind::Member { object, member, .. } => {
                    members.push(member);
                    object
                }
                ExprKind::Index { array, index } if self.code.is_constant(index) => array,
                ExprKind::Deref(pointer) if !members.is_empty() => {
                    members.reverse();
                    return self.is_cast_constant(pointer).then_some(members);
                }
                _ => return None,
            };
        }
    }

    /// A constant under any number of casts, as a null pointer is.
    pub(super) fn is_cast_constant(&self, mut expr: ExprId) -> bool {
        while let ExprKind::Cast(operand) = self.code[expr].kind {
            expr = operand;
        }
        self.code.is_constant(expr)
    }

    pub(super) fn add_offset(&mut self, members: Vec<Option<MemberRef>>, ty: Type, start: usize) -> ExprId {
        let known: Box<[MemberRef]> = members.into_iter().map_while(|member| member).collect();
        self.add_expr(if known.is_empty() { ExprKind::Constant } else { ExprKind::OffsetOf(known) }, ty, start)
    }

    pub(super) fn element(&mut self, left: ExprId, right: ExprId, start: usize) -> ExprId {
        let target = |expr| self.types.target(self.code[expr].ty);
        let (array, index) =
            if target(left).is_none() && target(right).is_some() { (right, left) } else { (left, right) };
        self.add_expr(ExprKind::Index { array, index }, target(array).unwrap_or(Basic::Unknown.ty()), start)
    }

    pub(super) fn find_member(&mut self, object: Type, name: Name) -> (Option<MemberRef>, Type) {
        let member = self.types.record(object).and_then(|record| self.records.member(record, name));
        (member, member.map_or(Basic::Unknown.ty(), |member| self.records.member_type(member)))
    }

    pub(super) fn member_of(&mut self, object: ExprId, name: Name, start: usize) -> ExprId {
        let whole = self.code[object].ty;
        let (member, mut ty) = self.find_member(whole, name);
        ty.qualifiers |= whole.qualifiers & (Qualifiers::CONST | Qualifiers::VOLATILE | Qualifiers::ATOMIC);
        self.add_expr(ExprKind::Member { object, name, member }, ty, start)
    }

    pub(super) fn call_type(&self, callee: ExprId, arguments: &[ExprId]) -> Type {
        let returned = self.types.returned(self.code[callee].ty).filter(|&ty| ty != Basic::Unknown.ty());
        returned.or_else(|| self.atomic_pointer(callee, *arguments.first()?)).unwrap_or(Basic::Unknown.ty())
    }

    /// The pointer that an atomic operation on a pointer gives.
    fn atomic_pointer(&self, callee: ExprId, place: ExprId) -> Option<Type> {
        let ExprKind::Routine(routine) = self.code[callee].kind else { return None };
        let pointer = self.types.target(self.code[place].ty)?;
        let is_atomic = |name: Name| ATOMIC_PREFIXES.iter().any(|prefix| name.as_str().starts_with(prefix));
        (matches!(self.types.kind(pointer), TypeKind::Pointer(_))
            && is_atomic(self.symbols.routines[routine].name.name))
        .then_some(plain(pointer.id))
    }
}
