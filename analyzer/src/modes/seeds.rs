//! Where sharing starts, and the links by which it goes on.

use super::RegionId;
use super::regions::LevelId;
use crate::{FieldId, FunctionId, Span};

/// Why some memory is shared to begin with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seed {
    /// This call gives it to another thread.
    Thread(Span),
    /// It is a global, which this function uses here.
    Global(FunctionId, FieldId, Span),
    /// This call gives it, or a function that takes it, to a library that may call back on any thread.
    Callback(Span),
    /// Code outside the tree passes it to this function.
    Parameter(FunctionId),
    /// The pointer is made from an integer, or is a variable argument.
    Untraced(FunctionId, Span),
    /// It goes to code that rcc cannot see, or comes from there.
    Lost(Span),
    Written(Span),
    /// With no inference: this member points to it.
    Default(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// An assignment, an argument that is kept, or a result.
    Flow(Span),
    /// An argument that is only lent.
    Argument(Span),
    /// A member of a shared struct points to it.
    Member(FieldId, Span),
    /// A shared pointer points to it.
    Inner,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: RegionId,
    pub to: RegionId,
    pub step: Step,
}

#[derive(Default)]
pub(super) struct Outside {
    pub is_for_proof: bool,
    /// Memory that outside code has a pointer to.
    pub regions: Vec<(RegionId, Span)>,
    /// Memory whose bytes go out or come in, and with them the pointers that it holds.
    pub serialized: Vec<(RegionId, Span)>,
    /// They are lost only if some function takes a pointer with `va_arg`.
    pub variable_arguments: Vec<(RegionId, Span)>,
    pub takes_variable_pointers: bool,
    /// A function that the tree declares and does not define returns a pointer, which may be to any external variable.
    pub names_externals: bool,
    /// Pointers to functions that are not in the tree.
    pub functions: Vec<LevelId>,
    pub indirect_calls: Vec<IndirectCall>,
    /// What each callee's result points to, and what its caller's copy does.
    pub results: Vec<(RegionId, RegionId)>,
}

pub(super) struct IndirectCall {
    pub caller: Option<FunctionId>,
    pub span: Span,
    pub callee: LevelId,
    /// The arguments and the result.
    pub operands: Vec<LevelId>,
    pub passes_lock: bool,
}
