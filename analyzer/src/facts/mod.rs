//! What each function does, in the terms that the solver needs: accesses, calls, callbacks and escapes, each with
//! the locks held. A function is read once, after its callees, whose summaries stand in for their bodies.

mod access;
mod aliases;
mod flow;
mod function_facts;
mod handoff;
mod lock;
mod lockset;
mod objects;
mod operands;
mod origins;
mod points_to;
mod reader;
mod reading;
mod schedule;
mod sharing;
mod store;
mod summaries;
mod summary;

pub use self::access::{Access, AccessFlags, AccessKind, LooseAccess, Part, UntypedUse};
pub use self::aliases::{Aliases, Trust};
pub use self::function_facts::{CallFact, FunctionFacts, LockEvent};
pub use self::handoff::{Callable, Handoff, Timing};
pub use self::lock::{Lock, LockId, LockKind};
pub use self::lockset::{Held, Lockset};
pub use self::origins::{Origin, Store};
pub use self::sharing::{Escape, Leak, Operand, Sharing};
pub use self::store::{FactStore, Facts};
