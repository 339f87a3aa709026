//! Values, assignments and conditions.

use super::Lowering;
use super::places::Place;
use crate::c::ast::{ExprId, ExprKind, Type, TypeKind};
use crate::c::link::Kind;
use crate::c::token::Operator;
use crate::ir::{Exit, Value};
use crate::models::Effect;
use crate::{BlockId, Name, Shape, ValueId};

impl Lowering<'_> {
    /// An array or a struct gives its address.
    pub(super) fn rvalue(&mut self, id: ExprId) -> ValueId {
        use ExprKind::*;
        let expr = self.expr(id);
        match expr.kind {
            Local(_) | Global(_) | Deref(_) | Index { .. } | Member { .. } | CompoundLiteral(_) => {
                let place = self.place(id);
                self.load(place, expr.ty, expr.span)
            }
            _ => self.deeper(|this| this.operation(id)),
        }
    }

    /// The value of an expression that is no lvalue.
    pub(super) fn operation(&mut self, id: ExprId) -> ValueId {
        let expr = self.expr(id);
        let value = match expr.kind {
            ExprKind::Integer(number) => i32::try_from(number).map_or(Value::Constant, Value::Integer),
            ExprKind::Constant | ExprKind::OffsetOf(_) => Value::Constant,
            ExprKind::Routine(routine) => self.links.routines[routine].map_or(Value::Constant, Value::Function),
            ExprKind::AddressOf(place) => {
                let place = self.place(place);
                return self.address(place, false, expr.span);
            }
            ExprKind::Not(operand) => Value::Not(self.rvalue(operand)),
            // It is zero when its operand is, so `-trylock(m)` tells the same.
            ExprKind::Arithmetic(operand) => {
                let operand = self.rvalue(operand);
                if self.status_of(operand).is_some() { return operand } else { Value::Computed(operand, operand) }
            }
            ExprKind::Binary(operator, left, right) => return self.binary(operator, left, right, expr.ty),
            ExprKind::AndAnd(..) | ExprKind::OrOr(..) => {
                let after = self.builder.block();
                self.branch(id, after, after, after);
                Value::Unknown
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                return self.conditional(condition, then, otherwise);
            }
            ExprKind::Assign { operator: None, place, value } => {
                let (values, target) = (self.whole_value(value), self.place(place));
                self.write_whole(target, self.expr(place).ty, &values, self.expr(place).span);
                return values.first().copied().unwrap_or_else(|| self.unknown());
            }
            ExprKind::Assign { operator: Some(operator), place, value } => {
                let operand = self.rvalue(value);
                return self.update(place, operator, operand).1;
            }
            ExprKind::Step { place, is_prefix, by } => {
                let operand = self.integer(by.into());
                let (old, new) = self.update(place, Operator::Add, operand);
                return if is_prefix { new } else { old };
            }
            ExprKind::Call { callee, ref arguments } => return self.call(id, callee, arguments),
            ExprKind::Cast(operand) => return self.cast(operand, expr.ty),
            ExprKind::SharingCast { source, sort: crate::c::ast::CastSort::Result } => return self.rvalue(source),
            ExprKind::SharingCast { source, .. } => {
                let (place, operand) = (self.place(source), self.expr(source));
                let (value, null) =
                    (self.load(place, operand.ty, operand.span), self.value(Value::Null, Shape::Unknown));
                self.store(place, null, operand.ty, operand.span);
                return value;
            }
            ExprKind::Comma(first, second) => {
                self.rvalue(first);
                return self.rvalue(second);
            }
            ExprKind::Block(block) => return self.statement(block, false).unwrap_or_else(|| self.unknown()),
            ExprKind::Unknown(ref operands) => {
                operands.iter().for_each(|&operand| _ = self.rvalue(operand));
                Value::Unknown
            }
            _ => Value::Unknown,
        };
        self.typed(value, expr.ty)
    }

    fn cast(&mut self, operand: ExprId, ty: Type) -> ValueId {
        let (value, shape) = (self.rvalue(operand), self.links.shape(self.unit, ty));
        match self.builder.body.values[value] {
            (Value::Integer(0), _) if self.is_pointer(ty) => return self.value(Value::Null, Shape::Unknown),
            (_, Shape::Unknown) if !shape.is_primitive() => self.builder.body.values[value].1 = shape,
            _ => {}
        }
        value
    }

    fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.unit.types[ty.id], TypeKind::Pointer(_) | TypeKind::Array(_))
    }

    /// Gives the old value and the new.
    fn update(&mut self, id: ExprId, operator: Operator, operand: ValueId) -> (ValueId, ValueId) {
        let (expr, place) = (self.expr(id), self.place(id));
        let old = self.load(place, expr.ty, expr.span);
        let new = self.compute(operator, old, operand, expr.ty);
        // An update is known by its use of the old value, which a pointer's step would hide.
        let stored = match (place, self.value_of(new)) {
            (Place::Cell(_), Value::Indexed { .. } | Value::Remainder(..)) => {
                self.typed(Value::Offset(old, operand), expr.ty)
            }
            _ => new,
        };
        self.store(place, stored, expr.ty, expr.span);
        (old, new)
    }

    fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId, ty: Type) -> ValueId {
        if let (Operator::Subtract, ExprKind::OffsetOf(members)) = (operator, &self.expr(self.uncast(right)).kind) {
            let (inner, fields) =
                (self.rvalue(left), members.iter().rev().filter_map(|&it| self.field(it)).collect::<Vec<_>>());
            return fields.into_iter().fold(inner, |inner, field| match self.value_of(inner) {
                Value::Field(Some(outer), known)
                    if known == field && self.program.fields[field].is(crate::FieldFlags::EMBEDDED) =>
                {
                    outer
                }
                _ => self.value(Value::Container { inner, field }, Shape::Object(self.program.fields[field].owner)),
            });
        }
        let (a, b) = (self.rvalue(left), self.rvalue(right));
        let is_swapped = operator == Operator::Add && self.is_pointer(self.expr(right).ty);
        if is_swapped { self.compute(operator, b, a, ty) } else { self.compute(operator, a, b, ty) }
    }

    pub(super) fn uncast(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Cast(inner) = self.expr(id).kind {
            id = inner;
        }
        id
    }

    fn compute(&mut self, operator: Operator, a: ValueId, b: ValueId, ty: Type) -> ValueId {
        use Operator::*;
        let is_zero = |value| matches!(self.value_of(value), Value::Integer(0) | Value::Null);
        let is_literal = |value| matches!(self.value_of(value), Value::Integer(_) | Value::Null);
        let (a, b) = if matches!(operator, Equal | NotEqual) && is_literal(a) { (b, a) } else { (a, b) };
        // A status that is compared with an error code, or found negative, says that the call failed.
        let is_failure_test = is_literal(b) && self.status_of(a).is_some_and(|call| fails_with(call, self.value_of(b)));
        let value = match (operator, self.value_of(b)) {
            (Add | Subtract, _) if self.is_pointer(ty) => return self.indexed(a, b),
            (NotEqual, _) if is_zero(b) => return a,
            (Equal, _) if is_zero(b) => Value::Not(a),
            (Equal | Less, _) if is_failure_test => return a,
            (NotEqual | GreaterOrEqual, _) if is_failure_test => Value::Not(a),
            // Only one of many threads has a given number.
            (Equal | NotEqual, Value::Integer(number)) => {
                let difference = Value::Offset(a, self.integer(number.wrapping_neg()));
                if operator == NotEqual { difference } else { Value::Not(self.value(difference, Shape::Word)) }
            }
            (Remainder, Value::Integer(divisor @ 1..)) => Value::Remainder(a, divisor),
            (And, Value::Integer(mask @ 1..=0x00ff_ffff)) if (mask + 1).count_ones() == 1 => {
                Value::Remainder(a, mask + 1)
            }
            (Subtract, Value::Integer(number)) => Value::Offset(a, self.integer(number.wrapping_neg())),
            (Divide | ShiftRight, Value::Integer(_)) => Value::Offset(b, a),
            (Add | Subtract | Multiply | Divide | ShiftLeft | ShiftRight, _) => Value::Offset(a, b),
            _ => Value::Computed(a, b),
        };
        self.value(value, Shape::Word)
    }

    /// The call that a value is the status of: zero exactly if a lock was taken, or a thread started.
    fn status_of(&self, value: ValueId) -> Option<Name> {
        let body = &self.builder.body;
        let Value::Not(success) = body.value(value) else { return None };
        let Value::Result(call) = body.value(success) else { return None };
        let call = &body.calls[call];
        matches!(call.effect, Some(Effect::TryAcquire(_) | Effect::TryPermit | Effect::TryJoin | Effect::Spawn))
            .then_some(call.name)
    }

    fn conditional(&mut self, condition: ExprId, then: Option<ExprId>, otherwise: ExprId) -> ValueId {
        let [if_true, if_false, after] = [(); 3].map(|()| self.builder.block());
        let first = match then {
            Some(then) => {
                self.branch(condition, if_true, if_false, if_true);
                self.arm(then)
            }
            None => {
                let value = self.rvalue(condition);
                self.end(Exit::Branch { condition: value, then: if_true, otherwise: if_false }, if_true);
                value
            }
        };
        self.end(Exit::Goto(after), if_false);
        let second = self.arm(otherwise);
        self.fall_into(after);
        match self.expr(condition).kind {
            ExprKind::Integer(0) => second,
            ExprKind::Integer(_) => first,
            _ => self.merged(&[first, second]),
        }
    }

    /// Evaluates an operand that is copied if it is a struct.
    pub(super) fn arm(&mut self, id: ExprId) -> ValueId {
        if let Kind::Record(_) = self.kind(self.expr(id).ty) {
            self.whole_value(id);
            return self.value(Value::Unknown, Shape::Unknown);
        }
        self.rvalue(id)
    }

    /// Branches on a condition, and goes on in `next`.
    pub(super) fn branch(&mut self, id: ExprId, then: BlockId, otherwise: BlockId, next: BlockId) {
        self.deeper(|this| match this.expr(id).kind {
            ExprKind::Not(operand) => this.branch(operand, otherwise, then, next),
            ExprKind::AndAnd(left, right) | ExprKind::OrOr(left, right) => {
                let rest = this.builder.block();
                let is_and = matches!(this.expr(id).kind, ExprKind::AndAnd(..));
                let (left_then, left_otherwise) = if is_and { (rest, otherwise) } else { (then, rest) };
                this.branch(left, left_then, left_otherwise, rest);
                this.branch(right, then, otherwise, next);
            }
            ExprKind::Integer(number) => this.end(Exit::Goto(if number == 0 { otherwise } else { then }), next),
            _ => {
                let condition = this.rvalue(id);
                this.end(Exit::Branch { condition, then, otherwise }, next);
            }
        });
    }
}

/// Whether a test for one code, or for a negative one if that is zero, catches a call's usual failure.
fn fails_with(call: Name, code: Value) -> bool {
    const EBUSY: i32 = 16;
    const ETIMEDOUT: i32 = 110;
    let Some(rest) = call.as_str().strip_prefix("pthread_").filter(|&it| it != "create") else { return true };
    code == Value::Integer(if rest.contains("try") { EBUSY } else { ETIMEDOUT })
}
