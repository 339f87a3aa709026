//! The rules. Each file in `rules` is one, and `build.rs` lists them, so that a new rule touches no other file.
//!
//! Each has a `RULE`. One that looks for its own findings has a `pub fn in_file`, which is called for every file. The
//! others put the detector's verdicts into words, and are called from `apply`.

use rcc_analyzer::FileId;

use crate::findings::analysis::Analysis;
use crate::{Finding, Rule};

type Finder = fn(&Analysis, FileId) -> Vec<Finding>;

include!(concat!(env!("OUT_DIR"), "/rules.rs"));

impl Rule {
    pub fn needs_strict(&self) -> bool {
        [&unproved::RULE, &inferred_dynamic::RULE].contains(&self)
    }

    /// Whether a check of the sources alone never gives it.
    pub fn needs_more_input(&self) -> bool {
        self.needs_run_log() || *self == protection_removed::RULE
    }

    pub fn needs_run_log(&self) -> bool {
        *self == seen_at_run_time::RULE
    }
}
