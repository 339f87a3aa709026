//! A map from names that needs no hashing. Each unit looks up every word of every header, several times.

use crate::Name;

const PAGE: usize = 256;

/// The names of one header are numbered close together, so few pages are used.
#[derive(Clone)]
pub struct NameMap<T> {
    /// Where in `positions` each page starts. The first there is shared by those that are empty.
    pages: Vec<u32>,
    /// In `values`, whose first stays None.
    positions: Vec<u32>,
    values: Vec<Option<T>>,
}

impl<T> NameMap<T> {
    #[inline]
    fn position(&self, name: Name) -> usize {
        let number = name.to_bits() as usize;
        self.pages.get(number / PAGE).map_or(0, |&page| self.positions[page as usize + number % PAGE] as usize)
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<&T> {
        self.values[self.position(name)].as_ref()
    }

    pub fn get_mut(&mut self, name: Name) -> Option<&mut T> {
        let position = self.position(name);
        self.values[position].as_mut()
    }

    /// Gives the old value. None removes it.
    #[inline]
    pub fn set(&mut self, name: Name, value: Option<T>) -> Option<T> {
        let position = match self.position(name) {
            0 => self.add(name.to_bits() as usize),
            known => known,
        };
        std::mem::replace(&mut self.values[position], value)
    }

    fn add(&mut self, number: usize) -> usize {
        self.pages.resize(self.pages.len().max(number / PAGE + 1), 0);
        let page = &mut self.pages[number / PAGE];
        if *page == 0 {
            *page = self.positions.len() as u32;
            self.positions.resize(self.positions.len() + PAGE, 0);
        }
        self.positions[*page as usize + number % PAGE] = self.values.len() as u32;
        self.values.push(None);
        self.values.len() - 1
    }
}

impl<T> Default for NameMap<T> {
    fn default() -> Self {
        NameMap { pages: Vec::new(), positions: vec![0; PAGE], values: vec![None] }
    }
}
