//! The programs of a tree. Each `main` is one, with the files that it links. A library is one too, run by its callers.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rcc_analyzer::ir::Value;
use rcc_analyzer::models::dispatch::{self, Dispatch};
use rcc_analyzer::models::{Effect, c, unmodelled};
use rcc_analyzer::{Code, FieldFlags, FileId, FileRole, FunctionFlags, FunctionId, FunctionKind, Name, Table};
use rustc_hash::FxHashSet;

use super::{Entry, EntryThread, Evidence, Program};
use crate::detector::budgets;

/// Files are a library if at least one in this many of their external functions has no user in the tree's programs.
const UNUSED_IN_LIBRARY: usize = 8;

/// A program that links this many files, or loads plug-ins, is no mere example. It owns the folder of its `main`.
const FILES_IN_APPLICATION: usize = 6;

/// Who uses a function, other than tests.
#[derive(Clone, Copy, Default)]
struct Users {
    /// A file that has a `main`.
    program: bool,
    /// Any other file, its own included.
    library: bool,
}

/// One `main` or several, the functions that only plug-ins call, and the files that are linked.
struct Build {
    mains: Vec<FunctionId>,
    hooks: Vec<FunctionId>,
    files: BTreeSet<FileId>,
}

impl Build {
    /// The tools of a large library are nearly one program, and cost as much each. `sizes` count functions.
    fn join(self, builds: &mut Vec<Build>, sizes: &Table<FileId, usize>) {
        let own: usize = self.files.iter().map(|&it| sizes[it]).sum();
        let common = |other: &Build| self.files.intersection(&other.files).map(|&it| sizes[it]).sum::<usize>();
        let is_like = |other: &&mut Build| 10 * common(other) >= 9 * own;
        match builds.iter_mut().take_while(|_| own > budgets::FUNCTIONS_IN_PROGRAM).find(is_like) {
            Some(other) => {
                other.mains.extend(self.mains);
                other.hooks.extend(self.hooks);
                other.hooks.sort_unstable();
                other.hooks.dedup();
                other.files.extend(self.files);
            }
            None => builds.push(self),
        }
    }
}

