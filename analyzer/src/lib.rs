//! Reads source text into one IR, and works out the facts of each function. It does no I/O.

mod builder;
mod code;
mod db;
pub mod facts;
mod ids;
mod input;
pub mod ir;
mod java;
pub mod models;
mod name;
mod path;
mod program;

pub use code::{Code, Site};
pub use db::{Database, Declaration, Positions, Statements};
pub use ids::*;
pub use input::*;
pub use name::Name;
pub use path::{Path, Root, Step};
pub use program::*;
