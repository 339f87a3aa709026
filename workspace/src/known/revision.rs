//! The sources as an earlier revision had them, read from git's objects. The working tree is not touched.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rcc_analysis::{CSettings, FileRole, Progress, Source};
use rustc_hash::FxHashSet;

use super::KnownAccess;
use super::git::Git;
use super::successors::Successors;
use crate::discovery::Candidate;
use crate::{Config, Workspace, paths, workspace};

/// What is known from one revision.
pub struct Revision {
    pub(crate) cwd: PathBuf,
    pub(crate) accesses: Vec<KnownAccess>,
    pub(crate) files: FxHashSet<String>,
}

/// The inputs of a run, as they were.
struct Past {
    sources: Vec<Source>,
    flags: CSettings,
    /// The sources that are neither tracked nor ignored, and so are as they are now.
    untracked: FxHashSet<String>,
}

impl Workspace {
    /// A finding in a file that git neither tracks nor ignores will count as new.
    pub fn revision(&mut self, cwd: &Path, roots: &[PathBuf], name: &str, progress: &dyn Progress) -> Result<Revision> {
        let (git, roots) = repository(cwd, roots)?;
        let past = self.past(cwd, &roots, &git, &git.commit(name)?)?;
        let untracked = past.untracked.clone();
        let mut revision = self.analyse_past(cwd, past, progress);
        revision.accesses.retain(|it| !untracked.contains(&it.file));
        Ok(revision)
    }

    /// The parents of the commit that is being made. Untracked files are no part of it, so nothing in them is new.
    pub fn parents(&mut self, cwd: &Path, roots: &[PathBuf], progress: &dyn Progress) -> Result<Vec<Revision>> {
        let (git, roots) = repository(cwd, roots)?;
        let commits = [git.commit("HEAD")?].into_iter().chain(git.commit("MERGE_HEAD").ok());
        commits
            .map(|commit| self.past(cwd, &roots, &git, &commit).map(|past| self.analyse_past(cwd, past, progress)))
            .collect()
    }

    fn past(&self, cwd: &Path, roots: &[PathBuf], git: &Git, commit: &str) -> Result<Past> {
        let mut changes = git.changes(commit)?;
        let mut past =
            Past { sources: Vec::new(), flags: self.config.settings.c.clone(), untracked: FxHashSet::default() };
        let mut added = Vec::new();
        for source in self.sources() {
            // git knows a file by its own name, and not by a link to it.
            let real = dunce::canonicalize(cwd.join(&source.path)).unwrap_or_default();
            match changes.old_texts.remove(&real) {
                Some(Some(text)) => past.sources.push(Source { text, ..source }),
                Some(None) => added.push((source, false)),
                None if changes.untracked.contains(&real) => added.push((source, true)),
                None => past.sources.push(source),
            }
        }
        // What still exists is not in this run because it is ignored, or is elsewhere.
        let mut deleted: Vec<_> = changes
            .old_texts
            .into_iter()
            .filter(|it| paths::is_missing(&it.0))
            .filter_map(|it| Some((it.0, it.1?)))
            .collect();
        deleted.sort();
        let mut successors = Successors::new(added.iter().map(|it| &it.0).filter(|_| !deleted.is_empty()));
        let real_cwd = dunce::canonicalize(cwd)?;
        for (real, text) in deleted {
            let (shown, successor) = (paths::relative(&real_cwd, &real), successors.take(&real, &text));
            let below_root = roots.iter().find_map(|it| real.strip_prefix(it).ok()).map(Path::to_owned);
            let (is_named, path) = (below_root.is_some(), paths::normalize(&cwd.join(&shown)));
            let file = Candidate { real, path, shown, is_named, below_root: below_root.unwrap_or_default() };
            let Ok(mut source) = workspace::source(&file, Ok(text), &self.config) else { continue };
            source.role = self.config.analysed_role(source.role);
            if let Some(successor) = successor {
                // The compile commands are today's, and so are the paths of the run.
                let flags = past.flags.flags_by_file.get(&successor.path).cloned();
                past.flags.flags_by_file.extend(flags.map(|it| (source.path.clone(), it)));
                source.role = if is_named { source.role } else { successor.role };
            }
            past.sources.extend(Some(source).filter(|it| it.role != FileRole::Included || !it.path.ends_with(".java")));
        }
        // A file that was moved without `git mv` would be there twice.
        let kept =
            added.iter().filter(|(source, is_untracked)| *is_untracked && !successors.taken.contains(&*source.path));
        past.untracked = kept.clone().map(|it| it.0.path.clone()).collect();
        past.sources.extend(kept.map(|it| it.0.clone()));
        past.sources.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(past)
    }

    fn sources(&self) -> Vec<Source> {
        let source =
            |(file, &role)| Source { path: self.db.path(file).to_owned(), text: self.text(file).to_owned(), role };
        self.db.files().zip(&self.roles).map(source).collect()
    }

    /// It borrows the database, so that a file which both sides have is parsed once.
    fn analyse_past(&mut self, cwd: &Path, past: Past, progress: &dyn Progress) -> Revision {
        let files = past.sources.iter().map(|it| it.path.clone()).filter(|it| !past.untracked.contains(it)).collect();
        let (present, mut config) = ((self.sources(), self.config.clone()), self.config.clone());
        (config.baseline, config.records_accesses, config.settings.c) = (None, true, past.flags);
        self.switch_to(past.sources, config);
        let accesses = self.check(progress).summary.accesses.into_iter().map(|it| it.1).collect();
        self.switch_to(present.0, present.1);
        Revision { cwd: cwd.to_owned(), accesses, files }
    }

    fn switch_to(&mut self, sources: Vec<Source>, config: Config) {
        self.roles = sources.iter().map(|it| it.role).collect();
        self.db.set_sources(sources);
        self.db.set_settings(config.settings.clone());
        self.config = config;
    }
}

/// With the real names of the roots.
fn repository(cwd: &Path, roots: &[PathBuf]) -> Result<(Git, Vec<PathBuf>)> {
    let roots: Vec<PathBuf> = roots.iter().map(|it| dunce::canonicalize(cwd.join(it))).collect::<Result<_, _>>()?;
    let holds_all = |directory: &&Path| directory.is_dir() && roots.iter().all(|it| it.starts_with(directory));
    let start = roots.first().and_then(|it| it.ancestors().find(holds_all)).unwrap_or(cwd);
    Ok((Git::find(start)?, roots))
}
