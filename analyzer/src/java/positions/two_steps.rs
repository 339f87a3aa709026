//! The usual ways to write a test and an update of a map or an atomic as two steps.

use super::JavaPositions;
use crate::java::{Kind, Node, Role};
use crate::{FileId, FunctionId, NodeId, Positions, Span};

/// `replaced` can be written as one call on `object`.
pub struct TwoSteps {
    pub replaced: Span,
    pub object: Span,
    pub form: Form,
}

pub enum Form {
    /// `if (!map.containsKey(key)) map.put(key, value);`, or, with `variable` its start,
    /// `V v = map.get(key); if (v == null) { v = value; map.put(key, v); }`
    Insert { variable: Option<Span>, key: Span, value: Span, is_made: bool },
    /// `map.put(key, map.getOrDefault(key, zero) + amount)`, or `atomic.set(atomic.get() + amount)`
    Add { key_and_zero: Option<(Span, Span)>, amount: Span },
    /// The test in `if (!flag.get()) { flag.set(true); … }`, or in `if (flag.get()) return; flag.set(true);`
    Claim { is_negated: bool, set: Span },
}

struct Call<'a> {
    node: Node<'a>,
    object: Node<'a>,
    name: &'static str,
    arguments: Vec<Node<'a>>,
}

fn call(node: Node<'_>) -> Option<Call<'_>> {
    let node = if node.kind() == Kind::ExpressionStatement { node.first()? } else { node }.unparenthesized();
    let object = node.child(Role::Object).filter(|it| node.kind() == Kind::MethodInvocation && is_plain(*it))?;
    Some(Call { node, object, name: node.child(Role::Name)?.text(), arguments: node.list(Role::Arguments).collect() })
}

/// Whether it can be worked out once for twice, or not at all.
fn is_plain(node: Node) -> bool {
    use Kind::*;
    match node.kind() {
        FieldAccess => node.child(Role::Object).is_some_and(is_plain),
        kind => matches!(kind, Identifier | This | IntegerLiteral | StringLiteral | True | False),
    }
}

fn statements(body: Node<'_>) -> Vec<Node<'_>> {
    if body.kind() == Kind::Block { body.children().collect() } else { vec![body] }
}

fn operand_of<'a>(node: Node<'a>, operator: &str) -> Option<Node<'a>> {
    node.first().filter(|_| node.kind() == Kind::UnaryExpression && node.text() == operator)
}

fn found_null(test: Node<'_>) -> Option<Node<'_>> {
    let is_null = test.text() == "==" && test.child(Role::Right)?.kind() == Kind::NullLiteral;
    test.child(Role::Left).filter(|_| is_null)
}

struct Matcher<'a, 'db> {
    positions: &'a JavaPositions<'db>,
    file: FileId,
    function: FunctionId,
    /// From the update outwards.
    around: &'a [Node<'db>],
    update: Call<'db>,
}

impl JavaPositions<'_> {
    /// Of the call of `put` or `set` at a node.
    pub fn two_steps(&self, function: FunctionId, node: NodeId) -> Option<TwoSteps> {
        let (file, nodes) = self.ancestry_within(function, node);
        let around = &nodes[nodes.iter().take(2).position(|it| it.kind() == Kind::MethodInvocation)?..];
        let matcher = Matcher { positions: self, file, function, around, update: call(around[0])? };
        around.get(1).filter(|it| it.kind() == Kind::ExpressionStatement)?;
        let (replaced, form) = matcher.add().or_else(|| matcher.insert()).or_else(|| matcher.claim())?;
        Some(TwoSteps { replaced, object: matcher.span(matcher.update.object), form })
    }
}

