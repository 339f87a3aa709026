//! Results that outlive an edit, and are worked out again only if something that they read has changed.
//!
//! Everything that an analysis reads is an entry of a [`Tracked`] table, and has a key. While a result is worked out,
//! the keys that it reads are recorded. The [`Ledger`] says when each key last changed. Steps run in a fixed order, each
//! over a whole table, and a result that comes out equal stops the change.

mod dependencies;
mod grouping;
mod ledger;
mod memos;
mod recorder;
mod tracked;

pub(crate) use self::dependencies::Dependencies;
pub use self::grouping::{Grouping, Member};
pub(crate) use self::ledger::Keys;
pub use self::ledger::{Ledger, Pass};
pub use self::memos::{Memos, Whole};
pub(crate) use self::recorder::Reads;
pub use self::tracked::Tracked;
pub(crate) use self::tracked::TrackedMap;
