//! What memory an lvalue is in, and which check it needs.

use rcc_analyzer::Span;
use rcc_analyzer::c::ast::{ExprId, ExprKind, GlobalId, LocalId, MemberRef, TypeKind};
use rcc_inference::Treatment;
use rustc_hash::FxHashSet;

use super::sites;
use super::walk::Walk;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Local(LocalId),
    Global(GlobalId),
    Pointee,
    /// A value, a literal, or what libc keeps for each thread.
    Unshared,
}

impl Walk<'_, '_> {
    pub fn is_array(&self, id: ExprId) -> bool {
        matches!(self.type_of(id), TypeKind::Array(_))
    }

    pub fn uncast(&self, id: ExprId) -> ExprId {
        if let ExprKind::Cast(operand) = self.expr(id).kind { self.uncast(operand) } else { id }
    }

    pub fn storage(&self, place: ExprId) -> Storage {
        match self.expr(place).kind {
            ExprKind::Local(local) => Storage::Local(local),
            ExprKind::Global(global) => Storage::Global(global),
            ExprKind::Member { object, .. } => self.storage(object),
            ExprKind::Index { array: pointer, .. } | ExprKind::Deref(pointer) => self.target(pointer),
            _ => Storage::Unshared,
        }
    }

    /// What a pointer points into.
    pub fn target(&self, pointer: ExprId) -> Storage {
        let is_libcs = |call: ExprId| match self.expr(call).kind {
            ExprKind::Call { callee, .. } => {
                self.library_name(callee).is_some_and(|it| it.ends_with("_location") || it.starts_with("__ctype_"))
            }
            _ => false,
        };
        match self.expr(self.uncast(pointer)).kind {
            ExprKind::AddressOf(place) => self.storage(place),
            ExprKind::Constant => Storage::Unshared,
            _ if self.is_array(self.uncast(pointer)) => self.storage(self.uncast(pointer)),
            ExprKind::Deref(inner) if is_libcs(inner) => Storage::Unshared,
            _ if is_libcs(pointer) => Storage::Unshared,
            _ => Storage::Pointee,
        }
    }

    /// Those that a pointer is made to. For ownership, also the arrays that an index could overrun.
    pub fn exposed_locals(&self) -> FxHashSet<LocalId> {
        let mut harmless = FxHashSet::default();
        for expr in self.code.exprs.values() {
            match expr.kind {
                ExprKind::Index { array, index }
                    if !self.has_ownership() || matches!(self.expr(index).kind, ExprKind::Integer(0)) =>
                {
                    harmless.insert(array);
                }
                ExprKind::Call { callee, ref arguments } if !self.has_ownership() && self.keeps_no_pointer(callee) => {
                    harmless.extend(arguments.iter().map(|&it| self.uncast(it)));
                }
                _ => {}
            }
        }
        let pointers = self.code.exprs.iter().filter(|(id, it)| {
            !harmless.contains(id) && (self.is_array(*id) || matches!(it.kind, ExprKind::AddressOf(_)))
        });
        pointers
            .filter_map(|(id, _)| if let Storage::Local(local) = self.target(id) { Some(local) } else { None })
            .collect()
    }

    pub fn may_be_shared(&self, storage: Storage) -> bool {
        match storage {
            Storage::Local(local) => self.exposed.contains(&local),
            Storage::Global(global) => {
                let global = &self.unit.globals[global];
                !self.source.is_system(global.name.span) && (self.has_ownership() || !self.file.is_constant(global.ty))
            }
            Storage::Pointee => true,
            Storage::Unshared => false,
        }
    }

    /// `id` is a place, or a pointer that is passed to libc.
    pub fn verdict(&self, id: ExprId, storage: Storage, is_write: bool) -> Option<Treatment> {
        match self.may_be_shared(storage) {
            true if self.has_ownership() => Some(Treatment::CheckOrder),
            true => self.file.verdicts.check(self.expr(id).span, is_write).filter(|it| {
                let rule = if it.lock().is_some() { "unguarded-access" } else { "data-race" };
                [Some(self.expr(id).span), self.declaration(id)]
                    .into_iter()
                    .flatten()
                    .all(|it| !self.file.ignored.covers(rule, it))
            }),
            false => None,
        }
    }

    /// The variable or the member that a finding about a place would be about.
    fn declaration(&self, id: ExprId) -> Option<Span> {
        match self.expr(id).kind {
            ExprKind::Local(local) => Some(self.code.locals[local].name.span),
            ExprKind::Global(global) => Some(self.unit.globals[global].name.span),
            ExprKind::Member { member, .. } => {
                member.map(|it| self.unit.records[it.record].members[it.position as usize].name.span)
            }
            ExprKind::Index { array: inner, .. }
            | ExprKind::Deref(inner)
            | ExprKind::AddressOf(inner)
            | ExprKind::Cast(inner) => self.declaration(inner),
            _ => None,
        }
    }

    /// Arrays and functions are not read, and a type that rcc does not know may be either.
    pub fn needed_check(&self, place: ExprId, is_write: bool) -> Option<Treatment> {
        let is_data = match *self.type_of(place) {
            TypeKind::Integer | TypeKind::Floating | TypeKind::Pointer(_) => true,
            TypeKind::Record(record) => self.unit.records[record].is_defined,
            _ => false,
        };
        self.verdict(place, self.storage(place), is_write).filter(|_| is_data)
    }

    pub fn site(&mut self, id: ExprId, treatment: &Treatment, flags: u32) -> String {
        let order = match treatment {
            Treatment::CheckBarrier => sites::BARRIER,
            Treatment::CheckDynamic => sites::DYNAMIC,
            _ => 0,
        };
        let site = self.sites.add(self.expr(id).span, flags | order);
        if *treatment == Treatment::CheckOrder {
            self.sites.rests_on(self.expr(id).span, flags & sites::WRITE != 0);
        }
        site
    }

    pub fn bit_field(&self, place: ExprId) -> Option<(ExprId, MemberRef)> {
        let ExprKind::Member { object, member: Some(member), .. } = self.expr(place).kind else { return None };
        self.unit.records[member.record].members[member.position as usize].is_bit_field.then_some((object, member))
    }

    /// A bit-field has no address. A byte after the last plain member stands for all those of one memory location.
    pub fn bit_field_offset(&self, record_type: &str, member: MemberRef) -> String {
        let members = &self.unit.records[member.record].members;
        let before = &members[..members[member.position as usize].location as usize];
        let plain = before.iter().rposition(|it| !it.is_bit_field);
        let runs = before
            .iter()
            .enumerate()
            .skip(plain.map_or(0, |it| it + 1))
            .filter(|(at, it)| it.location as usize == *at)
            .count();
        match plain.map(|it| members[it].name.name) {
            Some(name) => {
                format!("__builtin_offsetof({record_type},{name})+sizeof((({record_type}*)0)->{name})+{runs}")
            }
            None => runs.to_string(),
        }
    }
}
