//! What a finding about a place is about: a field or global, what one holds, or a local.

use rcc_analyzer::{FieldFlags, FieldId, FunctionId, ValueId};
use smallvec::{SmallVec, smallvec};

use super::Aliases;
use crate::detector::calls::{Key, Term, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Location {
    /// The first of those that share its memory.
    Field(FieldId),
    Contents(FieldId),
    Local(FunctionId, ValueId),
}

impl Aliases<'_> {
    pub fn locations(&self, terms: &Terms, place: TermId) -> SmallVec<[Location; 1]> {
        let mut found = self.named(terms, terms[place].plain, true);
        found.retain(|it| self.is_judged(*it));
        found.sort_unstable();
        found.dedup();
        found
    }

    fn is_judged(&self, location: Location) -> bool {
        match location {
            Location::Field(field) | Location::Contents(field) => self.program.judges(field),
            Location::Local(function, _) => self
                .program
                .data
                .as_ref()
                .is_none_or(|it| self.facts.aliases.code.program.class_of(function).file == Some(it.0)),
        }
    }

    fn named(&self, terms: &Terms, place: TermId, follows_pointers: bool) -> SmallVec<[Location; 1]> {
        let code = self.facts.aliases.code;
        match terms.term(place) {
            Term::Member(_, field) if code.program.fields[field].is(FieldFlags::EMBEDDED) => {
                smallvec![Location::Contents(field)]
            }
            Term::Member(_, field) => smallvec![Location::Field(code.program.fields[field].location)],
            Term::Element(array, _) => self.named(terms, array, follows_pointers),
            Term::Either(a, b) => [a, b].into_iter().flat_map(|it| self.named(terms, it, follows_pointers)).collect(),
            Term::Made(node, value) => match self.holders.get(&place).filter(|_| !self.is_variable(node, value)) {
                Some(&field) => smallvec![Location::Contents(field)],
                None => self.makers[node]
                    .filter(|&it| code.body(it).local(value).is_some())
                    .map(|it| (it, value))
                    .or_else(|| self.passed_as.get(&place).copied())
                    .map(|(function, value)| Location::Local(function, value))
                    .into_iter()
                    .collect(),
            },
            Term::Loaded(_) | Term::Linked(_) => {
                let targets = self.targets(terms, place);
                let known = targets.known.iter().filter(|_| follows_pointers && !targets.is_open);
                let mut found: SmallVec<[Location; 1]> = known.flat_map(|&it| self.named(terms, it, false)).collect();
                found.retain(|it| self.is_judged(*it));
                if let (true, Key::Field(field)) = (found.is_empty(), terms.key(place)) {
                    found.push(Location::Contents(field));
                }
                found
            }
            _ => SmallVec::new(),
        }
    }

    /// Whether a place is a whole local, and not an element or what a pointer leads to.
    pub fn is_whole_variable(&self, terms: &Terms, place: TermId) -> bool {
        let is_variable =
            |&it: &TermId| matches!(terms.term(it), Term::Made(node, value) if self.is_variable(node, value));
        let targets = self.targets(terms, place);
        !targets.known.is_empty() && targets.known.iter().all(is_variable)
    }
}
