//! For ownership policies: gives variables their first owner, and puts guards around them.

use rcc_analyzer::c::addressed_in;
use rcc_analyzer::c::ast::{Definition, ExprKind, Global, LocalId, Qualifiers, StatementKind, Type, TypeKind};
use rcc_analyzer::c::token::{Punct, TokenKind};
use rcc_analyzer::{Id, Span};

use super::edits::Edits;
use super::walk::Walk;
use super::{Instrumenter, sites};
use crate::preprocessed::word;

const GUARD_SIZE: usize = 32;

/// As `rcc_declare` numbers them.
#[derive(Clone, Copy)]
enum Sort {
    Owned = 0,
    Readonly = 1,
    Guard = 3,
    Function = 4,
}

impl Instrumenter<'_> {
    pub(super) fn is_constant(&self, ty: Type) -> bool {
        ty.qualifiers.contains(Qualifiers::CONST)
            || matches!(self.unit.types[ty.id], TypeKind::Array(element) if self.is_constant(element))
    }

    /// Gives a constructor to put at the end of the source.
    pub(super) fn declare_globals(&self, edits: &mut Edits) -> String {
        let declare =
            |start: &str, size: &str, sort: Sort| format!("rcc_declare((rcc_pointer)&{start},{size},{});", sort as u8);
        let is_own = |it: &&Global| {
            it.is_defined && it.within.is_none() && !it.is_thread_local && !self.source.is_system(it.name.span)
        };
        let (mut guards, mut calls) = (String::new(), String::new());
        for global in self.unit.globals.values().filter(is_own) {
            let (name, is_constant, extent) =
                (global.name.name.as_str(), self.is_constant(global.ty), global.name.extent);
            calls += &declare(name, &format!("sizeof {name}"), if is_constant { Sort::Readonly } else { Sort::Owned });
            let is_alone = self.unit.globals.values().filter(|it| it.name.extent.start == extent.start).count() == 1;
            let is_placed = self.source.spelling(extent).contains("section");
            if matches!(self.unit.types[global.ty.id], TypeKind::Array(_)) && !is_constant && is_alone && !is_placed {
                // In a section of its own, between what the assembler is given first and a later subsection.
                let (section, kind) =
                    if global.initializer.is_some() { (".data", "@progbits") } else { (".bss", "@nobits") };
                edits.insert(extent.start, format!("__attribute__((section(\"{section}.rcc_{name}\")))"));
                for side in 0..2 {
                    let guard = format!("rcc_guard{side}_{name}");
                    let code = format!(
                        ".pushsection {section}.rcc_{name},{side},\"aw\",{kind}\n{guard}: .zero {GUARD_SIZE}\n.popsection"
                    );
                    guards += &format!(
                        "__asm__({});extern char {guard}[] __attribute__((visibility(\"hidden\")));",
                        crate::parcel::literal(&code)
                    );
                    calls += &declare(&guard, &GUARD_SIZE.to_string(), Sort::Guard);
                }
            }
        }
        self.addressed_functions().into_iter().for_each(|name| calls += &declare(name, "1", Sort::Function));
        format!("\n{guards}__attribute__((constructor(101))) static void rcc_declare_globals(void){{{calls}}}\n")
    }

    fn addressed_functions(&self) -> std::collections::BTreeSet<&'static str> {
        let bodies = self
            .unit
            .routines
            .values()
            .filter(|it| !self.source.is_system(it.name.span))
            .filter_map(|it| Some(&it.body.as_ref()?.code));
        let initializers = self.unit.globals.values().filter_map(|it| Some(&it.initializer.as_ref()?.0));
        bodies.chain(initializers).flat_map(addressed_in).map(|it| self.unit.routines[it].name.name.as_str()).collect()
    }
}

