//! Parsing, by recursive descent. The tree has the shape and the names of tree-sitter-java's, less the punctuation.

mod declarations;
mod expressions;
mod kinds;
mod lexer;
mod notes;
mod parser;
mod recovery;
mod statements;
#[cfg(test)]
mod tests;
mod tree;
mod types;

use std::ops::Range;

pub use self::kinds::{ClassKind, Kind, Marks, Role};
use self::parser::Parser;
pub use self::tree::{Node, Note, Syntax, Tree, class_kind, is_field};

pub fn parse(source: &str) -> Syntax {
    let lexed = lexer::lex(source);
    let mut syntax = (Parser::new(source, &lexed).file())
        .unwrap_or_else(|reason| Syntax { problems: vec![(0..0, reason)], ..Syntax::default() });
    let notes = lexed.comments.into_iter().filter(|it| source.as_bytes().get(it.start as usize + 2) == Some(&b'#'));
    notes.for_each(|comment| notes::attach(&mut syntax, source, comment));
    notes::cover_suppressed_locals(&mut syntax, source);
    syntax
}

/// The comments that contain `rcc:`.
pub fn directives(source: &str) -> Vec<Range<u32>> {
    let mut comments = lexer::lex(source).comments;
    comments.retain(|it| source[it.start as usize..it.end as usize].contains("rcc:"));
    comments
}
