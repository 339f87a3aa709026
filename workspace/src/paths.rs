//! How paths are made absolute, and how they are shown.

use std::io;
use std::path::{Component, Path, PathBuf};

/// Makes an existing path absolute. One under `cwd` keeps the user's spelling, even through symbolic links.
pub(crate) fn resolve(cwd: &Path, path: &Path) -> io::Result<PathBuf> {
    let joined: PathBuf = cwd.join(path).components().collect();
    let real = dunce::canonicalize(&joined)?;
    // After a link, `..` cannot be removed by looking at the text.
    let is_plain = joined.starts_with(cwd) && !joined.components().any(|part| part == Component::ParentDir);
    Ok(if is_plain { joined } else { real })
}

/// `path` as seen from `base`, with `/` separators.
pub(crate) fn relative(base: &Path, path: &Path) -> String {
    let path = pathdiff::diff_paths(path, base).unwrap_or_else(|| path.to_owned());
    match path.to_string_lossy() {
        text if text.is_empty() => ".".to_owned(),
        text => text.replace(std::path::MAIN_SEPARATOR, "/"),
    }
}

/// `name` as seen from `directory`, by their text alone, which is how the preprocessor looks for a file.
/// The result has no `.`, and `..` only at its start.
pub(crate) fn join(directory: &str, name: &str) -> String {
    let directory = if name.starts_with('/') { "" } else { directory };
    let mut kept: Vec<&str> = Vec::new();
    for part in directory.split('/').chain(name.split('/')) {
        match part {
            "" | "." => {}
            ".." if kept.last().is_some_and(|&last| last != "..") => _ = kept.pop(),
            _ => kept.push(part),
        }
    }
    let root = if name.starts_with('/') || directory.starts_with('/') { "/" } else { "" };
    root.to_owned() + &kept.join("/")
}

/// The directory of a shown path, with its last `/`, and the file name.
pub(crate) fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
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
