//! Finds the fields and methods of a type, and what the library tables say of them.

use smallvec::SmallVec;

use super::index::Index;
use super::syntax::Marks;
use super::types::{Generic, Type};
use crate::models::Modelled;
use crate::name::name;
use crate::{ClassId, FieldId, FunctionFlags, FunctionId, FunctionKind, Name};

pub type Methods = SmallVec<[FunctionId; 4]>;

impl Index {
    pub(super) fn is_inherited(&self, modifiers: Marks, owner: ClassId, heir: ClassId) -> bool {
        let package = |class| self.unit_of(class).map(|unit| unit.package);
        modifiers.intersects(Marks::PUBLIC | Marks::PROTECTED)
            || self.program.classes[owner].file.is_none()
            || (!modifiers.contains(Marks::PRIVATE) && package(owner) == package(heir))
    }

    pub(super) fn field(&self, class: ClassId, name: Name) -> Option<FieldId> {
        let ancestors = self.program.classes[class].ancestors.iter();
        let mut fields =
            ancestors.filter_map(|&ancestor| Some((ancestor, *self.fields_by_name.get(&(ancestor, name))?)));
        let (owner, field) = fields.next()?;
        (owner == class || self.is_inherited(self.field_outline(field).modifiers, owner, class)).then_some(field)
    }

    /// The nearest come first. Constructors are called `new`, and are not inherited.
    pub(super) fn methods(&self, class: ClassId, name: Name) -> Methods {
        let ancestors = &self.program.classes[class].ancestors;
        let ancestors = if name == name!("new") { &ancestors[..1] } else { ancestors };
        let declared = ancestors.iter().filter_map(|&ancestor| self.methods_by_name.get(&(ancestor, name))).flatten();
        let is_member = |&id: &FunctionId| {
            let method = &self.program.functions[id];
            method.owner == class || !method.is(FunctionFlags::PRIVATE)
        };
        let found: Methods = declared.copied().filter(is_member).collect();
        if found.is_empty() { self.table_twin(class).map_or(found, |twin| self.methods(twin, name)) } else { found }
    }

    pub(super) fn modelled(&self, class: ClassId, name: Name, arguments: Option<usize>) -> Option<Modelled> {
        let ancestors = &self.program.classes[class].ancestors;
        let ancestors =
            if name == name!("new") && !self.program.classes[class].is_library() { &ancestors[..1] } else { ancestors };
        Modelled::find(ancestors.iter().filter_map(|&ancestor| self.model(ancestor)), name, arguments)
    }

    /// The type of a member that `owner` declares, as seen on a receiver.
    pub(super) fn member_type(&self, member: &Type, owner: ClassId, receiver: &Type) -> Type {
        if self.classes[owner].bounds.is_empty() || matches!(member, Type::Primitive(_) | Type::Class(_, None)) {
            return member.clone();
        }
        self.instantiate(member, &self.as_ancestor(receiver, owner).unwrap_or(Type::raw(owner)))
    }

    /// The type of `this`.
    pub(super) fn own_type(&self, class: ClassId) -> Type {
        let parameters = 0..self.classes[class].bounds.len() as u16;
        Type::generic(class, parameters.map(|position| Type::Variable(Generic::Class(class), position)).collect())
    }

    /// The method that a lambda of this type implements.
    pub(super) fn functional_method(&self, class: ClassId) -> Option<FunctionId> {
        if !self.is_interface(class) {
            return None;
        }
        let functions =
            self.program.classes[class].ancestors.iter().flat_map(|&it| &self.program.classes[it].functions);
        let mut implemented: SmallVec<[(Name, u16); 8]> = SmallVec::new();
        let mut found: Option<FunctionId> = None;
        for &id in functions {
            let method = &self.program.functions[id];
            let key = (method.name, method.arity);
            if method.kind != FunctionKind::Method || implemented.contains(&key) {
                continue;
            }
            implemented.push(key);
            let is_objects = [name!("equals"), name!("hashCode"), name!("toString")].contains(&method.name);
            if method.is(FunctionFlags::ABSTRACT) && !is_objects && found.replace(id).is_some() {
                return None;
            }
        }
        found
    }

    /// The parameter and return types of a lambda of this type.
    pub(super) fn function_type(&self, ty: &Type) -> Option<(Vec<Type>, Type)> {
        let method = self.functional_method(self.erasure(ty)?)?;
        let (signature, owner) = (&self.signatures[method], self.program.functions[method].owner);
        let seen = |member: &Type| self.member_type(member, owner, ty);
        Some((signature.parameters.iter().map(seen).collect(), seen(&signature.returns)))
    }
}
