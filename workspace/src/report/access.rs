//! An access as a baseline or a revision knows it.

use rcc_analyzer::Span;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct KnownAccess {
    pub subject: String,
    pub function: String,
    /// What tells that function from its namesakes: its class and the types of its parameters. If it is missing,
    /// any will do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signature: Option<String>,
    /// Without white space, and with `=` after it if it is assigned to.
    pub access: String,
    /// For readers. One access may come under another rule as others are added.
    pub rule: String,
    pub file: String,
    /// How many directories above its own a run must reach to see all of the finding's evidence.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub reach: usize,
    /// The outermost functions that lead to it without the lock, sorted, each as `name Class(types)` in Java.
    /// If it is missing, any will do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub callers: Option<Vec<String>>,
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

/// An access that this run has found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PresentAccess {
    pub span: Span,
    pub known: KnownAccess,
    /// In the order of `known.callers`.
    pub calls: Vec<Span>,
    pub locked_callers: Vec<String>,
}
