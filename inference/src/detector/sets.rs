//! Interned sets. A program has millions of steps but few distinct sets of locks or threads, so each is kept once.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub struct Set<T>(u32, PhantomData<T>);

impl<T> Set<T> {
    pub const EMPTY: Set<T> = Set(0, PhantomData);
}

// Deriving these would ask the same of `T`.
impl<T> Clone for Set<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Set<T> {}

impl<T> PartialEq for Set<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Set<T> {}

impl<T> Hash for Set<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state)
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Set::EMPTY
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Intersection,
    Difference,
}

pub struct Sets<T> {
    members: Vec<Rc<[T]>>,
    ids: FxHashMap<Rc<[T]>, Set<T>>,
    results: FxHashMap<(Operation, Set<T>, Set<T>), Set<T>>,
}

impl<T: Copy + Ord + Hash> Default for Sets<T> {
    fn default() -> Self {
        let empty: Rc<[T]> = Rc::new([]);
        Sets {
            members: vec![empty.clone()],
            ids: FxHashMap::from_iter([(empty, Set::EMPTY)]),
            results: FxHashMap::default(),
        }
    }
}

/// The members are sorted.
impl<T> Index<Set<T>> for Sets<T> {
    type Output = [T];

    fn index(&self, set: Set<T>) -> &[T] {
        &self.members[set.0 as usize]
    }
}

impl<T: Copy + Ord + Hash> Sets<T> {
    pub fn of(&mut self, members: impl IntoIterator<Item = T>) -> Set<T> {
        let mut members: smallvec::SmallVec<[T; 8]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        if let Some(&known) = self.ids.get(&members[..]) {
            return known;
        }
        let (set, members): (_, Rc<[T]>) = (Set(self.members.len() as u32, PhantomData), members[..].into());
        self.members.push(members.clone());
        self.ids.insert(members, set);
        set
    }

    pub fn contains(&self, set: Set<T>, member: T) -> bool {
        self[set].binary_search(&member).is_ok()
    }

    pub fn with(&mut self, set: Set<T>, member: T) -> Set<T> {
        let one = self.of([member]);
        self.union(set, one)
    }

    pub fn filter(&mut self, set: Set<T>, keeps: impl Fn(T) -> bool) -> Set<T> {
        let members = self.members[set.0 as usize].clone();
        self.of(members.iter().copied().filter(|&it| keeps(it)))
    }

    #[inline]
    pub fn union(&mut self, a: Set<T>, b: Set<T>) -> Set<T> {
        match (a, b) {
            _ if a == b || b == Set::EMPTY => a,
            _ if a == Set::EMPTY => b,
            _ => self.apply(Operation::Union, a, b),
        }
    }

    #[inline]
    pub fn intersection(&mut self, a: Set<T>, b: Set<T>) -> Set<T> {
        match (a, b) {
            _ if a == b || a == Set::EMPTY => a,
            _ if b == Set::EMPTY => b,
            _ => self.apply(Operation::Intersection, a, b),
        }
    }

    #[inline]
    pub fn difference(&mut self, a: Set<T>, b: Set<T>) -> Set<T> {
        match (a, b) {
            _ if a == Set::EMPTY || b == Set::EMPTY => a,
            _ if a == b => Set::EMPTY,
            _ => self.apply(Operation::Difference, a, b),
        }
    }

    pub fn is_subset(&mut self, part: Set<T>, whole: Set<T>) -> bool {
        self.difference(part, whole) == Set::EMPTY
    }

    fn apply(&mut self, operation: Operation, a: Set<T>, b: Set<T>) -> Set<T> {
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return known;
        }
        let other = self.members[b.0 as usize].clone();
        let result = match operation {
            Operation::Union => self.of([&self[a], &other[..]].concat()),
            Operation::Intersection => self.filter(a, |it| other.binary_search(&it).is_ok()),
            Operation::Difference => self.filter(a, |it| other.binary_search(&it).is_err()),
        };
        self.results.insert((operation, a, b), result);
        result
    }
}
