//! Interned sets. A program has millions of steps but few distinct sets of locks or threads, so each is kept once.

use std::cmp::Ordering;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

type Members<T> = smallvec::SmallVec<[T; 16]>;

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
        let mut members: Members<T> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        self.of_sorted(&members)
    }

    fn of_sorted(&mut self, members: &[T]) -> Set<T> {
        if let Some(&known) = self.ids.get(members) {
            return known;
        }
        let (set, members): (_, Rc<[T]>) = (Set(self.members.len() as u32, PhantomData), members.into());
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
        let kept: Members<T> = self[set].iter().copied().filter(|&it| keeps(it)).collect();
        if kept.len() == self[set].len() { set } else { self.of_sorted(&kept) }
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
        let (mut left, mut right, mut merged) = (&self[a], &self[b], Members::new());
        while let ([x, rest_of_left @ ..], [y, rest_of_right @ ..]) = (left, right) {
            let order = x.cmp(y);
            match (operation, order) {
                (Operation::Union, Ordering::Greater) => merged.push(*y),
                (Operation::Union, _)
                | (Operation::Intersection, Ordering::Equal)
                | (Operation::Difference, Ordering::Less) => merged.push(*x),
                _ => {}
            }
            left = if order.is_le() { rest_of_left } else { left };
            right = if order.is_ge() { rest_of_right } else { right };
        }
        merged.extend(left.iter().copied().filter(|_| operation != Operation::Intersection));
        merged.extend(right.iter().copied().filter(|_| operation == Operation::Union));
        let result = if merged.len() == self[a].len() { a } else { self.of_sorted(&merged) };
        self.results.insert((operation, a, b), result);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_agree_with_those_on_bits() {
        let mut sets = Sets::default();
        let all: Vec<Set<u32>> = (0..32).map(|bits| sets.of((0..5).filter(|it| bits >> it & 1 == 1))).collect();
        for (a, b) in (0..32).flat_map(|a| (0..32).map(move |b| (a, b))) {
            assert!(sets.union(all[a], all[b]) == all[a | b]);
            assert!(sets.intersection(all[a], all[b]) == all[a & b]);
            assert!(sets.difference(all[a], all[b]) == all[a & !b]);
        }
    }
}
