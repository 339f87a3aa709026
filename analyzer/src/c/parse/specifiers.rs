//! The part of a declaration before its declarators.

use super::Parser;
use super::attributes::Attributes;
use super::cursor::Parsed;
use super::types::{Basic, plain};
use super::words::{Keyword, Meaning, Usage, is_macro_like};
use crate::Name;
use crate::c::ast::{Qualifiers, RecordId, Type, TypeKind};
use crate::c::token::Punct::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    /// At file scope, in a block or among members.
    Declaration,
    Parameter,
    TypeName,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Unstated,
    Typedef,
    Extern,
    Static,
}

pub(super) struct Specifiers {
    pub start: usize,
    pub ty: Type,
    pub storage: Storage,
    pub is_inline: bool,
    pub is_constexpr: bool,
    /// `auto` with no type, so the initializer gives it.
    pub is_inferred: bool,
    pub attributes: Attributes,
    /// The record whose members they list.
    pub defined: Option<RecordId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Base {
    Missing,
    /// An undeclared name. It was a macro after all if a better type follows.
    Guessed {
        name: Name,
        has_arguments: bool,
    },
    Known(Type),
}

impl Parser<'_> {
    pub(super) fn specifiers(&mut self, context: Context) -> Parsed<Specifiers> {
        let mut specifiers = Specifiers {
            start: self.at,
            ty: Basic::Integer.ty(),
            storage: Storage::Unstated,
            is_inline: false,
            is_constexpr: false,
            is_inferred: false,
            attributes: Attributes::default(),
            defined: None,
        };
        let (mut base, mut qualifiers) = (Base::Missing, Qualifiers::empty());
        loop {
            let start = self.at;
            match self.meaning_at(start) {
                Some(Meaning::Keyword(Keyword::Attribute | Keyword::Declspec)) | None => {
                    self.read_attributes(&mut specifiers.attributes)?;
                }
                Some(Meaning::Keyword(Keyword::Atomic)) if self.is_at(start + 1, OpenParen) => {
                    self.at += 1;
                    base = Base::Known(self.parenthesized_type()?);
                    qualifiers |= Qualifiers::ATOMIC;
                }
                Some(Meaning::Keyword(keyword)) if keyword.is_qualifier() => {
                    self.at += 1;
                    qualifiers |= qualifier(keyword);
                }
                Some(Meaning::Keyword(keyword)) if keyword.is_type() => {
                    base = Base::Known(self.keyword_type(keyword, base, &mut specifiers)?);
                }
                Some(Meaning::Keyword(keyword)) => self.other_specifier(keyword, &mut specifiers)?,
                Some(Meaning::Type(ty)) if self.is_typedef_a_specifier(base) => {
                    self.at += 1;
                    base = Base::Known(ty);
                }
                Some(Meaning::Undeclared(_)) if context == Context::Declaration && self.is_at_thread_local_macro() => {
                    self.at += 1;
                    specifiers.attributes.is_thread_local = true;
                }
                Some(Meaning::Undeclared(_)) => base = self.undeclared_specifier(base, context),
                Some(_) => {}
            }
            if self.at == start {
                break;
            }
        }
        specifiers.is_inferred &= base == Base::Missing;
        let ty = self.settle(base, context);
        specifiers.ty = self.types.qualified(ty, qualifiers, std::mem::take(&mut specifiers.attributes.marks));
        Ok(specifiers)
    }

    fn settle(&mut self, base: Base, context: Context) -> Type {
        match base {
            Base::Missing => Basic::Integer.ty(),
            Base::Known(ty) => ty,
            Base::Guessed { name, has_arguments } => {
                // A lone name in parentheses may be the argument of a macro.
                let is_alone = context != Context::Declaration && (self.is(Comma) || self.is(CloseParen));
                if !has_arguments && !is_alone {
                    self.remember_usage(name, Usage::Type);
                }
                self.types.intern(TypeKind::Foreign(name))
            }
        }
    }

    /// Otherwise it is being declared anew.
    fn is_typedef_a_specifier(&self, base: Base) -> bool {
        match base {
            Base::Missing => true,
            Base::Guessed { name, .. } => match self.punct_at(self.at + 1) {
                Some(Semicolon | Assign | Comma | Colon | OpenBracket | CloseParen) => false,
                Some(OpenParen) => is_macro_like(name),
                _ => true,
            },
            Base::Known(_) => self.keyword_at(self.at + 1) == Some(Keyword::Floating),
        }
    }

