//! The places in a C declaration where an annotation can go.

use rcc_analyzer::Span;

use super::layout::{Layout, Word};
use crate::sources::insertion::Insertion;

/// A name that is spelt out in a declaration. The numbers are positions among the words of the file.
pub(super) struct Declarator<'a> {
    layout: &'a Layout<'a>,
    first: usize,
    name: usize,
}

impl<'a> Declarator<'a> {
    /// None if a macro makes the declaration, or takes it as an argument.
    pub fn find(layout: &'a Layout<'a>, text: &str, name: Span, extent: Span) -> Option<Declarator<'a>> {
        let [first, position] = [extent.start, name.start].map(|offset| layout.position(offset as usize));
        let word = layout.words.get(position)?;
        let is_spelt_out = word.start == name.start as usize && word.text == text && !word.is_in_arguments;
        (is_spelt_out && extent.file == name.file && first <= position).then_some(Declarator {
            layout,
            first,
            name: position,
        })
    }

    fn word(&self, position: usize) -> Word<'a> {
        self.layout.words[position]
    }

    /// The words after the name that are in no bracket of the declaration's own.
    fn rest(&self) -> impl Iterator<Item = (usize, Word<'a>)> {
        let depth = self.word(self.first).depth;
        self.layout.words.iter().copied().enumerate().skip(self.name + 1).filter(move |(_, it)| it.depth <= depth)
    }

    /// The word that ends the declarator.
    fn end(&self) -> usize {
        self.rest()
            .find(|(_, it)| matches!(it.text, "," | ";" | "=" | "{" | "}"))
            .map_or(self.layout.words.len(), |it| it.0)
    }

    pub fn is_array(&self) -> bool {
        self.layout.words.get(self.name + 1).is_some_and(|it| it.text == "[")
    }

    pub fn is_static_local(&self) -> bool {
        let specifiers = &self.layout.words[self.first..self.name];
        self.word(self.first).depth > 0 && specifiers.iter().any(|it| it.text == "static")
    }

    /// Whether the struct has a member of this name in an earlier declaration.
    pub fn follows_member(&self, member: &str) -> bool {
        let depth = self.word(self.first).depth;
        let earlier = self.layout.words[..self.first].iter().rev().take_while(|it| it.depth >= depth);
        earlier.filter(|it| it.depth == depth).any(|it| it.text == member)
    }

    pub fn is_led_by(&self, word: &str) -> bool {
        let before = self.layout.words[..self.name].iter().rev();
        before.take_while(|it| it.depth > 0 || !matches!(it.text, ";" | "}")).any(|it| it.text == word)
    }

    /// Before the whole declaration, on a line of its own if that starts one.
    pub fn lead(&self, annotation: &str) -> Insertion {
        Insertion::leading(self.layout.text, self.word(self.first).start, annotation)
    }

    /// Where `const` would make the variable constant. In `int a, b;` that would hold for both, so there it trails.
    pub fn qualify(&self, annotation: &str) -> Insertion {
        if self.star().is_none() && self.is_one_of_several() {
            return self.trail(annotation);
        }
        Insertion { at: self.word(self.name).start, text: format!("{annotation} ") }
    }

    /// Where `const` would make what the variable points to constant.
    pub fn qualify_target(&self, annotation: &str) -> Option<Insertion> {
        let at = self.word(self.star().filter(|_| !self.is_one_of_several())?).start;
        let space = if self.layout.text[..at].ends_with(char::is_whitespace) { "" } else { " " };
        Some(Insertion { at, text: format!("{space}{annotation} ") })
    }

    /// After the declarator and any width, and before any initialiser.
    pub fn trail(&self, annotation: &str) -> Insertion {
        let last = self.word(self.end() - 1);
        Insertion { at: last.start + last.text.len(), text: format!(" {annotation}") }
    }

    /// None for a definition in the old style.
    pub fn after_parameters(&self, annotation: &str) -> Option<Insertion> {
        self.layout.words.get(self.end()).filter(|it| it.text == "{").map(|_| self.trail(annotation))
    }

    /// The `*` that makes the variable a pointer.
    fn star(&self) -> Option<usize> {
        let is_qualifier = |text: &str| matches!(text.trim_matches('_'), "const" | "volatile" | "restrict" | "Atomic");
        (self.first..self.name).rfind(|&at| !is_qualifier(self.word(at).text)).filter(|&at| self.word(at).text == "*")
    }

    fn is_one_of_several(&self) -> bool {
        let depth = self.word(self.first).depth;
        let own = self.layout.words[self.first..].iter().filter(|it| it.depth <= depth);
        own.take_while(|it| it.text != ";").any(|it| it.text == ",")
    }
}
