//! Lowers a file's bodies to the shared IR, resolving names and types as it goes.

mod calls;
mod closures;
mod conditions;
mod control;
mod creation;
mod expressions;
mod ghosts;
mod guards;
mod locals;
mod members;
mod names;
mod notes;
mod pipelines;
mod statements;

use rustc_hash::FxHashMap;

use self::control::Enclosing;
use self::locals::Variable;
use super::index::{Index, Unit};
use super::outline::{Anchors, TypeName};
use super::scope::Scope;
use super::syntax::{Node, Tree};
use super::types::Type;
use crate::builder::Builder;
use crate::ir::{LoweredFile, OpKind, Value};
use crate::{ClassId, FileId, FunctionId, Ids, NodeId, ValueId};

pub fn lower(index: &Index, file: FileId, tree: &Tree, anchors: &Anchors) -> LoweredFile {
    let unit = index.source_unit(file);
    let functions = unit.outline.functions.iter().zip(&anchors.functions).enumerate();
    let mut lowering = Lowering {
        index,
        unit,
        tree,
        anchors,
        frames: Vec::new(),
        classes_at: anchors.classes.iter().enumerate().map(|(position, &node)| (node, unit.class(position))).collect(),
        lambdas_at: functions
            .filter(|(_, (function, _))| function.kind == crate::FunctionKind::Lambda)
            .map(|(position, (_, &node))| (node, unit.function(position)))
            .collect(),
        is_lowered: vec![false; anchors.functions.len()],
        out: LoweredFile::default(),
    };
    for (position, class) in unit.outline.classes.iter().enumerate() {
        if class.enclosing.is_none() {
            lowering.class(unit.class(position));
        }
    }
    lowering.declaration_notes();
    let mut out = lowering.out;
    out.bodies.sort_by_key(|(function, _)| *function);
    out.bodies.shrink_to_fit();
    out.declared.field_guards.sort_by_key(|(field, _)| *field);
    out.declared.function_guards.sort_by_key(|(function, _)| *function);
    out.declared.classes = index.classes_of(file);
    out.declared.fields = Ids::new(unit.first_field, unit.outline.fields.len());
    out.declared.functions = Ids::new(unit.first_function, unit.outline.functions.len());
    out
}

struct Lowering<'a> {
    index: &'a Index,
    unit: &'a Unit,
    tree: &'a Tree,
    anchors: &'a Anchors,
    /// The function being lowered, last, and those that it is written in.
    frames: Vec<Frame<'a>>,
    classes_at: FxHashMap<NodeId, ClassId>,
    lambdas_at: FxHashMap<NodeId, FunctionId>,
    /// A `finally` block is lowered once for each way out, but the lambdas in it only once.
    is_lowered: Vec<bool>,
    out: LoweredFile,
}

struct Frame<'a> {
    function: FunctionId,
    builder: Builder,
    variables: Vec<Variable>,
    /// Each assignment, with the value that it replaced.
    trail: Vec<(usize, ValueId)>,
    enclosing: Vec<Enclosing<'a>>,
    /// Values of the enclosing frame that this one uses, and what they are called here.
    captures: Vec<(ValueId, ValueId)>,
    instances: Vec<(ClassId, ValueId)>,
    returns: Type,
    /// For a lambda, the type of what it returns.
    returned: Type,
    steps: usize,
}

#[derive(Clone, Debug)]
struct Typed {
    value: ValueId,
    ty: Type,
}

impl<'a> Lowering<'a> {
    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("code is lowered inside a function")
    }

    fn builder(&mut self) -> &mut Builder {
        &mut self.frame().builder
    }

    fn current(&self) -> &Frame<'a> {
        self.frames.last().expect("code is lowered inside a function")
    }

    fn scope(&self) -> Scope {
        self.index.scope_of(self.current().function)
    }

    fn resolve(&self, name: &TypeName) -> Type {
        self.index.resolve_type(self.scope(), name)
    }

    fn typed(&mut self, value: Value, ty: Type) -> Typed {
        let shape = self.index.shape(&ty);
        Typed { value: self.builder().value(value, shape), ty }
    }

    fn unknown(&mut self) -> Typed {
        self.typed(Value::Unknown, Type::Unknown)
    }

    fn value_of(&self, value: ValueId) -> Value {
        self.current().builder.body.value(value)
    }

    fn emit(&mut self, kind: OpKind, node: Node) {
        self.builder().emit(kind, node.id());
    }

    /// Long chains of operators, calls or `else if` recurse once for each link.
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        self.frame().steps += 1;
        crate::with_stack(|| step(self))
    }
}
