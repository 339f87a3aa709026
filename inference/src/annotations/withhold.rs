//! Takes back the proofs that rest on code which had no say in them.
//!
//! Such code may use any field that it can name, and call any function, from any thread and with no lock. A call that
//! breaks a written `requires` does the same to its callee.

use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::models::Nature;
use rcc_analyzer::{FieldFlags, FieldId, FileRole, FunctionFlags, FunctionId, Site, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Annotator;
use super::unread::Unread;
use crate::detector::{MEDIUM, Subject};
use crate::findings::verdicts::Safety;
use crate::proofs::call_graph::{Edge, Entry};
use crate::{Annotation, AnnotationKind, Declaration, DeclarationKind, Detail, Knowledge, Label, Status, UnreadFile};

/// A cause is a place if it has one, and the words for it.
type Cause = (Option<Span>, String);

impl Annotator<'_> {
    pub fn withhold_proofs(&self, files: &[UnreadFile], knowledge: &mut Knowledge) {
        let (code, program) = (self.proved.code, self.proved.program);
        let unread = Unread::new(code, files);
        let mut causes = unread.places.clone();
        let named = program.functions.iter().filter(|_| !unread.places.is_empty()).filter_map(|(id, it)| {
            let name = if it.constructs() { program.class_of(id).name } else { it.name };
            Some((id, unread.reaching(code, name, it.owner, it.is(FunctionFlags::PRIVATE))?))
        });
        let mut called: Vec<_> = named.filter(|&(id, _)| !self.is_open(id)).collect();
        for call in self.proved.required_calls.iter().filter(|it| !self.proved.conditions.is_true(it.exactly)) {
            called.push((call.callee, causes.len()));
            causes.push((Some(code.span(call.site)), "this call, which lacks a lock that it requires,".to_owned()));
        }
        let reached = self.callees_of(called);

        // By the name of each declaration.
        let mut withheld: FxHashMap<Span, usize> = FxHashMap::default();
        let mut or_maybe = FxHashSet::default();
        let is_declared = |class| program.classes[class].file.is_some();
        for (field, it) in program.fields.iter().filter(|it| !causes.is_empty() && is_declared(it.1.owner)) {
            let Some(cause) = self.cause_for(field, &unread, &reached) else { continue };
            let uses =
                self.proved.context.accesses.of(self.proved.facts, field).filter(|_| cause < unread.places.len());
            or_maybe.extend(uses.map(|(function, it)| code.span(Site { function, op: it.op })));
            withheld.insert(code.positions.field(field), cause);
            withheld.entry(code.positions.class(it.owner)).or_insert(cause);
        }
        for (class, it) in program.classes.iter().filter(|it| !causes.is_empty() && is_declared(it.0)) {
            let cause =
                unread.reaching(code, it.name, class, false).filter(|_| self.proved.context.is_thread_local(class));
            cause.into_iter().for_each(|cause| _ = withheld.entry(code.positions.class(class)).or_insert(cause));
        }
        let mut bodies: Vec<(Span, usize)> = Vec::new();
        for (&function, &cause) in reached.iter().filter(|it| is_declared(program.functions[*it.0].owner)) {
            let name = code.positions.function(function);
            bodies.push((code.positions.extent(name), cause));
            withheld.entry(name).and_modify(|it| *it = cause.min(*it)).or_insert(cause);
        }
        bodies.sort();
        // C that was skipped may pass pointers anywhere. Another language comes by them through the names that it uses.
        let is_any_skipped = unread.places.iter().any(|it| it.0.is_some());
        knowledge.outcome.plan.distrust(|span| is_any_skipped || or_maybe.contains(&span));

        let left_out = (None, "it is in a test, and tests are left out without `--include-tests`".to_owned());
        let is_test =
            |name: Span| code.files[name.file].classes.iter().any(|it| program.classes[it].role == FileRole::Test);
        for declaration in &mut knowledge.declarations {
            let name = declaration.name;
            let around = bodies[..bodies.partition_point(|it| it.0 <= name)].last();
            let around = around.filter(|it| declaration.kind == DeclarationKind::Variable && it.0.contains(name));
            if let Some(&cause) = withheld.get(&name).or(around.map(|it| &it.1)) {
                let (place, words) = &causes[cause];
                self.withhold(declaration, &(*place, format!("{words} can reach it")));
            } else if is_test(name) {
                self.withhold(declaration, &left_out);
            }
        }
    }

    /// Whether the proofs already allow for any call of it. In C they allow only for the threads that are in sight.
    fn is_open(&self, function: FunctionId) -> bool {
        !self.proved.program.dialect().has_linker
            && matches!(self.proved.graph.entries[function], Some(Entry::Api | Entry::Callback | Entry::Unused))
    }

    fn callees_of(&self, mut pending: Vec<(FunctionId, usize)>) -> FxHashMap<FunctionId, usize> {
        let mut reached = FxHashMap::default();
        while let Some((function, cause)) = pending.pop() {
            if reached.contains_key(&function) {
                continue;
            }
            reached.insert(function, cause);
            // In Java, what a function calls under a lock of its own is as safe whoever calls the function.
            let facts = self.proved.facts;
            let is_covered = |edge: &Edge| {
                !self.proved.program.dialect().has_linker
                    && facts.functions[function].lockset(edge.site(facts).op).locks().next().is_some()
            };
            let callees = self.proved.graph.callees(function).iter();
            pending
                .extend(callees.filter(|(it, edge)| !self.is_open(*it) && !is_covered(edge)).map(|it| (it.0, cause)));
        }
        reached
    }

    fn cause_for(&self, field: FieldId, unread: &Unread, reached: &FxHashMap<FunctionId, usize>) -> Option<usize> {
        let (analysis, declaration) = (self.proved, &self.proved.program.fields[field]);
        let is_value = declaration.shape.is_primitive()
            || matches!(analysis.facts.aliases.origins[field].nature, Some(it) if !Nature::may_race(it));
        if is_value
            && declaration.is(FieldFlags::FINAL | FieldFlags::VOLATILE)
            && analysis.program.dialect().has_monitors
        {
            return None;
        }
        let (code, owner, safety) = (analysis.code, declaration.owner, analysis.safety(field));
        let named = unread.reaching(code, declaration.name, owner, declaration.is(FieldFlags::PRIVATE));
        let shared = || unread.reaching(code, analysis.program.classes[owner].name, owner, false);
        let through_calls = || {
            let uses = analysis.context.accesses.of(analysis.facts, field);
            let exposed = uses.filter(|(function, access)| match safety {
                Safety::Guarded(guard) => {
                    let mut held = analysis.facts.functions[*function].lockset(access.op).locks();
                    !analysis.program.functions[*function].constructs()
                        && !held.any(|it| it.id == analysis.usages[field].guards[guard].lock.id)
                }
                _ => access.kind != AccessKind::Read && !analysis.program.functions[*function].constructs(),
            });
            exposed.filter_map(|(function, _)| reached.get(&function).copied()).min()
        };
        named.or_else(through_calls).or_else(|| shared().filter(|_| safety == Safety::ThreadLocal))
    }

    /// Nothing that the default check has a finding about is called safe, whatever the sharing modes infer.
    pub fn withhold_raced(&self, knowledge: &mut Knowledge) {
        let (analysis, code) = (self.proved, self.proved.code);
        let verdicts = code.files.ids().flat_map(|it| analysis.detector.verdicts(it)).filter(|it| it.score >= MEDIUM);
        let is_racy = |it: Subject| matches!(it, Subject::Field(it) if code.program.fields[it].is(FieldFlags::RACY));
        let raced: FxHashMap<Span, Span> = verdicts
            .filter(|it| !is_racy(it.subject))
            .map(|it| (analysis.subject(it.subject).2, code.span(it.faulty[0].site)))
            .collect();
        for declaration in knowledge.declarations.iter_mut().filter(|it| it.is_safe) {
            if let Some(&access) = raced.get(&declaration.name) {
                self.withhold(declaration, &(Some(access), "two threads may race on it here".to_owned()));
            }
        }
    }

    /// The best of its proved annotations is still likely.
    fn withhold(&self, declaration: &mut Declaration, (place, words): &Cause) {
        let is_claim = |it: &Annotation| {
            it.status == Status::Proved && !matches!(it.kind, AnnotationKind::Dynamic | AnnotationKind::Racy)
        };
        if !declaration.is_safe && !declaration.annotations.iter().any(is_claim) {
            return;
        }
        let mut has_likely = declaration.annotations.iter().any(|it| it.status == Status::Likely);
        declaration.annotations.retain_mut(|it| {
            let was_claim = is_claim(it);
            it.status = if was_claim { Status::Likely } else { it.status };
            !was_claim || !std::mem::replace(&mut has_likely, true) || it.is_written
        });
        let reason = Label { span: place.unwrap_or(declaration.name), message: words.clone() };
        declaration.is_safe = false;
        declaration.proof = (self.detail == Detail::Explanations).then_some(reason).into_iter().collect();
    }
}
