//! Statements: declarations, loops and switches.

use super::control::{Enclosing, Target};
use super::members::MAX_STEPS;
use super::{Lowering, Typed};
use crate::ir::{Exit, OpKind, Value};
use crate::java::outline::TypeName;
use crate::java::syntax::{Kind, Marks, Node, Role, class_kind};
use crate::java::types::Type;
use crate::models::Effect;
use crate::name::name;
use crate::{BlockId, Name};

impl<'a> Lowering<'a> {
    pub(super) fn statements(&mut self, mut statements: impl Iterator<Item = Node<'a>>) {
        while let Some(statement) = statements.next() {
            if let Some(cleanup) = self.assumed_lock(statement) {
                let rest: Vec<Node<'a>> = statements.collect();
                return self.with_cleanup(cleanup, |this| {
                    this.statement(statement);
                    this.deeper(|this| this.statements(rest.into_iter()));
                });
            }
            self.statement(statement);
        }
    }

    pub(super) fn statement(&mut self, node: Node<'a>) {
        if self.current().steps <= MAX_STEPS {
            self.deeper(|this| this.labelled(node, None));
        }
    }

    fn labelled(&mut self, node: Node<'a>, label: Option<Name>) {
        match node.kind() {
            Kind::Block => self.scoped(|this| this.statements(node.children())),
            Kind::ExpressionStatement => match node.first() {
                Some(switch) if switch.kind() == Kind::SwitchExpression => drop(self.switch(switch, None)),
                expression => drop(self.operand(expression)),
            },
            Kind::LocalVariableDeclaration => {
                node.children_in(Role::Declarator).for_each(|it| drop(self.local(node, it)))
            }
            Kind::IfStatement => self.if_statement(node),
            Kind::WhileStatement | Kind::DoStatement | Kind::ForStatement | Kind::EnhancedForStatement => {
                self.scoped(|this| this.repeat(node, label));
            }
            Kind::SwitchExpression => drop(self.switch(node, None)),
            Kind::LabeledStatement => {
                let (label, Some(inner)) = (node.first().and_then(Node::name), node.children().nth(1)) else { return };
                let (after, assigned) = (self.builder().block(), self.assigned_in(node));
                self.within(Target { label, after, ..Target::at(after) }, |this| {
                    this.deeper(|this| this.labelled(inner, label))
                });
                self.builder().fall_into(after);
                self.merge(&assigned);
            }
            Kind::BreakStatement | Kind::ContinueStatement | Kind::YieldStatement | Kind::ReturnStatement => {
                self.jump(node)
            }
            Kind::ThrowStatement => {
                let thrown = self.operand(node.first());
                let is_librarys = |it| self.index.program.classes[it].is_library();
                let is_plain = match self.value_of(thrown.value) {
                    Value::New { .. } => self.index.erasure(&thrown.ty).is_none_or(is_librarys),
                    value => matches!(value, Value::Unknown | Value::Result(_)),
                };
                // Whoever catches it may keep it.
                if !is_plain {
                    self.library_use(name!("<throw>"), Effect::Store, thrown.value, node);
                }
                self.builder().leave(Exit::Throw);
            }
            Kind::AssertStatement => {
                let (holds, fails) = (self.builder().block(), self.builder().block());
                self.branch(node.first(), holds, fails, fails);
                self.operand(node.children().nth(1));
                self.builder().end(Exit::Throw, holds);
            }
            Kind::SynchronizedStatement => self.synchronized(node),
            Kind::TryStatement | Kind::TryWithResourcesStatement => self.try_statement(node),
            Kind::ExplicitConstructorInvocation => {
                let is_this = node.child(Role::Constructor).is_some_and(|keyword| keyword.kind() == Kind::This);
                // `outer.super()` stores an enclosing instance in a field that has no name.
                if let Some(outer) = node.child(Role::Object) {
                    let outer = self.expression(outer).value;
                    self.library_use(name!("<outer>"), Effect::Store, outer, node);
                }
                self.delegate(
                    if is_this { name!("this") } else { name!("super") },
                    node.list(Role::Arguments).collect(),
                    node,
                );
            }
            _ if class_kind(node).is_some() => {
                drop(self.classes_at.get(&node.id()).copied().map(|class| self.class(class)))
            }
            _ => {}
        }
    }

    pub(super) fn local(&mut self, declaration: Node<'a>, declarator: Node<'a>) -> Typed {
        let written = TypeName::declared(declaration, declarator);
        let ty = if written.is_inferred() { Type::Unknown } else { self.resolve(&written) };
        let initial = match declarator.child(Role::Value) {
            Some(value) => self.expression_as(value, &ty),
            None => self.typed(Value::Null, Type::Null),
        };
        let variable = if written.is_inferred() { initial } else { self.narrowed(initial.value, ty) };
        self.declare(declarator.child(Role::Name), variable.clone());
        variable
    }

    fn if_statement(&mut self, node: Node<'a>) {
        let lower = |this: &mut Self| this.either(node, Self::statement);
        // A negated pattern binds its variables in the code after the statement.
        let mut parts = node.child(Role::Condition).into_iter().flat_map(Node::descendants);
        if parts.any(|part| part.kind() == Kind::UnaryExpression) { lower(self) } else { self.scoped(lower) }
    }

