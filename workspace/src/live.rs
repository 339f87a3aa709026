//! The sources as an editor has them: open buffers over the files on disk, analysed again as either changes.
//!
//! A change is only recorded. [`Live::advance`] does the work, a step at a time, so that the caller can show results
//! between steps. A file is known by its [`real_path`].

mod actions;
mod buffer;
mod describe;
mod disk;
mod headline;
mod margin;
mod notice;
mod place;
mod program;
mod project;
mod rollback;
mod setup;
mod unfinished;
mod vacancies;
mod view;

use std::path::{Path, PathBuf};

use rcc_analyzer::{Cancelled, Progress};

pub use self::actions::{Action, ActionKind, Change};
use self::buffer::{Buffer, Buffers};
pub use self::describe::{Hover, Node};
use self::disk::Root;
pub use self::disk::{Watch, real_path, watched_globs};
pub use self::margin::{Hint, Lens};
pub use self::notice::{Notice, Related};
pub use self::place::{Place, Point, Units};
use self::project::Project;
pub use self::setup::Overrides;
pub use self::view::View;
pub use crate::findings::suppression::comment::REASON_PLACEHOLDER;
use crate::sources::file_kind;

pub struct Live {
    buffers: Buffers,
    overrides: Overrides,
    folders: Vec<PathBuf>,
    /// One for each folder, and one for each open file that is in none.
    projects: Vec<Project>,
}

/// How far the notices have caught up with the changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Outdated,
    /// A large project is still loading. Its open files have been analysed with their neighbours only.
    Previewed,
    Settled,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub files: usize,
    pub findings: usize,
    pub not_analyzed: usize,
    /// A bad configuration, a missing folder or a failure of rcc's own.
    pub errors: Vec<String>,
}

impl Live {
    pub fn new(units: Units) -> Live {
        let buffers = Buffers::new(units);
        Live { buffers, overrides: Overrides::default(), folders: Vec::new(), projects: Vec::new() }
    }

    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.folders = folders;
        self.arrange_projects();
        // A file may have passed from one project to another.
        self.projects.iter_mut().for_each(Project::outdate);
    }

    pub fn set_overrides(&mut self, overrides: Overrides) {
        if std::mem::replace(&mut self.overrides, overrides) != overrides {
            self.projects.iter_mut().for_each(Project::reconfigure);
        }
    }

    /// Opens a file, or gives an open one its new text. One that is neither a source nor included by one is passed over.
    pub fn edit(&mut self, path: &Path, text: &str) {
        if !file_kind::is_source(path) && self.owner(path).is_none() {
            return;
        }
        match self.buffers.open.get_mut(path) {
            Some(buffer) => buffer.set_text(text),
            None => {
                self.buffers.open.insert(path.to_owned(), Buffer::new(text));
                self.arrange_projects();
            }
        }
        self.projects.iter_mut().for_each(|project| project.buffer_changed(path));
    }

    /// Whether an open buffer stands in for the file on disk.
    pub fn has_buffer(&self, path: &Path) -> bool {
        self.buffers.open.contains_key(path)
    }

    /// A change that only looked unfinished is now analysed. One that is plainly broken is still held back.
    pub fn save(&mut self, path: &Path) {
        if self.buffers.open.get_mut(path).is_some_and(Buffer::save) {
            self.projects.iter_mut().for_each(|project| project.buffer_changed(path));
        }
    }

    pub fn close(&mut self, path: &Path) {
        if self.buffers.open.remove(path).is_some() {
            self.arrange_projects();
            self.projects.iter_mut().for_each(|project| project.buffer_closed(path));
        }
    }

    /// Something was created, changed or deleted at or under `path`.
    pub fn disk_changed(&mut self, path: &Path) {
        self.projects.iter_mut().for_each(|project| project.disk_changed(path));
    }

    /// What to poll in order to notice changes on disk.
    pub fn watches(&self) -> Vec<Watch> {
        self.projects.iter().map(|project| project.watch(&self.buffers)).collect()
    }

    pub fn stage(&self) -> Stage {
        self.projects.iter().map(Project::stage).min().unwrap_or(Stage::Settled)
    }

    /// Whether a project has yet to be analysed in full for the first time.
    pub fn is_loading(&self) -> bool {
        self.projects.iter().any(Project::is_loading)
    }

    /// Does the most urgent step of the work, on the current rayon pool. A panic is kept in the tally as an error.
    pub fn advance(&mut self, progress: &dyn Progress) -> Result<(), Cancelled> {
        let unsettled = self.projects.iter_mut().filter(|project| project.stage() != Stage::Settled);
        if let Some(project) = unsettled.min_by_key(|project| project.stage()) {
            project.advance(&mut self.buffers, self.overrides, progress)?;
            // Reading a folder shows which open files it reaches through links.
            self.arrange_projects();
        }
        Ok(())
    }

    /// Drops the results that a panic may have left half made.
    pub fn recover(&mut self) {
        self.projects.iter_mut().for_each(Project::recover);
    }

    /// Each file that has notices, once. Where folders nest, the innermost speaks for a file.
    pub fn notices(&self) -> impl Iterator<Item = (&Path, &[Notice])> {
        self.projects.iter().enumerate().flat_map(move |(position, project)| {
            project.notices().filter(move |(path, _)| self.projects.len() == 1 || self.owner(path) == Some(position))
        })
    }

    pub fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        for (position, project) in self.projects.iter().enumerate() {
            let is_own = |path: &&Path| self.projects.len() == 1 || self.owner(path) == Some(position);
            tally.files += project.files().filter(is_own).count();
            tally.errors.extend(project.errors());
        }
        for notice in self.notices().flat_map(|(_, notices)| notices) {
            tally.findings += usize::from(notice.is_finding());
            tally.not_analyzed += usize::from(notice.is_gap());
        }
        tally.errors.sort();
        tally.errors.dedup();
        tally
    }

    /// For questions about a file. None if it is not analysed, or if its project has not settled.
    pub fn view(&mut self, path: &Path) -> Option<View<'_>> {
        let owner = self.owner(path)?;
        self.projects[owner].view(path, &self.buffers)
    }

    fn owner(&self, path: &Path) -> Option<usize> {
        let claims = self.projects.iter().enumerate().filter_map(|(at, project)| Some((project.claim(path)?, at)));
        claims.max().map(|(_, position)| position)
    }

    fn arrange_projects(&mut self) {
        let is_held = |path: &Path| {
            self.folders.iter().any(|folder| path.starts_with(folder))
                || self.projects.iter().any(|project| project.links_to(path))
        };
        let loose = self.buffers.open.keys().filter(|path| !is_held(path)).cloned().map(Root::File);
        let roots: Vec<_> = self.folders.iter().cloned().map(Root::Folder).chain(loose).collect();
        self.projects.retain(|project| roots.contains(project.root()));
        for root in roots {
            if !self.projects.iter().any(|project| *project.root() == root) {
                self.projects.push(Project::new(root));
            }
        }
    }
}

#[cfg(test)]
mod tests;
