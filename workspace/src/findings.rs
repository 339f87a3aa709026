//! From the findings of an analysis to those that a user sees.

mod check;
pub(crate) mod check_counts;
pub(crate) mod diagnose;
pub(crate) mod fingerprint;
pub(crate) mod known;
pub(crate) mod positions;
pub(crate) mod report;
pub(crate) mod rules;
pub(crate) mod run_log;
pub(crate) mod suppression;
