//! Why holding a lock over a range of code could stop the program.

use rcc_analyzer::facts::{Lock, LockId, LockKind};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FunctionId, FunctionKind, OpId, Root, Site, Span};
use rustc_hash::FxHashSet;

use super::need::Need;
use super::{spelling, waits};
use crate::detector::locking::callers;
use crate::detector::locking::takes::Takes;
use crate::findings::analysis::Analysis;

/// The calls that may block are looked for in this many callees, this many calls down.
const MAX_CALL_DEPTH: usize = 4;
const MAX_CALLEES: usize = 200;

pub fn find(analysis: &Analysis, need: Need, region: Span) -> Option<String> {
    find_without(analysis, need, region, None).or_else(|| may_be_null(analysis, need, region))
}

/// Why the lock should not be taken in this function at all, however briefly.
pub fn of_place(analysis: &Analysis, Need { site, lock }: Need) -> Option<String> {
    let name = analysis.lock_name(&lock, site.function);
    if analysis.for_fixes?.contains(analysis.context, lock.id) {
        return Some(format!("{name} is held elsewhere while waiting for another thread, which may be this one"));
    }
    let is_constructor =
        matches!(analysis.program.functions[site.function].kind, FunctionKind::Constructor | FunctionKind::Initializer);
    is_constructor.then(|| "this is in a constructor, where it is better to share the object later".to_owned())
}

/// The lock is taken before the region, and so before any test there of the pointers that lead to it.
fn may_be_null(analysis: &Analysis, need: Need, region: Span) -> Option<String> {
    let text = &analysis.code.positions.text(region.file)[region.range()];
    let is_followed_at_once = |(before, after): (&str, &str)| {
        (after.starts_with('.') || after.starts_with("->"))
            && !["?", "&&", "||", "{", ";"].iter().any(|it| before.contains(it))
    };
    let lock = analysis
        .spelling(need.lock.path, need.site.function)
        .filter(|_| !matches!(need.lock.path.root, Root::Class(_)) && !is_made_with_owner(analysis, need.lock.path))?;
    let pointers: Vec<&str> = match analysis.program.dialect().has_addresses {
        true => lock.rsplit("->").skip(1).filter_map(|it| it.rsplit('.').next()).collect(),
        false => lock.split('.').filter(|_| !lock.ends_with("this")).collect(),
    };
    let tested = pointers
        .into_iter()
        .find(|name| spelling::uses(text, name).next().is_some_and(|it| !is_followed_at_once(it)))?;
    Some(format!("`{tested}` may be null where the lock is taken"))
}

/// Whether a path is a final field of `this` that is only given what a `new` or a call makes.
fn is_made_with_owner(analysis: &Analysis, path: rcc_analyzer::Path) -> bool {
    use rcc_analyzer::ir::Value;
    path.holder().is_some_and(|(holder, field)| {
        let mut values =
            analysis.facts.aliases.stores[field].iter().map(|it| analysis.code.body(it.site.function).value(it.value));
        holder.is_bare()
            && matches!(holder.root, Root::This(_) | Root::Static)
            && analysis.program.fields[field].is(rcc_analyzer::FieldFlags::FINAL)
            && values.all(|it| matches!(it, Value::New { .. } | Value::Result(_)))
    })
}

/// For a lock that takes the place of the one that `take` acquires.
pub fn of_swap(analysis: &Analysis, need: Need, region: Span, take: OpId) -> Option<String> {
    find_without(analysis, need, region, Some(take))
}

/// Whether a write lock would be asked for while its read lock may be held, which never returns.
pub fn is_under_read_lock(analysis: &Analysis, need: Need, region: Span) -> bool {
    need.is_exclusive()
        && need.lock.kind != LockKind::Monitor
        && held_around(analysis, need.site, region).1.contains(&(need.lock.id, Mode::Read))
}

/// The first operation of the region, and the locks that its function or a caller may hold there.
fn held_around(analysis: &Analysis, site: Site, region: Span) -> (OpId, FxHashSet<(LockId, Mode)>) {
    let is_inside = |&op: &OpId| region.contains(analysis.code.span(Site { op, ..site }));
    let first = analysis.code.body(site.function).ops.ids().find(is_inside).unwrap_or(site.op);
    let held = callers::perhaps_held(analysis.context, [Site { op: first, ..site }].into_iter());
    (first, held)
}

