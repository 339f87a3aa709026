//! Terms say what a value is and how it was come by: `Loaded(Member(Handed(worker, job), next))`.
//!
//! A term for an object is also its address. Terms are interned, and need no knowledge of what memory holds.

use rcc_analyzer::facts::Facts;
use rcc_analyzer::{ClassId, FieldFlags, FieldId, FunctionId, Id, Name, Table, ValueId, ids};
use rustc_hash::FxHashMap;

use crate::detector::budgets;

ids! { TermId, NodeId, OriginId, }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Unknown,
    Null,
    Integer(i32),
    /// A number that is different in each turn of a loop.
    Counter,
    /// A number that is different in each of the threads that one place starts.
    Own,
    /// Zero in the child of a `fork`.
    Forked,
    /// It tells which thread is running.
    Identity,
    Function(FunctionId),
    Thread(OriginId),

    /// The object whose members are the globals.
    Statics,
    /// An object of a library, such as `stdout`, or what one of its functions returns to all who ask.
    Named(Name),
    /// A variable or an allocation.
    Made(NodeId, ValueId),
    /// What outside code passes in this position.
    Caller(u16),
    /// The object of this class that outside code calls.
    Instance(ClassId),
    /// What a library passes to a callback, or some object that the thread was given.
    Context,
    /// Some object that no other thread has.
    Private,
    /// Some object that other threads may have.
    Shared,

    Member(TermId, FieldId),
    Element(TermId, Index),
    /// What the pointer in a place points to.
    Loaded(TermId),
    /// Some node of the list or tree that starts here.
    Linked(TermId),
    /// The struct that has the object as this member.
    Container(TermId, FieldId),
    Either(TermId, TermId),

    /// The object, of which each thread that an origin starts is given another.
    Handed(OriginId, TermId),
    /// The object, which stays the same while a loop starts threads.
    Invariant(TermId),
    /// The object, which each thread that an origin starts is given.
    Common(TermId),
    /// The object, which the thread has taken out of where it found it.
    Taken(TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    At(i32),
    Own,
    Any,
}

/// What sort of lock or channel a term is: the field that it is in, or else the term itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Field(FieldId),
    Term(TermId),
    /// The monitor of some object of this family of classes.
    Monitor(ClassId),
}

#[derive(Clone, Copy)]
pub struct Info {
    pub term: Term,
    /// The same memory, with nothing said of how it was come by.
    pub plain: TermId,
    pub root: TermId,
    /// It is a part of its root, or hangs from it by pointers that only ever hold new objects.
    pub is_owned: bool,
    /// Its path has no unknown index, link or alternative.
    pub is_exact: bool,
    pub loads: u8,
    alternatives: u8,
    /// The last field on its path.
    field: Option<FieldId>,
    /// The term for what it points to. That is asked for so often that it is not left to the hash table.
    loaded: Option<TermId>,
}

pub struct Terms {
    infos: Table<TermId, Info>,
    ids: FxHashMap<Term, TermId>,
    /// Most terms are members, which need a smaller key.
    members: FxHashMap<(TermId, FieldId), TermId>,
    pub unknown: TermId,
    pub statics: TermId,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Info;

    fn index(&self, id: TermId) -> &Info {
        &self.infos[id]
    }
}

impl Term {
    /// The object that it is a part of, or is reached from.
    pub fn base(self) -> Option<TermId> {
        use Term::*;
        match self {
            Member(it, _) | Element(it, _) | Loaded(it) | Linked(it) | Container(it, _) | Either(it, _) => Some(it),
            Handed(_, it) | Invariant(it) | Common(it) | Taken(it) => Some(it),
            _ => None,
        }
    }

    pub fn is_object(self) -> bool {
        use Term::*;
        self.base().is_some()
            || matches!(self, Statics | Named(_) | Made(..) | Caller(_) | Instance(_) | Context | Private | Shared)
    }
}

