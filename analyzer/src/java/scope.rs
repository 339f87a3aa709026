//! Resolves the names of types: scopes, imports and packages.

use rayon::prelude::*;

use super::index::{Imports, Index, Unit};
use super::outline::{self, TypeName, TypeParameter};
use super::types::{Generic, Type};
use crate::name::name;
use crate::{ClassId, FileRole, FunctionId, FunctionKind, Name};

#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub class: ClassId,
    pub function: Option<FunctionId>,
    /// A class's own members are not in scope in its header.
    is_header: bool,
}

impl Scope {
    pub fn of_class(class: ClassId) -> Scope {
        Scope { class, function: None, is_header: false }
    }

    pub fn of_header(class: ClassId) -> Scope {
        Scope { class, function: None, is_header: true }
    }
}

impl Index {
    pub(super) fn resolve_imports(&mut self) {
        let resolved: Vec<Imports> = self.units.par_iter().map(|unit| self.imports_of(unit)).collect();
        for (unit, imports) in self.units.iter_mut().zip(resolved) {
            unit.imports = imports;
        }
    }

    fn imports_of(&self, unit: &Unit) -> Imports {
        let mut imports = Imports::default();
        for import in &unit.outline.imports {
            let Some((&last, owner)) = import.path.split_last() else { continue };
            if import.is_wildcard {
                match self.qualified_class(unit, &import.path) {
                    Some(class) => imports.members.push((class, None)),
                    None => imports.packages.push(Name::new(&outline::join(&import.path))),
                }
            } else if !import.is_static {
                imports.named.insert(last, self.qualified_class(unit, &import.path));
            } else if let Some(class) = self.qualified_class(unit, owner) {
                imports.members.push((class, Some(last)));
            } else {
                imports.unknown_members.push(last);
            }
        }
        imports.packages.push(name!("java.lang"));
        if unit.outline.imports_modules {
            let packages = super::signatures::OUTLINES.iter().map(|table| outline::join(&table.package));
            imports.packages.extend(packages.filter(|name| name.starts_with("java.")).map(|name| Name::new(&name)));
        }
        imports
    }

    pub(super) fn scope_of(&self, function: FunctionId) -> Scope {
        Scope { class: self.program.functions[function].owner, function: Some(function), is_header: false }
    }

    pub(super) fn resolve_type(&self, scope: Scope, name: &TypeName) -> Type {
        match name {
            TypeName::Unknown => Type::Unknown,
            TypeName::Primitive(primitive) => Type::Primitive(*primitive),
            TypeName::Array(element) => self.resolve_type(scope, element).array(),
            TypeName::Named { path, arguments } => match self.resolve_path(scope, path) {
                Type::Class(class, _) => {
                    Type::generic(class, arguments.iter().map(|argument| self.resolve_type(scope, argument)).collect())
                }
                other => other,
            },
        }
    }

    pub(super) fn resolve_path(&self, scope: Scope, path: &[Name]) -> Type {
        let class = match self.simple_type(scope, path[0]) {
            Some(Type::Class(first, _)) => self.nested_class(first, &path[1..]),
            Some(other) => return if path.len() == 1 { other } else { Type::Unknown },
            None => self.unit_of(scope.class).and_then(|unit| self.qualified_class(unit, path)),
        };
        class.map_or(Type::Unknown, Type::raw)
    }

    pub fn class_in_scope(&self, within: ClassId, name: Name) -> Option<ClassId> {
        if let Type::Class(class, _) = self.simple_type(Scope::of_class(within), name)? { Some(class) } else { None }
    }

    /// `Some(Type::Unknown)` is a name that is imported from outside the tree.
    pub(super) fn simple_type(&self, scope: Scope, name: Name) -> Option<Type> {
        let variable = |generic: Generic, parameters: &[TypeParameter]| {
            parameters.iter().position(|it| it.name == name).map(|position| Type::Variable(generic, position as u16))
        };
        let mut function = scope.function;
        for class in self.program.enclosing_classes(scope.class) {
            while let Some(current) = function {
                let local = self.local_classes.get(&(current, name)).copied().map(Type::raw);
                let found = local
                    .or_else(|| variable(Generic::Method(current), &self.function_outline(current).type_parameters));
                if found.is_some() {
                    return found;
                }
                let current = &self.program.functions[current];
                function = current.enclosing.filter(|_| current.kind == FunctionKind::Lambda);
            }
            let found = variable(Generic::Class(class), &self.class_outline(class)?.type_parameters);
            let sees_members = !scope.is_header || class != scope.class;
            let found = found.or_else(|| self.member_class(class, name).filter(|_| sees_members).map(Type::raw));
            if found.is_some() {
                return found;
            }
            function = self.program.classes[class].declared_in;
        }
        self.imported_type(self.unit_of(scope.class)?, name)
    }

    fn imported_type(&self, unit: &Unit, name: Name) -> Option<Type> {
        if let Some(imported) = unit.imports.named.get(&name) {
            return Some(imported.map_or(Type::Unknown, Type::raw));
        }
        let from_classes = |by_name: bool| {
            let mut classes = unit.imports.members.iter().filter(|(_, only)| *only == by_name.then_some(name));
            classes.find_map(|&(class, _)| self.member_class(class, name))
        };
        from_classes(true)
            .or_else(|| self.top_level_class(unit, unit.package, name))
            .or_else(|| unit.imports.packages.iter().find_map(|&package| self.top_level_class(unit, package, name)))
            .or_else(|| from_classes(false))
            .map(Type::raw)
    }

    pub(super) fn member_class(&self, class: ClassId, name: Name) -> Option<ClassId> {
        self.program.classes[class].ancestors.iter().find_map(|&ancestor| {
            let member = *self.member_classes.get(&(ancestor, name))?;
            (ancestor == class || self.is_inherited(self.class_modifiers(member), ancestor, class)).then_some(member)
        })
    }

    fn nested_class(&self, outer: ClassId, path: &[Name]) -> Option<ClassId> {
        path.iter().try_fold(outer, |class, &name| self.member_class(class, name))
    }

    pub(super) fn qualified_class(&self, unit: &Unit, path: &[Name]) -> Option<ClassId> {
        let mut package = String::new();
        for (at, pair) in path.windows(2).enumerate() {
            package.extend([if at == 0 { "" } else { "." }, pair[0].as_str()]);
            if let Some(class) = self.top_level_class(unit, Name::new(&package), pair[1]) {
                return self.nested_class(class, &path[at + 2..]);
            }
        }
        None
    }

    /// Of several classes with one name, the nearest by path. Source comes before the signature tables.
    fn top_level_class(&self, from: &Unit, package: Name, name: Name) -> Option<ClassId> {
        let classes = self.top_level.get(&(package, name))?;
        if let [only] = classes[..] {
            return Some(only);
        }
        classes.iter().copied().min_by_key(|&id| {
            let (class, path) = (&self.program.classes[id], self.unit_of(id).map_or("", |unit| &unit.path));
            let shared = path.split('/').zip(from.path.split('/')).take_while(|(a, b)| a == b).count();
            (class.file.is_none(), std::cmp::Reverse(shared), class.role == FileRole::Test)
        })
    }
}
