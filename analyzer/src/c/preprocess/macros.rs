//! The macros that are defined at one point of a unit.

use rustc_hash::FxHashMap;

use super::lex::{Lexed, Macro};
use crate::Name;
use crate::c::name_map::NameMap;

#[derive(Clone, Copy)]
pub(super) enum Definition<'a> {
    /// With the file that spells its body.
    Written(&'a Macro, &'a Lexed),
    Builtin(Builtin),
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub definition: Definition<'a>,
    /// Its replacement is being rescanned.
    pub is_expanding: bool,
}

#[derive(Clone, Default)]
pub(super) struct Macros<'a> {
    entries: NameMap<Entry<'a>>,
    pushed: FxHashMap<Name, Vec<Option<Definition<'a>>>>,
    changes: u64,
}

impl<'a> Macros<'a> {
    #[inline]
    pub fn get(&self, name: Name) -> Option<&Entry<'a>> {
        self.entries.get(name)
    }

    pub fn definition(&self, name: Name) -> Option<Definition<'a>> {
        self.get(name).map(|entry| entry.definition)
    }

    pub fn is_defined(&self, name: Name) -> bool {
        self.get(name).is_some()
    }

    /// While this stays the same, so does every definition.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Defines or undefines, and returns the definition that there was.
    pub fn set(&mut self, name: Name, definition: Option<Definition<'a>>) -> Option<Definition<'a>> {
        let old = self.entries.set(name, definition.map(|definition| Entry { definition, is_expanding: false }));
        let old = old.map(|entry| entry.definition);
        let is_same = match (old, definition) {
            (Some(Definition::Written(old, _)), Some(Definition::Written(new, _))) => std::ptr::eq(old, new),
            (old, new) => old.is_none() && new.is_none(),
        };
        self.changes += u64::from(!is_same);
        old
    }

    pub fn set_expanding(&mut self, name: Name, is_expanding: bool) {
        if let Some(entry) = self.entries.get_mut(name) {
            entry.is_expanding = is_expanding;
        }
    }

    pub fn push(&mut self, name: Name) {
        let definition = self.definition(name);
        self.pushed.entry(name).or_default().push(definition);
    }

    pub fn pop(&mut self, name: Name) {
        let Some(definition) = self.pushed.get_mut(&name).and_then(Vec::pop) else { return };
        // `_Pragma` can do this from inside the macro itself.
        let is_expanding = self.get(name).is_some_and(|entry| entry.is_expanding);
        self.set(name, definition);
        self.set_expanding(name, is_expanding);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Line,
    File,
    Counter,
    IncludeLevel,
    Operator(Operator),
}

/// One that takes an argument.
#[derive(Clone, Copy)]
pub(super) enum Operator {
    Pragma,
    HasInclude,
    HasIncludeNext,
    HasAttribute,
    HasBuiltin,
    HasFeature,
}

pub(super) const BUILTINS: &[(&str, Builtin)] = &[
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::File),
    ("__COUNTER__", Builtin::Counter),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("_Pragma", Builtin::Operator(Operator::Pragma)),
    ("__has_include", Builtin::Operator(Operator::HasInclude)),
    ("__has_include_next", Builtin::Operator(Operator::HasIncludeNext)),
    ("__has_attribute", Builtin::Operator(Operator::HasAttribute)),
    ("__has_c_attribute", Builtin::Operator(Operator::HasAttribute)),
    ("__has_builtin", Builtin::Operator(Operator::HasBuiltin)),
    ("__has_feature", Builtin::Operator(Operator::HasFeature)),
    ("__has_extension", Builtin::Operator(Operator::HasFeature)),
];
