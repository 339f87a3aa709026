//! A read or a write of a field, or of the contents of an array, a collection or another object.

use bitflags::bitflags;

use super::sharing::Sharing;
use crate::models::Mode;
use crate::{FieldId, OpId, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub op: OpId,
    pub field: FieldId,
    pub part: Part,
    /// The object that has the field.
    pub object: Path,
    pub kind: AccessKind,
    pub sharing: Sharing,
    pub flags: AccessFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Field,
    Contents,
    /// The contents of an array or collection that is itself an element.
    NestedContents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AccessKind {
    Read,
    Write,
    /// A write of a value that was computed from the old one.
    Update,
}

impl AccessKind {
    pub fn mode(self) -> Mode {
        if self == AccessKind::Read { Mode::Read } else { Mode::Write }
    }
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct AccessFlags: u8 {
        /// The field is read only to lock its object.
        const FOR_LOCKING = 1;
        /// A call on a synchronised wrapper, which takes the wrapper's monitor.
        const SELF_LOCKED = 1 << 1;
        /// A call on an object of the user's own class, which does not synchronise it.
        const INDIRECT = 1 << 2;
        /// A call on an object that rcc knows nothing of. Only the method's name says whether it writes.
        const GUESSED = 1 << 3;
        /// In C: the function has started no thread yet.
        const BEFORE_START = 1 << 4;
        /// With proved facts: it is to a container inside the field's own.
        const NESTED = 1 << 5;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LooseAccess {
    pub op: OpId,
    pub container: Path,
    pub is_write: bool,
    pub sharing: Sharing,
}

/// A call that may change an object whose class rcc does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UntypedUse {
    pub op: OpId,
    pub field: Option<FieldId>,
    /// The object that has the field, or else the object itself.
    pub object: Path,
    pub sharing: Sharing,
}
