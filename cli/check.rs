//! `rcc check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use rcc_workspace::{Baseline, Config, rule_named};

use crate::COULD_NOT_RUN;
use crate::args::CheckArgs;
use crate::fix;
use crate::format::{Format, counted, summary};
use crate::output::{self, Destination};

pub fn run(args: &CheckArgs) -> Result<ExitCode> {
    let cwd = &std::env::current_dir().context("cannot find the working directory")?;
    let (mut earlier, mut fixed, mut notes) = (Vec::new(), None::<fix::Outcome>, String::new());
    let (destination, results, fails, checks) = args.sources.analyse_until_done(
        if args.pre_commit { Config::load_staged } else { Config::load },
        |config| apply_flags(args, cwd, config),
        |workspace, progress| {
            let destination = args.sources.destination(workspace)?;
            let file = |path: &PathBuf| Destination::new(Some(path), workspace);
            let baseline = args.write_baseline.as_ref().map(file).transpose()?;
            let further: Vec<_> = args.also.iter().map(|it| file(&it.1)).collect::<Result<_>>()?;
            if args.pre_commit && !args.fix && !args.diff {
                workspace.read_index(progress)?;
            }
            if earlier.is_empty() {
                earlier = match &args.since {
                    Some(name) => vec![workspace.revision(name, progress)?],
                    None if args.pre_commit => workspace.parents(progress)?,
                    None => Vec::new(),
                };
            }
            let mut report = workspace.check_against(&earlier, progress);
            if (args.fix || args.diff) && fixed.is_none() {
                let files = workspace.fix(&report, &fix::wanted(args), &earlier, progress)?;
                if fixed.insert(fix::carry_out(workspace, files, args.diff)).findings > 0 && !args.diff {
                    return Ok(None);
                }
            }
            // Fixes go to the working tree, and are no part of the commit until they are staged.
            if args.pre_commit && args.fix {
                workspace.read_index(progress)?;
                report = workspace.check_against(&earlier, progress);
            }
            if let Some((file, path)) = baseline.zip(args.write_baseline.as_ref()) {
                file.write(Baseline::new(cwd, path).updated(workspace, &report)?)?;
            }
            for (file, (format, _)) in further.iter().zip(&args.also) {
                file.write(format.render(&report, workspace, false)?)?;
            }
            let fails = (report.fails() && args.write_baseline.is_none())
                || (args.fail_on_not_analysed && report.has_new_gaps());
            if !matches!(args.format, Format::Text | Format::Concise | Format::Json) {
                notes = summary::gaps(&[], workspace.undecoded());
            }
            if fixed.is_some() {
                notes += &fix::hint(args, &report);
            }
            let color = output::wants_color(args.color, args.sources.output.is_some());
            Ok(Some((destination, args.format.render(&report, workspace, color)?, fails, report.summary.checks)))
        },
    )?;
    if let Some(fix::Outcome { findings, errors, .. }) = &fixed {
        let verb = if args.diff { "The patch fixes" } else { "Fixed" };
        output::to_stderr(&format!("{errors}{verb} {}.\n", counted(*findings, "finding")))?;
    }
    if let Some(path) = &args.write_baseline {
        let path = crate::format::printable(&path.to_string_lossy()).to_string();
        notes += &format!("Wrote the baseline `{path}`. With `--baseline`, these findings count as known.\n");
    }
    let fixed = fixed.unwrap_or_default();
    output::to_stderr(&notes)?;
    args.sources.show_checks(checks)?;
    destination.write(if args.diff { &fixed.patch } else { results.as_bytes() })?;
    Ok(ExitCode::from(if fixed.errors.is_empty() { u8::from(fails) } else { COULD_NOT_RUN }))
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
    config.may_be_empty = args.pre_commit;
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
