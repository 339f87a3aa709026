//! `rcc report`.

mod directory;

use std::process::ExitCode;

use anyhow::{Context, Result};
use rcc_report::Site;
use rcc_workspace::Confidence;

use crate::args::{self, SourceArgs};
use crate::{format, output};

#[derive(clap::Args)]
#[command(mut_arg("output", |arg| arg.required(true).value_name("DIR").help("Write the report into this directory")))]
pub struct ReportArgs {
    #[command(flatten)]
    sources: SourceArgs,

    /// Hide findings below this confidence [default: medium]
    #[arg(long, value_name = "LEVEL", value_parser = args::confidence())]
    min_confidence: Option<Confidence>,
}

pub fn run(args: &ReportArgs) -> Result<ExitCode> {
    let dir = args.sources.output.as_deref().context("`--output DIR` is required")?;
    args.sources.analyse(
        |config| {
            config.min_confidence = args.min_confidence.unwrap_or(config.min_confidence);
            Ok(())
        },
        |workspace, progress| directory::write(dir, &Site::new(&workspace.survey(progress)), progress),
    )?;
    output::to_stdout(format!("{}\n", format::printable(&dir.join("index.html").to_string_lossy())))?;
    Ok(ExitCode::SUCCESS)
}
