//! For each access, why it needs no check at run time or which check it needs.

use rcc_analyzer::Span;
pub use rcc_analyzer::modes::Obligation;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Of all memory but scalar locals whose addresses are never taken. Sorted by place.
    pub accesses: Vec<PlannedAccess>,
    /// The checks of casts and groups. Sorted by place.
    pub obligations: Vec<(Span, Obligation)>,
}

/// All the reads, or all the writes, of one expression. For a macro's body, of one use of the macro.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PlannedAccess {
    pub span: Span,
    pub is_write: bool,
    pub treatment: Treatment,
    /// It has a written mode, so the treatment holds whatever else is in the program.
    pub is_declared: bool,
}

/// The first seven need no check.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Treatment {
    /// Nothing calls its function.
    Unreachable,
    Private,
    /// It comes before the first thread starts, or before its object is passed on.
    Unshared,
    Readonly,
    Atomic,
    Locked,
    Racy,
    /// The thread must hold this lock, which is an expression of the access's function.
    CheckLock(String),
    /// It must hold one of this array of locks, and the same one as at every other access to these bytes.
    CheckStripe(String),
    /// Between two barriers, one thread may use it or many may read it.
    CheckBarrier,
    /// It was inferred `dynamic`: any synchronisation may order it.
    CheckOrder,
    /// It is written `dynamic`: one thread may use it, or many may read it.
    CheckDynamic,
}

impl Treatment {
    pub fn name(&self) -> &'static str {
        match self {
            Treatment::Unreachable => "unreachable",
            Treatment::Private => "private",
            Treatment::Unshared => "unshared",
            Treatment::Readonly => "readonly",
            Treatment::Atomic => "atomic",
            Treatment::Locked => "locked",
            Treatment::Racy => "racy",
            Treatment::CheckLock(_) => "check-lock",
            Treatment::CheckStripe(_) => "check-stripe",
            Treatment::CheckBarrier => "check-barrier",
            Treatment::CheckOrder => "check-order",
            Treatment::CheckDynamic => "check-dynamic",
        }
    }

    pub fn lock(&self) -> Option<&str> {
        if let Treatment::CheckLock(lock) | Treatment::CheckStripe(lock) = self { Some(lock) } else { None }
    }

    pub fn is_checked(&self) -> bool {
        *self > Treatment::Racy
    }
}

impl Plan {
    /// Leaves to the run time what was only inferred of these accesses.
    pub(crate) fn distrust(&mut self, is_maybe: impl Fn(Span) -> bool) {
        let inferred = self.accesses.iter_mut().filter(|it| !it.is_declared && !it.treatment.is_checked());
        inferred.filter(|it| is_maybe(it.span)).for_each(|it| it.treatment = Treatment::CheckOrder);
    }

    /// How many of the reachable accesses are checked for conflicts, how many for a lock, and how many there are.
    pub fn counts(&self) -> [usize; 3] {
        let count = |test: fn(&Treatment) -> bool| self.accesses.iter().filter(|it| test(&it.treatment)).count();
        let for_lock = count(|it| it.lock().is_some());
        [count(Treatment::is_checked) - for_lock, for_lock, count(|it| *it != Treatment::Unreachable)]
    }
}
