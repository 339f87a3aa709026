//! The C preprocessor. It needs no build and reads no system header: a prelude of macros stands in for them.
//!
//! [`lex`] does all that depends on one file's text alone, so a header is read once however many units include it.
//! [`preprocess`] never fails: what it cannot follow becomes a problem, and the rest is still expanded.

mod budget;
mod builtins;
mod conditional;
mod evaluate;
mod expand;
mod include;
mod lex;
mod literal;
mod macros;
mod paths;
mod piece;
mod platform;
mod pragma;
mod prelude;
mod stubs;
mod substitute;
mod switched_off;
mod system_headers;
#[cfg(test)]
pub(super) mod tests;
mod threading;
mod unit;

pub use lex::{Lexed, lex};
pub use paths::{Paths, join as join_paths, split as split_path};
pub use system_headers::is_standard as is_standard_header;

use super::token::Token;
use crate::{CFlags, FileId, Gap};

/// The name and text of each header that rcc ships. They are found with no `-I`.
pub const HEADERS: &[(&str, &str)] = &[
    ("ownership.h", include_str!("../include/ownership.h")),
    ("rcc.h", include_str!("../include/rcc.h")),
    ("rcc_clang.h", include_str!("../include/rcc_clang.h")),
    ("sharc.h", include_str!("../include/sharc.h")),
];

/// The files that a unit may include.
pub trait Files {
    fn paths(&self) -> &Paths;
    fn lexed(&self, file: FileId) -> &Lexed;
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Preprocessed {
    pub tokens: Vec<Token>,
    /// Sorted, each once.
    pub included: Vec<FileId>,
    /// Sorted, each once.
    pub problems: Vec<Gap>,
    pub directives: Vec<super::openmp::Directive>,
}

/// `flags` are the file's own, then everyone's.
pub fn preprocess(files: &dyn Files, root: FileId, lexed: &Lexed, flags: [&CFlags; 2]) -> Preprocessed {
    let command_line = lex(&as_directives(flags));
    unit::Unit::new(files, flags, root, lexed).run(&command_line)
}

/// The tokens of a text that a compiler has preprocessed, and that has no directives left.
pub fn expanded_tokens(text: &str, file: FileId) -> Vec<Token> {
    let (lexed, scratch) = (lex(text), piece::Scratch::default());
    let piece = |raw| piece::Piece::written(&lexed, raw, crate::Span { file, start: raw.start, end: raw.end });
    lexed.tokens.iter().map(|raw| scratch.token(&piece(raw))).collect()
}

fn as_directives(flags: [&CFlags; 2]) -> String {
    // The blank line keeps a value that ends in a backslash from swallowing the next directive.
    let defines = flags.iter().flat_map(|flags| &flags.defines).map(|(name, value)| match value {
        Some(value) => format!("#define {name} {}\n\n", value.replace(['\n', '\r'], " ")),
        None => format!("#undef {name}\n\n"),
    });
    let includes = flags.iter().flat_map(|flags| &flags.forced_includes).map(|path| format!("#include \"{path}\"\n"));
    defines.chain(includes).collect()
}

/// In the reason of each gap that a missing `config.h` causes.
pub(crate) const UNCONFIGURED: &str = "the project is unconfigured";
