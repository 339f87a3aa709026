//! Resolves each unit's names. Where a symbol has several definitions, as in a tree with several programs or platforms,
//! a unit gets the one that is nearest by path. Those that no unit gets are alternatives to it.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{FileDeclarations, hidden_state, key};
use super::numbering::Numbers;
use super::{Linked, Links, SourceFile};
use crate::c::ast::{Record, Unit};
use crate::models::{c, dispatch};
use crate::name::name;
use crate::{ClassId, FEW_OVERRIDERS, FieldId, FileId, FunctionFlags, FunctionId, Name, Table};

const OTHER_PLATFORMS: [&str; 22] = [
    "win", "win32", "win64", "windows", "wince", "dos", "vms", "darwin", "apple", "macos", "bsd", "freebsd", "openbsd",
    "netbsd", "aix", "sunos", "solaris", "os390", "ibmi", "haiku", "qnx", "cygwin",
];

type Definitions<I> = FxHashMap<Name, Vec<(FileId, I)>>;

struct Symbols<'a> {
    files: &'a Table<FileId, SourceFile<'a>>,
    records: Definitions<ClassId>,
    globals: Definitions<FieldId>,
    routines: Definitions<FunctionId>,
}

pub fn resolve(
    linked: &mut Linked,
    files: &Table<FileId, SourceFile>,
    declarations: &Table<FileId, FileDeclarations>,
    numbers: &Numbers,
) {
    let mut symbols =
        Symbols { files, records: Default::default(), globals: Default::default(), routines: Default::default() };
    for (file, declared) in declarations.iter() {
        let unit = |at: usize| &linked.units[at].unit;
        for name in declared.records.iter().map(|it| unit(it.home.0).records[it.home.1].name) {
            symbols.records.entry(name.name).or_default().push((file, numbers.records[&key(&name)]));
        }
        for global in declared.globals.iter().map(|&(at, id)| &unit(at).globals[id]).filter(|it| !it.is_static) {
            symbols.globals.entry(global.name.name).or_default().push((file, numbers.globals[&key(&global.name)]));
        }
        for routine in declared.routines.iter().map(|&(at, id)| &unit(at).routines[id]).filter(|it| !it.is_static) {
            symbols.routines.entry(routine.name.name).or_default().push((file, numbers.routines[&key(&routine.name)]));
        }
    }
    let links = linked.units.par_iter().map(|it| symbols.links(linked, numbers, it.root, &it.unit)).collect();
    linked.links = links;
    symbols.note_alternatives(linked);
    symbols.note_entries(linked);
}

