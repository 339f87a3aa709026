//! Reads the bodies and initializers that the unit's own code reaches. Headers hold many more.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Parser;
use super::cursor::Parsed;
use super::words::Meaning;
use crate::c::ast::{Code, ExprKind, GlobalId, RoutineId};
use crate::c::token::Punct::*;
use crate::name::name;
use crate::{FileId, Id, Ids};

#[derive(Clone, Copy)]
enum Symbol {
    Global(GlobalId),
    Routine(RoutineId),
}

impl Parser<'_> {
    pub(super) fn defer_initializer(&mut self, global: GlobalId) -> Parsed<()> {
        let start = self.at;
        while !self.is_done() && !matches!(self.punct_at(self.at), Some(Comma | Semicolon | CloseBrace)) {
            if self.is_definition_at(self.at) {
                return self.expected("`;`");
            }
            match self.punct_at(self.at) {
                Some(OpenParen | OpenBracket | OpenBrace) => self.skip_group()?,
                _ => self.at += 1,
            }
        }
        self.symbols.global_notes[global].initializer = Some(start..self.at);
        Ok(())
    }

    /// It gets code of its own, also in the middle of a body.
    pub(super) fn read_global_initializer(&mut self, global: GlobalId) -> Parsed<()> {
        let around = std::mem::take(&mut self.code.exprs);
        let read = self.unevaluated(|parser| {
            let initializer = parser.initializer(parser.symbols.globals[global].ty)?;
            Ok((std::mem::take(&mut parser.code.exprs), initializer))
        });
        self.code.exprs = around;
        let (mut exprs, initializer) = read?;
        exprs.shrink_to_fit();
        // Neither is allowed here, and both would point into the body.
        for expr in exprs.iter_mut().filter(|expr| matches!(expr.kind, ExprKind::Local(_) | ExprKind::Block(_))) {
            expr.kind = ExprKind::Constant;
        }
        let code = Code { exprs: exprs.into(), ..Code::default() };
        self.symbols.globals[global].initializer = Some(Box::new((code, initializer)));
        Ok(())
    }

    pub(super) fn read_wanted_code(&mut self) {
        let mut queue = self.roots();
        self.want(self.named_by_attributes(0), &mut queue);
        let mut next = 0;
        while let Some(&symbol) = queue.get(next) {
            next += 1;
            let first_attribute = self.attributes.len();
            let mut reached = match symbol {
                Symbol::Global(global) => self.read_global(global),
                Symbol::Routine(routine) => self.read_routine(routine),
            };
            reached.extend(self.named_by_attributes(first_attribute));
            self.want(reached, &mut queue);
        }
    }

    fn want(&mut self, symbols: Vec<Symbol>, queue: &mut Vec<Symbol>) {
        for symbol in symbols {
            let is_wanted = match symbol {
                Symbol::Global(global) => &mut self.symbols.global_notes[global].is_wanted,
                Symbol::Routine(routine) => &mut self.symbols.routine_notes[routine].is_wanted,
            };
            if !std::mem::replace(is_wanted, true) {
                queue.push(symbol);
            }
        }
    }

    /// The globals that the attributes from `first` on may name. An annotation needs its lock even if no code takes it.
    fn named_by_attributes(&self, first: usize) -> Vec<Symbol> {
        let paths = Ids::new(first, self.attributes.len() - first).iter().flat_map(|it| &self.attributes[it].arguments);
        paths.filter_map(|path| self.symbols.global_named(*path.first()?)).map(Symbol::Global).collect()
    }

    fn roots(&mut self) -> Vec<Symbol> {
        let (mut roots, implementations) = (Vec::new(), self.implementation_files());
        for id in self.symbols.routines.ids() {
            let (routine, notes) = (&mut self.symbols.routines[id], &mut self.symbols.routine_notes[id]);
            routine.is_static |= routine.is_defined && !notes.has_symbol;
            let mut attributes = routine.attributes.iter().map(|&attribute| self.attributes[attribute].name);
            let runs_by_itself = attributes.any(|name| name == name!("constructor") || name == name!("destructor"));
            let is_own = implementations.contains(&routine.name.span.file);
            notes.is_wanted |= routine.is_defined && (!routine.is_static || runs_by_itself || is_own);
            roots.extend(notes.is_wanted.then_some(Symbol::Routine(id)));
        }
        for (id, global) in self.symbols.globals.iter() {
            let notes = &mut self.symbols.global_notes[id];
            notes.is_wanted |= global.is_defined && !global.is_static;
            roots.extend(notes.is_wanted.then_some(Symbol::Global(id)));
        }
        roots
    }

    /// A private function that is not inline marks an included `.c` file or a library in one header. Read alone, such a
    /// file may lack the macros that switch it on, so its uncalled functions are read here.
    fn implementation_files(&self) -> FxHashSet<FileId> {
        let routines = self.symbols.routines.values().zip(self.symbols.routine_notes.values());
        let private = routines.filter(|(routine, notes)| routine.is_defined && routine.is_static && notes.has_symbol);
        private.map(|(routine, _)| routine.name.span.file).collect()
    }

    fn read_global(&mut self, global: GlobalId) -> Vec<Symbol> {
        if let Some(tokens) = self.symbols.global_notes[global].initializer.take() {
            self.at = tokens.start;
            let read = self.read_global_initializer(global);
            if let Err(failure) = read.and_then(|()| if self.at == tokens.end { Ok(()) } else { self.expected("`;`") })
            {
                let name = self.symbols.globals[global].name.name;
                self.report(format_args!("the initializer of `{name}`"), failure);
            }
        }
        self.symbols.globals[global].initializer.iter().flat_map(|initializer| mentioned(&initializer.0)).collect()
    }

    fn read_routine(&mut self, routine: RoutineId) -> Vec<Symbol> {
        let Some(open) = self.symbols.routine_notes[routine].body.take() else { return Vec::new() };
        let first = self.symbols.globals.next_id().index();
        self.read_body(routine, open);
        let Some(body) = &self.symbols.routines[routine].body else { return self.named_in(open..self.after(open)) };
        let declared_inside = Ids::new(first, self.symbols.globals.len() - first);
        mentioned(&body.code).chain(declared_inside.iter().map(Symbol::Global)).collect()
    }

    /// What a body that could not be read seems to use. That code still runs.
    fn named_in(&self, tokens: Range<usize>) -> Vec<Symbol> {
        let symbol = |at| match self.meaning_at(at)? {
            Meaning::Global(global) => Some(Symbol::Global(global)),
            Meaning::Routine(routine) => Some(Symbol::Routine(routine)),
            _ => None,
        };
        tokens.filter_map(symbol).collect()
    }
}

fn mentioned(code: &Code) -> impl Iterator<Item = Symbol> {
    let named = code.exprs.values().filter_map(|expr| match expr.kind {
        ExprKind::Global(global) => Some(Symbol::Global(global)),
        ExprKind::Routine(routine) => Some(Symbol::Routine(routine)),
        _ => None,
    });
    named.chain(code.locals.values().filter_map(|local| local.cleanup.map(Symbol::Routine)))
}
