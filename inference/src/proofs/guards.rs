//! `guarded_by`: the locks that might guard a field, and which of its shared accesses hold them.

use rcc_analyzer::facts::{Access, AccessFlags, AccessKind, Lock, LockId, LockKind, Part};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FieldFlags, FieldId, Path, Root, Step};

use crate::proofs::conditions::{Conditions, Verdict};
use crate::proofs::reason::Reason;
use crate::proofs::usage::{Guard, Holding};
use crate::proofs::usage::{SharedAccess, Usage};

const MAX_GUARDS: usize = 6;

/// Guesses guards for a field that is changed, or annotated, and asks each access whether it holds them.
pub fn guess<'a>(conditions: &mut Conditions<'a>, field: FieldId, even_if_unchanged: bool) -> Usage<'a> {
    let context = conditions.context;
    let (aliases, is_strict) = (&context.facts.aliases, context.reading.is_strict);
    let declaration = &aliases.code.program.fields[field];
    let mut usage = context.usage(field, even_if_unchanged || is_strict, conditions.is_for_proof);
    usage.accesses.shrink_to_fit();
    for written in aliases.code.field_guards(field) {
        usage.guards.extend(written.lock.as_ref().map(|expression| {
            let lock = aliases.written_lock(None, expression);
            Guard {
                lock,
                is_own: lock.path.root == Root::This(declaration.owner),
                is_written: true,
                is_for_elements: written.is_for_elements,
                guarded_by: conditions.solver.guess(),
            }
        }));
    }
    let is_used = |it: &SharedAccess| it.access.kind != AccessKind::Read || it.access.part != Part::Field;
    if usage.guards.is_empty() && !usage.accesses.iter().any(|it| even_if_unchanged || is_used(it)) {
        return usage;
    }
    let likely = likely_locks(conditions, field, &usage);
    for (lock, is_own) in
        if is_strict { crate::proofs::candidates::provable(conditions, field, &usage, likely) } else { likely }
    {
        let is_known = |guard: &Guard| match is_strict {
            true => guard.lock.is_same(&lock) && !guard.is_for_elements,
            false => (guard.lock.id, guard.lock.kind) == (lock.id, lock.kind),
        };
        if !usage.guards.iter().any(is_known) {
            let guarded_by = conditions.solver.guess();
            usage.guards.push(Guard { lock, is_own, is_written: false, is_for_elements: false, guarded_by });
        }
    }
    let needs_no_guard = usage.is_readonly() || (is_strict && declaration.is(FieldFlags::VOLATILE));
    for shared in &mut usage.accesses {
        shared.holdings.reserve_exact(usage.guards.len());
        for guard in &usage.guards {
            let holding = ask(conditions, shared, guard);
            if shared.access.part != Part::Field || (!guard.is_for_elements && (guard.is_written || !needs_no_guard)) {
                conditions.require(guard.guarded_by, holding.exactly, Reason::Access(shared.site));
            }
            shared.holdings.push(holding);
        }
    }
    usage
}

fn likely_locks(conditions: &Conditions, field: FieldId, usage: &Usage) -> Vec<(Lock, bool)> {
    let program = conditions.context.facts.aliases.code.program;
    let (owner, is_static) = (program.fields[field].owner, program.fields[field].is(FieldFlags::STATIC));
    let mut found: Vec<(Lock, bool, usize)> = Vec::new();
    for shared in &usage.accesses {
        let local = conditions.context.facts.functions[shared.site.function].lockset(shared.site.op);
        let wrapper = wrapper_lock(shared.access, owner);
        for (lock, is_local) in wrapper
            .iter()
            .chain(local.locks())
            .map(|it| (it, true))
            .chain(conditions.context.inherited[shared.site.function].locks.iter().map(|it| (it, false)))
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
fn wrapper_lock(access: &Access, owner: rcc_analyzer::ClassId) -> Option<Lock> {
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
    let (aliases, mode) = (&conditions.context.facts.aliases, shared.access.kind.mode());
    let is_ghost = matches!(guard.lock.path.root, Root::Ghost(..));
    if conditions.context.reading.is_strict || is_ghost {
        let exactly = match crate::proofs::candidates::needed(conditions, shared, guard) {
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
