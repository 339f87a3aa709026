//! Where an object comes from, in the words of one function. Getters and factories are looked through.

use rcc_analyzer::facts::Facts;
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::Effect;
use rcc_analyzer::{FieldId, FunctionId, Shape, ValueId};

use crate::detector::budgets;

pub const RECEIVER: u8 = 0;
pub const ENCLOSING: u8 = 1;
pub const FIRST_PARAMETER: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Unknown,
    /// It is new, or was taken out of a queue or a pool.
    Own,
    Shared,
    Operand(u8),
}

/// Of a long way, only the first fields and the last count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Source {
    pub start: Start,
    fields: [Option<FieldId>; budgets::FIELDS_IN_SOURCE],
}

impl From<Start> for Source {
    fn from(start: Start) -> Source {
        Source { start, fields: Default::default() }
    }
}

impl Source {
    pub fn fields(self) -> impl Iterator<Item = FieldId> {
        self.fields.into_iter().flatten()
    }

    fn then(mut self, field: FieldId) -> Source {
        if !matches!(self.start, Start::Unknown | Start::Shared) {
            self.fields[self.fields().count().min(budgets::FIELDS_IN_SOURCE - 1)] = Some(field);
        }
        self
    }
}

/// Whether a value may be, or hold, an object of the user's.
pub fn is_of_interest(facts: &Facts, shape: Shape) -> bool {
    let classes = &facts.aliases.code.program.classes;
    !shape.is_primitive()
        && shape.class().is_none_or(|it| {
            classes[it].file.is_some() && classes[it].nature != Some(rcc_analyzer::models::Nature::Immutable)
        })
}

pub fn of(facts: &Facts, function: FunctionId, value: ValueId) -> Source {
    Finder { facts, steps_left: budgets::VALUES_IN_SOURCE }.find(function, value)
}

struct Finder<'a> {
    facts: &'a Facts<'a>,
    steps_left: usize,
}

impl Finder<'_> {
    fn find(&mut self, function: FunctionId, value: ValueId) -> Source {
        let code = self.facts.aliases.code;
        let (Some(body), Some(steps_left)) = (code.bodies[function], self.steps_left.checked_sub(1)) else {
            return Start::Unknown.into();
        };
        self.steps_left = steps_left;
        match body.value(value) {
            Value::New { .. } => Start::Own.into(),
            Value::This(class) if class == code.program.functions[function].owner => Start::Operand(RECEIVER).into(),
            Value::This(_) => Start::Operand(ENCLOSING).into(),
            Value::Parameter(position @ ..32) => Start::Operand(FIRST_PARAMETER + position as u8).into(),
            Value::Captured(outer, value) => match self.find(outer, value) {
                Source { start: Start::Operand(FIRST_PARAMETER..), .. } => Start::Unknown.into(),
                source => source,
            },
            Value::Field(None, _) => Start::Shared.into(),
            Value::Field(Some(object), field) => self.find(function, object).then(field),
            Value::Element { array, .. } => self.find(function, array),
            Value::Merged(variable) => {
                self.best(body.sources(variable).filter(|&it| it < value).map(|it| (function, it)))
            }
            Value::Result(call) => self.result(function, &body.calls[call]),
            _ => Start::Unknown.into(),
        }
    }

    /// Code that makes an object if it has none to reuse has it to itself either way.
    fn best(&mut self, values: impl Iterator<Item = (FunctionId, ValueId)>) -> Source {
        let mut best = Source::from(Start::Unknown);
        for (function, value) in values.take(budgets::ALTERNATIVES.into()) {
            match self.find(function, value) {
                own @ Source { start: Start::Own, .. } => return own,
                other if best.start == Start::Unknown => best = other,
                _ => {}
            }
        }
        best
    }

    fn result(&mut self, function: FunctionId, call: &Call) -> Source {
        let code = self.facts.aliases.code;
        let operand = match (call.effect, call.target) {
            (Some(Effect::Take), _) if call.arguments.is_empty() => return Start::Own.into(),
            (Some(Effect::PerThread), _) => return Start::Own.into(),
            (Some(Effect::Fetch | Effect::Take | Effect::View | Effect::Iterate), _) => call.receiver,
            (Some(Effect::Identity | Effect::ViewOfArgument), _) => call.arguments.first().copied(),
            (None, Some(target)) => {
                let overriders = code.program.functions[target].first_overriders.iter().filter(|_| call.is_virtual);
                let returned = |&it: &FunctionId| {
                    code.bodies[it].into_iter().flat_map(|body| &body.returned).map(move |&value| (it, value))
                };
                let inner = self.best([&target].into_iter().chain(overriders).flat_map(returned));
                let Start::Operand(slot) = inner.start else { return inner };
                let operand = slot
                    .checked_sub(FIRST_PARAMETER)
                    .map_or(call.receiver, |it| call.arguments.get(usize::from(it)).copied());
                return inner
                    .fields()
                    .fold(operand.map_or(Start::Unknown.into(), |it| self.find(function, it)), Source::then);
            }
            _ => None,
        };
        operand.map_or(Start::Unknown.into(), |it| self.find(function, it))
    }
}
