//! Lvalues: which region each is in, what it points to, and its reads and writes.

use super::pointers::{Contents, Group, Place, Pointer, Role, Site, SlotId};
use super::seeds::{Link, Seed, Step};
use super::walk::Walk;
use super::{Access, Holder, Manner, Mode, Named, Origin};
use crate::Span;
use crate::c::ast::{
    Designator, ExprId, ExprKind, GlobalId, Initializer, LocalId, MemberRef, Qualifiers, Type, TypeKind,
};
use crate::c::link::{Kind, kind};
use crate::c::view::Scope;

/// A use of a whole struct counts as a use of this many of its members.
const MAX_MEMBERS: usize = 1024;

impl Walk<'_, '_> {
    pub fn place(&mut self, id: ExprId) -> Option<Place> {
        let expr = &self.home.code.exprs[id];
        crate::with_stack(|| match expr.kind {
            ExprKind::Local(local) => Some(self.local(local)),
            ExprKind::Global(global) => Some(self.global(global, expr.span)),
            ExprKind::Deref(pointer) => self.pointee(pointer),
            ExprKind::Index { array, index } => {
                self.value(index);
                self.pointee(array).map(|place| Place { name: None, ..place })
            }
            ExprKind::Member { object, member, .. } => {
                let object = self.place(object)?;
                let foreign = Place { contents: Contents::Foreign(expr.span), name: None, ..object };
                Some(member.and_then(|it| self.member(object, it, expr.span)).unwrap_or(foreign))
            }
            ExprKind::CompoundLiteral(ref initializer) => {
                let level = self.system.fresh();
                let place = self.deref(level.into());
                self.initialize(place, expr.ty, initializer);
                Some(place)
            }
            // `__real__ z`.
            ExprKind::Arithmetic(whole) => self.place(whole),
            // A struct that a call gives is a copy.
            _ => {
                let copy = self.value(id).unwrap_or_else(|| self.system.fresh().into());
                Some(Place { is_memory: false, ..self.deref(copy) })
            }
        })
    }

    /// An array stays the place that it is, so that its elements are known by its name.
    pub fn pointee(&mut self, pointer: ExprId) -> Option<Place> {
        let expr = &self.home.code.exprs[pointer];
        match (&expr.kind, &self.view.unit.types[expr.ty.id]) {
            (ExprKind::Constant, _) => None,
            (&ExprKind::AddressOf(place), _) => self.place(place),
            (_, TypeKind::Array(_)) => self.place(pointer),
            _ => self.value(pointer).map(|it| self.deref(it)),
        }
    }

    pub fn deref(&self, pointer: Pointer) -> Place {
        Place {
            region: self.system.levels.region(pointer.level),
            contents: Contents::Level(pointer.level),
            instance: None,
            field: None,
            is_pinned: false,
            is_memory: true,
            through: pointer.slot.map(|slot| self.system.slots[slot].holder),
            name: pointer.name,
            lock: pointer.lock,
            group: pointer.group,
        }
    }

    fn variable(&self, id: SlotId, name: Option<Named>) -> Place {
        let slot = &self.system.slots[id];
        let lock = if let Some(Mode::Locked(lock)) = slot.mode { lock } else { None };
        let (contents, through) = (Contents::Slot(id, None), Some(slot.holder));
        Place { contents, through, name, lock, group: Group::None, ..self.deref(slot.cell.into()) }
    }

    pub fn local(&mut self, id: LocalId) -> Place {
        let local = &self.home.code.locals[id];
        let slot = self.locals[id].unwrap_or_else(|| {
            let holder = self.home.function.map_or(self.home.holder, |it| Holder::Variable(it.0, local.name));
            let site =
                Site { unit: self.home.unit, scope: self.scope(local.name.span.start), role: Role::Local, holder };
            self.system.add_slot(local.name, local.ty, site)
        });
        self.locals[id] = Some(slot);
        let is_memory = local.is_aggregate || local.is_addressed || self.system.slots[slot].mode.is_some();
        Place { is_memory, ..self.variable(slot, Some(Origin::Local(id).into())) }
    }

