//! `rcc explain`.

mod text;

use std::process::ExitCode;

use anyhow::{Context, Result};
use rcc_workspace::{Detail, Explanations};
use serde::Serialize;

use crate::args::SourceArgs;
use crate::format::PlainFormat;

#[derive(clap::Args)]
pub struct ExplainArgs {
    /// A class, field or method, such as com.acme.Account.balance or Account.balance, or FILE:LINE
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
    let results = args.sources.analyse(
        |_| Ok(()),
        |workspace, progress| {
            let knowledge = workspace.infer(Detail::Explanations, progress);
            progress.phase("report", 0);
            let explanations = &workspace.explain(&cwd, &knowledge, &args.subject)?;
            Ok(match args.format {
                PlainFormat::Text => text::render(explanations, workspace),
                PlainFormat::Json => serde_json::to_string_pretty(&Document { version: 1, explanations })? + "\n",
            })
        },
    )?;
    args.sources.deliver(&results)?;
    Ok(ExitCode::SUCCESS)
}
