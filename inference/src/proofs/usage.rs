//! What is done with a field outside construction and private use, and the guards that are tried for it.

use rcc_analyzer::facts::{Access, AccessFlags, AccessKind, Lock, Part, Sharing};
use rcc_analyzer::models::Nature;
use rcc_analyzer::{FieldFlags, FieldId, FileRole, FunctionFlags, FunctionId, Root, Site};
use thin_vec::ThinVec;

use crate::proofs::accesses::Use;
use crate::proofs::call_graph::Entry;
use crate::proofs::conditions::Verdict;
use crate::proofs::context::Context;
use crate::proofs::reason::Reason;
use crate::proofs::solver::Candidate;

const MAX_WRITES_COMPARED: usize = 16;

/// A field, and what is done with it outside construction and private use.
#[derive(Default)]
pub struct Usage<'a> {
    pub accesses: Vec<SharedAccess<'a>>,
    /// Written ones first, then those that most accesses may hold.
    pub guards: Vec<Guard>,
    /// Whether anything changes its contents, even while the object is private.
    pub has_changed_contents: bool,
    /// Likewise, for a container inside the field's own.
    pub has_changed_nested: bool,
}

pub struct SharedAccess<'a> {
    pub site: Site,
    pub access: &'a Access,
    /// One for each guard.
    pub holdings: ThinVec<Holding>,
}

pub struct Guard {
    /// Rooted at the field's own class if each object has its own, and otherwise as it was where it was taken.
    pub lock: Lock,
    pub is_own: bool,
    pub is_written: bool,
    /// It is written for the contents alone.
    pub is_for_elements: bool,
    pub guarded_by: Candidate,
}

/// Whether one access holds one guard.
#[derive(Clone, Copy)]
pub struct Holding {
    /// The very lock, strongly enough for the access.
    pub exactly: Verdict,
    /// Some lock of that sort, in each mode.
    pub for_reading: Verdict,
    pub for_writing: Verdict,
}

impl<'a> Usage<'a> {
    /// The writes of the field itself.
    pub fn writes(&self) -> impl Iterator<Item = &SharedAccess<'a>> {
        self.accesses.iter().filter(|it| it.access.part == Part::Field && it.access.kind != AccessKind::Read)
    }

    pub fn is_readonly(&self) -> bool {
        self.writes().next().is_none()
    }
}

impl<'a> Context<'a> {
    /// Its guards are not guessed yet. Without `of_every_field`, a field that nothing changes has no accesses.
    pub fn usage(&self, field: FieldId, of_every_field: bool, is_for_proof: bool) -> Usage<'a> {
        let (aliases, uses) = (&self.facts.aliases, &self.accesses.uses[field]);
        let (declaration, origin) = (&aliases.code.program.fields[field], &aliases.origins[field]);
        let is_constant = declaration.flags.contains(FieldFlags::STATIC | FieldFlags::FINAL)
            && (declaration.shape.is_primitive() || origin.nature == Some(Nature::Immutable));
        let is_annotated = aliases.code.field_guards(field).next().is_some();
        let is_of_interest = is_annotated
            || if of_every_field { !is_constant } else { !origin.is_stable }
            || uses.iter().any(|it| it.is_on_contents);
        let mut usage = Usage::default();
        for &Use { function, position, .. } in uses.iter().filter(|_| is_of_interest) {
            let access = &self.facts.functions[function].accesses[position as usize];
            let site = Site { function, op: access.op };
            if self.counts(site, field, is_annotated, is_for_proof) {
                let changes_contents = access.part != Part::Field && access.kind != AccessKind::Read;
                usage.has_changed_contents |= changes_contents;
                usage.has_changed_nested |= changes_contents && access.flags.contains(AccessFlags::NESTED);
                if !self.is_private(function, access) {
                    usage.accesses.push(SharedAccess { site, access, holdings: Default::default() });
                }
            }
        }
        usage
    }

    /// A suppression silences a finding, and proves nothing.
    fn counts(&self, site: Site, field: FieldId, is_annotated: bool, is_for_proof: bool) -> bool {
        let (code, program) = (self.facts.aliases.code, self.facts.aliases.code.program);
        let (role, owner) = (program.class_of(site.function).role, &program.classes[program.fields[field].owner]);
        // The suppression is of Error Prone's check, which covers annotated fields alone.
        let is_suppressed = || {
            (is_annotated && program.functions[site.function].is(FunctionFlags::SUPPRESSED))
                || code.is_unchecked(|| code.span(site))
        };
        (role == FileRole::Test) == (owner.role == FileRole::Test)
            && (role != FileRole::Unreported || self.reading.is_strict)
            && (is_for_proof || !is_suppressed())
    }

    pub fn is_private(&self, function: FunctionId, access: &Access) -> bool {
        let is_alone = self.graph.entries[function] == Some(Entry::Main)
            && self.accesses.starts_alone.get(()) == Some(&true)
            && self.graph.callers(function).is_empty()
            && self.facts.functions[function].first_start.is_none_or(|start| access.op < start);
        let is_before_threads = access.flags.contains(AccessFlags::BEFORE_START)
            && self.privacy.is_private(function, Root::Static.into(), Sharing::AsOnEntry);
        // A thread that a class initialiser starts waits for it at its first use of the class (JLS 12.4.2).
        let program = self.facts.aliases.code.program;
        let is_being_initialized = !program.dialect().has_linker
            && program.functions[function].kind == rcc_analyzer::FunctionKind::StaticInitializer
            && access.part == rcc_analyzer::facts::Part::Field
            && access.object.root == Root::Static
            && program.fields[access.field].owner == program.functions[function].owner;
        is_alone
            || is_being_initialized
            || is_before_threads
            || (!self.is_foreign(function, access) && self.privacy.is_private(function, access.object, access.sharing))
    }

    /// A class initialiser keeps other threads from its own class's statics only.
    fn is_foreign(&self, function: FunctionId, access: &Access) -> bool {
        let program = self.facts.aliases.code.program;
        self.reading.is_strict
            && !program.dialect().has_linker
            && access.object.root == Root::Static
            && program.fields[access.field].owner != program.functions[function].owner
    }

    /// The write that refutes `readonly` most directly, and why its object is shared there.
    pub fn why_not_readonly(&self, usage: &Usage) -> Vec<Reason> {
        let chain = |&SharedAccess { site, access, .. }: &SharedAccess| {
            let callers = (!self.is_foreign(site.function, access))
                .then(|| self.privacy.why_shared(site.function, access.object, access.sharing));
            [Reason::Access(site)].into_iter().chain(callers.into_iter().flatten()).collect::<Vec<_>>()
        };
        usage.writes().take(MAX_WRITES_COMPARED).map(chain).min_by_key(Vec::len).unwrap_or_default()
    }
}
