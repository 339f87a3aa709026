//! A callback that is given to other code, and when that runs it.

use super::lock::Lock;
use super::sharing::Operand;
use crate::ir::Value;
use crate::{ClassId, Code, FunctionId, OpId, ValueId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callable {
    Lambda(FunctionId),
    /// A new object of this class, whose methods a library may call.
    Object(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Inline,
    /// Unknown code has it, and its name suggests that it runs it at once.
    ProbablyInline,
    /// On another thread.
    Spawned,
    /// It is stored.
    Kept,
}

/// A callback that this function gives to other code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handoff {
    pub op: OpId,
    pub callable: Callable,
    /// The function has made it.
    pub is_new: bool,
    pub timing: Timing,
    /// The locks that the receiving code holds around it, or the serial executor that runs it.
    pub locks: Vec<Lock>,
    /// The objects that it captures and that no other thread has.
    pub captures: Vec<Operand>,
}

impl Callable {
    pub(super) fn made_by(code: &Code, function: FunctionId, value: ValueId) -> Option<Callable> {
        let body = code.bodies[function]?;
        match body.value(value) {
            Value::Closure(lambda) => Some(Callable::Lambda(lambda)),
            Value::New { .. } => body
                .shape(value)
                .class()
                .filter(|&class| code.program.classes[class].file.is_some())
                .map(Callable::Object),
            _ => None,
        }
    }
}
