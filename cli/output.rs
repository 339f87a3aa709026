//! Where results go.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anstream::AutoStream;
use anyhow::{Context, Result};
use clap::ColorChoice;
use rcc_workspace::Workspace;

use crate::replace;

pub fn wants_color(choice: ColorChoice, to_file: bool) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => !to_file && AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never,
    }
}

pub fn to_stdout(text: impl AsRef<[u8]>) -> Result<()> {
    // The text has escapes only if colour is wanted. The wrapper translates them for old Windows consoles.
    write_stream(AutoStream::always(io::stdout().lock()), text.as_ref()).context("cannot write to stdout")
}

pub fn to_stderr(text: &str) -> Result<()> {
    write_stream(io::stderr().lock(), text.as_bytes()).context("cannot write to stderr")
}

fn write_stream(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Where the user has asked for results to go. Making one is the check that no input is lost to them.
pub enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    pub fn new(path: Option<&Path>, workspace: &Workspace) -> Result<Destination> {
        let Some(path) = path else { return Ok(Destination::Stdout) };
        workspace.ensure_replaceable(path).with_context(|| format!("will not replace `{}`", path.display()))?;
        Ok(Destination::File(path.to_owned()))
    }

    pub fn write(&self, results: impl AsRef<[u8]>) -> Result<()> {
        match self {
            Destination::Stdout => to_stdout(results),
            // A device or a pipe must be written to, not replaced.
            Destination::File(path) if fs::metadata(path).is_ok_and(|it| !it.is_file()) => fs::File::create(path)
                .and_then(|file| write_stream(file, results.as_ref()))
                .with_context(|| format!("cannot write `{}`", path.display())),
            Destination::File(path) => replace::own_file(path, results),
        }
    }
}
