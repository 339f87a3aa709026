//! What a name means in an expression: a variable, a field, a class, or the start of a package.

use super::{Lowering, Typed};
use crate::ir::{OpKind, Value};
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::Type;
use crate::name::name;
use crate::{ClassFlags, ClassId, FieldFlags, FieldId, FunctionFlags, FunctionKind, Name};

pub(super) enum Named {
    /// A field that has not been read or written yet.
    Place(Typed),
    Value(Typed),
    Class(ClassId),
    /// A package, or a class that is not in the tree.
    Unresolved(Vec<Name>),
}

impl<'a> Lowering<'a> {
    pub(super) fn this(&mut self, class: ClassId) -> Typed {
        let ty = self.index.own_type(class);
        if let Some(&(_, value)) = self.current().instances.iter().find(|(known, _)| *known == class) {
            return Typed { value, ty };
        }
        let this = self.typed(Value::This(class), ty);
        self.frame().instances.push((class, this.value));
        this
    }

    pub(super) fn class_object(&mut self, class: ClassId) -> Typed {
        self.typed(Value::ClassObject(class), Type::Unknown)
    }

    /// Lowers an expression that may turn out to be a class or package.
    pub(super) fn named(&mut self, node: Node<'a>) -> Named {
        match (node.kind(), node.name()) {
            (Kind::Identifier | Kind::TypeIdentifier, Some(name)) => self.identifier(name),
            (Kind::FieldAccess | Kind::ScopedTypeIdentifier, _) => self.deeper(|this| this.selection(node)),
            _ => Named::Value(self.expression(node)),
        }
    }

    /// As `named`, with a field read.
    pub(super) fn qualifier(&mut self, node: Node<'a>) -> Named {
        match self.named(node) {
            Named::Place(place) => {
                self.emit(OpKind::Read(place.value), node);
                Named::Value(place)
            }
            other => other,
        }
    }

    pub(super) fn identifier(&mut self, name: Name) -> Named {
        let index = self.index;
        for frame in (0..self.frames.len()).rev() {
            if let Some(position) = self.find_variable(frame, name) {
                return Named::Value(self.read_variable(frame, position));
            }
            let function = &index.program.functions[self.frames[frame].function];
            for class in
                index.program.enclosing_classes(function.owner).filter(|_| function.kind != FunctionKind::Lambda)
            {
                if let Some(field) = index.field(class, name) {
                    return Named::Place(self.implicit_field(class, field));
                } else if index.program.classes[class].declared_in.is_some() {
                    break;
                }
            }
        }
        if let Some(field) = self.imported_from(name).find_map(|class| index.field(class, name)) {
            return Named::Place(self.field_of(None, field));
        }
        if let Some(ty) = index.simple_type(self.scope(), name) {
            return index.erasure(&ty).map_or(Named::Unresolved(Vec::new()), Named::Class);
        }
        Named::Unresolved(vec![name])
    }

