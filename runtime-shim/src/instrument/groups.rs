//! What only the run time can check of the leaders of groups.

use rcc_analyzer::Name;
use rcc_analyzer::c::ast::{ExprId, ExprKind, Type};
use rcc_analyzer::modes::is_used_after;

use super::sites;
use super::walk::Walk;
use crate::parcel::literal;

impl Walk<'_, '_> {
    /// The name in the `group` of what a pointer points to.
    pub fn leader(&self, pointer: Type) -> Option<Name> {
        match self.unit.attributes[self.file.pointee(pointer)?.group?].arguments.first()?[..] {
            [name] if name.as_str() != "NULL" && name.as_str() != "__null" => Some(name),
            _ => None,
        }
    }

    /// The leader that a local names, if the pointer is that local or is reached from it by `same` members.
    fn local_leader(&self, pointer: ExprId) -> Option<Name> {
        let expr = self.expr(pointer);
        match expr.kind {
            ExprKind::Local(_) => self.leader(expr.ty),
            ExprKind::Member { object, .. } if self.file.is_same_member(expr.ty) => match self.expr(object).kind {
                ExprKind::Deref(outer) => self.local_leader(outer),
                _ => None,
            },
            _ => None,
        }
    }

    /// A pointer may move between groups that are named differently only while the two names agree.
    pub fn check_same_leader(&mut self, place: ExprId, value: ExprId) {
        let Some((to, from)) = self.local_leader(place).zip(self.local_leader(value)) else { return };
        let is_leader =
            matches!(self.expr(place).kind, ExprKind::Local(local) if self.code.locals[local].name.name == to);
        if to != from && !is_leader && !self.has_ownership() {
            let (span, rule) = (self.expr(value).span, literal(&format!("`{from}` and `{to}` lead different groups")));
            let site = self.sites.add(span, sites::EVENT);
            let check = format!(");if(rcc_member&&{from}!={to})rcc_broken_group({rule},{site});rcc_member;}})");
            self.edits.wrap(span, "({__auto_type rcc_member=(", check);
        }
    }

    /// A leader may be given another value only if it was null, or the pointers that name it are.
    pub fn check_no_dependents(&mut self, assignment: ExprId, place: ExprId) {
        let ExprKind::Local(own) = self.expr(place).kind else { return };
        let (name, span) = (self.code.locals[own].name.name, self.expr(assignment).span);
        if self.leader(self.expr(place).ty) != Some(name) || self.has_ownership() {
            return;
        }
        let earlier = self.code.locals.iter().filter(|(id, it)| *id != own && it.name.span.start < span.start);
        let dependents = earlier
            .filter(|(id, it)| self.leader(it.ty) == Some(name) && is_used_after(self.definition, assignment, *id));
        let checks: String = Vec::from_iter(dependents)
            .into_iter()
            .map(|(_, it)| {
                let rule =
                    literal(&format!("`{name}` is given another value while `{}` is in its group", it.name.name));
                let site = self.sites.add(span, sites::EVENT);
                format!("if(rcc_old&&rcc_old!={name}&&{})rcc_broken_group({rule},{site});", it.name.name)
            })
            .collect();
        if !checks.is_empty() {
            // A cast in the value may set the leader to null first.
            let value = if let ExprKind::Assign { value, .. } = self.expr(assignment).kind { value } else { return };
            self.edits.wrap(
                self.expr(value).span,
                format!("({{__typeof__({name}) rcc_new=("),
                format!(");rcc_old={name};rcc_new;}})"),
            );
            self.edits.wrap(span, "({rcc_pointer rcc_old;", format!(";{checks}{name};}})"));
        }
    }
}