    pub fn global(&mut self, id: GlobalId, span: Span) -> Place {
        let (global, unit) = (&self.view.unit.globals[id], self.home.unit);
        let Some(field) = self.view.links.globals[id] else {
            let site = Site { unit, scope: Scope::File, role: Role::Global, holder: self.home.holder };
            let known = self.system.thread_locals.get(&global.name.name).copied();
            let slot = known.unwrap_or_else(|| self.system.add_slot(global.name, global.ty, site));
            self.system.thread_locals.insert(global.name.name, slot);
            return self.variable(slot, None);
        };
        let slot = self.system.declare_field(field, global.name, global.ty, (unit, Scope::File, Role::Global));
        let place = self.variable(slot, Named::from(Origin::Static).then(field));
        if let Some((function, _)) = self.home.function.filter(|_| self.linked.insert((place.region, place.region))) {
            self.system.seeds.push((place.region, Seed::Global(function, field, span)));
        }
        // Its library may put any of its own pointers there, or follow one that it finds.
        if self.view.program.fields[field].is(crate::FieldFlags::FOREIGN) && self.holds_pointer(global.ty) {
            let target = self.contents(place).level;
            self.system.outside.regions.push((self.system.levels.region(target), span));
        }
        Place { field: Some(field), ..place }
    }

    pub fn member(&mut self, object: Place, member: MemberRef, span: Span) -> Option<Place> {
        let (field, record) = (self.view.field(member)?, &self.view.unit.records[member.record]);
        let declared = &record.members[member.position as usize];
        let site = (self.home.unit, Scope::Record(member.record), Role::Member);
        let id = self.system.declare_field(field, declared.name, declared.ty, site);
        let (slot, location) = (self.system.slots[id], self.view.program.fields[field].location);
        let target = self.system.levels.inner(slot.cell).filter(|_| !slot.is_same);
        if let Some(to) = target.map(|it| self.system.levels.region(it))
            && self.linked.insert((object.region, to))
        {
            self.system.links.push(Link { from: object.region, to, step: Step::Member(field, span) });
        }
        // A union can turn a pointer into a number, or into a member of another struct.
        if record.is_union && record.members.iter().any(|it| self.view.target(it.ty).is_none()) {
            self.system.outside.regions.extend(target.map(|it| (self.system.levels.region(it), span)));
        }
        let place = Place {
            contents: Contents::Slot(id, object.name),
            field: if object.is_pinned { object.field } else { Some(location) },
            is_pinned: object.is_pinned || record.is_union,
            name: object.name.and_then(|it| it.then(field)),
            ..object
        };
        // The lock of a global's member is needed however few threads use it.
        if matches!(slot.mode, Some(Mode::Locked(_))) && object.name.is_some_and(|it| it.origin == Origin::Static) {
            self.system.seeds.push((object.region, Seed::Written(declared.name.span)));
        }
        Some(match slot.mode.filter(|&it| it != Mode::Private) {
            None => place,
            Some(mode) => Place {
                region: self.system.levels.region(slot.cell),
                instance: object.instance.or(Some(object.region)),
                lock: if let Mode::Locked(lock) = mode { of_instance(lock, object.name) } else { None },
                ..place
            },
        })
    }

    /// What the pointer in a place points to.
    pub fn contents(&mut self, place: Place) -> Pointer {
        match place.contents {
            Contents::Level(level) => self.system.inner(level).into(),
            Contents::Foreign(span) => {
                let level = self.system.fresh();
                let to = self.system.levels.region(level);
                self.system.links.push(Link { from: place.region, to, step: Step::Inner });
                // Whatever is in a library's struct, the library may have put there.
                self.system.outside.regions.push((to, span));
                self.system.outside.functions.push(level);
                level.into()
            }
            Contents::Slot(id, _) if self.system.slots[id].is_same => {
                let level = self.system.levels.add(place.instance.unwrap_or(place.region), None);
                let lock = place.lock.filter(|_| place.instance.is_none());
                Pointer { level, slot: Some(id), name: place.name, lock, group: place.group }
            }
            Contents::Slot(id, object) => {
                let stored = self.system.stored_in(id);
                let group = match stored.group {
                    Group::Of(leader) => of_instance(Some(leader), object).map_or(Group::Any, Group::Of),
                    group => group,
                };
                Pointer { name: place.name, lock: of_instance(stored.lock, object), group, ..stored }
            }
        }
    }

    pub fn address(&mut self, place: Place, ty: Type) -> Pointer {
        let is_whole = matches!(kind(self.view.unit, self.element(ty)), Kind::Record(_) | Kind::Sync);
        self.system.exposed.extend(place.field.filter(|_| !is_whole).map(|field| (field, place.region)));
        let level = match place.contents {
            Contents::Level(level) => level,
            Contents::Slot(slot, _) if self.system.levels.region(self.system.slots[slot].cell) == place.region => {
                self.system.slots[slot].cell
            }
            _ => {
                let inner = self.holds_pointer(ty).then(|| self.contents(place).level);
                self.system.levels.add(place.region, inner)
            }
        };
        Pointer { level, slot: None, name: place.name, lock: place.lock, group: place.group }
    }

