//! Finds the uses of macros, and rescans what replaces them.
//!
//! A replacement goes on a stack above a mark. Its macro cannot expand again until reading passes the mark, and a name
//! that is read meanwhile stays inert for good.

use std::ops::Range;

use smallvec::SmallVec;

use super::budget::{NESTING, Refusal};
use super::lex::{Kind, Lexed, Macro};
use super::macros::Definition;
use super::piece::{Pending, Piece};
use super::substitute::Call;
use super::unit::Unit;
use crate::Span;
use crate::c::token::Punct;

impl<'a> Unit<'a> {
    /// None at a fence, or at the end of the file.
    #[inline]
    pub fn next_unexpanded(&mut self) -> Option<Piece<'a>> {
        loop {
            self.pass_marks();
            match self.pending.last() {
                Some(&Pending::Piece(piece)) => {
                    self.pending.pop();
                    return Some(piece);
                }
                Some(_) => return None,
                None => {}
            }
            let raw = self.frame.lexed.tokens.get(self.frame.at)?;
            if let Kind::Directive(index) = raw.kind {
                self.obey(index as usize);
            } else {
                self.frame.at += 1;
                return Some(self.frame.piece(raw));
            }
        }
    }

    pub fn next_expanded(&mut self) -> Result<Option<Piece<'a>>, Refusal> {
        while let Some(piece) = self.next_unexpanded() {
            let piece = self.inert_if_expanding(piece);
            if !self.expand(piece)? {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    fn pass_marks(&mut self) {
        while let Some(&Pending::EndOf(name)) = self.pending.last() {
            self.macros.set_expanding(name, false);
            self.pending.pop();
        }
    }

    pub fn is_inside_expansion(&mut self) -> bool {
        self.pass_marks();
        matches!(self.pending.last(), Some(Pending::Piece(piece)) if piece.is_expanded)
    }

    fn inert_if_expanding(&self, mut piece: Piece<'a>) -> Piece<'a> {
        if let Kind::Word(name) = piece.kind {
            piece.is_inert |= self.macros.get(name).is_some_and(|entry| entry.is_expanding);
        }
        piece
    }

    pub fn unread(&mut self, pieces: &[Piece<'a>]) {
        self.pending.extend(pieces.iter().rev().map(|&piece| Pending::Piece(piece)));
    }

    /// If the piece starts a use of a macro, reads the rest of it and leaves its replacement to be read next.
    #[inline]
    pub fn expand(&mut self, piece: Piece<'a>) -> Result<bool, Refusal> {
        let Kind::Word(name) = piece.kind else { return Ok(false) };
        match self.macros.get(name).filter(|entry| !entry.is_expanding && !piece.is_inert).map(|entry| entry.definition)
        {
            None => Ok(false),
            Some(Definition::Written(definition, lexed)) => self.replace(piece, definition, lexed),
            Some(Definition::Builtin(builtin)) => self.expand_builtin(piece, builtin),
        }
    }

    fn replace(&mut self, name: Piece<'a>, definition: &'a Macro, lexed: &'a Lexed) -> Result<bool, Refusal> {
        let mut call = Call::new(definition, lexed, name.span);
        if let Some(parameters) = definition.parameters {
            let Some(list) = self.argument_list(&name) else { return Ok(false) };
            self.budget.spend(list.len())?;
            call.span = cover(name.span, list[list.len() - 1].span);
            call.set_arguments(split_arguments(&list, parameters), list);
        }
        let mut replacement = self.spare.pop().unwrap_or_default();
        self.substitute(&mut call, &definition.body, &mut replacement)?;
        if let Some(first) = replacement.first_mut() {
            first.follows_space = name.follows_space;
        }
        self.macros.set_expanding(definition.name, true);
        self.pending.push(Pending::EndOf(definition.name));
        self.pending
            .extend(replacement.iter().rev().map(|&piece| Pending::Piece(Piece { is_expanded: true, ..piece })));
        self.recycle(replacement);
        self.recycle(call.pieces);
        Ok(true)
    }

    pub fn recycle(&mut self, mut list: Vec<Piece<'a>>) {
        if list.capacity() > 0 {
            list.clear();
            self.spare.push(list);
        }
    }

    fn is_before_arguments(&mut self) -> bool {
        self.pass_marks();
        match self.pending.last() {
            Some(Pending::Piece(next)) => next.is(Punct::OpenParen) && !next.is_inert,
            Some(_) => false,
            None => self
                .frame
                .lexed
                .tokens
                .get(self.frame.at)
                .is_some_and(|next| next.kind == Kind::Punct(Punct::OpenParen)),
        }
    }

    /// The parentheses that follow a macro's name, with all that is in them.
    pub fn argument_list(&mut self, name: &Piece<'a>) -> Option<Vec<Piece<'a>>> {
        if !self.is_before_arguments() {
            return None;
        }
        let include_depth = self.includers.len();
        let mut list = self.spare.pop().unwrap_or_default();
        let mut open = SmallVec::<[usize; 8]>::new();
        loop {
            let Some(piece) = self.next_unexpanded() else {
                if self.includers.len() > include_depth && self.leave() {
                    continue;
                }
                break;
            };
            if piece.is(Punct::OpenParen) {
                open.push(list.len());
            } else if piece.is(Punct::CloseParen) {
                open.pop();
            }
            list.push(self.inert_if_expanding(piece));
            if open.is_empty() {
                return Some(list);
            }
        }
        // No other macro need search for the end of these again.
        open.into_iter().for_each(|index| list[index].is_inert = true);
        self.unread(&list);
        self.problem(name.span, format!("the arguments of the macro `{}` never end", self.scratch.text(name)));
        None
    }

    /// Runs `read` on these pieces as if nothing came after them.
    pub fn in_isolation<T>(
        &mut self,
        pieces: &[Piece<'a>],
        read: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if self.depth == NESTING {
            return Err(Refusal::TooDeep);
        }
        self.pending.push(Pending::Fence);
        self.unread(pieces);
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        while self.next_unexpanded().is_some() {}
        self.pending.pop();
        result
    }

    pub fn expand_alone(&mut self, pieces: &[Piece<'a>]) -> Result<Vec<Piece<'a>>, Refusal> {
        self.in_isolation(pieces, |unit| {
            let mut expanded = unit.spare.pop().unwrap_or_default();
            while let Some(piece) = unit.next_expanded()? {
                expanded.push(piece);
            }
            Ok(expanded)
        })
    }

    pub fn expanded_operands(&mut self, directive: usize) -> Vec<Piece<'a>> {
        self.budget.begin_use();
        self.expand_alone(&self.frame.operands(directive)).unwrap_or_else(|refusal| {
            self.problem(self.frame.directive_span(directive), refusal.reason("this directive"));
            Vec::new()
        })
    }
}

/// Surplus arguments stay in the last one, as they must for a variadic macro. For any other, no code is lost that way.
fn split_arguments(list: &[Piece], parameters: usize) -> SmallVec<[Range<usize>; 4]> {
    let mut arguments = SmallVec::new();
    let (mut start, mut depth) = (1, 0);
    for (index, piece) in list.iter().enumerate() {
        match piece.kind {
            _ if arguments.len() + 1 >= parameters => break,
            Kind::Punct(Punct::OpenParen) => depth += 1,
            Kind::Punct(Punct::CloseParen) => depth -= 1,
            Kind::Punct(Punct::Comma) if depth == 1 => {
                arguments.push(start..index);
                start = index + 1;
            }
            _ => {}
        }
    }
    arguments.push(start..list.len() - 1);
    arguments
}

fn cover(first: Span, last: Span) -> Span {
    if first.file != last.file {
        return first;
    }
    Span { file: first.file, start: first.start.min(last.start), end: first.end.max(last.end) }
}
