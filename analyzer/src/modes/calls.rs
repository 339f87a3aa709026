//! Calls of the program's own functions, directly and through pointers.

use super::pointers::{Call, Flow, Group, Pointer};
use super::regions::LevelId;
use super::seeds::IndirectCall;
use super::walk::Walk;
use super::{Manner, Named, Origin, Timing};
use crate::c::ast::{ExprId, ExprKind};
use crate::c::link::{Kind, kind};
use crate::{FunctionId, Id};

impl<'a> Walk<'a, '_> {
    pub fn uncast(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Cast(inner) = self.home.code.exprs[id].kind
            && !self.is_annotated(self.home.code.exprs[id].ty)
        {
            id = inner;
        }
        id
    }

    pub fn call(&mut self, id: ExprId, callee: ExprId, operands: &[ExprId]) -> Option<Pointer> {
        let (level, function) = match self.home.code.exprs[self.uncast(callee)].kind {
            ExprKind::Routine(routine) => {
                let is_modelled = self.view.model(routine).is_some() || self.view.configured(routine).is_some();
                match self.function_level(routine).filter(|_| !is_modelled) {
                    Some(level) => (level, self.view.links.routines[routine]),
                    None => return self.library_call(id, routine, operands),
                }
            }
            _ => (self.value(callee).map_or_else(|| self.system.fresh(), |it| it.level), None),
        };
        self.transfer(id, callee, level, Timing::Call);
        let arity = function.map_or(operands.len(), |it| self.view.program.functions[it].arity.into());
        let (named, variable) = operands.split_at(arity.min(operands.len()));
        let arguments: Vec<_> = named.iter().map(|&it| (it, self.value(it))).collect();
        for &operand in variable {
            let name = function.map_or(crate::name::name!("..."), |it| self.view.program.functions[it].name);
            let span = self.home.code.exprs[id].span;
            let region = self.lend_text(operand, Manner::Summarized(name), span);
            self.system.outside.variable_arguments.extend(region.map(|it| (it, span)));
        }
        let result = self.holds_pointer(self.home.code.exprs[id].ty) || self.has_group(self.home.code.exprs[id].ty);
        let result = result.then(|| self.system.fresh());
        if function.is_none() {
            let is_lock = |&it: &ExprId| {
                self.view
                    .target(self.home.code.exprs[self.uncast(it)].ty)
                    .is_some_and(|it| matches!(kind(self.view.unit, it), Kind::Sync))
            };
            let (caller, span) = (self.home.function.map(|it| it.0), self.home.code.exprs[id].span);
            let (passes_lock, operands) = (
                operands.iter().any(is_lock),
                arguments.iter().filter_map(|it| Some(it.1?.level)).chain(result).collect(),
            );
            self.system.outside.indirect_calls.push(IndirectCall {
                caller,
                span,
                callee: level,
                operands,
                passes_lock,
            });
        }
        let alternatives = function.iter().flat_map(|&it| &self.view.program.functions[it].first_overriders);
        for &other in alternatives {
            if let Some(&(level, _)) = self.system.functions.get(&other) {
                self.bind(id, (level, Some(other)), &arguments, result);
                let (caller, span) = (self.home.function.map(|it| it.0), self.home.code.exprs[id].span);
                self.system.transfers.push((caller, span, Ok(other), Timing::Call));
            }
        }
        self.bind(id, (level, function), &arguments, result)
    }

    pub fn bind(
        &mut self,
        id: ExprId,
        (level, callee): (LevelId, Option<FunctionId>),
        actuals: &[(ExprId, Option<Pointer>)],
        result: Option<LevelId>,
    ) -> Option<Pointer> {
        let (home, span) = (self.home, self.home.code.exprs[id].span);
        let in_callers_words = |named: Named| match named.origin {
            Origin::Local(parameter) => named.within(actuals.get(parameter.index())?.1?.name?),
            _ => Some(named),
        };
        let formal = |this: &mut Self, position: usize| {
            let slot = callee.and_then(|it| this.system.functions.get(&it)?.1.get(position).copied());
            let Some(declared) = slot.map(|slot| this.system.stored_in(slot)) else {
                return Pointer::from(this.system.part_of_signature(level, position));
            };
            let group = match declared.group {
                Group::Of(leader) => in_callers_words(leader).map_or(Group::Any, Group::Of),
                group => group,
            };
            Pointer { lock: declared.lock.and_then(in_callers_words), group, ..declared }
        };
        let mut arguments = Vec::new();
        for (position, &(source, actual)) in actuals.iter().enumerate() {
            let Some(from) = actual else { continue };
            let span = home.code.exprs[source].span;
            let flow = Flow { from, to: formal(self, position + 1), home, span, source: Some(source) };
            self.check_groups(flow);
            arguments.push((position, flow));
        }
        let result = result.map(|level| {
            let from = formal(self, 0);
            Flow { from, to: Pointer { level, slot: None, ..from }, home, span, source: Some(id) }
        });
        if result.is_some() || !arguments.is_empty() {
            self.system.calls.push(Call { home, span, callee, arguments, result });
        }
        result.map(|it| it.to)
    }
}
