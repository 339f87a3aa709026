//! Which accesses of one source need which check.

use std::path::Path;

use anyhow::{Context, Result};
use rcc_analyzer::Span;
use rcc_inference::Treatment;
use rcc_workspace::{Config, FileRole, Source, Workspace};
use rustc_hash::FxHashMap;

use crate::arguments::Arguments;
use crate::preprocessed::Preprocessed;
use crate::whole_plan::WholePlan;

/// By the place of an access, and whether it is a write.
pub type Treatments = FxHashMap<(Span, bool), Treatment>;

pub struct Verdicts<'a> {
    source: &'a Preprocessed,
    /// Those that hold of the program that this source ends up in.
    own: Treatments,
    whole: Option<WholePlan>,
}

impl<'a> Verdicts<'a> {
    /// Of a part of a program, only written modes say anything.
    pub fn new(
        source: &'a Preprocessed,
        path: &Path,
        arguments: &Arguments,
        is_whole: bool,
        has_modes: bool,
    ) -> Result<Self> {
        let options = &arguments.options;
        let trusts_proofs = is_whole && !options.checks_all;
        let own = match !options.has_ownership && (trusts_proofs || has_modes) {
            true => analyse(vec![("source.c".to_owned(), source.users_text())], path, trusts_proofs)?.0,
            false => Treatments::default(),
        };
        let whole = options.plan.as_deref().filter(|_| !options.checks_all);
        let whole = whole.map(|plan| WholePlan::open(plan, path, source, arguments)).transpose()?.flatten();
        Ok(Verdicts { source, own, whole })
    }

    /// None if it needs no check.
    pub fn check(&self, span: Span, is_write: bool) -> Option<Treatment> {
        let planned = || self.whole.as_ref()?.treatment(self.source, span, is_write);
        let treatment = self.own.get(&(span, is_write)).cloned().or_else(planned).unwrap_or(Treatment::CheckOrder);
        treatment.is_checked().then_some(treatment)
    }
}

/// The verdicts on named texts, under the settings that apply at `path`, and why some code was not understood.
/// Such code may do anything, to anything, so then only written modes count.
pub fn analyse(texts: Vec<(String, String)>, path: &Path, is_whole: bool) -> Result<(Treatments, Option<String>)> {
    let mut config = Config::find(&std::env::current_dir().context("cannot find the working directory")?, path)?;
    config.make_strict();
    config.run_logs.clear();
    config.baseline = None;
    let sources = texts.into_iter().map(|(path, text)| Source { path, text, role: FileRole::Production });
    let (report, plan) = Workspace::from_sources(sources.collect(), config).check_and_plan(&());
    let gap = report.summary.not_analyzed.first().map(|it| it.reason.clone());
    // A function that seems never to run is checked, in case it does.
    let kept = plan
        .accesses
        .into_iter()
        .filter(|it| ((is_whole && gap.is_none()) || it.is_declared) && it.treatment != Treatment::Unreachable);
    Ok((kept.map(|it| ((it.span, it.is_write), it.treatment)).collect(), gap))
}
