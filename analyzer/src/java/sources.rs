//! The index of a database's Java sources, kept from one revision to the next.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::room::Room;
use super::{Index, SourceUnit};
use crate::db::Parsed;
use crate::lowered::FileKeys;
use crate::memo::{Pass, Tracked};
use crate::{Cancelled, Database, FileId, FileRole, Id, Settings, Table};

#[derive(Default)]
pub struct Sources {
    settings: Settings,
    roles: Vec<FileRole>,
    pub(crate) parsed: Tracked<FileId, Arc<Parsed>>,
    /// The ids that each file may use. Empty for a single run.
    rooms: Vec<Room>,
    edited: FxHashSet<String>,
    pub(crate) index: Index,
    pub(crate) keys: FileKeys,
}

impl Sources {
    /// True if everything was numbered anew.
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
                pass.ledger.mark(self.keys.trees, file);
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
        let keys = FileKeys::reserve(pass.ledger, parsed.len());
        let roles = parsed.ids().map(|file| db.role(file)).collect();
        let parsed = Tracked::new(keys.texts, parsed);
        *self = Sources { settings: db.settings.clone(), roles, parsed, rooms, edited, index, keys };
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
