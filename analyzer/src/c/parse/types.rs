//! Interned types.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::cursor::NESTING_LIMIT;
use crate::c::ast::{AttributeId, Declarator, Local, Qualifiers, RecordId, RoutineId, Type, TypeId, TypeKind};
use crate::{Id, Table};

/// The types that every unit starts with, in the order of their ids.
#[derive(Clone, Copy)]
pub(super) enum Basic {
    Unknown,
    Void,
    Integer,
    Floating,
    VoidPointer,
    String,
}

impl Basic {
    pub fn ty(self) -> Type {
        plain(TypeId::new(self as usize))
    }
}

pub(super) fn plain(id: TypeId) -> Type {
    Type { id, qualifiers: Qualifiers::empty(), mode: None, group: None }
}

/// The annotations that qualify a type.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Marks {
    pub mode: Option<AttributeId>,
    pub group: Option<AttributeId>,
}

/// A type's parts have smaller ids than it has.
#[derive(Default)]
pub(super) struct Types {
    pub kinds: Table<TypeId, TypeKind>,
    shapes: Table<TypeId, Shape>,
    /// Arrays of different lengths are kept apart, to work out the missing braces of initializers.
    ids: FxHashMap<(TypeKind, Option<i64>), TypeId>,
}

struct Shape {
    length: Option<i64>,
    depth: usize,
}

impl Types {
    pub fn new() -> Types {
        let mut types = Types::default();
        let (pointer, string) = (TypeKind::Pointer(Basic::Void.ty()), TypeKind::Array(Basic::Integer.ty()));
        for kind in [TypeKind::Unknown, TypeKind::Void, TypeKind::Integer, TypeKind::Floating, pointer, string] {
            types.intern(kind);
        }
        types
    }

    pub fn intern(&mut self, kind: TypeKind) -> Type {
        self.intern_with_length(kind, None)
    }

    fn intern_with_length(&mut self, kind: TypeKind, length: Option<i64>) -> Type {
        let slot = match self.ids.entry((kind, length)) {
            Entry::Occupied(known) => return plain(*known.get()),
            Entry::Vacant(slot) => slot,
        };
        let kind = &slot.key().0;
        let depth = parts(kind).map(|part| self.shapes[part.id].depth + 1).max().unwrap_or(0);
        // Typedefs can pile up a type that no single declarator could.
        if depth > NESTING_LIMIT {
            return Basic::Unknown.ty();
        }
        self.shapes.push(Shape { length, depth });
        let id = self.kinds.push(kind.clone());
        plain(*slot.insert(id))
    }

    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty.id]
    }

    pub fn length(&self, array: Type) -> Option<i64> {
        self.shapes[array.id].length
    }

    pub fn pointer(&mut self, to: Type) -> Type {
        self.intern(TypeKind::Pointer(to))
    }

    pub fn array(&mut self, element: Type, length: Option<i64>) -> Type {
        self.intern_with_length(TypeKind::Array(element), length)
    }

    pub fn local(&self, name: Declarator, ty: Type, cleanup: Option<RoutineId>) -> Local {
        let is_aggregate = match *self.kind(ty) {
            TypeKind::Foreign(name) => crate::models::c::sync_type(name).is_some(),
            ref kind => matches!(kind, TypeKind::Record(_) | TypeKind::Array(_)),
        };
        Local { name, ty, cleanup, is_aggregate, is_addressed: false }
    }

    pub fn is_function(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Function { .. })
    }

    pub fn record(&self, ty: Type) -> Option<RecordId> {
        if let TypeKind::Record(record) = self.kind(ty) { Some(*record) } else { None }
    }

    /// The record that a value of this type is, or is an array of.
    pub fn embedded_record(&self, mut ty: Type) -> Option<RecordId> {
        while let TypeKind::Array(element) = self.kind(ty) {
            ty = *element;
        }
        self.record(ty)
    }

    /// What a pointer points to, or an array holds.
    pub fn target(&self, ty: Type) -> Option<Type> {
        match *self.kind(ty) {
            TypeKind::Pointer(target) => Some(target),
            TypeKind::Array(element) => Some(Type { qualifiers: element.qualifiers | ty.qualifiers, ..element }),
            _ => None,
        }
    }

    /// What calling a function, or a pointer to one, gives.
    pub fn returned(&self, callee: Type) -> Option<Type> {
        let function = if let TypeKind::Pointer(target) = self.kind(callee) { *target } else { callee };
        if let TypeKind::Function { returns, .. } = self.kind(function) { Some(*returns) } else { None }
    }

    /// An array or a function becomes a pointer.
    pub fn decayed(&mut self, ty: Type) -> Type {
        match (self.kind(ty), self.target(ty)) {
            (TypeKind::Array(_), Some(element)) => self.pointer(element),
            (TypeKind::Function { .. }, _) => self.pointer(ty),
            _ => ty,
        }
    }

    /// The type of what is read from a place.
    pub fn value(&mut self, ty: Type) -> Type {
        plain(self.decayed(ty).id)
    }

    /// As in C, qualifying an array qualifies its elements.
    pub fn qualified(&mut self, mut ty: Type, qualifiers: Qualifiers, marks: Marks) -> Type {
        if qualifiers.is_empty() && marks == Marks::default() {
            return ty;
        }
        let mut lengths = Vec::new();
        while let TypeKind::Array(element) = *self.kind(ty) {
            lengths.push(self.length(ty));
            ty = element;
        }
        let (mode, group) = (marks.mode.or(ty.mode), marks.group.or(ty.group));
        let element = Type { id: ty.id, qualifiers: ty.qualifiers | qualifiers, mode, group };
        lengths.into_iter().rfold(element, |element, length| self.array(element, length))
    }

    /// A definition has the annotations of an earlier declaration wherever it has none of its own.
    pub fn with_marks_of(&mut self, ty: Type, earlier: Type) -> Type {
        let id = match (self.kind(ty).clone(), self.kind(earlier).clone()) {
            _ if ty.id == earlier.id => ty.id,
            (TypeKind::Pointer(own), TypeKind::Pointer(other)) => {
                let target = self.with_marks_of(own, other);
                self.pointer(target).id
            }
            (TypeKind::Array(own), TypeKind::Array(other)) => {
                let element = self.with_marks_of(own, other);
                self.array(element, self.length(ty)).id
            }
            (
                TypeKind::Function { returns, mut parameters },
                TypeKind::Function { returns: result, parameters: others },
            ) => {
                parameters.iter_mut().zip(others).for_each(|(own, other)| *own = self.with_marks_of(*own, other));
                let returns = self.with_marks_of(returns, result);
                self.intern(TypeKind::Function { returns, parameters }).id
            }
            _ => ty.id,
        };
        Type { id, qualifiers: ty.qualifiers, mode: ty.mode.or(earlier.mode), group: ty.group.or(earlier.group) }
    }
}

pub(super) fn parts(kind: &TypeKind) -> impl Iterator<Item = Type> {
    let (first, rest): (_, &[Type]) = match kind {
        TypeKind::Pointer(part) | TypeKind::Array(part) => (Some(*part), &[]),
        TypeKind::Function { returns, parameters } => (Some(*returns), parameters),
        _ => (None, &[]),
    };
    first.into_iter().chain(rest.iter().copied())
}
