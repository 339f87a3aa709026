//! The files of a repository as a commit or the index has them, laid over the disk. The working tree is not touched.
//!
//! Contents come from git's objects and never from its record of what has changed, which a user can switch off.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use anyhow::{Context, Result, bail};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::sources::git::{Blobs, Entries, Entry, Git, Kind};
use crate::sources::{decode, paths};

/// The default is the disk itself. Paths are real ones, since git knows a file by its own name and not by a link.
#[derive(Default)]
pub(crate) struct Snapshot {
    /// Each with the position of its repository in `blobs`.
    stored: FxHashMap<PathBuf, (usize, Entry)>,
    blobs: Vec<Mutex<Blobs>>,
    /// What the index has now, in submodules too.
    index: Entries,
    /// Files that are on the disk, and are not in the snapshot.
    absent: FxHashSet<PathBuf>,
    /// A file that git lists and could not give.
    lost: OnceLock<PathBuf>,
}

impl Snapshot {
    pub fn of_commit(git: &Git, commit: &str) -> Result<Snapshot> {
        let mut this = Snapshot::default();
        this.add(git, git.tree(commit)?)?;
        this.absent = this.index.keys().filter(|it| !this.stored.contains_key(*it)).cloned().collect();
        Ok(this)
    }

    /// What is about to be committed. Submodules are as on the disk.
    pub fn of_index(git: &Git) -> Result<Snapshot> {
        let (index, head) = (git.index()?, git.tree(&git.commit("HEAD")?)?);
        // git cannot tell whether such a file has changed, so only the disk can.
        let is_unwatched = |path: &Path, entry: &Entry| {
            (entry.is_assumed_unchanged || entry.is_sparse) && head.get(path).is_some_and(|it| it.id == entry.id)
        };
        let staged = index.iter().filter(|(path, entry)| !is_unwatched(path, entry));
        let stored = staged.map(|(path, entry)| (path.clone(), (0, entry.clone()))).collect();
        Ok(Snapshot { stored, blobs: vec![Mutex::new(git.blobs()?)], index, ..Snapshot::default() })
    }

    fn add(&mut self, git: &Git, tree: Entries) -> Result<()> {
        let (index, position) = (git.index()?, self.blobs.len());
        self.blobs.push(Mutex::new(git.blobs()?));
        for (top, _) in index.iter().filter(|(path, it)| it.kind == Kind::Submodule && path.join(".git").exists()) {
            let module = Git::at(top);
            let commit = match tree.get(top).filter(|it| it.kind == Kind::Submodule) {
                Some(old) => Some(
                    (module.commit(&old.id))
                        .with_context(|| format!("in the submodule `{}`", paths::relative(&git.top, top)))?,
                ),
                // One that was moved still has the commit that its old path named.
                None => (tree.iter().filter(|(path, it)| it.kind == Kind::Submodule && !index.contains_key(*path)))
                    .find_map(|(_, old)| module.commit(&old.id).ok()),
            };
            self.add(&module, commit.map(|it| module.tree(&it)).transpose()?.unwrap_or_default())?;
        }
        self.stored.extend(tree.into_iter().map(|(path, entry)| (path, (position, entry))));
        self.index.extend(index);
        Ok(())
    }

    /// The error is the reason that the user is given.
    pub fn read(&self, real: &Path, limit: u64) -> Result<Vec<u8>, String> {
        let Some((position, entry)) = self.stored.get(real).filter(|it| it.1.kind == Kind::File) else {
            return if self.lacks(real) {
                Err("is not in this revision".to_owned())
            } else {
                decode::bytes(real, limit)
            };
        };
        let Some(bytes) = self.blobs[*position].lock().expect("no holder panics").get(&entry.id) else {
            return Err(format!("git does not have `{}`", self.lost.get_or_init(|| real.to_owned()).display()));
        };
        decode::within_limit(bytes.len() as u64, limit).map(|()| bytes)
    }

    /// Call it after reading. A revision that was read in part would make old findings seem new.
    pub fn ensure_whole(&self) -> Result<()> {
        let Some(path) = self.lost.get() else { return Ok(()) };
        bail!("git does not have the old `{}`; run `git fetch --refetch`", path.display())
    }

    pub fn has(&self, real: &Path) -> bool {
        self.stored.contains_key(real)
    }

    pub fn lacks(&self, real: &Path) -> bool {
        self.absent.contains(real)
    }

    pub fn is_tracked(&self, real: &Path) -> bool {
        self.has(real) || self.index.contains_key(real)
    }

    /// The files that have since been deleted from the disk. Sorted.
    pub fn deleted(&self, is_wanted: impl Fn(&Path) -> bool) -> Vec<&Path> {
        let files = self.stored.iter().filter(|(_, (_, entry))| entry.kind == Kind::File).map(|it| &**it.0);
        let is_sparse = |path: &Path| self.index.get(path).is_some_and(|it| it.is_sparse);
        let mut deleted: Vec<_> = files.filter(|it| is_wanted(it) && !is_sparse(it) && paths::is_missing(it)).collect();
        deleted.sort();
        deleted
    }
}
