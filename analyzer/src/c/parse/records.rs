//! Structs and unions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Parser;
use super::cursor::{Cause, DATA_NESTING_LIMIT, Parsed};
use super::specifiers::{Context, Specifiers};
use super::types::Basic;
use super::words::{Keyword, Meaning};
use crate::c::ast::{Declarator, Member, MemberRef, Record, RecordId, Type, TypeKind};
use crate::c::token::Punct::*;
use crate::{Name, Table};

#[derive(Default)]
pub(super) struct Records {
    pub all: Table<RecordId, Record>,
    pub details: Table<RecordId, Details>,
    /// Filled for a record when a member of it is first looked for.
    positions: FxHashMap<MemberKey, u32>,
    /// The one whose members are being read.
    open: Option<RecordId>,
}

type MemberKey = (RecordId, Name);

#[derive(Default)]
pub(super) struct Details {
    pub is_named: bool,
    pub parent: Option<RecordId>,
    /// Its anonymous members that are not empty, in order.
    pub anonymous: Vec<Anonymous>,
    /// Of a union, the location that its direct members share.
    shared_location: Option<u32>,
    is_begun: bool,
    is_indexed: bool,
    /// It was made a member of something before it was complete, so it could come to contain itself.
    is_embedded_early: bool,
}

pub(super) struct Anonymous {
    pub ty: Type,
    /// The positions of its members in the record around it.
    pub members: Range<u32>,
}

impl Records {
    pub fn member(&mut self, record: RecordId, name: Name) -> Option<MemberRef> {
        if self.all[record].is_defined && !std::mem::replace(&mut self.details[record].is_indexed, true) {
            let members = self.all[record].members.iter().zip(0..);
            self.positions.extend(members.map(|(member, position)| ((record, member.name.name), position)));
        }
        self.positions.get(&(record, name)).map(|&position| MemberRef { record, position })
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn member_type(&self, member: MemberRef) -> Type {
        self.all[member.record].members[member.position as usize].ty
    }

    /// A record with no tag takes the name of the first thing declared with it.
    pub fn offer_name(&mut self, specifiers: &Specifiers, name: Declarator) {
        if let Some(record) = specifiers.defined
            && !std::mem::replace(&mut self.details[record].is_named, true)
        {
            self.all[record].name = name;
        }
    }

    /// Enclosing records with no tag are named only after those inside them are read.
    pub fn name_parents(&mut self) {
        for record in self.all.ids() {
            let mut parents = std::iter::successors(self.details[record].parent, |&parent| self.details[parent].parent);
            if let Some(parent) = parents.find(|&parent| self.details[parent].is_named) {
                self.all[record].within = Some(self.all[parent].name.name);
            }
        }
    }
}

/// The members of one record so far.
struct Layout {
    record: RecordId,
    members: Vec<Member>,
    /// The location of the run of bit-fields that the last member is in.
    bit_run: Option<u32>,
}

impl Parser<'_> {
    /// After `struct` or `union`.
    pub(super) fn record_specifier(&mut self, is_union: bool, specifiers: &mut Specifiers) -> Parsed<Type> {
        let start = self.at - 1;
        self.skip_attributes();
        self.skip_macro_before_tag();
        let tag = self.word_at(self.at).map(|name| (name, self.at));
        self.at += usize::from(tag.is_some());
        let has_members = self.is(OpenBrace);
        if tag.is_none() && !has_members {
            return self.expected("a tag or `{`");
        }
        let name = self.name_at(tag.map(|(_, at)| at), start);
        let record = match tag {
            Some(_) => self.tagged_record(name, is_union, has_members),
            None => self.add_record(name, is_union),
        };
        self.records.details[record].is_named = tag.is_some();
        if has_members {
            self.define_record(record, is_union)?;
            self.records.all[record].name = Declarator { extent: self.span_from(start), ..name };
            specifiers.defined = Some(record);
        }
        Ok(self.types.intern(TypeKind::Record(record)))
    }

    /// `struct PACKED tag {` or `struct ALIGNED(8) {`.
    pub(super) fn skip_macro_before_tag(&mut self) {
        let end = self.after_macro(self.at);
        let is_before_tag = self.word_at(end).is_some() && self.is_at(end + 1, OpenBrace);
        // An earlier `struct s { … } PACKED;` passed for the declaration of a variable.
        let is_macro = matches!(self.meaning_at(self.at), Some(Meaning::Undeclared(_) | Meaning::Global(_)));
        if is_macro && (is_before_tag || end > self.at + 1 && self.is_at(end, OpenBrace)) {
            self.at = end;
        }
    }

    fn add_record(&mut self, name: Declarator, is_union: bool) -> RecordId {
        self.records.details.push(Details::default());
        self.records.all.push(Record { name, is_union, is_defined: false, within: None, members: Vec::new() })
    }

