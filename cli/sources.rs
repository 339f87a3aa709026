//! The steps that every analysis command shares: read the config, load the sources, deliver the results.

use std::path::Path;

use anyhow::{Context, Result};
use rcc_workspace::{COptions, CheckCounts, Config, Dialect, Progress, Workspace};

use crate::args::SourceArgs;
use crate::format::printable;
use crate::output::{self, Destination};
use crate::progress::Phases;

impl SourceArgs {
    /// Runs `job` on the worker pool. `adjust` applies the command's own flags to the config first.
    pub fn analyse<T: Send>(
        &self,
        adjust: impl FnOnce(&mut Config) -> Result<()>,
        job: impl FnOnce(&Workspace, &dyn Progress) -> Result<T> + Send,
    ) -> Result<T> {
        let mut job = Some(job);
        self.analyse_until_done(Config::load, adjust, |workspace, progress| {
            job.take().map(|it| it(workspace, progress)).transpose()
        })
    }

    /// As [`SourceArgs::analyse`], but the sources are read again for as long as `job` gives nothing.
    pub fn analyse_until_done<T: Send>(
        &self,
        load: fn(&Path, &Path) -> Result<Config>,
        adjust: impl FnOnce(&mut Config) -> Result<()>,
        mut job: impl FnMut(&mut Workspace, &dyn Progress) -> Result<Option<T>> + Send,
    ) -> Result<T> {
        let cwd = std::env::current_dir().context("cannot find the working directory")?;
        let path = match &self.config {
            Some(path) => Some(path.clone()),
            None => Config::locate(&cwd, self.paths.first().unwrap_or(&cwd))?,
        };
        let mut config = path.map_or_else(|| Ok(Config::default()), |path| load(&cwd, &path))?;
        config.include_tests |= self.include_tests;
        if !self.classpath.is_empty() {
            let entries = self.classpath.iter().flat_map(std::env::split_paths);
            config.classpath = entries.filter(|entry| !entry.as_os_str().is_empty()).collect();
        }
        let macros = [&self.defined[..], &self.undefined].concat();
        let (include_dirs, compile_commands) = (self.include_dirs.clone(), self.compile_commands.clone());
        config.overrides = Dialect { encoding: self.encoding, c: COptions { include_dirs, macros, compile_commands } };
        adjust(&mut config)?;

        let phases = Phases::new();
        let (result, notes) = rcc_workspace::thread_pool(self.jobs)?.install(|| {
            loop {
                let mut workspace = Workspace::load(&cwd, &self.paths, config.clone(), &phases)?;
                let Some(result) = job(&mut workspace, &phases)? else { continue };
                let notes: String =
                    workspace.notes().iter().map(|note| format!("note: {}\n", printable(note))).collect();
                // The process is about to end, which frees the database far faster than dropping it would.
                std::mem::forget(workspace);
                return anyhow::Ok((result, notes));
            }
        })?;
        let timings = phases.finish();
        output::to_stderr(&notes)?;
        if self.stats {
            output::to_stderr(&timings)?;
        }
        Ok(result)
    }

    /// Ends the table of `--stats`.
    pub fn show_checks(&self, counts: Option<CheckCounts>) -> Result<()> {
        counts.filter(|_| self.stats).map_or(Ok(()), |counts| output::to_stderr(&counts.to_string()))
    }

    /// The `--output` file, or else stdout.
    pub fn destination(&self, workspace: &Workspace) -> Result<Destination> {
        Destination::new(self.output.as_deref(), workspace)
    }
}
