//! The sources and settings, with each file's syntax. A file is parsed again only when its text changes.

use std::sync::Arc;

use line_index::LineIndex;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::java::{self, Anchors, Outline, Syntax};
use crate::{Cancelled, FileId, FileRole, Progress, Settings, Source, Span};

#[salsa::db]
#[derive(Clone, Default)]
struct Storage {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Storage {}

#[salsa::input]
struct File {
    path: String,
    text: String,
}

#[derive(Default)]
pub(crate) struct Parsed {
    pub syntax: Syntax,
    pub outline: Arc<Outline>,
    pub anchors: Anchors,
}

/// Later steps tell that a text has changed by the identity of the result.
#[salsa::tracked(no_eq)]
fn parse(db: &dyn salsa::Database, file: File) -> Arc<Parsed> {
    let syntax = java::parse(file.text(db));
    let stem = file.path(db).rsplit('/').next().unwrap_or_default().trim_end_matches(".java");
    let (outline, anchors) = java::collect(&syntax.tree, stem);
    Arc::new(Parsed { syntax, outline: Arc::new(outline), anchors })
}

#[salsa::tracked(no_eq)]
fn lines(db: &dyn salsa::Database, file: File) -> LineIndex {
    LineIndex::new(file.text(db))
}

#[derive(Default)]
pub struct Database {
    storage: Storage,
    files: Vec<(File, FileRole)>,
    /// salsa cannot free an input, so those of removed files are emptied and used again.
    spare: Vec<File>,
    pub(crate) settings: Settings,
}

impl Database {
    pub fn new(sources: Vec<Source>, settings: Settings) -> Database {
        let mut db = Database { settings, ..Database::default() };
        db.set_sources(sources);
        db
    }

    fn file(&self, file: FileId) -> File {
        self.files[file.0 as usize].0
    }

    pub fn text(&self, file: FileId) -> &str {
        self.file(file).text(&self.storage)
    }

    pub fn path(&self, file: FileId) -> &str {
        self.file(file).path(&self.storage)
    }

    pub(crate) fn role(&self, file: FileId) -> FileRole {
        self.files[file.0 as usize].1
    }

    pub fn line_index(&self, file: FileId) -> &LineIndex {
        lines(&self.storage, self.file(file))
    }

    pub fn set_text(&mut self, file: FileId, text: String) {
        self.write(self.file(file), text);
    }

    fn write(&mut self, file: File, text: String) {
        if *file.text(&self.storage) != text {
            file.set_text(&mut self.storage).to(text);
        }
    }

    /// Files are numbered anew. One whose path and text are as before is not parsed again.
    pub fn set_sources(&mut self, sources: Vec<Source>) {
        let mut known: FxHashMap<String, File> =
            self.files.drain(..).map(|(file, _)| (file.path(&self.storage).clone(), file)).collect();
        for Source { path, text, role } in sources {
            let renamed = || self.spare.pop().inspect(|file| _ = file.set_path(&mut self.storage).to(path.clone()));
            let file = match known.remove(&path).or_else(renamed) {
                Some(file) => {
                    self.write(file, text);
                    file
                }
                None => File::new(&self.storage, path, text),
            };
            self.files.push((file, role));
        }
        for file in known.into_values() {
            self.write(file, String::new());
            parse(&self.storage, file);
            self.spare.push(file);
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// How many places of a text, on its own, cannot be parsed.
    pub fn syntax_errors(_path: &str, text: &str) -> usize {
        java::parse(text).problems.len()
    }

    /// The comments that contain `rcc:`.
    pub fn directive_comments(&self, file: FileId) -> Vec<Span> {
        let directives = &parse(&self.storage, self.file(file)).syntax.directives;
        directives.iter().map(|range| Span { file, start: range.start, end: range.end }).collect()
    }

    /// Parses whatever is out of date, on all threads.
    pub(crate) fn parse_all(&self, progress: &dyn Progress) -> Result<Vec<Arc<Parsed>>, Cancelled> {
        progress.phase("parse", self.files.len());
        let step = |db: &mut Storage, &(file, _): &(File, FileRole)| {
            let parsed = (!progress.is_cancelled()).then(|| parse(db, file).clone());
            progress.step();
            parsed.ok_or(Cancelled)
        };
        self.files.par_iter().with_max_len(16).map_with(self.storage.clone(), step).collect()
    }
}
