//! What is known from one revision.

use rcc_inference::ProtectedField;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::NotAnalyzed;
use crate::report::access::KnownAccess;
use crate::sources::file_kind;

pub struct Revision {
    pub(crate) accesses: Vec<KnownAccess>,
    pub(crate) files: FxHashSet<String>,
    /// By their subjects.
    pub(crate) protections: FxHashMap<String, Vec<ProtectedField>>,
    /// The files that had findings reported in them, under today's names.
    pub(crate) reported: FxHashSet<String>,
    /// How often each file, under today's name, was not analysed for each reason.
    pub(crate) gaps: FxHashMap<(String, String), usize>,
    pub(crate) has_all_foreign_files: bool,
}

impl Revision {
    /// Whether it failed to analyse each of these places too. Lines move, so only files and reasons count.
    pub(crate) fn has_gaps(&self, gaps: &[NotAnalyzed]) -> Vec<bool> {
        let mut left = self.gaps.clone();
        let had = |gap: &NotAnalyzed| match left.get_mut(&(gap.file.clone(), gap.reason.clone())) {
            _ if file_kind::is_foreign(gap.file.as_ref()) && gap.line == 1 => self.has_all_foreign_files,
            Some(count) if *count > 0 => {
                *count -= 1;
                true
            }
            _ => false,
        };
        gaps.iter().map(had).collect()
    }
}
