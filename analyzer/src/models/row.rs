//! One row of a table of Java libraries.

use crate::models::effect::{Effect, EventLoop, Meaning, Nature};

/// Lists of names are separated by spaces.
pub(super) enum Row {
    /// A package and types in it.
    Types(&'static str, &'static str, Nature),
    /// A qualified type and its methods. `new` is a constructor, and `get/0` takes no arguments. The effect is all
    /// that they do, and proofs rely on that. A trailing `*` matches any ending, and is only a guess.
    Methods(&'static str, &'static str, Effect),
    /// As `Methods`, for what they mostly do. To a proof they are unknown calls.
    Guesses(&'static str, &'static str, Effect),
    /// What each method of a type does that has no row of its own.
    Others(&'static str, Effect),
    /// A qualified type and the methods of it that a framework calls, with what that means for their overriders.
    Callbacks(&'static str, &'static str, Meaning),
    /// Packages or types. The framework is likely to use their subclasses on this loop only.
    Packages(&'static str, EventLoop),
    /// A package, or an empty string for any, and annotations in it.
    Annotations(&'static str, &'static str, Meaning),
}
