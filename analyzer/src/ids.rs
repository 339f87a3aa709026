//! Typed indexes, and the tables that they index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use crate::FileId;

pub trait Id: Copy + Send + Sync {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// For a table with one entry.
impl Id for () {
    fn new(_: usize) {}

    fn index(self) -> usize {
        0
    }
}

impl Id for usize {
    fn new(index: usize) -> usize {
        index
    }

    fn index(self) -> usize {
        self
    }
}

impl Id for FileId {
    fn new(index: usize) -> FileId {
        FileId(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Ids that follow each other, as those of one file do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ids<I> {
    first: usize,
    len: usize,
    id: PhantomData<fn(I)>,
}

impl<I: Id> Ids<I> {
    pub fn new(first: usize, len: usize) -> Self {
        Ids { first, len, id: PhantomData }
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = I> + Clone {
        (self.first..self.first + self.len).map(I::new)
    }

    pub fn position(self, id: I) -> Option<usize> {
        id.index().checked_sub(self.first).filter(|&position| position < self.len)
    }
}

impl<I> Default for Ids<I> {
    fn default() -> Self {
        Ids { first: 0, len: 0, id: PhantomData }
    }
}

#[macro_export]
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(std::num::NonZeroU32);

        impl Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                $name(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }

            #[inline]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    )*};
}

ids! {
    ClassId,
    FieldId,
    FunctionId,
    /// Within one body.
    ValueId,
    /// Within one body, in the order of the source.
    OpId,
    /// Within one body.
    BlockId,
    /// Within one body.
    CallId,
    /// A variable of one body that is assigned more than once.
    VariableId,
    /// Within one file's syntax tree.
    NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table<I, T> {
    items: Vec<T>,
    id: PhantomData<fn(I)>,
}

impl<I: Id, T> Table<I, T> {
    pub fn push(&mut self, item: T) -> I {
        self.items.push(item);
        I::new(self.items.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn next_id(&self) -> I {
        I::new(self.items.len())
    }

    pub fn get(&self, id: I) -> Option<&T> {
        (id.index() < self.len()).then(|| &self[id])
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        (0..self.items.len()).map(I::new)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.items.iter().enumerate().map(|(index, item)| (I::new(index), item))
    }

    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.items.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, T> {
        self.items.iter_mut()
    }

    pub fn par_ids(&self) -> impl IndexedParallelIterator<Item = I> + use<I, T> {
        (0..self.items.len()).into_par_iter().map(I::new)
    }

    /// A table with the same ids, filled in parallel.
    pub fn par_map<U: Send>(&self, entry: impl Fn(I) -> U + Send + Sync) -> Table<I, U> {
        self.par_ids().map(entry).collect::<Vec<U>>().into()
    }

    /// A table with the same ids and default entries.
    pub fn blank<U: Default>(&self) -> Table<I, U> {
        self.ids().map(|_| U::default()).collect()
    }

    pub fn reserve(&mut self, more: usize) {
        self.items.reserve(more);
    }

    pub fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
    }
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for Table<I, T> {
    fn from(items: Vec<T>) -> Self {
        Table { items, id: PhantomData }
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<I, T> IntoIterator for Table<I, T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.into_iter()
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}
