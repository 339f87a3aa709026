//! Calls: finding the method, typing the arguments and the result, and asking the library tables.

use super::names::Named;
use super::{Lowering, Typed};
use crate::ir::{Call, OpKind, Value};
use crate::java::members::Methods;
use crate::java::overloads::{Argument, Inference};
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::{Generic, Type};
use crate::models::{Effect, Modelled, unmodelled};
use crate::name::name;
use crate::{CallId, ClassFlags, ClassId, FunctionFlags, FunctionId, Name, ValueId};

/// What a method is called on.
pub(super) struct Receiver {
    pub class: Option<ClassId>,
    /// None for a call through a class's name.
    pub object: Option<Typed>,
    /// False for `super` and for constructors.
    pub dispatches: bool,
}

/// A lambda waits for the method to be chosen, since that gives the types of its parameters.
pub(super) enum Operand<'a> {
    Lowered(Typed),
    Closure(Node<'a>),
}

impl<'a> Lowering<'a> {
    pub(super) fn invocation(&mut self, node: Node<'a>, expected: &Type) -> Typed {
        let Some(name) = node.declared_name() else { return self.unknown() };
        let receiver = match node.child(Role::Object) {
            Some(object) => self.explicit_receiver(node, object),
            None => self.implicit_receiver(name),
        };
        let operands = self.operands(node.list(Role::Arguments));
        self.call(receiver, name, operands, node, expected).1
    }

    pub(super) fn on(&self, object: Typed) -> Receiver {
        let class =
            if matches!(object.ty, Type::Array(_)) { self.index.object } else { self.index.erasure(&object.ty) };
        Receiver { class, object: Some(object), dispatches: true }
    }

    pub(super) fn explicit_receiver(&mut self, node: Node<'a>, object: Node<'a>) -> Receiver {
        let through_super = node.child_of(Kind::Super).is_some();
        let object = match self.qualifier(object) {
            Named::Class(class) if through_super => self.qualified_super(class),
            Named::Class(class) => return Receiver { class: Some(class), object: None, dispatches: false },
            Named::Value(object) | Named::Place(object) => object,
            Named::Unresolved(path) => self.unresolved(&path),
        };
        Receiver { dispatches: !through_super, ..self.on(object) }
    }

    fn implicit_receiver(&mut self, name: Name) -> Receiver {
        let index = self.index;
        let declares = |&class: &ClassId| !index.methods(class, name).is_empty();
        let is_modelled = |&class: &ClassId| index.modelled(class, name, None).is_some_and(|row| row.is_exact);
        if let Some(class) =
            index.program.enclosing_classes(self.scope().class).find(|class| declares(class) || is_modelled(class))
        {
            let methods = index.methods(class, name);
            let all_static =
                !methods.is_empty() && methods.iter().all(|&it| index.program.functions[it].is(FunctionFlags::STATIC));
            let in_static = class == self.scope().class
                && index.program.functions[self.current().function].is(FunctionFlags::STATIC);
            return Receiver {
                class: Some(class),
                object: (!all_static && !in_static).then(|| self.this(class)),
                dispatches: true,
            };
        }
        let imported = self.imported_from(name).find(declares);
        if let Some(class) =
            imported.or_else(|| self.imported_from(name).find(|&class| index.modelled(class, name, None).is_some()))
        {
            return Receiver { class: Some(class), object: None, dispatches: false };
        }
        match self.heir_of_unknown(name) {
            Some(this) => self.on(this),
            None => Receiver { class: None, object: None, dispatches: false },
        }
    }

    pub(super) fn operands(&mut self, arguments: impl Iterator<Item = Node<'a>>) -> Vec<Operand<'a>> {
        let lower = |argument: Node<'a>| match argument.kind() {
            Kind::LambdaExpression | Kind::MethodReference => Operand::Closure(argument),
            _ => Operand::Lowered(self.expression(argument)),
        };
        arguments.map(Node::unparenthesized).map(lower).collect()
    }

    /// A call with no arguments that the language makes by itself.
    pub(super) fn implicit_call(&mut self, object: Typed, name: Name, node: Node<'a>) -> Typed {
        self.call(self.on(object), name, Vec::new(), node, &Type::Unknown).1
    }

    pub(super) fn library_call(&mut self, name: Name, effect: Effect, receiver: ValueId, node: Node) {
        self.direct_call(name, None, Some(effect), receiver, node);
    }

    /// Something that the language does to a value, as a static call of a library would.
    pub(super) fn library_use(&mut self, name: Name, effect: Effect, argument: ValueId, node: Node) {
        self.plain_call(name, (None, Some(effect)), None, [argument].into(), node);
    }

