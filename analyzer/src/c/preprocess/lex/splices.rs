//! Joins lines that end in a backslash, and maps positions back to the text as it was written.

use std::borrow::Cow;
use std::ops::Range;

pub(super) struct Splices {
    /// Where each was in the joined text, and how many bytes it and those before it took.
    removed: Vec<(usize, usize)>,
    passed: usize,
}

impl Splices {
    pub fn remove(text: &str) -> (Cow<'_, str>, Splices) {
        let mut joined = String::new();
        let mut removed = Vec::new();
        let mut copied = 0;
        for backslash in memchr::memchr_iter(b'\\', text.as_bytes()) {
            // Like GCC, forgive blanks after the backslash.
            let rest = text[backslash + 1..].trim_start_matches([' ', '\t']);
            let Some(rest) = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(['\n', '\r'])) else { continue };
            // In Shift JIS, GBK and Big5, this may be the second byte of a character that did not decode.
            if text[..backslash].ends_with(char::REPLACEMENT_CHARACTER) {
                continue;
            }
            joined.push_str(&text[copied..backslash]);
            copied = text.len() - rest.len();
            removed.push((joined.len(), copied - joined.len()));
        }
        let joined = if removed.is_empty() { Cow::Borrowed(text) } else { Cow::Owned(joined + &text[copied..]) };
        (joined, Splices { removed, passed: 0 })
    }

    /// Ranges must be asked for in order, and must not be empty.
    pub fn original(&mut self, range: Range<usize>) -> Range<u32> {
        self.original_offset(range.start)..self.original_offset(range.end - 1) + 1
    }

    fn original_offset(&mut self, offset: usize) -> u32 {
        while self.removed.get(self.passed).is_some_and(|&(at, _)| at <= offset) {
            self.passed += 1;
        }
        (offset + self.removed[..self.passed].last().map_or(0, |&(_, bytes)| bytes)) as u32
    }
}
