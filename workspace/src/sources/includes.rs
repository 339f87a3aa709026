//! Finds the files that C sources include but that discovery did not find: those outside the named paths, those that
//! an ignore file leaves out, and those with another ending.
//!
//! Conditions are not evaluated, and every file that a name could mean is loaded. The preprocessor chooses among them.

mod index;
mod scan;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rcc_analyzer::c::preprocess::is_standard_header;
use rcc_analyzer::{CSettings, Language, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use self::index::Index;
pub(crate) use self::scan::{Include, includes};
use crate::NotAnalyzed;
use crate::sources::discovery::Candidate;
use crate::sources::paths;

/// Follows the includes of `named` to their end. `read` loads a file, which may then include more.
pub(crate) fn follow<'a>(
    cwd: &Path,
    roots: &[PathBuf],
    settings: &CSettings,
    named: impl Iterator<Item = (&'a Candidate, Option<&'a str>)>,
    read: impl Fn(&Candidate) -> Result<Source, NotAnalyzed> + Sync,
) -> Vec<(Candidate, Result<Source, NotAnalyzed>)> {
    let named: Vec<_> = named.filter(|(file, _)| Language::of(&file.shown) == Language::C).collect();
    if named.is_empty() {
        return Vec::new();
    }
    let all_flags = || settings.flags_by_file.values().chain([&settings.flags]);
    let mut search = Search {
        cwd,
        roots,
        real_roots: roots.iter().filter_map(|root| dunce::canonicalize(cwd.join(root)).ok()).collect(),
        directories: all_flags().flat_map(|flags| &flags.include_dirs).map(String::as_str).collect(),
        index: None,
        names: FxHashSet::default(),
        tried: named.iter().map(|(file, _)| file.shown.clone()).collect(),
        is_file: FxHashMap::default(),
        shown_by_real: named.iter().map(|(file, _)| (file.real.clone(), file.shown.clone())).collect(),
        fresh: Vec::new(),
    };
    all_flags().flat_map(|flags| &flags.forced_includes).for_each(|path| search.try_path(path.clone(), path));
    search.scan(named.iter().filter_map(|&(file, text)| Some((&*file.shown, text?))).collect());

    let mut loaded = Vec::new();
    while !search.fresh.is_empty() {
        let files = std::mem::take(&mut search.fresh);
        let sources: Vec<_> = files.par_iter().map(&read).collect();
        search.scan(sources.iter().flatten().map(|source| (&*source.path, &*source.text)).collect());
        loaded.extend(files.into_iter().zip(sources));
    }
    loaded
}

struct Search<'a> {
    cwd: &'a Path,
    roots: &'a [PathBuf],
    real_roots: Vec<PathBuf>,
    /// Every `-I` of every file.
    directories: BTreeSet<&'a str>,
    index: Option<Index>,
    /// The names that have been looked for in `directories` and `index`.
    names: FxHashSet<String>,
    /// Paths as they are shown, whether or not a file is there.
    tried: FxHashSet<String>,
    is_file: FxHashMap<String, bool>,
    shown_by_real: FxHashMap<PathBuf, String>,
    /// Found, and not yet read.
    fresh: Vec<Candidate>,
}

impl Search<'_> {
    /// Takes the path and text of each includer.
    fn scan(&mut self, includers: Vec<(&str, &str)>) {
        let lists: Vec<Vec<Include>> = includers.par_iter().map(|(_, text)| includes(text)).collect();
        for ((path, _), list) in includers.iter().zip(lists) {
            list.into_iter().for_each(|include| self.look_for(include, paths::split(path).0));
        }
    }

    fn look_for(&mut self, include: Include, directory: &str) {
        let name = include.name.replace('\\', "/");
        if include.is_quoted {
            let beside = paths::join(directory, &name);
            self.try_path(beside.clone(), &name);
            if *self.is_file.entry(beside).or_insert_with_key(|it| self.cwd.join(it).is_file()) {
                return;
            }
        }
        if !self.names.insert(format!("{}{name}", if include.is_quoted { '"' } else { '<' })) {
            return;
        }
        let mut places: Vec<String> = self.directories.iter().map(|directory| paths::join(directory, &name)).collect();
        if include.is_quoted || !is_standard_header(&name) {
            let index = self.index.get_or_insert_with(|| {
                let roots: Vec<PathBuf> =
                    self.roots.iter().filter_map(|it| paths::resolve(self.cwd, it).ok()).collect();
                Index::around(&roots)
            });
            places.extend(index.ending_in(&name).map(|path| paths::relative(self.cwd, path)));
        }
        places.into_iter().for_each(|shown| self.try_path(shown, &name));
    }

    fn try_path(&mut self, shown: String, name: &str) {
        if Language::of(&shown) != Language::C || !self.tried.insert(shown.clone()) {
            return;
        }
        let path = self.cwd.join(&shown);
        let Some(real) = dunce::canonicalize(&path).ok().filter(|real| !real.is_dir()) else { return };
        // A link to a known file is only needed if the preprocessor could not find that file by this name.
        if self.shown_by_real.entry(real.clone()).or_insert_with(|| shown.clone()) != &shown
            && Path::new(&self.shown_by_real[&real]).ends_with(name)
        {
            return;
        }
        let below = self.real_roots.iter().filter_map(|root| real.strip_prefix(root).ok());
        // Discovery has judged the `.c` and `.h` files there. Any other is a part of the code that includes it.
        let below_root =
            below.min_by_key(|it| it.as_os_str().len()).filter(|_| !crate::sources::file_kind::is_source(&path));
        let (is_named, below_root) = (below_root.is_some(), below_root.map(Path::to_owned).unwrap_or_default());
        self.fresh.push(Candidate { path, real, shown, below_root, is_named });
    }
}
