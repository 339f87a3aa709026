//! Joins translation units into one [`Program`]. A struct is a class, and each file is a class of its globals and functions.
//!
//! Many units see the same header, so a declaration is known by where it is written, and belongs to that file.

mod copies;
mod declarations;
mod numbering;
mod shapes;
mod symbols;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ast::{Declarator, GlobalId, RecordId, RoutineId};
use super::units::Translation;
use crate::models::c::LockCalls;
use crate::{ClassId, FieldId, FileId, FileRole, FunctionId, Ids, Name, Program, Table, UserEffect};

pub use self::numbering::Room;
pub use self::shapes::{Kind, kind};

/// A unit's place in the list that was linked.
pub type UnitId = usize;

pub struct SourceFile<'a> {
    pub path: &'a str,
    pub role: FileRole,
    pub is_edited: bool,
}

#[derive(Default)]
pub struct Linked {
    pub program: Program,
    pub units: Vec<Arc<Translation>>,
    pub links: Vec<Links>,
    pub files: Table<FileId, Contents>,
    /// None for an id that is only kept free.
    pub class_places: Table<ClassId, Option<Declarator>>,
    pub field_places: Table<FieldId, Option<(Declarator, Option<LockCalls>)>>,
    pub function_places: Table<FunctionId, Option<Declarator>>,
    pub rooms: Vec<Room>,
    /// What `rcc.toml` says of functions.
    pub own_rows: FxHashMap<Name, UserEffect>,
}

/// What the ids of one unit stand for in the program.
#[derive(Default, PartialEq, Eq)]
pub struct Links {
    /// With a field for each member.
    pub records: Table<RecordId, Option<(ClassId, Vec<FieldId>)>>,
    /// None for one that each thread has its own copy of.
    pub globals: Table<GlobalId, Option<FieldId>>,
    pub routines: Table<RoutineId, Option<FunctionId>>,
    /// The state that a library function keeps hidden.
    pub hidden: Table<RoutineId, Option<FieldId>>,
}

/// What one file declares, each from the first unit that has it.
#[derive(Default, PartialEq, Eq)]
pub struct Contents {
    pub classes: Ids<ClassId>,
    pub fields: Ids<FieldId>,
    pub functions: Ids<FunctionId>,
    /// The function that stands for the initialisers of its globals.
    pub initializer: Option<FunctionId>,
    pub records: Vec<(UnitId, RecordId)>,
    pub globals: Vec<(UnitId, GlobalId)>,
    pub routines: Vec<(UnitId, RoutineId)>,
}

impl Linked {
    pub fn has_modes(&self) -> bool {
        self.units.iter().any(|it| it.unit.has_modes)
    }
}

impl Contents {
    pub fn units(&self) -> impl Iterator<Item = UnitId> {
        (self.records.iter().map(|it| it.0))
            .chain(self.globals.iter().map(|it| it.0))
            .chain(self.routines.iter().map(|it| it.0))
    }
}

/// `rooms` are those of the last revision, which are kept if everything fits. With None, no ids are kept free.
pub fn link(files: &Table<FileId, SourceFile>, units: Vec<Arc<Translation>>, rooms: Option<&[Room]>) -> Linked {
    let declarations = declarations::gather(files, &units);
    let (mut linked, numbers) = numbering::number(files, &units, &declarations, rooms);
    linked.units = units;
    symbols::resolve(&mut linked, files, &declarations, &numbers);
    shapes::describe(&mut linked, &declarations, &numbers);
    copies::mark_locks(&mut linked);
    linked
}
