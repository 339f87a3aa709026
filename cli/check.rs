//! `rcc check`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use rcc_workspace::{Baseline, Config, Progress, Report, Workspace, rule_named};

use crate::args::CheckArgs;
use crate::format::counted;
use crate::{COULD_NOT_RUN, fix, output};

/// A fix can uncover another finding, or wait for one beside it.
const FIX_ROUNDS: usize = 10;

pub fn run(args: &CheckArgs) -> Result<ExitCode> {
    let cwd = &std::env::current_dir().context("cannot find the working directory")?;
    let is_fixed = !args.fix || apply_fixes(args, cwd)?;
    let color = output::wants_color(args.color, args.sources.output.is_some());
    let (results, fails, checks) = args.sources.analyse(
        |config| apply_flags(args, cwd, config),
        |workspace, progress| {
            let report = report(args, cwd, workspace, progress)?;
            if let Some(path) = &args.write_baseline {
                output::to_file(path, Baseline::new(cwd, path).updated(workspace, &report)?)?;
            }
            let fails = (report.fails() && args.write_baseline.is_none())
                || (args.fail_on_not_analysed && !report.summary.not_analyzed.is_empty());
            Ok((args.format.render(&report, workspace, color)?, fails, report.summary.checks))
        },
    )?;
    args.sources.show_checks(checks)?;
    args.sources.deliver(&results)?;
    Ok(ExitCode::from(if is_fixed { u8::from(fails) } else { COULD_NOT_RUN }))
}

fn report(args: &CheckArgs, cwd: &Path, workspace: &Workspace, progress: &dyn Progress) -> Result<Report> {
    let Some(revision) = &args.since else { return Ok(workspace.check(progress)) };
    Ok(workspace.check_against(cwd, &workspace.accesses_at(cwd, &args.sources.paths, revision, progress)?, progress))
}

/// False if some file could not be written.
fn apply_fixes(args: &CheckArgs, cwd: &Path) -> Result<bool> {
    let (mut count, mut errors) = (0, String::new());
    for _ in 0..FIX_ROUNDS {
        let round = |workspace: &Workspace, progress: &dyn Progress| {
            Ok(fix::apply(workspace, &report(args, cwd, workspace, progress)?, cwd))
        };
        let applied = args.sources.analyse(|config| apply_flags(args, cwd, config), round)?;
        (count, errors) = (count + applied.fixes, applied.errors);
        if applied.fixes == 0 {
            break;
        }
    }
    output::to_stderr(&format!("{errors}Fixed {}.\n", counted(count, "finding")))?;
    Ok(errors.is_empty())
}

fn apply_flags(args: &CheckArgs, cwd: &Path, config: &mut Config) -> Result<()> {
    if let Some(path) = &args.baseline {
        ensure!(path.exists(), "there is no baseline `{}`; make it with `--write-baseline`", path.display());
        config.baseline = Some(Baseline::new(cwd, path));
    }
    if args.write_baseline.is_some() {
        (config.baseline, config.records_accesses) = (None, true);
    }
    config.baseline.as_ref().map(Baseline::read).transpose()?;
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
