//! `readonly` and `guarded_by`: for each field, its shared accesses, the locks that might guard them, and which do.

use rcc_analysis::facts::{Access, AccessFlags, AccessKind, Lock, LockId, LockKind, Part};
use rcc_analysis::models::Mode;
use rcc_analysis::{
    FieldFlags, FieldId, FileRole, Function, FunctionFlags, FunctionId, FunctionKind, Path, Root, Site, Step, Table,
};
use smallvec::SmallVec;

use crate::call_graph::Entry;
use crate::conditions::{Conditions, Reason, Verdict};
use crate::solver::Candidate;

const MAX_GUARDS: usize = 6;

/// A field, and what is done with it outside construction and private use.
#[derive(Default)]
pub struct Usage<'a> {
    pub accesses: Vec<SharedAccess<'a>>,
    /// Written ones first, then those that most accesses may hold.
    pub guards: Vec<Guard>,
    pub readonly: Option<Candidate>,
    /// Whether anything changes its contents, even while the object is private.
    pub has_changed_contents: bool,
}

pub struct SharedAccess<'a> {
    pub site: Site,
    pub access: &'a Access,
    /// One for each guard.
    pub holdings: SmallVec<[Holding; 2]>,
}

pub struct Guard {
    /// Rooted at the field's own class if each object has its own, and otherwise as it was where it was taken.
    pub lock: Lock,
    pub is_own: bool,
    pub is_written: bool,
    /// It is written for the contents alone.
    pub is_for_elements: bool,
    pub guarded_by: Candidate,
}

/// Whether one access holds one guard.
#[derive(Clone, Copy)]
pub struct Holding {
    /// The very lock, strongly enough for the access.
    pub exactly: Verdict,
    /// Some lock of that sort, in each mode.
    pub for_reading: Verdict,
    pub for_writing: Verdict,
}

/// Collects the accesses that two threads might make, by solving which are private.
pub fn shared_accesses<'a>(conditions: &mut Conditions<'a>, of_every_field: bool) -> Table<FieldId, Usage<'a>> {
    let facts = conditions.facts;
    let program = facts.aliases.code.program;
    let mut is_of_interest: Table<FieldId, bool> =
        facts.aliases.stores.values().map(|stores| !stores.is_empty()).collect();
    for (field, origin) in facts.aliases.origins.iter() {
        let declaration = &program.fields[field];
        let is_constant = declaration.flags.contains(FieldFlags::STATIC | FieldFlags::FINAL)
            && (declaration.shape.is_primitive() || origin.nature == Some(rcc_analysis::models::Nature::Immutable));
        is_of_interest[field] = if of_every_field { !is_constant } else { is_of_interest[field] && !origin.is_stable };
    }
    facts
        .functions
        .values()
        .flat_map(|it| &it.accesses)
        .filter(|it| it.part != Part::Field)
        .for_each(|it| is_of_interest[it.field] = true);
    let mut is_annotated: Table<FieldId, bool> = program.fields.blank();
    facts.aliases.code.field_guards.iter().for_each(|(field, _)| is_annotated[*field] = true);
    // Until `main` starts a thread it is the only one, unless a class initialiser that it sets off can start one.
    let may_start = |(id, function): (FunctionId, &Function)| {
        function.kind == FunctionKind::StaticInitializer && facts.functions[id].first_start.is_some()
    };
    let (graph, starts_alone) =
        (conditions.graph, conditions.reading.is_strict && !program.functions.iter().any(may_start));
    let is_alone = |function: FunctionId, op| {
        starts_alone
            && graph.entries[function] == Some(Entry::Main)
            && graph.callers[function].is_empty()
            && facts.functions[function].first_start.is_none_or(|start| op < start)
    };
    let mut asked = Vec::new();
    for (function, found) in facts.functions.iter() {
        // The suppression is of Error Prone's check, which covers annotated fields alone.
        let is_suppressed = |field| program.functions[function].is(FunctionFlags::SUPPRESSED) && is_annotated[field];
        let role = program.class_of(function).role;
        for access in found.accesses.iter().filter(|access| {
            (is_of_interest[access.field] || is_annotated[access.field]) && !is_suppressed(access.field)
        }) {
            let owner = &program.classes[program.fields[access.field].owner];
            let counts = (role == FileRole::Test) == (owner.role == FileRole::Test)
                && (role != FileRole::Unreported || conditions.reading.is_strict);
            if counts && !facts.aliases.code.is_unchecked(|| facts.aliases.code.span(Site { function, op: access.op }))
            {
                // A class initialiser keeps other threads from its own class's statics only.
                let is_foreign = conditions.reading.is_strict
                    && access.object.root == Root::Static
                    && program.fields[access.field].owner != program.functions[function].owner;
                let private = if is_alone(function, access.op) {
                    Verdict::Yes
                } else if is_foreign {
                    Verdict::No
                } else {
                    conditions.is_private(function, access.object, access.sharing)
                };
                asked.push((function, access, private));
            }
        }
        conditions.ask_about_receivers(function);
    }
    let mut usages: Table<FieldId, Usage> = program.fields.blank();
    for &(function, access, private) in
        asked.iter().filter(|(_, it, _)| it.part == Part::Field && it.kind != AccessKind::Read)
    {
        let readonly = *usages[access.field].readonly.get_or_insert_with(|| conditions.solver.guess());
        conditions.require(readonly, private, Reason::Access(Site { function, op: access.op }));
    }
    asked
        .iter()
        .filter(|(_, it, _)| it.part != Part::Field && it.kind != AccessKind::Read)
        .for_each(|(_, it, _)| usages[it.field].has_changed_contents = true);
    conditions.solve();
    for (function, access, _) in asked.into_iter().filter(|&(_, _, private)| !conditions.is_true(private)) {
        usages[access.field].accesses.push(SharedAccess {
            site: Site { function, op: access.op },
            access,
            holdings: SmallVec::new(),
        });
    }
    usages
}