impl Default for Terms {
    fn default() -> Terms {
        let first = TermId::new(0);
        let mut terms = Terms {
            infos: Table::default(),
            ids: FxHashMap::default(),
            members: FxHashMap::default(),
            unknown: first,
            statics: first,
        };
        (terms.unknown, terms.statics) = (terms.intern(Term::Unknown, true), terms.add(Term::Statics));
        terms
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.infos.len()
    }

    pub fn term(&self, id: TermId) -> Term {
        self.infos[id].term
    }

    pub fn root(&self, id: TermId) -> Term {
        self.term(self[id].root)
    }

    /// The term, and each that it is built on.
    pub fn path(&self, id: TermId) -> impl Iterator<Item = Term> + Clone {
        std::iter::successors(Some(self.term(id)), |it| it.base().map(|base| self.term(base)))
    }

    pub fn key(&self, id: TermId) -> Key {
        self[id].field.map_or(Key::Term(self[id].root), Key::Field)
    }

    #[inline]
    pub fn add(&mut self, term: Term) -> TermId {
        if matches!(term, Term::Unknown) { self.unknown } else { self.intern(term, true) }
    }

    fn intern(&mut self, term: Term, is_owning: bool) -> TermId {
        use Term::*;
        let known = match term {
            Loaded(place) => self[place].loaded,
            Member(object, field) => self.members.get(&(object, field)).copied(),
            _ => self.ids.get(&term).copied(),
        };
        if let Some(known) = known {
            return known;
        }
        let plain_of = |it: TermId| self[it].plain;
        let plain = match term {
            Member(it, field) => Member(plain_of(it), field),
            Element(it, index) => Element(plain_of(it), if index == Index::Own { Index::Any } else { index }),
            Loaded(it) => Loaded(plain_of(it)),
            Linked(it) => Linked(plain_of(it)),
            Container(it, field) => Container(plain_of(it), field),
            Handed(_, it) | Invariant(it) | Common(it) | Taken(it) => self.term(plain_of(it)),
            _ => term,
        };
        let plain = (plain != term).then(|| self.intern(plain, is_owning));
        let id = self.infos.next_id();
        let own = Info {
            term,
            plain: plain.unwrap_or(id),
            root: id,
            is_owned: true,
            is_exact: true,
            loads: 0,
            alternatives: 1,
            field: None,
            loaded: None,
        };
        let info = term.base().map_or(own, |base| {
            let base = self[base];
            Info {
                root: base.root,
                is_owned: base.is_owned && is_owning && !matches!(term, Linked(_) | Either(..)),
                is_exact: base.is_exact
                    && !matches!(term, Element(_, Index::Any | Index::Own) | Linked(_) | Either(..)),
                loads: base.loads.saturating_add(matches!(term, Loaded(_) | Linked(_) | Container(..)).into()),
                alternatives: base.alternatives
                    + if let Either(_, other) = term { self[other].alternatives } else { 0 },
                field: if let Member(_, field) = term { Some(field) } else { base.field },
                ..own
            }
        });
        match term {
            Loaded(place) => self.infos[place].loaded = Some(id),
            Member(object, field) => _ = self.members.insert((object, field), id),
            _ => _ = self.ids.insert(term, id),
        }
        self.infos.push(info)
    }

    pub fn member(&mut self, facts: &Facts, object: TermId, field: FieldId) -> TermId {
        let object = if self.term(object).is_object() { object } else { self.unknown };
        let program = facts.aliases.code.program;
        match self.term(object) {
            Term::Private => object,
            Term::Container(inner, known) if known == field => inner,
            // Casts can nest a struct in itself without end.
            Term::Member(..)
                if self
                    .path(object)
                    .take_while(|it| matches!(it, Term::Member(..)))
                    .any(|it| matches!(it, Term::Member(_, known) if known == field)) =>
            {
                object
            }
            _ if is_first_struct(program, field) => object,
            // A variable is not the larger struct that a pointer to it may be cast to.
            _ if self.is_base_of(program, object, field) => self.member(facts, self.unknown, field),
            _ => self.add(Term::Member(object, field)),
        }
    }

