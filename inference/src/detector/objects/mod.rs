//! May two terms be the same memory, and how did the thread come by it?
//!
//! Terms are compared by their structure. Where one follows a pointer, the stores that the walk has seen say what that
//! may hold:
//!
//! ```c
//! job->total = &sum;      // so `*job->total` is `sum`, and is one object for all threads
//! job->buffer = malloc(n) // so each job's buffer is as much its own as the job is
//! ```

mod callbacks;
mod dispatch;
mod locations;
mod provenance;

use std::cell::RefCell;
use std::rc::Rc;

use rcc_analyzer::facts::Facts;
use rcc_analyzer::{FieldId, Table};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use self::callbacks::attach_callbacks;
pub use self::locations::Location;
pub use self::provenance::Provenance;
use super::budgets;
use super::calls::{Graph, Index, Key, NodeId, OriginId, Store, Survey, Term, TermId, Terms};
use super::programs::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Alias {
    Apart,
    /// Nothing but their types connects them.
    Maybe,
    /// A store connects them.
    Likely,
    Same,
}

pub struct Aliases<'a> {
    facts: &'a Facts<'a>,
    survey: &'a Survey<'a>,
    program: &'a Program,
    /// By the last field on the way to their place, or else by its root.
    stores: FxHashMap<Key, Vec<Store>>,
    /// The variables and allocations whose addresses are kept somewhere.
    exposed: FxHashSet<TermId>,
    /// For an allocation, the first field that it is put in.
    holders: FxHashMap<TermId, FieldId>,
    passed_as: FxHashMap<TermId, (rcc_analyzer::FunctionId, rcc_analyzer::ValueId)>,
    /// For each variable or allocation that several others link to, those.
    joints: Vec<Vec<TermId>>,
    /// The allocations that are made only once.
    singular: FxHashSet<TermId>,
    /// Which nodes run in a loop or a callback.
    pub recurs: Table<NodeId, bool>,
    makers: Table<NodeId, Option<rcc_analyzer::FunctionId>>,
    targets: RefCell<FxHashMap<TermId, Rc<Targets>>>,
    aliases: RefCell<FxHashMap<(TermId, TermId), Alias>>,
    provenances: RefCell<Table<TermId, Option<Provenance>>>,
}

/// What a pointer may hold.
#[derive(Default)]
pub struct Targets {
    pub known: SmallVec<[TermId; 2]>,
    /// It may hold other things too.
    pub is_open: bool,
}

impl<'a> Aliases<'a> {
    pub fn new(survey: &'a Survey<'a>, program: &'a Program, graph: &Graph) -> Aliases<'a> {
        let (terms, fields) = (&graph.terms, &survey.code.program.fields);
        let (mut stores, mut holders): (FxHashMap<Key, Vec<Store>>, _) = Default::default();
        for &store in &graph.stores {
            let key = terms.key(store.place);
            stores.entry(key).or_default().push(store);
            if let (Key::Field(field), Term::Made(..)) = (key, terms.term(terms[store.value].plain))
                && program.judges(field)
            {
                FxHashMap::entry(&mut holders, terms[store.value].plain).or_insert(field);
            }
        }
        let mut links: Vec<(TermId, TermId)> = (graph.stores.iter())
            .filter_map(|it| match terms.term(terms[it.place].plain) {
                Term::Member(node, link) if fields[link].is_link() => Some((terms[it.value].plain, node)),
                _ => None,
            })
            .filter(|it| {
                terms[it.0].loads == 0
                    && !is_opaque(terms.root(it.0))
                    && terms[it.1].is_exact
                    && !is_opaque(terms.root(it.1))
            })
            .collect();
        links.sort_unstable();
        links.dedup();
        let joints = links.chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1).take(budgets::STORES);
        let kept = graph.stores.iter().map(|it| it.value).chain(graph.blurred.iter().copied());
        let [recurs, repeats] = provenance::repeated_nodes(graph);
        Aliases {
            facts: survey.facts,
            survey,
            program,
            stores,
            exposed: kept.filter_map(|it| variable(terms, terms[it].plain)).collect(),
            holders,
            passed_as: graph.passed_as.clone(),
            joints: joints.map(|it| it.iter().map(|it| it.1).collect()).collect(),
            singular: provenance::singular_allocations(survey, graph, &repeats),
            recurs,
            makers: graph.nodes.values().map(|it| it.function).collect(),
            targets: RefCell::default(),
            aliases: RefCell::default(),
            provenances: RefCell::new(vec![None; terms.len()].into()),
        }
    }

