//! A set of sources that are analysed together as one program.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rcc_analysis::{Database, FileId, FileRole, Progress, Source};

use crate::discovery::{self, Candidate};
use crate::{Config, NotAnalyzed, Report, Summary, classpath, decode, diagnose, role};

pub struct Workspace {
    pub(crate) db: Database,
    pub(crate) config: Config,
    pub(crate) roles: Vec<FileRole>,
    /// What is known before any analysis.
    pub(crate) summary: Summary,
}

impl Workspace {
    /// Reads the Java files at or under `paths`. Both these and the reported paths are relative to `cwd`.
    ///
    /// A file that cannot be read is listed in the summary. Only a missing path, or having no Java file, is an error.
    pub fn load(cwd: &Path, paths: &[PathBuf], config: Config, progress: &dyn Progress) -> Result<Workspace> {
        progress.phase("discover", 0);
        let found = discovery::discover(cwd, paths)?;
        if found.java.is_empty() {
            let reasons: String = found.skipped.iter().map(|it| format!("\n  {}: {}", it.file, it.reason)).collect();
            let paths: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            bail!("no Java source files in {}{reasons}", paths.join(", "));
        }

        progress.phase("read", found.java.len());
        let results: Vec<_> =
            found.java.into_par_iter().map(|file| read(file, &config)).inspect(|_| progress.step()).collect();
        let mut summary =
            Summary { not_analyzed: found.skipped, other_languages: found.other_languages, ..Summary::default() };
        let mut sources = Vec::with_capacity(results.len());
        for result in results {
            match result {
                Ok(source) => sources.push(source),
                Err(skipped) => summary.not_analyzed.push(skipped),
            }
        }
        if !config.classpath.is_empty() {
            progress.phase("classpath", 0);
        }
        let libraries = classpath::load(cwd, &config.classpath, &sources, &mut summary.not_analyzed)?;
        Ok(Workspace::new(sources, libraries, config, summary))
    }

    /// Takes sources that are already in memory, with the roles that they are given.
    pub fn from_sources(sources: Vec<Source>, config: Config) -> Workspace {
        let normalize = |source: Source| Source { text: decode::normalize_line_ends(source.text), ..source };
        Workspace::new(sources.into_iter().map(normalize).collect(), Vec::new(), config, Summary::default())
    }

    fn new(mut sources: Vec<Source>, libraries: Vec<Source>, config: Config, mut summary: Summary) -> Workspace {
        let count = |role| sources.iter().filter(|source| source.role == role).count();
        summary.files = sources.len();
        summary.lines = sources.par_iter().map(|source| physical_lines(&source.text)).sum();
        summary.tests = count(FileRole::Test);
        summary.unreported = count(FileRole::Unreported);
        for source in &mut sources {
            if config.include_tests && source.role == FileRole::Test {
                source.role = FileRole::Production;
            }
        }
        sources.extend(libraries);
        let roles = sources.iter().map(|source| source.role).collect();
        Workspace { db: Database::new(sources, config.settings.clone()), config, roles, summary }
    }

    /// Analyses the sources on the current rayon pool, which should come from [`thread_pool`].
    pub fn check(&self, progress: &dyn Progress) -> Report {
        let outcome = rcc_inference::check_with(&self.db, self.config.reading, progress);
        progress.phase("report", 0);
        diagnose::report(self, outcome)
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

fn read(file: Candidate, config: &Config) -> Result<Source, NotAnalyzed> {
    match decode::read(&file.path) {
        Ok(text) => {
            let role = match role::infer(&file.below_root, &text) {
                _ if config.exclude.contains(&file.path) => FileRole::Unreported,
                FileRole::Production if config.tests.contains(&file.path) => FileRole::Test,
                role => role,
            };
            Ok(Source { path: file.shown, text, role })
        }
        Err(reason) => Err(NotAnalyzed::whole_file(file.shown, reason)),
    }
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
