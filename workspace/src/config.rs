//! The settings of a run, and where its `rcc.toml` is found.

pub(crate) mod baseline;
mod file;
mod globs;
mod syntax;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::{Context, Result};
use rcc_analyzer::{FileRole, Settings};
use rcc_inference::Reading;

use self::globs::Globs;
use crate::sources::discovery::Candidate;
use crate::sources::git::Git;
use crate::sources::project_root::CONFIG_FILE;
use crate::sources::snapshot::Snapshot;
use crate::sources::{decode, paths};
use crate::{Baseline, COptions, Confidence, Encoding, Rule, Severity};

#[derive(Clone, Debug)]
pub struct Config {
    pub min_confidence: Confidence,
    /// Whether tests count as production code.
    pub include_tests: bool,
    /// Jars, jmods, directories of classes, `dir/*` and JDK homes.
    pub classpath: Vec<PathBuf>,
    /// From the command line.
    pub overrides: Dialect,
    /// From `rcc.toml`, which may have been different in an earlier revision.
    pub(crate) dialect: Dialect,
    /// Where that file is, and what reported paths are relative to.
    pub(crate) path: Option<PathBuf>,
    cwd: PathBuf,
    /// The package of the `@GuardedBy` to write, if the user has chosen one.
    pub guarded_by_package: Option<String>,
    /// What checked programs have reported.
    pub run_logs: Vec<PathBuf>,
    pub baseline: Option<Baseline>,
    /// Whether reports list every unprotected access, for a baseline to be written.
    pub records_accesses: bool,
    /// Whether it is no error for the disk to have no sources, as when a commit deletes the last.
    pub may_be_empty: bool,
    pub reading: Reading,
    /// Whether `rcc.toml` gave `min_confidence`.
    is_confidence_chosen: bool,
    pub(crate) exclude: Globs,
    pub(crate) tests: Globs,
    pub(crate) settings: Settings,
    /// `None` turns a rule off.
    levels: BTreeMap<&'static str, Option<Severity>>,
}

/// The settings that decide what a source says, as a compiler's flags do.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    pub encoding: Option<Encoding>,
    pub c: COptions,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            min_confidence: Confidence::Medium,
            include_tests: false,
            classpath: Vec::new(),
            overrides: Dialect::default(),
            dialect: Dialect::default(),
            path: None,
            cwd: PathBuf::new(),
            guarded_by_package: None,
            run_logs: Vec::new(),
            baseline: None,
            records_accesses: false,
            may_be_empty: false,
            reading: Reading::default(),
            is_confidence_chosen: false,
            exclude: Globs::default(),
            tests: Globs::default(),
            settings: Settings::default(),
            levels: BTreeMap::new(),
        }
    }
}

impl Config {
    /// Loads the nearest `rcc.toml` at or above `start`, or else at or above `cwd`. With none, gives the defaults.
    pub fn find(cwd: &Path, start: &Path) -> Result<Config> {
        Config::locate(cwd, start)?.map_or_else(|| Ok(Config::default()), |path| Config::load(cwd, &path))
    }

    pub fn locate(cwd: &Path, start: &Path) -> Result<Option<PathBuf>> {
        let start = paths::resolve(cwd, start).with_context(|| format!("cannot open `{}`", start.display()))?;
        Ok(nearest(&start).or_else(|| nearest(cwd)))
    }

    pub fn load(cwd: &Path, path: &Path) -> Result<Config> {
        Config::load_with(cwd, path, |path| Ok(fs::read(path)?))
    }

    /// As [`Config::load`], but as git's index has the file, if it has it.
    pub fn load_staged(cwd: &Path, path: &Path) -> Result<Config> {
        Config::load_with(cwd, path, |path| {
            let real = dunce::canonicalize(path)?;
            let index = Git::find(real.parent().unwrap_or(cwd)).and_then(|git| Snapshot::of_index(&git));
            index.unwrap_or_default().read(&real, decode::MAX_BYTES).map_err(anyhow::Error::msg)
        })
    }

