//! Where the project that holds a directory begins.

use std::path::Path;

pub(crate) const BUILD_FILES: &[&str] = &[
    "CMakeLists.txt",
    "GNUmakefile",
    "MODULE.bazel",
    "Makefile",
    "Makefile.am",
    "Makefile.in",
    "build.gradle",
    "build.gradle.kts",
    "build.xml",
    "compile_commands.json",
    "configure",
    "configure.ac",
    "meson.build",
    "pom.xml",
    "settings.gradle",
    "settings.gradle.kts",
    CONFIG_FILE,
];

pub(crate) const CONFIG_FILE: &str = "rcc.toml";

/// How many directories with no build file may lie between two of one project.
const MAX_GAP: usize = 2;

/// The outermost of a run of directories with build files, or the top of the repository if that comes first.
pub(crate) fn of(directory: &Path) -> &Path {
    let (mut root, mut gap) = (directory, 0);
    for ancestor in directory.ancestors().filter(|it| it.parent().is_some()) {
        if ancestor.join(".git").exists() {
            return ancestor;
        }
        if BUILD_FILES.iter().any(|name| ancestor.join(name).is_file()) {
            (root, gap) = (ancestor, 0);
        } else if gap == MAX_GAP {
            break;
        } else {
            gap += 1;
        }
    }
    root
}

/// The top of the innermost git repository that holds a path.
pub(crate) fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|it| it.join(".git").exists())
}

/// The path itself if it is a directory, or else its parent.
pub(crate) fn directory_of(path: &Path) -> &Path {
    if path.is_dir() { path } else { path.parent().unwrap_or(path) }
}
