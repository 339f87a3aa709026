//! Where results go.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anstream::AutoStream;
use anyhow::{Context, Result};
use clap::ColorChoice;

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

/// Readers of `path` see either the old contents or all of the new.
pub fn to_file(path: &Path, text: impl AsRef<[u8]>) -> Result<()> {
    replace(path, text.as_ref()).with_context(|| format!("cannot write `{}`", path.display()))
}

pub fn replace_source(path: &Path, bytes: &[u8]) -> Result<()> {
    // Replacing a file needs no permission on the file itself.
    anyhow::ensure!(!fs::metadata(path)?.permissions().readonly(), "it is read-only");
    // A source cannot be made again, so it must outlast a power cut too.
    Ok(replace_with(path, bytes, fs::File::sync_all)?)
}

pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace_with(path, bytes, |_| Ok(()))
}

fn replace_with(path: &Path, bytes: &[u8], finish: fn(&fs::File) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return write_stream(fs::File::create(path)?, bytes);
    }
    // Renaming over a symbolic link would replace the link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    // Unlike tempfile's own way of opening, this gives the file the usual permissions.
    let mut file = tempfile::Builder::new()
        .prefix(".rcc-")
        .make_in(path.parent().unwrap_or(&path), |it| fs::File::create_new(it))?;
    if let Some(metadata) = existing {
        // It matters when root runs rcc in a container, and nobody else may do it.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            _ = fchown(&file, Some(metadata.uid()), Some(metadata.gid()));
        }
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    finish(file.as_file())?;
    file.persist(&path)?;
    Ok(())
}
