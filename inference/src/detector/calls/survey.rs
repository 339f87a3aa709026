//! What is known of the whole tree before any program is walked.

use std::sync::OnceLock;

use rcc_analysis::facts::Facts;
use rcc_analysis::ir::{Call, Exit, Value};
use rcc_analysis::models::Effect;
use rcc_analysis::{
    ClassId, Code, FieldFlags, FieldId, FileRole, FunctionFlags, FunctionId, Name, Progress, Table, ValueId,
};

use super::idioms::{self, Idioms};
use super::outline::{Ending, ends_well};
use super::pointers::Pointers;
use super::{Outline, Program, programs};

pub struct Survey<'a> {
    pub facts: &'a Facts<'a>,
    pub code: &'a Code<'a>,
    pub progress: &'a dyn Progress,
    pub programs: Vec<Program>,
    /// Those that have bodies, and are not in tests.
    pub functions: Vec<FunctionId>,
    pub pointers: Pointers,
    /// Whether it starts a thread, or calls by name a function that hands its arguments on to one.
    pub starts_threads: Table<FunctionId, bool>,
    /// How many places give a field something other than null.
    pub writers: Table<FieldId, u32>,
    /// The globals that are set around a hand-off, and that the helping thread tests.
    pub modes: Vec<FieldId>,
    /// The first functions of those threads.
    pub helpers: Vec<FunctionId>,
    /// The locks that a function sets up after it has started a thread, which may be taking them already.
    pub late_locks: Vec<FieldId>,
    /// The name of the functions that give globals their first values.
    pub initializer: Name,
    /// In how many structs a struct is embedded.
    pub embeddings: Table<ClassId, u32>,
    endings: Table<FunctionId, Ending>,
    shapes: Table<FunctionId, OnceLock<(Outline, Idioms)>>,
}

impl<'a> Survey<'a> {
    /// None if no program has more than one thread.
    pub fn new(facts: &'a Facts<'a>, progress: &'a dyn Progress) -> Option<Survey<'a>> {
        let code = facts.aliases.code;
        let counts = |id: &FunctionId| code.program.class_of(*id).role != FileRole::Test;
        let functions: Vec<FunctionId> = code.functions().map(|it| it.0).filter(counts).collect();
        let programs = programs::find(code, &functions);
        if programs.is_empty() {
            return None;
        }
        let (mut writers, mut endings): (Table<FieldId, u32>, Table<FunctionId, Ending>) =
            (code.program.fields.blank(), code.bodies.blank());
        for &id in &functions {
            let body = code.body(id);
            for (place, value) in body.ops.values().filter_map(|it| it.kind.stored()) {
                if let (Value::Field(_, field), false) = (body.value(place), body.value(value) == Value::Null) {
                    writers[field] += 1;
                }
            }
            let can_return =
                facts.functions[id].blocks.iter().any(|&it| matches!(body.blocks[it].exit, Exit::Return(_)));
            if !can_return && Outline::new(body, &|_| Ending::Returns, false).loops.is_empty() {
                endings[id] =
                    if body.calls.values().any(|it| ends_well(body, it)) { Ending::Exits } else { Ending::Aborts };
            }
        }
        let mut embeddings: Table<ClassId, u32> = code.program.classes.blank();
        let embedded =
            code.program.fields.values().filter(|it| it.is(FieldFlags::EMBEDDED) && !it.is(FieldFlags::STATIC));
        embedded.filter_map(|it| it.shape.class()).for_each(|it| embeddings[it] += 1);
        let (modes, helpers) = idioms::modes(code, &functions).into_iter().unzip();
        Some(Survey {
            late_locks: functions.iter().flat_map(|&it| idioms::late_locks(code.body(it))).collect(),
            initializer: Name::new("<clinit>"),
            embeddings,
            facts,
            code,
            progress,
            programs,
            pointers: Pointers::new(code, &functions),
            starts_threads: starters(code, &functions),
            writers,
            modes,
            helpers,
            endings,
            shapes: code.bodies.blank(),
            functions,
        })
    }

    pub fn outline(&self, function: FunctionId) -> &Outline {
        &self.shape(function).0
    }

    pub fn idioms(&self, function: FunctionId) -> &Idioms {
        &self.shape(function).1
    }

    pub(super) fn shape(&self, function: FunctionId) -> &(Outline, Idioms) {
        self.shapes[function].get_or_init(|| {
            let body = self.code.body(function);
            let is_main = self.code.program.functions[function].is(FunctionFlags::MAIN);
            (Outline::new(body, &|it| self.endings[it], is_main), Idioms::new(self.code.program, body))
        })
    }
}

fn starters(code: &Code, functions: &[FunctionId]) -> Table<FunctionId, bool> {
    let (mut callers, mut pending): (Table<FunctionId, Vec<(FunctionId, &Call)>>, _) =
        (code.bodies.blank(), Vec::new());
    for &id in functions {
        for call in code.body(id).calls.values() {
            call.target.into_iter().for_each(|it| callers[it].push((id, call)));
            pending.extend(call.effect.is_some_and(Effect::starts_thread).then_some((id, call)));
        }
    }
    let (mut starts, mut passes_on): (Table<FunctionId, bool>, Table<FunctionId, bool>) =
        (code.bodies.blank(), code.bodies.blank());
    while let Some((function, call)) = pending.pop() {
        starts[function] = true;
        // What it has made may hold its parameters.
        let body = code.body(function);
        let is_passed = |&it: &ValueId| {
            !body.shape(it).is_primitive()
                && !matches!(body.value(it), Value::Null | Value::Constant | Value::Function(_) | Value::Field(None, _))
        };
        if code.program.functions[function].arity > 0
            && call.arguments.iter().any(is_passed)
            && !std::mem::replace(&mut passes_on[function], true)
        {
            pending.extend(&callers[function]);
        }
    }
    starts
}
