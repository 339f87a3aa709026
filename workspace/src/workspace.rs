//! A set of sources that are analysed together as one program.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rcc_analysis::{Database, FileId, FileRole, Language, Progress, Source};

use crate::classpath::Classpath;
use crate::compilation::Compilation;
use crate::discovery::{self, Candidate};
use crate::{Config, NotAnalyzed, Report, Revision, Summary, decode, diagnose, includes, role};

pub struct Workspace {
    pub(crate) db: Database,
    pub(crate) config: Config,
    pub(crate) roles: Vec<FileRole>,
    /// What is known before any analysis.
    pub(crate) summary: Summary,
}

impl Workspace {
    /// Reads the sources at or under `paths`, and what they include. Both these and the reported paths are relative to `cwd`.
    ///
    /// A file that cannot be read is listed in the summary. It is an error if a path is missing, if there is no source,
    /// or if compile commands that were asked for cannot be read.
    pub fn load(cwd: &Path, paths: &[PathBuf], mut config: Config, progress: &dyn Progress) -> Result<Workspace> {
        progress.phase("discover", 0);
        let found = discovery::discover(cwd, paths)?;
        if found.sources.is_empty() {
            let reasons: String = found.skipped.iter().map(|it| format!("\n  {}: {}", it.file, it.reason)).collect();
            let paths: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            bail!("no Java or C source files in {}{reasons}", paths.join(", "));
        }

        let Compilation { settings, notes, fault } = Compilation::new(cwd, paths, &config.c, found.sources.iter());
        if let Some(NotAnalyzed { file, line, reason }) = fault.as_ref().filter(|_| config.c.compile_commands.is_some())
        {
            bail!("{file}:{line}: {reason}");
        }
        config.settings.c = settings;

        progress.phase("read", found.sources.len());
        let read = |file: &Candidate| source(file, decode::read(&file.path), &config);
        let results: Vec<_> = found.sources.par_iter().map(read).inspect(|_| progress.step()).collect();
        let texts = results.iter().map(|result| result.as_ref().ok().map(|source| &*source.text));
        let included = includes::follow(cwd, paths, &config.settings.c, found.sources.iter().zip(texts), read);
        let mut summary = Summary {
            not_analyzed: found.skipped,
            other_languages: found.other_languages,
            notes,
            directories: paths.iter().filter(|it| cwd.join(it).is_dir()).cloned().collect(),
            ..Summary::default()
        };
        summary.not_analyzed.extend(fault);
        let mut sources = Vec::with_capacity(results.len());
        for result in results.into_iter().chain(included.into_iter().map(|(_, result)| result)) {
            match result {
                Ok(source) => sources.push(source),
                Err(skipped) => summary.not_analyzed.push(skipped),
            }
        }
        sources.sort_by(|a, b| a.path.cmp(&b.path));
        if !config.classpath.is_empty() {
            progress.phase("classpath", 0);
        }
        let libraries = Classpath::open(cwd, &config.classpath)?.libraries(&sources, &mut summary.not_analyzed);
        Ok(Workspace::new(sources, libraries, config, summary))
    }

    /// Takes sources that are already in memory, with the roles that they are given.
    pub fn from_sources(sources: Vec<Source>, config: Config) -> Workspace {
        let normalize = |source: Source| Source { text: decode::normalize_line_ends(source.text), ..source };
        Workspace::new(sources.into_iter().map(normalize).collect(), Vec::new(), config, Summary::default())
    }

    pub(crate) fn new(sources: Vec<Source>, libraries: Vec<Source>, config: Config, mut summary: Summary) -> Workspace {
        let sources = assemble(sources, libraries, &config, &mut summary);
        let roles = sources.iter().map(|source| source.role).collect();
        Workspace { db: Database::new(sources, config.settings.clone()), config, roles, summary }
    }

    /// As [`Workspace::new`], but it keeps the work that was done on whatever is unchanged.
    pub(crate) fn replace(
        &mut self,
        sources: Vec<Source>,
        libraries: Vec<Source>,
        config: Config,
        mut summary: Summary,
    ) {
        let sources = assemble(sources, libraries, &config, &mut summary);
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

    /// Analyses the sources on the current rayon pool, which should come from [`thread_pool`].
    pub fn check(&self, progress: &dyn Progress) -> Report {
        self.check_against(&[], progress)
    }

    /// As [`Workspace::check`], less the accesses that any of the `earlier` revisions has.
    pub fn check_against(&self, earlier: &[Revision], progress: &dyn Progress) -> Report {
        let outcome = rcc_inference::check_with(&self.db, self.config.reading, progress);
        progress.phase("report", 0);
        diagnose::report_against(self, outcome, earlier)
    }

    /// As [`Workspace::check`], with the verdict on each access that the strict reading gives to C.
    pub fn check_and_plan(&self, progress: &dyn Progress) -> (Report, rcc_inference::Plan) {
        let outcome = rcc_inference::check_with(&self.db, self.config.reading, progress);
        let plan = outcome.plan.clone();
        (diagnose::report(self, outcome), plan)
    }

    pub(crate) fn language(&self, file: FileId) -> Language {
        Language::of(self.db.path(file))
    }

    pub(crate) fn is_reported(&self, file: FileId) -> bool {
        self.roles[file.0 as usize].is_reported()
    }

    /// Unlike [`Workspace::is_reported`], it is true of a file that is only included.
    pub(crate) fn is_analysed(&self, file: FileId) -> bool {
        self.roles[file.0 as usize] != FileRole::Unreported
    }

    /// Where the flags for C may not be those of the build.
    pub fn notes(&self) -> &[String] {
        &self.summary.notes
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
fn assemble(mut sources: Vec<Source>, libraries: Vec<Source>, config: &Config, summary: &mut Summary) -> Vec<Source> {
    let count = |role| sources.iter().filter(|source| source.role == role).count();
    summary.files = sources.len() - count(FileRole::Included);
    let named = sources.par_iter().filter(|source| source.role != FileRole::Included);
    summary.lines = named.map(|source| physical_lines(&source.text)).sum();
    summary.tests = count(FileRole::Test);
    summary.unreported = count(FileRole::Unreported);
    for source in &mut sources {
        source.role = config.analysed_role(source.role);
    }
    sources.extend(libraries);
    sources
}

/// `text` is the file's, or the reason that it has none.
pub(crate) fn source(file: &Candidate, text: Result<String, String>, config: &Config) -> Result<Source, NotAnalyzed> {
    let text = text.map_err(|reason| NotAnalyzed::whole_file(file.shown.clone(), reason))?;
    let role = match role::infer(Language::of(&file.shown), &file.below_root, &text) {
        _ if !file.is_named => FileRole::Included,
        _ if config.exclude.contains(&file.path) => FileRole::Unreported,
        FileRole::Production if config.tests.contains(&file.path) => FileRole::Test,
        role => role,
    };
    Ok(Source { path: file.shown.clone(), text, role })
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
