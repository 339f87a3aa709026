//! What a project has on disk, in enough detail to tell when it changes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::sources::compilation;
use crate::sources::discovery::{self, Found};
use crate::sources::file_kind::{FRAGMENT_ENDINGS, IGNORE_FILES, SOURCE_ENDINGS};
use crate::sources::project_root::CONFIG_FILE;
use crate::{COptions, Config, config};

/// Some file systems keep times no finer than this.
const CLOCK_TICK: Duration = Duration::from_secs(2);

/// The one name of a file that may have several, or that may not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let resolve = |known: &Path| Some(dunce::canonicalize(known).ok()?.join(path.strip_prefix(known).ok()?));
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned()).components().collect()
}

/// The files whose contents matter.
pub fn watched_globs() -> Vec<String> {
    let sources = SOURCE_ENDINGS.iter().chain(&FRAGMENT_ENDINGS).map(|ending| format!("**/*.{ending}"));
    let names = IGNORE_FILES.iter().chain([&CONFIG_FILE, &compilation::FILE_NAME]);
    sources.chain(names.map(|name| format!("**/{name}"))).collect()
}

/// Whether a change at `path` may alter what discovery finds.
pub(super) fn affects_discovery(path: &Path) -> bool {
    let mut names = IGNORE_FILES.iter().chain([&compilation::FILE_NAME]);
    discovery::is_code(path) || names.any(|name| path.ends_with(name)) || path.is_dir()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Tells a file from one that was moved over it, or that was given its time.
    status_changed: (i64, i64),
    /// Another write within the same tick would leave the rest equal.
    is_recent: bool,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Stamp> {
        let metadata = fs::metadata(path).ok()?;
        let modified = metadata.modified().ok();
        #[cfg(unix)]
        let status_changed = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let status_changed = (0, 0);
        let is_recent = modified.and_then(|time| time.elapsed().ok()).is_some_and(|age| age < CLOCK_TICK);
        Some(Stamp { length: metadata.len(), modified, status_changed, is_recent })
    }

    pub fn proves_unchanged(old: Option<Stamp>, new: Option<Stamp>) -> bool {
        old == new && old.is_some_and(|stamp| !stamp.is_recent)
    }
}

#[derive(Default)]
pub(super) struct Tree {
    pub found: Found,
    /// One for each source that was found.
    pub stamps: Vec<Option<Stamp>>,
    /// Why the root cannot be read.
    pub error: Option<String>,
}

impl Tree {
    pub fn scan(root: &Root) -> Tree {
        match discovery::discover(root.directory(), &[root.path().to_owned()]) {
            Ok(found) => {
                Tree { stamps: found.sources.iter().map(|it| Stamp::of(&it.path)).collect(), found, error: None }
            }
            // A loose file is open, and need not have been saved yet.
            Err(_) if matches!(root, Root::File(_)) => Tree::default(),
            Err(error) => Tree { error: Some(format!("{error:#}")), ..Tree::default() },
        }
    }
}

/// A project's configuration, and the files that it names.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct SetupStamps {
    pub config: Option<PathBuf>,
    config_stamp: Option<Stamp>,
    named: Vec<(PathBuf, Option<Stamp>)>,
}

impl SetupStamps {
    pub fn of_config(root: &Root) -> SetupStamps {
        let config = config::nearest(root.directory());
        SetupStamps { config_stamp: config.as_deref().and_then(Stamp::of), config, named: Vec::new() }
    }

    pub fn add_named(&mut self, config: &Config) {
        let entries = config.classpath.iter().map(|it| it.parent().filter(|_| it.ends_with("*")).unwrap_or(it));
        let stored = config.baseline.iter().map(|it| &it.path).chain(&config.run_logs).map(PathBuf::as_path);
        self.named = entries.chain(stored).map(|entry| (entry.to_owned(), Stamp::of(entry))).collect();
    }

    pub fn is_stale(&self, root: &Root) -> bool {
        let now = SetupStamps::of_config(root);
        (&now.config, now.config_stamp) != (&self.config, self.config_stamp)
            || self.named.iter().any(|(entry, stamp)| Stamp::of(entry) != *stamp)
    }
}

/// What C sources depend on besides the files that discovery finds. An editor may watch none of it.
#[derive(Default)]
pub(super) struct Dependencies {
    options: COptions,
    compile_commands: Option<(PathBuf, Option<Stamp>)>,
    pub included: Vec<(PathBuf, Option<Stamp>)>,
}

impl Dependencies {
    pub fn new(root: &Root, options: COptions) -> Dependencies {
        Dependencies { compile_commands: compile_commands(root, &options), options, included: Vec::new() }
    }

    fn are_stale(&self, root: &Root, open: &[PathBuf]) -> bool {
        compile_commands(root, &self.options) != self.compile_commands
            || self.included.iter().any(|(path, stamp)| Stamp::of(path) != *stamp && !open.contains(path))
    }
}

fn compile_commands(root: &Root, options: &COptions) -> Option<(PathBuf, Option<Stamp>)> {
    let path = compilation::locate(root.directory(), &[root.directory().to_owned()], options)?;
    let stamp = Stamp::of(&path);
    Some((path, stamp))
}

/// A project as it was last read. Another thread can compare it with the disk.
#[derive(Clone)]
pub struct Watch {
    pub(super) root: Root,
    pub(super) setup: SetupStamps,
    pub(super) tree: Arc<Tree>,
    /// None if there is no C.
    pub(super) dependencies: Option<Arc<Dependencies>>,
    /// What these hold on disk does not matter.
    pub(super) open: Vec<PathBuf>,
}

impl Watch {
    /// What to pass to [`Live::disk_changed`](super::Live::disk_changed) if the project is stale.
    pub fn path(&self) -> &Path {
        self.root.path()
    }

    /// Looks only at what may lie outside what an editor watches: the config, what it names, and included files.
    pub fn is_setup_stale(&self) -> bool {
        self.setup.is_stale(&self.root)
            || self.dependencies.as_ref().is_some_and(|it| it.are_stale(&self.root, &self.open))
    }

    pub fn are_sources_stale(&self) -> bool {
        let (old, new) = (&self.tree, Tree::scan(&self.root));
        let mut files = new.found.sources.iter().zip(old.stamps.iter().zip(&new.stamps));
        (&old.found, &old.error) != (&new.found, &new.error)
            || files.any(|(file, (old, new))| old != new && !self.open.contains(&file.real))
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Root {
    Folder(PathBuf),
    /// An open file that is in no folder.
    File(PathBuf),
}