    pub(super) fn imported_from(&self, name: Name) -> impl Iterator<Item = ClassId> + use<'a> {
        self.unit
            .imports
            .members
            .iter()
            .filter(move |(_, only)| only.is_none_or(|only| only == name))
            .map(|&(class, _)| class)
    }

    /// The instance whose supertypes, which are not all in the tree, may have a member that was not found.
    pub(super) fn heir_of_unknown(&mut self, name: Name) -> Option<Typed> {
        let program = &self.index.program;
        if self.unit.imports.unknown_members.contains(&name)
            || program.functions[self.current().function].is(FunctionFlags::STATIC)
        {
            return None;
        }
        let has_hidden_members = |&class: &ClassId| {
            let is_table = |&it: &ClassId| program.classes[it].file.is_none() && Some(it) != self.index.object;
            program.classes[class].is(ClassFlags::UNKNOWN_ANCESTOR)
                || program.classes[class].ancestors.iter().any(is_table)
        };
        let class = program.enclosing_classes(self.scope().class).find(has_hidden_members)?;
        Some(self.this(class))
    }

    /// A name that is not resolved, used as a value.
    pub(super) fn unresolved(&mut self, path: &[Name]) -> Typed {
        let first = path.first().filter(|first| !first.as_str().starts_with(char::is_uppercase));
        let Some(this) = first.and_then(|&first| self.heir_of_unknown(first)) else { return self.unknown() };
        path.iter().fold(this, |object, &name| self.typed(Value::UnknownField(object.value, name), Type::Unknown))
    }

    pub(super) fn implicit_field(&mut self, class: ClassId, field: FieldId) -> Typed {
        let is_static = self.index.program.fields[field].is(FieldFlags::STATIC);
        let object = (!is_static).then(|| self.this(class));
        self.field_of(object, field)
    }

    fn field_of(&mut self, object: Option<Typed>, field: FieldId) -> Typed {
        let (declaration, declared) = (&self.index.program.fields[field], &self.index.field_types[field]);
        match object.filter(|_| !declaration.is(FieldFlags::STATIC)) {
            Some(object) => {
                let ty = self.index.member_type(declared, declaration.owner, &object.ty);
                self.typed(Value::Field(Some(object.value), field), ty)
            }
            None => self.typed(Value::Field(None, field), declared.clone()),
        }
    }

    /// `this`, seen as its superclass.
    pub(super) fn super_instance(&mut self, class: ClassId) -> Typed {
        let this = self.this(class);
        let superclass = self.index.superclass(class).and_then(|parent| self.index.as_ancestor(&this.ty, parent));
        let is_unknown = self.index.program.classes[class].is(ClassFlags::UNKNOWN_ANCESTOR);
        let ty = superclass.or(self.index.object.filter(|_| !is_unknown).map(Type::raw)).unwrap_or_default();
        Typed { ty, ..this }
    }

    /// `Outer.super` or `Interface.super`.
    pub(super) fn qualified_super(&mut self, class: ClassId) -> Typed {
        match self.index.is_interface(class) {
            true => Typed { ty: Type::raw(class), ..self.this(self.scope().class) },
            false => self.super_instance(class),
        }
    }

    fn selection(&mut self, node: Node<'a>) -> Named {
        let (Some(object), Some(member)) = (node.first(), node.children().last()) else {
            return Named::Value(self.unknown());
        };
        let mut owner = self.qualifier(object);
        if let (Named::Class(class), Some(_)) =
            (&owner, node.children_of(Kind::Super).find(|it| it.role() != Role::Object))
        {
            owner = Named::Value(self.qualified_super(*class));
        }
        let Some(name) = member.name() else {
            return Named::Value(match owner {
                Named::Class(class) => self.this(class),
                _ => self.unknown(),
            });
        };
        self.member_of(owner, name)
    }

    pub(super) fn member_of(&mut self, owner: Named, name: Name) -> Named {
        match owner {
            Named::Class(class) => match (self.index.field(class, name), self.index.member_class(class, name)) {
                (Some(field), _) => Named::Place(self.field_of(None, field)),
                (None, Some(nested)) => Named::Class(nested),
                (None, None) => Named::Unresolved(Vec::new()),
            },
            Named::Unresolved(path) if path.is_empty() => Named::Unresolved(path),
            Named::Unresolved(mut path) => {
                path.push(name);
                path.truncate(MAX_QUALIFIED_NAME);
                self.index.qualified_class(self.unit, &path).map_or(Named::Unresolved(path), Named::Class)
            }
            Named::Value(object) | Named::Place(object) => self.select_field(object, name),
        }
    }

    fn select_field(&mut self, object: Typed, name: Name) -> Named {
        if matches!(object.ty, Type::Array(_)) && name == name!("length") {
            return Named::Value(self.typed(Value::Unknown, Type::INT));
        }
        match self.index.erasure(&object.ty).and_then(|class| self.index.field(class, name)) {
            Some(field) => Named::Place(self.field_of(Some(object), field)),
            None => Named::Value(self.typed(Value::UnknownField(object.value, name), Type::Unknown)),
        }
    }
}

const MAX_QUALIFIED_NAME: usize = 32;
