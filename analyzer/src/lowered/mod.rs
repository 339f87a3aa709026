//! The declarations and bodies of one language's sources, kept from one revision to the next.

mod c_sources;
mod java_sources;

use crate::c::{self, CPositions};
use crate::code::{AnyPositions, Uses};
use crate::ir::{LoweredFile, Value};
use crate::java::{self, JavaPositions, Parsed};
use crate::memo::{Keys, Ledger, Memos, Pass, Tracked, Whole};
use crate::{Cancelled, Code, Database, FileId, FunctionId, Language, Program, Table};

pub struct Lowered {
    front_end: FrontEnd,
    bodies: Bodies,
}

enum FrontEnd {
    Java(Box<java_sources::Sources>),
    C(Box<c_sources::Sources>),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct FileKeys {
    /// For each file's text, and so for the positions in it.
    pub texts: Keys,
    /// For each file's syntax.
    pub trees: Keys,
}

impl FileKeys {
    pub fn reserve(ledger: &mut Ledger, files: usize) -> FileKeys {
        FileKeys { texts: ledger.reserve(files), trees: ledger.reserve(files) }
    }
}

#[derive(Default)]
struct Bodies {
    files: Memos<FileId, LoweredFile>,
    uses: Whole<(), Uses>,
    /// For what each file declares.
    declarations: Keys,
    /// For each function's body and written guards.
    functions: Keys,
}

impl Lowered {
    pub fn new(language: Language) -> Lowered {
        let front_end = match language {
            Language::Java => FrontEnd::Java(Box::default()),
            Language::C => FrontEnd::C(Box::default()),
        };
        Lowered { front_end, bodies: Bodies::default() }
    }

    /// For one pass that infers no sharing modes, and so needs no syntax once it is lowered.
    pub fn free_syntax(&mut self) {
        if let FrontEnd::C(sources) = &mut self.front_end {
            sources.frees_code = true;
        }
    }

    /// Brings the declarations up to date. True if everything was numbered anew, so that all later results are void.
    pub fn declare(&mut self, db: &Database, pass: &mut Pass) -> Result<bool, Cancelled> {
        let (is_renumbered, program) = match &mut self.front_end {
            FrontEnd::Java(sources) => (sources.declare(db, pass)?, &sources.index.program),
            FrontEnd::C(sources) => (sources.declare(db, pass)?, &sources.linked.program),
        };
        if is_renumbered {
            let (declarations, functions) =
                (pass.ledger.reserve(db.len()), pass.ledger.reserve(program.functions.len()));
            self.bodies = Bodies { declarations, functions, ..Bodies::default() };
        }
        Ok(is_renumbered)
    }

    /// Brings the bodies up to date. [`Lowered::declare`] must have run in this pass.
    pub fn code<'a>(&'a mut self, db: &'a Database, pass: &mut Pass) -> Result<Code<'a>, Cancelled> {
        pass.progress.phase("resolve", db.len());
        let texts = |keys: FileKeys| Tracked::new(keys.texts, db.files().map(|file| db.text(file)).collect());
        match &mut self.front_end {
            FrontEnd::Java(sources) => {
                let java_sources::Sources { index, parsed, keys, .. } = &**sources;
                let files: Table<FileId, (&Parsed, &str)> =
                    parsed.iter().map(|(id, it)| (&**it, db.text(id))).collect();
                let is_kept = pass.ledger.is_kept();
                let lower = |file: FileId| match files[file] {
                    (it, text) if is_kept => java::lower(index, file, &it.syntax(text).tree, &it.anchors),
                    (it, text) => it.lower_once(text, |tree| java::lower(index, file, tree, &it.anchors)),
                };
                let no_warn = || parsed.values().any(|it| !it.unchecked.is_empty());
                self.bodies.update(pass, *keys, db.len(), lower, no_warn)?;
                Ok(self.bodies.code(
                    &index.program,
                    AnyPositions::Java(JavaPositions { index, texts: texts(*keys), files: parsed }),
                ))
            }
            FrontEnd::C(sources) => {
                self.bodies.update(pass, sources.keys, db.len(), |file| c::lower(&sources.linked, file), || false)?;
                sources.free_code();
                let c_sources::Sources { linked, keys, .. } = &**sources;
                let places = Tracked::new(keys.texts, self.bodies.files.values().map(|file| &file.places).collect());
                Ok(self
                    .bodies
                    .code(&linked.program, AnyPositions::C(CPositions { linked, texts: texts(*keys), places })))
            }
        }
    }
}

impl Bodies {
    fn update(
        &mut self,
        pass: &mut Pass,
        keys: FileKeys,
        count: usize,
        lower: impl Fn(FileId) -> LoweredFile + Sync,
        no_warn: impl Fn() -> bool,
    ) -> Result<(), Cancelled> {
        let (Bodies { files, uses, declarations, functions }, progress) = (self, pass.progress);
        let lower = |file: FileId| {
            keys.trees.note(file);
            progress.step();
            lower(file)
        };
        files.update_and(pass, "lower", count, lower, |ledger, files, replaced| {
            for (file, old) in replaced.iter().flatten() {
                if old.declared != files[*file].declared {
                    ledger.mark(*declarations, *file);
                }
                if old.places != files[*file].places {
                    ledger.mark(keys.texts, *file);
                }
                mark_changed_bodies(ledger, *functions, old, &files[*file]);
            }
        })?;
        uses.update_value(pass, "uses", || Uses {
            no_warn: no_warn(),
            main_lock: (files.values().flat_map(|file| &file.declared.field_guards))
                .any(|(_, guard)| guard.lock.as_ref().is_some_and(|lock| lock.root == Value::MainLock)),
        })
    }

    fn code<'a>(&'a self, program: &'a Program, positions: AnyPositions<'a>) -> Code<'a> {
        let mut bodies: Table<FunctionId, _> = program.functions.blank();
        self.files.values().flat_map(|file| &file.bodies).for_each(|(function, body)| bodies[*function] = Some(body));
        let declared = || self.files.values().map(|file| &file.declared).collect();
        Code {
            program,
            bodies: Tracked::new(self.functions, bodies),
            files: Tracked::new(self.declarations, declared()),
            untracked_files: declared(),
            uses: &self.uses,
            positions,
        }
    }
}

/// An edit moves the bodies after it, which is no change to them.
fn mark_changed_bodies(ledger: &Ledger, keys: Keys, old: &LoweredFile, new: &LoweredFile) {
    for (file, other) in [(old, new), (new, old)] {
        for (function, body) in &file.bodies {
            let twin = other.bodies.binary_search_by_key(function, |(id, _)| *id);
            if !twin.is_ok_and(|twin| body.does_the_same(&other.bodies[twin].1)) {
                ledger.mark(keys, *function);
            }
        }
        for &(function, _) in &file.declared.function_guards {
            let [locks, others] = [file, other].map(|it| it.declared.guards_of_function(function).map(|it| &it.lock));
            if locks.ne(others) {
                ledger.mark(keys, function);
            }
        }
    }
}
