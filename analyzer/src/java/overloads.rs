//! Chooses among overloads, and infers a call's type arguments. Unknown types fit anything, at a small cost.

use super::index::Index;
use super::types::{Generic, Primitive, Type};
use crate::{ClassFlags, FunctionId};

/// What is known of an argument before the method is chosen.
#[derive(Clone, Debug)]
pub enum Argument {
    Typed(Type),
    /// A lambda with so many parameters, or a method reference.
    Function(Option<usize>),
}

const UNSURE: u32 = 1;
const BOXING: u32 = 1 << 10;
const VARIADIC: u32 = 1 << 20;

impl Index {
    pub(super) fn choose(&self, methods: &[FunctionId], arguments: &[Argument]) -> Option<FunctionId> {
        let takes_that_many = |&method: &FunctionId| {
            let signature = &self.signatures[method];
            signature.parameters.len() == arguments.len()
                || (signature.is_variadic && signature.parameters.len() <= arguments.len() + 1)
        };
        let mut candidates = methods.iter().copied().filter(takes_that_many).peekable();
        let first = *candidates.peek()?;
        if methods.len() == 1 {
            return Some(first);
        }
        let fitting = candidates.filter_map(|method| Some((method, self.call_cost(method, arguments)?)));
        let best = fitting.reduce(|best, next| {
            let is_narrower = || self.is_as_specific(next.0, best.0) && !self.is_as_specific(best.0, next.0);
            if next.1 < best.1 || (next.1 == best.1 && is_narrower()) { next } else { best }
        });
        Some(best.map_or(first, |(method, _)| method))
    }

    fn call_cost(&self, method: FunctionId, arguments: &[Argument]) -> Option<u32> {
        let signature = &self.signatures[method];
        let total = |spread: bool| {
            let costs = arguments.iter().enumerate();
            costs
                .map(|(position, argument)| self.cost(argument, &self.parameter(method, position, spread)))
                .sum::<Option<u32>>()
        };
        let direct = (signature.parameters.len() == arguments.len()).then(|| total(false)).flatten();
        direct.or_else(|| signature.is_variadic.then(|| total(true)).flatten().map(|cost| cost + VARIADIC))
    }

    /// With `spread`, the last parameter of a variadic method stands for each of its elements.
    pub(super) fn parameter(&self, method: FunctionId, position: usize, spread: bool) -> Type {
        let signature = &self.signatures[method];
        match signature.parameters.last() {
            Some(last) if spread && signature.is_variadic && position + 1 >= signature.parameters.len() => {
                last.element()
            }
            _ => signature.parameters.get(position).cloned().unwrap_or_default(),
        }
    }

    fn cost(&self, argument: &Argument, parameter: &Type) -> Option<u32> {
        match (argument, parameter) {
            (Argument::Typed(ty), _) => self.conversion_cost(ty, parameter),
            (Argument::Function(_), Type::Unknown | Type::Variable(..)) => Some(UNSURE),
            (Argument::Function(arity), Type::Class(class, _)) => match self.functional_method(*class) {
                Some(method) => {
                    arity.is_none_or(|arity| arity == self.signatures[method].parameters.len()).then_some(0)
                }
                None => self.program.classes[*class].is(ClassFlags::UNKNOWN_ANCESTOR).then_some(UNSURE),
            },
            (Argument::Function(_), _) => None,
        }
    }

