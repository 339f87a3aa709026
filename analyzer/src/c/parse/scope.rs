//! What each name means at the point being read.

use super::Parser;
use super::cursor::Parsed;
use super::words::{Keyword, Meaning, PREDECLARED, Usage};
use crate::Name;
use crate::c::ast::RecordId;
use crate::c::name_map::NameMap;
use crate::c::token::Punct;

pub(super) struct Scopes {
    pub names: Namespace<Meaning>,
    /// With the depth of the block that declares each.
    pub tags: Namespace<(RecordId, usize)>,
    /// Those declared with `__label__`.
    pub labels: Namespace<Name>,
    pub depth: usize,
}

impl Scopes {
    pub fn new() -> Scopes {
        Scopes {
            names: Namespace::new(PREDECLARED.clone()),
            tags: Namespace::new(NameMap::default()),
            labels: Namespace::new(NameMap::default()),
            depth: 0,
        }
    }

    pub fn bind(&mut self, name: Name, meaning: Meaning) {
        if self.depth == 0 { self.names.bind_for_good(name, meaning) } else { self.names.bind(name, meaning) }
    }
}

pub(super) struct Namespace<T> {
    visible: NameMap<T>,
    /// What to restore as blocks end.
    hidden: Vec<(Name, Option<T>)>,
}

impl<T: Copy> Namespace<T> {
    fn new(visible: NameMap<T>) -> Self {
        Namespace { visible, hidden: Vec::new() }
    }

    pub fn get(&self, name: Name) -> Option<T> {
        self.visible.get(name).copied()
    }

    pub fn bind(&mut self, name: Name, value: T) {
        self.hidden.push((name, self.visible.set(name, Some(value))));
    }

    pub fn bind_for_good(&mut self, name: Name, value: T) {
        self.visible.set(name, Some(value));
    }

    pub fn unbind(&mut self, name: Name) {
        self.visible.set(name, None);
    }

    fn restore(&mut self, len: usize) {
        self.hidden.drain(len..).rev().for_each(|(name, value)| _ = self.visible.set(name, value));
    }
}

impl Parser<'_> {
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let Scopes { names, tags, labels, .. } = &self.scopes;
        let (names, tags, labels) = (names.hidden.len(), tags.hidden.len(), labels.hidden.len());
        self.scopes.depth += 1;
        let result = read(self);
        self.scopes.depth -= 1;
        self.scopes.names.restore(names);
        self.scopes.tags.restore(tags);
        self.scopes.labels.restore(labels);
        result
    }

    /// None if the token is no word. Soft keywords are settled one way or the other.
    #[inline(always)]
    pub(super) fn meaning_at(&self, at: usize) -> Option<Meaning> {
        Some(match self.scopes.names.get(self.word_at(at)?) {
            Some(Meaning::SoftKeyword(keyword)) => {
                let is_keyword = self.word_at(at + 1).is_some() || self.is_at(at + 1, Punct::OpenParen);
                if is_keyword { Meaning::Keyword(keyword) } else { Meaning::Undeclared(Usage::Unseen) }
            }
            Some(meaning) => meaning,
            None => Meaning::Undeclared(Usage::Unseen),
        })
    }

    pub(super) fn keyword_at(&self, at: usize) -> Option<Keyword> {
        if let Meaning::Keyword(keyword) = self.meaning_at(at)? { Some(keyword) } else { None }
    }

    /// A word that is no keyword.
    pub(super) fn identifier_at(&self, at: usize) -> Option<Name> {
        self.word_at(at).filter(|_| self.keyword_at(at).is_none())
    }

    pub(super) fn undeclared_at(&self, at: usize) -> Option<Name> {
        self.word_at(at).filter(|_| matches!(self.meaning_at(at), Some(Meaning::Undeclared(_))))
    }

    pub(super) fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        let is_there = self.keyword_at(self.at) == Some(keyword);
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn remember_usage(&mut self, name: Name, usage: Usage) {
        if self.scopes.names.get(name).is_none() {
            self.scopes.names.bind_for_good(name, Meaning::Undeclared(usage));
        }
    }
}
