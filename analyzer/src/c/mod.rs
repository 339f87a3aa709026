//! The C front end: text to tokens, tokens to typed units, units to one linked program in the shared IR.

pub mod ast;
pub mod parse;
pub mod preprocess;
pub mod token;
