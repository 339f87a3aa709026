//! Expressions, but for calls, creation and lambdas.

use super::names::Named;
use super::{Lowering, Typed};
use crate::ir::{Exit, OpKind, Value};
use crate::java::outline::TypeName;
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::{Primitive, Type};
use crate::models::{Effect, Nature};
use crate::name::name;

impl<'a> Lowering<'a> {
    pub(super) fn expression(&mut self, node: Node<'a>) -> Typed {
        self.expression_as(node, &Type::Unknown)
    }

    pub(super) fn operand(&mut self, node: Option<Node<'a>>) -> Typed {
        match node {
            Some(node) => self.expression(node),
            None => self.unknown(),
        }
    }

    /// `expected` types lambdas and array initialisers.
    pub(super) fn expression_as(&mut self, node: Node<'a>, expected: &Type) -> Typed {
        self.deeper(|this| this.dispatch(node.unparenthesized(), expected))
    }

    fn dispatch(&mut self, node: Node<'a>, expected: &Type) -> Typed {
        match node.kind() {
            Kind::Identifier | Kind::FieldAccess => match self.qualifier(node) {
                Named::Value(value) | Named::Place(value) => value,
                Named::Unresolved(path) => self.unresolved(&path),
                Named::Class(_) => self.unknown(),
            },
            Kind::This => self.this(self.scope().class),
            Kind::Super => self.super_instance(self.scope().class),
            Kind::MethodInvocation => self.invocation(node, expected),
            Kind::ObjectCreationExpression => self.object_creation(node),
            Kind::ArrayCreationExpression | Kind::ArrayInitializer => self.array_creation(node, expected),
            Kind::LambdaExpression | Kind::MethodReference => self.closure(node, expected).0,
            Kind::ArrayAccess => {
                let element = self.element(node);
                self.emit(OpKind::Read(element.value), node);
                element
            }
            Kind::AssignmentExpression => self.assignment(node, node.child(Role::Left), node.child(Role::Right)),
            Kind::UpdateExpression => self.assignment(node, node.first(), None),
            Kind::BinaryExpression => self.binary(node),
            Kind::UnaryExpression => {
                let operand = self.operand(node.first());
                match node.text() {
                    "!" => self.typed(Value::Not(operand.value), Type::BOOLEAN),
                    _ => self.typed(Value::Offset(operand.value, operand.value), operand.ty),
                }
            }
            Kind::CastExpression => {
                let ty = self.resolve(&node.child(Role::Type).map_or(TypeName::Unknown, TypeName::read));
                let Some(operand) = node.child(Role::Value) else { return self.unknown() };
                let value = self.expression_as(operand, &ty).value;
                self.narrowed(value, ty)
            }
            Kind::InstanceofExpression => {
                let tested = self.operand(node.child(Role::Left));
                self.bind_pattern(node.child(Role::Pattern).unwrap_or(node), tested);
                self.typed(Value::Unknown, Type::BOOLEAN)
            }
            Kind::TernaryExpression => self.ternary(node, expected),
            Kind::SwitchExpression => self.switch(node, Some(expected)),
            Kind::ClassLiteral => {
                let named = self.resolve(&node.first().map_or(TypeName::Unknown, TypeName::read));
                let value = match (self.index.erasure(&named), node.descendants().filter_map(Node::name).last()) {
                    (Some(class), _) => Value::ClassObject(class),
                    (None, Some(name)) => Value::UnknownClassObject(name),
                    (None, None) => Value::Constant,
                };
                let ty = self.index.jdk_class("java.lang", "Class").map(|class| Type::generic(class, vec![named]));
                self.typed(value, ty.unwrap_or_default())
            }
            _ => self.literal(node),
        }
    }

    /// The same value, with a more exact type.
    pub(super) fn narrowed(&mut self, value: crate::ValueId, ty: Type) -> Typed {
        let (shape, object) = (self.index.shape(&ty), self.index.object);
        let known = &mut self.builder().body.values[value].1;
        if *known == crate::Shape::Unknown || (known.class().is_some() && known.class() == object) {
            *known = shape;
        }
        Typed { value, ty }
    }

    fn literal(&mut self, node: Node) -> Typed {
        let (value, ty) = match node.kind() {
            Kind::True => (Value::Integer(1), Type::BOOLEAN),
            Kind::False => (Value::Integer(0), Type::BOOLEAN),
            Kind::NullLiteral => (Value::Null, Type::Null),
            Kind::IntegerLiteral => {
                let digits = node.text().trim_end_matches(['l', 'L']);
                let primitive = if digits.len() < node.text().len() { Primitive::Long } else { Primitive::Int };
                (digits.parse().map_or(Value::Constant, Value::Integer), Type::Primitive(primitive))
            }
            Kind::FloatingPointLiteral => (Value::Constant, Type::Primitive(Primitive::Float)),
            Kind::CharacterLiteral => (Value::Constant, Type::Primitive(Primitive::Char)),
            Kind::StringLiteral => (Value::Constant, self.index.string.map_or(Type::Unknown, Type::raw)),
            _ => (Value::Unknown, Type::Unknown),
        };
        self.typed(value, ty)
    }

    fn element(&mut self, node: Node<'a>) -> Typed {
        let (array, index) = (self.operand(node.child(Role::Array)), self.operand(node.child(Role::Index)));
        self.typed(Value::Element { array: array.value, index: index.value }, array.ty.element())
    }

