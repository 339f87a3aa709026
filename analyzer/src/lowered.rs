//! The index and the bodies of a database's sources, kept from one revision to the next.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::Uses;
use crate::db::Parsed;
use crate::ir::{LoweredFile, Value};
use crate::java::{self, Index, Room, SourceUnit};
use crate::memo::{Keys, Ledger, Memos, Pass, Tracked, Whole};
use crate::{Cancelled, Code, Database, FileId, FileRole, FunctionId, Id, Positions, Settings, Table};

#[derive(Default)]
pub struct Lowered {
    settings: Settings,
    roles: Vec<FileRole>,
    /// The key of a file stands for its text.
    parsed: Tracked<FileId, Arc<Parsed>>,
    /// The ids that each file may use. Empty for a single run.
    rooms: Vec<Room>,
    edited: FxHashSet<String>,
    index: Index,
    files: Memos<FileId, LoweredFile>,
    uses: Whole<(), Uses>,
    /// For each file's syntax without its positions.
    trees: Keys,
    /// For what each file declares.
    declarations: Keys,
    /// For each function's body and written guards.
    bodies: Keys,
}

impl Lowered {
    /// Brings the declarations up to date. True if everything was numbered anew, so that all later results are void.
    pub fn declare(&mut self, db: &Database, pass: &mut Pass) -> Result<bool, Cancelled> {
        let parsed: Table<FileId, Arc<Parsed>> = db.parse_all(pass.progress)?.into();
        let is_same_file =
            |file: FileId| db.path(file) == self.index.path(file) && db.role(file) == self.roles[file.index()];
        let is_same_program = !self.index.program.classes.is_empty()
            && parsed.len() == self.parsed.len()
            && parsed.ids().all(is_same_file)
            && db.settings == self.settings;
        let is_edited = |&file: &FileId| !Arc::ptr_eq(&parsed[file], &self.parsed[file]);
        let edited: Vec<FileId> = parsed.ids().filter(|file| is_same_program && is_edited(file)).collect();
        self.edited.extend(edited.iter().map(|&file| db.path(file).to_owned()));
        pass.progress.redid("parse", if is_same_program { edited.len() } else { parsed.len() });

        pass.progress.phase("index", 0);
        let is_declared_alike = edited.iter().all(|&file| parsed[file].outline == self.parsed[file].outline);
        if !is_same_program || !(is_declared_alike || self.index_again(db, &parsed, pass)) {
            self.start_over(db, parsed, pass);
            return Ok(true);
        }
        for file in edited {
            if parsed[file].syntax.tree != self.parsed[file].syntax.tree {
                pass.ledger.mark(self.trees, file);
            }
            pass.ledger.mark(self.parsed.keys, file);
            self.parsed[file] = parsed[file].clone();
        }
        Ok(false)
    }

    /// False if the ids cannot be kept.
    fn index_again(&mut self, db: &Database, parsed: &Table<FileId, Arc<Parsed>>, pass: &Pass) -> bool {
        let Some(mut index) = index(db, parsed, &self.rooms, pass).filter(|index| index.can_succeed(&self.index))
        else {
            return false;
        };
        index.succeed(&self.index, pass.ledger);
        let old = std::mem::replace(&mut self.index, index);
        rayon::spawn(move || drop(old));
        true
    }

    fn start_over(&mut self, db: &Database, parsed: Table<FileId, Arc<Parsed>>, pass: &mut Pass) {
        let edited = std::mem::take(self).edited;
        let room = |file| Room::around(&parsed[file].outline, edited.contains(db.path(file)));
        let rooms: Vec<Room> = parsed.ids().filter(|_| pass.ledger.is_kept()).map(room).collect();
        let mut index = index(db, &parsed, &rooms, pass).expect("each room was made to fit");
        pass.ledger.clear();
        index.track(pass.ledger);
        *self = Lowered {
            settings: db.settings.clone(),
            roles: parsed.ids().map(|file| db.role(file)).collect(),
            trees: pass.ledger.reserve(parsed.len()),
            declarations: pass.ledger.reserve(parsed.len()),
            bodies: pass.ledger.reserve(index.program.functions.len()),
            parsed: Tracked::new(pass.ledger.reserve(parsed.len()), parsed),
            rooms,
            edited,
            index,
            ..Lowered::default()
        };
    }

    /// Brings the bodies up to date. [`Lowered::declare`] must have run in this pass.
    pub fn code<'a>(&'a mut self, db: &'a Database, pass: &mut Pass) -> Result<Code<'a>, Cancelled> {
        let Lowered { index, parsed, files, uses, trees, declarations, bodies, .. } = self;
        let progress = pass.progress;
        progress.phase("resolve", parsed.len());
        let sources: Table<FileId, &Parsed> = parsed.values().map(|it| &**it).collect();
        let lower = |file: FileId| {
            trees.note(file);
            progress.step();
            java::lower(index, file, &sources[file].syntax.tree, &sources[file].anchors)
        };
        files.update_and(pass, "lower", parsed.len(), lower, |ledger, files, replaced| {
            for (file, old) in replaced.iter().filter(|_| ledger.is_kept()) {
                if old.declared != files[*file].declared {
                    ledger.mark(*declarations, *file);
                }
                mark_changed_bodies(ledger, *bodies, old, &files[*file]);
            }
        })?;
        uses.update_value(pass, "uses", || Uses {
            no_warn: parsed.values().any(|it| !it.syntax.unchecked.is_empty()),
            main_lock: (files.values().flat_map(|file| &file.declared.field_guards))
                .any(|(_, guard)| guard.lock.as_ref().is_some_and(|lock| lock.root == Value::MainLock)),
        })?;

        let mut by_function: Table<FunctionId, _> = index.program.functions.blank();
        files.values().flat_map(|file| &file.bodies).for_each(|(function, body)| by_function[*function] = Some(body));
        let texts = Tracked::new(parsed.keys, parsed.ids().map(|file| db.text(file)).collect());
        Ok(Code {
            program: &index.program,
            bodies: Tracked::new(*bodies, by_function),
            files: Tracked::new(*declarations, files.values().map(|file| &file.declared).collect()),
            untracked_files: files.values().map(|file| &file.declared).collect(),
            uses,
            positions: Positions { index, texts, files: parsed },
        })
    }
}

/// None if a file has outgrown its room.
fn index(db: &Database, parsed: &Table<FileId, Arc<Parsed>>, rooms: &[Room], pass: &Pass) -> Option<Index> {
    let mut paddings = FxHashMap::default();
    let mut units = Vec::with_capacity(parsed.len());
    for (file, Parsed { outline, .. }) in parsed.iter().map(|(file, it)| (file, &**it)) {
        let left = match rooms.get(file.index()) {
            Some(room) => Some(room.left_by(outline)?),
            None => None,
        };
        let padding = left.map(|left| Arc::clone(paddings.entry(left).or_insert_with(|| left.padding())));
        units.push(SourceUnit {
            outline: outline.clone(),
            path: db.path(file).to_owned(),
            role: db.role(file),
            padding,
        });
    }
    pass.progress.redid("index", 1);
    Some(Index::new(units, &db.settings))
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
