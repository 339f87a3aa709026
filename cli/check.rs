//! `rcc check`.

use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use rcc_workspace::{Config, rule_named};

use crate::args::CheckArgs;
use crate::output;

pub fn run(args: &CheckArgs) -> Result<ExitCode> {
    let color = output::wants_color(args.color, args.sources.output.is_some());
    let (results, fails, checks) = args.sources.analyse(
        |config| apply_flags(args, config),
        |workspace, progress| {
            let report = workspace.check(progress);
            Ok((args.format.render(&report, workspace, color)?, report.fails(), report.summary.checks))
        },
    )?;
    args.sources.show_checks(checks)?;
    args.sources.deliver(&results)?;
    Ok(ExitCode::from(u8::from(fails)))
}

fn apply_flags(args: &CheckArgs, config: &mut Config) -> Result<()> {
    if args.strict {
        config.make_strict();
    }
    // clap cannot check this, since the config may be what makes the run strict.
    for (flag, is_set) in [("--no-infer", args.no_infer), ("--constructor-holds-lock", args.constructor_holds_lock)] {
        ensure!(!is_set || config.reading.is_strict, "`{flag}` needs `--strict`, or `strict = true` in rcc.toml");
    }
    config.reading.no_inference = args.no_infer;
    config.reading.constructor_holds_lock = args.constructor_holds_lock;
    for path in &args.run_log {
        std::fs::read(path).with_context(|| format!("cannot read the run log `{}`", path.display()))?;
        config.run_logs.push(path.clone());
    }
    for name in &args.no_warn {
        config.turn_off(rule_named(name)?);
    }
    config.min_confidence = args.min_confidence.unwrap_or(config.min_confidence);
    Ok(())
}
