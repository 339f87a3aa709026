//! Steps over the prototypes in headers that a unit never uses, which are most of its tokens.

use super::Parser;
use super::guesses::STAR;
use super::words::{Keyword, Meaning, Usage};
use crate::Name;
use crate::c::name_map::NameMap;
use crate::c::token::Punct::*;

pub(super) fn count_word(repeated: &mut NameMap<bool>, word: Name) {
    match repeated.get_mut(word) {
        Some(is_repeated) => *is_repeated = true,
        None => _ = repeated.set(word, Some(false)),
    }
}

impl Parser<'_> {
    /// Only a plain one is skipped: any other may teach the parser a type, or have a fault to report.
    pub(super) fn skip_unused_prototype(&mut self) -> bool {
        let Some(name) = self.after_plain_type(self.at).filter(|_| self.span_at(self.at).file != self.root) else {
            return false;
        };
        let is_unused = self.word_at(name).is_some_and(|it| self.repeated_words.get(it) == Some(&false));
        let Some(end) = self.after_parens(name + 1).filter(|&end| is_unused && self.is_at(end, Semicolon)) else {
            return false;
        };
        let mut at = name + 1;
        while at + 1 < end {
            let Some(next) = self.after_plain_type(at + 1) else { return false };
            at = next + usize::from(self.word_at(next).is_some());
            if at + 1 < end && !self.is_at(at, Comma) {
                return false;
            }
        }
        self.at = end + 1;
        true
    }

    /// One that is made of keywords, known names and stars.
    fn after_plain_type(&self, mut at: usize) -> Option<usize> {
        let mut has_type = false;
        loop {
            match self.meaning_at(at) {
                Some(Meaning::Keyword(Keyword::Extern | Keyword::Const)) => {}
                Some(Meaning::Keyword(Keyword::Void | Keyword::Integer | Keyword::Floating)) => has_type = true,
                Some(Meaning::Type(_) | Meaning::Undeclared(Usage::Type)) if !has_type => has_type = true,
                None if has_type && self.is_at(at, STAR) => {}
                _ => return has_type.then_some(at),
            }
            at += 1;
        }
    }
}
