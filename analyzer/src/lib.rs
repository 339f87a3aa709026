//! Reads source text into one IR, and works out the facts of each function. It does no I/O.

mod builder;
pub mod c;
mod code;
mod db;
mod dialect;
pub mod facts;
mod ids;
mod input;
pub mod ir;
mod java;
mod lowered;
pub mod memo;
pub mod models;
pub mod modes;
mod name;
mod path;
mod positions;
mod program;
mod references;
pub mod written;

pub use code::{Code, Site};
pub use db::Database;
pub use dialect::Dialect;
pub use ids::*;
pub use input::*;
pub use java::{JavaPositions, two_steps};
pub use lowered::Lowered;
pub use name::Name;
pub use path::{Path, Root, Step};
pub use positions::{Declaration, Positions, Statements};
pub use program::*;

/// For each step of a walk that is as deep as the source is nested.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}

/// Empties a buffer that is used again into a list of the exact size, in one copy.
pub fn drained<T>(buffer: &mut Vec<T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(buffer.len());
    exact.append(buffer);
    exact
}
