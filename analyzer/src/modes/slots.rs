//! The declarations that hold data: members, globals, locals, parameters and results.

use super::pointers::{Pointer, Role, Site, Slot, SlotId};
use super::walk::System;
use super::{Holder, Mode, Named, Written};
use crate::c::ast::{Declarator, RoutineId, Type, TypeKind};
use crate::c::link::{Contents, UnitId};
use crate::c::view::Scope;
use crate::{FieldId, FunctionId, Id};

impl<'a> System<'a> {
    pub fn declare_file(&mut self, contents: &Contents) {
        for &(at, id) in &contents.records {
            let view = self.linked.view(at);
            let Some((_, fields)) = &view.links.records[id] else { continue };
            for (member, &field) in view.unit.records[id].members.iter().zip(fields) {
                self.declare_field(field, member.name, member.ty, (at, Scope::Record(id), Role::Member));
            }
        }
        for &(at, id) in &contents.globals {
            let view = self.linked.view(at);
            if let Some(field) = view.links.globals[id] {
                let global = &view.unit.globals[id];
                self.declare_field(field, global.name, global.ty, (at, Scope::File, Role::Global));
            }
        }
        for &(at, id) in &contents.routines {
            if let Some(function) = self.linked.links[at].routines[id] {
                self.declare_function(at, id, function);
            }
        }
    }

    pub fn declare_field(
        &mut self,
        field: FieldId,
        declarator: Declarator,
        ty: Type,
        (unit, scope, role): (UnitId, Scope<'a>, Role),
    ) -> SlotId {
        if let Some(slot) = self.field_slots[field] {
            return slot;
        }
        let slot = self.add_slot(declarator, ty, Site { unit, scope, role, holder: Holder::Field(field) });
        self.field_slots[field] = Some(slot);
        // The pointers in a union are one.
        let target = self.levels.inner(self.slots[slot].cell).map(|it| self.levels.region(it));
        let first = self.field_slots[self.linked.program.fields[field].location].filter(|&it| it != slot);
        if let Some(first) = first.filter(|_| target.is_some_and(|it| self.regions.written(it).is_none())) {
            let inner = self.inner(self.slots[first].cell);
            self.levels.root(self.slots[slot].cell).inner = Some(inner);
        }
        slot
    }

    fn declare_function(&mut self, unit: UnitId, id: RoutineId, function: FunctionId) {
        let view = self.linked.view(unit);
        let routine = &view.unit.routines[id];
        let (Some(definition), TypeKind::Function { returns, .. }) =
            (routine.body.as_deref(), &view.unit.types[routine.ty.id])
        else {
            return;
        };
        let site = |holder| Site { unit, scope: Scope::Function(definition, 0), role: Role::Local, holder };
        let mut slots = vec![self.add_slot(routine.name, *returns, site(Holder::Function(function)))];
        let parameters = definition.code.locals.values().take(definition.arity.into());
        slots.extend(parameters.map(|it| self.add_slot(it.name, it.ty, site(Holder::Variable(function, it.name)))));
        let level = self.fresh();
        self.levels.root(level).signature = slots.iter().map(|&slot| self.stored_in(slot).level).collect();
        self.functions.insert(function, (level, slots));
        self.definitions.insert(function, definition);
    }

    pub fn add_slot(&mut self, declarator: Declarator, ty: Type, site: Site<'a>) -> SlotId {
        let view = self.linked.view(site.unit);
        let element = std::iter::successors(Some(ty), |ty| match view.unit.types[ty.id] {
            TypeKind::Array(element) => Some(element),
            _ => None,
        });
        let ty = element.last().unwrap_or(ty);
        let cell = self.declared_level(ty, site);
        let mode_of = |level| self.regions.mode(self.levels.region(level));
        let (mode, target_mode) = (mode_of(cell), self.levels.inner(cell).and_then(mode_of));
        let (group, is_same) = self.declared_group(view.target(ty), site);
        let lock = |mode| if let Some(Mode::Locked(lock)) = mode { lock } else { None };
        let target_lock = lock(target_mode.or(mode));
        let Site { holder, unit, .. } = site;
        self.slots.push(Slot { holder, declarator, unit, ty, cell, mode, target_lock, group, is_same })
    }

    /// What a slot points to. A struct that is passed by value stands for itself, since its `same` members do.
    pub fn stored_in(&mut self, id: SlotId) -> Pointer {
        let slot = self.slots[id];
        let is_record = matches!(self.linked.view(slot.unit).unit.types[slot.ty.id], TypeKind::Record(_));
        let level = if is_record { slot.cell } else { self.inner(slot.cell) };
        Pointer { level, slot: Some(id), name: None, lock: slot.target_lock, group: slot.group }
    }

    /// The parameter that a slot is, counted from 0.
    pub fn position_of(&self, id: SlotId) -> Option<(FunctionId, usize)> {
        let Holder::Variable(function, _) = self.slots[id].holder else { return None };
        let slots = &self.functions[&function].1;
        Some((function, id.index().checked_sub(slots[0].index() + 1).filter(|&it| it + 1 < slots.len())?))
    }

    pub fn mode_text(&self, written: Written) -> String {
        match written.mode {
            Mode::Locked(Some(lock)) => format!("locked({})", self.spell(written.function, lock)),
            mode => mode.name().to_owned(),
        }
    }

    pub fn spell(&self, function: Option<FunctionId>, named: Named) -> String {
        super::spell(&self.linked.program, function.and_then(|it| self.definitions.get(&it).copied()), named)
    }
}
