//! Finds the source files under the given paths, each one once.
//!
//! Symbolic links wait until every real directory has been walked. So a file is known by its real name where it has
//! one, and no directory is entered twice, however many links lead to it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

use crate::{NotAnalyzed, paths};

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Found {
    /// Sorted by the path that is shown.
    pub sources: Vec<Candidate>,
    pub skipped: Vec<NotAnalyzed>,
    pub other_languages: BTreeMap<&'static str, usize>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub path: PathBuf,
    /// With its links resolved.
    pub real: PathBuf,
    pub shown: String,
    /// The part of the path that the user did not spell out.
    pub below_root: PathBuf,
    /// False for a file that is only read because another includes it.
    pub is_named: bool,
}

pub(crate) fn discover(cwd: &Path, paths: &[PathBuf]) -> Result<Found> {
    let mut roots = Vec::new();
    for path in paths {
        let root = paths::resolve(cwd, path).and_then(|path| {
            let real = dunce::canonicalize(&path)?;
            Ok(Entry { path, real, below_root: PathBuf::new() })
        });
        roots.push(root.with_context(|| format!("cannot open `{}`", path.display()))?);
    }
    // Where roots overlap, the innermost decides a file's role, whatever the order of the arguments.
    roots.sort_by_key(|root| (Reverse(root.real.components().count()), root.path != root.real, root.path.clone()));

    let mut walk = Walk::new(cwd);
    for root in roots {
        if root.real.is_dir() {
            walk.directory(&root);
        } else if language(&root.path).is_some() {
            walk.file(root);
        } else {
            walk.skip(&root.path, "not a `.java`, `.c` or `.h` file".to_owned());
        }
    }
    while let Some(link) = walk.links.pop_front() {
        walk.follow(link);
    }
    Ok(walk.finish())
}

struct Entry {
    path: PathBuf,
    /// With the links among its directories resolved.
    real: PathBuf,
    below_root: PathBuf,
}

struct Walk<'a> {
    cwd: &'a Path,
    seen: FxHashSet<PathBuf>,
    links: VecDeque<Entry>,
    unread: BTreeMap<&'static str, Vec<String>>,
    found: Found,
}

impl<'a> Walk<'a> {
    fn new(cwd: &'a Path) -> Self {
        Walk {
            cwd,
            seen: FxHashSet::default(),
            links: VecDeque::new(),
            unread: BTreeMap::new(),
            found: Found::default(),
        }
    }

    fn directory(&mut self, root: &Entry) {
        if !self.seen.insert(root.real.clone()) {
            return;
        }
        // Inside a repository, ignore files above its top do not apply. The user's global ones never do, so that a
        // tree gives the same result on every machine.
        let in_repository = root.real.ancestors().any(|dir| dir.join(".git").exists());
        let walker = WalkBuilder::new(&root.real)
            .require_git(in_repository)
            .git_global(false)
            .sort_by_file_name(Ord::cmp)
            .build();
        for item in walker {
            let item = match item {
                Ok(item) => item,
                Err(error) => {
                    self.unreadable(root, &error);
                    continue;
                }
            };
            let Ok(rest) = item.path().strip_prefix(&root.real) else { continue };
            let entry = || Entry {
                path: root.path.join(rest),
                real: item.path().into(),
                below_root: root.below_root.join(rest),
            };
            if item.file_type().is_some_and(|kind| kind.is_dir()) {
                self.seen.insert(item.into_path());
            } else if !item.path_is_symlink() {
                self.file(entry());
            } else if self.seen.insert(item.path().into()) {
                self.links.push_back(entry());
            }
        }
    }

    fn follow(&mut self, link: Entry) {
        match dunce::canonicalize(&link.real) {
            Ok(target) if link.real.starts_with(&target) => {
                self.skip(&link.path, "symbolic link loop: it leads to a directory that contains it".to_owned());
            }
            Ok(real) if real.is_dir() => self.directory(&Entry { real, ..link }),
            Ok(real) => self.file(Entry { real, ..link }),
            // Build tools leave dangling links behind, and those hide no source.
            Err(error) if error.kind() == ErrorKind::NotFound && !is_source(&link.path) => {}
            Err(error) => self.skip(&link.path, format!("cannot follow the symbolic link: {error}")),
        }
    }

    fn file(&mut self, entry: Entry) {
        let Some(language) = language(&entry.path) else { return };
        if !self.seen.insert(entry.real.clone()) {
            return;
        }
        let shown = paths::relative(self.cwd, &entry.path);
        if is_source(&entry.path) {
            let Entry { path, real, below_root } = entry;
            self.found.sources.push(Candidate { path, real, shown, below_root, is_named: true });
        } else {
            self.unread.entry(language).or_default().push(shown);
        }
    }

    fn unreadable(&mut self, root: &Entry, error: &ignore::Error) {
        // The other errors are bad patterns in ignore files, which git passes over too.
        let Some(cause) = error.io_error() else { return };
        let path = match error {
            ignore::Error::WithPath { path, .. } => root.path.join(path.strip_prefix(&root.real).unwrap_or(path)),
            _ => root.path.clone(),
        };
        self.skip(&path, format!("cannot be read: {}", cause.kind()));
    }

    fn skip(&mut self, path: &Path, reason: String) {
        self.found.skipped.push(NotAnalyzed::whole_file(paths::relative(self.cwd, path), reason));
    }

    fn finish(self) -> Found {
        let mut found = self.found;
        found.sources.sort_by(|a, b| a.shown.cmp(&b.shown));
        for (language, files) in self.unread {
            found.other_languages.insert(language, files.len());
            let reason = match files.len() {
                1 => format!("1 {language} file: rcc reads Java and C"),
                count => format!("{count} {language} files, starting with this one: rcc reads Java and C"),
            };
            found.skipped.extend(files.into_iter().min().map(|first| NotAnalyzed::whole_file(first, reason)));
        }
        found
    }
}

/// The extensions of the files that rcc analyses.
pub(crate) const SOURCE_EXTENSIONS: [&str; 3] = ["java", "c", "h"];

/// Whether the file is in a programming language, be it one that rcc reads or one that it only counts.
pub(crate) fn is_code(path: &Path) -> bool {
    language(path).is_some()
}

pub(crate) fn is_other_language(shown: &str) -> bool {
    is_code(Path::new(shown)) && !is_source(Path::new(shown))
}

pub(crate) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| SOURCE_EXTENSIONS.iter().any(|it| extension == *it))
}

/// Kotlin's `.kts` and Groovy's `.gradle` are left out: they are build scripts, not part of the program.
fn language(path: &Path) -> Option<&'static str> {
    Some(match path.extension()?.to_str()? {
        "java" => "Java",
        "kt" => "Kotlin",
        "scala" => "Scala",
        "groovy" => "Groovy",
        "c" | "h" => "C",
        "cc" | "cpp" | "cxx" | "hh" | "hpp" | "hxx" => "C++",
        _ => return None,
    })
}

#[cfg(test)]
mod tests;
