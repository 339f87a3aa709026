//! Annotations that many packages spell alike, and Lombok's.

use super::effect::Meaning::*;
use super::effect::Mode;
use super::row::Row::{self, Annotations};

pub(super) const ROWS: &[Row] = &[
    Annotations("", "GuardedBy Holding", GuardedBy),
    Annotations("", "ThreadSafe Immutable", ThreadSafe),
    Annotations("", "NotThreadSafe", NotThreadSafe),
    Annotations("", "ThreadConfined ThreadHostile SingleThreaded", Confined),
    Annotations("", "LazyInit", Racy),
    Annotations("", "SuppressWarnings", SuppressWarnings),
    Annotations("", "Override", Override),
    Annotations("", "VisibleForTesting TestOnly", ForTests),
    Annotations("lombok", "Getter", Getter),
    Annotations("lombok", "Setter", Setter),
    Annotations("lombok", "Data", Data),
    Annotations("lombok", "Value", Value),
    Annotations("lombok", "Synchronized", Synchronized),
    Annotations("lombok", "Locked", Locked(None)),
    Annotations("lombok", "Read", Locked(Some(Mode::Read))),
    Annotations("lombok", "Write", Locked(Some(Mode::Write))),
];
