//! Lvalues: finding them, reading and writing them, and taking their addresses.

use super::Lowering;
use super::calls::Site;
use crate::c::ast::{ExprId, ExprKind, GlobalId, LocalId, MemberRef, Qualifiers, Type, TypeKind};
use crate::c::link::Kind;
use crate::ir::{OpKind, Ordering, Value};
use crate::name::name;
use crate::{FieldId, Shape, Span, ValueId};

#[derive(Clone, Copy)]
pub enum Place {
    /// A scalar whose address is never taken.
    Variable(LocalId),
    /// A scalar in a field or an element.
    Cell(ValueId),
    /// A struct, an array or a lock.
    Object(ValueId),
    /// A scalar that is not followed: it belongs to this thread, or to a struct of a library.
    Untracked(ValueId),
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, id: ExprId) -> Place {
        let expr = self.expr(id);
        self.deeper(|this| match expr.kind {
            ExprKind::Local(local) => this.local(local),
            ExprKind::Global(global) => this.global(global),
            ExprKind::Deref(pointer) => {
                let pointer = this.rvalue(pointer);
                this.pointee(pointer, expr.ty)
            }
            ExprKind::Index { array, index } => {
                let (array, index) = (this.rvalue(array), this.rvalue(index));
                let pointer = this.indexed(array, index);
                this.pointee(pointer, expr.ty)
            }
            ExprKind::Member { object, name, member } => {
                match (this.place(object), member.and_then(|it| this.field(it))) {
                    (Place::Object(object), Some(field)) => this.member(Some(object), field, expr.ty),
                    // A library's struct is read and written as one, where the program holds it.
                    (Place::Cell(whole), _) => match this.value_of(whole) {
                        Value::Element { array, .. } if this.is_foreign_pointer(array) => {
                            Place::Untracked(this.value(Value::UnknownField(array, name), Shape::Unknown))
                        }
                        _ => Place::Cell(whole),
                    },
                    _ => Place::Untracked(this.typed(Value::Unknown, expr.ty)),
                }
            }
            ExprKind::Cast(inner) if this.kind(expr.ty) != Kind::Scalar => this.place(inner),
            // `__real__ z`.
            ExprKind::Arithmetic(whole) if this.expr(whole).kind.is_lvalue() => this.place(whole),
            ExprKind::Comma(first, second) if this.kind(expr.ty) != Kind::Scalar => {
                this.rvalue(first);
                this.place(second)
            }
            ExprKind::CompoundLiteral(ref initializer) => {
                let object = this.new_object(this.links.shape(this.unit, expr.ty), expr.span);
                let place = this.pointee(object, expr.ty);
                this.initialize(place, expr.ty, initializer, expr.span);
                place
            }
            // A struct that a call or a conditional gives is a copy.
            _ if matches!(this.kind(expr.ty), Kind::Record(_)) => {
                this.operation(id);
                Place::Object(this.new_object(this.links.shape(this.unit, expr.ty), expr.span))
            }
            _ => Place::Untracked(this.operation(id)),
        })
    }

    fn is_foreign_pointer(&self, pointer: ValueId) -> bool {
        match self.value_of(self.builder.body.unindexed(pointer)) {
            Value::New { .. } => false,
            Value::Field(_, field) => !self.program.fields[field].is(crate::FieldFlags::EMBEDDED),
            _ => true,
        }
    }

    pub(super) fn field(&self, member: MemberRef) -> Option<FieldId> {
        self.view.field(member)
    }

    pub(super) fn global(&mut self, id: GlobalId) -> Place {
        let (global, is_scalar) = (&self.unit.globals[id], self.kind(self.unit.globals[id].ty) == Kind::Scalar);
        match self.links.globals[id].filter(|_| !self.regions.private.contains(&global.name.name)) {
            Some(field) => self.member(None, field, global.ty),
            None if is_scalar => Place::Untracked(self.typed(Value::Unknown, global.ty)),
            None => Place::Object(self.new_object(self.links.shape(self.unit, global.ty), global.name.span)),
        }
    }

    pub(super) fn member(&mut self, object: Option<ValueId>, field: FieldId, ty: Type) -> Place {
        let value = self.typed(Value::Field(object, field), ty);
        if self.kind(ty) == Kind::Scalar { Place::Cell(value) } else { Place::Object(value) }
    }

    pub(super) fn indexed(&mut self, base: ValueId, index: ValueId) -> ValueId {
        self.value(Value::Indexed { base, index }, self.builder.body.shape(base))
    }

    /// What a pointer points to, seen as this type.
    pub(super) fn pointee(&mut self, pointer: ValueId, ty: Type) -> Place {
        let (array, index) = match self.value_of(pointer) {
            _ if self.kind(ty) != Kind::Scalar => return Place::Object(pointer),
            Value::Indexed { base, index } => (base, index),
            _ => (pointer, self.integer(0)),
        };
        match self.value_of(array) {
            Value::Address(place) if let field @ Value::Field(..) = self.value_of(place) => {
                Place::Cell(self.typed(field, ty))
            }
            Value::Constant | Value::Null | Value::Integer(_) => Place::Untracked(self.typed(Value::Unknown, ty)),
            _ => Place::Cell(self.typed(Value::Element { array, index }, ty)),
        }
    }

    /// A pointer to a place. Unless it is only `lent` to a call that rcc has a model of, a field is exposed by it.
    pub(super) fn address(&mut self, place: Place, is_lent: bool, span: Span) -> ValueId {
        match place {
            Place::Object(object) => object,
            Place::Cell(cell) => match self.value_of(cell) {
                Value::Element { array, index }
                    if self.is_variable(array) && self.value_of(index) == Value::Integer(0) =>
                {
                    array
                }
                Value::Element { array, index } => self.indexed(array, index),
                _ => {
                    let value = self.value(Value::Address(cell), Shape::Array);
                    if !is_lent {
                        self.emit(OpKind::Create { value, captures: Default::default() }, span);
                    }
                    value
                }
            },
            Place::Untracked(value) if matches!(self.value_of(value), Value::UnknownField(..) | Value::Function(_)) => {
                value
            }
            Place::Variable(_) | Place::Untracked(_) => self.value(Value::Unknown, Shape::Unknown),
        }
    }

    fn is_variable(&self, object: ValueId) -> bool {
        matches!(self.value_of(object), Value::New { .. })
    }

    /// A struct gives its address, and is not read.
    pub(super) fn load(&mut self, place: Place, ty: Type, span: Span) -> ValueId {
        match place {
            Place::Variable(local) => self.get(local),
            Place::Cell(place) => {
                let atomic = OpKind::Atomic { place, stored: None, ordering: Ordering::Synchronizing };
                self.emit(if is_atomic(ty) { atomic } else { OpKind::Read(place) }, span);
                place
            }
            Place::Object(value) | Place::Untracked(value) => value,
        }
    }

    pub(super) fn store(&mut self, place: Place, value: ValueId, ty: Type, span: Span) {
        let is_null =
            self.value_of(value) == Value::Integer(0) && matches!(self.unit.types[ty.id], TypeKind::Pointer(_));
        let value = if is_null { self.value(Value::Null, Shape::Unknown) } else { value };
        match place {
            Place::Variable(local) => self.set(local, Some(value)),
            Place::Cell(place) if is_atomic(ty) => self.atomic_store(place, value, Ordering::Synchronizing, span),
            Place::Cell(place) => self.emit(OpKind::Write { place, value }, span),
            // A library may call a function that is put in one of its structs, as `sigaction` does.
            Place::Untracked(_) if matches!(self.value_of(value), Value::Function(_)) => {
                self.give_to_library(value, span)
            }
            Place::Untracked(_) if self.may_point_to_data(value) => {
                self.give_to_unknown_code(Site { name: name!("<keep>"), returns: Shape::Word, span }, value)
            }
            Place::Object(_) | Place::Untracked(_) => {}
        }
    }

    pub(super) fn may_point_to_data(&self, value: ValueId) -> bool {
        !self.builder.body.shape(value).is_primitive()
            && !matches!(self.value_of(value), Value::Null | Value::Constant | Value::Unknown)
    }
}

fn is_atomic(ty: Type) -> bool {
    ty.qualifiers.contains(Qualifiers::ATOMIC)
}
