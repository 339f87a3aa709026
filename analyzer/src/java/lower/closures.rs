//! Lambdas, and method references as the lambdas that they stand for.

use super::calls::{Operand, Receiver};
use super::{Lowering, Typed};
use crate::ir::{OpKind, Value};
use crate::java::collect;
use crate::java::outline::TypeName;
use crate::java::syntax::{Kind, Marks, Node, Role};
use crate::java::types::Type;
use crate::name::name;
use crate::{FunctionFlags, FunctionId, Name, ValueId};

impl<'a> Lowering<'a> {
    /// Gives the closure, and the type of what it returns.
    pub(super) fn closure(&mut self, node: Node<'a>, expected: &Type) -> (Typed, Type) {
        let Some(&function) = self.lambdas_at.get(&node.id()) else { return (self.unknown(), Type::Unknown) };
        let (parameters, returns) = self.index.function_type(expected).unzip();
        let returns = returns.unwrap_or_default();
        let (captures, returned) = match node.kind() {
            Kind::LambdaExpression => {
                self.function(function, returns, |this| this.lambda(node, &parameters.unwrap_or_default()))
            }
            _ => self.method_reference(node, function, parameters, returns),
        };
        let closure = self.typed(Value::Closure(function), expected.clone());
        self.emit(OpKind::Create { value: closure.value, captures: captures.into() }, node);
        (closure, returned)
    }

    fn lambda(&mut self, node: Node<'a>, expected: &[Type]) {
        let names: Vec<(Option<Node>, TypeName)> = match node.child(Role::Parameters) {
            Some(list) if list.kind() == Kind::FormalParameters => collect::parameters(node).collect(),
            Some(list) if list.kind() == Kind::InferredParameters => {
                list.children().map(|it| (Some(it), TypeName::Unknown)).collect()
            }
            single => vec![(single, TypeName::Unknown)],
        };
        for (position, (name, written)) in names.into_iter().enumerate() {
            let is_inferred = written == TypeName::Unknown || written.is_inferred();
            let ty =
                if is_inferred { expected.get(position).cloned().unwrap_or_default() } else { self.resolve(&written) };
            let parameter = self.parameter(position, ty);
            self.declare(name, parameter);
        }
        match node.child(Role::Body) {
            Some(block) if block.kind() == Kind::Block => self.statement(block),
            expression => self.return_value(expression),
        }
    }

    fn method_reference(
        &mut self,
        node: Node<'a>,
        function: FunctionId,
        parameters: Option<Vec<Type>>,
        returns: Type,
    ) -> (Vec<ValueId>, Type) {
        let Some(first) = node.first() else { return Default::default() };
        let is_constructor = node.marks().contains(Marks::NEW);
        let name = if is_constructor { Some(name!("new")) } else { node.children().last().and_then(Node::name) };
        let mut receiver = match first.kind() {
            Kind::GenericType | Kind::ArrayType => Receiver {
                class: self.index.erasure(&self.resolve(&TypeName::read(first))),
                object: None,
                dispatches: true,
            },
            _ => self.explicit_receiver(node, first),
        };
        // The receiver is evaluated here and now, and reaches the lambda as a captured variable.
        let bound = receiver.object.take().map(|object| self.declare_hidden(object));
        let frame = self.frames.len() - 1;
        self.function(function, returns, |this| {
            let Some(name) = name else { return };
            receiver.object = bound.map(|position| this.read_variable(frame, position));
            let types = parameters.unwrap_or_else(|| this.guess_parameters(&receiver, name));
            let arguments = types.into_iter().enumerate().map(|(position, ty)| this.parameter(position, ty)).collect();
            let result = this.forward(receiver, name, arguments, node);
            this.return_typed(Some(result));
        })
    }

    fn guess_parameters(&self, receiver: &Receiver, name: Name) -> Vec<Type> {
        let Some(&method) = receiver.class.map(|class| self.index.methods(class, name)).unwrap_or_default().first()
        else {
            return Vec::new();
        };
        let is_unbound = receiver.object.is_none()
            && name != name!("new")
            && !self.index.program.functions[method].is(FunctionFlags::STATIC);
        vec![Type::Unknown; self.index.signatures[method].parameters.len() + usize::from(is_unbound)]
    }

    fn forward(&mut self, mut receiver: Receiver, name: Name, mut arguments: Vec<Typed>, node: Node<'a>) -> Typed {
        let index = self.index;
        let mut created = None;
        if name == name!("new") {
            let object = self.typed(Value::New { constructor: None }, receiver.class.map_or(Type::Unknown, Type::raw));
            self.emit(OpKind::Create { value: object.value, captures: [].into() }, node);
            created = Some(object.clone());
            receiver = Receiver { object: Some(object), dispatches: false, ..receiver };
        } else if let (None, Some(class), false) = (&receiver.object, receiver.class, arguments.is_empty()) {
            let is_static_fit = |&method: &FunctionId| {
                let method = &index.program.functions[method];
                method.is(FunctionFlags::STATIC) && usize::from(method.arity) == arguments.len()
            };
            if !index.methods(class, name).iter().any(is_static_fit) {
                let first = arguments.remove(0);
                let ty = index.as_ancestor(&first.ty, class).unwrap_or(Type::raw(class));
                receiver = Receiver { object: Some(self.narrowed(first.value, ty)), dispatches: true, ..receiver };
            }
        }
        let result =
            self.call(receiver, name, arguments.into_iter().map(Operand::Lowered).collect(), node, &Type::Unknown).1;
        created.unwrap_or(result)
    }
}