    /// The stores that may be to a place. None if there are too many to tell.
    fn stores_to(&self, terms: &Terms, place: TermId) -> Option<SmallVec<[Store; 4]>> {
        let mut keys: SmallVec<[Key; 2]> = smallvec::smallvec![terms.key(place)];
        // An array may have been filled under another name.
        if let Some(pointer) = terms
            .bases(place)
            .take_while(|&it| !matches!(terms.term(it), Term::Member(..)))
            .find(|&it| matches!(terms.term(it), Term::Loaded(_)))
        {
            keys.extend(self.targets(terms, pointer).known.iter().map(|&it| terms.key(it)));
        }
        keys.sort_unstable();
        keys.dedup();
        let all = keys.iter().filter_map(|it| self.stores.get(it)).flatten();
        let is_member = |it: TermId| matches!(terms.term(it), Term::Member(..));
        let is_it = |it: &&Store| match (is_member(it.place), is_member(place), self.alias(terms, it.place, place)) {
            (true, true, alias) | (false, false, alias) => alias > Alias::Apart,
            (.., alias) => alias > Alias::Maybe,
        };
        (all.clone().count() <= budgets::STORES).then(|| all.filter(is_it).copied().collect())
    }

    /// What a term may be, with the pointers that it is read from looked through.
    pub fn targets(&self, terms: &Terms, term: TermId) -> Rc<Targets> {
        let term = terms[term].plain;
        let Term::Loaded(place) = terms.term(term) else {
            let is_open = is_opaque(terms.term(term)) || matches!(terms.term(term), Term::Linked(_));
            return Rc::new(Targets { known: (!is_open).then_some(term).into_iter().collect(), is_open });
        };
        if let Some(known) = self.targets.borrow().get(&term) {
            return known.clone();
        }
        // A cycle of copies adds nothing.
        self.targets.borrow_mut().insert(term, Rc::default());
        let mut all = Targets::default();
        let stores = rcc_analyzer::with_stack(|| self.stores_to(terms, place));
        all.is_open = stores.as_ref().is_none_or(|it| it.is_empty());
        for store in stores.into_iter().flatten() {
            let inner = rcc_analyzer::with_stack(|| self.targets(terms, store.value));
            all.is_open |= inner.is_open;
            all.known.extend(inner.known.iter().copied());
        }
        all.known.sort_unstable();
        all.known.dedup();
        let is_handles = all.known.iter().all(|&it| matches!(terms.term(it), Term::Thread(_)));
        let all = Rc::new(if all.known.len() > budgets::SOURCES && !is_handles {
            Targets { known: SmallVec::new(), is_open: true }
        } else {
            all
        });
        self.targets.borrow_mut().insert(term, all.clone());
        all
    }

    /// The threads that joining a handle waits for.
    pub fn threads(&self, graph: &Graph, handle: TermId) -> SmallVec<[OriginId; 2]> {
        let (terms, targets) = (&graph.terms, self.targets(&graph.terms, handle));
        let direct = targets
            .known
            .iter()
            .filter_map(|&it| if let Term::Thread(origin) = terms.term(it) { Some(origin) } else { None });
        let is_it =
            |it: TermId| terms[it].plain == terms[handle].plain || self.alias(terms, it, handle) >= Alias::Likely;
        direct.chain(graph.handles.iter().filter(|it| is_it(it.0)).map(|it| it.1)).collect()
    }

    pub fn alias(&self, terms: &Terms, a: TermId, b: TermId) -> Alias {
        let (a, b) = (terms[a].plain.min(terms[b].plain), terms[a].plain.max(terms[b].plain));
        if a == b {
            return if is_opaque(terms.root(a)) && !matches!(terms.root(a), Term::Instance(_)) {
                Alias::Maybe
            } else {
                Alias::Same
            };
        }
        if let Some(&known) = self.aliases.borrow().get(&(a, b)) {
            return known;
        }
        self.aliases.borrow_mut().insert((a, b), Alias::Maybe);
        let alias = rcc_analyzer::with_stack(|| self.compare(terms, a, b));
        self.aliases.borrow_mut().insert((a, b), alias);
        alias
    }

