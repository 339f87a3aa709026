//! How paths are made absolute, and how they are shown.

use std::io;
use std::path::{Component, Path, PathBuf};

/// Makes an existing path absolute. One under `cwd` keeps the user's spelling, even through symbolic links.
pub(crate) fn resolve(cwd: &Path, path: &Path) -> io::Result<PathBuf> {
    let joined: PathBuf = cwd.join(path).components().collect();
    let real = joined.canonicalize()?;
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
