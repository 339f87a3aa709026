//! Jumps, and what they must pass through: `finally`, monitors and resources. A clean-up is lowered once for each way out.

use super::{Lowering, Typed};
use crate::ir::{Exit, Handler, OpKind, Value};
use crate::java::outline::TypeName;
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::Type;
use crate::models::Effect;
use crate::name::name;
use crate::{BlockId, Id, Name, OpId, ValueId, VariableId};

pub(super) enum Enclosing<'a> {
    Target(Target),
    /// With the handler outside it.
    Cleanup(Cleanup<'a>, Option<Handler>),
}

pub(super) struct Target {
    pub label: Option<Name>,
    pub after: BlockId,
    /// Where `continue` goes.
    pub next: Option<BlockId>,
    pub takes_plain_break: bool,
    /// For a switch expression, its result and the type of it so far.
    pub yields: Option<(VariableId, Type)>,
}

impl Target {
    pub fn at(after: BlockId) -> Target {
        Target { label: None, after, next: None, takes_plain_break: false, yields: None }
    }
}

#[derive(Clone)]
pub(super) enum Cleanup<'a> {
    Finally(Node<'a>, Vec<usize>),
    ExitMonitor(ValueId, Node<'a>),
    Unlock(ValueId, Node<'a>),
    Close(Typed, Node<'a>),
}

impl<'a> Lowering<'a> {
    pub(super) fn jump(&mut self, node: Node<'a>) {
        let label = node.first().and_then(Node::name);
        match node.kind() {
            Kind::ReturnStatement => self.return_value(node.first()),
            Kind::YieldStatement => self.yield_value(node.first()),
            Kind::BreakStatement => self.jump_to(|target| {
                (if label.is_some() { target.label == label } else { target.takes_plain_break }).then_some(target.after)
            }),
            _ => self.jump_to(|target| target.next.filter(|_| label.is_none() || target.label == label)),
        }
    }

    pub(super) fn return_value(&mut self, expression: Option<Node<'a>>) {
        let expected = self.current().returns.clone();
        let returned = expression.map(|expression| self.expression_as(expression, &expected));
        self.return_typed(returned);
    }

    pub(super) fn return_typed(&mut self, returned: Option<Typed>) {
        let value = returned.as_ref().map(|returned| returned.value);
        if let Some(returned) = returned.filter(|_| !self.current().returned.is_informative()) {
            self.frame().returned = returned.ty;
        }
        self.leave_through(0, Exit::Return(value));
    }

    pub(super) fn yield_value(&mut self, expression: Option<Node<'a>>) {
        let is_switch = |it: &Enclosing| matches!(it, Enclosing::Target(Target { yields: Some(_), .. }));
        let (Some(at), Some(expression)) = (self.current().enclosing.iter().rposition(is_switch), expression) else {
            return;
        };
        let Enclosing::Target(Target { yields: Some((result, so_far)), after, .. }) = &self.current().enclosing[at]
        else {
            return;
        };
        let (result, so_far, after) = (*result, so_far.clone(), *after);
        let yielded = self.expression_as(expression, &so_far);
        self.builder().body.variables[result].push(yielded.value);
        let ty = self.common_type(so_far, yielded.ty);
        self.frame().enclosing[at] = Enclosing::Target(Target { yields: Some((result, ty)), ..Target::at(after) });
        self.leave_through(at + 1, Exit::Goto(after));
    }

    fn jump_to(&mut self, destination: impl Fn(&Target) -> Option<BlockId>) {
        let found = self.current().enclosing.iter().enumerate().rev().find_map(|(at, enclosing)| match enclosing {
            Enclosing::Target(target) => Some((at, destination(target)?)),
            Enclosing::Cleanup(..) => None,
        });
        if let Some((at, block)) = found {
            self.leave_through(at + 1, Exit::Goto(block));
        }
    }

    /// Runs the clean-ups from the innermost down to `depth`, then leaves.
    fn leave_through(&mut self, depth: usize, exit: Exit) {
        let handler = self.builder().handler;
        let mut left = Vec::new();
        while self.current().enclosing.len() > depth {
            left.extend(self.frame().enclosing.pop());
            if let Some(Enclosing::Cleanup(cleanup, outside)) = left.last() {
                self.builder().set_handler(*outside);
                self.clean_up(cleanup.clone());
            }
        }
        self.frame().steps += left.len();
        self.frame().enclosing.extend(left.into_iter().rev());
        self.builder().handler = handler;
        self.builder().leave(exit);
    }

    fn clean_up(&mut self, cleanup: Cleanup<'a>) {
        match cleanup {
            Cleanup::Finally(clause, assigned) => {
                self.merge(&assigned);
                self.statements(clause.children());
            }
            Cleanup::ExitMonitor(lock, node) => self.emit(OpKind::ExitMonitor(lock), node),
            Cleanup::Unlock(lock, node) => self.library_call(name!("unlock"), Effect::Release, lock, node),
            Cleanup::Close(resource, node) => {
                let value = resource.value;
                self.implicit_call(resource, name!("close"), node);
                let ops = &mut self.builder().body.ops;
                let last = OpId::new(ops.len() - 1);
                if let OpKind::Call(call) = ops[last].kind {
                    ops[last].kind = OpKind::Close { resource: value, call };
                }
            }
        }
    }

    pub(super) fn with_cleanup(&mut self, cleanup: Cleanup<'a>, code: impl FnOnce(&mut Self)) {
        let (outside, thrown, after) = (self.builder().handler, self.builder().block(), self.builder().block());
        self.builder().set_handler(Some(Handler { block: thrown, catches: false }));
        self.frame().enclosing.push(Enclosing::Cleanup(cleanup.clone(), outside));
        code(self);
        self.frame().enclosing.pop();
        self.builder().set_handler(outside);
        self.clean_up(cleanup.clone());
        self.builder().end(Exit::Goto(after), thrown);
        let mark = self.mark();
        self.clean_up(cleanup);
        self.undo(mark, &mut Vec::new());
        self.builder().end(Exit::Throw, after);
    }

    pub(super) fn enter_monitor(&mut self, lock: ValueId, node: Node<'a>) -> Cleanup<'a> {
        self.emit(OpKind::EnterMonitor(lock), node);
        Cleanup::ExitMonitor(lock, node)
    }

    pub(super) fn synchronized(&mut self, node: Node<'a>) {
        let operand = node.first().map_or(node, Node::unparenthesized);
        let lock = self.operand(node.first()).value;
        let ops = &mut self.builder().body.ops;
        if let Some(last) =
            ops.ids().next_back().filter(|&last| ops[last].kind == OpKind::Read(lock) && ops[last].node == operand.id())
        {
            ops[last].kind = OpKind::ReadLock(lock);
        }
        let cleanup = self.enter_monitor(lock, operand);
        self.with_cleanup(cleanup, |this| this.statements(node.children_in(Role::Body)));
    }

    pub(super) fn try_statement(&mut self, node: Node<'a>) {
        let assigned = self.assigned_in(node);
        match node.child_of(Kind::FinallyClause) {
            Some(clause) => {
                self.with_cleanup(Cleanup::Finally(clause, assigned.clone()), |this| this.try_catch(node, &assigned))
            }
            None => self.try_catch(node, &assigned),
        }
    }

    fn try_catch(&mut self, node: Node<'a>, assigned: &[usize]) {
        let resources: Vec<Node<'a>> = node.list(Role::Resources).collect();
        let clauses: Vec<(Node<'a>, BlockId)> =
            node.children_of(Kind::CatchClause).map(|it| (it, self.builder().block())).collect();
        if clauses.is_empty() {
            return self.scoped(|this| this.with_resources(&resources, node));
        }
        let (outside, thrown, after) = (self.builder().handler, self.builder().block(), self.builder().block());
        self.builder().set_handler(Some(Handler { block: thrown, catches: true }));
        self.scoped(|this| this.with_resources(&resources, node));
        self.builder().handler = outside;
        self.builder().end(Exit::Goto(after), thrown);
        self.builder().leave(Exit::Choice(clauses.iter().map(|&(_, block)| block).collect()));
        for (clause, block) in clauses {
            self.builder().end(Exit::Goto(after), block);
            self.merge(assigned);
            self.scoped(|this| {
                if let Some(parameter) = clause.child_of(Kind::CatchFormalParameter) {
                    let written = parameter
                        .child_of(Kind::CatchType)
                        .and_then(Node::first)
                        .map_or(TypeName::Unknown, TypeName::read);
                    let exception = this.typed(Value::Unknown, this.resolve(&written));
                    this.declare(parameter.child(Role::Name), exception);
                }
                this.statements(clause.children_in(Role::Body));
            });
        }
        self.builder().fall_into(after);
        self.merge(assigned);
    }

    fn with_resources(&mut self, resources: &[Node<'a>], node: Node<'a>) {
        let Some((&first, rest)) = resources.split_first() else {
            return self.statements(node.children_in(Role::Body));
        };
        let resource =
            if first.child(Role::Value).is_some() { self.local(first, first) } else { self.operand(first.first()) };
        self.with_cleanup(Cleanup::Close(resource, first), |this| this.deeper(|this| this.with_resources(rest, node)));
    }
}
