//! Puts proofs and verdicts into words: the rules, their explanations and their fixes.

pub mod analysis;
pub mod apply;
pub mod conflicts;
pub mod fixes;
pub mod protection;
mod required_calls;
pub mod rules;
pub mod safeguards;
pub mod unmodelled;
pub mod verdicts;
pub mod ways_in;
pub mod wording;