    fn element(&self, mut ty: Type) -> Type {
        while let TypeKind::Array(element) = self.view.unit.types[ty.id] {
            ty = element;
        }
        ty
    }

    /// A library's type may be a pointer, but then nothing is reached through it here.
    pub fn holds_pointer(&self, ty: Type) -> bool {
        matches!(self.view.unit.types[self.element(ty).id], TypeKind::Pointer(_) | TypeKind::Unknown)
    }

    /// The scalars of an object, in order. An array gives those of one element.
    pub fn scalars(&mut self, place: Place, ty: Type, span: Span) -> Vec<(Place, Type)> {
        let (mut scalars, mut pending) = (Vec::new(), vec![(place, ty)]);
        for _ in 0..MAX_MEMBERS {
            let Some((place, ty)) = pending.pop() else { break };
            match kind(self.view.unit, self.element(ty)) {
                Kind::Record(record) => {
                    for (position, member) in self.view.unit.records[record].members.iter().enumerate().rev() {
                        let inner = self.member(place, MemberRef { record, position: position as u32 }, span);
                        pending.extend(inner.map(|inner| (inner, member.ty)));
                    }
                }
                Kind::Scalar => scalars.push((place, self.element(ty))),
                _ => {}
            }
        }
        scalars
    }

    pub fn access(&mut self, place: Place, ty: Type, span: Span, is_write: bool) {
        self.access_as(Manner::Direct, place, ty, [span; 2], is_write);
    }

    /// The spans are its own and its operation's.
    pub fn access_as(&mut self, manner: Manner, place: Place, ty: Type, [span, operation]: [Span; 2], is_write: bool) {
        let Some((function, _)) = self.home.function.filter(|_| place.is_memory) else { return };
        for (Place { region, instance, field, through, lock, contents, .. }, ty) in self.scalars(place, ty, span) {
            let is_variable = matches!(contents, Contents::Slot(..));
            let manner = if ty.qualifiers.contains(Qualifiers::ATOMIC) { Manner::Atomic } else { manner };
            let access = Access {
                function,
                span,
                operation,
                is_write,
                manner,
                region,
                instance,
                field,
                through,
                is_variable,
                lock,
            };
            self.system.accesses.push(access);
        }
    }

    /// Moves the value of an expression into a place. The write is the caller's to record.
    pub fn assign(&mut self, place: Place, ty: Type, value: Option<Pointer>, source: ExprId) {
        let Some(from) = value else { return };
        if let Contents::Foreign(_) = place.contents {
            return self.store_in_library(from, source);
        }
        // What was untyped may hold pointers, which can now be copied byte by byte.
        let (expr, types) = (&self.home.code.exprs[source], &self.view.unit.types);
        if self
            .view
            .target(expr.ty)
            .zip(self.view.target(ty))
            .is_some_and(|(old, new)| types[old.id] == TypeKind::Void && types[new.id] == TypeKind::Integer)
        {
            self.system.outside.serialized.push((self.system.levels.region(from.level), expr.span));
        }
        let is_record = matches!(kind(self.view.unit, ty), Kind::Record(_));
        if is_record || self.holds_pointer(ty) {
            let to = if is_record { self.address(place, ty) } else { self.contents(place) };
            self.flow(from, to, source);
        }
    }

    pub fn initialize(&mut self, whole: Place, ty: Type, initializer: &Initializer) {
        for &(ref designators, source) in initializer {
            let (value, span) = (self.value(source), self.home.code.exprs[source].span);
            let designated = |(place, ty): (Place, Type), &designator: &Designator| match designator {
                Designator::Member(member) if let Some(inner) = self.member(place, member, span) => {
                    (inner, self.view.unit.records[member.record].members[member.position as usize].ty)
                }
                Designator::Element(_) if let TypeKind::Array(element) = self.view.unit.types[ty.id] => {
                    (place, element)
                }
                _ => (Place { contents: Contents::Foreign(span), ..place }, ty),
            };
            let (place, ty) = designators.iter().fold((whole, ty), designated);
            self.assign(place, ty, value, source);
        }
    }
}

/// A name from a member's annotation, in the words of the code that reaches the member through `object`.
fn of_instance(named: Option<Named>, object: Option<Named>) -> Option<Named> {
    if named?.origin == Origin::Instance { named?.within(object?) } else { named }
}
