//! The values of constants.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Integer {
    pub bits: i64,
    pub is_unsigned: bool,
}

/// No constant that fits is longer, and a macro may repeat one that is.
const LONGEST_CONSTANT: usize = 160;

/// None for a floating constant. One that is too large wraps.
pub(super) fn integer(text: &str) -> Option<Integer> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        digits @ [b'0', ..] => (8, digits),
        digits => (10, digits),
    };
    let mut bits = 0i64;
    let mut rest = &digits[..digits.len().min(LONGEST_CONSTANT)];
    while let [next, after @ ..] = rest {
        match char::from(*next).to_digit(radix.max(10)) {
            Some(digit) => bits = bits.wrapping_mul(radix.into()).wrapping_add(digit.into()),
            None if *next == b'\'' => {}
            None if matches!(next, b'.' | b'e' | b'E' | b'p' | b'P') => return None,
            None => break,
        }
        rest = after;
    }
    Some(Integer { bits, is_unsigned: bits < 0 || rest.iter().any(|suffix| matches!(suffix, b'u' | b'U')) })
}

/// Plain `char` is signed, and several characters make one big-endian `int`, as with GCC on x86-64.
pub(super) fn character(text: &str) -> i64 {
    let text = &text[..text.floor_char_boundary(LONGEST_CONSTANT)];
    let (prefix, quoted) = text.split_once('\'').unwrap_or_default();
    let mut rest = quoted.strip_suffix('\'').unwrap_or(quoted).chars().peekable();
    let (mut value, mut count) = (0u32, 0);
    while let Some(next) = rest.next() {
        let code = if next == '\\' { escape(&mut rest) } else { next.into() };
        value = if prefix.is_empty() { value << 8 | code & 0xff } else { code };
        count += 1;
    }
    match (prefix, count) {
        ("", 1) => (value as i8).into(),
        ("" | "L", _) => (value as i32).into(),
        _ => value.into(),
    }
}

fn escape(rest: &mut Peekable<Chars>) -> u32 {
    match rest.next().unwrap_or('\\') {
        'a' => 7,
        'b' => 8,
        't' => 9,
        'n' => 10,
        'v' => 11,
        'f' => 12,
        'r' => 13,
        'e' | 'E' => 27,
        'x' => digits(rest, 0, 16, usize::MAX),
        'u' => digits(rest, 0, 16, 4),
        'U' => digits(rest, 0, 16, 8),
        first @ '0'..='7' => digits(rest, u32::from(first) - u32::from('0'), 8, 2),
        other => other.into(),
    }
}

fn digits(rest: &mut Peekable<Chars>, start: u32, radix: u32, at_most: usize) -> u32 {
    let digits = std::iter::from_fn(|| rest.next_if(|next| next.is_digit(radix))?.to_digit(radix));
    digits.take(at_most).fold(start, |value, digit| value.wrapping_mul(radix).wrapping_add(digit))
}

/// What is between the quotes of a string, with its escapes as written.
pub(super) fn contents(string: &str) -> Option<&str> {
    string.split_once('"')?.1.strip_suffix('"')
}