impl Walk<'_, '_> {
    /// Moves each exposed local between guards once it is initialised. Gives the text that does so for the parameters.
    pub fn guard_locals(&mut self, definition: &Definition) -> String {
        // `longjmp` would skip a local's cleanup, and a jump past its declaration would run that on garbage.
        if self.file.has_long_jump {
            return String::new();
        }
        let body = self.code.statements[definition.block].span;
        let gotos = self
            .code
            .statements
            .values()
            .filter(|it| matches!(it.kind, StatementKind::Goto(_) | StatementKind::ComputedGoto(_)));
        let first_jump = gotos.map(|it| it.span.start).min().unwrap_or(u32::MAX);
        for block in self.code.statements.values() {
            let StatementKind::Block(statements) = &block.kind else { continue };
            let statements = || statements.iter().map(|&it| &self.code.statements[it]);
            if statements().any(|it| matches!(it.kind, StatementKind::Case(_) | StatementKind::Default)) {
                continue;
            }
            for statement in statements().filter(|it| it.span.start < first_jump) {
                let StatementKind::Declare(locals) = &statement.kind else { continue };
                let scope = Span { start: statement.span.end, ..block.span };
                let text: String =
                    locals.iter().filter_map(|it| self.guard(it.0, Some(statement.span), scope)).collect();
                self.edits.insert(statement.span.end, text);
            }
        }
        (0..definition.arity.into()).filter_map(|it| self.guard(LocalId::new(it), None, body)).collect()
    }

    /// `scope` is where the new name applies.
    fn guard(&mut self, id: LocalId, declaration: Option<Span>, scope: Span) -> Option<String> {
        if !self.exposed.contains(&id) {
            return None;
        }
        let (local, name) = (&self.code.locals[id], self.code.locals[id].name.name);
        let within = |outer: Span, inner: Span| (outer.start..outer.end).contains(&inner.start);
        let is_hidden = self.code.locals.values().any(|it| it.name.name == name && within(scope, it.name.span));
        let is_used_early = self.code.exprs.values().any(|it| {
            matches!(it.kind, ExprKind::Local(local) if local == id)
                && declaration.is_some_and(|span| within(span, it.span))
        });
        let is_known = !matches!(self.unit.types[local.ty.id], TypeKind::Foreign(_) | TypeKind::Unknown);
        if local.cleanup.is_some() || is_hidden || is_used_early || !is_known || self.may_vary_in_size(id) {
            return None;
        }
        let frame = format!("rcc_frame{}", id.index());
        let first = self.source.token_at(scope.start);
        for (before, token) in self.source.tokens[first - 1..].iter().zip(self.source.tokens_in(scope)) {
            let is_other = matches!(before.kind, TokenKind::Punct(Punct::Dot | Punct::Arrow))
                || ["struct", "union", "enum"].contains(&word(before));
            if token.kind == TokenKind::Word(name) && !is_other {
                self.edits.replace(token.span, format!("{frame}.it"));
                self.renamed.insert(token.span.start, (token.span.end, format!("{frame}.it")));
            }
        }
        let site = self.sites.add(local.name.span, sites::EVENT);
        Some(format!(
            "struct{{char before[{GUARD_SIZE}];__typeof__({name}) it __attribute__((aligned(__alignof__({name}))));char after[{GUARD_SIZE}];}}{frame};\
             __builtin_memcpy((void*)&{frame}.it,(void*)&{name},sizeof {name});\
             struct rcc_variable {frame}_life __attribute__((cleanup(rcc_leave)))={{&{frame},sizeof {frame},&{frame}.it,sizeof {name},{site}}};\
             rcc_enter(&{frame}_life);"
        ))
    }

    /// A struct cannot hold an array whose length names a variable.
    fn may_vary_in_size(&self, id: LocalId) -> bool {
        let name = self.code.locals[id].name;
        let after = self.source.tokens_in(Span { start: name.span.end, ..name.extent });
        let declarator =
            after.iter().take_while(|it| !matches!(it.kind, TokenKind::Punct(Punct::Assign | Punct::Comma)));
        let variables = || {
            self.code.locals.values().map(|it| it.name.name).chain(self.unit.globals.values().map(|it| it.name.name))
        };
        declarator.into_iter().any(|token| variables().any(|it| token.kind == TokenKind::Word(it)))
    }
}
