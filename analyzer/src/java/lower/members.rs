//! Classes and their members: what each function's frame starts with, and the code that Java leaves unwritten.

use super::control::Cleanup;
use super::{Frame, Lowering, Typed};
use crate::builder::Builder;
use crate::ir::{Exit, OpKind, Value};
use crate::java::collect;
use crate::java::outline::Code;
use crate::java::syntax::{ClassKind, Kind, Marks, Node, Role, class_kind};
use crate::java::types::Type;
use crate::models::{Effect, Mode};
use crate::name::name;
use crate::{ClassId, FieldId, FunctionFlags, FunctionId, FunctionKind, Name, ValueId};

/// Nested `finally` blocks are copied for each way out, which can grow without bound.
pub(super) const MAX_STEPS: usize = 2_000_000;

impl<'a> Lowering<'a> {
    /// Lowers a class and its member classes. Gives the values of the current function that they capture.
    pub(super) fn class(&mut self, class: ClassId) -> Vec<ValueId> {
        let index = self.index;
        let node = self.tree.node(self.anchors.classes[index.class_position(class)]);
        let mut captures = Vec::new();
        self.field_guards(class, node);
        for &function in &index.program.classes[class].functions {
            if index.program.functions[function].kind != FunctionKind::Lambda {
                captures.extend(self.member(function));
            }
        }
        for member in collect::members(node).filter(|&member| class_kind(member).is_some()) {
            if let Some(&inner) = self.classes_at.get(&member.id()) {
                captures.extend(crate::with_stack(|| self.class(inner)));
            }
        }
        captures
    }

    /// Runs `fill` in a new frame. Gives what the function captures, and the type that it returns.
    pub(super) fn function(
        &mut self,
        function: FunctionId,
        returns: Type,
        fill: impl FnOnce(&mut Self),
    ) -> (Vec<ValueId>, Type) {
        let position = self.index.function_position(function);
        if std::mem::replace(&mut self.is_lowered[position], true) {
            return (Vec::new(), Type::Unknown);
        }
        self.frames.push(Frame {
            function,
            builder: Builder::new(),
            variables: Vec::new(),
            trail: Vec::new(),
            enclosing: Vec::new(),
            captures: Vec::new(),
            instances: Vec::new(),
            returns,
            returned: Type::Unknown,
            steps: 0,
        });
        fill(self);
        let frame = self.frames.pop().expect("pushed above");
        if frame.steps > MAX_STEPS {
            let reason = format!("could not tell what this function does: it expands to more than {MAX_STEPS} steps");
            self.out.declared.gaps.push((self.anchors.functions[position], reason));
        } else {
            self.out.bodies.push((function, frame.builder.finish()));
        }
        let mut captures: Vec<ValueId> = frame.captures.iter().map(|&(outer, _)| outer).collect();
        if let Some(outer) = self.frames.last().map(|outer| self.index.program.functions[outer.function].owner) {
            for (class, _) in frame.instances {
                if self.index.program.enclosing_classes(outer).any(|visible| visible == class) {
                    captures.push(self.this(class).value);
                }
            }
        }
        (captures, frame.returned)
    }

    fn member(&mut self, id: FunctionId) -> Vec<ValueId> {
        let index = self.index;
        let (function, outline) = (&index.program.functions[id], index.function_outline(id));
        let node = self.tree.node(self.anchors.functions[index.function_position(id)]);
        self.function_guards(id, node);
        let is_method = matches!(function.kind, FunctionKind::Method | FunctionKind::Constructor);
        let has_broken_code = is_method && node.child(Role::Body).is_some_and(|it| it.marks().contains(Marks::BROKEN));
        if outline.code == Code::None || (outline.code == Code::Written && has_broken_code) {
            return Vec::new();
        }
        let fill = |this: &mut Self| match outline.code {
            Code::Getter(field) => {
                let place = this.own_field(this.unit.field(field));
                this.emit(OpKind::Read(place.value), node);
                this.builder().leave(Exit::Return(Some(place.value)));
            }
            Code::Setter(field) => {
                let value = this.parameter(0, index.signatures[id].parameters[0].clone()).value;
                let place = this.own_field(this.unit.field(field)).value;
                this.emit(OpKind::Write { place, value }, node);
            }
            _ if function.kind == FunctionKind::Constructor => this.constructor(id, node),
            _ if is_method => this.method(id, node),
            _ => this.initializers(id, node),
        };
        self.function(id, index.signatures[id].returns.clone(), fill).0
    }

    pub(super) fn parameter(&mut self, position: usize, ty: Type) -> Typed {
        self.typed(Value::Parameter(position as u16), ty)
    }

