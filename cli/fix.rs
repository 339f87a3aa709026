//! `rcc check --fix` and `--diff`.

use rcc_workspace::{Confidence, Diagnostic, Fixed, Report, Wanted, Workspace, is_named};

use crate::args::CheckArgs;
use crate::format::{counted, printable};
use crate::{diff, replace};

#[derive(Default)]
pub struct Outcome {
    pub findings: usize,
    pub patch: Vec<u8>,
    pub errors: String,
}

pub fn wanted(args: &CheckArgs) -> Wanted<'_> {
    match &args.only[..] {
        [] => Wanted::AtLeast(args.min_confidence.unwrap_or(Confidence::High)),
        names => Wanted::Named(names),
    }
}

/// A file that fails does not stop the others.
pub fn carry_out(workspace: &Workspace, files: Vec<Fixed>, is_for_patch: bool) -> Outcome {
    let mut outcome = Outcome::default();
    for Fixed { file, path, findings, rewrite } in files {
        let done = rewrite.and_then(|it| {
            if is_for_patch {
                outcome.patch.extend(diff::unified(&it));
                return Ok(());
            }
            replace::source(workspace.path_to_rewrite(file)?, &it.new)
        });
        match done {
            Ok(()) => outcome.findings += findings,
            Err(error) => outcome.errors += &format!("error: cannot fix `{}`: {error:#}\n", printable(&path)),
        }
    }
    outcome
}

/// How to get the safe fixes that were not asked for, or why one that was is not made.
pub fn hint(args: &CheckArgs, report: &Report) -> String {
    let Wanted::AtLeast(least) = wanted(args) else {
        let named = report.diagnostics.iter().filter(|it| args.only.iter().any(|name| is_named(it, name)));
        let reason = |it: &Diagnostic| {
            let reason = it.fixes.first().map_or(Some("rcc has no fix for it"), |it| it.reason.as_deref())?;
            Some(format!("note: `{}` is not fixed: {}\n", printable(&it.subject), printable(reason)))
        };
        return named.filter_map(reason).collect();
    };
    let doubtful = report.diagnostics.iter().filter(|it| it.confidence < least);
    match doubtful.filter(|it| it.fixes.first().is_some_and(|it| it.safe)).count() {
        0 => String::new(),
        count => format!(
            "note: fixes are left for {} of lower confidence; pick one with `--only`, or pass `--min-confidence medium`\n",
            counted(count, "finding")
        ),
    }
}
