//! `rcc check`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use rcc_workspace::{Baseline, Config, Report, Workspace, rule_named};

use crate::args::CheckArgs;
use crate::fix::Fixer;
use crate::format::counted;
use crate::{COULD_NOT_RUN, output};

pub fn run(args: &CheckArgs) -> Result<ExitCode> {
    let cwd = &std::env::current_dir().context("cannot find the working directory")?;
    let (mut earlier, mut fixer) = (Vec::new(), Fixer::default());
    let (results, fails, checks) = args.sources.analyse_until_done(
        |config| apply_flags(args, cwd, config),
        |workspace, progress| {
            if earlier.is_empty() {
                earlier = match &args.since {
                    Some(name) => vec![workspace.revision(cwd, &args.sources.paths, name, progress)?],
                    None if args.pre_commit => workspace.parents(cwd, &args.sources.paths, progress)?,
                    None => Vec::new(),
                };
            }
            let report = workspace.check_against(&earlier, progress);
            if args.fix && fixer.changes_sources(workspace, &report, cwd) {
                return Ok(None);
            }
            write_files(args, cwd, workspace, &report)?;
            let fails = (report.fails() && args.write_baseline.is_none())
                || (args.fail_on_not_analysed && !report.summary.not_analyzed.is_empty());
            let color = output::wants_color(args.color, args.sources.output.is_some());
            Ok(Some((args.format.render(&report, workspace, color)?, fails, report.summary.checks)))
        },
    )?;
    if args.fix {
        output::to_stderr(&format!("{}Fixed {}.\n", fixer.errors, counted(fixer.fixes, "finding")))?;
    }
    args.sources.show_checks(checks)?;
    args.sources.deliver(&results)?;
    Ok(ExitCode::from(if fixer.errors.is_empty() { u8::from(fails) } else { COULD_NOT_RUN }))
}

fn write_files(args: &CheckArgs, cwd: &Path, workspace: &Workspace, report: &Report) -> Result<()> {
    if let Some(path) = &args.write_baseline {
        output::to_file(path, Baseline::new(cwd, path).updated(workspace, report)?)?;
    }
    args.also.iter().try_for_each(|(format, path)| output::to_file(path, format.render(report, workspace, false)?))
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
