//! Which accesses of one source need which check.

use std::path::Path;

use anyhow::{Context, Result};
use rcc_analysis::Span;
use rcc_inference::{Plan, Treatment};
use rcc_workspace::{Config, FileRole, Report, Source, Workspace};
use rustc_hash::FxHashMap;

use crate::arguments::Arguments;
use crate::preprocessed::Preprocessed;
use crate::whole_plan::WholePlan;

pub struct Verdicts<'a> {
    source: &'a Preprocessed,
    /// Those that hold of the program that this source ends up in.
    own: FxHashMap<(Span, bool), Treatment>,
    whole: Option<WholePlan>,
}

impl<'a> Verdicts<'a> {
    /// With the static findings.
    pub fn new(source: &'a Preprocessed, path: &Path, arguments: &Arguments, is_whole: bool) -> Result<(Self, Report)> {
        let (options, cwd) =
            (&arguments.options, std::env::current_dir().context("cannot find the working directory")?);
        let mut config = Config::find(&cwd, path)?;
        let least = config.min_confidence;
        config.make_strict();
        config.min_confidence = least;
        config.run_logs.clear();
        config.baseline = None;
        let text = Source { path: "source.c".to_owned(), text: source.users_text(), role: FileRole::Production };
        let (report, plan) = Workspace::from_sources(vec![text], config).check_and_plan(&());

        // Code that was not understood may do anything, to anything.
        let trusts_proofs = is_whole && !options.checks_all && report.summary.not_analyzed.is_empty();
        let whole = options.plan.as_deref().filter(|_| !options.checks_all);
        let whole = whole.map(|plan| WholePlan::open(plan, path, source, arguments)).transpose()?.flatten();
        Ok((Verdicts { source, own: holding(plan, trusts_proofs), whole }, report))
    }

    /// None if it needs no check.
    pub fn check(&self, span: Span, is_write: bool) -> Option<Treatment> {
        let planned = || self.whole.as_ref()?.treatment(self.source, span, is_write);
        let treatment = self.own.get(&(span, is_write)).cloned().or_else(planned).unwrap_or(Treatment::CheckOrder);
        treatment.is_checked().then_some(treatment)
    }
}

/// A function that seems never to run is checked, in case it does.
fn holding(plan: Plan, trusts_proofs: bool) -> FxHashMap<(Span, bool), Treatment> {
    let kept = plan
        .accesses
        .into_iter()
        .filter(|it| (trusts_proofs || it.is_declared) && it.treatment != Treatment::Unreachable);
    kept.map(|it| ((it.span, it.is_write), it.treatment)).collect()
}