    fn keyword_type(&mut self, keyword: Keyword, base: Base, specifiers: &mut Specifiers) -> Parsed<Type> {
        self.at += 1;
        Ok(match keyword {
            Keyword::Void => Basic::Void.ty(),
            Keyword::Floating => Basic::Floating.ty(),
            Keyword::Struct | Keyword::Union => self.record_specifier(keyword == Keyword::Union, specifiers)?,
            Keyword::Enum => self.nested(Self::enum_specifier)?,
            Keyword::Typeof => self.type_of()?,
            Keyword::TypeofUnqual => plain(self.type_of()?.id),
            Keyword::BitInt => self.skip_parens().map(|()| Basic::Integer.ty())?,
            _ if base == Base::Known(Basic::Floating.ty()) => Basic::Floating.ty(),
            _ => Basic::Integer.ty(),
        })
    }

    /// Reads nothing if the keyword is no specifier.
    fn other_specifier(&mut self, keyword: Keyword, specifiers: &mut Specifiers) -> Parsed<()> {
        self.at += 1;
        match keyword {
            Keyword::Typedef => specifiers.storage = Storage::Typedef,
            Keyword::Extern => specifiers.storage = Storage::Extern,
            Keyword::Static => specifiers.storage = Storage::Static,
            Keyword::ThreadLocal => specifiers.attributes.is_thread_local = true,
            Keyword::Auto => specifiers.is_inferred = true,
            Keyword::Constexpr => specifiers.is_constexpr = true,
            Keyword::Inline => specifiers.is_inline = true,
            Keyword::Noreturn => specifiers.attributes.kept.push(self.add_attribute("noreturn", self.at - 1)),
            Keyword::Alignas => self.skip_parens()?,
            Keyword::Register | Keyword::Extension => {}
            _ => self.at -= 1,
        }
        Ok(())
    }

    fn type_of(&mut self) -> Parsed<Type> {
        if self.is_type_name_at(self.at + 1) {
            return self.parenthesized_type();
        }
        self.expect(OpenParen)?;
        let ty = self.unevaluated(|parser| parser.expression().map(|expr| parser.code[expr].ty))?;
        self.expect(CloseParen)?;
        // A macro's temporary is a copy, which is not shared as the original is.
        Ok(Type { mode: None, ..ty })
    }

    pub(super) fn parenthesized_type(&mut self) -> Parsed<Type> {
        self.expect(OpenParen)?;
        let ty = self.type_name()?;
        self.expect(CloseParen)?;
        Ok(ty)
    }

    pub(super) fn type_name(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let specifiers = parser.specifiers(Context::TypeName)?;
            if parser.at == specifiers.start {
                return parser.expected("a type");
            }
            Ok(parser.declarator(&specifiers, Context::TypeName)?.ty)
        })
    }

    fn enum_specifier(&mut self) -> Parsed<Type> {
        self.skip_attributes();
        self.skip_macro_before_tag();
        self.at += usize::from(self.identifier_at(self.at).is_some());
        // Without a type after it, the colon is that of a bit-field or of `_Generic`.
        let mut end = self.at + 1;
        while self.is(Colon) && self.word_at(end).is_some() {
            end += 1;
        }
        if self.is(Colon) && (self.is_at(end, OpenBrace) || self.is_type_name_at(self.at + 1)) {
            self.at += 1;
            self.specifiers(Context::Declaration)?;
        }
        if self.eat(OpenBrace) {
            self.enumerators()?;
        }
        Ok(Basic::Integer.ty())
    }

    fn enumerators(&mut self) -> Parsed<()> {
        let mut value = Some(0);
        while !self.eat(CloseBrace) {
            let name = self.expect_word()?;
            // An undeclared macro that lists enumerators, or decorates one.
            while self.word_at(self.at).is_some() || self.is(OpenParen) || self.is(OpenBracket) {
                if self.is(OpenParen) && self.word_at(self.at - 1) == Some(name) {
                    value = None;
                }
                self.at = self.after(self.at);
            }
            if self.eat(Assign) {
                value = self.constant_expression()?;
            }
            self.scopes.bind(name, Meaning::Constant(value));
            value = value.map(|value: i64| value.wrapping_add(1));
            if !self.is(CloseBrace) {
                self.expect(Comma)?;
            }
        }
        Ok(())
    }
}

pub(super) fn qualifier(keyword: Keyword) -> Qualifiers {
    match keyword {
        Keyword::Const => Qualifiers::CONST,
        Keyword::Volatile => Qualifiers::VOLATILE,
        Keyword::Atomic => Qualifiers::ATOMIC,
        _ => Qualifiers::empty(),
    }
}
