//! Whether a global lock can be named at a place, going by the text of the file and of the headers that it includes.

use std::cell::OnceCell;

use rcc_analyzer::{FileId, Span};
use rcc_inference::Annotation;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Layout;
use crate::Workspace;
use crate::sources::includes::includes;
use crate::sources::paths;

pub(super) struct Scope<'a> {
    workspace: &'a Workspace,
    layouts: Vec<OnceCell<Layout<'a>>>,
    by_file_name: OnceCell<FxHashMap<&'a str, Vec<FileId>>>,
}

impl<'a> Scope<'a> {
    pub fn new(workspace: &'a Workspace) -> Scope<'a> {
        Scope {
            workspace,
            layouts: workspace.db.files().map(|_| OnceCell::new()).collect(),
            by_file_name: OnceCell::new(),
        }
    }

    pub fn layout(&self, file: FileId) -> &Layout<'a> {
        self.layouts[file.0 as usize].get_or_init(|| Layout::new(self.workspace.tokens(file)))
    }

    /// `root` is the first name of the annotation's lock. rcc, unlike a compiler, also looks further down the file.
    pub fn has(&self, root: &str, annotation: &Annotation, place: Span, must_precede: bool) -> bool {
        let end = if must_precede { place.start as usize } else { self.workspace.text(place.file).len() };
        let own_declaration = annotation.lock_declaration.filter(|_| annotation.lock.as_deref() == Some(root));
        if own_declaration.is_some_and(|it| it.file == place.file && (it.start as usize) < end) {
            return true;
        }
        let (mut pending, mut seen) = (vec![(place.file, end)], FxHashSet::from_iter([place.file]));
        while let Some((file, end)) = pending.pop() {
            let text = &self.workspace.text(file)[..end];
            if text.contains(root) && self.layout(file).declares(root).is_some_and(|at| at < end) {
                return true;
            }
            let headers = includes(text).into_iter().filter_map(|include| self.header(include.name, file));
            pending.extend(headers.filter(|&it| seen.insert(it)).map(|it| (it, self.workspace.text(it).len())));
        }
        false
    }

    /// The file beside the includer, or else the only one that the name can mean.
    fn header(&self, name: &str, includer: FileId) -> Option<FileId> {
        let db = &self.workspace.db;
        let by_file_name = self.by_file_name.get_or_init(|| {
            let mut files: FxHashMap<_, Vec<_>> = FxHashMap::default();
            db.files().for_each(|file| files.entry(paths::split(db.path(file)).1).or_default().push(file));
            files
        });
        let candidates = by_file_name.get(paths::split(name).1)?;
        let beside = paths::join(paths::split(db.path(includer)).0, name);
        let only = || candidates.first().filter(|_| candidates.len() == 1);
        candidates.iter().find(|&&file| db.path(file) == beside).or_else(only).copied()
    }
}
