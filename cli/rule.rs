//! `rcc rule`.

use std::process::ExitCode;

use anyhow::Result;
use rcc_workspace::{Named, rule_named, rule_page, rules};

use crate::output;

pub fn run(name: Option<&str>) -> Result<ExitCode> {
    output::to_stdout(match name {
        Some(name) => rule_page(rule_named(name)?),
        None => list(),
    })?;
    Ok(ExitCode::SUCCESS)
}

fn list() -> String {
    let width = rules().map(|rule| rule.name.len()).max().unwrap_or(0);
    rules().map(|rule| format!("{:width$}  {:7}  {}\n", rule.name, rule.severity.name(), rule.summary)).collect()
}
