//! What may each call run, with which objects, and under which locks?
//!
//! A program is walked from its entries. A function gets one node for each list of arguments that it is called with, so
//! that the callers of a helper are kept apart. A node is walked once, whichever threads come to it:
//!
//! ```c
//! void bump(int *n) { ++*n; }      // two nodes: one writes `hits`, and one `misses`
//! bump(&hits); bump(&misses);
//! ```

mod contents;
mod contexts;
mod entries;
mod graph;
mod idioms;
mod invoke;
mod library;
mod locks;
mod memory;
mod outline;
mod pointers;
mod receivers;
mod splits;
mod state;
mod survey;
mod tasks;
mod terms;
mod values;
mod walk;

pub use self::graph::*;
pub use self::outline::{Block, Outline};
pub use self::survey::Survey;
pub use self::terms::{Index, Key, NodeId, OriginId, Term, TermId, Terms};
pub use self::walk::walk;
use super::programs::{EntryThread, Program};
