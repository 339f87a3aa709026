//! Tells which added file a deleted one has become. git cannot, if it is untracked or reformatted.

use std::path::Path;

use rcc_analyzer::Source;
use rustc_hash::FxHashSet;

pub(crate) struct Successors<'a> {
    added: Vec<(&'a Source, FxHashSet<&'a str>)>,
    pub taken: FxHashSet<&'a str>,
}

impl<'a> Successors<'a> {
    pub fn new(added: impl Iterator<Item = &'a Source>) -> Successors<'a> {
        Successors { added: added.map(|it| (it, words(&it.text))).collect(), taken: FxHashSet::default() }
    }

    /// One of the same name is tried first. The two must share three quarters of their words.
    pub fn take(&mut self, deleted: &Path, text: &str) -> Option<&'a Source> {
        let old = words(text);
        let likeness = |new: &FxHashSet<&str>| {
            let needed = new.len().max(old.len()) * 3 / 4;
            (new.len().min(old.len()) >= needed).then(|| new.intersection(&old).count()).filter(|&it| it >= needed)
        };
        let best = |is_namesake: bool| {
            let free = self.added.iter().filter(|it| !self.taken.contains(&*it.0.path));
            let candidates =
                free.filter(|it| (Path::new(&it.0.path).file_name() == deleted.file_name()) == is_namesake);
            candidates.filter_map(|(source, new)| Some((likeness(new)?, *source))).max_by_key(|it| it.0)
        };
        let (_, found) = best(true).or_else(|| best(false))?;
        self.taken.insert(&found.path);
        Some(found)
    }
}

fn words(text: &str) -> FxHashSet<&str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').collect()
}
