//! Analyses the sources as an earlier revision had them, or as they are about to be committed.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rcc_analyzer::{FileId, FileRole, Language, Progress, Source};
use rcc_inference::ProtectedField;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::diagnose;
use crate::findings::known::earlier::Revision;
use crate::findings::known::successors::Successors;
use crate::sources::discovery::{Candidate, Ignores};
use crate::sources::git::Git;
use crate::sources::snapshot::Snapshot;
use crate::sources::{compilation, decode, file_kind, paths, project_root};
use crate::workspace::load::{Loaded, Origin, load};
use crate::{Config, Workspace};

/// What to make of a file that git neither tracks nor ignores.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Untracked {
    New,
    /// It is no part of the commit that is being made.
    Old,
}

struct Repository {
    git: Git,
    /// The real names of the working directory, and of the paths of the run.
    cwd: PathBuf,
    roots: Vec<PathBuf>,
}

impl Workspace {
    pub fn revision(&mut self, name: &str, progress: &dyn Progress) -> Result<Revision> {
        let repository = Repository::of(&self.origin)?;
        self.analyse_past(&repository, &repository.git.commit(name)?, Untracked::New, progress)
    }

    /// The parents of the commit that is being made.
    pub fn parents(&mut self, progress: &dyn Progress) -> Result<Vec<Revision>> {
        let repository = Repository::of(&self.origin)?;
        let commits = [repository.git.commit("HEAD")?].into_iter().chain(repository.git.commit("MERGE_HEAD").ok());
        commits.map(|commit| self.analyse_past(&repository, &commit, Untracked::Old, progress)).collect()
    }

    /// Takes the staged text of each tracked file in place of the working tree's.
    pub fn read_index(&mut self, progress: &dyn Progress) -> Result<()> {
        let repository = Repository::of(&self.origin)?;
        let (snapshot, mut origin) = (Snapshot::of_index(&repository.git)?, self.origin.clone());
        let deleted = snapshot.deleted(file_kind::is_readable);
        origin.found.sources.extend(deleted.into_iter().filter_map(|it| repository.candidate(&self.origin, it, None)));
        let mut config = self.config.clone();
        let Loaded { origin, sources, flags, summary, .. } = load(origin, &snapshot, &config, progress);
        snapshot.ensure_whole()?;
        config.settings.c = flags;
        self.replace(sources, self.libraries(), config, summary);
        self.origin = origin;
        Ok(())
    }

    /// A change cannot hide its own races by marking a file as generated.
    pub(crate) fn keep_reporting(&mut self, earlier: &[Revision]) {
        let is_newly_marked = |file: FileId| {
            self.roles[file.0 as usize] == FileRole::Generated
                && earlier.iter().any(|it| it.reported.contains(self.db.path(file)))
        };
        let marked: Vec<FileId> = self.db.files().filter(|&it| is_newly_marked(it)).collect();
        if !marked.is_empty() {
            let mut sources = self.sources();
            marked.iter().for_each(|file| sources[file.0 as usize].role = FileRole::Production);
            self.summary.unreported -= marked.len();
            self.switch_to(sources, self.config.clone());
        }
    }

