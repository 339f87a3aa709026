//! Sharing casts: their typing rule, and uses of what they have nulled or given away.

use rustc_hash::FxHashSet;

use super::liveness::{self, Target};
use super::pointers::{Cast, Flow, Group, Home, Pointer, Role, Site, SlotId};
use super::walk::{System, Walk};
use super::{Holder, Obligation, Origin, Problem, ProblemKind};
use crate::c::ast::{CastSort, ExprId, ExprKind, LocalId, Qualifiers, TypeKind};
use crate::{FunctionId, Name, Span};

const OTHER_TYPE: (&str, &str) = ("a sharing cast cannot change the type as well", "use an ordinary cast for that");

/// A use of a pointer whose object a cast has given away.
pub(super) struct StaleUse {
    pub span: Span,
    pub name: String,
    /// It is the source itself, and so is null.
    pub is_source: bool,
    /// It cannot have been assigned again in between.
    pub is_certain: bool,
}

impl<'a> Walk<'a, '_> {
    pub fn sharing_cast(&mut self, id: ExprId, source: ExprId, sort: CastSort) -> Option<Pointer> {
        let (expr, operand) = (&self.home.code.exprs[id], &self.home.code.exprs[source]);
        let site = Site { unit: self.home.unit, scope: self.scope(0), role: Role::Cast, holder: self.home.holder };
        let pointee = |ty: crate::c::ast::Type| match self.view.unit.types[ty.id] {
            TypeKind::Pointer(target) => Some(target),
            _ => None,
        };
        let is_call =
            matches!(self.home.code.exprs[liveness::uncast(self.home.code, source)].kind, ExprKind::Call { .. });
        let (fits, fault, help) = match sort {
            CastSort::Result => {
                (is_call, "this cast needs a call that gives a pointer", "use `RCC_SCAST` for a variable")
            }
            _ if is_call => {
                (false, "a sharing cast needs a pointer that it can set to null", "use `RCC_RCAST` for a call")
            }
            _ => (
                operand.kind.is_lvalue() && !operand.ty.qualifiers.contains(Qualifiers::CONST),
                "a sharing cast needs a pointer that it can set to null",
                "put the pointer in a variable that is not `const`, and cast that to a pointer type",
            ),
        };
        let Some((target, old)) = pointee(expr.ty).zip(pointee(operand.ty)).filter(|_| fits) else {
            self.system.ill_formed(site, expr.span, fault, help);
            return self.value(source).map(|_| self.system.fresh().into());
        };
        let is_of_group = if is_call { self.has_group(target) } else { sort != CastSort::Single };
        let is_void = |ty: crate::c::ast::Type| self.view.unit.types[ty.id] == TypeKind::Void;
        let from = if is_call {
            self.value(source).unwrap_or_else(|| self.system.fresh().into())
        } else {
            let place = self.place(source)?;
            [false, true].into_iter().for_each(|is_write| self.access(place, operand.ty, operand.span, is_write));
            self.contents(place)
        };
        let to = self.cast_type(id);
        let is_leader = from.group == Group::Any
            || (from.group == Group::None && (sort == CastSort::Move || is_call))
            || from.name.is_some_and(|name| from.group == Group::Of(name));
        let fault = match (self.view.unit.types[target.id].clone(), self.view.unit.types[old.id].clone()) {
            _ if is_void(target) && is_void(old) && sort != CastSort::Move && !is_call => Some((
                "a sharing cast cannot tell what a `void *` points to",
                "cast to the type that the object has, or write `RCC_MOVE`",
            )),
            (TypeKind::Record(a), TypeKind::Record(b)) if a != b => Some(OTHER_TYPE),
            (TypeKind::Integer, TypeKind::Floating) | (TypeKind::Floating, TypeKind::Integer) => Some(OTHER_TYPE),
            _ if is_of_group && !is_leader => Some((
                "only the leader of a group can be the source of a group cast",
                "declare it with `group` of itself",
            )),
            _ => None,
        };
        fault.into_iter().for_each(|(fault, help)| self.system.ill_formed(site, expr.span, fault, help));
        self.system.recast.push([from, to].map(|it| self.system.levels.region(it.level)));
        // One reference to an object says nothing of what it points to, so only the first level can change.
        if [target, old].into_iter().any(|it| self.holds_pointer(it) || is_void(it)) {
            let (from, to) = (self.system.inner(from.level).into(), self.system.inner(to.level).into());
            self.system.flows.push(Flow { from, to, home: self.home, span: expr.span, source: Some(id) });
        }
        self.oblige(expr.span, if is_of_group { Obligation::OnlyReferenceToGroup } else { Obligation::OnlyReference });
        if !is_of_group && (self.has_group(target) || self.has_group(old)) {
            self.oblige(expr.span, Obligation::NoMembers);
        }
        let is_dependent = |slot: SlotId| {
            is_of_group
                && Some(slot) != from.slot
                && from.name.is_some_and(|it| self.system.slots[slot].group == Group::Of(it))
        };
        let dependents = self.locals.iter().filter(|(_, slot)| slot.is_some_and(is_dependent)).map(|it| it.0).collect();
        self.system.casts.extend((!is_call).then_some(Cast { home: self.home, source, slot: from.slot, dependents }));
        Some(to)
    }
}

