//! What the detector says of one piece of data, in words that outlive its tables.

use rcc_analyzer::facts::{AccessKind, Lock};
use rcc_analyzer::{FieldId, FunctionId, Site, ValueId};

use super::calls::OriginKind;
use super::programs::EntryThread;
use super::rank::{self, Signal, Signals};
use crate::Confidence;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Field(FieldId),
    Local(FunctionId, ValueId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub subject: Subject,
    pub is_on_contents: bool,
    pub score: i32,
    pub signals: Signals,
    /// Of the pair with the best score.
    pub sides: [Side; 2],
    /// The accesses at fault. The one most worth fixing comes first.
    pub faulty: Vec<Use>,
    /// What they conflict with.
    pub rivals: Vec<Use>,
    /// The lock that the others hold, and where they do.
    pub guard: Option<(Lock, Vec<Site>)>,
    /// A lock of which each side holds another.
    pub split_lock: Option<(Lock, Flaw)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub site: Site,
    pub kind: AccessKind,
    pub locks: Vec<Lock>,
    /// It holds a lock on some paths only.
    pub is_unsure: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Side {
    pub access: Use,
    pub thread: OriginKind,
    /// Who it is, if it comes from outside the program.
    pub entry_thread: Option<EntryThread>,
    /// Where it is started, or the call by which it comes in.
    pub start: Option<Site>,
    pub repeats: bool,
    pub root: FunctionId,
    /// From the root to the access.
    pub calls: Vec<Site>,
}

impl Side {
    /// Whether its thread starts in the middle of a function, as those of a parallel region do.
    pub fn is_region(&self) -> bool {
        self.thread == OriginKind::Pool && self.start.is_some_and(|it| it.function == self.root)
    }
}

impl Verdict {
    pub fn confidence(&self) -> Confidence {
        rank::confidence(self.score)
    }

    pub(super) fn add(&mut self, signal: Signal) {
        self.signals |= signal;
        self.score = rank::score(self.signals);
    }

    pub fn harm(&self) -> i32 {
        rank::harm(self.signals)
    }
}

/// Why two threads that take the same lock by name do not exclude each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    OtherObject,
    Reassigned(Site),
    PerInstance,
    PerCall,
    PerUnit,
}
