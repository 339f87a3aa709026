//! The guards that the strict reading may try, and the very lock that each asks of an access.

use rcc_analyzer::facts::{Lock, LockId, LockKind};
use rcc_analyzer::models::{EventLoop, Mode};
use rcc_analyzer::{FieldFlags, FieldId, Path, Root, Step};

use crate::proofs::conditions::Conditions;
use crate::proofs::usage::{Guard, SharedAccess, Usage};

/// Of the locks that are held near a field's accesses, those that are the same object at all of them. The default
/// guard, `this` or the class, is always tried. Each comes with whether every object has its own.
pub fn provable(
    conditions: &Conditions,
    field: FieldId,
    usage: &Usage,
    likely: Vec<(Lock, bool)>,
) -> Vec<(Lock, bool)> {
    let (aliases, program) = (&conditions.context.facts.aliases, conditions.context.facts.aliases.code.program);
    let (owner, is_static) = (program.fields[field].owner, program.fields[field].is(FieldFlags::STATIC));
    let (root, id) = if is_static {
        (Root::Class(owner), LockId::Class(owner))
    } else {
        (Root::This(owner), LockId::Instance(program.classes[owner].family))
    };
    let default = (Lock { path: root.into(), id, kind: LockKind::Monitor, mode: Mode::Write }, !is_static);
    if conditions.context.reading.no_inference {
        return Vec::from_iter(usage.guards.iter().all(|guard| guard.is_for_elements).then_some(default));
    }
    let around =
        || program.enclosing_classes(owner).skip(1).chain(conditions.context.owner(owner)).filter(|_| !is_static);
    let placed = likely.into_iter().filter_map(|(lock, is_own)| {
        // A caller's lock is known by its id, which says whose it is.
        let of = |class| match lock.id {
            LockId::Instance(family) if program.classes[class].family == family => Some(Path::from(Root::This(class))),
            LockId::Field(holder)
                if program.is_subclass(class, program.fields[holder].owner)
                    && !program.fields[holder].is(FieldFlags::STATIC) =>
            {
                Some(Path::from(Root::This(class)).then(Step::Field(holder)))
            }
            _ => None,
        };
        let is_around = matches!(lock.path.root, Root::This(class) if around().any(|it| it == class));
        let path = if is_own || is_around || lock.path.is_global() {
            lock.path
        } else {
            of(owner).filter(|_| !is_static).or_else(|| around().find_map(of))?
        };
        let is_fixed = path.steps().all(|step| matches!(step, Step::Field(field) if aliases.origins[field].is_stable));
        (is_fixed && !aliases.is_per_unit(path) && lock.id != LockId::EventLoop(EventLoop::Netty))
            .then_some((Lock { path, ..lock }, path.root == Root::This(owner)))
    });
    // C has no lock that every object comes with. The default then only gives a finding something to name.
    placed.chain([default]).collect()
}

/// None if the access has no name for the lock.
pub fn needed(conditions: &Conditions, shared: &SharedAccess, guard: &Guard) -> Option<Lock> {
    let (aliases, object) = (&conditions.context.facts.aliases, shared.access.object);
    let owner = aliases.code.program.fields[shared.access.field].owner;
    let lock = match guard.lock.path.root {
        _ if guard.is_own => aliases.moved_lock(guard.lock, Some(aliases.follow(object, &guard.lock.path))),
        Root::This(outer)
            if conditions.context.owner(owner) != Some(outer) && !aliases.is_enclosed_by(object, outer) =>
        {
            return None;
        }
        _ => guard.lock,
    };
    Some(Lock { mode: if lock.kind == LockKind::Explicit { shared.access.kind.mode() } else { Mode::Write }, ..lock })
}
