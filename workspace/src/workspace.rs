//! A set of sources that are analysed together as one program.

pub(crate) mod load;
pub(crate) mod unread;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rcc_analyzer::written::Tokens;
use rcc_analyzer::{Database, FileId, FileRole, Language, Progress, Source};

use self::load::{Loaded, Origin};
use crate::sources::classpath::Classpath;
use crate::sources::parsed::Parsed;
use crate::sources::snapshot::Snapshot;
use crate::sources::{compilation, decode, discovery, paths, project_root};
use crate::{Config, NotAnalyzed, Report, Summary};

pub struct Workspace {
    pub(crate) db: Database,
    pub(crate) config: Config,
    pub(crate) roles: Vec<FileRole>,
    /// What is known before any analysis.
    pub(crate) summary: Summary,
    /// Empty unless it was made by [`Workspace::load`].
    pub(crate) origin: Origin,
    pub(crate) parsed: Parsed,
}

impl Workspace {
    /// Reads the sources at or under `paths`, and what they include. Both these and the reported paths are relative to `cwd`.
    ///
    /// A file that cannot be read is listed in the summary. It is an error if a path is missing, if there is no source,
    /// or if compile commands that were asked for cannot be read.
    pub fn load(cwd: &Path, paths: &[PathBuf], mut config: Config, progress: &dyn Progress) -> Result<Workspace> {
        progress.phase("discover", 0);
        let found = discovery::discover(cwd, paths)?;
        if found.sources.is_empty() && !config.may_be_empty {
            let skipped = Summary::of_discovery(&found, &config).not_analyzed;
            let reasons: String = skipped.iter().map(|it| format!("\n  {}: {}", it.file, it.reason)).collect();
            let paths: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            bail!("no Java or C source files in {}{reasons}", paths.join(", "));
        }

        let origin = Origin { cwd: cwd.to_owned(), paths: paths.to_owned(), found, files: Vec::new() };
        let Loaded { origin, sources, flags, fault, mut summary } =
            load::load(origin, &Snapshot::default(), &config, progress);
        if let Some(NotAnalyzed { file, line, reason }) =
            fault.filter(|_| config.c_options().compile_commands.is_some())
        {
            bail!("{file}:{line}: {reason}\nIt was named as the compile commands, or as their folder.");
        }
        config.settings.c = flags;
        if !config.classpath.is_empty() {
            progress.phase("classpath", 0);
        }
        let libraries = Classpath::open(cwd, &config.classpath)?.libraries(&sources, &mut summary.not_analyzed);
        Ok(Workspace { origin, ..Workspace::new(sources, libraries, config, summary) })
    }

    /// Takes sources that are already in memory, with the roles that they are given.
    pub fn from_sources(sources: Vec<Source>, config: Config) -> Workspace {
        let normalize = |source: Source| Source { text: decode::normalize_line_ends(source.text), ..source };
        Workspace::new(sources.into_iter().map(normalize).collect(), Vec::new(), config, Summary::default())
    }

    pub(crate) fn new(
        sources: Vec<Source>,
        libraries: Vec<Source>,
        mut config: Config,
        mut summary: Summary,
    ) -> Workspace {
        let sources = assemble(sources, libraries, &mut config, &mut summary);
        let roles = sources.iter().map(|source| source.role).collect();
        Workspace {
            db: Database::new(sources, config.settings.clone()),
            config,
            roles,
            summary,
            origin: Origin::default(),
            parsed: Parsed::default(),
        }
    }

    /// As [`Workspace::new`], but it keeps the work that was done on whatever is unchanged.
    pub(crate) fn replace(
        &mut self,
        sources: Vec<Source>,
        libraries: Vec<Source>,
        mut config: Config,
        mut summary: Summary,
    ) {
        let sources = assemble(sources, libraries, &mut config, &mut summary);
        let roles: Vec<_> = sources.iter().map(|source| source.role).collect();
        let files = || (0..).map(FileId);
        if roles == self.roles && files().zip(&sources).all(|(file, source)| self.db.path(file) == source.path) {
            files().zip(sources).for_each(|(file, source)| self.set_text(file, source.text));
        } else {
            self.db.set_sources(sources);
        }
        if config.settings != self.config.settings {
            self.db.set_settings(config.settings.clone());
        }
        (self.config, self.roles, self.summary) = (config, roles, summary);
    }