    fn within(&mut self, target: Target, code: impl FnOnce(&mut Self)) {
        self.frame().enclosing.push(Enclosing::Target(target));
        code(self);
        self.frame().enclosing.pop();
    }

    fn repeat(&mut self, node: Node<'a>, label: Option<Name>) {
        for init in node.children_in(Role::Init) {
            if init.kind() == Kind::LocalVariableDeclaration {
                self.statement(init)
            } else {
                drop(self.expression(init))
            }
        }
        let source = node.child(Role::Value).map(|source| (self.iterator(source), source));
        let assigned = self.assigned_in(node);
        let [head, body, next, after] = [(); 4].map(|()| self.builder().block());
        self.builder().fall_into(head);
        let this_loop = self.builder().begin_loop();
        self.merge(&assigned);
        match source {
            Some((iterator, source)) => {
                self.builder().end(Exit::Choice([body, after].into()), body);
                self.next_element(node, iterator, source);
            }
            None if node.kind() == Kind::DoStatement => self.builder().fall_into(body),
            None => self.branch(node.child(Role::Condition), body, after, body),
        }
        let target = Target { label, next: Some(next), takes_plain_break: true, ..Target::at(after) };
        self.within(target, |this| this.statements(node.children_in(Role::Body)));
        self.builder().fall_into(next);
        node.children_in(Role::Update).for_each(|update| drop(self.expression(update)));
        let repeats = node.child(Role::Condition).filter(|_| node.kind() == Kind::DoStatement);
        self.branch(repeats, head, after, after);
        self.builder().end_loop(this_loop);
        self.merge(&assigned);
    }

    fn iterator(&mut self, source: Node<'a>) -> Typed {
        let collection = self.expression(source);
        if matches!(collection.ty, Type::Array(_)) {
            collection
        } else {
            self.implicit_call(collection, name!("iterator"), source)
        }
    }

    fn next_element(&mut self, node: Node<'a>, iterator: Typed, source: Node<'a>) {
        let element = if matches!(iterator.ty, Type::Array(_)) {
            let index = self.unknown().value;
            let element = self.typed(Value::Element { array: iterator.value, index }, iterator.ty.element());
            self.emit(OpKind::Read(element.value), source);
            element
        } else {
            self.implicit_call(iterator, name!("next"), source)
        };
        let written = TypeName::declared(node, node);
        let variable =
            if written.is_inferred() { element } else { self.narrowed(element.value, self.resolve(&written)) };
        self.declare(node.child(Role::Name), variable);
    }

    /// A switch expression has an expected type, which may be unknown. A statement has none.
    pub(super) fn switch(&mut self, node: Node<'a>, expected: Option<&Type>) -> Typed {
        let selector = self.operand(node.child(Role::Condition));
        let assigned = self.assigned_in(node);
        let cases: Vec<(Node<'a>, BlockId)> =
            node.list(Role::Body).map(|case| (case, self.builder().block())).collect();
        let (after, result) = (self.builder().block(), self.builder().variable());
        let mut labels = cases.iter().flat_map(|(case, _)| case.children_of(Kind::SwitchLabel));
        let is_exhaustive = expected.is_some() || labels.any(|label| label.marks().contains(Marks::DEFAULT));
        self.builder().leave(Exit::Choice(
            cases.iter().map(|&(_, block)| block).chain((!is_exhaustive).then_some(after)).collect(),
        ));
        let yields = expected.map(|expected| (result, expected.clone()));
        self.frame().enclosing.push(Enclosing::Target(Target { takes_plain_break: true, yields, ..Target::at(after) }));
        self.scoped(|this| {
            for &(case, block) in &cases {
                this.builder().fall_into(block);
                this.merge(&assigned);
                this.frame().steps += assigned.len();
                match case.kind() {
                    Kind::SwitchRule => this.scoped(|this| this.case(case, &selector, after, expected.is_some())),
                    _ => this.case(case, &selector, after, false),
                }
            }
        });
        let ty = match self.frame().enclosing.pop() {
            Some(Enclosing::Target(Target { yields: Some((_, ty)), .. })) => ty,
            _ => Type::Unknown,
        };
        self.builder().fall_into(after);
        self.merge(&assigned);
        self.typed(Value::Merged(result), ty)
    }

    fn case(&mut self, case: Node<'a>, selector: &Typed, after: BlockId, is_value: bool) {
        for part in case.children() {
            match part.kind() {
                Kind::SwitchLabel => {
                    part.children_of(Kind::Pattern).for_each(|pattern| self.bind_pattern(pattern, selector.clone()));
                    part.children_of(Kind::Guard).for_each(|guard| drop(self.operand(guard.first())));
                }
                Kind::ExpressionStatement if is_value => self.yield_value(part.first()),
                _ => self.statement(part),
            }
        }
        if case.kind() == Kind::SwitchRule {
            self.builder().leave(Exit::Goto(after));
        }
    }
}
