//! GNU, C23 and Microsoft attributes. Only those that rcc has a use for are kept.

use smallvec::SmallVec;

use super::Parser;
use super::cursor::Parsed;
use super::types::Marks;
use super::words::Keyword;
use crate::c::ast::{Attribute, AttributeId};
use crate::c::token::Punct::*;
use crate::c::token::{Operator, TokenKind};
use crate::{Gap, Name};

const MODES: &[&str] = &["rcc_private", "rcc_readonly", "rcc_locked", "rcc_racy", "rcc_dynamic", "rcc_barrier"];
const GROUPS: &[&str] = &["rcc_group", "rcc_same", "rcc_nogroup"];

const KEPT: &[&str] = &[
    "cleanup",
    "constructor",
    "destructor",
    "noreturn",
    "malloc",
    "weak",
    "guarded_by",
    "pt_guarded_by",
    "requires_capability",
    "requires_shared_capability",
    "exclusive_locks_required",
    "shared_locks_required",
    "acquire_capability",
    "acquire_shared_capability",
    "exclusive_lock_function",
    "shared_lock_function",
    "release_capability",
    "release_shared_capability",
    "release_generic_capability",
    "unlock_function",
    "no_thread_safety_analysis",
];

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub kept: SmallVec<[AttributeId; 4]>,
    pub marks: Marks,
    pub is_thread_local: bool,
    pub is_gnu_inline: bool,
}

impl Parser<'_> {
    /// The position after the attribute list at `at`, if there is one.
    pub(super) fn after_attribute(&self, at: usize) -> Option<usize> {
        if self.is_at(at, OpenBracket) && self.is_at(at + 1, OpenBracket) {
            return Some(self.partner(at)? + 1);
        }
        self.after_parens(at + 1)
            .filter(|_| matches!(self.keyword_at(at), Some(Keyword::Attribute | Keyword::Declspec)))
    }

    /// Reads all the attribute lists that are next, and says whether there were any.
    pub(super) fn read_attributes(&mut self, into: &mut Attributes) -> Parsed<bool> {
        let start = self.at;
        while let Some(end) = self.after_attribute(self.at) {
            self.at += match self.keyword_at(self.at) {
                Some(Keyword::Attribute) => 3,
                _ => 2,
            };
            while self.at < end {
                self.read_attribute(into)?;
            }
            self.at = end;
        }
        Ok(self.at > start)
    }

    pub(super) fn skip_attributes(&mut self) {
        while let Some(end) = self.after_attribute(self.at) {
            self.at = end;
        }
    }

    fn read_attribute(&mut self, into: &mut Attributes) -> Parsed<()> {
        let start = self.at;
        self.at += 1;
        let is_namespace = self.is(Colon);
        let Some(word) = self.word_at(start).filter(|_| !is_namespace) else { return Ok(()) };
        if self.is(OpenParen) {
            self.skip_group()?;
        }
        match word.as_str().trim_matches('_') {
            "thread" => into.is_thread_local = true,
            "alias" | "weakref" => {
                let reason =
                    "could not tell what this alias is another name for, so its uses are not matched".to_owned();
                self.problems.push(Gap { span: self.span_from(start), reason })
            }
            "gnu_inline" => into.is_gnu_inline = true,
            "Noreturn" => into.kept.push(self.add_attribute("noreturn", start)),
            name if MODES.contains(&name) => {
                let own = self.add_mark(name, start);
                let differs = |it: &AttributeId| {
                    (self.attributes[*it].name, &self.attributes[*it].arguments)
                        != (self.attributes[own].name, &self.attributes[own].arguments)
                };
                into.marks.mode = Some(if into.marks.mode.filter(differs).is_some() {
                    self.add_mark("rcc_two_modes", start)
                } else {
                    own
                });
            }
            name if GROUPS.contains(&name) => into.marks.group = Some(self.add_mark(name, start)),
            name if name.starts_with("rcc_") || KEPT.contains(&name) => into.kept.push(self.add_attribute(name, start)),
            _ => {}
        }
        Ok(())
    }

    fn add_mark(&mut self, name: &str, start: usize) -> AttributeId {
        self.has_modes = true;
        self.add_attribute(name, start)
    }

    /// Its name is at `start`, and its arguments have been stepped over.
    pub(super) fn add_attribute(&mut self, name: &str, start: usize) -> AttributeId {
        let mut arguments = Vec::new();
        let mut at = start + 2;
        while at + 1 < self.at {
            let end = self.item_end(at);
            arguments.push(self.path_between(at, end).unwrap_or_default());
            at = end + 1;
        }
        let span = self.span_from(start);
        self.attributes.push(Attribute { name: Name::new(name), arguments, span })
    }

    fn path_between(&self, start: usize, end: usize) -> Option<Vec<Name>> {
        let mut path = Vec::new();
        let mut wants_name = true;
        for at in start..end {
            match (self.kind_at(at), wants_name) {
                (TokenKind::Word(name), true) => {
                    path.push(name);
                    wants_name = false;
                }
                (TokenKind::Punct(Dot | Arrow), false) => wants_name = true,
                (TokenKind::Punct(OpenParen | Binary(Operator::And | Operator::Multiply)), true) => {}
                (TokenKind::Punct(CloseParen), false) => {}
                _ => return None,
            }
        }
        Some(path)
    }
}
