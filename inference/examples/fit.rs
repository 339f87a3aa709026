//! Fits the weights of the signals to labelled findings. `docs/contributing.md` says how to run it.
//!
//! The model is a logistic regression, in which a score of [`EVEN`] is an even chance. Each weight is drawn towards its
//! present value, so that a signal with few labels keeps that.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, bail};
use rcc_inference::{HIGH, MEDIUM, SIGNALS};
use serde_json::Value;

const EVEN: f64 = 40.0;
/// The points that multiply the odds by e.
const SCALE: f64 = 15.0;
/// How far a weight is expected to be from its present value.
const SPREAD: f64 = 8.0;

struct Sample {
    project: String,
    /// Positions in [`SIGNALS`].
    signals: Vec<usize>,
    is_real: bool,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [labels, reports] = &arguments[..] else { bail!("usage: fit LABELS.tsv FOLDER-OF-REPORTS") };
    let samples = read(Path::new(labels), Path::new(reports))?;
    let present: Vec<f64> = SIGNALS.iter().map(|it| it.weight.into()).collect();
    println!("signal\treal\tfalse\tweight\tfitted");
    for (position, (row, fitted)) in SIGNALS.iter().zip(fit(&samples.iter().collect::<Vec<_>>(), &present)).enumerate()
    {
        let count =
            |is_real| samples.iter().filter(|it| it.is_real == is_real && it.signals.contains(&position)).count();
        println!("{}\t{}\t{}\t{}\t{fitted:.0}", row.name, count(true), count(false), row.weight);
    }
    let mut left_out = Vec::new();
    for project in samples.iter().map(|it| &it.project).collect::<BTreeSet<_>>() {
        let (own, others): (Vec<&Sample>, Vec<&Sample>) = samples.iter().partition(|it| &it.project == project);
        let weights = fit(&others, &present);
        left_out.extend(own.iter().map(|it| (score(it, &weights), it.is_real)));
    }
    judge("present weights", &samples.iter().map(|it| (score(it, &present), it.is_real)).collect::<Vec<_>>());
    judge("fitted, each project left out", &left_out);
    Ok(())
}

/// A label's first four columns are its project, file, subject, and `real` or `false`.
fn read(labels: &Path, reports: &Path) -> Result<Vec<Sample>> {
    let text = std::fs::read_to_string(labels).with_context(|| labels.display().to_string())?;
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|it| it.split('\t').collect()).collect();
    let mut samples = Vec::new();
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let path = reports.join(format!("{}.json", rows[0][0]));
        let bytes = std::fs::read(&path).with_context(|| path.display().to_string())?;
        let report: Value = serde_json::from_slice(&bytes).with_context(|| path.display().to_string())?;
        let findings = report["diagnostics"].as_array().with_context(|| format!("{} is no report", path.display()))?;
        for row in rows {
            let [project, file, subject, label @ ("real" | "false"), ..] = row[..] else {
                bail!("{}: `{}` is no label", labels.display(), row.join(" "))
            };
            let is_in_file =
                |it: &Value| it["related"].as_array().into_iter().flatten().chain([it]).any(|it| it["file"] == file);
            // A finding that is no longer made says nothing of the weights.
            let Some(names) = findings
                .iter()
                .find(|it| it["subject"] == subject && is_in_file(it))
                .and_then(|it| it["signals"].as_array())
            else {
                continue;
            };
            let signals = (0..SIGNALS.len()).filter(|&it| names.contains(&SIGNALS[it].name.into())).collect();
            samples.push(Sample { project: project.to_owned(), signals, is_real: label == "real" });
        }
    }
    Ok(samples)
}

fn score(sample: &Sample, weights: &[f64]) -> f64 {
    sample.signals.iter().map(|&it| weights[it]).sum()
}

fn fit(samples: &[&Sample], present: &[f64]) -> Vec<f64> {
    let mut weights = present.to_vec();
    // The loss cannot curve by more than this, so a step of its inverse never overshoots.
    let curvature =
        samples.iter().map(|it| it.signals.len() as f64).sum::<f64>() / (4.0 * SCALE * SCALE) + SPREAD.powi(-2);
    for _ in 0..2000 {
        let mut slopes: Vec<f64> =
            weights.iter().zip(present).map(|(it, from)| (it - from) / (SPREAD * SPREAD)).collect();
        for sample in samples {
            let chance = 1.0 / (1.0 + ((EVEN - score(sample, &weights)) / SCALE).exp());
            sample.signals.iter().for_each(|&it| slopes[it] += (chance - f64::from(sample.is_real)) / SCALE);
        }
        weights.iter_mut().zip(slopes).for_each(|(it, slope)| *it -= slope / curvature);
    }
    weights
}

fn judge(title: &str, scores: &[(f64, bool)]) {
    let (high, medium) = (f64::from(HIGH), f64::from(MEDIUM));
    let levels =
        [("high", high..f64::MAX), ("medium", medium..high), ("low", f64::MIN..medium)].map(|(name, range)| {
            let own = || scores.iter().filter(|it| range.contains(&it.0));
            format!("{name} {} of {}", own().filter(|it| it.1).count(), own().count())
        });
    println!("real, by {title}: {}", levels.join(", "));
}
