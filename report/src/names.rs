//! The names of the report's files.

use xxhash_rust::xxh3::xxh3_64;

/// Every file is directly in one of these, or at the top.
pub const FOLDERS: [&str; 3] = ["assets", "package", "source"];

/// A file name that needs no quoting in a URL or on any file system, and is the same from run to run.
///
/// `label` is only for people to read. The hash of `identity` tells names apart, even where case is ignored.
pub fn slug(label: &str, identity: &str) -> String {
    let label: String = label.chars().take(60).map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect();
    format!("{label}-{:016x}.html", xxh3_64(identity.as_bytes()))
}

pub fn base_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}
