//! Tokens to a typed unit, by recursive descent.
//!
//! File scope is read first, with bodies and initializers stepped over. Those that matter are read next, so a fault in
//! one costs no other. Last, what nothing reaches is dropped.

mod arguments;
mod attributes;
mod builtins;
mod code;
mod cursor;
mod declarations;
mod declarators;
mod deferred;
mod expressions;
mod functions;
mod guesses;
mod initializers;
mod linkage;
mod operations;
mod prototypes;
mod prune;
mod records;
mod recovery;
mod scope;
mod specifiers;
mod statements;
mod strings;
#[cfg(test)]
mod tests;
mod types;
mod words;

use super::ast::{Attribute, AttributeId, RoutineId, Unit};
use super::name_map::NameMap;
use super::token::Token;
use crate::{FileId, Gap, Table};

/// `root` is the file that was preprocessed. All that it declares is kept.
pub fn parse(tokens: &[Token], root: FileId) -> Unit {
    let mut repeated_words = NameMap::default();
    // In one pass, since the tokens are too many to stay in the cache.
    let partners = cursor::partners(tokens, |word| prototypes::count_word(&mut repeated_words, word));
    let mut parser = Parser {
        tokens,
        partners,
        repeated_words,
        at: 0,
        depth: 0,
        root,
        scopes: scope::Scopes::new(),
        types: types::Types::new(),
        records: records::Records::default(),
        symbols: linkage::Symbols::default(),
        attributes: Table::default(),
        parameters: Vec::new(),
        code: code::OpenCode::default(),
        function: None,
        is_in_argument: false,
        recovery: recovery::Recovery::default(),
        has_modes: false,
        problems: Vec::new(),
    };
    parser.file_scope();
    parser.read_wanted_code();
    parser.into_unit()
}

struct Parser<'a> {
    tokens: &'a [Token],
    /// For each bracket, the position of the one that matches it.
    partners: Vec<u32>,
    /// Whether each word appears more than once.
    repeated_words: NameMap<bool>,
    at: usize,
    depth: usize,
    root: FileId,
    scopes: scope::Scopes,
    types: types::Types,
    records: records::Records,
    symbols: linkage::Symbols,
    attributes: Table<AttributeId, Attribute>,
    /// Of every function declarator so far, each list in one run.
    parameters: Vec<declarators::Parameter>,
    code: code::OpenCode,
    /// The function whose body is being read.
    function: Option<RoutineId>,
    /// The statements being read were passed to an undeclared macro, so the last needs no semicolon.
    is_in_argument: bool,
    recovery: recovery::Recovery,
    has_modes: bool,
    problems: Vec<Gap>,
}
