//! Finds a project's compile commands.

use std::fs;
use std::path::{Path, PathBuf};

use super::options::COptions;
use crate::sources::{paths, project_root};

pub(crate) const FILE_NAME: &str = "compile_commands.json";

/// The one that was named, or else the nearest to the first root that has one.
pub(crate) fn locate(cwd: &Path, roots: &[PathBuf], options: &COptions) -> Option<PathBuf> {
    if let Some(path) = options.compile_commands.as_ref().map(|path| cwd.join(path)) {
        return Some(if path.is_dir() { path.join(FILE_NAME) } else { path });
    }
    let mut roots: Vec<_> = roots.iter().filter_map(|root| paths::resolve(cwd, root).ok()).collect();
    roots.sort();
    let mut homes: Vec<_> = roots.iter().map(|root| project_root::directory_of(root)).collect();
    homes.dedup();
    homes.into_iter().find_map(|home| {
        let top = project_root::of(home);
        home.ancestors().take_while(|directory| directory.starts_with(top)).find_map(at_or_below)
    })
}

fn at_or_below(directory: &Path) -> Option<PathBuf> {
    let file_in = |directory: &Path| Some(directory.join(FILE_NAME)).filter(|path| path.is_file());
    let is_for_builds = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.contains("build") || matches!(&*name, "out" | "debug" | "release")
    };
    // Presets and multi-configuration builds add a level, as in `build/debug`.
    let in_build = |build: PathBuf| file_in(&build).or_else(|| children(&build).iter().find_map(|it| file_in(it)));
    file_in(directory).or_else(|| children(directory).into_iter().filter(is_for_builds).find_map(in_build))
}

fn children(directory: &Path) -> Vec<PathBuf> {
    let mut children: Vec<_> = fs::read_dir(directory).into_iter().flatten().flatten().map(|it| it.path()).collect();
    children.sort();
    children
}
