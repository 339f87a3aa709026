//! One module for each request about a document. Each converts a position, asks the workspace, and converts the answer.

pub mod actions;
pub mod explain;
pub mod hints;
pub mod hover;
pub mod lenses;
