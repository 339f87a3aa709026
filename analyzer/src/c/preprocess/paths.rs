//! Finds the project's files by path.

use rustc_hash::FxHashMap;

use super::platform::is_foreign_name;
use crate::FileId;

/// The `/`-separated paths of all C sources and headers.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Paths {
    by_file: FxHashMap<FileId, String>,
    by_path: FxHashMap<String, FileId>,
    by_file_name: FxHashMap<String, Vec<FileId>>,
}

impl Paths {
    pub fn new(files: impl Iterator<Item = (FileId, String)>) -> Paths {
        let mut paths = Paths::default();
        for (file, path) in files {
            let path = join("", &path);
            paths.by_file_name.entry(split(&path).1.to_owned()).or_default().push(file);
            paths.by_path.insert(path.clone(), file);
            paths.by_file.insert(file, path);
        }
        paths
    }

    fn path(&self, file: FileId) -> &str {
        self.by_file.get(&file).map_or("", String::as_str)
    }

    pub(super) fn directory(&self, file: FileId) -> &str {
        split(self.path(file)).0
    }

    pub(super) fn file_name(&self, file: FileId) -> &str {
        split(self.path(file)).1
    }

    /// Directories further up may be the user's own, and say nothing about the file.
    pub(super) fn is_for_another_platform(&self, file: FileId) -> bool {
        self.path(file).rsplit('/').take(2).any(is_foreign_name)
    }

    pub(super) fn in_directory(&self, directory: &str, name: &str) -> Option<FileId> {
        // Most names are those of system headers, and fail here without a path being built.
        self.by_file_name.get(split(name).1)?;
        self.by_path.get(&join(directory, name)).copied()
    }

    /// The file that the build most likely means by `name`: of those whose path ends so, the nearest to the includer.
    pub(super) fn by_suffix(&self, name: &str, includer: FileId) -> Option<FileId> {
        let candidates = self.by_file_name.get(split(name).1)?;
        let name = join("", name);
        let suffix = name.trim_start_matches("../");
        let home = self.directory(includer);
        let ranked = candidates.iter().filter(|&&file| file != includer).filter_map(|&file| {
            let path = self.path(file);
            let base = path.strip_suffix(suffix).filter(|base| base.is_empty() || base.ends_with('/'))?;
            let shared = components(base).zip(components(home)).take_while(|(a, b)| a == b).count();
            let detour = || components(base).skip(shared);
            let is_foreign = detour().any(|it| is_foreign_name(it) && !components(home).any(|own| own == it));
            let is_public = detour().any(|it| it == "include");
            (!is_foreign).then(|| ((std::cmp::Reverse(shared), detour().count(), !is_public, path), file))
        });
        ranked.min().map(|(_, file)| file)
    }
}

fn components(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|component| !component.is_empty())
}

/// The directory, with its last `/`, and the file name.
pub fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// `name` as seen from `directory`, by their text alone. The result has no `.`, and `..` only at its start.
pub fn join(directory: &str, name: &str) -> String {
    let directory = if name.starts_with('/') { "" } else { directory };
    let mut kept: Vec<&str> = Vec::new();
    for component in components(directory).chain(components(name)) {
        match component {
            "." => {}
            ".." if kept.last().is_some_and(|&last| last != "..") => _ = kept.pop(),
            _ => kept.push(component),
        }
    }
    let root = if name.starts_with('/') || directory.starts_with('/') { "/" } else { "" };
    root.to_owned() + &kept.join("/")
}
