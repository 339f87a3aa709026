//! Resolved Java types. Wildcards are replaced by their bounds, which is enough to find members.

use std::sync::Arc;

use crate::{ClassId, FunctionId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Type {
    /// A missing dependency, or something that could not be inferred.
    #[default]
    Unknown,
    Null,
    Primitive(Primitive),
    /// With no arguments, it is raw or not generic.
    Class(ClassId, Option<Arc<Vec<Type>>>),
    Array(Arc<Type>),
    Variable(Generic, u16),
}

/// A declaration that has type parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generic {
    Class(ClassId),
    Method(FunctionId),
}

/// The numeric ones are in the order in which they widen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Primitive {
    Void,
    Boolean,
    Byte,
    Short,
    Char,
    Int,
    Long,
    Float,
    Double,
}

impl Primitive {
    pub fn named(keyword: &str) -> Primitive {
        match keyword {
            "byte" => Primitive::Byte,
            "short" => Primitive::Short,
            "char" => Primitive::Char,
            "long" => Primitive::Long,
            "float" => Primitive::Float,
            "double" => Primitive::Double,
            _ => Primitive::Int,
        }
    }

    pub fn widens_to(self, other: Primitive) -> bool {
        self == other || (self > Primitive::Boolean && self < other && other != Primitive::Char)
    }
}

/// Past this, a type that grows with each call in a chain is cut short.
const MAX_DEPTH: usize = 6;

impl Type {
    pub const INT: Type = Type::Primitive(Primitive::Int);
    pub const BOOLEAN: Type = Type::Primitive(Primitive::Boolean);

    pub fn raw(class: ClassId) -> Type {
        Type::Class(class, None)
    }

    pub fn generic(class: ClassId, arguments: Vec<Type>) -> Type {
        Type::Class(class, (!arguments.is_empty()).then(|| Arc::new(arguments)))
    }

    pub fn array(self) -> Type {
        Type::Array(Arc::new(self))
    }

    pub fn element(&self) -> Type {
        match self {
            Type::Array(element) => Type::clone(element),
            _ => Type::Unknown,
        }
    }

    pub fn arguments(&self) -> &[Type] {
        match self {
            Type::Class(_, Some(arguments)) => arguments,
            _ => &[],
        }
    }

    pub fn is_informative(&self) -> bool {
        !matches!(self, Type::Unknown | Type::Null)
    }

    /// Replaces the variables for which `binding` has a type.
    pub fn substitute(&self, binding: &impl Fn(Generic, u16) -> Option<Type>) -> Type {
        match self {
            Type::Variable(generic, position) => match binding(*generic, *position) {
                Some(bound) if bound.is_deeper_than(MAX_DEPTH) => Type::Unknown,
                Some(bound) => bound,
                None => self.clone(),
            },
            Type::Class(class, Some(arguments)) => {
                Type::generic(*class, arguments.iter().map(|argument| argument.substitute(binding)).collect())
            }
            Type::Array(element) => element.substitute(binding).array(),
            _ => self.clone(),
        }
    }

    fn is_deeper_than(&self, depth: usize) -> bool {
        match self {
            Type::Array(element) => depth == 0 || element.is_deeper_than(depth - 1),
            _ => self.arguments().iter().any(|argument| depth == 0 || argument.is_deeper_than(depth - 1)),
        }
    }
}
