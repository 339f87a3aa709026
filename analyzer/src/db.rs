//! The incremental database. Each file is parsed and lowered by its own query; only outlines reach the index.

mod editing;

use std::sync::Arc;

use rayon::prelude::*;
use salsa::Setter;

pub use self::editing::{Declaration, Statements};
use crate::ir::LoweredFile;
use crate::java::{self, Anchors, Index, Kind, Outline, Role, SourceUnit, Syntax};
use crate::{ClassId, Code, FieldId, FileId, FileRole, FunctionId, Gap, NodeId, Progress, Settings, Source, Span};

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
    #[returns(copy)]
    role: FileRole,
    #[returns(copy)]
    id: FileId,
}

#[salsa::input]
struct Project {
    files: Vec<File>,
    settings: Settings,
}

#[derive(Default, PartialEq, Eq)]
struct Parsed {
    syntax: Syntax,
    outline: Arc<Outline>,
    anchors: Anchors,
}

#[salsa::tracked]
fn parse(db: &dyn salsa::Database, file: File) -> Parsed {
    let syntax = java::parse(file.text(db));
    let stem = file.path(db).rsplit('/').next().unwrap_or_default().trim_end_matches(".java");
    let (outline, anchors) = java::collect(&syntax.tree, stem);
    Parsed { syntax, outline: Arc::new(outline), anchors }
}

/// Stands between `parse` and `index`, so that an edit that leaves the outline equal stops here.
#[salsa::tracked]
fn outline(db: &dyn salsa::Database, file: File) -> Arc<Outline> {
    parse(db, file).outline.clone()
}

#[salsa::tracked(no_eq)]
fn index(db: &dyn salsa::Database, project: Project) -> Index {
    let unit = |&file: &File| SourceUnit {
        outline: outline(db, file).clone(),
        path: file.path(db).clone(),
        role: file.role(db),
    };
    Index::new(project.files(db).iter().map(unit).collect(), project.settings(db))
}

#[salsa::tracked]
fn lower(db: &dyn salsa::Database, project: Project, file: File) -> LoweredFile {
    let parsed = parse(db, file);
    java::lower(index(db, project), file.id(db), &parsed.syntax.tree, &parsed.anchors)
}

pub struct Database {
    storage: Storage,
    project: Project,
}

impl Database {
    pub fn new(sources: Vec<Source>, settings: Settings) -> Database {
        Database::with_storage(Storage::default(), sources, settings)
    }

    fn with_storage(storage: Storage, sources: Vec<Source>, settings: Settings) -> Database {
        let file = |(at, source): (usize, Source)| {
            File::new(&storage, source.path, source.text, source.role, FileId(at as u32))
        };
        let project = Project::new(&storage, sources.into_iter().enumerate().map(file).collect(), settings);
        Database { storage, project }
    }

    fn file(&self, file: FileId) -> File {
        self.project.files(&self.storage)[file.0 as usize]
    }

    pub fn text(&self, file: FileId) -> &str {
        self.file(file).text(&self.storage)
    }

    pub fn path(&self, file: FileId) -> &str {
        self.file(file).path(&self.storage)
    }

    pub fn set_text(&mut self, file: FileId, text: String) {
        self.file(file).set_text(&mut self.storage).to(text);
    }

    /// The comments that contain `rcc:`.
    pub fn directive_comments(&self, file: FileId) -> Vec<Span> {
        let directives = &parse(&self.storage, self.file(file)).syntax.directives;
        directives.iter().map(|range| Span { file, start: range.start, end: range.end }).collect()
    }

    /// Parses and lowers whatever is out of date, on all threads.
    pub fn code(&self, progress: &dyn Progress) -> Code<'_> {
        let (db, project) = (&self.storage, self.project);
        let files = project.files(db);
        let fill = |phase: &'static str, query: &(dyn Fn(&Storage, File) + Sync)| {
            progress.phase(phase, files.len());
            files.par_iter().with_max_len(4).for_each_with(db.clone(), |db, &file| {
                query(db, file);
                progress.step();
            });
        };
        fill("parse", &|db, file| _ = outline(db, file));
        progress.phase("index", 0);
        let index = index(db, project);
        fill("resolve", &|db, file| _ = lower(db, project, file));
        let lowered = files.iter().map(|&file| lower(db, project, file)).collect();
        Code::new(
            &index.program,
            lowered,
            Positions {
                index,
                texts: files.iter().map(|file| file.text(db).as_str()).collect(),
                files: files.iter().map(|&file| parse(db, file)).collect(),
            },
        )
    }
}

/// Turns ids into ranges of text, for display.
pub struct Positions<'db> {
    index: &'db Index,
    texts: Vec<&'db str>,
    files: Vec<&'db Parsed>,
}

