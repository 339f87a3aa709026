//! Findings as plain data. Every output format only renders these.

use rcc_analyzer::{Gap, Span};

/// The result of a check, at every confidence, sorted by place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    pub gaps: Vec<Gap>,
    /// For C, in the strict reading.
    pub plan: crate::Plan,
    /// Empty unless the reading asks for them.
    pub protections: Vec<crate::ProtectedField>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub rule: &'static Rule,
    pub confidence: Confidence,
    /// Qualified with dots, as in `com.acme.Account.balance`.
    pub subject: String,
    /// Where the subject is declared.
    pub declaration: Span,
    pub message: String,
    /// The access most worth fixing, with what it does and which locks it holds.
    pub primary: Label,
    /// The other accesses at fault. If `primary` is suppressed, the first of these stands in for it.
    pub unprotected: Vec<Label>,
    /// Calls that lead to those accesses without the lock. They may repeat.
    pub unlocked_calls: Vec<UnlockedCall>,
    /// Every call that leads to them without the lock, for telling whether a change adds one.
    pub ways_in: Vec<WaysIn>,
    /// Accesses that those conflict with.
    pub conflicting: Vec<Label>,
    /// Where the threads come from, and the calls along which the lock is missing.
    pub explanation: Vec<Label>,
    /// For a race, the ways of two threads: from where each starts, through its calls, to its access.
    pub sides: Vec<Vec<Label>>,
    /// What to do about it, in a sentence.
    pub help: String,
    /// Findings with the same root cause share this.
    pub cluster: String,
    /// The names of the signals that its confidence rests on, if it was ranked by them.
    pub signals: Vec<&'static str>,
    /// Among findings of one confidence, those with more of this matter more.
    pub harm: i32,
    /// The best comes first.
    pub fixes: Vec<crate::Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnlockedCall {
    pub call: Label,
    /// The access at fault that it leads to.
    pub access: Span,
}

/// The accesses at fault in one function, and the calls that lead there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WaysIn {
    pub accesses: Vec<Span>,
    /// The outermost calls that lack the lock, so that a helper in between can come or go.
    pub calls: Vec<Span>,
    /// The calls on the way that hold it.
    pub locked_calls: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: &'static str,
    pub severity: Severity,
    /// One line, for lists.
    pub summary: &'static str,
    /// Markdown: what it finds, why that hurts, then a `java` or `c` block that is reported and one that is not.
    pub description: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Sorted by place. They do not overlap.
    pub edits: Vec<Edit>,
    /// Why it must not be applied without review. None if it is safe.
    pub hazard: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Finding {
    /// A finding of high confidence at one place, in a cluster of its own.
    pub fn at(
        rule: &'static Rule,
        subject: String,
        declaration: Span,
        message: String,
        primary: Label,
        help: String,
    ) -> Finding {
        Finding {
            rule,
            confidence: Confidence::High,
            cluster: subject.clone(),
            subject,
            declaration,
            message,
            primary,
            unprotected: Vec::new(),
            unlocked_calls: Vec::new(),
            ways_in: Vec::new(),
            conflicting: Vec::new(),
            explanation: Vec::new(),
            help,
            sides: Vec::new(),
            signals: Vec::new(),
            harm: 0,
            fixes: Vec::new(),
        }
    }

    pub(crate) fn with_confidence(self, confidence: Confidence) -> Finding {
        Finding { confidence, ..self }
    }
}

/// `balance`, of `com.acme.Account.balance`.
pub fn simple_name(subject: &str) -> &str {
    subject.rsplit('.').next().unwrap_or(subject)
}
