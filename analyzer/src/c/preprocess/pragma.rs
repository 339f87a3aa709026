//! The pragmas that change what is preprocessed, or that start threads.

use super::lex::{Lexed, Raw};
use super::literal;
use super::unit::Unit;
use crate::c::openmp::{self, Directive};
use crate::{Name, Span};

impl Unit<'_> {
    pub fn pragma(&mut self, lexed: &Lexed, tokens: &[Raw], span: Span) {
        let word = |index: usize| tokens.get(index).map_or("", |raw| lexed.spelling(raw));
        match (word(0), literal::contents(word(2))) {
            ("once", _) => self.inclusions.never_again(self.frame.file),
            ("push_macro", Some(name)) => self.macros.push(Name::new(name)),
            ("pop_macro", Some(name)) => self.macros.pop(Name::new(name)),
            _ => {}
        }
        if let Some(construct) = openmp_construct(lexed, tokens) {
            self.problem(span, openmp::reason(construct));
        }
        if word(0) == "omp" {
            self.directives.push(Directive::new(span, tokens[1..].iter().map(|raw| lexed.spelling(raw))));
        }
    }
}

/// The construct of an OpenMP pragma that runs code on other threads.
pub(super) fn openmp_construct<'a>(lexed: &'a Lexed, tokens: &[Raw]) -> Option<&'a str> {
    let mut words = tokens.iter().map(|raw| lexed.spelling(raw));
    words.next().filter(|&first| first == "omp")?;
    let mut constructs = words.take_while(|&word| !matches!(word, "(" | "cancel" | "cancellation"));
    constructs.find(|&word| matches!(word, "parallel" | "task" | "taskloop" | "teams"))
}
