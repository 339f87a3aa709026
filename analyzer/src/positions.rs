//! Turns ids into ranges of text. Whatever uses a file's positions is redone after any edit of that file.

use crate::models::Mode;
use crate::{ClassId, FieldId, FileId, FunctionId, Gap, Name, NodeId, Span};

/// What a front end tells of its syntax. The methods with defaults serve edits that not every language has.
pub trait Positions: Sync {
    fn text(&self, file: FileId) -> &str;
    fn node(&self, file: FileId, node: NodeId) -> Span;
    /// A node of a function's body.
    fn within(&self, function: FunctionId, node: NodeId) -> Span;
    fn class(&self, class: ClassId) -> Span;
    fn field(&self, field: FieldId) -> Span;
    fn function(&self, function: FunctionId) -> Span;
    /// The whole declaration around a name.
    fn extent(&self, name: Span) -> Span;
    /// What could not be parsed or resolved.
    fn gaps(&self) -> Vec<Gap>;
    /// The identifier that an offset is in, or just after.
    fn word_at(&self, file: FileId, offset: u32) -> Option<(Span, Name)>;
    /// What a word stands for that no operation is about, such as the name of a class.
    fn declaration_named(&self, word: Span, name: Name) -> Option<Span>;
    /// The least code around a node that a lock can be held over.
    fn statements_around(&self, function: FunctionId, node: NodeId) -> Option<Statements>;

    /// Whether `no_warn` covers the line that a span starts on.
    fn is_unchecked(&self, _span: Span) -> bool {
        false
    }

    /// The functions that take and release the lock in a field.
    fn lock_calls(&self, _lock: FieldId, _mode: Mode) -> Option<[&'static str; 2]> {
        None
    }
}

/// Statements that can be put in a block of their own without hiding a declaration from the code after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statements {
    pub span: Span,
    /// Whether they stand in a list. Otherwise they are the unbraced body of an `if` or a loop.
    pub is_in_block: bool,
}

/// The declaration of one field or method.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    pub span: Span,
    /// The empty range after its last modifier.
    pub after_modifiers: Span,
    pub is_public: bool,
    pub has_initializer: bool,
}