    fn tagged_record(&mut self, tag: Declarator, is_union: bool, has_members: bool) -> RecordId {
        let depth = self.scopes.depth;
        let is_forward = depth > 0 && self.is(Semicolon);
        match self.scopes.tags.get(tag.name) {
            Some((record, declared_at)) if !has_members && (!is_forward || declared_at == depth) => record,
            Some((record, _)) if has_members && !self.records.details[record].is_begun => {
                if depth > 0 {
                    self.scopes.tags.unbind(tag.name);
                    self.scopes.tags.bind(tag.name, (record, depth));
                }
                record
            }
            _ => {
                let record = self.add_record(tag, is_union);
                // A tag that is only mentioned is a system header's, and is the same in every function.
                if depth > 0 && (has_members || is_forward) {
                    self.scopes.tags.bind(tag.name, (record, depth));
                } else {
                    self.scopes.tags.bind_for_good(tag.name, (record, 0));
                }
                record
            }
        }
    }

    fn define_record(&mut self, record: RecordId, is_union: bool) -> Parsed<()> {
        let around = std::iter::successors(self.records.open, |&record| self.records.details[record].parent);
        if around.count() >= DATA_NESTING_LIMIT {
            return self.fail(Cause::TooDeep { limit: DATA_NESTING_LIMIT });
        }
        let parent = self.records.open.replace(record);
        let details = &mut self.records.details[record];
        (details.is_begun, details.parent) = (true, parent);
        self.records.all[record].is_union = is_union;
        self.records.all[record].within = self.function.map(|function| self.symbols.routines[function].name.name);
        let mut layout = Layout { record, members: Vec::new(), bit_run: None };
        let result = self.nested(|parser| parser.members(&mut layout));
        self.records.open = parent;
        result?;
        if self.records.details[record].is_embedded_early {
            let embedding = layout.members.iter_mut().filter(|member| self.types.embedded_record(member.ty).is_some());
            embedding.for_each(|member| member.ty = Basic::Unknown.ty());
        }
        self.records.all[record].members = layout.members;
        self.records.all[record].is_defined = true;
        Ok(())
    }

    fn members(&mut self, layout: &mut Layout) -> Parsed<()> {
        let Some(close) = self.partner(self.at) else { return self.fail(Cause::Unclosed) };
        self.at += 1;
        while self.at < close {
            let start = self.at;
            if self.eat_keyword(Keyword::StaticAssert) {
                self.skip_parens()?;
            } else if !self.eat(Semicolon)
                && !self.skip_macro_declaration()
                && let Err(failure) = self.member_declaration(layout)
            {
                self.recover_among_members(start..close, failure)?;
            }
        }
        self.expect(CloseBrace)
    }

    fn member_declaration(&mut self, layout: &mut Layout) -> Parsed<()> {
        let specifiers = self.specifiers(Context::Declaration)?;
        if self.at == specifiers.start {
            return self.expected("a member");
        }
        if self.eat(Semicolon) {
            if let Some(inner) = self.types.record(specifiers.ty) {
                self.add_anonymous(layout, inner, specifiers.ty);
            }
            return Ok(());
        }
        let first = layout.members.len();
        self.member(layout, &specifiers)?;
        while self.eat(Comma) {
            self.member(layout, &specifiers)?;
        }
        if !self.is(CloseBrace) {
            self.expect(Semicolon)?;
        }
        let extent = self.span_from(specifiers.start);
        layout.members[first..].iter_mut().for_each(|member| member.name.extent = extent);
        Ok(())
    }

    fn member(&mut self, layout: &mut Layout, specifiers: &Specifiers) -> Parsed<()> {
        let mut declared = self.declarator(specifiers, Context::Declaration)?;
        let is_bit_field = self.eat(Colon);
        if !is_bit_field || self.constant_expression()? == Some(0) {
            layout.bit_run = None;
        }
        self.decorations(&mut declared)?;
        if declared.name.is_none() {
            return if is_bit_field { Ok(()) } else { self.expected("a name") };
        }
        let name = self.name_at(declared.name, specifiers.start);
        self.records.offer_name(specifiers, name);
        if let Some(inner) = self.types.embedded_record(declared.ty) {
            self.records.details[inner].is_embedded_early |= !self.records.all[inner].is_defined;
        }
        let mut location = layout.members.len() as u32;
        if self.records.all[layout.record].is_union {
            location = *self.records.details[layout.record].shared_location.get_or_insert(location);
        } else if is_bit_field {
            location = *layout.bit_run.get_or_insert(location);
        }
        let attributes = declared.attributes.kept.to_vec();
        layout.members.push(Member { name, ty: declared.ty, is_bit_field, location, attributes });
        Ok(())
    }

    fn add_anonymous(&mut self, layout: &mut Layout, inner: RecordId, ty: Type) {
        let Records { all, details, .. } = &mut self.records;
        // With a tag, it only declares that tag.
        if details[inner].is_named || all[inner].members.is_empty() {
            return;
        }
        let first = layout.members.len() as u32;
        layout.bit_run = None;
        details[layout.record]
            .anonymous
            .push(Anonymous { ty, members: first..first + all[inner].members.len() as u32 });

        for member in &all[inner].members {
            let mut location = first + member.location;
            if all[layout.record].is_union {
                location = *details[layout.record].shared_location.get_or_insert(location);
            }
            let ty = self.types.qualified(
                member.ty,
                ty.qualifiers,
                super::types::Marks { mode: member.ty.mode.or(ty.mode), group: None },
            );
            layout.members.push(Member { ty, location, attributes: member.attributes.clone(), ..*member });
        }
    }
}
