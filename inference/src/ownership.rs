//! In C: memory that one thread has to itself for a while, because of what it did to a pointer under a lock.

use rcc_analysis::facts::Facts;
use rcc_analysis::ir::{Body, OpKind, Value};
use rcc_analysis::{FieldFlags, FieldId, Id, OpId, Site, ValueId};

/// How far before an access the store that makes it safe may be.
const MAX_DISTANCE: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ownership {
    /// The function has made the block and stored it, but has not unlocked yet, as in lazy set-up.
    Made,
    /// The function has taken the block out of shared memory under a lock, as when buffers are swapped.
    Taken,
}

pub fn ownership(facts: &Facts, site: Site) -> Option<Ownership> {
    let (function, body) = (&facts.functions[site.function], facts.aliases.code.body(site.function));
    let (OpKind::Read(place) | OpKind::Write { place, .. }) = body.ops[site.op].kind else { return None };
    let (loaded, holder) = pointer_to(facts, body, place).filter(|_| !function.takes.is_empty())?;
    let is_locked = |op: OpId| !function.lockset(op).held.is_empty();
    let is_near = |op: OpId| op < site.op && site.op.index() - op.index() <= MAX_DISTANCE;
    let all = &facts.aliases.stores[holder];
    let own = all[all.partition_point(|it| it.site.function < site.function)..].iter();
    let mut stores = own
        .take_while(|it| it.site.function == site.function)
        .filter(|it| is_near(it.site.op) && is_locked(it.site.op));
    stores.find_map(|store| match body.ops[store.site.op].kind.stored() {
        Some((target, _)) if target > loaded => (!is_locked(site.op)).then_some(Ownership::Taken),
        _ => {
            let is_set_up =
                matches!(body.ops[site.op].kind, OpKind::Write { place, value } if !body.updates(place, value));
            (is_set_up
                && facts.aliases.is_fresh(site.function, store.value)
                && (store.site.op.index()..=site.op.index()).map(OpId::new).all(is_locked))
            .then_some(Ownership::Made)
        }
    })
}

/// The read of the pointer through which a place is reached, and the field that it was read from.
fn pointer_to(facts: &Facts, body: &Body, mut place: ValueId) -> Option<(ValueId, FieldId)> {
    loop {
        let (Value::Field(Some(base), _) | Value::Element { array: base, .. }) = body.value(place) else { return None };
        place = body.unindexed(base);
        match body.value(place) {
            Value::Field(_, field) if facts.aliases.code.program.fields[field].is(FieldFlags::EMBEDDED) => {}
            Value::Field(_, field) => return Some((place, field)),
            _ => return None,
        }
    }
}
