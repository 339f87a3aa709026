//! What `.gitignore` and `.ignore` files leave out. As in git, a `.gitignore` has no say over a tracked file.
//!
//! The user's global ignore file never applies, so that a tree gives the same result on every machine.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::sources::git::Git;
use crate::sources::project_root;

/// The rules in force in one directory.
#[derive(Clone, Default)]
pub(crate) struct Ignores {
    /// Outermost first, as are the next.
    own: Vec<Rc<Gitignore>>,
    gits: Vec<Rc<Gitignore>>,
    repository: Option<Rc<Repository>>,
    /// The directory is ignored, and was entered for its tracked files.
    is_ignored: bool,
}

struct Repository {
    top: PathBuf,
    tracked: OnceCell<Result<BTreeSet<PathBuf>, String>>,
}

impl Ignores {
    /// For a directory that the user has named. Rules that would leave it out do not apply inside it.
    pub fn of_root(root: &Path) -> Ignores {
        let top = project_root::repository_of(root).unwrap_or_else(|| project_root::of(root));
        let mut ignores = Ignores::default();
        for directory in root.ancestors().collect::<Vec<_>>().into_iter().rev() {
            if directory == top || ignores.git_ignores(directory, true) {
                ignores.gits.clear();
            }
            if verdict(&ignores.own, directory, true) == Some(true) {
                ignores.own.clear();
            }
            ignores = ignores.inside(directory);
        }
        ignores
    }

    /// Whether git would ignore a file of the repository at `top`, were it not tracked.
    pub fn is_ignored_in(top: &Path, file: &Path) -> bool {
        let directories: Vec<_> = file.ancestors().skip(1).take_while(|it| it.starts_with(top)).collect();
        let mut ignores = Ignores::default();
        for directory in directories.into_iter().rev() {
            if ignores.git_ignores(directory, true) {
                return true;
            }
            ignores = ignores.inside(directory);
        }
        ignores.git_ignores(file, false)
    }

    pub fn inside(&self, directory: &Path) -> Ignores {
        let mut inner = Ignores { is_ignored: self.git_ignores(directory, true), ..self.clone() };
        if directory.join(".git").exists() {
            let repository = Some(Rc::new(Repository { top: directory.to_owned(), tracked: OnceCell::new() }));
            let gits = rules(directory, ".git/info/exclude").into_iter().collect();
            inner = Ignores { gits, repository, is_ignored: false, ..inner };
        }
        inner.gits.extend(rules(directory, ".gitignore"));
        inner.own.extend(rules(directory, ".ignore"));
        inner
    }

    /// The error says why git could not tell whether it is tracked.
    pub fn leave_out(&self, path: &Path, is_directory: bool) -> Result<bool, (&Path, &str)> {
        if let Some(is_left_out) = verdict(&self.own, path, is_directory) {
            return Ok(is_left_out);
        }
        let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        if is_hidden && verdict(&self.gits, path, is_directory) != Some(false) {
            return Ok(true);
        }
        let (true, Some(repository)) = (self.git_ignores(path, is_directory), &self.repository) else {
            return Ok(self.git_ignores(path, is_directory));
        };
        let Repository { top, tracked } = &**repository;
        let list = || Git::at(top).index().map(|it| it.into_keys().collect()).map_err(|error| format!("{error:#}"));
        let tracked = tracked.get_or_init(list).as_ref().map_err(|cause| (&**top, &**cause))?;
        Ok(!tracked.range(path.to_owned()..).next().is_some_and(|it| it.starts_with(path)))
    }

    fn git_ignores(&self, path: &Path, is_directory: bool) -> bool {
        self.is_ignored || verdict(&self.gits, path, is_directory) == Some(true)
    }
}

/// Whether the innermost rule that matches ignores the path.
fn verdict(rules: &[Rc<Gitignore>], path: &Path, is_directory: bool) -> Option<bool> {
    rules.iter().rev().map(|it| it.matched(path, is_directory)).find(|it| !it.is_none()).map(|it| it.is_ignore())
}

fn rules(directory: &Path, name: &str) -> Option<Rc<Gitignore>> {
    // Opening a FIFO would block.
    let file = Some(directory.join(name)).filter(|it| it.is_file())?;
    let mut builder = GitignoreBuilder::new(directory);
    // git too passes over bad patterns, and that only leaves more to be read.
    _ = builder.add(file);
    builder.build().ok().map(Rc::new)
}
