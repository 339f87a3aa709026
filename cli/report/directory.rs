//! Puts a report into a directory that may hold other things. Only files that bear the report's signature are ever
//! replaced or removed, and no symbolic link inside the directory is followed.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rcc_report::{FOLDERS, Part, Site, signature};
use rcc_workspace::Progress;

use crate::replace;

pub fn write(dir: &Path, site: &Site, progress: &dyn Progress) -> Result<()> {
    let parts = site.parts();
    progress.phase("write", parts.len());
    ensure_room(dir, &parts)?;
    for folder in FOLDERS.map(|folder| dir.join(folder)) {
        fs::create_dir_all(&folder).with_context(|| format!("cannot create `{}`", folder.display()))?;
    }
    parts.par_iter().try_for_each(|part| {
        progress.step();
        replace::own_file(&dir.join(&part.path), site.render(part))
    })?;
    remove_stale(dir, &parts)
}

/// Looks at every name first, so that a refusal leaves the directory as it was.
fn ensure_room(dir: &Path, parts: &[Part]) -> Result<()> {
    let refuse = |name: &str| {
        let path = dir.join(name);
        bail!("`{}` was not written by rcc: move it, or choose another directory", path.display())
    };
    for folder in FOLDERS {
        if entry(&dir.join(folder))?.is_some_and(|it| !it.is_dir()) {
            return refuse(folder);
        }
    }
    for Part { path, .. } in parts {
        if entry(&dir.join(path))?.is_some() && !is_signed(dir, path) {
            return refuse(path);
        }
    }
    Ok(())
}

/// Removes the pages of sources and packages that are gone.
fn remove_stale(dir: &Path, parts: &[Part]) -> Result<()> {
    let current: HashSet<_> = parts.iter().map(|part| part.path.as_str()).collect();
    for folder in FOLDERS {
        let context = || format!("cannot remove old pages from `{}`", dir.join(folder).display());
        for entry in fs::read_dir(dir.join(folder)).with_context(context)? {
            let name = format!("{folder}/{}", entry.with_context(context)?.file_name().to_string_lossy());
            if !current.contains(name.as_str()) && is_signed(dir, &name) {
                fs::remove_file(dir.join(name)).with_context(context)?;
            }
        }
    }
    Ok(())
}

fn entry(path: &Path) -> Result<Option<Metadata>> {
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some).with_context(|| format!("cannot write `{}`", path.display())),
    }
}

fn is_signed(dir: &Path, name: &str) -> bool {
    let (path, expected) = (dir.join(name), signature(name));
    let mut start = vec![0; expected.len()];
    fs::symlink_metadata(&path).is_ok_and(|it| it.is_file())
        && File::open(&path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == expected.as_bytes()
}
