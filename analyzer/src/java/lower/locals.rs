//! Local variables. Each use is replaced by the value last assigned, or by a merge where that is not certain.

use super::{Lowering, Typed};
use crate::ir::{Local, Value};
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::Type;
use crate::{Name, ValueId, VariableId};

pub(super) struct Variable {
    name: Name,
    ty: Type,
    value: ValueId,
    /// Made when it is first reassigned.
    merged: Option<VariableId>,
}

/// How many variables and assignments there were at some point.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    variables: usize,
    trail: usize,
}

impl Lowering<'_> {
    pub(super) fn declare(&mut self, name: Option<Node>, initial: Typed) {
        let Some((node, name)) = name.and_then(|node| Some((node.id(), node.name()?))) else { return };
        let Typed { value, ty } = initial;
        let shape = self.index.shape(&ty);
        let frame = self.frame();
        if matches!(frame.builder.body.value(value), Value::New { .. } | Value::Result(_) | Value::Parameter(_))
            && !shape.is_primitive()
        {
            frame.builder.body.locals.push(Local { value, name, node });
        }
        frame.variables.push(Variable { name, ty, value, merged: None });
    }

    /// A variable that no code can name.
    pub(super) fn declare_hidden(&mut self, initial: Typed) -> usize {
        let variables = &mut self.frame().variables;
        variables.push(Variable {
            name: crate::name::name!("<receiver>"),
            ty: initial.ty,
            value: initial.value,
            merged: None,
        });
        variables.len() - 1
    }

    pub(super) fn scoped<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.frame().variables.len();
        let result = code(self);
        self.frame().variables.truncate(count);
        result
    }

    pub(super) fn find_variable(&self, frame: usize, name: Name) -> Option<usize> {
        self.frames[frame].variables.iter().rposition(|variable| variable.name == name)
    }

    pub(super) fn own_variable(&self, node: Node) -> Option<usize> {
        self.find_variable(self.frames.len() - 1, node.name().filter(|_| node.kind() == Kind::Identifier)?)
    }

    /// A variable of any frame, captured by each frame in between.
    pub(super) fn read_variable(&mut self, frame: usize, position: usize) -> Typed {
        let variable = &self.frames[frame].variables[position];
        let (mut value, ty) = (variable.value, variable.ty.clone());
        for inner in frame + 1..self.frames.len() {
            let outer = &self.frames[inner - 1];
            let (captured, shape) = (Value::Captured(outer.function, value), outer.builder.body.shape(value));
            let inner = &mut self.frames[inner];
            value = match inner.captures.iter().find(|(outer, _)| *outer == value) {
                Some(&(_, known)) => known,
                None => {
                    let new = inner.builder.value(captured, shape);
                    inner.captures.push((value, new));
                    new
                }
            };
        }
        Typed { value, ty }
    }

    fn merged(&mut self, position: usize) -> VariableId {
        let frame = self.frame();
        let variable = &mut frame.variables[position];
        *variable.merged.get_or_insert_with(|| {
            let merged = frame.builder.variable();
            frame.builder.body.variables[merged].push(variable.value);
            merged
        })
    }

    fn replace(&mut self, position: usize, value: ValueId) {
        let frame = self.frame();
        let old = std::mem::replace(&mut frame.variables[position].value, value);
        frame.trail.push((position, old));
    }

    pub(super) fn assign(&mut self, position: usize, value: ValueId) {
        let merged = self.merged(position);
        self.builder().body.variables[merged].push(value);
        self.replace(position, value);
    }

    /// From here on, these variables may hold anything that is ever assigned to them.
    pub(super) fn merge(&mut self, positions: &[usize]) {
        for &position in positions {
            let (merged, ty) = (self.merged(position), self.frame().variables[position].ty.clone());
            let value = self.typed(Value::Merged(merged), ty).value;
            self.replace(position, value);
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { variables: self.current().variables.len(), trail: self.current().trail.len() }
    }

    /// Takes back the assignments made since `mark`, and adds their variables to `changed`.
    pub(super) fn undo(&mut self, mark: Mark, changed: &mut Vec<usize>) {
        let frame = self.frame();
        for (position, old) in frame.trail.drain(mark.trail..).rev().filter(|&(position, _)| position < mark.variables)
        {
            frame.variables[position].value = old;
            changed.push(position);
        }
        changed.sort_unstable();
        changed.dedup();
    }

    /// The variables now in scope that some code assigns to.
    pub(super) fn assigned_in(&mut self, code: Node) -> Vec<usize> {
        let mut nodes = 0;
        let targets = code.descendants().inspect(|_| nodes += 1).filter_map(|node| match node.kind() {
            Kind::AssignmentExpression => node.child(Role::Left),
            Kind::UpdateExpression => node.first(),
            _ => None,
        });
        let mut positions: Vec<usize> = targets.filter_map(|target| self.own_variable(target)).collect();
        self.frame().steps += nodes / 64;
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}
