//! What protects a field, for a review to compare between two revisions.

use std::collections::BTreeMap;

use rcc_analyzer::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Protection {
    None,
    /// Some callers hold a lock.
    SomeCallers,
    Lock,
    /// It is volatile or atomic.
    Atomic,
    ThreadSafeType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProtectedField {
    pub subject: String,
    pub declaration: Span,
    /// By the name and arity of a function, the least protection of its accesses, and one that has just that.
    pub functions: BTreeMap<(String, u16), (Protection, Span)>,
}