    pub(super) fn direct_call(
        &mut self,
        name: Name,
        target: Option<FunctionId>,
        effect: Option<Effect>,
        receiver: ValueId,
        node: Node,
    ) {
        self.plain_call(name, (target, effect), Some(receiver), [].into(), node);
    }

    fn plain_call(
        &mut self,
        name: Name,
        (target, effect): (Option<FunctionId>, Option<Effect>),
        receiver: Option<ValueId>,
        arguments: Box<[ValueId]>,
        node: Node,
    ) {
        let call = self.builder().body.calls.next_id();
        let result = self.typed(Value::Result(call), Type::Unknown).value;
        let (is_virtual, is_guess) = (false, false);
        self.builder().body.calls.push(Call {
            name,
            target,
            is_virtual,
            effect,
            is_guess,
            receiver,
            arguments,
            result,
        });
        self.emit(OpKind::Call(call), node);
    }

    pub(super) fn call(
        &mut self,
        receiver: Receiver,
        name: Name,
        operands: Vec<Operand<'a>>,
        node: Node<'a>,
        expected: &Type,
    ) -> (CallId, Typed) {
        let index = self.index;
        let methods = receiver.class.map_or(Methods::new(), |class| index.methods(class, name));
        let shapes: Vec<Argument> = operands.iter().map(Operand::argument).collect();
        // The signature tables leave out overloads that differ only in what rcc ignores.
        let from_tables = || methods.iter().copied().find(|&method| index.program.class_of(method).file.is_none());
        let method = index.choose(&methods, &shapes).or_else(from_tables);
        let receiver_type = receiver.object.as_ref().map_or(Type::Unknown, |object| object.ty.clone());
        let is_spread = method.is_some_and(|it| index.signatures[it].is_variadic && self.is_spread(it, &operands));
        let (mut arguments, mut returns) = self.arguments(method, &receiver_type, operands, expected);
        if name == name!("clone") && matches!(receiver_type, Type::Array(_)) {
            returns = receiver_type;
        }
        let is_static = method.is_some_and(|method| index.program.functions[method].is(FunctionFlags::STATIC));
        let object = match (receiver.object.filter(|_| !is_static), receiver.class) {
            (Some(object), _) => Some(object.value),
            (None, Some(class)) => Some(self.class_object(class).value),
            (None, None) => None,
        };
        let row = receiver.class.and_then(|class| index.modelled(class, name, Some(arguments.len())));
        let (target, effect) = self.target_and_effect(method, row, receiver.class, object);
        let is_guess = effect != Some(Effect::Invoke) && row.is_none_or(|row| row.is_guess);
        if let Some(target) = target.filter(|_| is_spread) {
            arguments = self.packed(target, &arguments, node);
        }
        let effect = match effect {
            None if target.is_none() => unmodelled::lock_effect(name, arguments.len()).filter(|_| object.is_some()),
            effect => effect.map(|effect| self.refine(effect, object, arguments.len())),
        };
        let earlier = self.stages(object).next().map(|it| self.current().builder.body.calls[it].name);
        let effect = effect.or_else(|| unmodelled::event_loop_effect(name, earlier).filter(|_| target.is_none()));
        let is_virtual = receiver.dispatches
            && target.is_some_and(|target| !index.program.functions[target].first_overriders.is_empty());
        let call = self.builder().body.calls.next_id();
        let result = self.typed(Value::Result(call), returns);
        self.builder().body.calls.push(Call {
            name,
            target,
            is_virtual,
            effect,
            is_guess,
            receiver: object,
            arguments,
            result: result.value,
        });
        self.emit(OpKind::Call(call), node);
        self.move_stages(call);
        (call, result)
    }

    /// Whether the last operands would be the elements of a variadic method's array, and not that array.
    fn is_spread(&self, method: FunctionId, operands: &[Operand]) -> bool {
        let parameters = &self.index.signatures[method].parameters;
        let is_the_array = match (operands.last(), parameters.last()) {
            (Some(Operand::Lowered(Typed { ty: given @ Type::Array(_), .. })), Some(wanted)) => {
                let is_primitive = |ty: &Type| matches!(ty.element(), Type::Primitive(_));
                is_primitive(given) == is_primitive(wanted)
            }
            _ => false,
        };
        !is_the_array || operands.len() != parameters.len()
    }

    /// Puts the last arguments of a variadic call in the array that the callee gets.
    fn packed(&mut self, target: FunctionId, arguments: &[ValueId], node: Node) -> Box<[ValueId]> {
        let parameters = &self.index.signatures[target].parameters;
        let (named, rest) = arguments.split_at(arguments.len().min(parameters.len() - 1));
        let array = self.typed(Value::New { constructor: None }, parameters[parameters.len() - 1].clone()).value;
        self.emit(OpKind::Create { value: array, captures: rest.into() }, node);
        named.iter().copied().chain([array]).collect()
    }

