//! The Java front end: text to outlines, outlines to an index of the program, bodies to the shared IR.

mod collect;
mod compiled;
mod hierarchy;
mod index;
mod lombok;
mod lower;
mod meanings;
mod member_types;
mod members;
mod outline;
mod overloads;
mod parsed;
mod positions;
mod revision;
pub(crate) mod room;
mod scope;
mod signatures;
mod syntax;
mod types;

pub use self::index::{Index, SourceUnit};
pub use self::lower::lower;
pub use self::parsed::Parsed;
pub use self::positions::{JavaPositions, two_steps};
pub use self::syntax::{Kind, Marks, Node, Role, Syntax, directives, parse};
