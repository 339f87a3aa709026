//! What code changes, and which addresses are the same after it.
//!
//! A wrong guess here puts a check on the wrong bytes, and never changes what the program does.

use rcc_analyzer::c::ast::{ExprId, ExprKind, Qualifiers, Routine, StatementId, StatementKind, TypeKind};

use super::places::Storage;
use super::walk::{Effects, Walk};

impl Walk<'_, '_> {
    pub fn effects_of(&self, id: ExprId) -> Effects {
        let mut effects = Effects::default();
        self.add_effects(id, &mut effects);
        effects
    }

    fn add_effects(&self, id: ExprId, effects: &mut Effects) {
        let kind = &self.expr(id).kind;
        match *kind {
            ExprKind::Assign { place, .. } | ExprKind::Step { place, .. } => effects.stores.push(place),
            ExprKind::Call { callee, .. } => {
                effects.may_synchronise |= !self.is_pure(callee);
                let is_near = |it: &Routine| {
                    it.is_defined || it.name.name.as_str().starts_with("__") || it.name.name.as_str().starts_with("mem")
                };
                effects.calls_out |= !self.is_pure(callee)
                    && !matches!(self.expr(callee).kind, ExprKind::Routine(it) if is_near(&self.unit.routines[it]));
            }
            ExprKind::SharingCast { .. } | ExprKind::Unknown(_) => effects.may_synchronise = true,
            ExprKind::Block(block) => self.add_statement_effects(block, effects),
            _ => effects.may_synchronise |= self.is_atomic(id),
        }
        kind.operands().into_iter().for_each(|it| self.add_effects(it, effects));
    }

    pub fn add_statement_effects(&self, id: StatementId, effects: &mut Effects) {
        use StatementKind::*;
        let kind = &self.code.statements[id].kind;
        match kind {
            Declare(locals) => {
                effects.declared.extend(locals.iter().map(|it| it.0));
                effects.may_synchronise |= locals.iter().any(|it| self.code.locals[it.0].cleanup.is_some());
            }
            Asm { .. } => effects.may_synchronise = true,
            Case(_) | Default | Label(_) | Goto(_) | ComputedGoto(_) | Break | Continue | Return(_) => {
                effects.has_jump = true
            }
            _ => {}
        }
        let (exprs, statements) = kind.parts();
        exprs.into_iter().for_each(|it| self.add_effects(it, effects));
        statements.into_iter().for_each(|it| self.add_statement_effects(it, effects));
    }

    /// It has no effect of its own, and the same value after `effects`.
    pub fn is_stable(&self, id: ExprId, effects: &Effects) -> bool {
        use ExprKind::*;
        match &self.expr(id).kind {
            Integer(_) | Constant | OffsetOf(_) => true,
            &AddressOf(place) => self.has_stable_address(place, effects),
            kind @ (Binary(..) | Cast(_) | Arithmetic(_) | Not(_)) => {
                kind.operands().into_iter().all(|it| self.is_stable(it, effects))
            }
            kind if kind.is_lvalue() => {
                let changes = self.expr(id).ty.qualifiers.intersects(Qualifiers::VOLATILE | Qualifiers::ATOMIC)
                    || effects.stores.iter().any(|&store| self.may_overwrite(store, id));
                self.has_stable_address(id, effects) && (self.is_array(id) || !changes)
            }
            _ => false,
        }
    }

    pub fn has_stable_address(&self, place: ExprId, effects: &Effects) -> bool {
        match &self.expr(place).kind {
            ExprKind::Local(local) => !effects.declared.contains(local),
            &ExprKind::Member { object, .. } => self.has_stable_address(object, effects),
            kind => kind.is_lvalue() && kind.operands().into_iter().all(|it| self.is_stable(it, effects)),
        }
    }

    fn may_overwrite(&self, store: ExprId, load: ExprId) -> bool {
        let is_own = |it| matches!(it, Storage::Local(local) if !self.exposed.contains(&local));
        let (written, read) = (self.storage(store), self.storage(load));
        if is_own(written) || is_own(read) || (written != Storage::Pointee && read != Storage::Pointee) {
            return written == read;
        }
        match (&self.expr(store).kind, &self.expr(load).kind) {
            _ if matches!(self.type_of(store), TypeKind::Record(_)) => true,
            _ if std::mem::discriminant(self.type_of(store)) != std::mem::discriminant(self.type_of(load)) => false,
            (ExprKind::Member { member: a, .. }, ExprKind::Member { member: b, .. }) => a == b,
            (ExprKind::Index { .. } | ExprKind::Member { .. }, ExprKind::Member { .. } | ExprKind::Global(_)) => false,
            _ => true,
        }
    }

    /// Spelt alike, and with the same variables.
    pub fn is_same(&self, a: ExprId, b: ExprId) -> bool {
        use ExprKind::*;
        let (first, second) = (&self.expr(a).kind, &self.expr(b).kind);
        let is_alike = match (first, second) {
            (Local(a), Local(b)) => a == b,
            (Global(a), Global(b)) => a == b,
            (Member { name: a, .. }, Member { name: b, .. }) => a == b,
            (Binary(a, ..), Binary(b, ..)) => a == b,
            (Deref(_), Deref(_)) | (Index { .. }, Index { .. }) | (AddressOf(_), AddressOf(_)) => true,
            _ => std::mem::discriminant(first) == std::mem::discriminant(second) && self.copy(a) == self.copy(b),
        };
        is_alike && first.operands().into_iter().zip(second.operands()).all(|(a, b)| self.is_same(a, b))
    }
}
