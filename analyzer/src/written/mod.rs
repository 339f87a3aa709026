//! Java or C as it is written, before any preprocessing, for the code that edits it or shows it.
//!
//! [`Leaves::parse`] asks tree-sitter, and suits a file that is rewritten or shown, or that has a suppression comment.
//! [`Tokens::skim`] is far quicker and rougher, and suits what is done for every file or on every keystroke.

pub mod directives;
mod grammar;
mod leaves;
mod scan;
mod tokens;

pub use self::leaves::Leaves;
pub use self::scan::{Kind, Leaf};
pub use self::tokens::{Token, Tokens};

#[cfg(test)]
mod tests;
