//! The sources and settings, with each file's syntax. A file is parsed again only when its text changes.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use line_index::LineIndex;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::c::preprocess::{self, Files, Lexed, Paths};
use crate::c::{self, Translation};
use crate::java::{self, Parsed};
use crate::{CFlags, CSettings, Cancelled, FileId, FileRole, Language, Progress, Settings, Source, Span};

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
    /// No two texts of one process have the same.
    #[returns(copy)]
    revision: u64,
}

fn next_revision() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed)
}

/// Later steps tell that a text has changed by the identity of the result.
#[salsa::tracked(no_eq)]
fn parse(db: &dyn salsa::Database, file: File) -> Arc<Parsed> {
    if Language::of(file.path(db)) != Language::Java {
        return Arc::default();
    }
    Arc::new(Parsed::new(file.path(db), file.text(db)))
}

#[salsa::tracked]
fn directives(db: &dyn salsa::Database, file: File) -> Vec<Range<u32>> {
    match Language::of(file.path(db)) {
        _ if !file.text(db).contains("rcc:") => Vec::new(),
        Language::Java => java::directives(file.text(db)),
        Language::C => c::directives(file.text(db)),
    }
}

#[salsa::tracked(no_eq)]
fn lines(db: &dyn salsa::Database, file: File) -> LineIndex {
    LineIndex::new(file.text(db))
}

/// What reading any C file depends on.
#[salsa::input]
struct Project {
    files: Vec<File>,
    settings: CSettings,
}

#[salsa::tracked(no_eq)]
fn lex(db: &dyn salsa::Database, file: File) -> Lexed {
    preprocess::lex(file.text(db)).compact()
}

#[salsa::tracked(no_eq)]
fn paths(db: &dyn salsa::Database, project: Project) -> (Paths, FxHashMap<File, FileId>) {
    let files =
        || (0..).map(FileId).zip(project.files(db)).filter(|(_, file)| Language::of(file.path(db)) == Language::C);
    (Paths::new(files().map(|(id, file)| (id, file.path(db).clone()))), files().map(|(id, &file)| (file, id)).collect())
}

#[salsa::tracked(no_eq)]
fn kept_unit(db: &dyn salsa::Database, project: Project, file: File) -> Arc<Translation> {
    unit(db, project, file)
}

fn unit(db: &dyn salsa::Database, project: Project, file: File) -> Arc<Translation> {
    struct Includes<'db>(&'db dyn salsa::Database, Project);

    impl Files for Includes<'_> {
        fn paths(&self) -> &Paths {
            &paths(self.0, self.1).0
        }

        fn lexed(&self, file: FileId) -> &Lexed {
            lex(self.0, self.1.files(self.0)[file.0 as usize])
        }
    }

    let (settings, none) = (project.settings(db), CFlags::default());
    let flags = [settings.flags_by_file.get(file.path(db)).unwrap_or(&none), &settings.flags];
    Arc::new(c::translate(&Includes(db, project), paths(db, project).1[&file], file.text(db), flags))
}

pub struct Database {
    storage: Storage,
    project: Project,
    files: Vec<(File, FileRole)>,
    /// salsa cannot free an input, so those of removed files are emptied and used again.
    spare: Vec<File>,
    pub(crate) settings: Settings,
}

impl Database {
    pub fn new(sources: Vec<Source>, settings: Settings) -> Database {
        let storage = Storage::default();
        let project = Project::new(&storage, Vec::new(), settings.c.clone());
        let mut db = Database { storage, project, files: Vec::new(), spare: Vec::new(), settings };
        db.set_sources(sources);
        db
    }

    fn file(&self, file: FileId) -> File {
        self.files[file.0 as usize].0
    }

    pub(crate) fn len(&self) -> usize {
        self.files.len()
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub(crate) fn revision(&self, file: FileId) -> u64 {
        self.file(file).revision(&self.storage)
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
            file.set_revision(&mut self.storage).to(next_revision());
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
                None => File::new(&self.storage, path, text, next_revision()),
            };
            self.files.push((file, role));
        }
        for file in known.into_values() {
            self.write(file, String::new());
            parse(&self.storage, file);
            self.spare.push(file);
        }
        let files: Vec<File> = self.files.iter().map(|&(file, _)| file).collect();
        if *self.project.files(&self.storage) != files {
            self.project.set_files(&mut self.storage).to(files);
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if self.settings.c != settings.c {
            self.project.set_settings(&mut self.storage).to(settings.c.clone());
        }
        self.settings = settings;
    }

    /// How many places of a text, on its own, cannot be parsed.
    pub fn syntax_errors(path: &str, text: &str) -> usize {
        match Language::of(path) {
            Language::Java => java::parse(text).problems.len(),
            Language::C => c::syntax_errors(path, text),
        }
    }

    /// The comments that contain `rcc:`.
    pub fn directive_comments(&self, file: FileId) -> Vec<Span> {
        directives(&self.storage, self.file(file))
            .iter()
            .map(|range| Span { file, start: range.start, end: range.end })
            .collect()
    }

    /// Reads the C files that are out of date as translation units, on all threads.
    pub(crate) fn translate(
        &self,
        roots: &[FileId],
        is_kept: bool,
        progress: &dyn Progress,
    ) -> Result<Vec<Arc<Translation>>, Cancelled> {
        let (project, files): (_, Vec<File>) = (self.project, roots.iter().map(|&root| self.file(root)).collect());
        let step = |db: &mut Storage, &file: &File| {
            let read = || if is_kept { kept_unit(db, project, file).clone() } else { unit(db, project, file) };
            let unit = (!progress.is_cancelled()).then(read);
            progress.step();
            unit.ok_or(Cancelled)
        };
        files.par_iter().with_max_len(1).map_with(self.storage.clone(), step).collect()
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
