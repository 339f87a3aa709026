//! What a file's name says that it holds. Discovery, git, the editors and the hook all go by these lists.

use std::path::Path;

use rcc_analyzer::Language;

use crate::sources::project_root;

/// Java's may be in any case. `.C` and `.H` are C++ to a compiler.
pub(crate) const SOURCE_ENDINGS: [&str; 3] = ["java", "c", "h"];
/// The usual endings of C that is read only where it is included.
pub(crate) const FRAGMENT_ENDINGS: [&str; 3] = ["inc", "def", "inl"];
pub(crate) const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileKind {
    Source,
    Fragment,
    /// A language that rcc does not read, and the one that it can call.
    Foreign(&'static str, Language),
}

impl FileKind {
    /// Kotlin's `.kts` and Groovy's `.gradle` are left out: they are build scripts, not part of the program.
    pub fn of(path: &Path) -> Option<FileKind> {
        let ending = path.extension()?.to_str()?;
        Some(match &*ending.to_ascii_lowercase() {
            "c" | "h" if !SOURCE_ENDINGS.contains(&ending) => FileKind::Foreign("C++", Language::C),
            lower if SOURCE_ENDINGS.contains(&lower) => FileKind::Source,
            lower if FRAGMENT_ENDINGS.contains(&lower) => FileKind::Fragment,
            "kt" => FileKind::Foreign("Kotlin", Language::Java),
            "scala" => FileKind::Foreign("Scala", Language::Java),
            "groovy" => FileKind::Foreign("Groovy", Language::Java),
            "cc" | "cpp" | "cxx" | "c++" | "hh" | "hpp" | "hxx" | "h++" | "ipp" | "tcc" | "cppm" | "ixx" | "cu" => {
                FileKind::Foreign("C++", Language::C)
            }
            "m" | "mm" => FileKind::Foreign("Objective-C", Language::C),
            _ => return None,
        })
    }
}

pub(crate) fn is_source(path: &Path) -> bool {
    FileKind::of(path) == Some(FileKind::Source)
}

/// Whether rcc would read it, on its own or where it is included.
pub(crate) fn is_readable(path: &Path) -> bool {
    matches!(FileKind::of(path), Some(FileKind::Source | FileKind::Fragment))
}

pub(crate) fn is_foreign(path: &Path) -> bool {
    matches!(FileKind::of(path), Some(FileKind::Foreign(..)))
}

/// Whether it is named like something that people write, in any language, and not like results.
pub(crate) fn is_written_by_hand(path: &Path) -> bool {
    const RESULTS: [&str; 11] =
        ["json", "jsonl", "sarif", "txt", "md", "markdown", "html", "log", "diff", "patch", "csv"];
    let is_of_known_type = || {
        let mut types = ignore::types::TypesBuilder::new();
        _ = types.add("more", "*.{rsp,aj,l,y,in,kts}");
        types.add_defaults().select("all").build().is_ok_and(|it| it.matched(path, false).is_whitelist())
    };
    FileKind::of(path).is_some()
        || IGNORE_FILES.iter().chain(project_root::BUILD_FILES).any(|name| path.ends_with(name))
        || (!path.extension().is_some_and(|it| RESULTS.iter().any(|ending| it == *ending)) && is_of_known_type())
}

#[test]
fn the_hooks_run_for_every_file_that_can_change_a_verdict() {
    let endings = [SOURCE_ENDINGS, FRAGMENT_ENDINGS].concat().join("|");
    let line = format!(r"  files: (?i)\.({endings})$|(^|/)(rcc\.toml|compile_commands\.json)$");
    assert_eq!(include_str!("../../../.pre-commit-hooks.yaml").lines().filter(|it| *it == line).count(), 2);
}
