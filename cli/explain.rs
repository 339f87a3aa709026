//! `rcc explain`.

mod text;

use std::process::ExitCode;

use anyhow::{Context, Result};
use rcc_workspace::{Detail, Explanations};
use serde::Serialize;

use crate::args::SourceArgs;
use crate::format::{PlainFormat, summary};
use crate::output;

#[derive(clap::Args)]
pub struct ExplainArgs {
    /// A name, such as com.acme.Account.balance, Account.balance, queue.head or hits, or FILE:LINE
    subject: String,

    #[command(flatten)]
    sources: SourceArgs,

    /// How to show the explanation
    #[arg(long, value_enum, default_value_t = PlainFormat::Text)]
    format: PlainFormat,
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    #[serde(flatten)]
    explanations: &'a Explanations,
}

pub fn run(args: &ExplainArgs) -> Result<ExitCode> {
    let cwd = std::env::current_dir().context("cannot find the working directory")?;
    let (destination, results, gaps) = args.sources.analyse(
        |_| Ok(()),
        |workspace, progress| {
            let destination = args.sources.destination(workspace)?;
            let knowledge = workspace.infer(Detail::Explanations, progress);
            progress.phase("report", 0);
            let explanations = &workspace.explain(&cwd, &knowledge, &args.subject)?;
            let results = match args.format {
                PlainFormat::Text => text::render(explanations, workspace),
                PlainFormat::Json => serde_json::to_string_pretty(&Document { version: 1, explanations })? + "\n",
            };
            Ok((destination, results, summary::gaps(&workspace.gaps_of(&knowledge), workspace.undecoded())))
        },
    )?;
    output::to_stderr(&gaps)?;
    destination.write(&results)?;
    Ok(ExitCode::SUCCESS)
}
