//! What the crate gives out, as plain data.

mod finding;
mod knowledge;
mod plan;
mod protection;

pub use self::finding::*;
pub use self::knowledge::*;
pub use self::plan::*;
pub use self::protection::*;
