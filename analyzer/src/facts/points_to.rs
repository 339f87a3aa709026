//! Which functions a pointer may point to.
//!
//! It is answered on demand, by following the pointer back through assignments, fields, tables, parameters and results.
//! All objects of a struct share the values of a field, so callback tables need no knowledge of where they are.

use rustc_hash::FxHashSet;

use super::origins::{Construction, Store};
use crate::ir::{Body, Value};
use crate::memo::{Member, Tracked};
use crate::models::Effect;
use crate::{Code, FieldId, FunctionId, Site, ValueId};

/// How many values one question may look at.
const MAX_VISITS: usize = 4096;
/// A table of more functions than this is not followed, so they count as called by unknown code. If each calls through
/// it again, the call graph would have the square of its size.
const MAX_TABLE: usize = 512;

/// A store to an element of the array in a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ElementStore(FunctionId, ValueId);

impl Member for ElementStore {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.0
    }
}

/// For each value of a body that is called or given to a library, the functions that it may be. Sorted.
pub(super) type Targets = Vec<(ValueId, Vec<FunctionId>)>;

pub(super) struct PointsTo<'a> {
    pub code: &'a Code<'a>,
    pub stores: &'a Tracked<FieldId, Vec<Store>>,
    pub element_stores: &'a Tracked<FieldId, Vec<ElementStore>>,
    pub calls: &'a Tracked<FunctionId, Vec<Construction>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Value(FunctionId, ValueId),
    /// Whatever is in the memory that a value points to.
    Pointee(FunctionId, ValueId),
}

/// The stores of values that may be functions.
pub(super) fn element_stores(code: &Code, id: FunctionId) -> Vec<(FieldId, ElementStore)> {
    let Some(body) = code.bodies[id] else { return Vec::new() };
    let stores =
        body.ops.values().filter_map(|op| op.kind.stored()).filter(|&(_, value)| !body.shape(value).is_primitive());
    let in_field = |(place, value)| {
        let Value::Element { array, .. } = body.value(place) else { return None };
        let Value::Field(_, field) = body.value(body.unindexed(array)) else { return None };
        Some((field, ElementStore(id, value)))
    };
    stores.filter_map(in_field).collect()
}

impl PointsTo<'_> {
    pub fn targets(&self, id: FunctionId) -> Targets {
        let Some(body) = self.code.bodies[id] else { return Vec::new() };
        let asked = body.calls.values().filter(|call| call.target.is_none()).flat_map(|call| {
            let is_function = |&it: &ValueId| matches!(body.value(it), Value::Function(_));
            let routine = match call.effect {
                Some(Effect::Invoke) => call.receiver,
                Some(Effect::Spawn | Effect::SpawnPool | Effect::Once | Effect::Plain) => {
                    call.arguments.first().copied()
                }
                _ => None,
            };
            routine.into_iter().chain(call.arguments.iter().copied().filter(is_function))
        });
        let mut targets: Targets = asked.map(|value| (value, self.functions(id, value))).collect();
        targets.retain(|(_, functions)| !functions.is_empty());
        targets.sort();
        targets.dedup();
        targets
    }

    fn functions(&self, function: FunctionId, value: ValueId) -> Vec<FunctionId> {
        let (mut pending, mut seen, mut found) =
            (vec![Source::Value(function, value)], FxHashSet::default(), Vec::new());
        while let Some(source) = pending.pop().filter(|_| seen.len() < MAX_VISITS) {
            let (Source::Value(function, value) | Source::Pointee(function, value)) = source;
            let body = self.code.body(function);
            let again = |function, value| match source {
                Source::Value(..) => Source::Value(function, value),
                Source::Pointee(..) => Source::Pointee(function, value),
            };
            if body.shape(value).is_primitive() || !seen.insert(source) {
                continue;
            }
            match (source, body.value(value)) {
                (Source::Value(..), Value::Function(target)) => found.push(target),
                (Source::Value(..), Value::Element { array, .. }) => pending.push(Source::Pointee(function, array)),
                (Source::Pointee(..), Value::Address(place)) => pending.push(Source::Value(function, place)),
                (Source::Pointee(..), Value::New { .. }) if stored_in(body, value).nth(MAX_TABLE).is_some() => {
                    return Vec::new();
                }
                (Source::Pointee(..), Value::New { .. }) => {
                    pending.extend(stored_in(body, value).map(|it| Source::Value(function, it)))
                }
                (_, Value::Indexed { base, .. }) => pending.push(again(function, base)),
                (_, Value::Merged(variable)) => pending.extend(body.sources(variable).map(|it| again(function, it))),
                (Source::Pointee(..), Value::Field(_, field)) if self.element_stores[field].len() > MAX_TABLE => {
                    return Vec::new();
                }
                (_, Value::Field(_, field)) => {
                    let stores = self.stores[field].iter().take(MAX_VISITS);
                    pending
                        .extend(stores.map(|&Store { site: Site { function, .. }, value, .. }| again(function, value)));
                    let elements = self.element_stores[field].iter().filter(|_| matches!(source, Source::Pointee(..)));
                    pending.extend(elements.map(|&ElementStore(function, value)| Source::Value(function, value)));
                }
                (_, Value::Parameter(position)) => {
                    pending.extend(self.calls[function].iter().take(MAX_VISITS).filter_map(|call| {
                        let (caller, value) = call.argument(self.code, position)?;
                        Some(again(caller, value))
                    }));
                }
                (_, Value::Result(call)) => {
                    let callee = body.calls[call].target.and_then(|target| Some((target, self.code.bodies[target]?)));
                    pending.extend(
                        callee
                            .into_iter()
                            .flat_map(|(target, it)| it.returned.iter().map(move |&it| again(target, it))),
                    );
                }
                _ => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        found.retain(|&target| self.code.bodies[target].is_some());
        found
    }
}

fn stored_in(body: &Body, object: ValueId) -> impl Iterator<Item = ValueId> {
    let is_inside =
        move |place| matches!(body.value(place), Value::Element { array, .. } if body.unindexed(array) == object);
    body.ops
        .values()
        .filter_map(|op| op.kind.stored())
        .filter(move |&(place, _)| is_inside(place))
        .map(|(_, value)| value)
}
