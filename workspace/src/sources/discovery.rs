//! Finds the source files under the given paths, each one once.
//!
//! Symbolic links wait until every real directory has been walked. So a file is known by its real name where it has
//! one, and no directory is entered twice, however many links lead to it.

mod ignores;

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rustc_hash::FxHashSet;

pub(crate) use self::ignores::Ignores;
use crate::NotAnalyzed;
use crate::sources::file_kind::{self, FileKind};
use crate::sources::paths;

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Found {
    /// Sorted by the path that is shown, as are the next.
    pub sources: Vec<Candidate>,
    /// In languages that rcc does not read.
    pub foreign: Vec<Candidate>,
    pub skipped: Vec<NotAnalyzed>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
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

impl Candidate {
    pub fn is_an_argument(&self) -> bool {
        self.is_named && self.below_root.as_os_str().is_empty()
    }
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
        } else if is_code(&root.path) {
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
    found: Found,
}

impl<'a> Walk<'a> {
    fn new(cwd: &'a Path) -> Self {
        Walk { cwd, seen: FxHashSet::default(), links: VecDeque::new(), found: Found::default() }
    }

    fn directory(&mut self, root: &Entry) {
        if !self.seen.insert(root.real.clone()) {
            return;
        }
        let mut pending = vec![(PathBuf::new(), Ignores::of_root(&root.real))];
        while let Some((directory, ignores)) = pending.pop() {
            let items = list(&root.real.join(&directory)).unwrap_or_else(|error| {
                self.skip(&root.path.join(&directory), format!("cannot be read: {}", error.kind()));
                Vec::new()
            });
            for (name, kind) in items {
                let rest = directory.join(name);
                let (path, real) = (root.path.join(&rest), root.real.join(&rest));
                if !(kind.is_dir() || kind.is_symlink() || is_code(&real)) || self.leaves_out(&ignores, &real, kind) {
                    continue;
                }
                let entry = Entry { path, real, below_root: root.below_root.join(&rest) };
                if !kind.is_dir() && !kind.is_symlink() {
                    self.file(entry);
                } else if self.seen.insert(entry.real.clone()) {
                    match kind.is_dir() {
                        true => pending.push((rest, ignores.inside(&entry.real))),
                        false => self.links.push_back(entry),
                    }
                }
            }
        }
    }

    fn leaves_out(&mut self, ignores: &Ignores, path: &Path, kind: fs::FileType) -> bool {
        ignores.leave_out(path, kind.is_dir()).unwrap_or_else(|(top, cause)| {
            if self.seen.insert(top.join(".git")) {
                self.skip(top, format!("cannot tell whether any ignored file is tracked: {cause}"));
            }
            true
        })
    }

    fn follow(&mut self, link: Entry) {
        match dunce::canonicalize(&link.real) {
            Ok(target) if link.real.starts_with(&target) => {
                self.skip(&link.path, "symbolic link loop: it leads to a directory that contains it".to_owned());
            }
            Ok(real) if real.is_dir() => self.directory(&Entry { real, ..link }),
            Ok(real) => self.file(Entry { real, ..link }),
            // Build tools leave dangling links behind, and those hide no source.
            Err(error) if error.kind() == ErrorKind::NotFound && !file_kind::is_source(&link.path) => {}
            Err(error) => self.skip(&link.path, format!("cannot follow the symbolic link: {error}")),
        }
    }

    fn file(&mut self, Entry { path, real, below_root }: Entry) {
        if is_code(&path) && self.seen.insert(real.clone()) {
            let files = if file_kind::is_source(&path) { &mut self.found.sources } else { &mut self.found.foreign };
            files.push(Candidate { shown: paths::relative(self.cwd, &path), path, real, below_root, is_named: true });
        }
    }

    fn skip(&mut self, path: &Path, reason: String) {
        self.found.skipped.push(NotAnalyzed::whole_file(paths::relative(self.cwd, path), reason));
    }

    fn finish(self) -> Found {
        let mut found = self.found;
        found.sources.sort_by(|a, b| a.shown.cmp(&b.shown));
        found.foreign.sort_by(|a, b| a.shown.cmp(&b.shown));
        found
    }
}

/// Sorted by name.
fn list(directory: &Path) -> io::Result<Vec<(std::ffi::OsString, fs::FileType)>> {
    let items = fs::read_dir(directory)?.map(|item| item.and_then(|it| Ok((it.file_name(), it.file_type()?))));
    let mut items = items.collect::<io::Result<Vec<_>>>()?;
    items.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(items)
}

/// Whether the file is a source, be it one that rcc reads or one that it only counts.
pub(crate) fn is_code(path: &Path) -> bool {
    FileKind::of(path).is_some_and(|kind| kind != FileKind::Fragment)
}

#[cfg(test)]
mod tests;
