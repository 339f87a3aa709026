//! The C front end: text to tokens, tokens to typed units, units to one linked program in the shared IR.

pub mod ast;
mod comments;
pub(crate) mod link;
mod lower;
mod name_map;
pub mod openmp;
pub mod parse;
mod positions;
pub mod preprocess;
pub mod token;
pub(crate) mod units;
pub(crate) mod view;

pub(crate) use self::comments::directives;
pub(crate) use self::lower::lower;
pub use self::positions::CPositions;
pub use self::units::addressed_in;
pub(crate) use self::units::{Translation, syntax_errors, translate};
