//! Finding where to carry on after an error at file scope, or among members.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Parser;
use super::cursor::{Cause, Failure, Parsed};
use super::guesses::STAR;
use super::words::Keyword;
use crate::c::ast::RoutineId;
use crate::c::token::Punct::*;
use crate::{FileId, Gap};

/// How many unreadable declarations are listed for one file. Every function is.
const DECLARATIONS_PER_FILE: usize = 5;

#[derive(Default)]
pub(super) struct Recovery {
    /// The last function, and the number of problems when it ended.
    last_definition: Option<(RoutineId, usize)>,
    /// The result of the last search, so that no stretch is searched twice.
    next_definition: usize,
    broken_declarations: FxHashMap<FileId, usize>,
}

impl Recovery {
    pub fn note_definition(&mut self, routine: RoutineId, problems: usize) {
        self.last_definition = Some((routine, problems));
    }
}

impl Parser<'_> {
    pub(super) fn report(&mut self, what: fmt::Arguments<'_>, failure: Failure) {
        let reason = format!("{what} was not analysed: {}", failure.cause);
        self.problems.push(Gap { span: self.span_at(failure.at), reason });
    }

    /// Gives up on the declaration that begins at `start`.
    pub(super) fn recover(&mut self, start: usize, failure: Failure) {
        if matches!(failure.cause, Cause::Unopened) {
            self.at = failure.at + 1;
            return self.blame_extra_brace(failure);
        }
        let (end, function) = self.end_of_broken_declaration(start, failure.at);
        self.at = end.max(start + 1);
        match function {
            Some(name) => {
                let routine = self.unreadable_routine(self.name_at(Some(name), start));
                self.report_body(routine, failure);
            }
            None => self.report_declaration(failure),
        }
    }

    /// Gives up on the first of the members in `rest`. Giving up on their record would hide every access to the others.
    pub(super) fn recover_among_members(&mut self, rest: Range<usize>, failure: Failure) -> Parsed<()> {
        if matches!(failure.cause, Cause::TooDeep { .. }) {
            return Err(failure);
        }
        self.report_declaration(failure);
        self.at = rest.start;
        while self.at < rest.end && !self.eat(Semicolon) {
            self.at = self.after(self.at);
        }
        Ok(())
    }

    /// Text that is not C has a fault in every line, and the first few say all that there is to say.
    fn report_declaration(&mut self, failure: Failure) {
        let span = self.span_at(failure.at);
        let count = self.recovery.broken_declarations.entry(span.file).or_default();
        *count += 1;
        match (*count).cmp(&(DECLARATIONS_PER_FILE + 1)) {
            Ordering::Less => self.report(format_args!("a declaration"), failure),
            Ordering::Equal => {
                let reason = "more declarations in this file were not analysed, and are not listed".to_owned();
                self.problems.push(Gap { span, reason });
            }
            Ordering::Greater => {}
        }
    }

    /// The function before it lost a `{` and so ended early. The errors since then were the rest of its body.
    fn blame_extra_brace(&mut self, failure: Failure) {
        match self.recovery.last_definition {
            Some((routine, problems))
                if self.symbols.routines[routine].name.span.file == self.span_at(failure.at).file =>
            {
                self.problems.truncate(problems);
                if self.symbols.routine_notes[routine].body.take().is_some() {
                    self.report_body(routine, failure);
                }
                self.recovery.note_definition(routine, self.problems.len());
            }
            _ => self.report_declaration(failure),
        }
    }

    /// With the position of its name, if it defines a function.
    fn end_of_broken_declaration(&self, start: usize, error: usize) -> (usize, Option<usize>) {
        let (mut at, mut function) = (start, None);
        while at < self.tokens.len() {
            if at >= error && self.is_definition_at(at) {
                let head = self.start_of_head(at, start);
                if head > start {
                    return (head, None);
                }
            }
            if at >= error && at > start && self.keyword_at(at) == Some(Keyword::Typedef) {
                return (at, None);
            }
            match self.punct_at(at) {
                Some(Semicolon) if at >= error => return (at + 1, None),
                Some(CloseBrace) if at >= error && self.partner(at).is_none() => return (at, None),
                Some(OpenBrace) if at > start && self.is_at(at - 1, CloseParen) && self.after(at) > error => {
                    return (self.after(at), function);
                }
                Some(OpenParen) if at > start && self.identifier_at(at - 1).is_some() => {
                    function = function.or(Some(at - 1))
                }
                _ => {}
            }
            at = self.after(at);
        }
        (at, None)
    }

    /// Whether this is the name in `type name(…) {`.
    pub(super) fn is_definition_at(&self, at: usize) -> bool {
        self.after_parens(at + 1).is_some_and(|end| self.is_at(end, OpenBrace))
            && self.identifier_at(at).is_some()
            && at > 0
            && self.is_in_head(at - 1)
    }

    fn is_in_head(&self, at: usize) -> bool {
        self.is_at(at, STAR) || self.word_at(at).is_some() && self.keyword_at(at).is_none_or(Keyword::is_specifier)
    }

    /// Where the specifiers before the name of a function begin. A half-typed line may run into them.
    fn start_of_head(&self, name: usize, limit: usize) -> usize {
        let first = (limit..name).rev().take_while(|&at| self.is_in_head(at)).last().unwrap_or(name);
        let storage = (first..name).rfind(|&at| self.keyword_at(at) == Some(Keyword::Static));
        storage.or((first..name).find(|&at| self.is_declaration_at(at))).unwrap_or(first)
    }

    /// Where file scope most likely resumes after a body whose `{` is never closed.
    pub(super) fn end_of_unclosed_body(&mut self, open: usize) -> usize {
        let from = self.recovery.next_definition.max(open + 1);
        let name = (from..self.tokens.len()).find(|&at| self.is_definition_at(at));
        self.recovery.next_definition = name.unwrap_or(self.tokens.len());
        let mut end = name.map_or(self.tokens.len(), |name| self.start_of_head(name, open + 1));
        while let Some(start) = self.declaration_before(end, open) {
            end = start;
        }
        end
    }

    fn declaration_before(&self, end: usize, open: usize) -> Option<usize> {
        if end <= open + 1 || !self.is_at(end - 1, Semicolon) {
            return None;
        }
        let mut start = end - 1;
        loop {
            let before = start - 1;
            start = match self.punct_at(before) {
                Some(Semicolon | OpenBrace) => break,
                Some(CloseBrace) => match self.partner(before).filter(|&brace| self.opens_data(brace)) {
                    Some(brace) => brace,
                    None => break,
                },
                _ => before,
            };
        }
        self.is_declaration_at(start).then_some(start)
    }

    /// Whether the brace opens members or an initializer, rather than a block.
    fn opens_data(&self, brace: usize) -> bool {
        let is_tag_keyword = |at| matches!(self.keyword_at(at), Some(Keyword::Struct | Keyword::Union | Keyword::Enum));
        brace >= 2 && (self.is_at(brace - 1, Assign) || is_tag_keyword(brace - 1) || is_tag_keyword(brace - 2))
    }
}
