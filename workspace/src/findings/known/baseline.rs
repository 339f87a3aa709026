//! The baseline file: a version, then one sorted line for each access, so that git merges it line by line.

use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use super::{Coverage, compare};
use crate::config::baseline::Baseline;
use crate::report::access::KnownAccess;
use crate::sources::paths;
use crate::{Encoding, Report, Workspace};

const HEADING: &str = "# rcc baseline, version ";
const VERSION: u32 = 1;

impl Baseline {
    fn directory(&self) -> PathBuf {
        paths::normalize(self.cwd.join(&self.path).parent().unwrap_or(&self.cwd))
    }

    pub(crate) fn shown(&self) -> String {
        paths::relative(&self.cwd, &paths::normalize(&self.cwd.join(&self.path)))
    }

    /// One that does not exist is empty.
    pub fn read(&self) -> Result<Vec<KnownAccess>> {
        let bytes = match std::fs::read(self.cwd.join(&self.path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            result => result.with_context(|| format!("cannot read `{}`", self.shown()))?,
        };
        let text = Encoding::default().decode(&bytes).text;
        let (directory, mut entries) =
            (self.directory(), parse(&text).map_err(|cause| anyhow::anyhow!("{}:{cause}", self.shown()))?);
        entries
            .iter_mut()
            .for_each(|it| it.file = paths::relative(&self.cwd, &paths::normalize(&directory.join(&it.file))));
        Ok(entries)
    }

    /// The new text of the file: the report's accesses, and the old ones that this run knows nothing about.
    pub fn updated(&self, workspace: &Workspace, report: &Report) -> Result<String> {
        let (old, coverage) = (self.read()?, Coverage::new(workspace, &self.cwd, &report.summary.not_analyzed, None));
        let kept = compare(&old, &report.summary, &coverage).unjudged;
        let stored = |it: &KnownAccess| KnownAccess {
            file: paths::relative(&self.directory(), &paths::normalize(&self.cwd.join(&it.file))),
            ..it.clone()
        };
        let mut entries: Vec<_> = report.summary.accesses.iter().map(|it| &it.known).chain(kept).map(stored).collect();
        entries.sort();
        // git takes changes to neighbouring lines for a conflict.
        let lines = entries.iter().map(|it| Ok(format!("\n{}\n", serde_json::to_string(it)?)));
        Ok(format!("{HEADING}{VERSION}\n{}", lines.collect::<Result<String>>()?))
    }
}

/// An error starts with its line.
fn parse(text: &str) -> Result<Vec<KnownAccess>> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|it| !it.1.is_empty());
    let Some((line, heading)) = lines.next() else { return Ok(Vec::new()) };
    let Some(version) = heading.strip_prefix(HEADING).and_then(|it| it.parse::<u32>().ok()) else {
        bail!("{line}: this is no baseline, which would start with `{HEADING}{VERSION}`")
    };
    ensure!(version == VERSION, "{line}: version {version} needs a newer rcc; this one reads version {VERSION}");
    let entry = |(line, text): (u32, &str)| {
        ensure!(!text.starts_with("<<<<<<<"), "{line}: a merge conflict is not resolved; keep both sides' lines");
        serde_json::from_str(text).map_err(|cause| anyhow::anyhow!("{line}: this is no entry of a baseline: {cause}"))
    };
    lines.filter(|it| !it.1.starts_with('#')).map(entry).collect()
}