    /// Lowers the lambdas among the operands, and gives the arguments and the type of the result.
    fn arguments(
        &mut self,
        method: Option<FunctionId>,
        receiver: &Type,
        operands: Vec<Operand<'a>>,
        expected: &Type,
    ) -> (Box<[ValueId]>, Type) {
        let index = self.index;
        let Some(method) = method else {
            let lower = |operand| match operand {
                Operand::Lowered(typed) => typed.value,
                Operand::Closure(node) => self.closure(node, &Type::Unknown).0.value,
            };
            return (operands.into_iter().map(lower).collect(), Type::Unknown);
        };
        let (signature, owner) = (&index.signatures[method], index.program.functions[method].owner);
        let spread = self.is_spread(method, &operands);
        let parameter = |position| index.member_type(&index.parameter(method, position, spread), owner, receiver);
        let mut inference = Inference::new(Generic::Method(method), signature.bounds.len());
        for (position, operand) in operands.iter().enumerate() {
            if let (Operand::Lowered(typed), false) = (operand, inference.is_complete()) {
                inference.learn(index, &parameter(position), &typed.ty);
            }
        }
        let returns = index.member_type(&signature.returns, owner, receiver);
        let mut lower = |(position, operand)| match operand {
            Operand::Lowered(typed) => typed.value,
            Operand::Closure(node) => {
                let declared = parameter(position);
                // `Comparator<T> c = comparing(x -> …)` learns `T` only from where the result goes.
                if let (Type::Class(a, _), Type::Class(b, _)) = (&returns, expected)
                    && a == b
                {
                    inference.learn(index, &returns, expected);
                }
                let (closure, returned) = self.closure(node, &inference.apply(index, &declared));
                if let Some((_, declared_result)) = index.function_type(&declared).filter(|_| !inference.is_complete())
                {
                    inference.learn(index, &declared_result, &returned);
                }
                closure.value
            }
        };
        let arguments = operands.into_iter().enumerate().map(&mut lower).collect();
        (arguments, inference.apply(index, &returns))
    }

    /// A library is known by its tables even when its source is in the tree. The user's own code is known by its source.
    pub(super) fn target_and_effect(
        &self,
        method: Option<FunctionId>,
        row: Option<Modelled>,
        class: Option<ClassId>,
        object: Option<ValueId>,
    ) -> (Option<FunctionId>, Option<Effect>) {
        let program = &self.index.program;
        let effect = row.map(|row| row.effect);
        let Some(method) = method else {
            let is_described = class.is_some_and(|it| {
                program.classes[it].is_library() && !program.classes[it].is(ClassFlags::UNKNOWN_ANCESTOR)
            });
            return (None, effect.or(is_described.then_some(Effect::Plain)));
        };
        let (function, owner) = (&program.functions[method], program.class_of(method));
        let is_abstract = function.is(FunctionFlags::ABSTRACT);
        let on_itself = object.is_some_and(|object| matches!(self.value_of(object), Value::This(_)));
        if owner.is_library() && effect.is_none() && self.index.functional_method(function.owner) == Some(method) {
            return (None, Some(Effect::Invoke));
        }
        match row {
            _ if owner.is(ClassFlags::COMPILED) => self.index.compiled_call(method, class, effect),
            _ if owner.file.is_none() => (None, effect.or(Some(Effect::Plain))),
            Some(row) if row.is_users || row.effect.binds_overriders() => (None, effect),
            Some(row) if matches!(row.effect, Effect::Guarded | Effect::Wrap) && owner.is_library() => (None, effect),
            Some(row)
                if owner.is_library()
                    && function.is(FunctionFlags::PUBLIC)
                    && (!on_itself || row.effect.starts_thread()) =>
            {
                (None, effect)
            }
            Some(row) if is_abstract && row.is_exact && !on_itself => (None, effect),
            _ => (Some(method), None),
        }
    }

    fn refine(&self, effect: Effect, receiver: Option<ValueId>, arguments: usize) -> Effect {
        match effect {
            Effect::Acquire(mode) if arguments >= 2 => Effect::TryAcquire(mode),
            Effect::Pipeline | Effect::Consume if self.is_parallel(receiver) => Effect::Parallel,
            _ => effect,
        }
    }
}

impl Operand<'_> {
    fn argument(&self) -> Argument {
        match self {
            Operand::Lowered(typed) => Argument::Typed(typed.ty.clone()),
            Operand::Closure(node) => {
                Argument::Function(node.child(Role::Parameters).map(|parameters| match parameters.kind() {
                    Kind::Identifier => 1,
                    _ => parameters.children().count(),
                }))
            }
        }
    }
}
