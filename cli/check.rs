//! `rcc check`.

use std::process::ExitCode;

use anyhow::Result;
use rcc_workspace::Config;

use crate::args::CheckArgs;
use crate::output;

pub fn run(args: &CheckArgs) -> Result<ExitCode> {
    let color = output::wants_color(args.color, args.sources.output.is_some());
    let (results, fails) = args.sources.analyse(
        |config| apply_flags(args, config),
        |workspace, progress| {
            let report = workspace.check(progress);
            Ok((args.format.render(&report, workspace, color)?, report.fails()))
        },
    )?;
    args.sources.deliver(&results)?;
    Ok(ExitCode::from(u8::from(fails)))
}

fn apply_flags(args: &CheckArgs, config: &mut Config) -> Result<()> {
    config.min_confidence = args.min_confidence.unwrap_or(config.min_confidence);
    Ok(())
}
