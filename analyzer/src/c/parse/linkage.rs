//! Globals and routines, each made from all the declarations of its name.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Parser;
use super::declarators::Declared;
use super::specifiers::{Specifiers, Storage};
use super::types::Basic;
use super::words::{Meaning, Usage};
use crate::c::ast::{AttributeId, Declarator, Global, GlobalId, Routine, RoutineId, TypeKind};
use crate::{Name, Table};

#[derive(Default)]
pub(super) struct Symbols {
    pub globals: Table<GlobalId, Global>,
    pub routines: Table<RoutineId, Routine>,
    pub global_notes: Table<GlobalId, GlobalNotes>,
    pub routine_notes: Table<RoutineId, RoutineNotes>,
    global_ids: FxHashMap<Name, GlobalId>,
    routine_ids: FxHashMap<Name, RoutineId>,
    /// Attributes of routines, with the parameters of the declaration that each is written on.
    written_on: Vec<(RoutineId, AttributeId, Range<usize>)>,
}

#[derive(Default)]
pub(super) struct GlobalNotes {
    pub is_wanted: bool,
    /// The tokens of an initializer that is yet to be read.
    pub initializer: Option<Range<usize>>,
}

#[derive(Default)]
pub(super) struct RoutineNotes {
    pub is_wanted: bool,
    /// Some declaration makes the definition more than an inline one.
    pub has_symbol: bool,
    /// The position of the `{` of a body that is yet to be read.
    pub body: Option<usize>,
    /// Of its definition.
    pub parameters: Range<usize>,
}

impl Symbols {
    pub fn add_global(&mut self, global: Global) -> GlobalId {
        self.global_notes.push(GlobalNotes::default());
        self.globals.push(global)
    }

    /// At file scope.
    pub fn global_named(&self, name: Name) -> Option<GlobalId> {
        self.global_ids.get(&name).copied()
    }

    pub fn add_routine(&mut self, routine: Routine) -> RoutineId {
        self.routine_notes.push(RoutineNotes::default());
        self.routines.push(routine)
    }
}

