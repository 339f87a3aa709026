//! Where a baseline file is.

use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Baseline {
    pub path: PathBuf,
    /// What reported paths are relative to. The file's own are relative to itself.
    pub cwd: PathBuf,
}

impl Baseline {
    pub fn new(cwd: &Path, path: &Path) -> Baseline {
        Baseline { path: path.to_owned(), cwd: cwd.to_owned() }
    }
}