pub fn find(code: &Code, functions: &[FunctionId]) -> Vec<Program> {
    let program = code.program;
    let file = |id: FunctionId| program.class_of(id).file.expect("a function with a body has a file");
    let mains: Vec<FunctionId> =
        functions.iter().copied().filter(|&it| program.functions[it].is(FunctionFlags::MAIN)).collect();
    let (mut has_main, mut has_threads): (Table<FileId, bool>, Table<FileId, bool>) =
        (code.files.blank(), code.files.blank());
    mains.iter().for_each(|&it| has_main[file(it)] = true);
    let mut links: Table<FileId, Vec<FileId>> = code.files.blank();
    let (mut loads, mut rivals): (Table<FileId, bool>, Table<FileId, &[Name]>) =
        (code.files.blank(), code.files.blank());
    let mut users: Table<FunctionId, Users> = program.functions.blank();
    for &id in functions {
        let (body, own) = (code.body(id), file(id));
        let mut link = |to: Option<FileId>| links[own].extend(to.filter(|&it| it != own));
        let pointed_to = body.values.values().filter_map(|it| match it.0 {
            Value::Function(target) => Some(target),
            Value::Field(None, global) if !program.fields[global].is(FieldFlags::FOREIGN | FieldFlags::HIDDEN) => {
                link(program.classes[program.fields[global].owner].file);
                None
            }
            _ => None,
        });
        let used: Vec<FunctionId> = pointed_to.chain(body.calls.values().filter_map(|it| it.target)).collect();
        for used in used.into_iter().filter(|&it| it != id) {
            links[own].extend(program.class_of(used).file);
            *if has_main[own] { &mut users[used].program } else { &mut users[used].library } = true;
        }
        rivals[own] = &program.class_of(id).duplicated_symbols;
        loads[own] |=
            body.calls.values().any(|it| it.target.is_none() && dispatch::of(it.name) == Some(Dispatch::Loads));
        has_threads[own] |= body.calls.values().any(|it| {
            it.effect.is_some_and(|it| it.starts_thread() || matches!(it, Effect::Acquire(_) | Effect::BeginRegion))
                || (it.target.is_none()
                    && (dispatch::of(it.name) == Some(Dispatch::Thread) || dispatch::is_named_for_threads(it.name)))
        });
    }
    for id in links.ids() {
        links[id].sort_unstable();
        links[id].dedup();
    }
    let closures: Vec<Table<FileId, bool>> =
        mains.iter().map(|&it| closure(&links, &has_main, &rivals, file(it))).collect();
    // A file that no program links may be a plug-in of any.
    let is_loose = |it: FileId| closures.iter().all(|linked| !linked[it]);
    let loose: Table<FileId, bool> = code.files.ids().map(is_loose).collect();
    let new = |mains: &[FunctionId], called: Vec<FunctionId>, files: Table<FileId, bool>| {
        let own = || functions.iter().copied().filter(|&it| files[file(it)]);
        let (entry_thread, evidence) = if mains.is_empty() {
            (EntryThread::Callers, Evidence::Direct)
        } else {
            (EntryThread::Main, Evidence::Uncalled)
        };
        // Something calls a function whose address is taken, though rcc may not see what.
        let is_pointed_to = |&it: &FunctionId| {
            program.functions[it].is(FunctionFlags::ADDRESS_TAKEN) && (mains.is_empty() || !loose[file(it)])
        };
        let fallbacks = own()
            .filter(is_pointed_to)
            .map(|it| Entry { is_fallback: true, ..Entry::new(it, entry_thread, Evidence::Uncalled) });
        Program {
            mains: mains.to_vec(),
            entries: called.into_iter().map(|it| Entry::new(it, entry_thread, evidence)).chain(fallbacks).collect(),
            initializers: own().filter(|&it| program.functions[it].kind == FunctionKind::StaticInitializer).collect(),
            functions: own().collect(),
            data: None,
        }
    };
    let is_external = |&it: &FunctionId| {
        let function = &program.functions[it];
        function.kind == FunctionKind::Method
            && !function.is(FunctionFlags::PRIVATE)
            && !has_main[file(it)]
            // A stand-in for a function of libc is as safe to call as that is.
            && c::function(function.name).is_none()
            && program.class_of(it).role != FileRole::Unreported
    };
    let is_in = |it: FunctionId, home: &str| program.class_of(it).folder.as_str().starts_with(home);
    let one_of_each_file: Vec<FunctionId> = functions.chunk_by(|&a, &b| file(a) == file(b)).map(|it| it[0]).collect();
    let home = |(&main, linked): (&FunctionId, &Table<FileId, bool>)| {
        let own = |home: &&str| one_of_each_file.iter().filter(|&&it| linked[file(it)] && is_in(it, home)).count();
        Some(program.class_of(main).folder.as_str())
            .filter(|home| own(home) >= FILES_IN_APPLICATION || loads[file(main)])
    };
    let homes: Vec<Option<&str>> = mains.iter().zip(&closures).map(home).collect();
    let is_in_application = |&it: &FunctionId| homes.iter().flatten().any(|home| is_in(it, home));
    let (inside, external): (Vec<FunctionId>, Vec<FunctionId>) =
        functions.iter().copied().filter(is_external).partition(is_in_application);
    let is_unused = |&it: &FunctionId| !users[it].program && !users[it].library;

    let hooks: Vec<FunctionId> = inside.into_iter().filter(|it| is_unused(it) && loose[file(*it)]).collect();
    let mut alike: BTreeMap<(Vec<FileId>, Vec<FunctionId>), Vec<FunctionId>> = BTreeMap::new();
    for ((&main, linked), home) in mains.iter().zip(&closures).zip(&homes) {
        let hooks: Vec<FunctionId> =
            hooks.iter().copied().filter(|&it| home.is_some_and(|home| is_in(it, home))).collect();
        if linked.iter().any(|(it, &is_linked)| (is_linked || loose[it] && !hooks.is_empty()) && has_threads[it]) {
            let others = linked.iter().filter(|&(it, &is_linked)| is_linked && it != file(main));
            alike.entry((others.map(|it| it.0).collect(), hooks)).or_default().push(main);
        }
    }
    let mut sizes: Table<FileId, usize> = code.files.blank();
    functions.iter().for_each(|&it| sizes[file(it)] += 1);
    let mut builds = Vec::new();
    for ((others, hooks), mains) in alike {
        let is_crowd = mains.len() > budgets::PROGRAMS_ALIKE && !others.is_empty();
        for mains in mains.chunks(if is_crowd { mains.len() } else { 1 }) {
            let files = others.iter().copied().chain(mains.iter().map(|&it| file(it))).collect();
            Build { mains: mains.to_vec(), hooks: hooks.clone(), files }.join(&mut builds, &sizes);
        }
    }
    let with_loose = |files: BTreeSet<FileId>| {
        let mut all = loose.clone();
        files.into_iter().for_each(|it| all[it] = true);
        all
    };
    let mut programs: Vec<Program> =
        builds.into_iter().map(|it| new(&it.mains, it.hooks, with_loose(it.files))).collect();
    programs.sort_by_key(|it| it.mains[0]);
    let (unlinked, linked): (Vec<FunctionId>, Vec<FunctionId>) = external.iter().partition(|&&it| loose[file(it)]);
    let has_only_examples = mains.iter().all(|&it| unmodelled::holds_examples(program.class_of(it).folder));
    let unused = linked.iter().filter(|it| is_unused(it) || has_only_examples).count();
    if (unused > 0 && unused * UNUSED_IN_LIBRARY >= linked.len()) || unlinked.len() > linked.len() + mains.len() {
        let entries = external.into_iter().filter(|&it| users[it].program || !users[it].library).collect();
        let mut files: Table<FileId, bool> = has_main.values().map(|&it| !it).collect();
        one_of_each_file.iter().filter(|it| is_in_application(it)).for_each(|&it| files[file(it)] = false);
        programs.push(new(&[], entries, files));
    }
    programs
}

/// No program links another's `main`, a file that needs something of that one's file, or two files that define one
/// symbol. `rivals` are the symbols of each file that others define too.
fn closure(
    links: &Table<FileId, Vec<FileId>>,
    has_main: &Table<FileId, bool>,
    rivals: &Table<FileId, &[Name]>,
    start: FileId,
) -> Table<FileId, bool> {
    let (mut linked, mut pending): (Table<FileId, bool>, _) = (links.blank(), VecDeque::from([start]));
    let (is_foreign, mut defined) = (|it: FileId| has_main[it] && it != start, FxHashSet::<Name>::default());
    while let Some(file) = pending.pop_front() {
        let is_rival = || rivals[file].iter().any(|it| defined.contains(it));
        if file == start && !linked[file]
            || !(linked[file] || is_foreign(file) || links[file].iter().any(|&it| is_foreign(it)) || is_rival())
        {
            linked[file] = true;
            defined.extend(rivals[file].iter().filter(|_| file != start));
            pending.extend(&links[file]);
        }
    }
    linked
}
