//! What is known of some functions before any program of them is walked.

use std::sync::OnceLock;

use rcc_analyzer::facts::Facts;
use rcc_analyzer::ir::{Call, Exit, Value};
use rcc_analyzer::models::Effect;
use rcc_analyzer::{
    ClassId, Code, Dialect, FieldFlags, FieldId, FunctionFlags, FunctionId, FunctionKind, Name, Progress, ValueId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Outline;
use super::idioms::{self, Idioms};
use super::outline::{Ending, ends_well};
use super::pointers::Pointers;
use crate::proofs::call_graph::CallGraph;

pub struct Survey<'a> {
    pub facts: &'a Facts<'a>,
    pub code: &'a Code<'a>,
    pub graph: &'a CallGraph,
    pub dialect: &'static Dialect,
    pub progress: &'a dyn Progress,
    pub pointers: Pointers,
    /// The globals that are set around a hand-off, and that the helping thread tests.
    pub modes: Vec<FieldId>,
    /// The first functions of those threads.
    pub helpers: Vec<FunctionId>,
    /// The locks that a function sets up after it has started a thread, which may be taking them already.
    pub late_locks: Vec<FieldId>,
    /// The name of the functions that give globals their first values.
    pub initializer: Name,
    /// The structs that several others embed.
    pub parts: FxHashSet<ClassId>,
    overriders: FxHashMap<FunctionId, Vec<FunctionId>>,
    starters: FxHashSet<FunctionId>,
    endings: FxHashMap<FunctionId, Ending>,
    shapes: FxHashMap<FunctionId, OnceLock<Box<(Outline, Idioms)>>>,
}

impl<'a> Survey<'a> {
    /// `functions` have bodies, and are sorted.
    pub fn new(
        facts: &'a Facts<'a>,
        graph: &'a CallGraph,
        functions: &[FunctionId],
        progress: &'a dyn Progress,
    ) -> Survey<'a> {
        let (code, dialect) = (facts.aliases.code, facts.aliases.code.program.dialect());
        let mut overriders: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
        for &id in functions {
            code.program.functions[id].overridden.iter().for_each(|&it| overriders.entry(it).or_default().push(id));
        }
        let mut survey = Survey {
            facts,
            code,
            graph,
            dialect,
            progress,
            pointers: Pointers::default(),
            modes: Vec::new(),
            helpers: Vec::new(),
            late_locks: Vec::new(),
            initializer: Name::new("<clinit>"),
            parts: FxHashSet::default(),
            overriders,
            starters: starters(facts, functions),
            endings: functions
                .iter()
                .filter(|_| !dialect.has_exceptions)
                .filter_map(|&it| Some((it, ending(facts, it)?)))
                .collect(),
            shapes: functions.iter().map(|&it| (it, OnceLock::new())).collect(),
        };
        if dialect.has_addresses {
            survey.pointers = Pointers::new(code, functions);
            (survey.modes, survey.helpers) = idioms::modes(code, functions).into_iter().unzip();
            survey.late_locks = functions.iter().flat_map(|&it| idioms::late_locks(code.body(it))).collect();
            let embedded =
                code.program.fields.values().filter(|it| it.is(FieldFlags::EMBEDDED) && !it.is(FieldFlags::STATIC));
            let mut seen = FxHashSet::default();
            survey.parts = embedded.filter_map(|it| it.shape.class()).filter(|&it| !seen.insert(it)).collect();
        }
        survey
    }

    pub fn has(&self, function: FunctionId) -> bool {
        self.shapes.contains_key(&function)
    }

    /// Whether it starts a thread, or calls by name a function that hands its arguments on to one.
    pub fn starts_threads(&self, function: FunctionId) -> bool {
        self.starters.contains(&function)
    }

    /// A lambda declares none.
    pub fn arity(&self, function: FunctionId) -> usize {
        let declaration = &self.code.program.functions[function];
        if declaration.kind == FunctionKind::Lambda { self.idioms(function).parameters } else { declaration.arity }
            .into()
    }

    pub fn has_starters(&self) -> bool {
        !self.starters.is_empty()
    }

    pub fn overriders(&self, method: FunctionId) -> &[FunctionId] {
        self.overriders.get(&method).map_or(&[], Vec::as_slice)
    }

    /// Whether just one place gives a field something other than null.
    pub fn has_one_writer(&self, field: FieldId) -> bool {
        let mut writers = self.facts.aliases.stores[field].iter().filter(|it| {
            let body = self.code.body(it.site.function);
            body.ops[it.site.op].kind.stored().is_some() && body.value(it.value) != Value::Null
        });
        writers.next().is_some() && writers.next().is_none()
    }

    pub fn outline(&self, function: FunctionId) -> &Outline {
        &self.shape(function).0
    }

    pub fn idioms(&self, function: FunctionId) -> &Idioms {
        &self.shape(function).1
    }

    pub(super) fn shape(&self, function: FunctionId) -> &(Outline, Idioms) {
        self.shapes[&function].get_or_init(|| {
            let body = self.code.body(function);
            let is_main = self.code.program.functions[function].is(FunctionFlags::MAIN);
            let ending = |it| self.endings.get(&it).copied().unwrap_or_default();
            Box::new((Outline::new(body, &ending, is_main, self.dialect.has_exceptions), Idioms::new(self.facts, body)))
        })
    }
}

/// None if it can return.
fn ending(facts: &Facts, function: FunctionId) -> Option<Ending> {
    let body = facts.aliases.code.body(function);
    let can_return = facts.functions[function].blocks.iter().any(|&it| matches!(body.blocks[it].exit, Exit::Return(_)));
    let ends = !can_return && Outline::new(body, &|_| Ending::Returns, false, false).loops.is_empty();
    ends.then(|| if body.calls.values().any(|it| ends_well(body, it)) { Ending::Exits } else { Ending::Aborts })
}

fn starters(facts: &Facts, functions: &[FunctionId]) -> FxHashSet<FunctionId> {
    let code = facts.aliases.code;
    let calls = || functions.iter().flat_map(|&id| code.body(id).calls.values().map(move |it| (id, it)));
    let mut pending: Vec<(FunctionId, &Call)> =
        calls().filter(|it| it.1.effect.is_some_and(Effect::starts_thread)).collect();
    let mut callers: FxHashMap<FunctionId, Vec<(FunctionId, &Call)>> = FxHashMap::default();
    for caller in calls().take_while(|_| !pending.is_empty()) {
        caller.1.target.into_iter().for_each(|it| callers.entry(it).or_default().push(caller));
    }
    let mut starters = FxHashSet::default();
    while let Some((function, call)) = pending.pop() {
        starters.insert(function);
        // What it has made may hold its parameters.
        let (body, declaration) = (code.body(function), &code.program.functions[function]);
        let is_passed = |&it: &ValueId| {
            !body.shape(it).is_primitive()
                && !matches!(
                    body.value(it),
                    Value::Null | Value::Constant | Value::Function(_) | Value::Field(None, _) | Value::ClassObject(_)
                )
        };
        if (declaration.arity > 0 || declaration.has_receiver())
            && call.arguments.iter().chain(&call.receiver).any(is_passed)
        {
            pending.extend(callers.remove(&function).into_iter().flatten());
        }
    }
    starters.extend(
        functions.iter().filter(|&&it| facts.functions[it].starts_thread && !code.program.dialect().has_linker),
    );
    starters
}
