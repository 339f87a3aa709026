//! Tables of what is kept about each address. A leaf covers 1 MiB, and is mapped when first needed.
//!
//! Little is reserved ahead, since some programs' tests run under `ulimit -v`. `prelude.h` reads two of the tables.

use core::ptr::null_mut;
use core::sync::atomic::{AtomicPtr, Ordering::*};

use super::system;

const LEAF_BITS: usize = 20;
pub const SPAN: usize = 1 << LEAF_BITS;
const CHAINS: usize = 1 << 18;

#[repr(transparent)]
pub struct Plane<T>([AtomicPtr<Node<T>>; CHAINS]);

#[repr(C)]
struct Node<T> {
    number: usize,
    next: AtomicPtr<Node<T>>,
    unused: [usize; 6],
    leaf: T,
}

impl<T: Sync> Plane<T> {
    /// # Safety
    /// All zeroes is a `T`.
    pub const unsafe fn new() -> Plane<T> {
        Plane([const { AtomicPtr::new(null_mut()) }; CHAINS])
    }

    fn chain(first: &'static AtomicPtr<Node<T>>) -> impl Iterator<Item = &'static Node<T>> {
        // SAFETY: a node that has been linked is never unmapped, and changes only through atomics.
        let node = |link: &AtomicPtr<Node<T>>| unsafe { link.load(Acquire).as_ref() };
        core::iter::successors(node(first), move |it| node(&it.next))
    }

    #[inline]
    pub fn existing(&'static self, address: usize) -> Option<&'static T> {
        let mut link = &self.0[(address >> LEAF_BITS) % CHAINS];
        loop {
            // SAFETY: as in `chain`.
            let node = unsafe { link.load(Acquire).as_ref() }?;
            if node.number == address >> LEAF_BITS {
                return Some(&node.leaf);
            }
            link = &node.next;
        }
    }

    #[inline]
    pub fn leaf(&'static self, address: usize) -> &'static T {
        self.existing(address).unwrap_or_else(|| self.add(address))
    }

    #[cold]
    fn add(&'static self, address: usize) -> &'static T {
        let (number, first) = (address >> LEAF_BITS, &self.0[(address >> LEAF_BITS) % CHAINS]);
        let made = system::map(size_of::<Node<T>>()).cast::<Node<T>>();
        // SAFETY: it has just been mapped.
        unsafe { (*made).number = number };
        let last = Self::chain(first).find(|it| it.number == number || it.next.load(Acquire).is_null());
        let end = last.map_or(first, |it| &it.next);
        if last.is_some_and(|it| it.number == number)
            || end.compare_exchange(null_mut(), made, AcqRel, Acquire).is_err()
        {
            // SAFETY: it was never linked.
            unsafe { system::unmap(made.cast(), size_of::<Node<T>>()) };
        }
        self.leaf(address)
    }

    /// Each with the address that it starts at.
    pub fn leaves(&'static self) -> impl Iterator<Item = (usize, &'static T)> {
        self.0.iter().flat_map(Self::chain).map(|it| (it.number << LEAF_BITS, &it.leaf))
    }
}

#[inline]
pub fn offset(address: usize) -> usize {
    address % SPAN
}

/// Cuts a range into parts that each lie within an aligned `unit`. Each is a start and an end.
#[inline]
pub fn parts(start: usize, end: usize, unit: usize) -> impl Iterator<Item = (usize, usize)> {
    let mut at = start;
    core::iter::from_fn(move || {
        let (from, to) = (at, end.min((at | (unit - 1)).saturating_add(1)));
        at = to;
        (from < to).then_some((from, to))
    })
}

/// The entries of a leaf that a range within it touches, where each stands for `SPAN / N` bytes.
#[inline]
pub fn entries<T, const N: usize>(leaf: &[T; N], start: usize, end: usize) -> &[T] {
    &leaf[offset(start) / (SPAN / N)..=offset(end - 1) / (SPAN / N)]
}