impl<'db> Matcher<'_, 'db> {
    fn span(&self, node: Node) -> Span {
        self.positions.node(self.file, node.id())
    }

    fn is_same(&self, a: Node, b: Node) -> bool {
        let text = self.positions.texts[self.file];
        is_plain(a) && text[self.span(a).range()] == text[self.span(b).range()]
    }

    /// A call that reads what the update writes.
    fn reading(&self, node: Node<'db>, name: &str) -> Option<Call<'db>> {
        let keys = &self.update.arguments[..self.update.arguments.len().checked_sub(1)?];
        call(node).filter(|it| {
            it.name == name
                && self.is_same(it.object, self.update.object)
                && it.arguments.len() >= keys.len()
                && keys.iter().zip(&it.arguments).all(|(&a, &b)| self.is_same(a, b))
        })
    }

    fn before(&self, statement: Node<'db>) -> Option<Node<'db>> {
        let block = self.around.get(self.around.iter().position(|it| it.id() == statement.id())? + 1)?;
        block.children().take_while(|it| it.id() < statement.id()).last().filter(|_| block.kind() == Kind::Block)
    }

    /// The test and the statements of an `if` with no `else`.
    fn branch(&self, node: Node<'db>) -> Option<(Node<'db>, Vec<Node<'db>>)> {
        let test = node
            .child(Role::Condition)
            .filter(|_| node.kind() == Kind::IfStatement && node.child(Role::Alternative).is_none())?;
        Some((test.unparenthesized(), statements(node.child(Role::Consequence)?)))
    }

    fn enclosing_if(&self) -> Option<Node<'db>> {
        self.around.iter().take(4).copied().find(|it| it.kind() == Kind::IfStatement)
    }

    fn add(&self) -> Option<(Span, Form)> {
        let sum = self.update.arguments.last().filter(|it| it.kind() == Kind::BinaryExpression && it.text() == "+")?;
        let (old, amount) = (sum.child(Role::Left)?, sum.child(Role::Right).filter(|it| is_plain(*it))?);
        let key_and_zero = match self.update.arguments[..] {
            [key, _] => Some((self.span(key), self.span(*self.reading(old, "getOrDefault")?.arguments.get(1)?))),
            _ => self.reading(old, "get").and(Some(None))?,
        };
        Some((self.span(self.update.node), Form::Add { key_and_zero, amount: self.span(amount) }))
    }

    fn insert(&self) -> Option<(Span, Form)> {
        let (&[key, stored], branch) = (&self.update.arguments[..], self.enclosing_if()?) else { return None };
        let (test, body) =
            self.branch(branch).filter(|it| it.1.last().map(|it| it.id()) == Some(self.around[1].id()))?;
        let (start, variable, value) = match body[..] {
            [_] => {
                let lacks = operand_of(test, "!").and_then(|it| self.reading(it, "containsKey"));
                lacks.or_else(|| self.reading(found_null(test)?, "get"))?;
                (self.span(branch).start, None, stored)
            }
            [assignment, _] => {
                let (assignment, declaration) = (assignment.first()?, self.before(branch)?);
                let declarator = declaration.children_in(Role::Declarator).last()?;
                let found = self.reading(declarator.child(Role::Value)?, "get")?;
                let names = [found_null(test)?, assignment.child(Role::Left)?, declarator.child(Role::Name)?];
                (assignment.text() == "=" && names.iter().all(|&it| self.is_same(it, stored))).then_some(())?;
                let start = self.span(declaration).start;
                (
                    start,
                    Some(Span { start, end: self.span(found.node).start, file: self.file }),
                    assignment.child(Role::Right)?,
                )
            }
            _ => return None,
        };
        let is_made = value.kind() == Kind::ObjectCreationExpression && value.child_of(Kind::ClassBody).is_none();
        // A lambda can only use variables that are never assigned.
        let can_move = |it: Node| {
            let is_assigned =
                |it: Node| it.name().is_some_and(|name| self.positions.assigns(self.function, it.id(), name));
            is_plain(it) && !it.descendants().chain([it]).any(is_assigned)
        };
        let form = Form::Insert { variable, key: self.span(key), value: self.span(value), is_made };
        let is_mechanical =
            if is_made { value.list(Role::Arguments).all(can_move) } else { is_plain(value) && variable.is_none() };
        is_mechanical.then(|| (Span { start, ..self.span(branch) }, form))
    }

    fn claim(&self) -> Option<(Span, Form)> {
        let (set, [value]) = (self.around[1], &self.update.arguments[..]) else { return None };
        let inside = || {
            let (test, body) = self.branch(self.enclosing_if()?)?;
            self.reading(operand_of(test, "!")?, "get")
                .filter(|_| body[0].id() == set.id() && self.around[2].kind() == Kind::Block)?;
            Some((test, false))
        };
        let after = || {
            let (test, body) = self.branch(self.before(set)?)?;
            let leaves = matches!(body.last()?.kind(), Kind::ReturnStatement | Kind::ThrowStatement);
            self.reading(test, "get").filter(|_| leaves).and(Some((test, true)))
        };
        let (test, is_negated) = inside().or_else(after).filter(|_| value.kind() == Kind::True)?;
        Some((self.span(test), Form::Claim { is_negated, set: self.span(set) }))
    }
}
