//! How likely is a pair to be a real race?
//!
//! A signal is something that holds of a pair, and has a weight. The sum of a pair's weights is its score, and two
//! thresholds on that give its confidence. Nothing else sets one.

mod signals;

pub use self::signals::{SIGNALS, Signal};
use crate::Confidence;

/// Below this, a pair is only shown by `--strict`.
pub const LOW: i32 = 0;
pub const MEDIUM: i32 = 30;
pub const HIGH: i32 = 50;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signals(u128);

impl Signals {
    /// It stays set if it was.
    pub fn set(&mut self, signal: Signal, holds: bool) {
        self.0 |= u128::from(holds) << signal as u32;
    }

    pub fn clear(&mut self, signal: Signal) {
        self.0 &= !(1 << signal as u32);
    }

    pub fn has(self, signal: Signal) -> bool {
        self.0 >> signal as u32 & 1 == 1
    }

    pub fn rows(self) -> impl Iterator<Item = &'static signals::Row> {
        let rest = std::iter::successors(Some(self.0), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(|bits| &SIGNALS[bits.trailing_zeros() as usize])
    }
}

impl From<Signal> for Signals {
    fn from(signal: Signal) -> Signals {
        Signals(1 << signal as u32)
    }
}

impl std::ops::BitOr for Signals {
    type Output = Signals;

    fn bitor(self, other: Signals) -> Signals {
        Signals(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign<Signal> for Signals {
    fn bitor_assign(&mut self, signal: Signal) {
        self.set(signal, true);
    }
}

pub fn score(signals: Signals) -> i32 {
    let sum: i32 = signals.rows().map(|it| it.weight).sum();
    if sum >= HIGH && signals.rows().any(|it| it.is_never_high) { HIGH - 1 } else { sum }
}

pub fn harm(signals: Signals) -> i32 {
    signals.rows().map(|it| it.harm).sum()
}

pub fn confidence(score: i32) -> Confidence {
    match score {
        HIGH.. => Confidence::High,
        MEDIUM.. => Confidence::Medium,
        _ => Confidence::Low,
    }
}
