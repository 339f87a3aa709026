//! What each expression points to, and the flows and accesses that working it out makes.

use super::pointers::{Flow, Pointer, Role, Site};
use super::seeds::Seed;
use super::walk::Walk;
use super::{Holder, Mode};
use crate::c::ast::{ExprId, ExprKind, RoutineId, Type, TypeKind};
use crate::c::link::{Kind, kind};

impl<'a> Walk<'a, '_> {
    /// None for a value that is no pointer, or that may stand for one of any mode, as null and a string do.
    pub fn value(&mut self, id: ExprId) -> Option<Pointer> {
        crate::with_stack(|| self.evaluate(id))
    }

    fn evaluate(&mut self, id: ExprId) -> Option<Pointer> {
        use ExprKind::*;
        let (code, expr) = (self.home.code, &self.home.code.exprs[id]);
        match expr.kind {
            Local(_) | Global(_) | Deref(_) | Index { .. } | Member { .. } | CompoundLiteral(_) => self.load(id),
            Routine(routine) => {
                Some(self.function_level(routine).map_or_else(|| self.library_function(), Pointer::from))
            }
            AddressOf(operand) if matches!(code.exprs[operand].kind, Routine(_)) => self.value(operand),
            AddressOf(operand) => self.place(operand).map(|place| self.address(place, code.exprs[operand].ty)),
            Binary(_, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                let is_difference = left.is_some() && right.is_some();
                left.or(right).filter(|_| !is_difference).map(|it| Pointer { name: None, ..it })
            }
            Conditional { condition, then, otherwise } => {
                let tested = self.value(condition);
                let (first, second) = (then.map_or(tested, |it| self.value(it)), self.value(otherwise));
                first.zip(second).into_iter().for_each(|(to, from)| self.flow(from, to, otherwise));
                first.or(second).map(|it| Pointer { name: None, ..it })
            }
            Assign { operator: None, place, value } => {
                let (stored, target) = (self.value(value), self.place(place)?);
                self.access(target, code.exprs[place].ty, code.exprs[place].span, true);
                self.note_new_leader(target, expr.span);
                self.assign(target, code.exprs[place].ty, stored, value);
                self.holds_pointer(code.exprs[place].ty).then(|| self.contents(target))
            }
            Assign { place, value, .. } => {
                self.value(value);
                self.update(place)
            }
            Step { place, .. } => self.update(place),
            Call { callee, ref arguments } => self.call(id, callee, arguments),
            Cast(operand) => self.ordinary_cast(id, operand),
            SharingCast { source, sort } => self.sharing_cast(id, source, sort),
            Comma(first, second) => {
                self.value(first);
                self.value(second)
            }
            Block(block) => self.statement(block),
            _ => {
                expr.kind.operands().into_iter().for_each(|it| _ = self.value(it));
                let is_untraced = matches!(expr.kind, Unknown(_)) && self.view.target(expr.ty).is_some();
                self.system.outside.takes_variable_pointers |= is_untraced;
                is_untraced.then(|| self.untraced(id))
            }
        }
    }

    fn library_function(&mut self) -> Pointer {
        let level = self.system.fresh();
        self.system.outside.functions.push(level);
        level.into()
    }

    fn load(&mut self, id: ExprId) -> Option<Pointer> {
        let expr = &self.home.code.exprs[id];
        match (kind(self.view.unit, expr.ty), &expr.kind) {
            (Kind::Function, &ExprKind::Deref(pointer)) => self.value(pointer),
            (Kind::Array(_), _) => self.place(id).map(|place| self.address(place, expr.ty)),
            (sort, _) => {
                let place = self.place(id)?;
                self.access(place, expr.ty, expr.span, false);
                match sort {
                    Kind::Record(_) => self.has_group(expr.ty).then(|| self.address(place, expr.ty)),
                    _ => self.holds_pointer(expr.ty).then(|| self.contents(place)),
                }
            }
        }
    }

    fn update(&mut self, id: ExprId) -> Option<Pointer> {
        let (place, expr) = (self.place(id)?, &self.home.code.exprs[id]);
        [false, true].into_iter().for_each(|is_write| self.access(place, expr.ty, expr.span, is_write));
        self.holds_pointer(expr.ty).then(|| self.contents(place))
    }

    /// A pointer that is made from an integer, or is a variable argument, may point to anything.
    fn untraced(&mut self, id: ExprId) -> Pointer {
        let level = self.system.fresh();
        let (region, span) = (self.system.levels.region(level), self.home.code.exprs[id].span);
        self.system.seeds.extend(self.home.function.map(|(function, _)| (region, Seed::Untraced(function, span))));
        level.into()
    }

    fn ordinary_cast(&mut self, id: ExprId, operand: ExprId) -> Option<Pointer> {
        let (expr, from) = (&self.home.code.exprs[id], self.value(operand));
        let inner = &self.home.code.exprs[operand];
        let Some(target) = self.view.target(expr.ty) else {
            let is_number = self.view.target(inner.ty).is_some() && self.view.unit.types[expr.ty.id] != TypeKind::Void;
            from.into_iter().filter(|_| is_number).for_each(|it| self.lose(it.level, id));
            return from;
        };
        if let Some((from, old)) = from.zip(self.view.target(inner.ty)) {
            self.system.punned.extend(self.is_pun(old, target).then(|| self.system.levels.region(from.level)));
            // Whoever looks at the bytes of a pointer can copy it unseen.
            let is_whole = matches!(inner.kind, ExprKind::AddressOf(_))
                || self.view.target(old).is_some()
                || self.view.unit.types[old.id] == TypeKind::Void;
            if is_whole && self.view.unit.types[target.id] == TypeKind::Integer && old.id != target.id {
                self.system.outside.serialized.push((self.system.levels.region(from.level), expr.span));
            }
        }
        let is_number = self.view.unit.types[inner.ty.id] == TypeKind::Integer;
        let is_made_up = is_number && !matches!(inner.kind, ExprKind::Integer(_) | ExprKind::Constant);
        // `(void *)i` mostly carries a number to a thread, and nothing is reached through it.
        if from.is_none() && is_made_up && self.view.unit.types[target.id] != TypeKind::Void {
            return Some(self.untraced(id));
        } else if from.is_none() && is_made_up {
            return Some(self.foreign_pointer(id));
        } else if !self.is_annotated(expr.ty) {
            return from;
        }
        let to = self.cast_type(id);
        from.into_iter().for_each(|from| self.flow(from, to, id));
        Some(to)
    }

    /// Whether a struct is taken for another that neither starts it nor starts with it.
    fn is_pun(&self, from: Type, to: Type) -> bool {
        let unit = self.view.unit;
        let first_part = |ty: &Type| match kind(unit, *ty) {
            Kind::Record(record) => unit.records[record].members.first().map(|it| it.ty),
            Kind::Array(element) => Some(element),
            _ => None,
        };
        let starts_with =
            |outer, inner: Type| std::iter::successors(Some(outer), first_part).any(|it| it.id == inner.id);
        let is_record = |ty| matches!(kind(unit, ty), Kind::Record(_));
        is_record(from) && is_record(to) && !starts_with(from, to) && !starts_with(to, from)
    }

    pub fn cast_type(&mut self, id: ExprId) -> Pointer {
        let expr = &self.home.code.exprs[id];
        let site = self.site(Role::Cast, expr.span.start);
        let level = self.system.declared_level(expr.ty, site);
        let level = self.system.inner(level);
        let mode = self.system.regions.mode(self.system.levels.region(level));
        let lock = if let Some(Mode::Locked(lock)) = mode { lock } else { None };
        Pointer { lock, group: self.system.declared_group(self.view.target(expr.ty), site).0, ..level.into() }
    }

    fn site(&self, role: Role, offset: u32) -> Site<'a> {
        Site { unit: self.home.unit, scope: self.scope(offset), role, holder: self.home.holder }
    }

    pub fn is_annotated(&self, ty: Type) -> bool {
        let has_annotated_part = || match &self.view.unit.types[ty.id] {
            &TypeKind::Pointer(inner) | &TypeKind::Array(inner) => self.is_annotated(inner),
            TypeKind::Function { returns, parameters } => {
                parameters.iter().chain([returns]).any(|&it| self.is_annotated(it))
            }
            _ => false,
        };
        self.view.unit.has_modes && (ty.mode.is_some() || ty.group.is_some() || has_annotated_part())
    }

    /// None for a function of a library that is declared with no modes.
    pub fn function_level(&mut self, id: RoutineId) -> Option<super::regions::LevelId> {
        let routine = &self.view.unit.routines[id];
        let function = self.view.links.routines[id];
        let defined = function.and_then(|it| self.system.functions.get(&it)).map(|it| it.0);
        if routine.is_defined || !self.is_annotated(routine.ty) {
            return defined;
        }
        let holder = function.map_or(self.home.holder, Holder::Function);
        let declared = self.system.declared_level(routine.ty, Site { holder, ..self.site(Role::Prototype, 0) });
        let Some(defined) = defined else { return Some(declared) };
        let (home, span) = (super::pointers::Home { holder, ..self.home }, routine.name.span);
        self.system.flows.push(Flow { from: defined.into(), to: declared.into(), home, span, source: None });
        Some(defined)
    }
}
