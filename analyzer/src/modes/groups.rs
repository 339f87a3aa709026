//! Shoal's groups. A pointer into a group names the group's leader, and a `same` member stays within the group.

use super::pointers::{Contents, Flow, Group, Place, Role, Site};
use super::walk::{System, Walk};
use super::{Holder, Mode, Named, Obligation, Origin};
use crate::c::ast::{Type, TypeKind};
use crate::c::view::{Scope, View};
use crate::{FieldFlags, Span};

/// Whether a struct, or one that is embedded in it, has a `same` member.
pub(super) fn has_members(view: View, ty: Type) -> bool {
    let is_same = |ty: Type| ty.group.is_some_and(|it| view.unit.attributes[it].name.as_str() == "rcc_same");
    match view.unit.types[ty.id] {
        _ if !view.unit.has_modes => false,
        TypeKind::Array(element) => has_members(view, element),
        TypeKind::Record(record) => view.unit.records[record].members.iter().any(|member| {
            std::iter::successors(Some(member.ty), |&it| view.target(it)).any(is_same) || has_members(view, member.ty)
        }),
        _ => false,
    }
}

impl<'a> System<'a> {
    /// The group of what a declaration points to, and whether that is `same`.
    pub fn declared_group(&mut self, target: Option<Type>, site: Site<'a>) -> (Group, bool) {
        let default = if matches!(site.role, Role::Member | Role::Global) { Group::None } else { Group::Any };
        let Some((id, target)) = target.and_then(|it| Some((it.group?, it))) else { return (default, false) };
        let attribute = &self.linked.view(site.unit).unit.attributes[id];
        let fault = match attribute.name.as_str() {
            "rcc_nogroup" => return (Group::None, false),
            "rcc_same" if site.role != Role::Member => {
                ("`same` is only for a member of a struct", "write `group(leader)`")
            }
            "rcc_same" if target.mode.is_some() => {
                ("what a `same` member points to cannot have a mode", "remove it: it has the mode of the struct")
            }
            "rcc_same" => return (Group::Any, true),
            _ if attribute.arguments.first().is_none_or(|it| it.iter().all(|it| it.as_str() == "NULL")) => {
                return (Group::None, false);
            }
            _ => match self.leader(self.named_by(attribute, site), site) {
                Ok(leader) => return (Group::Of(leader), false),
                Err(fault) => fault,
            },
        };
        self.ill_formed(site, attribute.span, fault.0, fault.1);
        (Group::Any, false)
    }

    /// What a type depends on must be visible in one function or one struct, so that no alias can change it.
    fn leader(&self, named: Option<Named>, site: Site<'a>) -> Result<Named, (&'static str, &'static str)> {
        let leader =
            named.ok_or(("the leader of this group is not in scope", "name a pointer variable or a member"))?;
        let view = self.linked.view(site.unit);
        let leads = |ty: Type, name| {
            let group = view.target(ty).and_then(|it| it.group).map(|it| &view.unit.attributes[it]);
            group.is_some_and(|it| it.arguments.first().is_some_and(|names| names[..] == [name]))
        };
        let not_its_own = ("the leader of this group is not its own leader", "declare the leader `p` with `group(p)`");
        match (leader.origin, site.scope, leader.fields().next_back()) {
            (Origin::Local(id), Scope::Function(definition, _), None) => match &definition.code.locals[id] {
                local if local.is_addressed => {
                    Err(("the address of this group's leader is taken", "pass the leader by value, or return it"))
                }
                local if !leads(local.ty, local.name.name) => Err(not_its_own),
                _ => Ok(leader),
            },
            (Origin::Instance, Scope::Record(record), Some(field)) if leader.fields().count() == 1 => {
                let name = view.program.fields[field].name;
                let mut members = view.unit.records[record].members.iter();
                members.any(|it| it.name.name == name && leads(it.ty, name)).then_some(leader).ok_or(not_its_own)
            }
            (Origin::Static, _, Some(field)) if site.holder != Holder::Field(field) && site.role != Role::Cast => {
                let is_readonly = self.field_slots[field].is_some_and(|it| self.slots[it].mode == Some(Mode::Readonly));
                let help = "copy the leader to a local `p` with `group(p)`, and name that";
                (is_readonly && view.program.fields[field].is(FieldFlags::PRIVATE))
                    .then_some(leader)
                    .ok_or(("a global can lead the group of another only if it is `static` and `readonly`", help))
            }
            _ => Ok(leader),
        }
    }
}

impl<'a> Walk<'a, '_> {
    pub fn has_group(&self, ty: Type) -> bool {
        has_members(self.view, ty)
    }

    pub fn check_groups(&mut self, flow: Flow<'a>) {
        let Flow { from, to, .. } = flow;
        let is_local = |slot| matches!(self.system.slots[slot].holder, Holder::Variable(..));
        match (from.group, to.group) {
            // An unannotated local is in the group of the first member that it is given.
            (Group::Of(_), Group::Any) if let Some(slot) = to.slot.filter(|&it| is_local(it) && to.name.is_some()) => {
                self.system.slots[slot].group = from.group;
            }
            (Group::Any, _) | (_, Group::Any) => {}
            (source, target) if source == target => {}
            (Group::Of(a), Group::Of(b)) if from.name == Some(a) && to.name == Some(b) => self.twins.push((a, b)),
            _ => self.regroupings.push(flow),
        }
    }

    pub fn settle_groups(&mut self) {
        for flow in std::mem::take(&mut self.regroupings) {
            match (flow.from.group, flow.to.group) {
                (Group::Of(a), Group::Of(b))
                    if flow.to.name != Some(b) && self.twins.iter().any(|&it| it == (a, b) || it == (b, a)) =>
                {
                    self.oblige(flow.span, Obligation::SameLeader)
                }
                _ => self.system.report_groups(flow),
            }
        }
    }

    pub fn note_new_leader(&mut self, place: Place, span: Span) {
        let Contents::Slot(slot, _) = place.contents else { return };
        let leader = self.system.slots[slot].group;
        let is_leader = place.name.is_some_and(|name| leader == Group::Of(name));
        let has_dependent =
            || self.locals.values().flatten().any(|&it| it != slot && self.system.slots[it].group == leader);
        if is_leader && has_dependent() {
            self.oblige(span, Obligation::NoDependents);
        }
    }
}
