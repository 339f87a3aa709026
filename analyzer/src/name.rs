//! Interned names.

use std::fmt;
use std::sync::LazyLock;

use lasso::{Key, Spur, ThreadedRodeo};
use rustc_hash::FxBuildHasher;

static NAMES: LazyLock<ThreadedRodeo<Spur, FxBuildHasher>> =
    LazyLock::new(|| ThreadedRodeo::with_hasher(FxBuildHasher));

/// Its number depends on thread timing, so it has no order, and maps keyed by it must not be iterated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(Spur);

impl Name {
    pub fn new(text: &str) -> Name {
        Name(NAMES.get_or_intern(text))
    }

    /// The name, if anything has been called that. Lookups of guesses leave nothing behind this way.
    pub fn existing(text: &str) -> Option<Name> {
        NAMES.get(text).map(Name)
    }

    pub fn as_str(self) -> &'static str {
        NAMES.resolve(&self.0)
    }

    pub(crate) fn to_bits(self) -> u32 {
        self.0.into_usize() as u32
    }

    pub(crate) fn from_bits(bits: u32) -> Name {
        Name(Spur::try_from_usize(bits as usize).expect("the bits came from a name"))
    }
}

/// A name that is interned once, for comparisons in hot code.
macro_rules! name {
    ($text:literal) => {{
        static NAME: std::sync::LazyLock<$crate::Name> = std::sync::LazyLock::new(|| $crate::Name::new($text));
        *NAME
    }};
}
pub(crate) use name;

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
