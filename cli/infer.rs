//! `rcc infer`.

mod args;
mod list;

use std::process::ExitCode;

use anyhow::{Context, Result};
use rcc_workspace::{CheckCounts, Detail, FilePlan, Plan, Workspace};

pub use self::args::InferArgs;
use crate::format::{counted, place, printable, summary};
use crate::output::{self, Destination};
use crate::{COULD_NOT_RUN, diff, replace};

/// What a run has to say, held back until the progress bar is gone.
#[derive(Default)]
struct Results {
    /// Bytes, since a patch is in the encoding of each file.
    output: Vec<u8>,
    notes: String,
    errors: String,
}

pub fn run(args: &InferArgs) -> Result<ExitCode> {
    let cwd = std::env::current_dir().context("cannot find the working directory")?;
    let (destination, results, checks) = args.sources.analyse(
        |config| {
            config.guarded_by_package.clone_from(&args.annotation_package);
            Ok(())
        },
        |workspace, progress| {
            let destination = args.sources.destination(workspace)?;
            let plan_file = args.plan.as_deref().map(|path| Destination::new(Some(path), workspace)).transpose()?;
            let knowledge = workspace.infer(Detail::Verdicts, progress);
            progress.phase("report", 0);
            let gaps = summary::gaps(&workspace.gaps_of(&knowledge), workspace.undecoded());
            let checks = CheckCounts::of(&knowledge.outcome.plan);
            if let Some((file, path)) = plan_file.zip(args.plan.as_ref()) {
                file.write(serde_json::to_string(&workspace.check_plan(&knowledge, path))? + "\n")?;
            }
            if args.diff || args.write {
                let plan = workspace.cast_and_annotate(&cwd, &knowledge, args.options(), progress);
                let results = carry_out(&plan, workspace, args);
                return Ok((destination, Results { notes: gaps + &results.notes, ..results }, checks));
            }
            let output = list::render(&workspace.list(&knowledge), args.format, args.all)?.into_bytes();
            Ok((destination, Results { output, notes: gaps, ..Results::default() }, checks))
        },
    )?;
    args.sources.show_checks(checks)?;
    output::to_stderr(&(results.notes + &results.errors))?;
    destination.write(&results.output)?;
    Ok(if results.errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::from(COULD_NOT_RUN) })
}

/// A file that fails does not stop the others.
fn carry_out(plan: &Plan, workspace: &Workspace, args: &InferArgs) -> Results {
    let notes = plan.skipped.iter().map(|it| format!("{}: note: {}\n", place(&it.location), printable(&it.message)));
    let mut results = Results { notes: notes.collect(), ..Results::default() };
    let mut done: Vec<&FilePlan> = Vec::new();
    for file in &plan.files {
        let outcome = workspace.rewrite(file).and_then(|rewrite| {
            if args.diff {
                results.output.extend(diff::unified(&rewrite));
                return Ok(());
            }
            replace::source(workspace.path_to_rewrite(file.file)?, &rewrite.new)
        });
        match outcome {
            Ok(()) => done.push(file),
            Err(error) => results.errors += &format!("error: cannot annotate `{}`: {error:#}\n", printable(&file.path)),
        }
    }
    if plan.lacks_annotation {
        results.notes += "note: with no `@GuardedBy` at hand, guards are comments that only rcc reads; \
                          depend on one, or name it with `--annotation`\n";
    }
    if let Some(header) = plan.header {
        results.notes +=
            &format!("note: the build must find <{header}>: add -I\"$(rcc include-dir)\", or copy it from there\n");
    }
    if args.write {
        let annotations = counted(done.iter().map(|file| file.annotations).sum(), "annotation");
        let casts = match done.iter().map(|file| file.casts).sum() {
            0 => String::new(),
            count => format!(" and {}", counted(count, "cast")),
        };
        results.output = format!("Wrote {annotations}{casts} in {}.\n", counted(done.len(), "file")).into_bytes();
    }
    results
}
