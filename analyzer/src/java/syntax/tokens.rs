//! A rough split of compacted text into words and marks, for the repairs that precede a second parse.

use std::ops::Range;

pub struct Tokens<'a> {
    text: &'a str,
    pub ranges: Vec<Range<usize>>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        let bytes = text.as_bytes();
        let mut ranges = Vec::new();
        let mut at = 0;
        while at < bytes.len() {
            let rest = &bytes[at..];
            let length = match rest.iter().take_while(|&&byte| is_word_byte(byte)).count() {
                0 if rest.starts_with(b"...") => 3,
                0 if rest.starts_with(b"->") => 2,
                length => length.max(1),
            };
            if rest[0] != b' ' {
                ranges.push(at..at + length);
            }
            at += length;
        }
        Tokens { text, ranges }
    }

    /// Empty past either end.
    pub fn get(&self, index: usize) -> &'a str {
        self.ranges.get(index).map_or("", |range| &self.text[range.clone()])
    }

    pub fn is_word(&self, index: usize) -> bool {
        self.get(index).bytes().next().is_some_and(is_word_byte)
    }

    /// The bytes from one token up to, but not including, another.
    pub fn between(&self, first: usize, end: usize) -> Range<usize> {
        self.ranges[first].start..self.ranges.get(end).map_or(self.text.len(), |range| range.start)
    }

    /// The token after the dotted name that starts at `index`.
    pub fn after_name(&self, mut index: usize) -> usize {
        while self.get(index + 1) == "." && self.is_word(index + 2) {
            index += 2;
        }
        index + 1
    }

    /// The token that closes the bracket at `open`.
    pub fn closing(&self, open: usize, close: &str) -> Option<usize> {
        let opening = self.get(open);
        let mut depth = 0;
        (open..self.ranges.len()).find(|&index| {
            depth += i32::from(self.get(index) == opening) - i32::from(self.get(index) == close);
            depth == 0
        })
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}
