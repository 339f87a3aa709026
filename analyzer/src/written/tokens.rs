//! A cursor over the code of a text, which steps over comments.

use super::leaves::Leaves;
use super::scan::{self, Kind, Leaf, is_word_byte};

/// A dotted name, a literal or one other character.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
}

impl<'a> Token<'a> {
    /// The last part of a dotted name.
    pub fn simple_name(self) -> &'a str {
        self.text.rsplit('.').next().unwrap_or(self.text)
    }
}

#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
    leaves: Option<Leaves>,
}

impl<'a> Tokens<'a> {
    /// `leaves` are those of `text`.
    pub fn new(text: &'a str, leaves: Leaves) -> Self {
        Tokens { text, at: 0, leaves: Some(leaves) }
    }

    /// Without a parse, and only as far as is asked for. `at` must not be inside a comment or a literal.
    pub fn skim(text: &'a str, at: usize) -> Self {
        Tokens { text, at, leaves: None }
    }

    /// Those of the same text that start at or after an offset.
    pub fn from(&self, at: usize) -> Self {
        Tokens { at, ..self.clone() }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    #[inline]
    fn leaf(&mut self) -> Option<Leaf> {
        let leaf = match &self.leaves {
            Some(leaves) => leaves.after(self.at).iter().find(|it| it.range.start >= self.at)?.clone(),
            None => scan::leaf(self.text, self.at)?,
        };
        self.at = leaf.range.end;
        Some(leaf)
    }

    /// Steps past the first line end that is neither escaped nor in a comment, and returns where that leaves it.
    pub fn end_directive(&mut self) -> usize {
        let mut is_escaped = false;
        loop {
            let (from, leaf) = (self.at, self.leaf());
            let gap = &self.text[from..leaf.as_ref().map_or(self.text.len(), |it| it.range.start)];
            match (gap.match_indices('\n').nth(usize::from(is_escaped)), leaf) {
                (None, Some(leaf)) => is_escaped = &self.text[leaf.range] == "\\",
                (line_end, _) => {
                    self.at = line_end.map_or(self.text.len(), |it| from + it.0 + 1);
                    return self.at;
                }
            }
        }
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.clone().next()
    }

    /// Steps to the end of the block that has just opened, and returns where that is.
    pub fn closing_brace(&mut self) -> usize {
        let mut depth = 1;
        let end = self.find(|it| {
            depth += i32::from(it.text == "{") - i32::from(it.text == "}");
            depth == 0
        });
        end.map_or(self.text.len(), |it| it.start)
    }

    /// If an annotation comes next, steps over it and its arguments, and returns its simple name.
    pub fn annotation(&mut self) -> Option<&'a str> {
        let mut ahead = self.clone();
        ahead.next().filter(|token| token.text == "@")?;
        let name = ahead.next().filter(|token| token.text != "interface")?;
        if ahead.peek().is_some_and(|token| token.text == "(") {
            let mut depth = 0;
            ahead.find(|token| {
                depth += i32::from(token.text == "(") - i32::from(token.text == ")");
                depth == 0
            });
        }
        *self = ahead;
        Some(name.simple_name())
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let start = std::iter::from_fn(|| self.leaf()).find(|it| it.kind != Kind::Comment)?.range.start;
        let (bytes, is_in_name) = (self.text.as_bytes(), |&byte: &u8| is_word_byte(byte) || byte == b'.');
        if is_in_name(&bytes[self.at - 1]) {
            self.at += bytes[self.at..].iter().take_while(|it| is_in_name(it)).count();
        }
        Some(Token { start, text: &self.text[start..self.at] })
    }
}