    fn declare_parameters(&mut self, function: FunctionId, signature: Node) {
        let types = &self.index.signatures[function].parameters;
        for (position, ((name, _), ty)) in collect::parameters(signature).zip(types).enumerate() {
            let parameter = self.parameter(position, ty.clone());
            self.declare(name, parameter);
        }
    }

    fn own_field(&mut self, field: FieldId) -> Typed {
        let owner = self.index.program.fields[field].owner;
        self.implicit_field(owner, field)
    }

    fn method(&mut self, id: FunctionId, node: Node<'a>) {
        let (function, outline) = (&self.index.program.functions[id], self.index.function_outline(id));
        self.declare_parameters(id, node);
        let hidden = outline.hidden_lock.and_then(|(name, mode)| Some((self.index.field(function.owner, name)?, mode)));
        let cleanup = match hidden {
            Some((field, mode)) => {
                let lock = self.own_field(field).value;
                Some(match mode {
                    Some(mode) => self.hidden_acquire(lock, mode, node),
                    None => self.enter_monitor(lock, node),
                })
            }
            None if node.modifiers().contains(Marks::SYNCHRONIZED) => {
                let is_static = function.is(FunctionFlags::STATIC);
                let lock = if is_static { self.class_object(function.owner) } else { self.this(function.owner) };
                Some(self.enter_monitor(lock.value, node))
            }
            None => None,
        };
        match cleanup {
            Some(cleanup) => self.with_cleanup(cleanup, |this| this.statements(node.list(Role::Body))),
            None => self.statements(node.list(Role::Body)),
        }
    }

    fn hidden_acquire(&mut self, lock: ValueId, mode: Mode, node: Node<'a>) -> Cleanup<'a> {
        self.library_call(name!("lock"), Effect::Acquire(mode), lock, node);
        Cleanup::Unlock(lock, node)
    }

    fn constructor(&mut self, id: FunctionId, node: Node<'a>) {
        let class = self.index.program.functions[id].owner;
        let is_written = self.index.function_outline(id).code == Code::Written;
        let class_node = self.tree.node(self.anchors.classes[self.index.class_position(class)]);
        let assigns_components = node.kind() != Kind::ConstructorDeclaration
            && self.index.class_outline(class).is_some_and(|outline| outline.kind == ClassKind::Record);
        self.declare_parameters(id, if assigns_components { class_node } else { node });
        let statements = node.list(Role::Body).filter(|_| is_written);
        if !statements.clone().any(|it| it.kind() == Kind::ExplicitConstructorInvocation) {
            self.delegate(name!("super"), Vec::new(), node);
        }
        self.statements(statements);
        for name in collect::parameters(class_node).filter_map(|(name, _)| name).filter(|_| assigns_components) {
            if let Some(field) = name.name().and_then(|name| self.index.field(class, name)) {
                let (value, place) = (self.expression(name).value, self.own_field(field).value);
                self.emit(OpKind::Write { place, value }, name);
            }
        }
    }

    /// `this(…)` or `super(…)`. Field initialisers run after the latter.
    pub(super) fn delegate(&mut self, keyword: Name, arguments: Vec<Node<'a>>, node: Node<'a>) {
        let class = self.scope().class;
        let this = self.this(class);
        if keyword == name!("this") {
            self.construct(this, Some(class), arguments, node);
            return;
        }
        let superclass = self.index.superclass(class);
        if superclass.is_some() || !arguments.is_empty() {
            self.construct(this.clone(), superclass, arguments, node);
        }
        self.run_initializers(class, this.value, node);
    }

    fn initializers(&mut self, id: FunctionId, class_node: Node<'a>) {
        let function = &self.index.program.functions[id];
        let is_static = function.kind == FunctionKind::StaticInitializer;
        for member in
            collect::members(class_node).filter(|&member| collect::initializes_class(member) == Some(is_static))
        {
            match member.kind() {
                Kind::EnumConstant => {
                    let constant = self.instantiate(Type::raw(function.owner), None, member).value;
                    self.initialize(function.owner, member, |_, _| constant);
                }
                Kind::Block => self.statement(member),
                Kind::StaticInitializer => self.statements(member.children()),
                _ => {
                    for declarator in member.children_in(Role::Declarator) {
                        if let Some(value) = declarator.child(Role::Value) {
                            self.initialize(function.owner, declarator, |this, ty| this.expression_as(value, ty).value);
                        }
                    }
                }
            }
        }
    }

    fn initialize(&mut self, class: ClassId, declarator: Node, value: impl FnOnce(&mut Self, &Type) -> ValueId) {
        let Some(name) = declarator.child(Role::Name) else { return };
        if let Some(field) = name.name().and_then(|name| self.index.field(class, name)) {
            let place = self.own_field(field);
            let value = value(self, &place.ty);
            self.emit(OpKind::Write { place: place.value, value }, name);
        }
    }
}
