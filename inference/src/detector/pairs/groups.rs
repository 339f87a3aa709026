//! Groups the accesses to a location, so that each kind is compared once.

use std::cmp::Reverse;

use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::models::Nature;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Judge;
use super::places::Traits;
use crate::detector::budgets;
use crate::detector::calls::{Access, Key, Manner, NodeId, Term, TermId, What};
use crate::detector::objects::Provenance;
use crate::detector::sets::Set;
use crate::detector::threads::{Situation, Way};

pub struct Group {
    pub place: TermId,
    pub traits: Traits,
    pub provenance: Provenance,
    pub is_write: bool,
    pub is_atomic: bool,
    pub manner: Manner,
    pub is_misstriped: bool,
    pub skew: i8,
    pub situation: Situation,
    pub members: SmallVec<[Member; 2]>,
}

#[derive(Clone, Copy)]
pub struct Member {
    pub way: Way,
    pub step: usize,
    pub access: Access,
}

impl Judge<'_> {
    pub(super) fn groups(&mut self, accesses: &[(NodeId, u32)]) -> Vec<Group> {
        let (mut groups, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
        for (node, step) in accesses.iter().map(|it| (it.0, it.1 as usize)) {
            let What::Access(access) = self.graph.nodes[node].steps[step].what else { continue };
            if self.is_before_hand_over(&access) {
                continue;
            }
            let Access { place, is_atomic, is_misstriped, skew, .. } = access;
            let Some(manner) = self.manner(&access) else { continue };
            let (is_write, provenance) =
                (access.kind != AccessKind::Read, self.aliases.provenance(&self.graph.terms, place));
            for way in self.threads.ways(node) {
                let Some(situation) = self.threads.at(self.graph, self.order, way, step) else { continue };
                let position = *positions
                    .entry((place, is_write, is_atomic, manner, is_misstriped, skew, situation))
                    .or_insert(groups.len());
                if position == groups.len() {
                    groups.push(Group {
                        place,
                        traits: self.traits(place),
                        provenance,
                        is_write,
                        is_atomic,
                        manner,
                        is_misstriped,
                        skew,
                        situation,
                        members: SmallVec::new(),
                    });
                }
                groups[position].members.push(Member { way, step, access });
            }
        }
        if groups.len() > budgets::GROUPS { self.coarser(groups) } else { groups }
    }

    /// The groups that every other is compared with, sorted: of each sort, those that the most threads surely come to.
    pub(super) fn representatives(&self, groups: &[Group]) -> Vec<usize> {
        let mut chosen: Vec<usize> = (0..groups.len()).collect();
        if groups.len() > budgets::REPRESENTATIVES {
            chosen.sort_by_key(|&it| {
                let Situation { marks, threads, facts, .. } = groups[it].situation;
                let company = self.threads.sets[threads].len() + self.order.running(facts).count();
                (marks.bits().count_ones(), Reverse(company))
            });
            let (mut counts, mut ranked) = (FxHashMap::<_, usize>::default(), Vec::new());
            for (rank, &it) in chosen.iter().enumerate() {
                let Group { is_write, is_atomic, provenance, situation, .. } = groups[it];
                let provenance = std::mem::discriminant(&provenance);
                let count = counts.entry((is_write, is_atomic, provenance, situation.held == Set::EMPTY)).or_default();
                *count += 1;
                ranked.push((*count, rank, it));
            }
            ranked.sort_unstable();
            chosen = ranked.iter().take(budgets::REPRESENTATIVES).map(|it| it.2).collect();
            chosen.sort_unstable();
        }
        chosen
    }

    /// None if the stores show that the object is safe after all.
    fn manner(&self, access: &Access) -> Option<Manner> {
        if access.manner != Manner::Unsure {
            return Some(access.manner);
        }
        let terms = &self.graph.terms;
        let object = if let Term::Element(it, _) = terms.term(access.place) { it } else { access.place };
        let targets = self.aliases.targets(terms, object);
        let natures = || targets.known.iter().filter_map(|&it| self.graph.nature(self.survey.facts, it));
        match natures()
            .filter(|it| it.may_race() && *it != Nature::SynchronizedWrapper)
            .map(|it| it != Nature::Container)
            .max()
        {
            Some(true) => Some(Manner::Modelled),
            None if natures().next().is_some() => None,
            _ => Some(Manner::Unsure),
        }
    }

    /// Whether it fills in an element that a thread is yet to be given.
    fn is_before_hand_over(&self, access: &Access) -> bool {
        let terms = &self.graph.terms;
        let handed = |it: TermId| {
            self.graph.handed_at.get(&it).filter(|_| !terms[it].is_exact && self.survey.dialect.has_linker)
        };
        terms.bases(terms[access.place].plain).filter_map(handed).any(|&at| access.clock <= at)
    }

    fn coarser(&mut self, groups: Vec<Group>) -> Vec<Group> {
        let (mut merged, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
        for group in groups {
            let Situation { held, marks, threads, facts } = group.situation;
            let mut locks: SmallVec<[(Key, bool); 2]> = self.graph.locks(held).map(|it| (it.key, it.is_sure)).collect();
            locks.sort_unstable();
            locks.dedup();
            let object = (group.provenance == Provenance::One).then_some(group.place);
            let position = *positions
                .entry((object, group.provenance, group.is_write, group.is_atomic, group.manner, locks, marks, threads))
                .or_insert(merged.len());
            match merged.get_mut(position) {
                Some(known) => {
                    known.situation.facts = self.order.facts.union(known.situation.facts, facts);
                    known.members.extend(group.members);
                }
                None => merged.push(group),
            }
        }
        merged
    }
}
