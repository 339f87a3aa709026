//! System headers are not read, so many types and macros have no declaration. Syntax and spelling say which is which.

use super::Parser;
use super::specifiers::{Base, Context};
use super::words::{Keyword, Meaning, TYPE_SUFFIX, Usage, is_macro_like};
use crate::Name;
use crate::c::token::Punct::*;
use crate::c::token::{Operator, Punct, TokenKind};
use crate::models::c;

pub(super) const STAR: Punct = Binary(Operator::Multiply);

/// How many undeclared words in a row are looked at. The bound keeps a long run from taking quadratic time.
pub(super) const WORDS_AHEAD: usize = 16;

fn is_type_like(name: Name) -> bool {
    name.as_str().ends_with(TYPE_SUFFIX)
}

/// What builds call their compiler's spelling of `_Thread_local`.
fn is_thread_local_like(name: Name) -> bool {
    let text = name.as_str().to_ascii_lowercase();
    text == "tls" || ["_tls", "thread_local", "threadlocal"].iter().any(|ending| text.ends_with(ending))
}

impl Parser<'_> {
    /// Reads the undeclared word that is next, unless it is the name being declared. Gives the best base type so far.
    pub(super) fn undeclared_specifier(&mut self, base: Base, context: Context) -> Base {
        let Some(name) = self.word_at(self.at) else { return base };
        let end = match base {
            Base::Missing => self.after_guessed_type(context),
            _ => self.after_decoration(context),
        };
        let Some(end) = end else { return base };
        let guess = Base::Guessed { name, has_arguments: end > self.at + 1 };
        self.at = end;
        match base {
            Base::Known(_) => base,
            _ if matches!(self.keyword_at(end), Some(Keyword::Typedef | Keyword::Extern | Keyword::Static)) => base,
            Base::Missing => guess,
            Base::Guessed { name: earlier, .. } => {
                let is_better = !is_macro_like(name) || self.is(STAR) || self.is_seen_as_type(name);
                let is_doubtful = is_macro_like(earlier) || is_type_like(name) || self.is_seen_as_type(name);
                if is_better && is_doubtful { guess } else { base }
            }
        }
    }

    /// Whether the undeclared word that is next stands before a type, and means that each thread has its own variable.
    pub(super) fn is_at_thread_local_macro(&self) -> bool {
        let next = self.at + 1;
        self.word_at(next).is_some()
            && (self.word_at(next + 1).is_some() || self.is_at(next + 1, STAR))
            && self.word_at(self.at).is_some_and(|name| is_macro_like(name) && is_thread_local_like(name))
    }

    /// `struct s { … } PACKED;` seems to declare a variable, but with a name after it the word is a macro after all.
    pub(super) fn is_at_macro_taken_for_variable(&self) -> bool {
        self.identifier_at(self.at + 1).is_some_and(|name| !is_macro_like(name))
            && !self.is_at(self.at + 2, OpenParen)
            && self.word_at(self.at).is_some_and(is_macro_like)
    }

    /// `PARAMS((int n))`, which once hid parameters from compilers that had no prototypes.
    pub(super) fn is_at_wrapped_parameters(&self) -> bool {
        let is_type_at = |at| match self.meaning_at(at) {
            Some(Meaning::Keyword(keyword)) => keyword.is_type() || self.word_at(at + 1).is_some(),
            Some(Meaning::Undeclared(_)) => self.word_at(at + 1).is_some() || self.is_at(at + 1, STAR),
            meaning => matches!(meaning, Some(Meaning::Type(_))),
        };
        self.is_attribute_macro_at(self.at) && is_type_at(self.at + 3)
    }

    fn is_seen_as_type(&self, name: Name) -> bool {
        self.scopes.names.get(name) == Some(Meaning::Undeclared(Usage::Type))
    }

    /// For a word with no type before it: `T x`, `T (*f)(void)`, `STACK_OF(T) *x`, but not `static x = 1`.
    fn after_guessed_type(&self, context: Context) -> Option<usize> {
        let next = self.at + 1;
        if let Some(end) = self.after_parens(next) {
            if self.is_at(next + 1, STAR) || self.is_at(end, OpenParen) {
                return Some(next);
            }
            let is_macro = context != Context::Declaration
                || self.is_at(end, STAR)
                || self.word_at(end).is_some() && !self.is_old_definition_at(next);
            return is_macro.then_some(end);
        }
        let is_type = context != Context::Declaration
            || self.word_at(next).is_some()
            || matches!(self.punct_at(next), Some(STAR | Colon));
        is_type.then_some(next)
    }

    /// For an undeclared word where a declarator's name could be: the position after it, if the name is yet to come.
    pub(super) fn after_decoration(&self, context: Context) -> Option<usize> {
        let next = self.at + 1;
        let end = self.after_parens(next).unwrap_or(next);
        if self.is_at(end, STAR) || context == Context::TypeName && end == next {
            return Some(end);
        }
        // `int API (*f)(void)`. No parameter starts with a star.
        if end > next && self.is_at(next + 1, STAR) {
            return Some(next);
        }
        let following = self.word_at(end)?;
        let name = self.word_at(self.at)?;
        let is_decoration = match self.keyword_at(end) {
            _ if self.is_attribute_macro_at(self.at) => true,
            Some(Keyword::Attribute) => is_macro_like(name) && self.is_name_after_attributes(end),
            Some(keyword) => keyword.is_specifier() && is_macro_like(name),
            None if (end == next || is_macro_like(name)) && self.is_function_name_ahead(end) => true,
            None if is_macro_like(name) && end > next => {
                !is_macro_like(following) || matches!(self.kind_at(next + 1), TokenKind::Integer(_) | TokenKind::String)
            }
            None if is_macro_like(name) || is_type_like(name) && end == next => true,
            None if end > next => matches!(self.kind_at(next + 1), TokenKind::Integer(_) | TokenKind::String),
            // In a body, two plain names in a row are more likely a missing semicolon.
            None if self.function.is_some() => name.as_str() == "complex" && !is_macro_like(following),
            None => !is_macro_like(following) && !self.is_attribute_macro_at(end),
        };
        (is_decoration && !(end > next && self.is_old_definition_at(next))).then_some(end)
    }

    /// Whether only macros stand between here and `name(`, at file scope.
    fn is_function_name_ahead(&self, at: usize) -> bool {
        let items = std::iter::successors(Some(at), |&at| Some(self.after_macro(at)));
        let is_macro = |at| self.undeclared_at(at).is_some_and(is_macro_like) || self.is_attribute_macro_at(at);
        let name = items.take(WORDS_AHEAD).find(|&at| !is_macro(at));
        self.function.is_none()
            && name.is_some_and(|at| self.identifier_at(at).is_some() && self.is_at(at + 1, OpenParen))
    }

    /// `name((…))`. No parameter starts with a parenthesis.
    fn is_attribute_macro_at(&self, at: usize) -> bool {
        self.is_at(at + 1, OpenParen) && self.is_at(at + 2, OpenParen) && self.undeclared_at(at).is_some()
    }

    fn is_name_after_attributes(&self, at: usize) -> bool {
        let end = std::iter::successors(Some(at), |&at| self.after_attribute(at)).last().unwrap_or(at);
        self.word_at(end).is_some() || self.is_at(end, STAR)
    }

    /// Steps over an undeclared macro after a declarator: `NONNULL(1)`, `__THROW`.
    pub(super) fn skip_trailing_macro(&mut self) -> bool {
        let Some(name) = self.undeclared_at(self.at) else { return false };
        let end = self.after_macro(self.at);
        let is_last = matches!(self.punct_at(end), Some(Semicolon | Comma | CloseParen | OpenBrace));
        let is_macro = is_macro_like(name) || self.is_attribute_macro_at(self.at) || is_last && self.function.is_none();
        if is_macro {
            self.at = end;
        }
        is_macro
    }

    /// Steps over an undeclared macro that stands for whole declarations or members.
    pub(super) fn skip_macro_declaration(&mut self) -> bool {
        let is_static = self.keyword_at(self.at) == Some(Keyword::Static);
        let at = self.at + usize::from(is_static);
        let end = self.after_macro(at);
        let is_alone = end == self.tokens.len()
            || matches!(self.punct_at(end), Some(Semicolon | CloseBrace))
            || matches!(self.keyword_at(end), Some(Keyword::StaticAssert | Keyword::Asm))
            || end > at + 1 && self.is_macro_call_at(end);
        let is_macro = is_alone && self.undeclared_at(at).is_some_and(|name| !is_static || is_macro_like(name));
        if is_macro {
            self.at = end;
        }
        is_macro
    }

    fn is_macro_call_at(&self, at: usize) -> bool {
        self.is_at(at + 1, OpenParen) && self.undeclared_at(at).is_some_and(is_macro_like)
    }

    fn after_stars(&self, mut at: usize) -> usize {
        while self.is_at(at, STAR) || self.keyword_at(at).is_some_and(Keyword::is_qualifier) {
            at += 1;
        }
        at
    }

    /// Whether a declaration starts here, rather than a statement.
    pub(super) fn is_declaration_at(&self, at: usize) -> bool {
        match self.meaning_at(at) {
            Some(Meaning::Keyword(keyword)) => keyword.is_specifier() || keyword == Keyword::StaticAssert,
            Some(Meaning::Type(_)) => !matches!(self.punct_at(at + 1), Some(Assign | Dot | Arrow)),
            Some(Meaning::Undeclared(_)) => self.is_declaration_after_undeclared(at + 1),
            _ => false,
        }
    }

    fn is_declaration_after_undeclared(&self, next: usize) -> bool {
        let Some(end) = self.after_parens(next) else {
            return match self.meaning_at(next) {
                Some(Meaning::Keyword(keyword)) => keyword.is_specifier(),
                Some(Meaning::Routine(_) | Meaning::Undeclared(Usage::Called)) => !self.is_at(next + 1, OpenParen),
                Some(_) => !matches!(self.punct_at(next + 1), Some(Dot | Arrow | Increment | Decrement | Compound(_))),
                None => {
                    let name = self.after_stars(next);
                    name > next
                        && (self.word_at(name).is_some() || self.is_at(name, OpenParen) && self.is_at(name + 1, STAR))
                }
            };
        };
        if self.is_at(next + 1, STAR) && matches!(self.punct_at(end), Some(OpenParen | OpenBracket | Assign)) {
            return self.after_stars(next + 1) + 2 == end || self.is_at(end, OpenParen);
        }
        // `Status (CALL *f)(int)`.
        if self.undeclared_at(next + 1).is_some_and(is_macro_like) && self.is_at(next + 2, STAR) && next + 5 == end {
            return self.is_at(end, OpenParen);
        }
        let name = self.after_stars(end);
        match self.meaning_at(name) {
            Some(Meaning::Keyword(keyword)) => keyword.is_specifier(),
            Some(Meaning::Type(_)) => true,
            Some(Meaning::Undeclared(_)) => !matches!(self.punct_at(name + 1), Some(OpenParen | Dot | Arrow | Colon)),
            Some(_) => matches!(self.punct_at(name + 1), Some(Semicolon | Comma)),
            None => false,
        }
    }

    /// Whether what starts here can only be a type. A lone undeclared name could be a value.
    pub(super) fn is_type_name_at(&self, at: usize) -> bool {
        match self.meaning_at(at) {
            Some(Meaning::Keyword(keyword)) => keyword.is_specifier(),
            Some(Meaning::Type(_)) => !matches!(self.punct_at(at + 1), Some(Assign | Dot | Arrow)),
            Some(Meaning::Undeclared(usage)) => {
                let next = at + 1;
                let stars = self.after_parens(next).unwrap_or(next);
                let end = self.after_stars(stars);
                let is_ended = matches!(self.punct_at(end), Some(CloseParen | Comma));
                is_ended && (end > stars || usage == Usage::Type && end == next)
                    || self.is_abstract_pointer_at(self.after_stars(next))
                    || self.is_pointer_to_name_at(next)
                    || self.keyword_at(next).is_some_and(Keyword::is_specifier)
                    || self.is_at(end, OpenBracket) && (end > stars || self.is_literal_after_brackets(end))
            }
            _ => false,
        }
    }

    /// `T *)`.
    fn is_pointer_to_name_at(&self, at: usize) -> bool {
        self.word_at(at).is_some() && self.is_at(at + 1, STAR) && self.is_at(self.after_stars(at + 1), CloseParen)
    }

    /// `(*)`.
    fn is_abstract_pointer_at(&self, at: usize) -> bool {
        self.is_at(at, OpenParen) && self.is_at(at + 1, STAR) && self.is_at(self.after_stars(at + 1), CloseParen)
    }

    fn is_literal_after_brackets(&self, mut at: usize) -> bool {
        while self.is_at(at, OpenBracket) {
            at = self.after(at);
        }
        self.is_at(at, CloseParen) && self.is_at(at + 1, OpenBrace)
    }

    /// Whether the parenthesis that is next starts a cast or a compound literal.
    pub(super) fn is_cast(&mut self) -> bool {
        let (inside, next) = (self.at + 1, self.at + 3);
        let lone = if self.is_at(inside + 1, CloseParen) { self.undeclared_at(inside) } else { None };
        let Some(name) = lone else { return self.is_type_name_at(inside) };
        let is_type = self.is_seen_as_type(name) || is_type_like(name);
        match self.kind_at(next) {
            TokenKind::Punct(OpenParen) => {
                let has_one_operand =
                    !self.is_at(next + 1, CloseParen) && self.is_at(self.item_end(next + 1), CloseParen);
                let is_function =
                    self.meaning_at(inside) == Some(Meaning::Undeclared(Usage::Called)) || c::function(name).is_some();
                is_type || has_one_operand && !is_function
            }
            // Undeclared values are nearly all constants, in capitals.
            TokenKind::Punct(Binary(Operator::And | Operator::Multiply)) => is_type || !is_macro_like(name),
            TokenKind::Punct(Binary(Operator::Add | Operator::Subtract)) => is_type,
            TokenKind::Punct(Increment | Decrement) => is_type || self.word_at(next + 1).is_some(),
            TokenKind::Punct(OpenBrace | Not | Tilde)
            | TokenKind::Word(_)
            | TokenKind::Integer(_)
            | TokenKind::Floating
            | TokenKind::String => {
                self.remember_usage(name, Usage::Type);
                true
            }
            _ => false,
        }
    }
}
