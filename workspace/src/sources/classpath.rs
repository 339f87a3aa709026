//! Libraries. The classes that the sources can reach are printed as Java with no bodies, and read like any other source.

pub(crate) mod catalog;
mod mentions;
mod signature;
mod stub;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;
use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FileRole, Source};
use rustc_hash::FxHashSet;

use self::catalog::Catalog;
use self::mentions::Mentions;
use crate::NotAnalyzed;

const MAX_CLASSES: usize = 20_000;

#[derive(Default)]
pub(crate) struct Classpath {
    /// None if the classpath is empty.
    catalog: Option<Catalog>,
    unreadable: Vec<NotAnalyzed>,
    /// The names in the libraries that were last printed.
    printed_words: FxHashSet<String>,
}

impl Classpath {
    /// Only a missing path is an error.
    pub fn open(cwd: &Path, entries: &[PathBuf]) -> Result<Classpath> {
        let mut unreadable = Vec::new();
        let catalog = (!entries.is_empty()).then(|| Catalog::open(cwd, entries, &mut unreadable)).transpose()?;
        Ok(Classpath { catalog, unreadable, printed_words: FxHashSet::default() })
    }

    /// The library classes that `sources` name, their supertypes, and the types of those members that `sources` name.
    ///
    /// What cannot be read is added to `skipped`.
    pub fn libraries(&mut self, sources: &[Source], skipped: &mut Vec<NotAnalyzed>) -> Vec<Source> {
        let Some(catalog) = &mut self.catalog else { return Vec::new() };
        skipped.extend_from_slice(&self.unreadable);
        let libraries = print(catalog, sources, skipped);
        let tokens = libraries.iter().flat_map(|library| Tokens::skim(&library.text, 0));
        let words: FxHashSet<_> = tokens.map(|token| token.text).collect();
        self.printed_words = words.into_iter().map(str::to_owned).collect();
        libraries
    }

    /// Whether [`Classpath::libraries`] may give another answer once a source has gone from `old` to `new`.
    pub fn is_outdated_by(&self, old: &str, new: &str) -> bool {
        let Some(catalog) = &self.catalog else { return false };
        let [old, new] = [old, new].map(|text| Mentions::of(text, catalog));
        old.classes != new.classes
            || old.declared.symmetric_difference(&new.declared).any(|name| catalog.contains(name))
            || old.words.symmetric_difference(&new.words).any(|&word| self.printed_words.contains(word))
    }
}

fn print(catalog: &mut Catalog, sources: &[Source], skipped: &mut Vec<NotAnalyzed>) -> Vec<Source> {
    let mentions =
        sources.par_iter().map(|it| Mentions::of(&it.text, catalog)).reduce(Mentions::default, Mentions::join);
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
                return stubs;
            }
            if let Some(stub) = stub::print(&name, catalog, &mentions.words, skipped) {
                wanted.extend(stub.needs);
                stubs.push(Source { path, text: stub.text, role: FileRole::Unreported });
            }
        }
    }
    stubs
}

#[cfg(test)]
mod tests;
