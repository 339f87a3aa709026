//! The files of the project around the named paths, by name. Ignored files count, since builds generate headers.

use std::collections::{BTreeSet, VecDeque};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::sources::project_root;

/// Directories are read level by level, so in a huge tree it is the deepest headers that need an `-I`.
const MAX_ENTRIES: usize = 200_000;

pub(super) struct Index {
    by_file_name: FxHashMap<OsString, Vec<PathBuf>>,
}

impl Index {
    pub fn around(roots: &[PathBuf]) -> Index {
        let homes: BTreeSet<&Path> = roots.iter().map(|root| project_root::directory_of(root)).collect();
        let tops = homes.into_iter().flat_map(|home| {
            let top = project_root::of(home);
            [Some(top.to_owned()), top.parent().filter(|_| top.ends_with("src")).map(|parent| parent.join("include"))]
        });
        let mut tops: Vec<PathBuf> = tops.flatten().collect();
        tops.sort();
        tops.dedup_by(|inner, outer| inner.starts_with(outer));

        let mut by_file_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let (mut directories, mut count) = (VecDeque::from(tops), 0);
        while let Some(directory) = directories.pop_front().filter(|_| count < MAX_ENTRIES) {
            // A header that cannot be reached is reported where it is included.
            let mut entries: Vec<_> = fs::read_dir(directory).into_iter().flatten().flatten().collect();
            entries.sort_by_cached_key(fs::DirEntry::file_name);
            count += entries.len();
            for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    directories.push_back(entry.path());
                } else {
                    by_file_name.entry(entry.file_name()).or_default().push(entry.path());
                }
            }
        }
        Index { by_file_name }
    }

    pub fn ending_in(&self, name: &str) -> impl Iterator<Item = &PathBuf> {
        let suffix = Path::new(name.trim_start_matches("./").trim_start_matches("../"));
        let files = suffix.file_name().and_then(|file_name| self.by_file_name.get(file_name));
        files.into_iter().flatten().filter(move |path| path.ends_with(suffix))
    }
}
