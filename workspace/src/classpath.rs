//! Libraries. The classes that the sources can reach are printed as Java with no bodies, and read like any other source.

mod catalog;
mod mentions;
mod signature;
mod stub;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;
use rcc_analysis::{FileRole, Source};

use self::catalog::Catalog;
use self::mentions::Mentions;
use crate::NotAnalyzed;

const MAX_CLASSES: usize = 20_000;

/// The library classes that `sources` name, their supertypes, and the types of those members that `sources` name.
///
/// What cannot be read is added to `skipped`. Only a missing path is an error.
pub(crate) fn load(
    cwd: &Path,
    classpath: &[PathBuf],
    sources: &[Source],
    skipped: &mut Vec<NotAnalyzed>,
) -> Result<Vec<Source>> {
    if classpath.is_empty() {
        return Ok(Vec::new());
    }
    let mut catalog = Catalog::open(cwd, classpath, skipped)?;
    let mentions =
        sources.par_iter().map(|it| Mentions::of(&it.text, &catalog)).reduce(Mentions::default, Mentions::join);
    let mut seen: BTreeSet<String> = mentions.declared;
    let mut wanted: BTreeSet<String> = mentions.classes;
    let mut stubs = Vec::new();
    // Breadth first, so that the limit drops the classes furthest from the sources.
    while !wanted.is_empty() {
        for name in std::mem::take(&mut wanted) {
            let Some(path) = catalog.shown(&name).filter(|_| seen.insert(name.clone())) else { continue };
            if stubs.len() == MAX_CLASSES {
                let reason = format!("the sources reach more than {MAX_CLASSES} library classes; the rest are unknown");
                skipped.push(NotAnalyzed::whole_file(path, reason));
                return Ok(stubs);
            }
            if let Some(stub) = stub::print(&name, &mut catalog, &mentions.words, skipped) {
                wanted.extend(stub.needs);
                stubs.push(Source { path, text: stub.text, role: FileRole::Unreported });
            }
        }
    }
    Ok(stubs)
}

#[cfg(test)]
mod tests;