fn find_without(analysis: &Analysis, need: Need, region: Span, replaced: Option<OpId>) -> Option<String> {
    let (Need { site, lock }, facts) = (need, analysis.facts);
    let (id, body) = (site.function, analysis.code.body(site.function));
    let order = analysis.locking.graph();
    let name = analysis.lock_name(&lock, id);
    let is_inside = |op: OpId| region.contains(analysis.code.span(Site { function: id, op }));
    let callees = callees(analysis, id, &is_inside);

    let stays = |op: OpId| is_inside(op) && Some(op) != replaced;
    let inner: Vec<Lock> = Takes::of_any_call(analysis.context).at(id, &stays).into_iter().map(|it| it.lock).collect();
    let (first, outer) = held_around(analysis, site, region);
    let held = facts.functions[id].lockset(first);

    let upgrades = !need.is_exclusive() && inner.iter().any(|it| it.id == lock.id && it.mode == Mode::Write);
    // A C mutex that is taken twice never returns.
    let is_taken_again = outer.iter().map(|it| it.0).chain(inner.iter().map(|it| it.id)).any(|other| other == lock.id);
    if !analysis.program.dialect().has_reentrant_locks && is_taken_again {
        return Some(format!("{name} may be held already here, or be taken again inside"));
    }
    if upgrades && lock.kind != LockKind::Monitor {
        return Some(format!(
            "it could ask for the write lock of {name} while holding its read lock, which never returns"
        ));
    }
    let later = if outer.is_empty() { FxHashSet::default() } else { order.after(lock.id) };
    let before = outer.iter().map(|it| it.0).filter(|other| later.contains(other));
    let earlier = if inner.is_empty() { FxHashSet::default() } else { order.before(lock.id) };
    let after = inner.iter().map(|it| it.id).filter(|other| earlier.contains(other));
    let name_of = |id| analysis.lock_name(&Lock { id, ..lock.unnamed() }, site.function);
    let inverted = before.chain(after).filter(|&it| it != lock.id).map(name_of).min();
    if let Some(other) = inverted {
        return Some(format!("{name} and {other} are taken in the opposite order elsewhere, which could deadlock"));
    }
    let is_twin = |other: &Lock| other.id == lock.id && other.path != lock.path && lock.id != LockId::Unknown;
    if held.locks().chain(inner.iter().filter(|it| it.path.is_known())).any(is_twin) {
        return Some(format!("it would hold {name} with the same lock of another object, in no fixed order"));
    }

    let own_calls = body.ops.ids().filter_map(|op| Some((id, body.call_at(op).filter(|_| is_inside(op))?)));
    let bodies = callees.iter().filter_map(|&it| Some((it, analysis.code.bodies[it]?)));
    let all_calls: Vec<_> =
        own_calls.chain(bodies.flat_map(|(it, body)| body.calls.values().map(move |call| (it, call)))).collect();
    if let Some((_, call)) = all_calls.iter().find(|(function, call)| waits::blocks(facts, *function, call)) {
        return Some(format!("it would hold {name} over `{}`, which can block", call.name));
    }
    if let Some((_, call)) = all_calls.iter().find(|(function, call)| waits::is_foreign(facts, *function, call)) {
        return Some(format!("it would hold {name} over `{}`, whose code rcc cannot see", call.name));
    }
    let loops = match analysis.code.positions.as_java() {
        Some(java) => java.has_open_loop(id, body.ops[site.op].node, region),
        None => {
            body.loops.iter().any(|range| !range.is_empty() && is_inside(rcc_analyzer::Id::new(range.start as usize)))
        }
    };
    loops.then(|| format!("it would hold {name} throughout a loop, which may be waiting for another thread"))
}

/// The functions that the chosen operations of `caller` run, nearest first.
fn callees(analysis: &Analysis, caller: FunctionId, is_chosen: &dyn Fn(OpId) -> bool) -> Vec<FunctionId> {
    let facts = analysis.facts;
    let calls = |it| analysis.graph.callees(it).iter().copied().filter(|it| !it.1.is_deferred(facts));
    let direct = calls(caller).filter(|(_, edge)| is_chosen(edge.site(facts).op));
    let (mut found, mut next): (Vec<_>, Vec<_>) = (Vec::new(), direct.map(|it| it.0).collect());
    for _ in 0..MAX_CALL_DEPTH {
        for function in std::mem::take(&mut next) {
            if found.len() < MAX_CALLEES && !found.contains(&function) {
                found.push(function);
                next.extend(calls(function).map(|it| it.0));
            }
        }
    }
    found
}