impl<'a> System<'a> {
    pub fn check_casts(&mut self) {
        for Cast { home, source, slot, dependents } in std::mem::take(&mut self.casts) {
            let Some(stale) = self.stale_uses(home, source, slot, &dependents).into_iter().find(|it| it.is_certain)
            else {
                continue;
            };
            let (name, cast) = (stale.name, home.code.exprs[source].span);
            self.problems.push(Problem {
                kind: ProblemKind::UseAfterCast,
                holder: slot.map_or(home.holder, |slot| self.slots[slot].holder),
                span: stale.span,
                message: match stale.is_source {
                    true => format!("`{name}` is used after a sharing cast has set it to null"),
                    false => {
                        format!("`{name}` is used after `{}` has been given away by a sharing cast", self.text(cast))
                    }
                },
                label: "used here".to_owned(),
                related: vec![(cast, "cast here".to_owned())],
                help: "finish with the object before the cast, or use what the cast gives".to_owned(),
                cast: None,
            });
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.positions.text(span.file).get(span.range()).unwrap_or_default()
    }

    /// Of the source, of its copies in the function, and of what callers passed for it.
    pub fn stale_uses(
        &self,
        home: Home<'a>,
        source: ExprId,
        slot: Option<SlotId>,
        dependents: &[LocalId],
    ) -> Vec<StaleUse> {
        let mut stale = self.local_uses(home, source, dependents);
        let (mut pending, mut seen): (Vec<(FunctionId, usize)>, _) = (Vec::new(), FxHashSet::default());
        pending.extend(slot.and_then(|slot| self.unchanged_parameter(home, source, slot)));
        while let Some((callee, position)) = pending.pop().filter(|_| stale.is_empty()) {
            let calls = self.calls.iter().filter(|call| call.callee == Some(callee));
            for (_, flow) in calls.flat_map(|call| &call.arguments).filter(|(at, _)| *at == position) {
                let Some(actual) = flow.source.map(|it| liveness::uncast(flow.home.code, it)) else { continue };
                if flow.home.code.exprs[actual].kind.is_lvalue() {
                    let uses = self.local_uses(flow.home, actual, &[]).into_iter();
                    stale.extend(uses.map(|it| StaleUse { is_source: false, ..it }));
                    let outer = flow.from.slot.and_then(|slot| self.unchanged_parameter(flow.home, actual, slot));
                    pending.extend(outer.filter(|&it| seen.insert(it)));
                }
            }
        }
        stale
    }

    fn unchanged_parameter(&self, home: Home, source: ExprId, slot: SlotId) -> Option<(FunctionId, usize)> {
        let (ExprKind::Local(local), Some((_, definition))) = (&home.code.exprs[source].kind, home.function) else {
            return None;
        };
        self.position_of(slot).filter(|_| liveness::first_assignment(definition, *local).is_none())
    }

    fn local_uses(&self, home: Home<'a>, source: ExprId, dependents: &[LocalId]) -> Vec<StaleUse> {
        let Some((_, definition)) = home.function else { return Vec::new() };
        let first_use = |target, name: String, is_source| {
            let fate = liveness::fate(definition, source, target);
            let (first, is_certain) =
                (*fate.certain_uses.first().or(fate.uses.first())?, !fate.certain_uses.is_empty());
            Some(StaleUse { span: home.code.exprs[first].span, name, is_source, is_certain })
        };
        let own = first_use(Target::of(home.code, source), self.text(home.code.exprs[source].span).to_owned(), true);
        let name = |local: LocalId| -> Name { home.code.locals[local].name.name };
        let others = liveness::copies(definition, source).into_iter().chain(dependents.iter().copied());
        own.into_iter()
            .chain(others.filter_map(|it| first_use(Target::Local(it), name(it).to_string(), false)))
            .collect()
    }

    /// The locals of a function whose group is led by a name.
    pub fn dependents(&self, flow: &Flow<'a>) -> Vec<LocalId> {
        let Some(((function, _), leader)) = flow.home.function.zip(flow.from.name) else { return Vec::new() };
        let in_group = self.slots.values().filter(|slot| slot.group == Group::Of(leader));
        let names: Vec<Holder> = in_group.map(|slot| slot.holder).collect();
        let locals = flow.home.code.locals.iter().filter(|(id, _)| leader.origin != Origin::Local(*id));
        locals.filter(|(_, it)| names.contains(&Holder::Variable(function, it.name))).map(|it| it.0).collect()
    }
}
