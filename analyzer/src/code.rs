//! A whole program in the shared IR: the input of every analysis.

use std::ops::Deref;

use crate::c::CPositions;
use crate::ir::{Body, Claim, Declared, LockExpression, WrittenGuard};
use crate::java::JavaPositions;
use crate::memo::Tracked;
use crate::{ClassId, FieldId, FileId, FunctionId, Gap, OpId, Positions, Program, Span, Table};

pub struct Code<'db> {
    pub program: &'db Program,
    /// None for a function that is abstract, native, from a library, or could not be read.
    pub bodies: Tracked<FunctionId, Option<&'db Body>>,
    pub files: Tracked<FileId, &'db Declared>,
    /// For the guards of a function, which share the key of its body.
    pub(crate) untracked_files: Table<FileId, &'db Declared>,
    pub(crate) uses: &'db Tracked<(), Uses>,
    pub positions: AnyPositions<'db>,
}

/// The positions of one front end, which may know more than all do.
pub enum AnyPositions<'db> {
    Java(JavaPositions<'db>),
    C(CPositions<'db>),
}

impl<'db> AnyPositions<'db> {
    pub fn as_java(&self) -> Option<&JavaPositions<'db>> {
        if let AnyPositions::Java(it) = self { Some(it) } else { None }
    }

    pub fn as_c(&self) -> Option<&CPositions<'db>> {
        if let AnyPositions::C(it) = self { Some(it) } else { None }
    }
}

impl<'db> Deref for AnyPositions<'db> {
    type Target = dyn Positions + 'db;

    fn deref(&self) -> &Self::Target {
        match self {
            AnyPositions::Java(it) => it,
            AnyPositions::C(it) => it,
        }
    }
}

/// Which of the rare annotations that change how all code is read appear anywhere.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Uses {
    pub no_warn: bool,
    pub main_lock: bool,
}

/// One operation of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub function: FunctionId,
    pub op: OpId,
}

impl<'db> Code<'db> {
    /// Each function that has a body, with it.
    pub fn functions(&self) -> impl Iterator<Item = (FunctionId, &'db Body)> {
        self.bodies.iter().filter_map(|(id, body)| Some((id, (*body)?)))
    }

    pub fn functions_in(&self, file: FileId) -> impl Iterator<Item = (FunctionId, &'db Body)> {
        self.files[file].functions.iter().filter_map(|id| Some((id, self.bodies[id]?)))
    }

    /// The body of a function that is known to have one, such as that of a site.
    pub fn body(&self, function: FunctionId) -> &'db Body {
        self.bodies[function].expect("the function has a body")
    }

    pub fn field_guards(&self, field: FieldId) -> impl Iterator<Item = &'db WrittenGuard> + use<'db> {
        let file = self.program.classes[self.program.fields[field].owner].file;
        file.map(|file| self.files[file].guards_of_field(field)).into_iter().flatten()
    }

    /// The locks that annotations say a function starts with.
    pub fn required_locks(&self, function: FunctionId) -> impl Iterator<Item = &'db LockExpression> + use<'db> {
        self.bodies.keys.note(function);
        let guards =
            self.program.class_of(function).file.map(|it| self.untracked_files[it].guards_of_function(function));
        guards.into_iter().flatten().filter_map(|guard| guard.lock.as_ref())
    }

    pub fn claims(&self) -> impl Iterator<Item = &'db Claim> {
        self.files.values().flat_map(|file| &file.claims).map(|(_, claim)| claim)
    }

    /// Each claim of a file, with the comment that makes it.
    pub fn claims_in(&self, file: FileId) -> impl Iterator<Item = (Span, &'db Claim)> {
        self.files[file].claims.iter().map(move |(node, claim)| (self.positions.node(file, *node), claim))
    }

    /// Whether the file of a class makes a claim.
    pub fn has_claim(&self, class: ClassId, claim: &Claim) -> bool {
        self.program.classes[class].file.is_some_and(|file| self.files[file].claims.iter().any(|(_, it)| it == claim))
    }

    /// Whether `no_warn` covers a place.
    pub fn is_unchecked(&self, span: impl Fn() -> Span) -> bool {
        self.uses[()].no_warn && self.positions.is_unchecked(span())
    }

    pub fn span(&self, site: Site) -> Span {
        // A function that only returns an operand has no operation for that to happen at.
        match self.body(site.function).ops.get(site.op) {
            Some(op) => self.positions.within(site.function, op.node),
            None => self.positions.function(site.function),
        }
    }

    /// What could not be parsed, resolved or lowered.
    pub fn gaps(&self) -> impl Iterator<Item = Gap> {
        let unlowered = self.files.iter().flat_map(move |(file, declared)| {
            let gaps = declared.gaps.iter();
            gaps.map(move |(node, reason)| Gap { span: self.positions.node(file, *node), reason: reason.clone() })
        });
        self.positions.gaps().into_iter().chain(unlowered)
    }
}

impl Declared {
    fn guards_of_field(&self, field: FieldId) -> impl Iterator<Item = &WrittenGuard> {
        guards_of(&self.field_guards, field)
    }

    pub(crate) fn guards_of_function(&self, function: FunctionId) -> impl Iterator<Item = &WrittenGuard> {
        guards_of(&self.function_guards, function)
    }
}

fn guards_of<I: Ord + Copy>(sorted: &[(I, WrittenGuard)], id: I) -> impl Iterator<Item = &WrittenGuard> {
    let rest = &sorted[sorted.partition_point(|(on, _)| *on < id)..];
    rest.iter().take_while(move |(on, _)| *on == id).map(|(_, guard)| guard)
}
