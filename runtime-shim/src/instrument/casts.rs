//! Sharing casts, and the stores of the pointers that they may be given.

use rcc_analysis::c::ast::{CastSort, Code, Expr, ExprId, ExprKind, Record, Type, TypeId, TypeKind};
use rcc_analysis::c::token::Punct;
use rcc_analysis::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Instrumenter;
use super::edits::Edits;
use super::places::Storage;
use super::sites::{self, Sites, literal};
use super::walk::Walk;
use crate::preprocessed::{outermost, word};

impl Instrumenter<'_> {
    fn casts(&self) -> impl Iterator<Item = (&Code, &Expr, ExprId, CastSort)> {
        let codes = self.unit.routines.values().filter_map(|it| Some(&it.body.as_ref()?.code));
        codes.flat_map(|code| {
            code.exprs.values().filter_map(move |expr| match expr.kind {
                ExprKind::SharingCast { source, sort } => Some((code, expr, source, sort)),
                _ => None,
            })
        })
    }

    fn pointee(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(target) = self.unit.types[ty.id] { Some(target) } else { None }
    }

    fn is_same_member(&self, ty: Type) -> bool {
        self.pointee(ty).and_then(|it| it.group).is_some_and(|it| self.unit.attributes[it].name.as_str() == "rcc_same")
    }

    pub(super) fn cast_types(&self) -> FxHashSet<TypeId> {
        let types = self.casts().flat_map(|(code, cast, source, _)| [cast.ty, code.exprs[source].ty]);
        types.filter_map(|it| Some(self.pointee(it)?.id)).collect()
    }

    /// It goes by tokens, since the compiler knows no such builtin even where the parser has not looked.
    pub(super) fn translate_casts(&self, edits: &mut Edits, sites: &mut Sites) {
        let targets: FxHashMap<u32, _> = self
            .casts()
            .filter_map(|(_, it, ..)| Some((it.span.start, &self.unit.types[self.pointee(it.ty)?.id])))
            .collect();
        for (at, name) in self.source.tokens.iter().enumerate() {
            let Some(sort) = word(name).strip_prefix("__builtin_rcc_") else { continue };
            let inside = &self.source.tokens[at + 2..];
            let (Some(comma), Some(close)) = (outermost(inside, Punct::Comma), outermost(inside, Punct::CloseParen))
            else {
                continue;
            };
            let first = self.source.spelling(Span { end: inside[comma].span.start, ..inside[0].span });
            let ty = format!("__typeof__({first})");
            let source = if sort == "move" { 0 } else { comma + 1 };
            let site = sites.add(Span { end: inside[close].span.start, ..inside[source].span }, sites::EVENT);
            let (has_size, record) = match targets.get(&name.span.start) {
                Some(&&TypeKind::Record(record)) => {
                    (self.unit.records[record].is_defined, Some(&self.unit.records[record]))
                }
                Some(TypeKind::Integer | TypeKind::Floating | TypeKind::Pointer(_)) => (true, None),
                _ => (false, None),
            };
            let size = if has_size { format!("sizeof*({ty})0") } else { "0".to_owned() };
            let (before, after) = record
                .filter(|_| sort == "scast")
                .and_then(|it| self.check_no_members(it, &ty, &site))
                .unwrap_or_default();
            edits.replace(name.span, format!("({before}({ty})rcc_take(&"));
            inside[..source]
                .iter()
                .filter(|it| !self.source.spelling(it.span).trim().is_empty())
                .for_each(|it| edits.replace(it.span, ""));
            edits.replace(inside[close].span, format!("),{size},{},{site}){after})", u8::from(sort != "scast")));
        }
    }

    /// The text to put around a cast of one object, which must not take others of its group along.
    fn check_no_members(&self, record: &Record, ty: &str, site: &str) -> Option<(String, String)> {
        let links: Vec<_> = record
            .members
            .iter()
            .filter(|it| self.is_same_member(it.ty))
            .map(|it| format!("rcc_taken->{}", it.name.name))
            .collect();
        let rule = literal("a cast of one object leaves it with a `same` member that is not null");
        let check = format!(";if(rcc_taken&&({}))rcc_broken_group({rule},{site});rcc_taken;}}", links.join("||"));
        (!links.is_empty()).then(|| (format!("{{{ty} rcc_taken="), check))
    }
}

impl Walk<'_, '_> {
    /// Whether a cast must know that a place holds a pointer. Another source may cast one whose target has a mode.
    pub fn is_counted_pointer(&self, place: ExprId) -> bool {
        let is_cast = |it: Type| self.cast_types.contains(&it.id) || it.mode.is_some() || it.group.is_some();
        !self.has_ownership()
            && matches!(self.storage(place), Storage::Pointee | Storage::Global(_))
            && self.file.pointee(self.expr(place).ty).is_some_and(is_cast)
    }

    /// An expression with its comma.
    pub fn count_pointer(&mut self, place: ExprId, address: &str) -> String {
        let (expr, site) = (self.expr(place), self.sites.add(self.expr(place).span, sites::WRITE));
        let leader = match (&expr.kind, self.leader(expr.ty)) {
            (&ExprKind::Member { object, name, .. }, Some(leader)) => {
                let (record, offset) = (self.record_type(object), "__builtin_offsetof");
                format!("(char*){address}-{offset}({record},{name})+{offset}({record},{leader})")
            }
            (ExprKind::Global(_), Some(leader)) => format!("&{leader}"),
            _ => address.to_owned(),
        };
        format!("rcc_stored({address},{leader},{},{site}),", u8::from(self.file.is_same_member(expr.ty)))
    }

    /// The name in the `group` of what a pointer points to.
    fn leader(&self, pointer: Type) -> Option<Name> {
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
}