/// Guesses guards for every field that is changed, or annotated, and asks each access whether it holds them.
pub fn guess(conditions: &mut Conditions, usages: &mut Table<FieldId, Usage>, of_every_field: bool) {
    let aliases = &conditions.facts.aliases;
    for (field, written) in &aliases.code.field_guards {
        let Some(lock) = written.lock.as_ref().map(|expression| aliases.written_lock(None, expression)) else {
            continue;
        };
        let is_own = lock.path.root == Root::This(aliases.code.program.fields[*field].owner);
        usages[*field].guards.push(Guard {
            lock,
            is_own,
            is_written: true,
            is_for_elements: written.is_for_elements,
            guarded_by: conditions.solver.guess(),
        });
    }
    for field in usages.ids() {
        let usage = &mut usages[field];
        let is_used = |it: &SharedAccess| it.access.kind != AccessKind::Read || it.access.part != Part::Field;
        if usage.guards.is_empty() && !usage.accesses.iter().any(|it| of_every_field || is_used(it)) {
            continue;
        }
        let likely = likely_locks(conditions, field, usage);
        let is_strict = conditions.reading.is_strict;
        for (lock, is_own) in
            if is_strict { crate::candidates::provable(conditions, field, usage, likely) } else { likely }
        {
            let is_known = |guard: &Guard| {
                if is_strict {
                    guard.lock.is_same(&lock) && !guard.is_for_elements
                } else {
                    (guard.lock.id, guard.lock.kind) == (lock.id, lock.kind)
                }
            };
            if !usage.guards.iter().any(is_known) {
                usage.guards.push(Guard {
                    lock,
                    is_own,
                    is_written: false,
                    is_for_elements: false,
                    guarded_by: conditions.solver.guess(),
                });
            }
        }
        let is_readonly = usage.is_readonly(conditions);
        for shared in &mut usage.accesses {
            for guard in &usage.guards {
                let holding = ask(conditions, shared, guard);
                let is_covered = match shared.access.part {
                    Part::Field => {
                        !guard.is_for_elements
                            && (guard.is_written
                                || !(is_readonly
                                    || (is_strict && aliases.code.program.fields[field].is(FieldFlags::VOLATILE))))
                    }
                    _ => true,
                };
                if is_covered {
                    conditions.require(guard.guarded_by, holding.exactly, Reason::Access(shared.site));
                }
                shared.holdings.push(holding);
            }
        }
    }
}

impl Usage<'_> {
    pub fn is_readonly(&self, conditions: &Conditions) -> bool {
        self.readonly.is_none_or(|readonly| conditions.solver.holds(readonly))
    }
}