    /// With no right side, it is `++` or `--`.
    fn assignment(&mut self, node: Node<'a>, left: Option<Node<'a>>, right: Option<Node<'a>>) -> Typed {
        let Some(left) = left.map(Node::unparenthesized) else { return self.unknown() };
        let target = if left.kind() == Kind::ArrayAccess { Named::Place(self.element(left)) } else { self.named(left) };
        let (old, is_place) = match target {
            Named::Place(place) => (place, true),
            Named::Value(value) => (value, false),
            Named::Unresolved(path) => (self.unresolved(&path), false),
            Named::Class(_) => (self.unknown(), false),
        };
        let is_compound = node.text() != "=";
        if is_compound && is_place {
            self.emit(OpKind::Read(old.value), left);
        }
        let operand = right.map(|right| self.expression_as(right, &old.ty));
        let is_concatenation = is_compound && self.index.string.map(Type::raw).as_ref() == Some(&old.ty);
        operand.iter().filter(|_| is_concatenation).for_each(|it| self.stringify(it, node));
        let mut value = operand.map_or(old.value, |it| it.value);
        if is_compound {
            value = self.typed(combine(node.text().trim_end_matches('='), old.value, value), old.ty.clone()).value;
        }
        if is_place {
            self.emit(OpKind::Write { place: old.value, value }, left);
        } else if let Some(variable) = self.own_variable(left) {
            let flag =
                self.just_locked().filter(|_| old.ty == Type::BOOLEAN && self.value_of(value) == Value::Integer(1));
            let value = flag.map_or(value, |it| self.narrowed(it, Type::BOOLEAN).value);
            self.assign(variable, value);
        }
        Typed { value, ty: old.ty }
    }

    /// After `lock.lock()`, a `true` means what the result of a `tryLock` would. The call's result stands for it.
    fn just_locked(&self) -> Option<crate::ValueId> {
        let builder = &self.current().builder;
        let call = builder.body.call_at(builder.last_in_block()?)?;
        matches!(call.effect, Some(Effect::Acquire(_))).then_some(call.result)
    }

    fn binary(&mut self, node: Node<'a>) -> Typed {
        let operator = node.text();
        if matches!(operator, "&&" | "||") {
            return self.condition_value(node);
        }
        let (left, right) = (self.operand(node.child(Role::Left)), self.operand(node.child(Role::Right)));
        let is_default = |side: &Typed| matches!(self.value_of(side.value), Value::Null | Value::Integer(0));
        let tested = if is_default(&right) { Some(left.value) } else { is_default(&left).then_some(right.value) };
        match (operator, tested) {
            ("==", Some(tested)) => self.typed(Value::Not(tested), Type::BOOLEAN),
            ("!=" | ">", Some(tested)) => {
                let is_default = self.typed(Value::Not(tested), Type::BOOLEAN).value;
                self.typed(Value::Not(is_default), Type::BOOLEAN)
            }
            ("==" | "!=" | "<" | ">" | "<=" | ">=", _) => {
                self.typed(Value::Computed(left.value, right.value), Type::BOOLEAN)
            }
            _ => {
                let string =
                    self.index.string.map(Type::raw).filter(|string| *string == left.ty || *string == right.ty);
                [&left, &right].into_iter().filter(|_| string.is_some()).for_each(|it| self.stringify(it, node));
                let number = self.index.unboxed(&left.ty).max(self.index.unboxed(&right.ty));
                let number = number.map(|it| if it == Primitive::Boolean { it } else { it.max(Primitive::Int) });
                self.typed(
                    combine(operator, left.value, right.value),
                    string.or(number.map(Type::Primitive)).unwrap_or_default(),
                )
            }
        }
    }

    /// Concatenation calls `toString`.
    fn stringify(&mut self, operand: &Typed, node: Node) {
        let Some(class) = self.index.erasure(&operand.ty).filter(|&it| Some(it) != self.index.string) else { return };
        match self.index.program.classes[class].nature {
            Some(nature) if nature.may_race() && nature != Nature::Scratch => {
                self.library_call(name!("toString"), Effect::Read, operand.value, node)
            }
            Some(Nature::Scratch) => {}
            _ => self.library_use(name!("toString"), Effect::Plain, operand.value, node),
        }
    }

    fn ternary(&mut self, node: Node<'a>, expected: &Type) -> Typed {
        let (result, mut ty) = (self.builder().variable(), Type::Unknown);
        self.either(node, |this, arm| {
            let arm = this.expression_as(arm, expected);
            this.builder().body.variables[result].push(arm.value);
            ty = this.common_type(std::mem::take(&mut ty), arm.ty);
        });
        self.typed(Value::Merged(result), ty)
    }

    pub(super) fn common_type(&self, a: Type, b: Type) -> Type {
        let is_wider = || {
            self.index
                .erasure(&a)
                .zip(self.index.erasure(&b))
                .is_some_and(|(a, b)| a != b && self.index.program.is_subclass(a, b))
        };
        if !a.is_informative() || is_wider() { b } else { a }
    }

    /// Lowers the condition and the two arms of an `if` or a conditional expression.
    pub(super) fn either(&mut self, node: Node<'a>, mut arm: impl FnMut(&mut Self, Node<'a>)) {
        let [then, otherwise, after] = [(); 3].map(|()| self.builder().block());
        self.branch(node.child(Role::Condition), then, otherwise, then);
        let (mark, mut changed) = (self.mark(), Vec::new());
        for (role, next) in [(Role::Consequence, otherwise), (Role::Alternative, after)] {
            if let Some(code) = node.child(role) {
                self.scoped(|this| arm(this, code));
            }
            self.undo(mark, &mut changed);
            self.builder().end(Exit::Goto(after), next);
        }
        self.merge(&changed);
    }
}

fn combine(operator: &str, left: crate::ValueId, right: crate::ValueId) -> Value {
    match operator {
        "" | "+" | "-" | "*" | "<<" => Value::Offset(left, right),
        _ => Value::Computed(left, right),
    }
}
