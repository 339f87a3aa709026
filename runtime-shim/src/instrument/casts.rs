//! Sharing casts, and the stores of the pointers that they may be given.

use rcc_analyzer::c::ast::{CastSort, Code, Expr, ExprId, ExprKind, Record, Type, TypeId, TypeKind};
use rcc_analyzer::c::token::Punct;
use rcc_analyzer::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Instrumenter;
use super::edits::Edits;
use super::places::Storage;
use super::sites::{self, Sites};
use super::walk::Walk;
use crate::parcel::literal;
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

    pub(super) fn pointee(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(target) = self.unit.types[ty.id] { Some(target) } else { None }
    }

    pub(super) fn is_same_member(&self, ty: Type) -> bool {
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
            let has_members = || record.is_some_and(|it| it.members.iter().any(|it| self.is_same_member(it.ty)));
            let is_of_group = if sort == "rcast" { has_members() } else { sort != "scast" };
            let (before, after) = record
                .filter(|_| sort == "scast")
                .and_then(|it| self.check_no_members(it, &ty, &site))
                .unwrap_or_default();
            let taker = if sort == "rcast" { "rcc_result(" } else { "rcc_take(&" };
            edits.replace(name.span, format!("({before}({ty}){taker}"));
            inside[..source]
                .iter()
                .filter(|it| !self.source.spelling(it.span).trim().is_empty())
                .for_each(|it| edits.replace(it.span, ""));
            edits.replace(inside[close].span, format!("),{size},{},{site}){after})", u8::from(is_of_group)));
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
    /// Another source may cast a pointer whose target has a mode.
    fn is_counted(&self, pointer: Type) -> bool {
        self.file
            .pointee(pointer)
            .is_some_and(|it| self.cast_types.contains(&it.id) || it.mode.is_some() || it.group.is_some())
    }

    /// The members of a struct, at any depth, that are counted pointers: the selectors that lead to each, and its type.
    fn counted_members(&self, ty: Type) -> Vec<(String, Name, Type)> {
        let TypeKind::Record(record) = self.unit.types[ty.id] else { return Vec::new() };
        let members = self.unit.records[record]
            .members
            .iter()
            .filter(|_| self.unit.has_modes && !self.unit.records[record].is_union);
        members
            .flat_map(|member| {
                let inner = self
                    .counted_members(member.ty)
                    .into_iter()
                    .map(|(way, name, ty)| (format!("{}.{way}", member.name.name), name, ty));
                inner.chain(self.is_counted(member.ty).then(|| (String::new(), member.name.name, member.ty)))
            })
            .collect()
    }

    /// Whether a cast must know that a place holds a pointer.
    pub fn has_counted_pointer(&self, place: ExprId) -> bool {
        let ty = self.expr(place).ty;
        !self.has_ownership()
            && matches!(self.storage(place), Storage::Pointee | Storage::Global(_))
            && (self.is_counted(ty) || !self.counted_members(ty).is_empty())
    }

    /// Expressions, each with its comma.
    pub fn count_pointers(&mut self, place: ExprId, address: &str) -> String {
        let (expr, site) = (self.expr(place), self.sites.add(self.expr(place).span, sites::WRITE));
        if !self.is_counted(expr.ty) {
            let whole = format!("&((__typeof__{}*){address})->", self.copy(place));
            let count = |(way, name, ty): (String, Name, Type)| {
                let (leader, is_internal) = (self.leader(ty).unwrap_or(name), u8::from(self.file.is_same_member(ty)));
                format!("rcc_stored({whole}{way}{name},{whole}{way}{leader},{is_internal},{site}),")
            };
            return self.counted_members(expr.ty).into_iter().map(count).collect();
        }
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
}
