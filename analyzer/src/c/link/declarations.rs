//! Finds each declaration once, however many units see it, and sorts them by file.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{SourceFile, UnitId};
use crate::c::ast::{Declarator, GlobalId, MemberRef, RecordId, RoutineId};
use crate::c::units::Translation;
use crate::models::c::{self, CModel};
use crate::{FileId, FileRole, Id, Name, Table};

/// One use of a macro can declare several things, so the name is part of a declaration's identity.
pub type Key = (FileId, u32, Name);

pub fn key(name: &Declarator) -> Key {
    (name.span.file, name.span.start, name.name)
}

#[derive(Default)]
pub struct FileDeclarations {
    pub records: Vec<RecordDeclaration>,
    pub globals: Vec<(UnitId, GlobalId)>,
    /// The first call of a library function with each sort of hidden state.
    pub hidden: Vec<(UnitId, RoutineId, &'static str)>,
    pub routines: Vec<(UnitId, RoutineId)>,
}

pub struct RecordDeclaration {
    pub home: (UnitId, RecordId),
    /// Units that are compiled with other flags may see other members.
    pub members: Vec<(UnitId, MemberRef)>,
}

pub fn hidden_state(name: Name) -> Option<&'static str> {
    if let CModel::Hidden(_, state, _) = c::function(name)? { Some(state) } else { None }
}

pub fn gather(files: &Table<FileId, SourceFile>, units: &[Arc<Translation>]) -> Table<FileId, FileDeclarations> {
    let mut all: Table<FileId, FileDeclarations> = files.blank();
    let mut records: FxHashMap<Key, usize> = FxHashMap::default();
    let (mut seen, mut defined_globals, mut defined_routines) =
        (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
    for (at, unit) in units.iter().map(|it| &it.unit).enumerate() {
        for (id, record) in unit.records.iter().filter(|(_, record)| record.is_defined) {
            let known = &mut all[record.name.span.file].records;
            let position = *records.entry(key(&record.name)).or_insert(known.len());
            if position == known.len() {
                known.push(RecordDeclaration { home: (at, id), members: Vec::new() });
            }
            let members = &mut known[position].members;
            let name_of = |&(unit, it): &(UnitId, MemberRef)| {
                units[unit].unit.records[it.record].members[it.position as usize].name.name
            };
            if !members.iter().map(name_of).eq(record.members.iter().map(|member| member.name.name)) {
                let listed: FxHashSet<Name> = members.iter().map(name_of).collect();
                let new = (0..).zip(&record.members).filter(|(_, member)| !listed.contains(&member.name.name));
                members.extend(new.map(|(position, _)| (at, MemberRef { record: id, position })));
            }
        }
        for (id, global) in unit.globals.iter().filter(|(_, it)| it.is_defined && !it.is_thread_local) {
            defined_globals.extend((!global.is_static).then_some(global.name.name));
            all[global.name.span.file].globals.extend(seen.insert(key(&global.name)).then_some((at, id)));
        }
        for (id, routine) in unit.routines.iter().filter(|(_, it)| it.is_defined) {
            // A unit that does not use a header's function has not read it.
            if routine.body.is_some() || routine.name.span.file == units[at].root {
                defined_routines.extend((!routine.is_static).then_some(routine.name.name));
                all[routine.name.span.file].routines.extend(seen.insert(key(&routine.name)).then_some((at, id)));
            }
        }
    }
    // What the tree uses but does not define is placed where production code first mentions it.
    let mut states = BTreeMap::new();
    let mut by_role: Vec<UnitId> = (0..units.len()).collect();
    by_role.sort_by_key(|&at| files[units[at].root].role != FileRole::Production);
    for (at, unit) in by_role.into_iter().map(|at| (at, &units[at].unit)) {
        for (id, global) in unit.globals.iter().filter(|(_, it)| !it.is_defined && !it.is_thread_local) {
            all[global.name.span.file].globals.extend(defined_globals.insert(global.name.name).then_some((at, id)));
        }
        for (id, routine) in unit.routines.iter().filter(|(_, it)| !it.is_defined) {
            if let Some(state) =
                hidden_state(routine.name.name).filter(|_| !defined_routines.contains(&routine.name.name))
            {
                let found = (c::hidden_rank(routine.name.name), routine.name.span.file, at, id);
                let best = states.entry(state).or_insert(found);
                *best = if found.0 < best.0 { found } else { *best };
            }
        }
    }
    states.into_iter().for_each(|(state, (_, file, at, id))| all[file].hidden.push((at, id, state)));
    for file in all.ids() {
        let file = &mut all[file];
        file.records.sort_by_key(|it| (units[it.home.0].unit.records[it.home.1].name.span.start, it.home.1.index()));
        file.globals.sort_by_key(|&(at, id)| units[at].unit.globals[id].name.span.start);
        file.routines.sort_by_key(|&(at, id)| units[at].unit.routines[id].name.span.start);
    }
    all
}
