//! The index of a database's Java sources, kept from one revision to the next.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::java::room::Room;
use crate::java::{Index, Parsed, SourceUnit};
use crate::lowered::FileKeys;
use crate::memo::{Pass, Tracked};
use crate::{Cancelled, Database, FileId, FileRole, Id, Settings, Table};

#[derive(Default)]
pub struct Sources {
    settings: Settings,
    roles: Vec<FileRole>,
    pub(crate) parsed: Tracked<FileId, Arc<Parsed>>,
    /// The files in the order of their ids, each with the ids that it may use. A single run keeps none free.
    rooms: Vec<(FileId, Option<Room>)>,
    edited: FxHashSet<String>,
    pub(crate) index: Index,
    pub(crate) keys: FileKeys,
}

impl Sources {
    /// True if everything was numbered anew.
    pub fn declare(&mut self, db: &Database, pass: &mut Pass) -> Result<bool, Cancelled> {
        let parsed: Table<FileId, Arc<Parsed>> = db.parse_all(pass.progress)?.into();
        let is_same_program =
            !self.index.program.classes.is_empty() && parsed.len() == self.parsed.len() && db.settings == self.settings;
        let is_replaced =
            |file: FileId| db.path(file) != self.index.path(file) || db.role(file) != self.roles[file.index()];
        let is_edited = |&file: &FileId| !Arc::ptr_eq(&parsed[file], &self.parsed[file]) || is_replaced(file);
        let edited: Vec<FileId> = parsed.ids().filter(|file| is_same_program && is_edited(file)).collect();
        let is_declared_alike =
            edited.iter().all(|&it| !is_replaced(it) && parsed[it].outline == self.parsed[it].outline);
        self.edited.extend(edited.iter().map(|&file| db.path(file).to_owned()));
        pass.progress.redid("parse", if is_same_program { edited.len() } else { parsed.len() });

        pass.progress.phase("index", 0);
        if !is_same_program || !(is_declared_alike || self.index_again(db, &parsed, &edited, pass)) {
            self.start_over(db, parsed, pass);
            return Ok(true);
        }
        for file in edited {
            if Some(&parsed[file].syntax(db.text(file)).tree) != self.parsed[file].kept_tree() {
                pass.ledger.mark(self.keys.trees, file);
            }
            pass.ledger.mark(self.parsed.keys, file);
            (self.parsed[file], self.roles[file.index()]) = (parsed[file].clone(), db.role(file));
        }
        Ok(false)
    }

    /// False if the ids cannot be kept.
    fn index_again(
        &mut self,
        db: &Database,
        parsed: &Table<FileId, Arc<Parsed>>,
        edited: &[FileId],
        pass: &Pass,
    ) -> bool {
        // A file that has outgrown its room changes places with an empty one.
        for at in 0..self.rooms.len() {
            let (file, room) = self.rooms[at];
            let fits = |room: Option<Room>| room.and_then(|it| it.left_by(&parsed[file].outline)).is_some();
            if edited.binary_search(&file).is_ok() && !fits(room) {
                let is_free = |it: &(FileId, _)| db.text(it.0).is_empty() && fits(it.1);
                let Some(other) = self.rooms.iter().rposition(is_free) else { return false };
                (self.rooms[at].0, self.rooms[other].0) = (self.rooms[other].0, file);
            }
        }
        let mut index = index(db, parsed, &self.rooms, pass);
        if !index.can_succeed(&self.index) {
            return false;
        }
        index.succeed(&self.index, pass.ledger);
        let old = std::mem::replace(&mut self.index, index);
        rayon::spawn(move || drop(old));
        true
    }

    fn start_over(&mut self, db: &Database, parsed: Table<FileId, Arc<Parsed>>, pass: &mut Pass) {
        let edited = std::mem::take(self).edited;
        let room = |file| match db.text(file) {
            "" => Room::VACANT,
            _ => Room::around(&parsed[file].outline, edited.contains(db.path(file))),
        };
        let rooms: Vec<_> = parsed.ids().map(|file| (file, pass.ledger.is_kept().then(|| room(file)))).collect();
        let mut index = index(db, &parsed, &rooms, pass);
        pass.ledger.clear();
        index.track(pass.ledger);
        let keys = FileKeys::reserve(pass.ledger, parsed.len());
        let roles = parsed.ids().map(|file| db.role(file)).collect();
        let parsed = Tracked::new(keys.texts, parsed);
        *self = Sources { settings: db.settings.clone(), roles, parsed, rooms, edited, index, keys };
    }
}

fn index(db: &Database, parsed: &Table<FileId, Arc<Parsed>>, rooms: &[(FileId, Option<Room>)], pass: &Pass) -> Index {
    let mut paddings = FxHashMap::default();
    let unit = |&(file, room): &(FileId, Option<Room>)| {
        let outline = parsed[file].outline.clone();
        let left = room.map(|it| it.left_by(&outline).expect("each file has been given room"));
        let padding = left.map(|left| Arc::clone(paddings.entry(left).or_insert_with(|| left.padding())));
        SourceUnit { file, outline, path: db.path(file).to_owned(), role: db.role(file), padding }
    };
    pass.progress.redid("index", 1);
    Index::new(rooms.iter().map(unit).collect(), &db.settings)
}
