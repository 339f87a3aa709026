//! The strings that a function of the `printf` family reads.

use super::interpose::entry;
use crate::base::buffer::Literal;
use crate::report::sites::Site;
use crate::sync::threads;
use crate::{ownership, races};

/// A `va_list` of the System V ABI.
#[derive(Clone, Copy)]
#[repr(C)]
struct Arguments {
    integers: u32,
    floats: u32,
    stack: usize,
    registers: usize,
}

impl Arguments {
    /// # Safety
    /// The next argument is an integer or a pointer.
    unsafe fn word(&mut self) -> usize {
        let place = if self.integers < 48 { self.registers + self.integers as usize } else { self.stack };
        if self.integers < 48 {
            self.integers += 8
        } else {
            self.stack += 8
        }
        // SAFETY: as above.
        unsafe { *(place as *const usize) }
    }

    fn skip_float(&mut self, is_long: bool) {
        match is_long {
            true => self.stack = self.stack.next_multiple_of(16) + 16,
            false if self.floats < 176 => self.floats += 16,
            false => self.stack += 8,
        }
    }
}

/// Gives each string and its size. It stops at a conversion that it does not know, or that has a position.
///
/// # Safety
/// The arguments fit the format.
unsafe fn strings(format: &[u8], mut arguments: Arguments, mut visit: impl FnMut(usize, usize)) -> Option<()> {
    let mut rest = format.iter().copied();
    loop {
        rest.find(|&it| it == b'%')?;
        let (mut precision, mut length) = (None::<usize>, 0);
        let conversion = loop {
            match rest.next()? {
                b'.' => precision = Some(0),
                digit @ b'0'..=b'9' => {
                    precision = precision.map(|it| it.saturating_mul(10) + usize::from(digit - b'0'))
                }
                // SAFETY: as above.
                b'*' => precision = precision.and(usize::try_from(unsafe { arguments.word() } as i32).ok()),
                modifier @ (b'h' | b'l' | b'L' | b'q' | b'j' | b'z' | b't') => length = modifier,
                b'-' | b'+' | b' ' | b'#' | b'\'' => {}
                conversion => break conversion,
            }
        };
        match conversion {
            b'%' | b'm' => {}
            _ if b"aAeEfFgG".contains(&conversion) => arguments.skip_float(length == b'L'),
            _ if b"cdinopsuxX".contains(&conversion) => {
                // SAFETY: as above.
                let (start, most) = (unsafe { arguments.word() }, precision.unwrap_or(usize::MAX));
                if conversion == b's' && length == 0 && start != 0 {
                    // SAFETY: libc is about to read as far.
                    let end = (0..most).position(|it| unsafe { *((start + it) as *const u8) } == 0);
                    visit(start, end.map_or(most, |it| it + 1));
                }
            }
            _ => return None,
        }
    }
}

entry! {
    fn rcc_check_format(format: Literal, arguments: &Arguments, site: &'static Site, has_ownership: bool) {
        let check = |start, size| match has_ownership {
            true => ownership::check(start, size, site),
            false => _ = threads::with(|thread| races::check(thread, start, size, site)),
        };
        // SAFETY: the program answers for that, as it does to libc.
        (!site.is_proved()).then(|| unsafe { strings(format.bytes(), *arguments, check) });
    }
}
