//! The linked C sources of a database, kept from one revision to the next.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::c::link::{self, Linked, SourceFile};
use crate::c::units::{self, Translation};
use crate::lowered::FileKeys;
use crate::memo::{Ledger, Pass};
use crate::{Cancelled, Database, FileId, FileRole, Name, Progress, Settings, Table};

#[derive(Default)]
pub struct Sources {
    settings: Settings,
    /// The path, role and revision of each file.
    files: Table<FileId, (String, FileRole, u64)>,
    edited: FxHashSet<String>,
    pub(crate) linked: Linked,
    pub(crate) keys: FileKeys,
    pub(crate) frees_code: bool,
}

impl Sources {
    /// True if everything was numbered anew.
    pub fn declare(&mut self, db: &Database, pass: &mut Pass) -> Result<bool, Cancelled> {
        let is_same_file = |(file, (path, role, _)): (FileId, &(String, FileRole, u64))| {
            db.path(file) == path && db.role(file) == *role
        };
        let is_same_program =
            self.files.len() == db.len() && self.files.iter().all(is_same_file) && db.settings == self.settings;
        let edited: Vec<FileId> =
            self.files.ids().filter(|&it| is_same_program && db.revision(it) != self.files[it].2).collect();
        if is_same_program && edited.is_empty() {
            return Ok(false);
        }
        let units = translate_all(db, !self.frees_code, pass.progress)?;
        let is_new = |unit: &&Arc<Translation>| !self.linked.units.iter().any(|old| Arc::ptr_eq(old, unit));
        pass.progress.redid("parse", units.iter().filter(is_new).count());

        pass.progress.phase("link", 0);
        self.edited.extend(edited.iter().map(|&file| db.path(file).to_owned()));
        let source = |file| SourceFile {
            path: db.path(file),
            role: if db.role(file) == FileRole::Included { FileRole::Production } else { db.role(file) },
            is_edited: self.edited.contains(db.path(file)),
        };
        let rooms = pass.ledger.is_kept().then(|| if is_same_program { &self.linked.rooms[..] } else { &[] });
        let mut linked = link::link(&db.files().map(source).collect(), units, rooms);
        let own_rows = db.settings.methods.iter().filter(|row| row.class.is_empty());
        linked.own_rows = own_rows.map(|row| (Name::new(&row.method), row.effect)).collect();
        pass.progress.redid("index", 1);
        let old = std::mem::replace(&mut self.linked, linked);
        let is_renumbered = !is_same_program || old.rooms != self.linked.rooms;
        if is_renumbered {
            pass.ledger.clear();
            self.linked.program.track(pass.ledger);
            self.keys = FileKeys::reserve(pass.ledger, db.len());
            self.settings = db.settings.clone();
        } else {
            edited.iter().for_each(|&file| pass.ledger.mark(self.keys.texts, file));
            self.linked.program.succeed(&old.program, pass.ledger);
            self.mark_changes(&old, pass.ledger);
        }
        self.files = db.files().map(|file| (db.path(file).to_owned(), db.role(file), db.revision(file))).collect();
        rayon::spawn(move || drop(old));
        Ok(is_renumbered)
    }

    /// Frees the code of each function and initialiser, if that is wanted. Written sharing modes still need it.
    pub fn free_code(&mut self) {
        if !self.frees_code || self.linked.has_modes() {
            return;
        }
        for Translation { unit, .. } in self.linked.units.iter_mut().filter_map(Arc::get_mut) {
            let bodies = unit.routines.values_mut().filter_map(|it| Some(&mut it.body.as_mut()?.code));
            let initializers = unit.globals.values_mut().filter_map(|it| Some(&mut it.initializer.as_mut()?.0));
            bodies.chain(initializers).for_each(|it| *it = Default::default());
        }
    }

    fn mark_changes(&self, old: &Linked, ledger: &Ledger) {
        let new = &self.linked;
        let is_same_unit = |at: usize| {
            old.units.get(at).is_some_and(|it| Arc::ptr_eq(it, &new.units[at]) && old.links[at] == new.links[at])
        };
        let is_same: Vec<bool> = (0..new.units.len()).map(is_same_unit).collect();
        for (file, contents) in new.files.iter() {
            if *contents != old.files[file] || !contents.units().all(|at| is_same[at]) {
                ledger.mark(self.keys.trees, file);
            }
            // A macro that changes elsewhere can move what a file declares.
            let has_moved = contents.classes.iter().any(|it| old.class_places[it] != new.class_places[it])
                || contents.fields.iter().any(|it| old.field_places[it] != new.field_places[it])
                || contents.functions.iter().any(|it| old.function_places[it] != new.function_places[it]);
            if has_moved {
                ledger.mark(self.keys.texts, file);
            }
        }
    }
}

fn translate_all(db: &Database, is_kept: bool, progress: &dyn Progress) -> Result<Vec<Arc<Translation>>, Cancelled> {
    let with_ending = |ending: &'static str| db.files().filter(move |&file| db.path(file).ends_with(ending));
    let roots: Vec<FileId> = with_ending(".c").filter(|&it| db.role(it) != FileRole::Included).collect();
    progress.phase("parse", roots.len());
    let mut units = units::without_included(db.translate(&roots, is_kept, progress)?);
    let is_orphan = units::is_orphan(&units);
    let headers: Vec<FileId> = with_ending(".h").filter(|&it| db.role(it).is_reported() && is_orphan(it)).collect();
    units.extend(db.translate(&headers, is_kept, progress)?);
    Ok(units)
}
