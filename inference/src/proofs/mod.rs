//! Houdini: who calls what, which objects are private, and which guesses at annotations survive every access.

pub mod accesses;
pub mod call_graph;
pub mod candidates;
pub mod conditions;
pub mod context;
pub mod ghosts;
pub mod guards;
pub mod inherited;
pub mod owners;
pub mod privacy;
pub mod reason;
pub mod solver;
pub mod thread_local;
pub mod usage;
