//! The accesses to each field that two threads might make: all but those on private objects and those that are excused.

use rcc_analyzer::facts::{Access, AccessFlags, AccessKind, Facts, Part, Sharing};
use rcc_analyzer::memo::{Grouping, Member, Pass, Whole};
use rcc_analyzer::models::Nature;
use rcc_analyzer::{Cancelled, FieldFlags, FieldId, FileRole, FunctionFlags, FunctionId, FunctionKind, Root, Site};

use crate::proofs::call_graph::Entry;
use crate::proofs::conditions::Reason;
use crate::proofs::context::Context;
use crate::proofs::guards::{SharedAccess, Usage};

/// An entry in a function's list of accesses.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Use {
    function: FunctionId,
    position: u32,
    is_on_contents: bool,
}

impl Member for Use {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.function
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Leak(Site, bool);

impl Member for Leak {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.0.function
    }
}

#[derive(Default)]
pub struct Accesses {
    uses: Grouping<FieldId, Use>,
    /// Filled for proved facts only, as is the next.
    leaks: Grouping<FieldId, Leak>,
    /// Until `main` starts a thread it is the only one, unless a class initialiser that it sets off can start one.
    starts_alone: Whole<(), bool>,
}

impl Accesses {
    pub fn update(&mut self, facts: &Facts, pass: &mut Pass) -> Result<&Accesses, Cancelled> {
        let program = facts.aliases.code.program;
        let sizes = (program.functions.len(), program.fields.len());
        self.uses.update(pass, "accesses", sizes, |function| {
            let accesses = (0..).zip(&facts.functions[function].accesses);
            accesses
                .map(|(position, it)| (it.field, Use { function, position, is_on_contents: it.part != Part::Field }))
                .collect()
        })?;
        if facts.aliases.is_proved() {
            self.leaks.update(pass, "leaks", sizes, |function| {
                let leaks = facts.functions[function].leaks.iter();
                let leaks = leaks.filter(|_| program.class_of(function).role != FileRole::Test);
                leaks.map(|it| (it.field, Leak(Site { function, op: it.op }, it.is_nested))).collect()
            })?;
            self.starts_alone.update_value(pass, "starts", || {
                let mut initializers =
                    program.functions.iter().filter(|(_, it)| it.kind == FunctionKind::StaticInitializer);
                initializers.all(|(id, _)| facts.functions[id].first_start.is_none())
            })?;
        }
        Ok(self)
    }

    /// All of them, private and excused ones too.
    pub fn of<'a>(&'a self, facts: &'a Facts, field: FieldId) -> impl Iterator<Item = (FunctionId, &'a Access)> {
        self.uses[field].iter().map(|it| (it.function, &facts.functions[it.function].accesses[it.position as usize]))
    }

    /// Where the container in a field first gets a second name. With `or_nested`, or one inside it does.
    pub fn leak(&self, field: FieldId, or_nested: bool) -> Option<Site> {
        Some(self.leaks.get(field)?.iter().find(|it| or_nested || !it.1)?.0)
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

const MAX_WRITES_COMPARED: usize = 16;
