//! What each field is ever given, across the whole program.

use super::handoff::Callable;
use crate::ir::{Body, OpKind, Value};
use crate::memo::Member;
use crate::models::{Effect, Nature, unmodelled};
use crate::{
    CallId, ClassId, Code, FieldFlags, FieldId, FileRole, FunctionId, FunctionKind, Path, Program, Site, ValueId,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// Only construction writes it.
    pub is_stable: bool,
    /// It only ever holds objects that were made for it.
    pub is_fresh: bool,
    /// It always holds what this path holds.
    pub alias: Option<Path>,
    pub nature: Option<Nature>,
    pub callable: Option<Callable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store {
    pub site: Site,
    pub value: ValueId,
    /// It is in the construction of the object, or of the class, that has the field.
    pub constructs: bool,
}

impl Member for Store {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.site.function
    }
}

/// A call of a constructor. C has none, and any of its functions may set up an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Construction {
    caller: FunctionId,
    call: CallId,
}

impl Construction {
    pub fn argument(&self, code: &Code, position: u16) -> Option<(FunctionId, ValueId)> {
        let call = &code.body(self.caller).calls[self.call];
        // What starts a thread is given the routine first.
        Some((self.caller, *call.arguments.get(usize::from(position) + usize::from(call.target.is_none()))?))
    }
}

impl Member for Construction {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.caller
    }
}

/// What tests do to production code does not count.
fn counts(program: &Program, from: FunctionId, to: ClassId) -> bool {
    program.class_of(from).role != FileRole::Test || program.classes[to].role == FileRole::Test
}

pub(super) fn stores(code: &Code, id: FunctionId) -> Vec<(FieldId, Store)> {
    let (program, Some(body)) = (code.program, code.bodies[id]) else { return Vec::new() };
    let stores = body.ops.iter().filter_map(|(op, operation)| {
        let (place, value) = match operation.kind {
            // Whoever has the address of a field can store anything in it.
            OpKind::Create { value, .. } if let Value::Address(place) = body.value(value) => (place, value),
            ref kind => kind.stored()?,
        };
        let Value::Field(object, field) = body.value(place) else { return None };
        let (function, owner) = (&program.functions[id], program.fields[field].owner);
        let constructs = match object {
            _ if body.value(value) == Value::Address(place) => false,
            _ if !program.dialect().has_constructors => {
                function.kind == FunctionKind::StaticInitializer
                    || object.is_some_and(|it| is_made_here(code, body, it))
            }
            Some(object) => function.constructs() && body.value(object) == Value::This(function.owner),
            None => {
                function.kind == FunctionKind::StaticInitializer
                    && program.classes[function.owner].outermost == program.classes[owner].outermost
            }
        };
        counts(program, id, owner).then_some((field, Store { site: Site { function: id, op }, value, constructs }))
    });
    stores.collect()
}

/// Whether an object is a variable of the function, or something that it has allocated, or is inside one.
fn is_made_here(code: &Code, body: &Body, object: ValueId) -> bool {
    match body.value(body.unindexed(object)) {
        Value::New { .. } => true,
        Value::Result(call) => {
            matches!(body.calls[call].effect, Some(Effect::Makes(_))) || unmodelled::allocates(body.calls[call].name)
        }
        Value::Field(Some(outer), field) => {
            code.program.fields[field].is(FieldFlags::EMBEDDED) && is_made_here(code, body, outer)
        }
        _ => false,
    }
}

pub(super) fn constructions(code: &Code, caller: FunctionId) -> Vec<(FunctionId, Construction)> {
    let Some(body) = code.bodies[caller] else { return Vec::new() };
    let routine = |call: &crate::ir::Call| match (call.effect, body.value(*call.arguments.first()?)) {
        (Some(Effect::Spawn), Value::Function(routine)) => Some(routine),
        _ => None,
    };
    let targets = body
        .calls
        .iter()
        .filter_map(|(call, it)| Some((it.target.or_else(|| routine(it))?, Construction { caller, call })));
    let is_counted = |&(target, _): &(FunctionId, _)| {
        let function = &code.program.functions[target];
        (function.kind == FunctionKind::Constructor || !code.program.dialect().has_constructors)
            && counts(code.program, caller, function.owner)
    };
    targets.filter(is_counted).collect()
}

/// What can be said of a field before anything is known of the others.
pub(super) fn first_origin(code: &Code, field: FieldId, stores: &[Store]) -> Origin {
    let is_stable = code.program.fields[field].is(FieldFlags::FINAL | FieldFlags::EMBEDDED)
        || stores.iter().all(|store| store.constructs);
    Origin { is_stable, ..Origin::default() }
}