    pub(crate) fn set_text(&mut self, file: FileId, text: String) {
        if self.text(file) != text {
            self.db.set_text(file, text);
        }
    }

    pub(crate) fn language(&self, file: FileId) -> Language {
        Language::of(self.db.path(file))
    }

    /// It parses the file, which is too slow to do for all of them.
    pub(crate) fn tokens(&self, file: FileId) -> Tokens<'_> {
        self.parsed.tokens(file, self.text(file), self.language(file))
    }

    /// As [`Workspace::tokens`] for each, on all threads.
    pub(crate) fn tokens_of_each(&self, files: impl Iterator<Item = FileId>) -> Vec<Tokens<'_>> {
        let texts = Vec::from_iter(files.map(|file| (file, self.text(file), self.language(file))));
        let parsed = &self.parsed;
        texts.into_par_iter().map(|(file, text, language)| parsed.tokens(file, text, language)).collect()
    }

    pub(crate) fn is_reported(&self, file: FileId) -> bool {
        self.roles[file.0 as usize].is_reported()
    }

    /// Unlike [`Workspace::is_reported`], it is true of a file that is only included.
    pub(crate) fn is_analysed(&self, file: FileId) -> bool {
        self.roles[file.0 as usize].has_verdicts()
    }

    /// Where the flags for C may not be those of the build.
    pub fn notes(&self) -> &[String] {
        &self.summary.notes
    }

    pub fn undecoded(&self) -> &[NotAnalyzed] {
        &self.summary.undecoded
    }

    /// With each path relative to the top of its repository, which is how code hosts know a file.
    pub fn for_code_host(&self, report: &Report) -> Report {
        let cwd = &self.origin.cwd;
        let own = project_root::repository_of(cwd);
        report.clone().with_paths(|shown| {
            let path = paths::normalize(&cwd.join(shown));
            let top = own.filter(|top| path.starts_with(top)).or_else(|| project_root::repository_of(&path));
            top.map_or_else(|| shown.to_owned(), |top| paths::relative(top, &path))
        })
    }

    /// Of all the files that were read.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.db.files().map(|file| self.db.path(file))
    }

    pub fn is_strict(&self) -> bool {
        self.config.reading.is_strict
    }

    /// The text that spans point into: decoded, and with `\n` line ends.
    pub fn text(&self, file: FileId) -> &str {
        self.db.text(file)
    }
}

/// A pool with stacks deep enough for deeply nested code. By default it has one thread for each core.
pub fn thread_pool(jobs: Option<NonZeroUsize>) -> Result<ThreadPool> {
    ThreadPoolBuilder::new()
        .num_threads(jobs.map_or(0, NonZeroUsize::get))
        .stack_size(16 << 20)
        .build()
        .context("cannot start worker threads")
}

/// Counts the sources, and lists them as the database takes them.
fn assemble(
    mut sources: Vec<Source>,
    libraries: Vec<Source>,
    config: &mut Config,
    summary: &mut Summary,
) -> Vec<Source> {
    compilation::follow_autoconf(&mut config.settings.c, &sources);
    let count = |role| sources.iter().filter(|source| source.role == role).count();
    summary.files = sources.len() - count(FileRole::Included);
    let named = sources.par_iter().filter(|source| source.role != FileRole::Included);
    summary.lines = named.map(|source| physical_lines(&source.text)).sum();
    summary.tests = count(FileRole::Test);
    summary.unreported = count(FileRole::Unreported) + count(FileRole::Generated);
    for source in &mut sources {
        source.role = config.analysed_role(source.role);
    }
    sources.extend(libraries);
    sources
}

fn physical_lines(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() + usize::from(!text.is_empty() && !text.ends_with('\n'))
}

#[cfg(test)]
mod tests {
    use super::physical_lines;

    #[test]
    fn last_line_counts_with_or_without_its_line_end() {
        assert_eq!(["", "a", "a\n", "a\n\nb"].map(physical_lines), [0, 1, 1, 3]);
    }
}
