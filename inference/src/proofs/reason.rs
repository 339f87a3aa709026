//! Why a candidate fell.

use rcc_analyzer::facts::Timing;
use rcc_analyzer::{ClassId, FunctionId, Site};

use crate::proofs::call_graph::Entry;

pub const MAX_CHAIN: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Entry(FunctionId, Entry),
    /// A caller that does not meet the condition.
    Call(Site),
    /// A caller that passes an object which other threads may have.
    SharedAt(Site),
    /// A callback that runs after the function that made it has moved on.
    Deferred(Site, Timing),
    Access(Site),
    Escape(Site),
    /// The class is one that other code can make or share.
    Shared(ClassId),
    /// A subclass or supertype of it is shared.
    Related,
}
