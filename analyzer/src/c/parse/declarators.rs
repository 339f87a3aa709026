//! Declarators, which name something and derive its type from that of the specifiers.

use std::ops::Range;

use smallvec::SmallVec;

use super::Parser;
use super::attributes::Attributes;
use super::cursor::Parsed;
use super::guesses::STAR;
use super::specifiers::{Context, Specifiers, qualifier};
use super::types::Basic;
use super::words::{Keyword, Meaning, Usage};
use crate::c::ast::{Declarator, Qualifiers, Type, TypeKind};
use crate::c::token::Punct::*;
use crate::name::name;

pub(super) struct Declared {
    /// The position of its name.
    pub name: Option<usize>,
    pub ty: Type,
    /// With those of the specifiers.
    pub attributes: Attributes,
    /// Of the parameter list that is nearest to the name, within [`Parser::parameters`].
    pub parameters: Option<Range<usize>>,
    /// The list holds only names, which are given their types after it.
    pub is_old_style: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub name: Declarator,
    pub ty: Type,
}

impl Parser<'_> {
    pub(super) fn declarator(&mut self, specifiers: &Specifiers, context: Context) -> Parsed<Declared> {
        let attributes = specifiers.attributes.clone();
        let mut declared =
            Declared { name: None, ty: specifiers.ty, attributes, parameters: None, is_old_style: false };
        self.derive(&mut declared, context)?;
        if !declared.is_old_style {
            self.decorations(&mut declared)?;
        }
        Ok(declared)
    }

    /// What may follow a declarator or the width of a bit-field.
    pub(super) fn decorations(&mut self, declared: &mut Declared) -> Parsed<()> {
        while self.word_at(self.at).is_some() || self.is(OpenBracket) {
            if self.eat_keyword(Keyword::Asm) {
                let start = self.at - 1;
                self.skip_parens()?;
                let reason =
                    "could not tell what this label is another name for, so its uses are not matched".to_owned();
                self.problems
                    .extend(self.function.is_none().then(|| crate::Gap { span: self.span_from(start), reason }));
            } else if !self.read_attributes(&mut declared.attributes)? && !self.skip_trailing_macro() {
                break;
            }
        }
        declared.ty =
            self.types.qualified(declared.ty, Qualifiers::empty(), std::mem::take(&mut declared.attributes.marks));
        Ok(())
    }

    /// The name at `at`, in a declaration that runs from `start` to the last token read.
    pub(super) fn name_at(&self, at: Option<usize>, start: usize) -> Declarator {
        let extent = self.span_from(start);
        let name = at.and_then(|at| self.word_at(at)).unwrap_or_else(|| name!("<unnamed>"));
        Declarator { name, span: at.map_or(extent, |at| self.span_at(at)), extent }
    }

    fn derive(&mut self, declared: &mut Declared, context: Context) -> Parsed<()> {
        self.pointers(declared, context)?;
        if self.is(OpenParen) && self.is_nested_declarator(context) {
            // What follows the parentheses applies to the type before what is inside them does.
            let inside = self.at + 1;
            self.skip_group()?;
            self.suffixes(declared, context)?;
            let end = std::mem::replace(&mut self.at, inside);
            self.nested(|parser| parser.derive(declared, context))?;
            self.skip_attributes();
            self.expect(CloseParen)?;
            self.at = end;
            return Ok(());
        }
        if context != Context::TypeName && self.identifier_at(self.at).is_some() {
            declared.name = Some(self.at);
            self.at += 1;
            // No function returns a function, so in `PREFIXED(name)(int)` a macro makes the name.
            if let Some(end) = self.after_parens(self.at).filter(|&end| self.is_at(end, OpenParen)) {
                self.at = end;
            } else if self.is_at_wrapped_parameters() {
                self.at += 2;
                self.suffixes(declared, context)?;
                return self.expect(CloseParen);
            }
        }
        self.suffixes(declared, context)
    }

    fn pointers(&mut self, declared: &mut Declared, context: Context) -> Parsed<()> {
        loop {
            let start = self.at;
            match self.meaning_at(start) {
                None if self.eat(STAR) => declared.ty = self.types.pointer(declared.ty),
                Some(Meaning::Keyword(keyword)) if keyword.is_qualifier() => {
                    self.at += 1;
                    declared.ty.qualifiers |= qualifier(keyword);
                }
                Some(Meaning::Undeclared(_)) => self.at = self.after_decoration(context).unwrap_or(start),
                Some(Meaning::Global(_)) if self.is_at_macro_taken_for_variable() => self.at += 1,
                Some(Meaning::Keyword(_)) | None => {
                    self.read_attributes(&mut declared.attributes)?;
                    declared.ty = self.types.qualified(
                        declared.ty,
                        Qualifiers::empty(),
                        std::mem::take(&mut declared.attributes.marks),
                    );
                }
                Some(_) => {}
            }
            if self.at == start {
                return Ok(());
            }
        }
    }

    /// Otherwise the parenthesis opens the parameters of a declarator with no name.
    fn is_nested_declarator(&self, context: Context) -> bool {
        if context == Context::Declaration {
            return true;
        }
        let inside = self.after_attribute(self.at + 1).unwrap_or(self.at + 1);
        match self.meaning_at(inside) {
            None => matches!(self.punct_at(inside), Some(STAR | OpenParen | OpenBracket)),
            Some(Meaning::Keyword(keyword)) => keyword == Keyword::Inert,
            Some(Meaning::Type(_) | Meaning::Undeclared(Usage::Type)) => false,
            Some(_) => {
                let has_suffix = matches!(self.punct_at(self.after(self.at)), Some(OpenParen | OpenBracket));
                has_suffix || context == Context::Parameter && self.is_at(inside + 1, CloseParen)
            }
        }
    }

    fn suffixes(&mut self, declared: &mut Declared, context: Context) -> Parsed<()> {
        while self.is(OpenBracket)
            && self.is_at(self.at + 1, OpenBracket)
            && self.read_attributes(&mut declared.attributes)?
        {}
        if self.is(OpenBracket) {
            let length = self.array_length(context)?;
            self.nested(|parser| parser.suffixes(declared, context))?;
            declared.ty = self.types.array(declared.ty, length);
        } else if self.is(OpenParen) {
            declared.is_old_style = context == Context::Declaration && self.is_old_definition_at(self.at);
            let list = if declared.is_old_style { self.parameter_names()? } else { self.nested(Self::parameter_list)? };
            declared.ty = self.function_type(declared.ty, list.clone());
            declared.parameters = Some(list);
        }
        Ok(())
    }

    pub(super) fn function_type(&mut self, returns: Type, list: Range<usize>) -> Type {
        let parameters = self.parameters[list].iter().map(|parameter| parameter.ty).collect();
        self.types.intern(TypeKind::Function { returns, parameters })
    }

    fn array_length(&mut self, context: Context) -> Parsed<Option<i64>> {
        // A parameter's brackets may hold `static`, qualifiers or a star, and no initializer needs its length.
        if context == Context::Parameter || self.is_at(self.at + 1, CloseBracket) {
            return self.skip_group().map(|()| None);
        }
        self.at += 1;
        let is_of_local = context == Context::Declaration && self.function.is_some() && !self.records.is_open();
        let length = if is_of_local { self.local_array_length()? } else { self.constant_expression()? };
        self.expect(CloseBracket)?;
        Ok(length)
    }

    fn local_array_length(&mut self) -> Parsed<Option<i64>> {
        let length = self.assignment()?;
        let value = self.code.integer(length);
        if self.code.is_constant(length) {
            self.code.take_back(length);
        } else {
            self.code.lengths.push(length);
        }
        Ok(value)
    }

    fn parameter_list(&mut self) -> Parsed<Range<usize>> {
        self.at += 1;
        let mut list = SmallVec::<[Parameter; 8]>::new();
        while !self.is(CloseParen) && !self.eat(Ellipsis) {
            let specifiers = self.specifiers(Context::Parameter)?;
            if self.at == specifiers.start {
                return self.expected("a parameter");
            }
            let declared = self.declarator(&specifiers, Context::Parameter)?;
            if declared.ty.id != Basic::Void.ty().id {
                let name = self.name_at(declared.name, specifiers.start);
                list.push(Parameter { name, ty: self.types.decayed(declared.ty) });
            }
            if !self.eat(Comma) {
                break;
            }
        }
        self.expect(CloseParen)?;
        let first = self.parameters.len();
        self.parameters.extend_from_slice(&list);
        Ok(first..self.parameters.len())
    }

    fn parameter_names(&mut self) -> Parsed<Range<usize>> {
        let first = self.parameters.len();
        while self.eat(OpenParen) || self.eat(Comma) {
            let at = self.at;
            self.at += 1;
            self.parameters.push(Parameter { name: self.name_at(Some(at), at), ty: Basic::Integer.ty() });
        }
        self.expect(CloseParen)?;
        Ok(first..self.parameters.len())
    }

    /// Whether the parenthesis at `open` lists bare names, and a body follows them or their declarations.
    pub(super) fn is_old_definition_at(&self, open: usize) -> bool {
        let mut at = open;
        while at == open || self.is_at(at, Comma) {
            let is_bare = matches!(self.punct_at(at + 2), Some(Comma | CloseParen));
            if !is_bare || matches!(self.meaning_at(at + 1), None | Some(Meaning::Keyword(_) | Meaning::Type(_))) {
                return false;
            }
            at += 2;
        }
        at += 1;
        if self.is_at(at, OpenBrace) {
            return self.function.is_none();
        }
        let mut declarations_left = (at - open) / 2;
        if self.word_at(at).is_none() {
            return false;
        }
        // The bound keeps a long run of macro calls from taking quadratic time.
        for _ in 0..declarations_left * 16 {
            match self.punct_at(at) {
                Some(Semicolon) if self.is_at(at + 1, OpenBrace) => return self.function.is_none(),
                Some(Semicolon) if declarations_left > 1 => declarations_left -= 1,
                Some(Semicolon | OpenBrace | Assign) => return false,
                _ => {}
            }
            at = self.after(at);
        }
        false
    }
}
