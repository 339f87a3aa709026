//! `new`: objects, anonymous classes and arrays.

use super::calls::Receiver;
use super::{Lowering, Typed};
use crate::ir::{OpKind, Value};
use crate::java::outline::TypeName;
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::Type;
use crate::name::name;
use crate::{CallId, ClassFlags, ClassId, ValueId};

impl<'a> Lowering<'a> {
    pub(super) fn object_creation(&mut self, node: Node<'a>) -> Typed {
        let written = node.child(Role::Type).map_or(TypeName::Unknown, TypeName::read);
        let is_outer = |first: &Node| {
            first.role() == Role::Other && !matches!(first.kind(), Kind::Annotation | Kind::MarkerAnnotation)
        };
        let outer = node.first().filter(is_outer).map(|outer| self.expression(outer));
        let member = outer.as_ref().and_then(|outer| match &written {
            TypeName::Named { path, .. } => self.index.member_class(self.index.erasure(&outer.ty)?, path[0]),
            _ => None,
        });
        let ty = member.map_or_else(|| self.resolve(&written), Type::raw);
        self.instantiate(ty, outer.map(|outer| outer.value), node)
    }

    /// `node` has the arguments, and perhaps a class body.
    pub(super) fn instantiate(&mut self, ty: Type, outer: Option<ValueId>, node: Node<'a>) -> Typed {
        let named = self.index.erasure(&ty);
        let anonymous = node.child_of(Kind::ClassBody).and_then(|body| self.classes_at.get(&body.id()).copied());
        let mut captures = anonymous.map_or(Vec::new(), |class| self.class(class));
        captures.extend(outer.or_else(|| self.outer_instance(named?)));
        let object = self.typed(Value::New { constructor: None }, anonymous.map_or(ty.clone(), Type::raw));
        self.emit(OpKind::Create { value: object.value, captures: captures.into() }, node);
        self.note_new(node, object.value);
        let arguments: Vec<Node<'a>> = node.list(Role::Arguments).collect();
        if !named.is_some_and(|class| self.index.is_interface(class)) {
            let constructor = self.construct(Typed { value: object.value, ty }, named, arguments, node);
            self.builder().body.values[object.value].0 = Value::New { constructor: Some(constructor) };
        }
        anonymous.into_iter().for_each(|class| self.run_initializers(class, object.value, node));
        object
    }

    fn outer_instance(&mut self, class: ClassId) -> Option<ValueId> {
        let program = &self.index.program;
        let outer = program.classes[class].enclosing.filter(|_| program.classes[class].is(ClassFlags::INNER))?;
        let provider = program.enclosing_classes(self.scope().class).find(|&it| program.is_subclass(it, outer))?;
        Some(self.this(provider).value)
    }

    pub(super) fn construct(
        &mut self,
        object: Typed,
        class: Option<ClassId>,
        arguments: Vec<Node<'a>>,
        node: Node<'a>,
    ) -> CallId {
        let operands = self.operands(arguments.into_iter());
        self.call(
            Receiver { class, object: Some(object), dispatches: false },
            name!("new"),
            operands,
            node,
            &Type::Unknown,
        )
        .0
    }

    pub(super) fn run_initializers(&mut self, class: ClassId, object: ValueId, node: Node) {
        if let Some(initializers) = self.index.methods_by_name.get(&(class, name!("<init>"))) {
            self.direct_call(name!("<init>"), Some(initializers[0]), None, object, node);
        }
    }

    pub(super) fn array_creation(&mut self, node: Node<'a>, expected: &Type) -> Typed {
        let (ty, elements) = match node.kind() {
            Kind::ArrayInitializer => (expected.clone(), Some(node)),
            _ => (self.resolve(&TypeName::declared(node, node)), node.child(Role::Value)),
        };
        for length in node.children_of(Kind::DimensionsExpr) {
            self.operand(length.children().last());
        }
        let element_type = ty.element();
        let mut kept = Vec::new();
        for element in elements.into_iter().flat_map(Node::children) {
            let is_literal = element.first().is_none() && !matches!(element.kind(), Kind::Identifier | Kind::This);
            if !is_literal {
                kept.push(self.expression_as(element, &element_type).value);
            }
        }
        let array = self.typed(Value::New { constructor: None }, ty);
        self.emit(OpKind::Create { value: array.value, captures: kept.into() }, node);
        array
    }
}
