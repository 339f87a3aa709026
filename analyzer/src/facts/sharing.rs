//! Whether other threads can reach an object, and the points at which that changes.

use crate::{ClassId, FieldId, OpId, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Private,
    /// Private if the path's root was when the function began.
    AsOnEntry,
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub path: Path,
    pub sharing: Sharing,
}

/// An instance of a class leaves the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Escape {
    pub op: OpId,
    pub class: ClassId,
    /// If it only goes into another object, that object's class.
    pub into: Option<ClassId>,
    /// With proved facts: it goes into an array.
    pub is_into_array: bool,
}

/// The container in a field gets a second name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leak {
    pub op: OpId,
    pub field: FieldId,
    /// Only the containers inside it do.
    pub is_nested: bool,
}