    fn conversion_cost(&self, from: &Type, to: &Type) -> Option<u32> {
        let is_object = |class| Some(class) == self.object;
        match (self.upper_bound(from), self.upper_bound(to)) {
            (Type::Unknown, Type::Unknown) => Some(0),
            (Type::Unknown, Type::Class(class, _)) if is_object(*class) => Some(UNSURE),
            (Type::Unknown, _) => Some(2 * UNSURE),
            (Type::Primitive(from), Type::Primitive(to)) => from.widens_to(*to).then_some(0),
            (Type::Primitive(from), to @ Type::Class(..)) => {
                Some(BOXING + self.conversion_cost(&self.boxed(*from), to)?)
            }
            (Type::Primitive(_), _) => None,
            (from @ Type::Class(..), Type::Primitive(to)) => self.unboxed(from)?.widens_to(*to).then_some(BOXING),
            (_, Type::Primitive(_)) => None,
            (Type::Null, _) => Some(0),
            (Type::Array(from), Type::Array(to)) => match (&**from, &**to) {
                (Type::Primitive(_), _) | (_, Type::Primitive(_)) => (from == to).then_some(0),
                _ => self.conversion_cost(from, to),
            },
            (Type::Array(_), Type::Class(class, _)) => is_object(*class).then_some(0),
            (Type::Class(from, _), Type::Class(to, _)) if self.program.is_subclass(*from, *to) => Some(0),
            (Type::Class(from, _), Type::Class(to, _)) => {
                let may_be_between = self.program.classes[*from].is(ClassFlags::UNKNOWN_ANCESTOR)
                    && self.program.classes[*to].is_library();
                may_be_between.then_some(UNSURE)
            }
            (Type::Class(..), Type::Unknown) => Some(UNSURE),
            _ => None,
        }
    }

    fn is_as_specific(&self, method: FunctionId, other: FunctionId) -> bool {
        let pairs = self.signatures[method].parameters.iter().zip(&self.signatures[other].parameters);
        pairs.into_iter().all(|(own, other)| self.conversion_cost(own, other) == Some(0))
    }

    fn boxed(&self, primitive: Primitive) -> Type {
        let name = BOXES.iter().find(|(_, boxed)| *boxed == primitive).map_or("Void", |(name, _)| name);
        self.jdk_class("java.lang", name).map_or(Type::Unknown, Type::raw)
    }

    pub(super) fn unboxed(&self, ty: &Type) -> Option<Primitive> {
        if let Type::Primitive(primitive) = ty {
            return Some(*primitive);
        }
        let name = self.program.classes[self.erasure(ty)?].qualified.as_str().strip_prefix("java.lang.")?;
        BOXES.iter().find(|(boxed, _)| *boxed == name).map(|&(_, primitive)| primitive)
    }
}

const BOXES: [(&str, Primitive); 8] = [
    ("Integer", Primitive::Int),
    ("Long", Primitive::Long),
    ("Boolean", Primitive::Boolean),
    ("Double", Primitive::Double),
    ("Character", Primitive::Char),
    ("Float", Primitive::Float),
    ("Byte", Primitive::Byte),
    ("Short", Primitive::Short),
];

/// The type arguments of one call, as its arguments reveal them. The first informative type wins.
pub struct Inference {
    generic: Generic,
    bindings: Vec<Option<Type>>,
}

impl Inference {
    pub fn new(generic: Generic, count: usize) -> Inference {
        Inference { generic, bindings: vec![None; count] }
    }

    pub fn is_complete(&self) -> bool {
        self.bindings.iter().all(Option::is_some)
    }

    pub fn learn(&mut self, index: &Index, declared: &Type, actual: &Type) {
        match (declared, actual) {
            (_, Type::Unknown | Type::Null) => {}
            (Type::Variable(generic, position), _) if *generic == self.generic => {
                if let Some(binding) = self.bindings.get_mut(*position as usize) {
                    binding.get_or_insert_with(|| {
                        if let Type::Primitive(it) = actual { index.boxed(*it) } else { actual.clone() }
                    });
                }
            }
            (Type::Array(declared), Type::Array(actual)) => self.learn(index, declared, actual),
            (Type::Class(class, Some(arguments)), _) => {
                let actual = index.as_ancestor(actual, *class).unwrap_or_default();
                arguments
                    .iter()
                    .zip(actual.arguments())
                    .for_each(|(declared, actual)| self.learn(index, declared, actual));
            }
            _ => {}
        }
    }

    pub fn apply(&self, index: &Index, ty: &Type) -> Type {
        if self.bindings.is_empty() {
            return ty.clone();
        }
        ty.substitute(&|generic, position| {
            let bound = || {
                index.erasure(&Type::Variable(generic, position)).filter(|&it| Some(it) != index.object).map(Type::raw)
            };
            (generic == self.generic)
                .then(|| self.bindings.get(position as usize).cloned().flatten().or_else(bound).unwrap_or_default())
        })
    }
}