    fn analyse_past(
        &mut self,
        repository: &Repository,
        commit: &str,
        untracked: Untracked,
        progress: &dyn Progress,
    ) -> Result<Revision> {
        let (snapshot, present) = (Snapshot::of_commit(&repository.git, commit)?, self.sources());
        let mut config = self.config.in_snapshot(&snapshot);
        let is_added = |real: &Path| snapshot.lacks(real) || repository.is_untracked(&snapshot, real);
        let is_new = |real: &Path| {
            is_added(real)
                && (snapshot.lacks(real) || untracked == Untracked::New || repository.is_nested(&snapshot, real))
        };

        let (mut origin, deleted) = (self.origin.clone(), snapshot.deleted(file_kind::is_readable));
        let added =
            self.origin.files.iter().zip(&present).filter(|(file, _)| !deleted.is_empty() && is_added(&file.real));
        let (mut successors, mut moves) = (Successors::new(added.map(|it| it.1)), FxHashMap::default());
        for &real in &deleted {
            let text = snapshot.read(real, decode::MAX_BYTES).map(|bytes| config.encoding().decode(&bytes).text);
            let successor = text.ok().and_then(|text| successors.take(real, &text));
            let successor = successor.and_then(|it| self.origin.files.iter().find(|file| file.shown == it.path));
            let Some(file) = repository.candidate(&self.origin, real, successor) else { continue };
            moves.extend(successor.map(|it| (file.shown.clone(), it.shown.clone())));
            origin.found.sources.push(file);
        }
        // An untracked header is an input to both sides, since builds write them, unless it is one that has moved.
        let is_absent = |it: &Candidate| snapshot.lacks(&it.real) || (is_new(&it.real) && !it.shown.ends_with(".h"));
        origin.found.sources.retain(|it| !is_absent(it) && !successors.taken.contains(&*it.shown));
        origin.found.skipped.retain(|it| !is_new(&paths::normalize(&repository.cwd.join(&it.file))));
        let Loaded { origin, mut sources, mut flags, summary, .. } = load(origin, &snapshot, &config, progress);
        snapshot.ensure_whole()?;
        // Compile commands that git does not track know a moved file by today's name.
        let moved_flags = moves
            .iter()
            .filter_map(|(old, new)| Some((old.clone(), self.config.settings.c.flags_by_file.get(new)?.clone())));
        flags.flags_by_file.extend(moved_flags);
        (config.baseline, config.records_accesses, config.settings.c) = (None, true, flags);
        sources.iter_mut().for_each(|it| it.role = config.analysed_role(it.role));

        let unread = summary.unread.iter();
        let new: FxHashSet<&str> =
            origin.files.iter().chain(unread).filter(|it| is_new(&it.real)).map(|it| &*it.shown).collect();
        let today = |shown: &String| moves.get(shown).unwrap_or(shown).clone();
        let files = sources.iter().map(|it| it.path.clone()).filter(|it| !new.contains(&**it)).collect();
        let reported = sources.iter().filter(|it| it.role.is_reported()).map(|it| today(&it.path)).collect();
        let gone = snapshot.deleted(file_kind::is_foreign);
        let is_moved = |file: &Candidate| gone.iter().any(|it| it.file_name() == file.real.file_name());
        let mut foreign = self.origin.found.foreign.iter().filter(|it| !self.config.excludes(it));
        let has_all_foreign_files = foreign.all(|it| !is_new(&it.real) || is_moved(it));

        // It borrows the database, so that a file which both sides have is parsed once.
        sources.extend(self.libraries());
        let todays = (self.config.clone(), std::mem::replace(&mut self.summary, summary.clone()));
        self.switch_to(sources, config);
        let mut outcome = self.outcome(true, progress);
        let mut protections: FxHashMap<String, Vec<ProtectedField>> = FxHashMap::default();
        outcome.protections.drain(..).for_each(|it| protections.entry(it.subject.clone()).or_default().push(it));
        let past = diagnose::report(self, outcome).summary;
        self.switch_to(present, todays.0);
        self.summary = todays.1;

        let accesses = past.accesses.into_iter().map(|it| it.known).filter(|it| !new.contains(&*it.file)).collect();
        let mut gaps = FxHashMap::default();
        for gap in past.not_analyzed.into_iter().filter(|it| !new.contains(&*it.file)) {
            *gaps.entry((today(&gap.file), gap.reason)).or_default() += 1;
        }
        Ok(Revision { accesses, files, protections, reported, gaps, has_all_foreign_files })
    }

    fn sources(&self) -> Vec<Source> {
        self.db.files().map(|file| self.source(file)).collect()
    }

    fn libraries(&self) -> Vec<Source> {
        self.db.files().skip(self.origin.files.len()).map(|file| self.source(file)).collect()
    }

    fn source(&self, file: FileId) -> Source {
        let role = self.roles[file.0 as usize];
        Source { path: self.db.path(file).to_owned(), text: self.text(file).to_owned(), role }
    }

    fn switch_to(&mut self, sources: Vec<Source>, mut config: Config) {
        compilation::follow_autoconf(&mut config.settings.c, &sources);
        self.roles = sources.iter().map(|it| it.role).collect();
        self.db.set_sources(sources);
        self.db.set_settings(config.settings.clone());
        self.config = config;
    }
}

impl Repository {
    fn of(Origin { cwd, paths, .. }: &Origin) -> Result<Repository> {
        let roots: Vec<PathBuf> = paths.iter().map(|it| dunce::canonicalize(cwd.join(it))).collect::<Result<_, _>>()?;
        let holds_all = |directory: &&Path| directory.is_dir() && roots.iter().all(|it| it.starts_with(directory));
        let start = roots.first().and_then(|it| it.ancestors().find(holds_all)).unwrap_or(cwd);
        Ok(Repository { git: Git::find(start)?, cwd: dunce::canonicalize(cwd)?, roots })
    }

    fn is_untracked(&self, snapshot: &Snapshot, real: &Path) -> bool {
        let top = &self.git.top;
        !snapshot.is_tracked(real) && real.starts_with(top) && !Ignores::is_ignored_in(top, real)
    }

    /// Whether it is in a repository inside this one that is no submodule, so that no commit here vouches for it.
    fn is_nested(&self, snapshot: &Snapshot, real: &Path) -> bool {
        project_root::repository_of(real).is_some_and(|top| top != self.git.top && !snapshot.is_tracked(top))
    }

    /// For a file that is not on the disk. Outside the paths of the run it matters only if it has been moved into
    /// them, or if C may include it.
    fn candidate(&self, origin: &Origin, real: &Path, successor: Option<&Candidate>) -> Option<Candidate> {
        let below_root = self.roots.iter().find_map(|it| real.strip_prefix(it).ok()).map(Path::to_owned);
        let below_root = below_root.or_else(|| successor.filter(|it| it.is_named).map(|it| it.below_root.clone()));
        let (shown, is_named) = (paths::relative(&self.cwd, real), below_root.is_some());
        let (path, below_root) = (paths::normalize(&origin.cwd.join(&shown)), below_root.unwrap_or_default());
        (is_named || Language::of(&shown) == Language::C).then(|| Candidate {
            real: real.to_owned(),
            path,
            shown,
            is_named,
            below_root,
        })
    }
}
