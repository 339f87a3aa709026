//! `rcc include-dir`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use rcc_workspace::HEADERS;

use crate::{output, replace};

pub fn run() -> Result<ExitCode> {
    output::to_stdout(format!("{}\n", unpacked()?.display()))?;
    Ok(ExitCode::SUCCESS)
}

/// The headers are inside the program, so they are written out first. The path stays the same, for build files to keep.
pub fn unpacked() -> Result<PathBuf> {
    let cache = dirs::cache_dir().context("there is no cache directory to write the headers to; set `HOME`")?;
    let directory = cache.join("rcc").join(env!("CARGO_PKG_VERSION")).join("include");
    unpack(&directory)?;
    Ok(directory)
}

fn unpack(directory: &Path) -> Result<()> {
    fs::create_dir_all(directory).with_context(|| format!("cannot create `{}`", directory.display()))?;
    // A header that is written again would have `make` compile everything that includes it.
    let is_stale =
        |(name, text): &&(&str, &str)| !fs::read(directory.join(name)).is_ok_and(|old| old == text.as_bytes());
    HEADERS.iter().filter(is_stale).try_for_each(|(name, text)| replace::own_file(&directory.join(name), text))
}
