//! Calls of the program's own functions, through pointers, and of code that rcc knows nothing of.

use super::Lowering;
use crate::c::ast::{ExprId, ExprKind, RoutineId};
use crate::ir::{Call, Exit, OpKind, Value};
use crate::models::c::CModel;
use crate::models::{Effect, Mode, Nature};
use crate::name::name;
use crate::{FunctionId, Name, Shape, Span, UserEffect, ValueId};

/// All that a call needs but its operands.
#[derive(Clone, Copy)]
pub struct Site {
    pub name: Name,
    pub returns: Shape,
    pub span: Span,
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) -> ValueId {
        let (expr, callee) = (self.expr(id), self.uncast(callee));
        let site = Site { name: name!("<indirect>"), returns: self.links.shape(self.unit, expr.ty), span: expr.span };
        let ExprKind::Routine(routine) = self.expr(callee).kind else {
            let (pointer, arguments) = (self.rvalue(callee), self.arguments(arguments));
            return self.emit_call(site, None, Some(Effect::Invoke), Some(pointer), &arguments);
        };
        let site = Site { name: self.unit.routines[routine].name.name, ..site };
        if let Some(effect) = self.view.configured(routine).filter(|it| !matches!(it, UserEffect::Uses(_))) {
            let arguments = self.arguments(arguments);
            return self.configured_call(site, effect, &arguments);
        }
        match self.view.model(routine) {
            Some(model) => self.library_call(site, routine, model, arguments),
            None => {
                let arguments = self.arguments(arguments);
                self.direct_call(site, routine, &arguments)
            }
        }
    }

    fn arguments(&mut self, arguments: &[ExprId]) -> Vec<ValueId> {
        arguments.iter().map(|&argument| self.arm(argument)).collect()
    }

    /// Calls a function that is named as a cleanup handler.
    pub(super) fn call_with(&mut self, routine: RoutineId, argument: ValueId, span: Span) -> ValueId {
        let site = Site { name: self.unit.routines[routine].name.name, returns: Shape::Word, span };
        match self.view.model(routine) {
            Some(CModel::Sync(effect)) => self.emit_call(site, None, Some(effect), Some(argument), &[]),
            _ => self.direct_call(site, routine, &[argument]),
        }
    }

    fn direct_call(&mut self, site: Site, routine: RoutineId, arguments: &[ValueId]) -> ValueId {
        let is_marked =
            |name: Name| self.unit.routines[routine].attributes.iter().any(|&it| self.unit.attributes[it].name == name);
        let (allocates, never_returns, target) =
            (is_marked(name!("malloc")), is_marked(name!("noreturn")), self.links.routines[routine]);
        let effect = (allocates && target.is_none()).then_some(Effect::Makes(Nature::Unsafe));
        let result = self.emit_call(site, target, effect, None, arguments);
        if never_returns {
            self.leave(Exit::Throw);
        }
        result
    }

    /// A function that `rcc.toml` describes. A lock function with no argument stands for a lock of its own.
    fn configured_call(&mut self, site: Site, effect: UserEffect, arguments: &[ValueId]) -> ValueId {
        let lock = arguments
            .first()
            .copied()
            .unwrap_or_else(|| self.value(Value::UnknownClassObject(name!("lock")), Shape::Unknown));
        let is_function = |&it: &ValueId| matches!(self.value_of(it), Value::Function(_));
        let task = arguments.iter().position(is_function).map_or(arguments, |at| &arguments[at..]);
        let (effect, receiver, arguments) = match effect {
            UserEffect::Acquire => (Effect::Acquire(Mode::Write), Some(lock), &[][..]),
            UserEffect::AcquireRead => (Effect::Acquire(Mode::Read), Some(lock), &[][..]),
            UserEffect::TryAcquire => (Effect::TryAcquire(Mode::Write), Some(lock), &[][..]),
            UserEffect::Release => (Effect::Release, Some(lock), &[][..]),
            UserEffect::Spawn | UserEffect::SpawnSerial => (Effect::Spawn, None, task),
            UserEffect::Inline | UserEffect::Uses(_) => (Effect::Plain, None, arguments),
            UserEffect::Join => (Effect::JoinAll, None, &[][..]),
        };
        self.emit_call(site, None, Some(effect), receiver, arguments)
    }

    pub(super) fn give_to_library(&mut self, value: ValueId, span: Span) {
        self.emit_call(
            Site { name: name!("<keep>"), returns: Shape::Word, span },
            None,
            Some(Effect::Keep),
            None,
            &[value],
        );
    }

    /// Only a proof takes notice.
    pub(super) fn give_to_unknown_code(&mut self, site: Site, value: ValueId) {
        let call = self.builder.body.calls.next_id();
        self.emit_call(site, None, Some(Effect::Inert), None, &[value]);
        self.builder.body.calls[call].is_guess = true;
    }

    pub(super) fn emit_call(
        &mut self,
        site: Site,
        target: Option<FunctionId>,
        effect: Option<Effect>,
        receiver: Option<ValueId>,
        arguments: &[ValueId],
    ) -> ValueId {
        let is_virtual = target.is_some_and(|target| !self.program.functions[target].first_overriders.is_empty());
        let result = self.value(Value::Result(self.builder.body.calls.next_id()), site.returns);
        let call = Call {
            name: site.name,
            target,
            is_virtual,
            effect,
            is_guess: false,
            receiver,
            arguments: arguments.into(),
            result,
        };
        let call = self.builder.body.calls.push(call);
        self.emit(OpKind::Call(call), site.span);
        result
    }
}
