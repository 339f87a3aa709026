//! `rcc check`.

use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use rcc_workspace::{Config, Workspace};

use crate::args::CheckArgs;
use crate::output;
use crate::progress::Phases;

pub fn run(args: &CheckArgs) -> Result<ExitCode> {
    let cwd = std::env::current_dir().context("cannot find the working directory")?;
    let config = config(&cwd, args)?;
    let color = output::wants_color(args.color, args.output.is_some());
    let phases = Phases::new();
    let (results, fails) = rcc_workspace::thread_pool(args.jobs)?.install(|| {
        // The process is about to end, which frees the database far faster than dropping it would.
        let workspace = ManuallyDrop::new(Workspace::load(&cwd, &args.paths, config, &phases)?);
        let report = workspace.check(&phases);
        anyhow::Ok((args.format.render(&report, &workspace, color)?, report.fails()))
    })?;
    let timings = phases.finish();

    match &args.output {
        Some(path) => output::to_file(path, &results)?,
        None => output::to_stdout(&results)?,
    }
    if args.stats {
        output::to_stderr(&timings)?;
    }
    Ok(ExitCode::from(u8::from(fails)))
}

fn config(cwd: &Path, args: &CheckArgs) -> Result<Config> {
    let mut config = match &args.config {
        Some(path) => Config::load(cwd, path)?,
        None => Config::find(cwd, args.paths.first().map_or(cwd, |path| path))?,
    };
    config.include_tests |= args.include_tests;
    config.min_confidence = args.min_confidence.unwrap_or(config.min_confidence);
    Ok(config)
}
