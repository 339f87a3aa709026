//! What inference knows of each declaration, as plain data. `infer`, `explain` and `report` only render this.

use rcc_analyzer::{Gap, Language, Span};

use crate::{Label, Outcome};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Knowledge {
    /// Sorted by place. Every class and field is here, and each method that has a candidate. Tests are included, and
    /// generated or excluded sources are not.
    pub declarations: Vec<Declaration>,
    /// The Java fields whose arrays or containers have no other name, so that what is proved of them holds at every use.
    pub sole_holders: Vec<Span>,
    /// The Java fields and methods whose annotations ask not to be checked, each with its whole extent.
    pub exempt: Vec<Span>,
    /// The plan, and the findings of the strict reading. Those are empty unless explanations were asked for.
    pub outcome: Outcome,
    /// The code that could not be read, and so had no say in the verdicts.
    pub unread: Vec<Gap>,
    /// The sharing casts that would mend a mismatch of modes. One whose source is still needed has a hazard.
    pub casts: Vec<crate::Fix>,
    /// Of each C function. Empty if explanations were asked for.
    pub local_locking: Vec<LocalLocking>,
    /// One for each pair of locks. Empty unless explanations were asked for.
    pub lock_orders: Vec<LockOrder>,
}

/// `inner` is taken while `outer` is held.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LockOrder {
    /// Each has the lock's declaration, and its name with that of its class.
    pub outer: Label,
    pub inner: Label,
    /// The acquisition of `inner`, or the call that leads to it.
    pub site: Span,
    /// The `lock-order` findings that it is part of, by their primary places.
    pub cycles: Vec<Span>,
}

/// What can be seen of a function's locking without looking at any other. A lock is given by its declared name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalLocking {
    pub function: String,
    pub name: Span,
    pub extent: Span,
    /// Whether all paths to a place hold the same locks, and it returns with those that it was given.
    pub is_regular: bool,
    pub taken: Vec<Span>,
    /// Those that it takes one of, from an array.
    pub striped: Vec<Span>,
    /// Released without having been taken.
    pub borrowed: Vec<Span>,
    pub uses: Vec<LockedUse>,
}

/// An access or a call, with the locks that its function has taken or given up by then.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LockedUse {
    /// The name of the field or function.
    pub declaration: Span,
    pub held: Vec<Span>,
    pub given_up: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// Qualified with dots, with no parameter list.
    pub subject: String,
    pub kind: DeclarationKind,
    pub name: Span,
    /// From its first annotation or modifier to its end. `int a, b;` gives both fields the same extent.
    pub extent: Span,
    /// Whether a field is proved free of races. For a class or method, whether all the fields that it declares or uses are.
    pub is_safe: bool,
    /// Why it is safe, in a few steps. Empty unless explanations were asked for.
    pub proof: Vec<Label>,
    /// The best first. Refuted ones are listed only if explanations were asked for.
    pub annotations: Vec<Annotation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Class,
    Field,
    Method,
    /// In C: a local or a parameter that is shared, or points to what is.
    Variable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub kind: AnnotationKind,
    /// `this`, `this.lock`, `Outer.this.lock`, `Type.class`, `Type.LOCK`, a ghost parameter or `MainLock`. For `Ghost`, the
    /// parameter's type and name.
    pub lock: Option<String>,
    /// The name of the field that holds the lock, or of the class whose monitor it is.
    pub lock_declaration: Option<Span>,
    /// In C: `lock` names a pointer to the lock, and so needs no `&`.
    pub is_lock_a_pointer: bool,
    /// In C: `lock` starts with a variable, and not with a member or a parameter.
    pub is_lock_global: bool,
    /// The shortest spelling that Error Prone accepts in `@GuardedBy`, if there is one.
    pub guarded_by_text: Option<String>,
    /// In C: it is the mode of what the pointer points to.
    pub is_of_target: bool,
    pub status: Status,
    pub is_written: bool,
    /// Whether a reviewer would want to read it in the source.
    pub is_notable: bool,
    /// Why it fell, from the site that refutes it down to the root cause. For an inferred `Dynamic`, the way from
    /// the start of a thread to it. Empty unless explanations were asked for.
    pub refutation: Vec<Label>,
}

impl Annotation {
    /// With no lock, not written, and not notable.
    pub fn new(kind: AnnotationKind, status: Status) -> Annotation {
        Annotation {
            kind,
            lock: None,
            lock_declaration: None,
            is_lock_a_pointer: false,
            is_lock_global: false,
            guarded_by_text: None,
            is_of_target: false,
            status,
            is_written: false,
            is_notable: false,
            refutation: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnnotationKind {
    GuardedBy,
    ElemsGuardedBy,
    Requires,
    ThreadLocal,
    Readonly,
    Ghost,
    Private,
    Dynamic,
    Racy,
    Barrier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Proved,
    /// Refuted by a few accesses, or only assumed, but clearly intended. At most one for a declaration.
    Likely,
    Refuted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Verdicts,
    Explanations,
}

/// How to read the facts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// Report whatever is not proved safe.
    pub is_strict: bool,
    /// With `is_strict`: use only written annotations and the defaults.
    pub no_inference: bool,
    /// With `is_strict`: take an object to be private throughout its constructor.
    pub constructor_holds_lock: bool,
    /// Say what protects each field, for a review to compare.
    pub lists_protections: bool,
    /// Leave out the calls that lead to each fault, which only a review or a baseline compares.
    pub skips_ways_in: bool,
}

impl Reading {
    pub(crate) fn lenient(self) -> Reading {
        Reading { is_strict: false, no_inference: false, constructor_holds_lock: false, ..self }
    }
}

/// A file of the program that is in another language, or that could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnreadFile {
    pub path: String,
    /// The language whose declarations it can use.
    pub reaches: Language,
    /// On the JVM, if it is known.
    pub package: Option<String>,
    /// Without it, the file may name anything.
    pub text: Option<String>,
}
