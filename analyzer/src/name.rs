//! Interned names.

use std::cell::RefCell;
use std::fmt;
use std::num::NonZeroU32;
use std::sync::Mutex;

use rustc_hash::{FxBuildHasher, FxHashMap};

type Names = FxHashMap<&'static str, Name>;

static TEXTS: boxcar::Vec<&'static str> = boxcar::Vec::new();
static NAMES: Mutex<Names> = Mutex::new(Names::with_hasher(FxBuildHasher));
/// So many names are used again and again that each thread keeps the last of them, and seldom needs the lock.
const RECENT_NAMES: usize = 1 << 14;

/// Its number depends on thread timing, so it has no order, and maps keyed by it must not be iterated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(NonZeroU32);

impl Name {
    pub fn new(text: &str) -> Name {
        thread_local! {
            static RECENT: RefCell<Names> = const { RefCell::new(Names::with_hasher(FxBuildHasher)) };
        }
        RECENT.with_borrow_mut(|recent| {
            recent.get(text).copied().unwrap_or_else(|| {
                let name = Name::intern(text);
                if recent.len() >= RECENT_NAMES {
                    recent.clear();
                }
                recent.insert(name.as_str(), name);
                name
            })
        })
    }

    fn intern(text: &str) -> Name {
        let mut names = NAMES.lock().expect("interning does not panic");
        names.get(text).copied().unwrap_or_else(|| {
            let text: &'static str = Box::leak(text.into());
            *names.entry(text).or_insert(Name::from_bits(TEXTS.push(text) as u32))
        })
    }

    /// The name, if anything has been called that. Lookups of guesses leave nothing behind this way.
    pub fn existing(text: &str) -> Option<Name> {
        NAMES.lock().expect("interning does not panic").get(text).copied()
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        TEXTS[self.to_bits() as usize]
    }

    pub(crate) fn to_bits(self) -> u32 {
        self.0.get() - 1
    }

    pub(crate) fn from_bits(bits: u32) -> Name {
        Name(NonZeroU32::MIN.saturating_add(bits))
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