impl Parser<'_> {
    pub(super) fn declare_global(&mut self, specifiers: &Specifiers, declared: &Declared, has_value: bool) -> GlobalId {
        let name = self.name_at(declared.name, specifiers.start);
        let is_definition = has_value || specifiers.storage != Storage::Extern;
        let within = self.function.filter(|_| is_definition);
        let known = self.symbols.global_named(name.name).filter(|_| within.is_none());
        let id = known.unwrap_or_else(|| {
            self.symbols.add_global(Global {
                name,
                ty: declared.ty,
                is_static: within.is_some(),
                is_defined: false,
                is_thread_local: false,
                within,
                attributes: Vec::new(),
                initializer: None,
            })
        });
        if known.is_none() && within.is_none() {
            self.symbols.global_ids.insert(name.name, id);
        }
        let global = &mut self.symbols.globals[id];
        if has_value || is_definition && !global.is_defined {
            (global.name, global.is_defined) = (name, true);
            global.ty = self.types.with_marks_of(declared.ty, global.ty);
        }
        global.ty = self.types.with_marks_of(global.ty, declared.ty);
        global.is_static |= specifiers.storage == Storage::Static || specifiers.is_constexpr;
        global.is_thread_local |= declared.attributes.is_thread_local;
        global.attributes.extend_from_slice(&declared.attributes.kept);
        self.symbols.global_notes[id].is_wanted |= self.function.is_none() && name.span.file == self.root;
        self.scopes.bind(name.name, Meaning::Global(id));
        id
    }

    pub(super) fn declare_routine(
        &mut self,
        specifiers: &Specifiers,
        declared: &Declared,
        is_definition: bool,
    ) -> RoutineId {
        let name = self.name_at(declared.name, specifiers.start);
        let blank =
            Routine { name, ty: declared.ty, is_static: false, attributes: Vec::new(), is_defined: false, body: None };
        let id = match self.symbols.routine_ids.get(&name.name) {
            // An undeclared macro that makes function heads, such as `TEST(name) {`, seems to define one name often.
            Some(&id) if is_definition && self.symbols.routines[id].is_defined => {
                let id = self.symbols.add_routine(Routine { is_static: true, ..blank });
                self.symbols.routine_notes[id].is_wanted = specifiers.storage != Storage::Static;
                id
            }
            Some(&id) => id,
            None => {
                let id = self.symbols.add_routine(blank);
                self.symbols.routine_ids.insert(name.name, id);
                id
            }
        };
        let (routine, notes) = (&mut self.symbols.routines[id], &mut self.symbols.routine_notes[id]);
        if is_definition {
            (routine.name, routine.ty, routine.is_defined) = (name, declared.ty, true);
        }
        routine.is_static |= specifiers.storage == Storage::Static;
        routine.attributes.extend_from_slice(&declared.attributes.kept);
        // GNU's older rule for `extern inline` is the reverse of the standard's.
        let is_extern = specifiers.storage == Storage::Extern;
        notes.has_symbol |= !specifiers.is_inline || is_extern != declared.attributes.is_gnu_inline;
        notes.is_wanted |= self.function.is_none() && name.span.file == self.root;
        if let Some(parameters) = &declared.parameters {
            self.symbols.written_on.extend(declared.attributes.kept.iter().map(|&kept| (id, kept, parameters.clone())));
        }
        self.scopes.bind(name.name, Meaning::Routine(id));
        id
    }

    /// Gives a definition the modes that its prototype is written with.
    pub(super) fn inherit_modes(&mut self, declared: &mut Declared) {
        let name = declared.name.and_then(|at| self.word_at(at)).filter(|_| self.has_modes);
        let Some(&known) = name.and_then(|name| self.symbols.routine_ids.get(&name)) else { return };
        declared.ty = self.types.with_marks_of(declared.ty, self.symbols.routines[known].ty);
        if let (TypeKind::Function { parameters, .. }, Some(list)) =
            (self.types.kind(declared.ty), &declared.parameters)
        {
            self.parameters[list.clone()].iter_mut().zip(parameters).for_each(|(parameter, &ty)| parameter.ty = ty);
        }
    }

    /// The routine that calling the undeclared name at `at` declares.
    pub(super) fn implicit_routine(&mut self, name: Name, at: usize) -> RoutineId {
        self.remember_usage(name, Usage::Called);
        if let Some(&id) = self.symbols.routine_ids.get(&name) {
            return id;
        }
        let span = self.span_at(at);
        let id = self.untyped_routine(Declarator { name, span, extent: span });
        self.symbols.routine_ids.insert(name, id);
        id
    }

    /// A definition whose head could not be read. Calls to it must not pass for calls to a library.
    pub(super) fn unreadable_routine(&mut self, name: Declarator) -> RoutineId {
        let known = self.symbols.routine_ids.get(&name.name).copied();
        let id = known.filter(|&id| !self.symbols.routines[id].is_defined).unwrap_or_else(|| {
            let id = self.untyped_routine(name);
            self.symbols.routine_ids.entry(name.name).or_insert(id);
            id
        });
        (self.symbols.routines[id].name, self.symbols.routines[id].is_defined) = (name, true);
        (self.symbols.routine_notes[id].is_wanted, self.symbols.routine_notes[id].has_symbol) = (true, true);
        id
    }

    fn untyped_routine(&mut self, name: Declarator) -> RoutineId {
        let ty = self.function_type(Basic::Unknown.ty(), 0..0);
        let routine = Routine { name, ty, is_static: false, attributes: Vec::new(), is_defined: false, body: None };
        self.symbols.add_routine(routine)
    }

    /// A prototype may call a parameter something other than the definition does.
    pub(super) fn rename_parameters_in_attributes(&mut self) {
        for (routine, attribute, written) in std::mem::take(&mut self.symbols.written_on) {
            let defined = &self.parameters[self.symbols.routine_notes[routine].parameters.clone()];
            for first in self.attributes[attribute].arguments.iter_mut().filter_map(|path| path.first_mut()) {
                let mut pairs = self.parameters[written.clone()].iter().zip(defined);
                if let Some((_, parameter)) = pairs.find(|(parameter, _)| parameter.name.name == *first) {
                    *first = parameter.name.name;
                }
            }
        }
    }
}
