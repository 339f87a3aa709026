//! One unit as a part of the linked program: what its calls, members and the names in its annotations stand for.

use super::ast::{Definition, LocalId, MemberRef, RecordId, RoutineId, Type, TypeKind, Unit};
use super::link::{Linked, Links, UnitId};
use crate::models::c::{self, CModel};
use crate::{Field, FieldFlags, FieldId, Id, Name, Program, UserEffect};

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub program: &'a Program,
    pub unit: &'a Unit,
    pub links: &'a Links,
    pub directives: &'a [super::openmp::Directive],
    linked: &'a Linked,
}

/// What the first name in an annotation may stand for, other than a global.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    File,
    Record(RecordId),
    /// The parameters, and the locals that are declared up to this offset.
    Function(&'a Definition, u32),
}

/// A variable and a few members, as in `stage->next->lock`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Named {
    pub origin: Origin,
    fields: [Option<FieldId>; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The first field is a global.
    Static,
    /// The struct that the annotation is in.
    Instance,
    Local(LocalId),
}

impl From<Origin> for Named {
    fn from(origin: Origin) -> Named {
        Named { origin, fields: [None; 4] }
    }
}

impl Named {
    pub fn fields(&self) -> impl DoubleEndedIterator<Item = FieldId> + use<> {
        self.fields.into_iter().flatten()
    }

    /// None if it would be too long.
    pub fn then(mut self, field: FieldId) -> Option<Named> {
        *self.fields.iter_mut().find(|it| it.is_none())? = Some(field);
        Some(self)
    }

    /// The same members, of another object.
    pub fn within(&self, object: Named) -> Option<Named> {
        self.fields().try_fold(object, Named::then)
    }
}

impl Linked {
    pub fn view(&self, at: UnitId) -> View<'_> {
        View {
            program: &self.program,
            unit: &self.units[at].unit,
            links: &self.links[at],
            directives: &self.units[at].directives,
            linked: self,
        }
    }
}

impl View<'_> {
    pub fn field(&self, member: MemberRef) -> Option<FieldId> {
        self.links.records[member.record].as_ref()?.1.get(member.position as usize).copied()
    }

    /// What a pointer points to, or an array holds.
    pub fn target(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(it) | TypeKind::Array(it) = self.unit.types[ty.id] { Some(it) } else { None }
    }

    /// What `rcc.toml` says of a function.
    pub fn configured(&self, routine: RoutineId) -> Option<UserEffect> {
        self.linked.own_rows.get(&self.unit.routines[routine].name.name).copied()
    }

    pub fn model(&self, routine: RoutineId) -> Option<CModel> {
        let declared = &self.unit.routines[routine];
        if let Some(UserEffect::Uses(letters)) = self.configured(routine) {
            return Some(CModel::Memory(letters.as_str(), c::Returns::Kept));
        }
        let is_own = declared.is_defined && declared.is_static;
        c::function(declared.name.name)
            .filter(|model| self.links.routines[routine].is_none() || (model.outranks_source() && !is_own))
    }

    pub fn resolve(&self, names: &[Name], scope: Scope) -> Option<Named> {
        self.resolve_in_unit(names, scope).or_else(|| self.resolve_external(names))
    }

    fn resolve_in_unit(&self, names: &[Name], scope: Scope) -> Option<Named> {
        let (&first, rest) = names.split_first()?;
        let nearby = match scope {
            Scope::File => None,
            Scope::Record(record) => self
                .member(record, first)
                .and_then(|(field, ty)| Some((Named::from(Origin::Instance).then(field)?, ty))),
            Scope::Function(definition, offset) => (definition.code.locals.iter())
                .filter(|(id, it)| id.index() < usize::from(definition.arity) || it.name.span.start <= offset)
                .rfind(|(_, it)| it.name.name == first)
                .map(|(id, it)| (Origin::Local(id).into(), it.ty)),
        };
        let root = nearby.or_else(|| {
            let (id, global) = self.unit.globals.iter().find(|(_, it)| it.name.name == first)?;
            Some((Named::from(Origin::Static).then(self.links.globals[id]?)?, global.ty))
        })?;
        let step = |(named, ty): (Named, Type), &name: &Name| {
            let TypeKind::Record(record) = self.unit.types[self.target(ty).unwrap_or(ty).id] else { return None };
            let (field, ty) = self.member(record, name)?;
            Some((named.then(field)?, ty))
        };
        Some(rest.iter().try_fold(root, step)?.0)
    }

    /// A header may name a lock that only another unit declares.
    fn resolve_external(&self, names: &[Name]) -> Option<Named> {
        let (program, (&first, rest)) = (self.program, names.split_first()?);
        let is_external = |it: &Field| it.is(FieldFlags::STATIC) && !it.is(FieldFlags::PRIVATE | FieldFlags::HIDDEN);
        let (global, _) = program.fields.iter().find(|(_, it)| it.name == first && is_external(it))?;
        rest.iter().try_fold(Named::from(Origin::Static).then(global)?, |named, &name| {
            let members = &program.classes[program.fields[named.fields().next_back()?].shape.class()?].fields;
            named.then(members.iter().copied().find(|&it| program.fields[it].name == name)?)
        })
    }

    fn member(&self, record: RecordId, name: Name) -> Option<(FieldId, Type)> {
        let (position, member) = (0..).zip(&self.unit.records[record].members).find(|(_, it)| it.name.name == name)?;
        Some((self.field(MemberRef { record, position })?, member.ty))
    }
}
