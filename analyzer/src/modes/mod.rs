//! Sharing modes as type qualifiers, after SharC and Shoal.
//!
//! Each level of each type has a region: the memory that has one mode. Assignments join regions, and two written modes
//! that meet are a mismatch. A function that keeps no pointer to what it is given only borrows it, so its parameter
//! takes any mode. What a thread's argument or a global that threads use leads to is shared, and the rest is private.
//!
//! This works on the typed trees, since the IR has no locals and no casts. Which locks are held is the IR's to say.

mod calls;
mod casts;
mod expressions;
mod groups;
mod joins;
mod library;
mod liveness;
mod outside;
mod places;
mod pointers;
mod regions;
mod seeds;
mod slots;
mod solve;
mod spread;
mod suggestions;
mod walk;
mod written;

use rustc_hash::FxHashMap;

pub use self::joins::Joined;
pub use self::regions::{RegionId, Regions};
pub use self::seeds::{Seed, Step};
pub use self::solve::Solved;
pub use self::spread::{Spread, Threads};
use crate::c::ast::{Declarator, Definition, LocalId};
pub use crate::c::view::{Named, Origin};
use crate::{Code, FieldFlags, FieldId, FunctionId, Id, Name, Program, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Private,
    Readonly,
    /// None if the annotation names nothing that is in scope.
    Locked(Option<Named>),
    Racy,
    Dynamic,
    Barrier,
}

#[derive(Clone, Copy, Debug)]
pub struct Written {
    pub mode: Mode,
    pub span: Span,
    /// Where the locals that its lock names are.
    pub function: Option<FunctionId>,
}

/// What a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    /// A member or a global.
    Field(FieldId),
    Variable(FunctionId, Declarator),
    Function(FunctionId),
}

/// A read or a write of memory other than a plain local.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub function: FunctionId,
    pub span: Span,
    /// The span of its operation in the IR, which for a call of unknown code is the call's.
    pub operation: Span,
    pub is_write: bool,
    pub manner: Manner,
    pub region: RegionId,
    /// For a member with a mode of its own, the region of its struct.
    pub instance: Option<RegionId>,
    /// The member or global that it is, or is an element of.
    pub field: Option<FieldId>,
    /// What the pointer to it was read from. With `is_variable`, the variable that it is.
    pub through: Option<Holder>,
    pub is_variable: bool,
    /// The lock that its mode asks for, in the words of its function.
    pub lock: Option<Named>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    Direct,
    Atomic,
    /// By a library function with a summary.
    Summarized(Name),
    Unsummarized(Name),
    /// A pointer to it is put in a library's struct. A written mode is trusted to say what the library does with it.
    Entrusted,
    /// Its memory is given back. That is a write to a proof, and nothing to a written mode.
    Freed,
}

/// An argument that its callee only borrows.
#[derive(Clone, Copy, Debug)]
pub struct Loan {
    pub actual: RegionId,
    pub formal: RegionId,
    pub function: FunctionId,
    pub argument: Span,
    pub call: Span,
    pub lock: Option<Named>,
}

/// A declaration, with the regions of itself and of what it points to.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub holder: Holder,
    pub cell: RegionId,
    pub target: Option<RegionId>,
    pub is_record: bool,
    pub points_to_record: bool,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: ProblemKind,
    pub holder: Holder,
    pub span: Span,
    pub message: String,
    pub label: String,
    pub related: Vec<(Span, String)>,
    pub help: String,
    pub cast: Option<Suggestion>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    Mismatch,
    IllFormed,
    UseAfterCast,
}

#[derive(Clone, Debug)]
pub struct Suggestion {
    pub edits: Vec<(Span, String)>,
    /// The cast.
    pub text: String,
    /// Why nulling its source may change what the program does.
    pub hazard: Option<String>,
}

/// What only the run time can check of casts and groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obligation {
    OnlyReference,
    OnlyReferenceToGroup,
    /// A single object leaves its group, so its `same` members must be null.
    NoMembers,
    SameLeader,
    /// A leader is given another value, so it must have been null, or what depends on it must be.
    NoDependents,
}

