//! `rcc completions` and `rcc man`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::CommandFactory;

use crate::args::Args;
use crate::output;

pub fn completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "rcc", &mut script);
    output::to_stdout(script)?;
    Ok(ExitCode::SUCCESS)
}

pub fn man_pages(directory: &Path) -> Result<ExitCode> {
    let written =
        std::fs::create_dir_all(directory).and_then(|()| clap_mangen::generate_to(Args::command(), directory));
    written.with_context(|| format!("cannot write to `{}`", directory.display()))?;
    Ok(ExitCode::SUCCESS)
}
