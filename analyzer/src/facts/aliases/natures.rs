//! Whether a value is new, and how it behaves when shared, judged by where it comes from.

use super::Aliases;
use crate::ir::{Body, Call, Value};
use crate::models::{CURSORS, Effect, EventLoop, Nature, SYNCHRONIZED_COLLECTIONS, unmodelled};
use crate::{FieldId, FunctionId, FunctionKind, Shape, ValueId};

const DEPTH: u32 = 6;
/// With more sources than this, a value is judged by its declared type.
const MAX_SOURCES: usize = 8;

impl Aliases<'_> {
    /// Whether no other thread can have the object yet. A function is assumed not to keep a new object that it returns.
    pub fn is_fresh(&self, function: FunctionId, value: ValueId) -> bool {
        self.is_fresh_within(function, value, DEPTH)
    }

    fn is_fresh_within(&self, function: FunctionId, value: ValueId, depth: u32) -> bool {
        let (Some(body), Some(depth)) = (self.code.bodies[function], depth.checked_sub(1)) else { return false };
        let all = |function, values: &mut dyn Iterator<Item = ValueId>| {
            let values: smallvec::SmallVec<[ValueId; 4]> = values.take(5).collect();
            (1..5).contains(&values.len())
                && values.iter().all(|&value| self.is_fresh_within(function, value, depth / values.len().min(2) as u32))
        };
        match body.value(value) {
            Value::New { .. } | Value::Closure(_) => true,
            Value::Indexed { base: inner, .. } | Value::Container { inner, .. } => {
                self.is_fresh_within(function, body.unindexed(inner), depth)
            }
            Value::Result(call) if self.is_proved() => {
                let (effect, name) = (body.calls[call].proved_effect(), body.calls[call].name.as_str());
                matches!((effect, name), (Some(Effect::Makes(_)), _) | (Some(Effect::PerThread), "clone"))
            }
            Value::Merged(variable) if !self.is_proved() => all(function, &mut body.sources(variable)),
            Value::Result(call) => match &body.calls[call] {
                Call { effect: Some(Effect::Makes(_) | Effect::PerThread | Effect::Wrap), .. } => true,
                Call { effect: Some(Effect::Identity), arguments, .. } => {
                    all(function, &mut arguments.iter().copied().take(1))
                }
                Call { effect: Some(Effect::Append), receiver, .. } => all(function, &mut receiver.iter().copied()),
                Call { name, .. } if !self.code.program.dialect().has_constructors && unmodelled::allocates(*name) => {
                    true
                }
                Call { target: Some(target), receiver, .. } => self.code.bodies[*target].is_some_and(|callee| {
                    let is_fluent = !callee.returned.is_empty()
                        && callee.returned.iter().all(|&it| matches!(callee.value(it), Value::This(_)));
                    if is_fluent {
                        all(function, &mut receiver.iter().copied())
                    } else {
                        all(*target, &mut callee.returned.iter().copied())
                    }
                }),
                _ => false,
            },
            _ => false,
        }
    }

    /// Whether a function uses a semaphore as a lock. One that takes one semaphore and gives another is taking turns.
    pub fn is_mutex(&self, function: FunctionId, semaphore: ValueId) -> bool {
        if self.is_proved() || self.nature(function, semaphore) != Some(Nature::BinarySemaphore) {
            return false;
        }
        let (path, calls) = (self.path(function, semaphore), &self.code.body(function).calls);
        let uses = |is_own: bool, gives: bool| {
            let effects: &[Effect] =
                if gives { &[Effect::GivePermit] } else { &[Effect::TakePermit, Effect::TryPermit] };
            calls.values().any(|it| {
                it.effect.is_some_and(|it| effects.contains(&it))
                    && it.receiver.is_some_and(|it| (self.path(function, it) == path) == is_own)
            })
        };
        let gives = uses(true, true);
        gives == uses(true, false) || !uses(false, !gives)
    }

    pub fn nature(&self, function: FunctionId, value: ValueId) -> Option<Nature> {
        self.nature_within(function, value, DEPTH, true)
    }

    fn declared_nature(&self, shape: Shape) -> Option<Nature> {
        match shape {
            Shape::Array => Some(Nature::Unsafe),
            Shape::Object(class) => match self.code.program.classes[class].nature {
                Some(Nature::Concurrent) if self.is_proved() && self.is_among(shape, SYNCHRONIZED_COLLECTIONS) => {
                    Some(Nature::SynchronizedWrapper)
                }
                nature => nature,
            },
            _ => None,
        }
    }

    fn is_among(&self, shape: Shape, classes: &[&str]) -> bool {
        shape.class().is_some_and(|it| classes.contains(&self.code.program.classes[it].qualified.as_str()))
    }

    pub(super) fn field_nature(&self, field: FieldId, depth: u32) -> Option<Nature> {
        let declared = self.declared_nature(self.code.program.fields[field].shape);
        if is_settled(declared)
            && (declared != Some(Nature::Unsafe) || self.code.program.fields[field].shape == Shape::Array)
        {
            declared
        } else {
            self.common_nature(self.sources(field), declared, depth, false)
        }
    }

    fn common_nature(
        &self,
        sources: impl Iterator<Item = (FunctionId, ValueId)> + Clone,
        declared: Option<Nature>,
        depth: u32,
        memo: bool,
    ) -> Option<Nature> {
        let count = sources.clone().take(MAX_SOURCES + 1).count();
        if count > MAX_SOURCES {
            return declared;
        }
        let depth = if count > 2 { depth / 2 } else { depth };
        let natures = sources.map(|(function, value)| self.nature_within(function, value, depth, memo));
        // An empty collection often stands in until the real one is made.
        let common = natures.reduce(|a, b| match (a, b) {
            (Some(Nature::Immutable), other) | (other, Some(Nature::Immutable)) => other,
            _ if a == b => a,
            _ if self.is_proved() => riskier(a, b, declared),
            (Some(Nature::Concurrent), other) | (other, Some(Nature::Concurrent)) if other != Some(Nature::Unsafe) => {
                Some(Nature::Concurrent)
            }
            // A queue that discards everything may stand in too, where a feature is off.
            (Some(Nature::HandOff), other) | (other, Some(Nature::HandOff)) if other != Some(Nature::Unsafe) => {
                Some(Nature::Concurrent)
            }
            _ => declared,
        });
        common.flatten().or(declared)
    }

    /// With `memo`, the natures of fields are known already.
    fn nature_within(&self, function: FunctionId, value: ValueId, depth: u32, memo: bool) -> Option<Nature> {
        let body = self.code.bodies[function]?;
        let declared = self.declared_nature(body.shape(value));
        if let Value::New { constructor } = body.value(value)
            && declared == Some(Nature::Unsafe)
            && self.is_access_ordered(body, value, constructor.map(|it| &body.calls[it]))
        {
            return Some(Nature::AccessOrdered);
        }
        let is_field = matches!(body.value(value), Value::Field(..));
        let is_kept = is_field || matches!(body.value(value), Value::Captured(..));
        if self.is_proved() && is_kept && self.is_among(body.shape(value), CURSORS) {
            return Some(Nature::Scratch);
        }
        // A `HashMap` may be access-ordered.
        let is_open = is_field
            || !is_settled(declared)
            || (self.is_proved() && matches!(body.value(value), Value::Merged(_)))
            || (self.is_proved() && self.is_hash_map(body.shape(value)));
        let Some(depth) = depth.checked_sub(1).filter(|_| is_open) else { return declared };
        let inner = |value: Option<&ValueId>| self.nature_within(function, *value?, depth, memo);
        let found = match body.value(value) {
            Value::Field(_, field) if memo => self.origins[field].nature,
            Value::Field(_, field) => self.field_nature(field, depth / 2),
            Value::Captured(outer, value) => self.nature_within(outer, value, depth, memo),
            Value::Parameter(position) => self.common_nature(self.passed(function, position), declared, depth, memo),
            Value::Merged(variable) => {
                self.common_nature(body.sources(variable).map(|it| (function, it)), declared, depth, memo)
            }
            Value::New { constructor: Some(call) } => self.nature_of_new(body, value, &body.calls[call], declared),
            Value::Result(call) => match (&body.calls[call], self.effect(&body.calls[call])) {
                (Call { name, .. }, Some(Effect::ViewOfArgument)) if name.as_str() == "asList" => Some(Nature::Unsafe),
                (call, Some(Effect::Pipeline)) if self.is_proved() => inner(call.receiver.as_ref()),
                // Only a pool of fixed size has no more threads than it starts with.
                (call, Some(Effect::Makes(Nature::Pool)))
                    if takes_one(body, call, 0)
                        && !(self.is_proved() && call.name.as_str() == "newWorkStealingPool") =>
                {
                    Some(Nature::Serial)
                }
                (_, Some(Effect::Makes(nature))) => Some(nature),
                (call, Some(Effect::Identity | Effect::ViewOfArgument)) => inner(call.arguments.first()),
                (call, Some(Effect::View | Effect::Iterate)) => inner(call.receiver.as_ref()),
                (Call { target: Some(target), is_virtual: false, .. }, _) => {
                    let returned = self.code.bodies[*target].into_iter().flat_map(|callee| &callee.returned);
                    self.common_nature(returned.map(|&it| (*target, it)), declared, depth, memo)
                }
                _ => None,
            },
            _ => None,
        };
        found.or(declared)
    }

    fn is_hash_map(&self, shape: Shape) -> bool {
        let classes = &self.code.program.classes;
        shape.class().is_some_and(|it| classes[it].ancestors.iter().any(|&it| classes[it].name.as_str() == "HashMap"))
    }

    /// `new LinkedHashMap<>(capacity, load, true)`, or a subclass whose constructors say the same.
    fn is_access_ordered(&self, body: &Body, object: ValueId, constructor: Option<&Call>) -> bool {
        let asks_for_it = |body: &Body, call: &Call| match call.arguments[..] {
            [_, _, flag] if call.target.is_none() && call.name.as_str() == "new" => {
                body.value(flag) == Value::Integer(1) || (self.is_proved() && body.value(flag) != Value::Integer(0))
            }
            _ => false,
        };
        let (program, shape) = (self.code.program, body.shape(object));
        let classes = shape.class().into_iter().flat_map(|it| &program.classes[it].ancestors);
        let mut constructors = (classes.flat_map(|&it| &program.classes[it].functions))
            .filter(|&&it| program.functions[it].kind == FunctionKind::Constructor)
            .filter_map(|&it| self.code.bodies[it]);
        self.is_hash_map(shape)
            && (constructor.is_some_and(|call| asks_for_it(body, call))
                || constructors.any(|body| body.calls.values().any(|call| asks_for_it(body, call))))
    }

    fn nature_of_new(&self, body: &Body, value: ValueId, call: &Call, declared: Option<Nature>) -> Option<Nature> {
        let class = &self.code.program.classes[body.shape(value).class()?];
        let uses_other_looper = || {
            call.arguments.first().is_some_and(|&looper| match body.value(looper) {
                Value::Result(getter) => body.calls[getter].name.as_str() != "getMainLooper",
                _ => true,
            })
        };
        match (declared, class.name.as_str()) {
            // A semaphore can be given more permits, and a pool more threads.
            _ if self.is_proved() && matches!(declared, Some(Nature::Pool | Nature::Concurrent)) => declared,
            (_, "Semaphore") if takes_one(body, call, 0) => Some(Nature::BinarySemaphore),
            (Some(Nature::Pool), _) if takes_one(body, call, usize::from(call.arguments.len() > 4)) => {
                Some(Nature::Serial)
            }
            (Some(Nature::Loop(EventLoop::Android)), _) if uses_other_looper() => Some(Nature::Serial),
            _ => declared,
        }
    }
}

/// What can be relied on of an object that has one of two natures.
fn riskier(a: Option<Nature>, b: Option<Nature>, declared: Option<Nature>) -> Option<Nature> {
    match [a, b].into_iter().flatten().find(|it| it.changes_when_read()) {
        Some(nature) => Some(nature),
        None if [a, b].iter().all(|it| it.is_some_and(|it| !it.may_race())) => Some(Nature::Concurrent),
        None if [a, b].into_iter().flatten().any(Nature::may_race) => {
            declared.filter(|it| it.may_race()).or(Some(Nature::Container))
        }
        None => declared,
    }
}

/// Whether a declared type says all that there is to know.
fn is_settled(declared: Option<Nature>) -> bool {
    matches!(
        declared,
        Some(
            Nature::Unsafe
                | Nature::Scratch
                | Nature::AccessOrdered
                | Nature::Immutable
                | Nature::HandOff
                | Nature::Lock
        )
    )
}

fn takes_one(body: &Body, call: &Call, position: usize) -> bool {
    call.arguments.get(position).is_some_and(|&argument| body.value(argument) == Value::Integer(1))
}