impl Symbols<'_> {
    fn nearest<I: Copy>(&self, definitions: &Definitions<I>, name: Name, from: FileId) -> Option<I> {
        let candidates = definitions.get(&name)?;
        if let [(_, only)] = candidates[..] {
            return Some(only);
        }
        let distance = |&&(file, _): &&(FileId, I)| {
            let SourceFile { path, role, .. } = self.files[file];
            let shared = path.split('/').zip(self.files[from].path.split('/')).take_while(|(a, b)| a == b).count();

            (role != self.files[from].role, std::cmp::Reverse(shared), self.is_foreign(file), self.has_main(file))
        };
        candidates.iter().min_by_key(distance).map(|&(_, id)| id)
    }

    fn is_foreign(&self, file: FileId) -> bool {
        self.files[file].path.split(['/', '.', '-', '_']).any(|word| OTHER_PLATFORMS.contains(&word))
    }

    /// Whether a function of libc is only defined for another platform, which lacks it.
    fn has_only_stand_ins(&self, name: Name, from: FileId) -> bool {
        self.routines.get(&name).is_some_and(|all| all.iter().all(|it| self.is_foreign(it.0)))
            && (c::function(name).is_some() || dispatch::of(name).is_some())
            && !self.is_foreign(from)
    }

    fn has_main(&self, file: FileId) -> bool {
        self.routines.get(&name!("main")).is_some_and(|mains| mains.iter().any(|it| it.0 == file))
    }

    fn links(&self, linked: &Linked, numbers: &Numbers, root: FileId, unit: &Unit) -> Links {
        let program = &linked.program;
        let record = |record: &Record| {
            let Some(&class) = numbers.records.get(&key(&record.name)).filter(|_| record.is_defined) else {
                return Some((self.nearest(&self.records, record.name.name, root)?, Vec::new()));
            };
            let fields = &program.classes[class].fields;
            let field = |(position, member): (usize, &crate::c::ast::Member)| {
                let is_it = |it: &&FieldId| program.fields[**it].name == member.name.name;
                *fields
                    .get(position)
                    .filter(is_it)
                    .or_else(|| fields.iter().find(is_it))
                    .expect("every member was gathered")
            };
            Some((class, record.members.iter().enumerate().map(field).collect()))
        };
        let globals = unit.globals.values().map(|it| match it.is_defined {
            _ if it.is_thread_local => None,
            true => numbers.globals.get(&key(&it.name)).copied(),
            false => self.nearest(&self.globals, it.name.name, root),
        });
        let routines: Table<_, _> = (unit.routines.values())
            .map(|it| match it.is_defined {
                true => numbers.routines.get(&key(&it.name)).copied(),
                false if self.has_only_stand_ins(it.name.name, root) => None,
                false => self.nearest(&self.routines, it.name.name, root),
            })
            .collect();
        let hidden = unit
            .routines
            .iter()
            .map(|(id, it)| numbers.hidden.get(routines[id].is_none().then(|| hidden_state(it.name.name))??).copied());
        Links {
            records: unit.records.values().map(record).collect(),
            globals: globals.collect(),
            hidden: hidden.collect(),
            routines,
        }
    }

    fn note_alternatives(&self, linked: &mut Linked) {
        let used_elsewhere = linked.units.iter().zip(&linked.links).flat_map(|(it, links)| {
            it.unit.routines.iter().filter(|(_, routine)| !routine.is_defined).filter_map(|(id, _)| links.routines[id])
        });
        let chosen: FxHashSet<FunctionId> = used_elsewhere.collect();
        let mut rivals: Vec<_> = self.routines.iter().filter(|(_, definitions)| definitions.len() > 1).collect();
        rivals.sort_by_key(|(_, definitions)| definitions[0].1);
        let program = &mut linked.program;
        for (&name, definitions) in rivals {
            for &(file, id) in definitions {
                let module = program.functions[id].owner;
                program.classes[module].duplicated_symbols.push(name);
                let folder = |file: FileId| self.files[file].path.rsplit_once('/').map(|(folder, _)| folder);
                // What stands beside a `main` or in a test is that program's own stub.
                let is_alternative = |&&(other, it): &&(FileId, FunctionId)| {
                    !chosen.contains(&it)
                        && folder(other) == folder(file)
                        && !self.has_main(other)
                        && self.files[other].role == self.files[file].role
                };
                let alternatives = definitions.iter().filter(|_| chosen.contains(&id)).filter(is_alternative);
                program.overriders[id] = alternatives.map(|it| it.1).take(FEW_OVERRIDERS).collect();
                program.functions[id].first_overriders = program.overriders[id][..].into();
            }
        }
    }

    /// A tree with a `main` has all its callers in sight. In a library, any external function can be called.
    fn note_entries(&self, linked: &mut Linked) {
        let names = [name!("main"), name!("wmain"), name!("WinMain"), name!("wWinMain")];
        let mains: Vec<_> = names.iter().filter_map(|it| self.routines.get(it)).flatten().copied().collect();
        let is_library = mains.iter().all(|&(file, _)| !self.files[file].role.is_shipped());
        let functions = &mut linked.program.functions;
        mains.iter().for_each(|&(_, id)| functions[id].flags |= FunctionFlags::MAIN);
        for &(_, id) in self.routines.values().flatten().filter(|_| is_library) {
            functions[id].flags |= FunctionFlags::VISIBLE | FunctionFlags::PUBLIC;
        }
        for (unit, links) in linked.units.iter().zip(&linked.links) {
            let taken = unit.addressed.iter().filter_map(|&routine| links.routines[routine]);
            taken.for_each(|id| functions[id].flags |= FunctionFlags::ADDRESS_TAKEN);
        }
    }
}
