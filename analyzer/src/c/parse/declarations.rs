//! Declarations, at file scope and in blocks.

use smallvec::SmallVec;

use super::Parser;
use super::cursor::{Cause, Parsed};
use super::declarators::Declared;
use super::specifiers::{Context, Specifiers, Storage};
use super::words::{Keyword, Meaning};
use crate::Id;
use crate::c::ast::{GlobalId, Initializer, LocalId, RoutineId, Type};
use crate::c::token::Punct::*;
use crate::c::token::TokenKind;
use crate::name::name;

pub(super) type Locals = Vec<(LocalId, Initializer)>;

enum Entity {
    Global(GlobalId),
    Routine(RoutineId),
    Local(LocalId, Initializer),
}

impl Parser<'_> {
    pub(super) fn file_scope(&mut self) {
        let mut open_linkage_blocks = 0usize;
        while !self.is_done() {
            let start = self.at;
            if self.kind_at(start + 1) == TokenKind::String && self.eat_keyword(Keyword::Extern) {
                self.at += 1;
                open_linkage_blocks += usize::from(self.eat(OpenBrace));
            } else if open_linkage_blocks > 0 && self.eat(CloseBrace) {
                open_linkage_blocks -= 1;
            } else if let Err(failure) = self.external_declaration() {
                self.recover(start, failure);
            }
        }
    }

    fn external_declaration(&mut self) -> Parsed<()> {
        if self.eat(Semicolon)
            || self.eat_keyword(Keyword::Extension)
            || self.skip_unused_prototype()
            || self.skip_macro_declaration()
        {
            return Ok(());
        }
        if self.is(CloseBrace) {
            return self.fail(Cause::Unopened);
        }
        if self.eat_keyword(Keyword::Asm) {
            return self.skip_parens();
        }
        self.declaration().map(drop)
    }

    pub(super) fn declaration(&mut self) -> Parsed<Locals> {
        if self.eat_keyword(Keyword::StaticAssert) {
            self.skip_parens()?;
            self.eat(Semicolon);
            return Ok(Locals::new());
        }
        let specifiers = self.specifiers(Context::Declaration)?;
        let mut entities = SmallVec::<[(Option<usize>, Entity); 2]>::new();
        while !self.is(Semicolon) {
            let declared = self.declarator(&specifiers, Context::Declaration)?;
            let is_function = declared.parameters.is_some() && self.types.is_function(declared.ty);
            if declared.name.is_none() {
                return self.expected(if self.at == specifiers.start { "a declaration" } else { "a name" });
            }
            if is_function && (declared.is_old_style || self.is(OpenBrace)) {
                self.function_definition(&specifiers, declared)?;
                break;
            }
            // With no specifier at all, this is a statement that has lost its function.
            if declared.name == Some(specifiers.start) && !is_function {
                self.at = specifiers.start;
                return self.expected("a declaration");
            }
            if !matches!(self.punct_at(self.at), Some(Semicolon | Comma | Assign)) {
                return self.expected("`;`");
            }
            entities.extend(self.declare(&specifiers, &declared)?.map(|entity| (declared.name, entity)));
            if !self.eat(Comma) && !self.is(Semicolon) {
                return self.expected("`;`");
            }
        }
        self.eat(Semicolon);
        Ok(self.close_declaration(&specifiers, entities))
    }

    /// Only now is it known where the declaration ends.
    fn close_declaration(
        &mut self,
        specifiers: &Specifiers,
        entities: impl IntoIterator<Item = (Option<usize>, Entity)>,
    ) -> Locals {
        let mut locals = Locals::new();
        if let Some(record) = specifiers.defined {
            self.records.all[record].name.extent = self.span_from(specifiers.start);
        }
        for (at, entity) in entities {
            let whole = self.name_at(at, specifiers.start);
            let name = match entity {
                Entity::Global(global) => &mut self.symbols.globals[global].name,
                Entity::Routine(routine) => &mut self.symbols.routines[routine].name,
                Entity::Local(local, initializer) => {
                    locals.push((local, initializer));
                    &mut self.code.locals[local.index()].name
                }
            };
            if name.span == whole.span {
                *name = whole;
            }
        }
        locals
    }

    fn declare(&mut self, specifiers: &Specifiers, declared: &Declared) -> Parsed<Option<Entity>> {
        let name = self.name_at(declared.name, specifiers.start);
        self.records.offer_name(specifiers, name);
        if specifiers.storage == Storage::Typedef {
            self.scopes.bind(name.name, Meaning::Type(declared.ty));
            return Ok(None);
        }
        if self.types.is_function(declared.ty) {
            return Ok(Some(Entity::Routine(self.declare_routine(specifiers, declared, false))));
        }
        let has_value = self.eat(Assign);
        // A value that is not known is read again, so it must hold no block with more such declarations.
        let has_braces = || (self.at..self.item_end(self.at)).any(|at| self.is_at(at, OpenBrace));
        if has_value && specifiers.is_constexpr && !has_braces() {
            let start = self.at;
            if let Some(value) = self.constant_expression()? {
                self.scopes.bind(name.name, Meaning::Constant(Some(value)));
                return Ok(None);
            }
            self.at = start;
        }
        let is_automatic = specifiers.storage == Storage::Unstated && !declared.attributes.is_thread_local;
        if self.function.is_some() && is_automatic {
            return self.declare_local(specifiers, declared, has_value).map(Some);
        }
        let global = self.declare_global(specifiers, declared, has_value);
        if has_value {
            self.global_value(global, specifiers.is_inferred)?;
        }
        Ok(Some(Entity::Global(global)))
    }

    fn global_value(&mut self, global: GlobalId, is_inferred: bool) -> Parsed<()> {
        if self.function.is_none() && !is_inferred {
            return self.defer_initializer(global);
        }
        self.read_global_initializer(global)?;
        let Some((code, initializer)) = self.symbols.globals[global].initializer.as_deref() else { return Ok(()) };
        if is_inferred && let [(_, value)] = **initializer {
            let value = code.exprs[value].ty;
            self.symbols.globals[global].ty.id = self.types.value(value).id;
        }
        Ok(())
    }

    fn declare_local(&mut self, specifiers: &Specifiers, declared: &Declared, has_value: bool) -> Parsed<Entity> {
        let name = self.name_at(declared.name, specifiers.start);
        let cleanup = self.cleanup_routine(declared);
        let local = self.code.add_local(self.types.local(name, declared.ty, cleanup));
        // A name is in scope in its own initializer, unless it takes its type from it.
        if !specifiers.is_inferred {
            self.scopes.bind(name.name, Meaning::Local(local));
        }
        let initializer = if has_value { self.initializer(declared.ty)? } else { Initializer::default() };
        if specifiers.is_inferred {
            self.scopes.bind(name.name, Meaning::Local(local));
            if let [(_, value)] = *initializer {
                self.code.locals[local.index()].ty =
                    Type { id: self.types.value(self.code[value].ty).id, ..declared.ty };
            }
        }
        Ok(Entity::Local(local, initializer))
    }

    fn cleanup_routine(&mut self, declared: &Declared) -> Option<RoutineId> {
        let mut attributes = declared.attributes.kept.iter().map(|&attribute| &self.attributes[attribute]);
        let cleanup = attributes.find(|attribute| attribute.name == name!("cleanup"))?;
        let function = *cleanup.arguments.first()?.first()?;
        Some(self.implicit_routine(function, declared.name?))
    }
}