    fn compare(&self, terms: &Terms, a: TermId, b: TermId) -> Alias {
        use Term::*;
        let fields = &self.facts.aliases.code.program.fields;
        let alias = |a, b| self.alias(terms, a, b);
        let is_returned =
            |it: TermId| matches!(terms.term(it), Member(object, _) if matches!(terms.term(object), Named(_)));
        let (a, b) = if is_returned(b) { (b, a) } else { (a, b) };
        let either_way = |one: &dyn Fn(TermId, TermId) -> Option<Alias>| one(a, b).or_else(|| one(b, a));
        let by_structure = either_way(&|a, b| match (terms.term(a), terms.term(b)) {
            // What a library returns may be any struct of its type.
            (Member(x, f), Member(y, g)) if f == g && matches!(terms.term(x), Named(_)) && y != terms.statics => {
                Some(Alias::Likely)
            }
            (Instance(x), Instance(y)) => {
                Some(if self.facts.aliases.code.program.are_related(x, y) { Alias::Same } else { Alias::Apart })
            }
            (Either(x, y), _) => Some(alias(x, b).max(alias(y, b)).min(Alias::Likely)),
            (Member(x, f), Member(y, g)) => {
                Some(if fields[f].location == fields[g].location { alias(x, y) } else { Alias::Apart })
            }
            (Container(x, f), Container(y, g)) if f == g => Some(alias(x, y)),
            (Element(x, Index::At(i)), Element(y, Index::At(j))) if x == y && i != j => Some(Alias::Apart),
            (Element(x, Index::At(_)), _) if x == b => Some(Alias::Apart),
            (Element(x, _), Element(y, _)) => Some(alias(x, y)),
            (Loaded(x), Loaded(y))
                if let (Member(_, f), Member(_, g)) = (terms.term(x), terms.term(y))
                    && self.facts.aliases.origins[f].is_fresh
                    && self.facts.aliases.origins[g].is_fresh =>
            {
                Some(alias(x, y))
            }
            (Linked(x), Linked(y)) if self.have_common_node(terms, x, y) => Some(Alias::Likely),
            (Linked(x), Linked(y)) => Some(alias(x, y).clamp(Alias::Maybe, Alias::Likely)),
            _ => None,
        });
        let by_parts = || {
            either_way(&|a, b| match terms.term(a) {
                Element(x, _) => Some(alias(x, b)),
                _ => None,
            })
        };
        let by_stores = || {
            either_way(&|a, b| match terms.term(a) {
                Loaded(_) => {
                    let targets = self.targets(terms, a);
                    let best = targets.known.iter().map(|&it| alias(it, b).min(Alias::Likely)).max();
                    let is_like = matches!(terms.term(b), Loaded(other) if matches!(terms.term(a), Loaded(own) if alias(own, other) >= Alias::Likely));
                    let unknown = if targets.is_open { self.with_unknown(terms, b) } else { Alias::Apart };
                    Some(if is_like { Alias::Likely } else { best.unwrap_or(Alias::Apart).max(unknown) })
                }
                _ => None,
            })
        };
        let by_links = || {
            either_way(&|a, b| match terms.term(a) {
                Linked(start) if alias(start, b) >= Alias::Likely => Some(Alias::Likely),
                _ => None,
            })
        };
        let is_concrete = |it: TermId| !is_opaque(terms.root(it)) && terms[it].loads == 0;
        by_structure.or_else(by_parts).or_else(by_links).or_else(by_stores).unwrap_or_else(|| {
            match (is_concrete(a), is_concrete(b)) {
                (true, true) => Alias::Apart,
                _ => self.with_unknown(terms, a).min(self.with_unknown(terms, b)),
            }
        })
    }

    /// Whether one object is seen to be linked into both of two lists.
    fn have_common_node(&self, terms: &Terms, a: TermId, b: TermId) -> bool {
        let is_in =
            |holders: &[TermId], list: TermId| holders.iter().any(|&it| self.alias(terms, it, list) >= Alias::Likely);
        terms[a].is_exact && terms[b].is_exact && self.joints.iter().any(|it| is_in(it, a) && is_in(it, b))
    }

    /// An unknown pointer cannot lead to a variable whose address is kept nowhere.
    fn with_unknown(&self, terms: &Terms, term: TermId) -> Alias {
        let is_returned = matches!(terms.root(term), Term::Made(node, value) if !self.is_variable(node, value));
        if variable(terms, term).is_none_or(|it| is_returned || self.exposed.contains(&it)) {
            Alias::Maybe
        } else {
            Alias::Apart
        }
    }

    pub fn is_variable(&self, node: NodeId, value: rcc_analyzer::ValueId) -> bool {
        self.makers[node].filter(|_| self.survey.dialect.has_addresses).is_some_and(|it| {
            matches!(self.facts.aliases.code.body(it).value(value), rcc_analyzer::ir::Value::New { .. })
        })
    }
}

fn is_opaque(term: Term) -> bool {
    matches!(term, Term::Unknown | Term::Caller(_) | Term::Instance(_) | Term::Context | Term::Private | Term::Shared)
}

/// The global, local or allocation that a plain term is a part of.
fn variable(terms: &Terms, term: TermId) -> Option<TermId> {
    let is_whole =
        |&it: &TermId| matches!(terms.term(it), Term::Made(..)) || terms.term(it).base() == Some(terms.statics);
    terms.bases(term).find(is_whole).filter(|_| terms[term].loads == 0)
}
