//! One root, analysed as `rcc check` would analyse it: what has changed in it, and what to do next.

mod preview;
mod sync;

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rcc_analyzer::{Cancelled, Progress};

use super::buffer::Buffers;
use super::disk::{self, Dependencies, Root, Tree, Watch};
use super::notice::Notices;
use super::program::Program;
use super::setup::Setup;
use super::{Notice, Overrides, Place, Stage, View};
use crate::Config;
use crate::sources::project_root::CONFIG_FILE;

pub(super) struct Project {
    root: Root,
    setup: Setup,
    tree: Arc<Tree>,
    dependencies: Option<Arc<Dependencies>>,
    program: Program,
    /// The open files and their neighbours, while `program` is loading.
    preview: Option<Program>,
    pending: Pending,
    stage: Stage,
    is_loading: bool,
    notices: Notices,
    /// What the last analysis panicked with.
    failure: Option<String>,
}

/// The changes that `program` has not been given yet.
#[derive(Default)]
struct Pending {
    setup: bool,
    disk: bool,
    sources: bool,
    buffers: BTreeSet<PathBuf>,
}

impl Root {
    pub fn path(&self) -> &Path {
        let (Root::Folder(path) | Root::File(path)) = self;
        path
    }

    pub fn directory(&self) -> &Path {
        match self {
            Root::Folder(path) => path,
            Root::File(path) => path.parent().unwrap_or(path),
        }
    }
}

impl Project {
    pub fn new(root: Root) -> Project {
        Project {
            root,
            setup: Setup::default(),
            tree: Arc::default(),
            dependencies: None,
            program: Program::new(Config::default()),
            preview: None,
            pending: Pending { setup: true, disk: true, ..Pending::default() },
            stage: Stage::Outdated,
            is_loading: true,
            notices: Notices::new(),
            failure: None,
        }
    }

    pub fn root(&self) -> &Root {
        &self.root
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.program.members().map(|it| &*it.1.path)
    }

    pub fn notices(&self) -> impl Iterator<Item = (&Path, &[Notice])> {
        self.notices.iter().map(|(path, notices)| (&**path, &notices[..]))
    }

    pub fn errors(&self) -> impl Iterator<Item = String> {
        let setup = self.setup.error.as_ref().map(|error| &error.message);
        [setup, self.tree.error.as_ref(), self.failure.as_ref()].into_iter().flatten().cloned()
    }

    /// How good a right it has to speak for `path`: the greater, the better.
    pub fn claim(&self, path: &Path) -> Option<(bool, usize)> {
        let knows = self.program.file(path).is_some() || self.notices.contains_key(path);
        knows.then(|| (path.starts_with(self.root.path()), self.root.path().as_os_str().len()))
    }

    /// Whether a folder has this file, which it may reach through a symbolic link.
    pub fn links_to(&self, path: &Path) -> bool {
        matches!(self.root, Root::Folder(_)) && self.program.file(path).is_some()
    }

    fn holds(&self, path: &Path) -> bool {
        path.starts_with(self.root.path()) || self.program.file(path).is_some()
    }

    pub fn outdate(&mut self) {
        self.stage = Stage::Outdated;
    }

    pub fn reconfigure(&mut self) {
        self.pending.sources = true;
        self.outdate();
    }

    pub fn buffer_changed(&mut self, path: &Path) {
        if self.holds(path) {
            self.pending.buffers.insert(path.to_owned());
            self.outdate();
        }
    }

    pub fn buffer_closed(&mut self, path: &Path) {
        if self.holds(path) {
            self.pending.disk = true;
            self.outdate();
        }
    }

    pub fn disk_changed(&mut self, path: &Path) {
        let is_config = path.ends_with(CONFIG_FILE) || self.setup.stamps.config.as_deref() == Some(path);
        self.pending.setup |= is_config && path.parent().is_some_and(|it| self.root.path().starts_with(it));
        // A folder that is deleted or renamed is reported alone, without the files in it.
        let held_something = || self.files().chain(self.notices().map(|it| it.0)).any(|it| it.starts_with(path));
        self.pending.disk |= self.root.path().starts_with(path)
            || self.program.file(path).is_some()
            || (self.holds(path) && (disk::affects_discovery(path) || (!path.exists() && held_something())));
        if self.pending.setup || self.pending.disk {
            self.outdate();
        }
    }

    pub fn watch(&self, buffers: &Buffers) -> Watch {
        let open = buffers.open.keys().cloned().collect();
        Watch {
            root: self.root.clone(),
            setup: self.setup.stamps.clone(),
            tree: self.tree.clone(),
            dependencies: self.dependencies.clone(),
            open,
        }
    }

    pub fn view<'a>(&'a mut self, path: &Path, buffers: &'a Buffers) -> Option<View<'a>> {
        let file = self.program.file(path).filter(|_| self.stage == Stage::Settled && self.failure.is_none())?;
        Some(View { program: &mut self.program, buffers, directory: self.root.directory(), file })
    }

    pub fn recover(&mut self) {
        self.program.restart_session();
    }

    pub fn advance(
        &mut self,
        buffers: &mut Buffers,
        overrides: Overrides,
        progress: &dyn Progress,
    ) -> Result<(), Cancelled> {
        panic::catch_unwind(AssertUnwindSafe(|| self.step(buffers, overrides, progress))).unwrap_or_else(|payload| {
            let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
            self.fail(cause.unwrap_or("no message"), buffers);
            Ok(())
        })
    }

    fn step(&mut self, buffers: &mut Buffers, overrides: Overrides, progress: &dyn Progress) -> Result<(), Cancelled> {
        if self.stage == Stage::Outdated {
            buffers.settle();
            self.sync(buffers, overrides, progress);
            if self.is_loading && self.is_large() {
                self.check_preview(buffers, progress)?;
                self.stage = Stage::Previewed;
                return Ok(());
            }
        }
        self.program.check(progress)?;
        let old = std::mem::replace(&mut self.notices, self.program.notices(self.root.directory(), buffers));
        rayon::spawn(move || drop(old));
        let is_left_out = |path: &&PathBuf| self.holds(path) && self.claim(path).is_none();
        let left_out: Vec<_> = buffers.open.keys().filter(is_left_out).collect();
        self.add_gaps(left_out, "the file is hidden, or an ignore file leaves it out");
        self.setup.error.iter().for_each(|error| error.notice.clone().add_to(&mut self.notices));
        (self.stage, self.is_loading, self.preview, self.failure) = (Stage::Settled, false, None, None);
        Ok(())
    }

    /// Starts afresh, but only at the next change: the same input would panic again.
    fn fail(&mut self, cause: &str, buffers: &Buffers) {
        let failure = format!("rcc failed, which is a bug in rcc: {cause}");
        let open: Vec<_> = buffers.open.keys().filter(|path| self.holds(path)).collect();
        // What was read from disk is kept, or a poll would find it changed and set the analysis off again.
        let (setup, tree) = (std::mem::take(&mut self.setup), self.tree.clone());
        *self = Project { setup, tree, stage: Stage::Settled, is_loading: false, ..Project::new(self.root.clone()) };
        self.add_gaps(open, &failure);
        self.failure = Some(failure);
    }

    fn add_gaps(&mut self, files: Vec<&PathBuf>, reason: &str) {
        files.into_iter().for_each(|path| Notice::gap(Place::start_of_line(path, 1), reason).add_to(&mut self.notices));
    }
}
