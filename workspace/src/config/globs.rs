//! Sets of files, named by globs that are relative to the configuration file.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobBuilder, GlobSet};

use crate::sources::paths;

#[derive(Clone, Debug, Default)]
pub(crate) struct Globs {
    pub(super) directory: PathBuf,
    pub(super) set: GlobSet,
}

impl Globs {
    /// Whether a glob matches the file, or a directory that holds it.
    pub fn contains(&self, file: &Path) -> bool {
        if self.set.is_empty() {
            return false;
        }
        let path = paths::relative(&self.directory, file);
        self.set.is_match(&path) || path.match_indices('/').any(|(end, _)| self.set.is_match(&path[..end]))
    }
}

pub(super) fn glob(pattern: &str) -> Result<Glob, globset::Error> {
    // People bring these spellings from `.gitignore` and the shell.
    let pattern = pattern.trim_start_matches("./").trim_matches('/');
    GlobBuilder::new(pattern).literal_separator(true).build()
}
