//! How a thread came by an object. That, more than what it can reach, says whether another has the same one.

use rcc_analyzer::ir::OpKind;
use rcc_analyzer::{Id, Table};
use rustc_hash::FxHashSet;

use super::Aliases;
use crate::detector::calls::{Graph, Index, NodeId, OriginId, OriginKind, Survey, Term, TermId, Terms, Timing, What};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Provenance {
    /// A global, or something that is made only once.
    One,
    /// The same argument for each thread that a loop starts.
    Common,
    /// An element of a shared array, at an index that is not known.
    Slot,
    /// It was looked up in a shared table or list, and left there.
    Found,
    /// Outside code passed it in.
    Caller,
    /// The thread's own argument, or its own element of an array.
    Own(Option<OriginId>),
    /// The thread made it, and has published it since.
    Made,
    /// The thread took it out of a queue.
    Taken,
    /// A callback's context.
    Context,
    Unknown,
}

impl Provenance {
    pub fn is_shared(self) -> bool {
        matches!(self, Provenance::One | Provenance::Common | Provenance::Slot | Provenance::Found)
    }
}

impl Aliases<'_> {
    pub fn provenance(&self, terms: &Terms, term: TermId) -> Provenance {
        if let Some(known) = self.provenances.borrow()[term] {
            return known;
        }
        self.provenances.borrow_mut()[term] = Some(Provenance::Unknown);
        let provenance = rcc_analyzer::with_stack(|| self.work_out(terms, term));
        self.provenances.borrow_mut()[term] = Some(provenance);
        provenance
    }

    fn work_out(&self, terms: &Terms, term: TermId) -> Provenance {
        use Provenance::*;
        let of = |it| self.provenance(terms, it);
        match terms.term(term) {
            Term::Statics | Term::Named(_) | Term::Either(..) => One,
            Term::Made(..) => {
                if self.singular.contains(&term) {
                    One
                } else {
                    Made
                }
            }
            Term::Caller(_) | Term::Instance(_) => Caller,
            // In a slice, it has come from outside.
            Term::Context if self.program.data.is_some() => Caller,
            Term::Context | Term::Private => Context,
            Term::Shared => Found,
            Term::Taken(_) => Taken,
            Term::Member(it, _) | Term::Container(it, _) | Term::Invariant(it) | Term::Element(it, Index::At(_)) => {
                of(it)
            }
            Term::Element(it, Index::Own) => {
                if of(it).is_shared() {
                    Own(None)
                } else {
                    of(it)
                }
            }
            Term::Element(it, Index::Any) => {
                if matches!(of(it), One | Common) {
                    Slot
                } else {
                    of(it)
                }
            }
            Term::Handed(origin, it) => {
                if of(it) == One && terms[it].is_exact {
                    One
                } else {
                    Own(Some(origin))
                }
            }
            Term::Common(it) => {
                if of(it) == One {
                    One
                } else {
                    Common
                }
            }
            Term::Linked(it) => {
                if of(it).is_shared() {
                    Found
                } else {
                    of(it)
                }
            }
            Term::Loaded(place) => self.of_pointee(terms, place),
            _ => Unknown,
        }
    }

    fn of_pointee(&self, terms: &Terms, place: TermId) -> Provenance {
        use Provenance::*;
        let (holder, program) = (self.provenance(terms, place), self.facts.aliases.code.program);
        let field = if let Term::Member(_, field) = terms.term(place) { Some(field) } else { None };
        let is_node = field
            .and_then(|it| program.fields[it].shape.class())
            .is_some_and(|class| program.classes[class].fields.iter().any(|&it| program.fields[it].is_link()));
        let is_owning = field.is_some_and(|it| self.facts.aliases.origins[it].is_fresh);
        match holder {
            // The head of a list is just some node of it.
            One | Common if is_node && !is_owning => return Found,
            One | Common => return holder,
            _ if is_owning && holder != Unknown => return holder,
            _ => {}
        }
        let stores = self.stores_to(terms, place).unwrap_or_default();
        let given: Vec<Provenance> =
            stores.iter().map(|it| if it.is_new { Made } else { self.provenance(terms, it.value) }).collect();
        let is_same = stores.windows(2).all(|it| terms[it[0].value].plain == terms[it[1].value].plain);
        match holder {
            _ if !given.is_empty()
                && is_same
                && given.iter().all(|&it| it == One)
                && field.map_or(holder != Slot, |it| self.survey.has_one_writer(it)) =>
            {
                One
            }
            Slot | Found => Found,
            Own(_)
                if given.contains(&Common)
                    || stores.iter().any(|it| matches!(terms.term(it.value), Term::Invariant(_))) =>
            {
                Common
            }
            _ => holder,
        }
    }
}

/// Which nodes run in a loop or a callback. Then those, and the nodes that two calls lead to.
pub(super) fn repeated_nodes(graph: &Graph) -> [Table<NodeId, bool>; 2] {
    let mut entered: Table<NodeId, bool> = graph.nodes.blank();
    let (mut in_loops, mut entered_again) = (Vec::new(), Vec::new());
    for (_, step) in graph.nodes.values().flat_map(|it| it.events()) {
        let repeats = match step.what {
            What::Calls(_, timing) => timing != Timing::Now,
            What::Start(origin) => !matches!(graph.origins[origin].kind, OriginKind::Thread),
            _ => continue,
        };
        for &next in entered_by(graph, &step.what) {
            entered_again.extend(std::mem::replace(&mut entered[next], true).then_some(next));
            in_loops.extend((step.is_in_loop || repeats).then_some(next));
        }
    }
    let mut repeats: Table<NodeId, bool> = graph.nodes.blank();
    [in_loops, entered_again].map(|mut pending| {
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut repeats[node], true) {
                pending.extend(graph.nodes[node].events().flat_map(|it| entered_by(graph, &it.1.what)));
            }
        }
        repeats.clone()
    })
}

/// The variables and allocations of nodes that run once, outside loops.
pub(super) fn singular_allocations(survey: &Survey, graph: &Graph, repeats: &Table<NodeId, bool>) -> FxHashSet<TermId> {
    let is_singular = |&id: &TermId| {
        let Term::Made(node, value) = graph.terms.term(id) else { return false };
        let Some(body) = graph.nodes[node].function.filter(|_| !repeats[node]).map(|it| survey.code.body(it)) else {
            return false;
        };
        let makes = |op: u32| match body.ops[Id::new(op as usize)].kind {
            OpKind::Create { value: made, .. } => made == value,
            OpKind::Call(call) => body.calls[call].result == value,
            _ => false,
        };
        !body.loops.iter().any(|it| it.clone().any(makes))
    };
    (0..graph.terms.len()).map(TermId::new).filter(is_singular).collect()
}

fn entered_by<'a>(graph: &'a Graph, what: &'a What) -> &'a [NodeId] {
    match what {
        What::Calls(nodes, timing) if *timing != Timing::Once => nodes,
        What::Start(origin) => &graph.origins[*origin].roots,
        _ => &[],
    }
}
