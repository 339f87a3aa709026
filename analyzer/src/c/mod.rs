//! The C front end: text to tokens, tokens to typed units, units to one linked program in the shared IR.

pub mod ast;
mod comments;
mod link;
mod lower;
pub mod modes;
mod name_map;
pub mod openmp;
pub mod parse;
mod positions;
pub mod preprocess;
mod sources;
pub mod token;
mod units;
mod view;

pub(crate) use self::comments::directives;
pub(crate) use self::lower::lower;
pub use self::positions::CPositions;
pub(crate) use self::sources::Sources;
pub use self::units::addressed_in;
pub(crate) use self::units::{Translation, syntax_errors, translate};