impl Positions<'_> {
    pub fn node(&self, file: FileId, node: NodeId) -> Span {
        let range = &self.files[file.0 as usize].syntax.ranges[node];
        Span { file, start: range.start, end: range.end }
    }

    fn file_of(&self, class: ClassId) -> FileId {
        self.index.program.classes[class].file.expect("only source has positions")
    }

    /// A node of a function's body.
    pub fn within(&self, function: FunctionId, node: NodeId) -> Span {
        self.name_of(self.file_of(self.index.program.functions[function].owner), node, false)
    }

    fn name_of(&self, file: FileId, node: NodeId, is_declaration: bool) -> Span {
        let node = self.files[file.0 as usize].syntax.tree.node(node);
        let declares = is_declaration
            || matches!(node.kind(), Kind::MethodDeclaration | Kind::ConstructorDeclaration | Kind::ClassDeclaration);
        self.node(file, node.child(Role::Name).filter(|_| declares).unwrap_or(node).id())
    }

    pub fn class(&self, class: ClassId) -> Span {
        let file = self.file_of(class);
        self.name_of(file, self.files[file.0 as usize].anchors.classes[self.index.class_position(class)], true)
    }

    pub fn field(&self, field: FieldId) -> Span {
        let file = self.file_of(self.index.program.fields[field].owner);
        self.name_of(file, self.files[file.0 as usize].anchors.fields[self.index.field_position(field)], true)
    }

    pub fn function(&self, function: FunctionId) -> Span {
        let file = self.file_of(self.index.program.functions[function].owner);
        self.name_of(file, self.files[file.0 as usize].anchors.functions[self.index.function_position(function)], true)
    }

    /// The whole declaration around a name.
    pub fn extent(&self, name: Span) -> Span {
        let syntax = &self.files[name.file.0 as usize].syntax;
        let around = std::iter::successors(syntax.tree.root(), |node| {
            node.children().find(|child| syntax.ranges[child.id()].contains(&name.start))
        });
        let is_declaration = |kind| {
            use Kind::*;
            matches!(
                kind,
                FieldDeclaration
                    | ConstantDeclaration
                    | MethodDeclaration
                    | ConstructorDeclaration
                    | ClassDeclaration
                    | InterfaceDeclaration
                    | EnumDeclaration
                    | RecordDeclaration
                    | EnumConstant
                    | FormalParameter
                    | LocalVariableDeclaration
            )
        };
        around.filter(|node| is_declaration(node.kind())).last().map_or(name, |node| self.node(name.file, node.id()))
    }

    pub(crate) fn unchecked(&self) -> Vec<Span> {
        let files = self.files.iter().enumerate();
        files
            .flat_map(|(file, parsed)| {
                parsed.syntax.unchecked.iter().map(move |line| Span {
                    file: FileId(file as u32),
                    start: line.start,
                    end: line.end,
                })
            })
            .collect()
    }

    /// What could not be parsed or resolved.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = Gap> {
        let unparsed = self.files.iter().enumerate().flat_map(|(file, parsed)| {
            let span = move |range: &std::ops::Range<u32>| Span {
                file: FileId(file as u32),
                start: range.start,
                end: range.end,
            };
            parsed.syntax.problems.iter().map(move |(range, reason)| Gap { span: span(range), reason: reason.clone() })
        });
        unparsed.chain(
            self.index.problems.iter().map(|(class, reason)| Gap { span: self.class(*class), reason: reason.clone() }),
        )
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    /// The queries that run again when `A.java` is changed to `edited`.
    fn rerun_after(edited: &str) -> Vec<String> {
        let log = Arc::new(Mutex::new(Vec::new()));
        let sink = log.clone();
        let storage = salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                sink.lock().unwrap().push(format!("{database_key:?}").split('(').next().unwrap().to_owned());
            }
        })));
        let source =
            |path: &str, text: &str| Source { path: path.into(), text: text.into(), role: FileRole::Production };
        let sources =
            vec![source("A.java", "class A { int n; void f() { n++; } }"), source("B.java", "class B { A a; }")];
        let mut db = Database::with_storage(Storage { storage }, sources, Settings::default());
        db.code(&());
        log.lock().unwrap().clear();
        db.set_text(FileId(0), edited.into());
        db.code(&());
        log.lock().unwrap().clone()
    }

    #[test]
    fn an_edit_in_a_body_redoes_only_its_file() {
        assert_eq!(rerun_after("class A { int n; void f() { n = n * 2; } }"), ["parse", "outline", "lower"]);
    }

    #[test]
    fn a_new_field_redoes_the_index_but_parses_nothing_else() {
        assert_eq!(
            rerun_after("class A { int n, m; void f() { n++; } }"),
            ["parse", "outline", "index", "lower", "lower"]
        );
    }
}
