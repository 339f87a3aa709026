//! Turns the rows of the library tables into operations.

use super::Lowering;
use super::calls::Site;
use super::places::Place;
use crate::c::ast::{Code, ExprId, ExprKind, RoutineId, Type, TypeKind, Unit};
use crate::c::link::Kind;
use crate::ir::{Exit, OpKind, Ordering, Value};
use crate::models::c::{self, Atomic, CModel, Returns};
use crate::models::{Effect, Mode, Nature};
use crate::name::name;
use crate::{Shape, Span, ValueId};

pub fn has_fence(unit: &Unit, code: &Code) -> bool {
    let is_fence = |routine: RoutineId| c::function(unit.routines[routine].name.name) == Some(CModel::Fence);
    code.exprs.values().any(|expr| matches!(expr.kind, ExprKind::Routine(routine) if is_fence(routine)))
}

/// An argument, with the type that it points to before any cast.
#[derive(Clone, Copy)]
struct Lent {
    value: ValueId,
    target: Option<Type>,
    /// It is the address of one object, and no pointer into an array.
    is_single: bool,
    span: Span,
}

impl Lowering<'_> {
    pub(super) fn library_call(
        &mut self,
        site: Site,
        routine: RoutineId,
        model: CModel,
        operands: &[ExprId],
    ) -> ValueId {
        // What a new thread or a handler is given lives on after the call.
        let is_kept = matches!(model, CModel::Spawn { .. } | CModel::Pool { .. } | CModel::CleanupPush);
        let arguments: Vec<Lent> =
            (0..).zip(operands).map(|(position, &it)| self.lend(it, !is_kept || position == 0)).collect();
        let missing = self.value(Value::Unknown, Shape::Unknown);
        let argument = |position: u8| arguments.get(usize::from(position)).map_or(missing, |it| it.value);
        let sync = |this: &mut Self, effect, receiver, rest: &[ValueId]| {
            this.emit_call(site, None, Some(effect), receiver, rest)
        };
        match model {
            CModel::Sync(effect) => {
                let rest: Vec<ValueId> =
                    arguments.iter().skip(1).filter(|_| effect == Effect::Signal).map(|it| it.value).collect();
                sync(self, effect, Some(argument(0)), &rest)
            }
            CModel::SyncIfZero(effect) => {
                let success = sync(self, effect, Some(argument(0)), &[]);
                self.value(Value::Not(success), Shape::Word)
            }
            CModel::InitializeSemaphore(count) => {
                if self.value_of(argument(count)) == Value::Integer(1) {
                    let stored = Some(sync(self, Effect::Makes(Nature::BinarySemaphore), None, &[]));
                    self.emit(OpKind::Atomic { place: argument(0), stored, ordering: Ordering::Unseen }, site.span);
                }
                self.unknown()
            }
            CModel::Spawn { handle, routine, argument: data } => {
                let site = Site { returns: Shape::Unknown, ..site };
                let thread =
                    self.emit_call(site, None, Some(Effect::Spawn), None, &[argument(routine), argument(data)]);
                let others = (0..).zip(&arguments).filter(|it| it.0 != routine).map(|it| it.1.value);
                for done in others.filter(|&it| matches!(self.value_of(it), Value::Function(_))).collect::<Vec<_>>() {
                    self.emit_call(site, None, Some(Effect::Keep), None, &[done, argument(data)]);
                }
                let Some(handle) = handle else { return thread };
                if let Some(place) = arguments.get(usize::from(handle)).and_then(|&it| self.cell(it)) {
                    self.emit(OpKind::Atomic { place, stored: Some(thread), ordering: Ordering::Unseen }, site.span);
                }
                self.value(Value::Not(thread), Shape::Word)
            }
            CModel::Pool { routine, argument: data, threads } => {
                sync(self, Effect::SpawnPool, None, &[argument(routine), argument(data), argument(threads)])
            }
            CModel::JoinIf(waits) => match self.value_of(argument(waits)) {
                Value::Integer(0) | Value::Not(_) => missing,
                _ => sync(self, Effect::Join, Some(argument(0)), &[]),
            },
            // A wait that can time out, or that any one thread can end, joins nothing.
            CModel::WaitForHandle => {
                let taken = sync(self, Effect::TakePermit, Some(argument(0)), &[]);
                match self.value_of(argument(1)) {
                    Value::Integer(0..) => taken,
                    _ => sync(self, Effect::Join, Some(argument(0)), &[]),
                }
            }
            CModel::WaitForHandles => {
                let is_for_any = operands.get(2).is_some_and(
                    |&it| matches!(self.expr(it).kind, ExprKind::Undeclared(it) if it.as_str() == "FALSE"),
                );
                match (self.value_of(argument(2)), self.value_of(argument(3))) {
                    (Value::Integer(0), _) | (_, Value::Integer(0..)) => missing,
                    _ if is_for_any => missing,
                    _ => sync(self, Effect::JoinAll, None, &[]),
                }
            }
            CModel::JoinByPointer => {
                let thread = arguments.first().and_then(|&it| self.cell(it)).unwrap_or(missing);
                sync(self, Effect::Join, Some(thread), &[])
            }
            CModel::Once => sync(self, Effect::Once, Some(argument(0)), &[argument(1)]),
            CModel::CleanupPush => {
                self.handlers.extend(operands.first().map(|&handler| (self.uncast(handler), argument(1))));
                missing
            }
            CModel::CleanupPop => match self.handlers.pop().filter(|_| self.value_of(argument(0)) != Value::Integer(0))
            {
                Some((handler, data)) if let ExprKind::Routine(handler) = self.expr(handler).kind => {
                    self.call_with(handler, data, site.span)
                }
                _ => missing,
            },
            CModel::Atomic(operation) => self.atomic(site, operation, &arguments),
            CModel::Fence => missing,
            CModel::ReturnsTwice => sync(self, Effect::ReturnsTwice, None, &[]),
            CModel::Memory(uses, returns) => {
                self.use_memory(site, uses, &arguments);
                self.pass_through_pipe(site, uses, argument(0));
                match returns {
                    Returns::Other | Returns::Inner | Returns::Kept => self.value(Value::Unknown, site.returns),
                    Returns::Argument(position) => argument(position),
                    Returns::Moved => {
                        sync(self, Effect::Destroy, Some(argument(0)), &[]);
                        sync(self, Effect::Makes(Nature::Unsafe), None, &[])
                    }
                    Returns::NewObject => {
                        let returns = if site.returns.is_primitive() { Shape::Unknown } else { site.returns };
                        self.emit_call(Site { returns, ..site }, None, Some(Effect::Makes(Nature::Unsafe)), None, &[])
                    }
                    Returns::PerThread => sync(self, Effect::PerThread, None, &[]),
                    Returns::Never => {
                        sync(self, Effect::Inert, None, &[argument(0)]);
                        self.leave(Exit::Throw);
                        missing
                    }
                }
            }
            CModel::Hidden(uses, state, mode) => {
                self.use_memory(site, uses, &arguments);
                // A later call may go on with a text that this one writes.
                if uses.starts_with('w') && self.may_point_to_data(argument(0)) {
                    self.give_to_unknown_code(
                        Site { name: crate::name::name!("<keep>"), returns: Shape::Word, ..site },
                        argument(0),
                    );
                }
                if let Some(state) = self.links.hidden[routine].filter(|_| state != c::LOCKED_BY_GLIBC) {
                    let place = self.value(Value::Field(None, state), Shape::Word);
                    let change = self.value(Value::Computed(place, place), Shape::Word);
                    self.emit(
                        if mode == Mode::Read { OpKind::Read(place) } else { OpKind::Write { place, value: change } },
                        site.span,
                    );
                }
                missing
            }
        }
    }

    /// A write to `ends[1]` comes before the read from `ends[0]` that receives it.
    fn pass_through_pipe(&mut self, site: Site, uses: &str, descriptor: ValueId) {
        let Value::Element { array, index } = self.value_of(descriptor) else { return };
        let effect = match (uses, self.value_of(index)) {
            ("-i", Value::Integer(0)) => Effect::Await,
            ("-o", Value::Integer(1)) => Effect::Signal,
            _ => return,
        };
        self.emit_call(site, None, Some(effect), Some(array), &[]);
    }

    fn lend(&mut self, id: ExprId, is_only_lent: bool) -> Lent {
        let expr = self.expr(self.uncast(id));
        let target = match self.unit.types[expr.ty.id] {
            TypeKind::Pointer(target) | TypeKind::Array(target) => Some(target),
            _ => None,
        };
        match expr.kind {
            // `stdout` is the same object wherever it is named.
            ExprKind::Undeclared(name) => {
                let value = self.value(Value::UnknownClassObject(name), Shape::Unknown);
                Lent { value, target: None, is_single: true, span: expr.span }
            }
            ExprKind::AddressOf(operand) => {
                let place = self.place(operand);
                let is_single = !matches!(self.expr(operand).kind, ExprKind::Index { .. });
                Lent {
                    value: self.address(place, is_only_lent, expr.span),
                    target,
                    is_single,
                    span: self.expr(operand).span,
                }
            }
            _ => {
                let is_record = |ty| matches!(self.kind(ty), Kind::Record(_));
                let is_single = matches!(self.unit.types[expr.ty.id], TypeKind::Pointer(target) if is_record(target));
                Lent { value: self.arm(id), target, is_single, span: expr.span }
            }
        }
    }

    /// The scalar that an argument points to.
    fn cell(&mut self, pointer: Lent) -> Option<ValueId> {
        if let Place::Cell(cell) = self.pointee(pointer.value, pointer.target?) { Some(cell) } else { None }
    }

    fn use_memory(&mut self, site: Site, uses: &str, arguments: &[Lent]) {
        let mut copied = (None, Vec::new());
        let letter = |at: usize| {
            let letter = c::use_of(uses, at)?;
            Some(c::access_of(letter).map_or(letter, |it| if it == Mode::Read { b'r' } else { b'w' }))
        };
        // What a pointer into the first argument is given to cannot be followed.
        let is_lost = |at: usize| letter(at).is_none() || (at == 0 && uses.contains('e'));
        for (_, it) in arguments.iter().enumerate().filter(|(at, it)| is_lost(*at) && it.target.is_some()) {
            if !matches!(self.value_of(it.value), Value::Function(_) | Value::Constant | Value::Null) {
                self.give_to_unknown_code(site, it.value);
            }
        }
        for wanted in [b'r', b'w', b'c', b'k'] {
            for (_, &Lent { value, target, is_single, span }) in
                arguments.iter().enumerate().filter(|(at, _)| letter(*at) == Some(wanted))
            {
                // Of what follows a format, only a string is read. Any other pointer is printed.
                let is_text = |ty: &Type| !uses.ends_with("r*") || self.unit.types[ty.id] == TypeKind::Integer;
                match (wanted, target.filter(is_text)) {
                    (b'c', _) => _ = self.emit_call(site, None, Some(Effect::Plain), None, &[value]),
                    (b'k', _) => _ = self.emit_call(site, None, Some(Effect::Keep), None, &[value]),
                    (_, Some(ty)) => {
                        let place = if is_single { self.pointee(value, ty) } else { self.any_element(value, ty) };
                        match wanted {
                            b'r' => copied = (Some(ty.id), self.read_whole(place, ty, span)),
                            _ => {
                                let is_copy = copied.0 == Some(ty.id) && matches!(self.kind(ty), Kind::Record(_));
                                self.write_whole(place, ty, if is_copy { &copied.1 } else { &[] }, span);
                            }
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn atomic(&mut self, site: Site, operation: Atomic, arguments: &[Lent]) -> ValueId {
        let Some(place) = arguments.first().and_then(|&it| self.cell(it)) else { return self.unknown() };
        let takes_order = site.name.as_str().starts_with("__atomic") || site.name.as_str().ends_with("_explicit");
        let is_comparison = matches!(operation, Atomic::Compare | Atomic::CompareForValue);
        let order = arguments.len().checked_sub(1 + usize::from(is_comparison)).map(|at| arguments[at].value);
        let is_relaxed =
            takes_order && !self.has_fence && order.is_some_and(|it| self.value_of(it) == Value::Integer(0));
        let ordering = if is_relaxed { Ordering::Relaxed } else { Ordering::Synchronizing };
        let span = arguments[0].span;
        let operand =
            arguments.get(1 + usize::from(is_comparison)).filter(|_| !site.name.as_str().contains("flag_test"));
        let operand = operand
            .filter(|_| site.name != name!("__atomic_test_and_set"))
            .map(|it| it.value)
            .unwrap_or_else(|| self.integer(1));
        if !matches!(operation, Atomic::Store | Atomic::Clear) {
            self.emit(OpKind::Atomic { place, stored: None, ordering }, span);
        }
        let stored = match operation {
            Atomic::Load => return place,
            Atomic::Clear => self.integer(0),
            Atomic::Update => self.value(Value::Offset(place, operand), Shape::Word),
            _ => operand,
        };
        self.atomic_store(place, stored, ordering, span);
        // Whoever sets a flag that was clear has a lock, until the flag is cleared.
        if self.value_of(stored) != Value::Integer(1) || matches!(operation, Atomic::Store) || is_relaxed {
            return if operation == Atomic::Compare { self.unknown() } else { place };
        }
        let (flag, values) = (self.value(Value::Address(place), Shape::Array), [self.integer(0), stored]);
        let has_won = self.emit_call(site, None, Some(Effect::CompareAndSet), Some(flag), &values);
        if operation == Atomic::Compare { has_won } else { self.value(Value::Not(has_won), Shape::Word) }
    }

    pub(super) fn atomic_store(&mut self, place: ValueId, value: ValueId, ordering: Ordering, span: Span) {
        self.emit(OpKind::Atomic { place, stored: Some(value), ordering }, span);
        if self.value_of(value) == Value::Integer(0) && ordering == Ordering::Synchronizing {
            let (site, flag) = (
                Site { name: name!("<clear>"), returns: Shape::Word, span },
                self.value(Value::Address(place), Shape::Array),
            );
            self.emit_call(site, None, Some(Effect::AtomicSet), Some(flag), &[value]);
        }
    }
}
