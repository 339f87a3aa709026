//! What the analyses need to know of C's types: shapes, and the flags of fields and functions.

use super::declarations::{FileDeclarations, key};
use super::numbering::Numbers;
use super::{Linked, Links};
use crate::c::ast::{AttributeId, RecordId, Type, TypeKind, Unit};
use crate::models::c::{self, LockCalls, SyncType};
use crate::{FieldFlags, FieldId, FileId, FunctionFlags, FunctionKind, Shape, Table};

/// How a value of some type is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It is read and written as one. So is a struct whose members are not known.
    Scalar,
    Record(RecordId),
    Array(Type),
    /// A lock or the like.
    Sync,
    Function,
}

pub fn kind(unit: &Unit, ty: Type) -> Kind {
    match unit.types[ty.id] {
        TypeKind::Record(record) if unit.records[record].is_defined => Kind::Record(record),
        TypeKind::Array(element) => Kind::Array(element),
        TypeKind::Foreign(name) if c::sync_type(name).is_some() => Kind::Sync,
        TypeKind::Function { .. } => Kind::Function,
        _ => Kind::Scalar,
    }
}

impl Links {
    /// A struct has the same shape as a pointer to it, since its value in the IR is its address.
    pub fn shape(&self, unit: &Unit, ty: Type) -> Shape {
        let class = |record: RecordId| self.records[record].as_ref().map_or(Shape::Unknown, |it| Shape::Object(it.0));
        match unit.types[ty.id] {
            TypeKind::Integer | TypeKind::Floating | TypeKind::Void => Shape::Word,
            TypeKind::Record(record) => class(record),
            TypeKind::Pointer(target) | TypeKind::Array(target) => match unit.types[target.id] {
                TypeKind::Record(record) => class(record),
                TypeKind::Integer | TypeKind::Floating | TypeKind::Pointer(_) | TypeKind::Array(_) => Shape::Array,
                _ => Shape::Unknown,
            },
            _ => Shape::Unknown,
        }
    }
}

fn lock_calls(unit: &Unit, ty: Type) -> Option<LockCalls> {
    match unit.types[ty.id] {
        TypeKind::Pointer(target) => lock_calls(unit, target),
        TypeKind::Foreign(name) if let Some(SyncType::Lock(calls)) = c::sync_type(name) => Some(calls),
        _ => None,
    }
}

fn has(unit: &Unit, attributes: impl IntoIterator<Item = AttributeId>, name: &str) -> bool {
    attributes.into_iter().any(|it| unit.attributes[it].name.as_str() == name)
}

pub fn describe(linked: &mut Linked, declarations: &Table<FileId, FileDeclarations>, numbers: &Numbers) {
    let Linked { program, units, links, field_places, .. } = linked;
    let mut describe_field =
        |at: usize, id: FieldId, ty: Type, location: FieldId, mut flags: FieldFlags| {
            let unit = &units[at].unit;
            let levels = std::iter::successors(Some(ty), |ty| {
                if let TypeKind::Array(it) = unit.types[ty.id] { Some(it) } else { None }
            });
            flags.set(FieldFlags::EMBEDDED, kind(unit, ty) != Kind::Scalar);
            flags.set(FieldFlags::ARRAY, matches!(unit.types[ty.id], TypeKind::Array(_)));
            flags.set(FieldFlags::MARKED_SHARED, ty.qualifiers.contains(crate::c::ast::Qualifiers::VOLATILE));
            flags.set(FieldFlags::RACY, has(unit, levels.filter_map(|it| it.mode), "rcc_racy"));
            let field = &mut program.fields[id];
            (field.shape, field.location, field.flags) = (links[at].shape(unit, ty), location, flags);
            field_places[id] = field_places[id].map(|(place, _)| (place, lock_calls(unit, ty)));
        };
    for declared in declarations.values() {
        for &(at, it) in declared.records.iter().flat_map(|record| &record.members) {
            let member = &units[at].unit.records[it.record].members[it.position as usize];
            let (_, fields) = links[at].records[it.record].as_ref().expect("a defined record is linked");
            let flags = if member.is_bit_field { FieldFlags::BITS } else { FieldFlags::empty() };
            describe_field(at, fields[it.position as usize], member.ty, fields[member.location as usize], flags);
        }
        for &(at, id) in &declared.globals {
            let global = &units[at].unit.globals[id];
            let field = numbers.globals[&key(&global.name)];
            let privacy = if global.is_static { FieldFlags::PRIVATE } else { FieldFlags::empty() };
            let home = if global.is_defined { FieldFlags::empty() } else { FieldFlags::FOREIGN };
            describe_field(at, field, global.ty, field, FieldFlags::STATIC | privacy | home);
        }
    }
    numbers.hidden.values().for_each(|&field| program.fields[field].flags = FieldFlags::STATIC | FieldFlags::HIDDEN);
    for &(at, id) in declarations.values().flat_map(|declared| &declared.routines) {
        let (unit, routine) = (&units[at].unit, &units[at].unit.routines[id]);
        let function = &mut program.functions[numbers.routines[&key(&routine.name)]];
        let is_marked = |name| has(unit, routine.attributes.iter().copied(), name);
        if let TypeKind::Function { returns, .. } = unit.types[routine.ty.id] {
            function.returns = links[at].shape(unit, returns);
        }
        function.arity = routine.body.as_ref().map_or(0, |body| body.arity);
        function.flags.set(FunctionFlags::PRIVATE, routine.is_static);
        function.flags.set(FunctionFlags::SUPPRESSED, is_marked("no_thread_safety_analysis"));
        function.flags.set(FunctionFlags::DESTRUCTOR, is_marked("destructor"));
        if is_marked("constructor") || is_marked("destructor") {
            function.kind = FunctionKind::StaticInitializer;
        }
    }
}
