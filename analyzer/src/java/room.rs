//! Ids follow the order of the files. Free ids after each file let it grow without renumbering the files after it.

use std::sync::Arc;

use super::outline::{ClassOutline, Code, FieldOutline, FunctionOutline, Outline, TypeName};
use super::syntax::{ClassKind, Marks};
use crate::FunctionKind;
use crate::name::name;

/// A number of ids of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Room {
    classes: usize,
    fields: usize,
    functions: usize,
}

impl Room {
    /// An empty file is about to be written, or keeps a place for one that is yet to be added.
    pub const VACANT: Room = Room { classes: 32, fields: 128, functions: 384 };

    /// Every free id costs a little on each edit, so only a file that is being worked on gets many.
    pub fn around(outline: &Outline, is_edited: bool) -> Room {
        let (classes, fields, functions) = if is_edited { (16, 64, 128) } else { (1, 2, 4) };
        Room {
            classes: outline.classes.len() + classes,
            fields: outline.fields.len() + fields,
            functions: outline.functions.len() + functions,
        }
    }

    /// None if the outline does not fit.
    pub fn left_by(self, outline: &Outline) -> Option<Room> {
        Some(Room {
            classes: self.classes.checked_sub(outline.classes.len())?,
            fields: self.fields.checked_sub(outline.fields.len())?,
            functions: self.functions.checked_sub(outline.functions.len())?,
        })
    }

    /// Declarations that no code can name, with one class more to own the members.
    pub fn padding(self) -> Arc<Outline> {
        let (name, modifiers) = (name!("<unused>"), Marks::PRIVATE);
        let class = ClassOutline {
            name,
            kind: ClassKind::Class,
            modifiers,
            annotations: Default::default(),
            enclosing: None,
            declared_in: None,
            type_parameters: Default::default(),
            supertypes: Vec::new(),
        };
        let field = FieldOutline { name, owner: 0, modifiers, annotations: Default::default(), ty: TypeName::Unknown };
        Arc::new(Outline {
            classes: vec![class; self.classes + 1],
            fields: vec![field; self.fields],
            functions: vec![FunctionOutline::implicit(name, 0, FunctionKind::Lambda, Code::None); self.functions],
            ..Outline::default()
        })
    }
}
