//! Text and lists of a fixed capacity, since nothing here may allocate.

use core::ffi::{CStr, c_char};
use core::fmt::{self, Write};
use core::mem::MaybeUninit;
use core::ops::{Deref, DerefMut};

/// All zeroes is an empty one.
#[repr(C)]
pub struct List<T: Copy, const N: usize> {
    length: usize,
    items: [MaybeUninit<T>; N],
}

impl<T: Copy, const N: usize> List<T, N> {
    #[inline]
    pub const fn new() -> Self {
        List { length: 0, items: [MaybeUninit::uninit(); N] }
    }

    /// False if it is full.
    #[inline]
    pub fn push(&mut self, item: T) -> bool {
        let has_room = self.items.get_mut(self.length).map(|it| it.write(item)).is_some();
        self.length += usize::from(has_room);
        has_room
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let last = *self.last()?;
        self.length -= 1;
        Some(last)
    }

    pub fn remove(&mut self, position: usize) -> T {
        let item = self[position];
        self.copy_within(position + 1.., position);
        self.length -= 1;
        item
    }

    /// The last that passes a test.
    pub fn take(&mut self, is_it: impl Fn(&T) -> bool) -> Option<T> {
        self.iter().rposition(is_it).map(|it| self.remove(it))
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }
}

impl<T: Copy, const N: usize> FromIterator<T> for List<T, N> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut list = List::new();
        items.into_iter().take(N).for_each(|it| _ = list.push(it));
        list
    }
}

impl<T: Copy, const N: usize> Deref for List<T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: that many have been written.
        unsafe { core::slice::from_raw_parts(self.items.as_ptr().cast(), self.length) }
    }
}

impl<T: Copy, const N: usize> DerefMut for List<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: that many have been written.
        unsafe { core::slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.length) }
    }
}

pub type Buffer<const N: usize> = List<u8, N>;

impl<const N: usize> Buffer<N> {
    pub fn add(&mut self, bytes: &[u8]) -> fmt::Result {
        bytes.iter().all(|&it| self.push(it)).then_some(()).ok_or(fmt::Error)
    }

    /// Up to the first zero that has been added.
    pub fn as_c_str(&self) -> Option<&CStr> {
        CStr::from_bytes_until_nul(self).ok()
    }
}

impl<const N: usize> Write for Buffer<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.add(text.as_bytes())
    }
}

/// A string that checked code has given, and that lasts as long as that code. It may be null.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Literal(*const c_char);

impl Literal {
    /// # Safety
    /// It is null, or a C string that outlasts its uses.
    pub unsafe fn new(text: *const c_char) -> Literal {
        Literal(text)
    }

    pub fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: it is a C string, by how it was made.
        if self.0.is_null() { &[] } else { unsafe { CStr::from_ptr(self.0) }.to_bytes() }
    }
}

/// Bytes that may not be UTF-8.
pub struct Text<'a>(pub &'a [u8]);

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut chunks = self.0.utf8_chunks();
        chunks.try_for_each(|it| write!(out, "{}{}", it.valid(), if it.invalid().is_empty() { "" } else { "\u{fffd}" }))
    }
}