    fn load_with(cwd: &Path, path: &Path, read: impl Fn(&Path) -> Result<Vec<u8>>) -> Result<Config> {
        let unreadable = || format!("cannot read `{}`", path.display());
        let path = paths::resolve(cwd, path).with_context(unreadable)?;
        let bytes = read(&path).with_context(unreadable)?;
        let text = decode::as_in_version_1(&bytes);
        let mut config = Config::parse(&text, &paths::relative(cwd, &path), path.parent().unwrap_or(cwd))?;
        config.baseline.iter_mut().for_each(|it| it.cwd = cwd.to_owned());
        Ok(Config { path: Some(path), cwd: cwd.to_owned(), ..config })
    }

    /// With the dialect that `rcc.toml` gives in a snapshot. If the file has a mistake there, today's stands.
    pub(crate) fn in_snapshot(&self, snapshot: &Snapshot) -> Config {
        let dialect = |path: &PathBuf| {
            let real = dunce::canonicalize(path).ok()?;
            if snapshot.lacks(&real) {
                return Some(Dialect::default());
            }
            let text = decode::as_in_version_1(&snapshot.read(&real, decode::MAX_BYTES).ok()?);
            Some(file::parse(&text, path.parent()?).ok()?.dialect)
        };
        let dialect = self.path.as_ref().and_then(dialect).unwrap_or_else(|| self.dialect.clone());
        Config { dialect, ..self.clone() }
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.overrides.encoding.or(self.dialect.encoding).unwrap_or_default()
    }

    pub(crate) fn c_options(&self) -> COptions {
        let (given, stored) = (&self.overrides.c, &self.dialect.c);
        COptions {
            include_dirs: [&given.include_dirs[..], &stored.include_dirs].concat(),
            macros: [&stored.macros[..], &given.macros].concat(),
            compile_commands: given.compile_commands.clone().or_else(|| stored.compile_commands.clone()),
        }
    }

    pub(crate) fn excludes(&self, file: &Candidate) -> bool {
        !file.is_an_argument() && self.exclude.contains(&file.path)
    }

    pub(crate) fn excludes_shown(&self, shown: &str) -> bool {
        self.exclude.contains(&paths::normalize(&self.cwd.join(shown)))
    }

    /// Errors call the file `name`. Its globs are relative to `directory`.
    pub fn parse(text: &str, name: &str, directory: &Path) -> Result<Config> {
        file::parse(text, directory).map_err(|error| {
            let line = 1 + text.bytes().take(error.offset).filter(|&byte| byte == b'\n').count();
            Mistake { file: name.to_owned(), line, cause: error.cause }.into()
        })
    }

    /// The JSON Schema of `rcc.toml`.
    pub fn schema() -> serde_json::Value {
        syntax::schema()
    }

    /// Silence from a strict check is a proof, so by default it hides nothing.
    pub fn make_strict(&mut self) {
        self.reading.is_strict = true;
        if !self.is_confidence_chosen {
            self.min_confidence = Confidence::Low;
        }
    }

    pub(crate) fn make_lenient(&mut self) {
        self.reading.is_strict = false;
        if !self.is_confidence_chosen {
            self.min_confidence = Config::default().min_confidence;
        }
    }

    /// For a check that is compared with no revision.
    pub(crate) fn reading_alone(&self) -> Reading {
        Reading { skips_ways_in: !self.records_accesses && self.baseline.is_none(), ..self.reading }
    }

    /// The role that the analysis gives to a file.
    pub(crate) fn analysed_role(&self, role: FileRole) -> FileRole {
        if self.include_tests && role == FileRole::Test { FileRole::Production } else { role }
    }

    pub fn turn_off(&mut self, rule: &Rule) {
        self.levels.insert(rule.name, None);
    }

    /// `None` if the rule is off.
    pub(crate) fn severity(&self, rule: &Rule) -> Option<Severity> {
        self.levels.get(rule.name).copied().unwrap_or(Some(rule.severity))
    }
}

/// The configuration file at or above `start`.
pub(crate) fn nearest(start: &Path) -> Option<PathBuf> {
    start.ancestors().map(|dir| dir.join(CONFIG_FILE)).find(|it| it.is_file())
}

#[derive(Debug)]
pub(crate) struct Mistake {
    file: String,
    pub line: usize,
    pub cause: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.file, self.line, self.cause)
    }
}

impl std::error::Error for Mistake {}

#[cfg(test)]
mod tests;
