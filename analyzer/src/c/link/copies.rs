//! Finds the `static` locks of headers that several units use. Linking makes one field of each, but every unit has its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Linked;
use super::shapes::{Kind, kind};
use crate::c::ast::{ExprKind, GlobalId, Type, Unit};
use crate::name::name;
use crate::{FieldFlags, FieldId};

pub fn mark_locks(linked: &mut Linked) {
    let mut users: FxHashMap<FieldId, Vec<&Unit>> = FxHashMap::default();
    for (translation, links) in linked.units.iter().zip(&linked.links) {
        let unit = &translation.unit;
        for (id, global) in unit.globals.iter().filter(|(_, it)| it.is_static && it.name.span.file != translation.root)
        {
            if let Some(field) = links.globals[id].filter(|_| has_lock(unit, global.ty) && uses(unit, id)) {
                users.entry(field).or_default().push(unit);
            }
        }
    }
    for (field, units) in users {
        // Units that each have a `main` are never linked together.
        let is_copied = units.len() > 1 && !units.iter().all(|it| has_main(it));
        linked.program.fields[field].flags.set(FieldFlags::PER_UNIT, is_copied);
    }
}

fn has_lock(unit: &Unit, ty: Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match kind(unit, ty) {
            Kind::Sync => return true,
            Kind::Array(element) => pending.push(element),
            Kind::Record(it) if seen.insert(it) => pending.extend(unit.records[it].members.iter().map(|it| it.ty)),
            _ => {}
        }
    }
    false
}

fn uses(unit: &Unit, global: GlobalId) -> bool {
    let mut exprs = unit.routines.values().flat_map(|it| &it.body).flat_map(|it| it.code.exprs.values());
    exprs.any(|it| matches!(it.kind, ExprKind::Global(it) if it == global))
}

fn has_main(unit: &Unit) -> bool {
    unit.routines.values().any(|it| it.is_defined && it.name.name == name!("main"))
}
