//! Initializers: which part of an object each value goes to.

use smallvec::{SmallVec, smallvec};

use super::Parser;
use super::cursor::{Cause, DATA_NESTING_LIMIT, Parsed};
use super::records::Anonymous;
use super::types::Basic;
use crate::c::ast::{Designator, ExprId, Initializer, MemberRef, RecordId, Type, TypeKind};
use crate::c::token::Punct::*;
use crate::{Id, Name};

/// An object that is being filled, and the next part of it.
#[derive(Clone, Copy)]
struct Frame {
    ty: Type,
    /// If it is an anonymous member, its first member as the record around it lists it.
    listed_as: Option<MemberRef>,
    /// An index, or the position of a member. None if it is not known.
    next: Option<i64>,
}

impl Frame {
    fn new(ty: Type) -> Frame {
        Frame { ty, listed_as: None, next: Some(0) }
    }
}

/// From the object of the innermost braces to the one entered last, by a designator or for want of braces.
type Frames = SmallVec<[Frame; 4]>;

#[derive(Default)]
struct Values {
    /// To the object of the innermost braces.
    path: Vec<Designator>,
    found: Vec<(Box<[Designator]>, ExprId)>,
}

impl Parser<'_> {
    pub(super) fn initializer(&mut self, ty: Type) -> Parsed<Initializer> {
        if !self.is(OpenBrace) {
            return Ok([(Box::default(), self.assignment()?)].into());
        }
        let mut values = Values::default();
        self.nested(|parser| parser.braces(Frame::new(ty), &mut values))?;
        Ok(values.found.into())
    }

    fn braces(&mut self, object: Frame, values: &mut Values) -> Parsed<()> {
        self.check_depth(values.path.len())?;
        self.at += 1;
        let mut frames: Frames = smallvec![object];
        while !self.eat(CloseBrace) {
            self.designators(&mut frames)?;
            if self.is(OpenBrace) {
                let (depth, part) = (values.path.len(), self.innermost_part(&frames));
                values.path.extend(frames.iter().filter_map(|&frame| self.part(frame).0));
                self.nested(|parser| parser.braces(part, values))?;
                values.path.truncate(depth);
            } else {
                self.value(&mut frames, values)?;
            }
            self.advance(&mut frames);
            // An undeclared macro may bring its own comma.
            let follows_macro = self.undeclared_at(self.at - 1).is_some();
            if !self.eat(Comma) && !self.is(CloseBrace) && !follows_macro {
                return self.expected("`,`");
            }
        }
        Ok(())
    }

    fn value(&mut self, frames: &mut Frames, values: &mut Values) -> Parsed<()> {
        let first = ExprId::new(self.code.exprs.len());
        let value = self.assignment()?;
        while self.lacks_braces(self.innermost_part(frames).ty, self.code[value].ty) {
            self.enter(frames)?;
        }
        if self.is_cast_constant(value) {
            self.code.take_back(first);
        } else {
            let inside = frames.iter().filter_map(|&frame| self.part(frame).0);
            values.found.push((values.path.iter().copied().chain(inside).collect(), value));
        }
        Ok(())
    }

    /// Whether the value is for the first part of the object, rather than for all of it.
    fn lacks_braces(&self, object: Type, value: Type) -> bool {
        match *self.types.kind(object) {
            // An undeclared macro most likely stands for a whole braced list.
            _ if value.id == Basic::Unknown.ty().id => false,
            TypeKind::Array(element) => {
                let holds_characters = matches!(self.types.kind(element), TypeKind::Integer | TypeKind::Foreign(_));
                !(holds_characters && value.id == Basic::String.ty().id)
            }
            TypeKind::Record(record) => object.id != value.id && !self.records.all[record].members.is_empty(),
            _ => false,
        }
    }

    fn enter(&self, frames: &mut Frames) -> Parsed<()> {
        self.check_depth(frames.len())?;
        frames.push(self.innermost_part(frames));
        Ok(())
    }

    fn check_depth(&self, depth: usize) -> Parsed<()> {
        if depth < DATA_NESTING_LIMIT { Ok(()) } else { self.fail(Cause::TooDeep { limit: DATA_NESTING_LIMIT }) }
    }

    fn innermost_part(&self, frames: &Frames) -> Frame {
        self.part(frames[frames.len() - 1]).1
    }

    /// The next part of an object. An anonymous member has no designator, and nor has a scalar in braces.
    fn part(&self, frame: Frame) -> (Option<Designator>, Frame) {
        match *self.types.kind(frame.ty) {
            TypeKind::Array(element) => (Some(Designator::Element(frame.next)), Frame::new(element)),
            TypeKind::Record(record) if let Some(position) = self.next_member(record, frame) => {
                let first = frame.listed_as.unwrap_or(MemberRef { record, position: 0 });
                let member = MemberRef { position: first.position + position, ..first };
                match self.anonymous_around(record, position) {
                    Some(anonymous) => (None, Frame { listed_as: Some(member), ..Frame::new(anonymous.ty) }),
                    None => (Some(Designator::Member(member)), Frame::new(self.records.member_type(member))),
                }
            }
            TypeKind::Integer | TypeKind::Floating | TypeKind::Pointer(_) => (None, Frame::new(frame.ty)),
            _ => (Some(Designator::Element(None)), Frame::new(Basic::Unknown.ty())),
        }
    }

    fn next_member(&self, record: RecordId, frame: Frame) -> Option<u32> {
        u32::try_from(frame.next?).ok().filter(|&position| (position as usize) < self.records.all[record].members.len())
    }

    /// The anonymous member that holds the member at `position`.
    fn anonymous_around(&self, record: RecordId, position: u32) -> Option<&Anonymous> {
        let anonymous = &self.records.details[record].anonymous;
        let candidate = anonymous.get(anonymous.partition_point(|anonymous| anonymous.members.end <= position));
        candidate.filter(|anonymous| anonymous.members.contains(&position))
    }

    /// Moves past the part that was just filled, and out of each object that it completes.
    fn advance(&self, frames: &mut Frames) {
        while let Some(frame) = frames.last_mut() {
            let is_full = match self.types.record(frame.ty) {
                Some(record) => {
                    let anonymous = self.next_member(record, *frame).and_then(|at| self.anonymous_around(record, at));
                    let width = anonymous.map_or(1, |anonymous| anonymous.members.len() as i64);
                    frame.next =
                        frame.next.filter(|_| !self.records.all[record].is_union).map(|at| at.saturating_add(width));
                    self.next_member(record, *frame).is_none()
                }
                None => {
                    frame.next = frame.next.and_then(|index| index.checked_add(1));
                    frame.next.zip(self.types.length(frame.ty)).is_some_and(|(index, length)| index >= length)
                }
            };
            if !is_full || frames.len() == 1 {
                return;
            }
            frames.pop();
        }
    }

    fn designators(&mut self, frames: &mut Frames) -> Parsed<()> {
        if self.is_at(self.at + 1, Colon)
            && let Some(name) = self.word_at(self.at)
        {
            self.at += 2;
            frames.truncate(1);
            return self.select_member(frames, name);
        }
        let start = self.at;
        while self.is(Dot) || self.is(OpenBracket) {
            if self.at == start {
                frames.truncate(1);
            } else {
                self.enter(frames)?;
            }
            if self.eat(Dot) {
                let name = self.expect_word()?;
                self.select_member(frames, name)?;
            } else {
                self.at += 1;
                let index = self.constant_expression()?;
                let index = if self.eat(Ellipsis) { self.constant_expression().map(|_| None)? } else { index };
                self.expect(CloseBracket)?;
                let last = frames.len() - 1;
                frames[last].next = index.filter(|_| self.types.record(frames[last].ty).is_none());
            }
        }
        if self.at > start {
            self.eat(Assign);
        }
        Ok(())
    }

    fn select_member(&mut self, frames: &mut Frames, name: Name) -> Parsed<()> {
        loop {
            let last = frames.len() - 1;
            let member = self.find_member(frames[last].ty, name).0;
            let anonymous = member.and_then(|member| self.anonymous_around(member.record, member.position));
            let position = anonymous.map(|anonymous| anonymous.members.start).or(member.map(|member| member.position));
            frames[last].next = position.map(i64::from);
            if anonymous.is_none() {
                return Ok(());
            }
            self.enter(frames)?;
        }
    }
}