    fn is_base_of(&self, program: &rcc_analyzer::Program, object: TermId, field: FieldId) -> bool {
        match self.term(object) {
            Term::Either(it, _) => self.is_base_of(program, it, field),
            Term::Member(holder, variable) if holder == self.statics => {
                let first = program.classes[program.fields[field].owner].fields.first();
                first.is_some_and(|&it| {
                    is_first_struct(program, it) && program.fields[it].shape == program.fields[variable].shape
                })
            }
            _ => false,
        }
    }

    pub fn container(&mut self, facts: &Facts, inner: TermId, field: FieldId) -> TermId {
        match self.term(inner) {
            Term::Member(outer, known) if known == field => outer,
            Term::Private | Term::Container(..) => inner,
            term if !term.is_object() || is_first_struct(facts.aliases.code.program, field) => inner,
            Term::Handed(origin, it) => {
                let outer = self.container(facts, it, field);
                self.add(Term::Handed(origin, outer))
            }
            _ => self.add(Term::Container(inner, field)),
        }
    }

    pub fn element(&mut self, array: TermId, index: Index) -> TermId {
        match (self.term(array), index) {
            (Term::Private, _) | (_, Index::At(0)) | (Term::Element(_, Index::Own), _) => array,
            (term, _) if !term.is_object() => self.unknown,
            (Term::Element(whole, _), _) => {
                self.add(Term::Element(whole, if index == Index::Own { index } else { Index::Any }))
            }
            _ => self.add(Term::Element(array, index)),
        }
    }

    /// What the pointer in a place points to. Following one field twice walks a list.
    pub fn loaded(&mut self, facts: &Facts, place: TermId) -> TermId {
        let (fields, mut is_owning) = (&facts.aliases.code.program.fields, false);
        match self.term(place) {
            Term::Private => return self.add(Term::Context),
            Term::Member(object, field) => {
                if fields[field].is_link() {
                    return self.linked(object);
                }
                let is_same_step =
                    |it: &TermId| matches!(self.term(*it), Term::Loaded(at) if self.key(at) == Key::Field(field));
                let first = self.bases(object).find(is_same_step);
                if let Some(first) = first {
                    return self.linked(first);
                }
                is_owning = facts.aliases.origins[field].is_fresh;
            }
            term if !term.is_object() => return self.unknown,
            _ => {}
        }
        let first_pointer = || self.bases(place).find(|&it| self[it].loads <= 1);
        match (self[place].loads >= budgets::POINTERS_IN_PATH && !(is_owning && self[place].is_owned))
            .then(first_pointer)
            .flatten()
        {
            Some(first) => self.linked(first),
            None => self.intern(Term::Loaded(place), is_owning),
        }
    }

    pub fn bases(&self, id: TermId) -> impl Iterator<Item = TermId> {
        std::iter::successors(Some(id), |&it| self.term(it).base())
    }

    pub fn linked(&mut self, start: TermId) -> TermId {
        let known = self
            .bases(start)
            .take_while(|&it| !matches!(self.term(it), Term::Loaded(_)))
            .find(|&it| matches!(self.term(it), Term::Linked(_)));
        known.unwrap_or_else(|| self.add(Term::Linked(start)))
    }

    /// None unless the term says just which functions it may be.
    pub fn functions(&self, id: TermId) -> Option<Vec<FunctionId>> {
        match self.term(id) {
            Term::Null => Some(Vec::new()),
            Term::Function(it) => Some(vec![it]),
            Term::Either(a, b) => Some([self.functions(a)?, self.functions(b)?].concat()),
            _ => None,
        }
    }

    /// None if there would be too many.
    pub fn either(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        let is_few = self[a].alternatives + self[b].alternatives <= budgets::ALTERNATIVES;
        is_few.then(|| self.add(Term::Either(a.min(b), a.max(b))))
    }
}

/// A struct that starts another has its address, and programs cast between the two.
fn is_first_struct(program: &rcc_analyzer::Program, field: FieldId) -> bool {
    let declaration = &program.fields[field];
    declaration.is(FieldFlags::EMBEDDED)
        && !declaration.is(FieldFlags::STATIC)
        && declaration.shape.class().is_some()
        && program.classes[declaration.owner].fields.first() == Some(&field)
}