fn likely_locks(conditions: &Conditions, field: FieldId, usage: &Usage) -> Vec<(Lock, bool)> {
    let program = conditions.facts.aliases.code.program;
    let (owner, is_static) = (program.fields[field].owner, program.fields[field].is(FieldFlags::STATIC));
    let mut found: Vec<(Lock, bool, usize)> = Vec::new();
    for shared in &usage.accesses {
        let local = conditions.facts.functions[shared.site.function].lockset(shared.site.op);
        let wrapper = wrapper_lock(shared.access, owner);
        for (lock, is_local) in wrapper
            .iter()
            .chain(local.locks())
            .map(|it| (it, true))
            .chain(conditions.inherited.locks[shared.site.function].iter().map(|it| (it, false)))
        {
            let object = match lock.path.root {
                Root::This(class) if (!is_local || wrapper == Some(*lock)) && program.are_related(class, owner) => {
                    lock.path.root.into()
                }
                _ => shared.access.object,
            };
            let own =
                lock.path.rebase(&object, Root::This(owner)).filter(|_| !is_static && (is_local || object.is_bare()));
            let lock = Lock { path: own.unwrap_or(lock.path), mode: Mode::Write, ..*lock };
            let position = found
                .iter()
                .position(|(known, ..)| (known.id, known.kind) == (lock.id, lock.kind))
                .unwrap_or(found.len());
            if position == found.len() {
                found.push((lock, false, 0));
            }
            if own.is_some() && !found[position].1 {
                (found[position].0, found[position].1) = (lock, true);
            }
            found[position].2 += if is_local { 2 } else { 1 };
        }
    }
    found.sort_by_key(|&(_, is_own, count)| std::cmp::Reverse((is_own, count)));
    found.into_iter().take(MAX_GUARDS).map(|(lock, is_own, _)| (lock, is_own)).collect()
}

/// The monitor that a synchronised wrapper takes for each call.
fn wrapper_lock(access: &Access, owner: rcc_analysis::ClassId) -> Option<Lock> {
    let root =
        if access.object.root == Root::Static && access.object.is_bare() { Root::Static } else { Root::This(owner) };
    let path = Path::from(root).then(Step::Field(access.field));
    access.flags.contains(AccessFlags::SELF_LOCKED).then_some(Lock {
        path,
        id: LockId::Field(access.field),
        kind: LockKind::Monitor,
        mode: Mode::Write,
    })
}

fn ask(conditions: &mut Conditions, shared: &SharedAccess, guard: &Guard) -> Holding {
    if shared.access.flags.contains(AccessFlags::SELF_LOCKED) && guard.lock.id == LockId::Field(shared.access.field) {
        return Holding { exactly: Verdict::Yes, for_reading: Verdict::Yes, for_writing: Verdict::Yes };
    }
    let (aliases, mode) = (&conditions.facts.aliases, shared.access.kind.mode());
    let is_ghost = matches!(guard.lock.path.root, Root::Ghost(..));
    if conditions.reading.is_strict || is_ghost {
        let exactly = match crate::candidates::needed(conditions, shared, guard) {
            Some(lock) if is_ghost => conditions.holds_ghost(shared.site, shared.access.object, lock),
            lock => lock.map_or(Verdict::No, |lock| conditions.holds(shared.site, lock)),
        };
        return Holding {
            exactly,
            for_reading: exactly,
            for_writing: if mode == Mode::Write || guard.lock.kind != LockKind::Explicit {
                exactly
            } else {
                Verdict::No
            },
        };
    }
    let for_writing = conditions.holds(shared.site, guard.lock.unnamed());
    let has_modes = guard.lock.kind == LockKind::Explicit && for_writing != Verdict::Yes;
    let for_reading = if has_modes {
        conditions.holds(shared.site, Lock { mode: Mode::Read, ..guard.lock.unnamed() })
    } else {
        for_writing
    };
    let exactly = if guard.is_own {
        let lock = aliases.moved_lock(guard.lock, Some(aliases.follow(shared.access.object, &guard.lock.path)));
        conditions
            .holds(shared.site, Lock { mode: if lock.kind == LockKind::Explicit { mode } else { Mode::Write }, ..lock })
    } else if mode == Mode::Read {
        for_reading
    } else {
        for_writing
    };
    Holding { exactly, for_reading, for_writing }
}

impl SharedAccess<'_> {
    /// Zero for a field that is never changed, whose guards are not asked about.
    pub fn guard_count(&self) -> usize {
        self.holdings.len()
    }
}
