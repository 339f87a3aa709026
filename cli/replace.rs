//! Replaces a file in one step: its readers see either the old contents or all of the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::signals;

/// For a file that rcc can make again.
pub fn own_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    // Renaming over a symbolic link would replace the link.
    let real = path.canonicalize().or_else(|_| std::path::absolute(path));
    let prepare = |real: &Path, new: &File| {
        // Results are wanted even where the old file's owner cannot be kept.
        _ = copy_metadata(real, new);
        Ok(())
    };
    (real.map_err(Into::into).and_then(|real| replace(&real, contents.as_ref(), prepare, |_| Ok(()))))
        .with_context(|| format!("cannot write `{}`", path.display()))
}

/// It changes nothing but the contents, or else fails and changes nothing.
pub fn source(real: &Path, bytes: &[u8]) -> Result<()> {
    let metadata = fs::metadata(real)?;
    // Replacing a file needs no permission on the file itself.
    ensure!(!metadata.permissions().readonly(), "it is read-only");
    #[cfg(unix)]
    ensure!(
        std::os::unix::fs::MetadataExt::nlink(&metadata) == 1,
        "it has other hard links, which would be split from it"
    );
    // A source cannot be made again, so it must outlast a power cut too.
    replace(real, bytes, copy_metadata, File::sync_all)
}

fn replace(
    real: &Path,
    bytes: &[u8],
    prepare: fn(&Path, &File) -> Result<()>,
    finish: fn(&File) -> io::Result<()>,
) -> Result<()> {
    let _held = signals::hold();
    // Unlike tempfile's own way of opening, this gives the file the usual permissions.
    let mut file =
        tempfile::Builder::new().prefix(".rcc-").make_in(real.parent().unwrap_or(real), |it| File::create_new(it))?;
    prepare(real, file.as_file())?;
    file.as_file_mut().write_all(bytes)?;
    finish(file.as_file())?;
    file.persist(real).map_err(io::Error::from)?;
    Ok(())
}

#[cfg(unix)]
fn copy_metadata(old: &Path, new: &File) -> Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let (metadata, made) = (fs::metadata(old)?, new.metadata()?);
    new.set_permissions(metadata.permissions())?;
    // An ACL is one of these. The new file may have inherited one from its directory.
    let names = |listed: io::Result<xattr::XAttrs>| match listed {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        listed => listed.map(Vec::from_iter),
    };
    for name in names(xattr::list(old))?.into_iter().chain(names(new.list_xattr())?) {
        let kept = xattr::get(old, &name).and_then(|value| match value {
            _ if value == new.get_xattr(&name)? => Ok(()),
            Some(value) => new.set_xattr(&name, &value),
            None => new.remove_xattr(&name),
        });
        kept.with_context(|| format!("its extended attribute `{}` cannot be kept", name.display()))?;
    }
    if (metadata.uid(), metadata.gid()) != (made.uid(), made.gid()) {
        fchown(new, Some(metadata.uid()), Some(metadata.gid())).context("its owner or group cannot be kept")?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn copy_metadata(old: &Path, new: &File) -> Result<()> {
    Ok(new.set_permissions(fs::metadata(old)?.permissions())?)
}
