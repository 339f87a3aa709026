//! How paths are made absolute, and how they are shown.

use std::io;
use std::path::{Component, Path, PathBuf};

// A header must be loaded from where the preprocessor will look for it.
pub(crate) use rcc_analyzer::c::preprocess::{join_paths as join, split_path as split};

/// Makes an existing path absolute. One under `cwd` keeps the user's spelling, even through symbolic links.
pub(crate) fn resolve(cwd: &Path, path: &Path) -> io::Result<PathBuf> {
    let joined: PathBuf = cwd.join(path).components().collect();
    // After a link, `..` cannot be removed by looking at the text.
    let is_plain = joined.starts_with(cwd) && !joined.components().any(|part| part == Component::ParentDir);
    if is_plain { joined.metadata().map(|_| joined) } else { dunce::canonicalize(&joined) }
}

/// `path` as seen from `base`, with `/` separators.
pub(crate) fn relative(base: &Path, path: &Path) -> String {
    let path = pathdiff::diff_paths(path, base).unwrap_or_else(|| path.to_owned());
    match path.to_string_lossy() {
        text if text.is_empty() => ".".to_owned(),
        text => text.replace(std::path::MAIN_SEPARATOR, "/"),
    }
}

/// The name of a file without its directory and its ending.
pub(crate) fn stem(shown: &str) -> &str {
    let name = split(shown).1;
    name.rsplit_once('.').map_or(name, |it| it.0)
}

/// False if rcc may not look, as in a directory that it cannot read.
pub(crate) fn is_missing(path: &Path) -> bool {
    path.metadata().is_err_and(|it| matches!(it.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory))
}

/// Removes `.` and `..` from an absolute path that need not exist.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}
