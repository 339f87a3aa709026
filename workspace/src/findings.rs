//! From the findings of an analysis to those that a user sees.

mod check;
pub(crate) mod diagnose;
pub(crate) mod fingerprint;
mod functions;
pub(crate) mod known;
pub(crate) mod positions;
mod revision;
pub(crate) mod run_log;
pub(crate) mod suppression;
