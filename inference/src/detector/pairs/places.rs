//! What the path to a place says of its object. Each group asks once, since there are far more pairs than groups.

use rcc_analyzer::models::Nature;

use super::Judge;
use crate::detector::calls::{Term, TermId};

#[derive(Clone, Copy)]
pub struct Traits {
    pub root: Term,
    /// How many pointers lead to it from the last field.
    pub depth: usize,
    /// The global that its list starts in.
    pub list: Option<TermId>,
    /// It is one of many in a collection or a list.
    pub is_picked: bool,
    pub is_from_concurrent_map: bool,
    pub is_from_locked_place: bool,
}

impl Judge<'_> {
    pub(super) fn traits(&self, place: TermId) -> Traits {
        let terms = &self.graph.terms;
        let path = || terms.path(terms[place].plain);
        let pointers = || path().filter_map(|it| if let Term::Loaded(from) = it { Some(from) } else { None });
        let list = path().find_map(|it| if let Term::Linked(start) = it { Some(start) } else { None });
        let is_concurrent = |from: TermId| {
            let container = if let Term::Element(it, _) = terms.term(from) { it } else { from };
            self.graph.nature(self.survey.facts, container) == Some(Nature::Concurrent)
        };
        let below_field = path().take_while(|it| !matches!(it, Term::Member(..)));
        Traits {
            root: terms.root(place),
            depth: below_field.filter(|it| matches!(it, Term::Loaded(_))).count(),
            list: list.filter(|&it| terms.root(it) == Term::Statics && terms[it].is_exact),
            is_picked: list.is_some() || pointers().any(|it| !matches!(terms.term(it), Term::Member(..))),
            is_from_concurrent_map: !self.survey.dialect.has_linker && pointers().any(is_concurrent),
            is_from_locked_place: pointers().any(|it| self.locked_places.contains(&it)),
        }
    }
}
