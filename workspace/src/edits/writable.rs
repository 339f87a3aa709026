//! Which files a command may write.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::sources::file_kind;
use crate::{FileId, Workspace};

impl Workspace {
    /// It is an error if results at `path` would replace a source, or anything else that this run reads.
    pub fn ensure_replaceable(&self, path: &Path) -> Result<()> {
        let Some(real) = dunce::canonicalize(self.origin.cwd.join(path)).ok().filter(|it| it.is_file()) else {
            return Ok(());
        };
        let is_source = [path, &real].into_iter().any(file_kind::is_written_by_hand)
            || self.origin.files.iter().any(|it| it.real == real);
        ensure!(!is_source, "it is a source or a config file");
        let config = &self.config;
        let commands = config.c_options().compile_commands;
        let named = config.path.iter().chain(&commands).chain(config.baseline.iter().map(|it| &it.path));
        let mut inputs = named.chain(&config.run_logs).chain(&config.classpath);
        let is_it = |input: &PathBuf| dunce::canonicalize(self.origin.cwd.join(input)).is_ok_and(|it| it == real);
        ensure!(!inputs.any(is_it), "this run reads it");
        Ok(())
    }

    /// Where a source really is. It is an error if a symbolic link has led outside the paths that were given.
    pub fn path_to_rewrite(&self, file: FileId) -> Result<&Path> {
        let real = &self.origin.files.get(file.0 as usize).context("it is not on the disk")?.real;
        let holds_it = |given: &PathBuf| {
            let given = self.origin.cwd.join(given);
            // A link to a file is given only as far as it stays in the working directory.
            let bound = if given.is_symlink() && !given.is_dir() { &self.origin.cwd } else { &given };
            [&given, bound].iter().all(|it| dunce::canonicalize(it).is_ok_and(|it| real.starts_with(it)))
        };
        ensure!(self.origin.paths.iter().any(holds_it), "a symbolic link leads outside the paths that were given");
        Ok(real)
    }
}
