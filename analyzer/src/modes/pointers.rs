//! What the walk says of pointers: where each is kept, and how it moves.

use super::regions::LevelId;
use super::{Holder, Mode, Named, RegionId};
use crate::c::ast::{Code, Declarator, Definition, ExprId, LocalId, Type};
use crate::c::link::UnitId;
use crate::c::view::Scope;
use crate::{FieldId, FunctionId, Id, Span, ids};

ids! { SlotId, }

/// Whether each binding joins its two sides depends on what the callee turns out to do with its parameter.
pub(super) struct Call<'a> {
    pub home: Home<'a>,
    pub span: Span,
    pub callee: Option<FunctionId>,
    /// From each argument to its parameter, with its position.
    pub arguments: Vec<(usize, Flow<'a>)>,
    /// From the callee's result to the caller's.
    pub result: Option<Flow<'a>>,
}

pub(super) struct Cast<'a> {
    pub home: Home<'a>,
    pub source: ExprId,
    pub slot: Option<SlotId>,
    /// The locals that point into the group whose leader is cast.
    pub dependents: Vec<LocalId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    /// A new object, or a local that is yet to be given a member of some group.
    Any,
    None,
    Of(Named),
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub region: RegionId,
    pub contents: Contents,
    pub instance: Option<RegionId>,
    pub field: Option<FieldId>,
    /// It is inside a union, all of which is one location.
    pub is_pinned: bool,
    /// False for a scalar local that nothing points to.
    pub is_memory: bool,
    pub through: Option<Holder>,
    pub name: Option<Named>,
    pub lock: Option<Named>,
    pub group: Group,
}

#[derive(Clone, Copy)]
pub(super) enum Contents {
    /// With the name of the struct that it is a member of.
    Slot(SlotId, Option<Named>),
    /// It is what a pointer of this level points to.
    Level(LevelId),
    /// A member of a library's struct, and where it is named.
    Foreign(Span),
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub holder: Holder,
    pub declarator: Declarator,
    pub unit: UnitId,
    pub ty: Type,
    /// For a member with no mode of its own, only the inner level counts.
    pub cell: LevelId,
    pub mode: Option<Mode>,
    /// The lock of what it points to.
    pub target_lock: Option<Named>,
    pub group: Group,
    /// It points into the group of the struct that it is in.
    pub is_same: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Member,
    Global,
    Local,
    Cast,
    /// In the type of a function, where a lock may be called after a parameter that has no name here.
    Prototype,
}

/// Where a type is written.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub unit: UnitId,
    pub scope: Scope<'a>,
    pub role: Role,
    pub holder: Holder,
}

impl Site<'_> {
    pub fn function(&self) -> Option<FunctionId> {
        match self.holder {
            Holder::Variable(function, _) | Holder::Function(function) => Some(function),
            Holder::Field(_) => None,
        }
    }
}

/// The value of an expression that points to something.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    pub level: LevelId,
    /// The declaration that it was read from, or is stored in.
    pub slot: Option<SlotId>,
    pub name: Option<Named>,
    /// The lock of what it points to, in the words of the function at hand.
    pub lock: Option<Named>,
    pub group: Group,
}

/// Where some code is.
#[derive(Clone, Copy)]
pub(super) struct Home<'a> {
    pub unit: UnitId,
    pub code: &'a Code,
    /// None in the initialiser of a global.
    pub function: Option<(FunctionId, &'a Definition)>,
    pub holder: Holder,
}

/// A pointer that moves.
#[derive(Clone, Copy)]
pub(super) struct Flow<'a> {
    pub from: Pointer,
    pub to: Pointer,
    pub home: Home<'a>,
    pub span: Span,
    /// What gives the pointer. A sharing cast would replace it.
    pub source: Option<ExprId>,
}

impl From<LevelId> for Pointer {
    fn from(level: LevelId) -> Pointer {
        Pointer { level, slot: None, name: None, lock: None, group: Group::Any }
    }
}