pub struct Modes<'a> {
    program: &'a Program,
    definitions: FxHashMap<FunctionId, &'a Definition>,
    pub regions: Regions,
    pub spread: Spread,
    pub accesses: Vec<Access>,
    pub loans: Vec<Loan>,
    /// Members and globals whose addresses are taken, each with the region of the pointer.
    pub exposed: Vec<(FieldId, RegionId)>,
    /// Members and globals that `locked` names, which must therefore never change.
    pub lock_pointers: FxHashMap<FieldId, Span>,
    /// The regions whose structs are also used as bytes, or as structs of another type.
    pub punned: Vec<RegionId>,
    /// Whether a pointer to unknown code is called with a lock, which it may release.
    pub unlocks_unseen: bool,
    pub declared: Vec<Declared>,
    pub problems: Vec<Problem>,
    pub obligations: Vec<(FunctionId, Span, Obligation)>,
}

/// One function runs another, or hands it to whoever will.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transfer {
    /// None in the initialiser of a global.
    pub caller: Option<FunctionId>,
    pub span: Span,
    pub callee: FunctionId,
    pub timing: Timing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Timing {
    Call,
    /// A library calls it, any number of times, before it returns.
    Inline,
    Thread,
    /// A pool or a library may run it on any number of threads.
    Kept,
}

/// Whether the value that a local has at an expression is used afterwards.
pub fn is_used_after(definition: &Definition, expr: crate::c::ast::ExprId, local: LocalId) -> bool {
    let fate = liveness::fate(definition, expr, liveness::Target::Local(local));
    fate.is_tested || !fate.certain_uses.is_empty()
}

/// Whether any C source has a mode, a group or a sharing cast.
pub fn are_written(code: &Code) -> bool {
    code.positions.as_c().is_some_and(|it| it.linked.has_modes())
}

/// None if the code is not C. With `no_inference`, the papers' defaults are enforced as if they were written. Unless
/// it `is_for_proof`, a library is assumed to keep nothing that it is given.
pub fn solve<'a>(code: &'a Code, no_inference: bool, is_for_proof: bool) -> Option<Solved<'a>> {
    let mut system = walk::System::new(code.positions.as_c()?.linked, &*code.positions, no_inference);
    system.outside.is_for_proof = is_for_proof;
    system.read_program();
    Some(system.solve())
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Mode::Private => "private",
            Mode::Readonly => "readonly",
            Mode::Locked(_) => "locked",
            Mode::Racy => "racy",
            Mode::Dynamic => "dynamic",
            Mode::Barrier => "barrier",
        }
    }

    /// Locks agree if they are of one sort. Whether they are of one object is checked where a pointer moves.
    fn agrees_with(self, other: Mode) -> bool {
        let (Mode::Locked(a), Mode::Locked(b)) = (self, other) else { return self == other };
        let sort = |lock: Option<Named>| lock?.fields().next_back();
        let is_global = |lock: Option<Named>| lock.is_some_and(|it| it.origin == Origin::Static);
        if is_global(a) && is_global(b) { a == b } else { sort(a).zip(sort(b)).is_none_or(|(a, b)| a == b) }
    }
}

impl Holder {
    pub fn name(self, program: &Program) -> Name {
        match self {
            Holder::Field(field) => program.fields[field].name,
            Holder::Variable(_, declarator) => declarator.name,
            Holder::Function(function) => program.functions[function].name,
        }
    }
}

impl Modes<'_> {
    pub fn spell(&self, function: Option<FunctionId>, named: Named) -> String {
        spell(self.program, function.and_then(|it| self.definitions.get(&it).copied()), named)
    }

    /// The declaration of a local that keeps its first value, and its position if it is a parameter.
    pub fn constant(&self, function: FunctionId, local: LocalId) -> Option<(Declarator, Option<u16>)> {
        let definition = self.definitions.get(&function)?;
        let position = u16::try_from(local.index()).ok().filter(|&it| it < definition.arity);
        let declarator = definition.code.locals[local].name;
        liveness::first_change(definition, local).is_none().then_some((declarator, position))
    }
}

fn spell(program: &Program, definition: Option<&Definition>, named: Named) -> String {
    let (mut text, mut separator) = (String::new(), "");
    if let (Origin::Local(local), Some(definition)) = (named.origin, definition) {
        let local = &definition.code.locals[local];
        (text, separator) = (local.name.name.to_string(), if local.is_aggregate { "." } else { "->" });
    }
    for field in named.fields().map(|it| &program.fields[it]) {
        text = format!("{text}{separator}{}", field.name);
        separator = if field.is(FieldFlags::EMBEDDED) { "." } else { "->" };
    }
    text
}
