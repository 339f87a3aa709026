//! The lock expressions in `@GuardedBy` and `@Holding`, in the forms that Error Prone accepts.

use super::Lowering;
use crate::ir::{LockExpression, Selector, Value, WrittenGuard};
use crate::java::collect;
use crate::java::outline::Annotation;
use crate::java::scope::Scope;
use crate::java::syntax::{Kind, Node, Role, is_field};
use crate::java::types::Type;
use crate::models::Meaning;
use crate::{ClassFlags, ClassId, FieldFlags, FieldId, FunctionFlags, FunctionId, Name};

/// What the names in a guard can refer to, besides the members in scope.
pub(super) struct Context {
    pub class: ClassId,
    pub itself: Option<FieldId>,
    pub parameters: Vec<(Option<Name>, Type)>,
}

impl Lowering<'_> {
    pub(super) fn field_guards(&mut self, class: ClassId, node: Node) {
        for member in collect::members(node).filter(|&member| is_field(member)) {
            let names = member.children_in(Role::Declarator).filter_map(Node::declared_name);
            for field in names.filter_map(|name| self.index.field(class, name)) {
                let guards = self.guards(member, || Context { class, itself: Some(field), parameters: Vec::new() });
                self.out.declared.field_guards.extend(guards.into_iter().map(|guard| (field, guard)));
            }
        }
    }

    pub(super) fn function_guards(&mut self, function: FunctionId, node: Node) {
        if matches!(node.kind(), Kind::MethodDeclaration | Kind::ConstructorDeclaration) {
            let guards = self.guards(node, || self.function_context(function, node));
            self.out.declared.function_guards.extend(guards.into_iter().map(|guard| (function, guard)));
        }
    }

    pub(super) fn function_context(&self, function: FunctionId, node: Node) -> Context {
        let names = collect::parameters(node).map(|(name, _)| name.and_then(Node::name));
        let parameters = names.zip(self.index.signatures[function].parameters.iter().cloned()).collect();
        Context { class: self.index.program.functions[function].owner, itself: None, parameters }
    }

    fn guards(&self, declaration: Node, context: impl Fn() -> Context) -> Vec<WrittenGuard> {
        let mut guards = Vec::new();
        for node in Annotation::nodes(declaration).filter(|node| node.kind() == Kind::Annotation) {
            let context = context();
            if Annotation::read(node)
                .is_some_and(|it| self.index.meaning(context.class, &it) == Some(Meaning::GuardedBy))
            {
                let strings = node.descendants().filter(|part| part.kind() == Kind::StringLiteral);
                let constants = node
                    .list(Role::Arguments)
                    .filter(|part| matches!(part.kind(), Kind::Identifier | Kind::FieldAccess));
                guards.extend(strings.chain(constants).map(|part| {
                    let lock =
                        self.lock_expression(&context, part.text()).filter(|_| part.kind() == Kind::StringLiteral);
                    WrittenGuard {
                        text: part.name().unwrap_or(Name::new("…")),
                        node: part.id(),
                        lock,
                        is_for_elements: false,
                    }
                }));
            }
        }
        guards
    }

    pub(super) fn lock_expression(&self, context: &Context, text: &str) -> Option<LockExpression> {
        if text == crate::MAIN_LOCK {
            return Some(LockExpression { root: Value::MainLock, selectors: Vec::new(), shape: Default::default() });
        }
        let parts: Vec<&str> = text.split('.').map(str::trim).collect();
        let (root, mut ty, rest) = self.guard_root(context, &parts)?;
        let mut lock = LockExpression { root, selectors: Vec::new(), shape: Default::default() };
        for &part in rest {
            let itself = context
                .itself
                .filter(|_| parts == ["itself"])
                .map(|field| self.index.program.fields[field].name.as_str());
            ty = self.select(&mut lock, &ty, itself.unwrap_or(part))?;
        }
        Some(LockExpression { shape: self.index.shape(&ty), ..lock }).filter(|lock| !lock.shape.is_primitive())
    }

    fn guard_root<'p>(&self, context: &Context, parts: &'p [&'p str]) -> Option<(Value, Type, &'p [&'p str])> {
        let index = self.index;
        let instance = |class: ClassId, rest| Some((Value::This(class), index.own_type(class), rest));
        let first = Name::new(parts[0].trim_end_matches("()"));
        if let Some(ty) = self.ghost_type(context.class, first) {
            return Some((Value::Ghost(context.class, first), ty, &parts[1..]));
        } else if parts[0] == "this" {
            return instance(context.class, &parts[1..]);
        } else if parts == ["itself"] && context.itself.is_some() {
            return instance(context.class, parts);
        } else if let Some(position) = context.parameters.iter().position(|(name, _)| *name == Some(first)) {
            return Some((Value::Parameter(position as u16), context.parameters[position].1.clone(), &parts[1..]));
        }
        let has_member = |&class: &ClassId| match parts[0].ends_with("()") {
            true => !index.methods(class, first).is_empty(),
            false => index.field(class, first).is_some(),
        };
        let mut scopes = index.program.enclosing_classes(context.class).chain(self.imported_from(first));
        if let Some(class) = scopes.find(has_member) {
            return instance(class, parts);
        }
        let names: Vec<Name> = parts.iter().map(|part| Name::new(part)).collect();
        let named_class = (1..parts.len()).rev().find_map(|length| {
            Some((
                index.erasure(&index.resolve_path(Scope::of_class(context.class), &names[..length]))?,
                &parts[length..],
            ))
        });
        match named_class {
            Some((class, ["this", rest @ ..])) => instance(class, rest),
            Some((class, ["class"])) => Some((Value::ClassObject(class), Type::Unknown, &[])),
            Some((class, rest)) => instance(class, rest),
            None if let [.., _, "class"] = parts => {
                Some((Value::UnknownClassObject(names[names.len() - 2]), Type::Unknown, &[]))
            }
            None => {
                let mut classes = index.program.enclosing_classes(context.class);
                instance(classes.find(|&class| index.program.classes[class].is(ClassFlags::UNKNOWN_ANCESTOR))?, parts)
            }
        }
    }

    fn select(&self, lock: &mut LockExpression, on: &Type, part: &str) -> Option<Type> {
        let index = self.index;
        let (class, name) = (index.erasure(on), Name::new(part.trim_end_matches("()")));
        let is_name =
            !name.as_str().is_empty() && name.as_str().chars().all(|it| it.is_alphanumeric() || "_$".contains(it));
        let may_be_hidden =
            is_name && class.is_none_or(|class| index.program.classes[class].is(ClassFlags::UNKNOWN_ANCESTOR));
        if part.ends_with("()") {
            let method = class.and_then(|class| index.choose(&index.methods(class, name), &[]));
            let row = class.and_then(|class| index.modelled(class, name, Some(0)));
            let (target, effect) = self.target_and_effect(method, row, class, None);
            if let Some(method) = method.filter(|&method| index.program.functions[method].is(FunctionFlags::STATIC)) {
                lock.root = Value::ClassObject(index.program.functions[method].owner);
            }
            lock.selectors.push(Selector::Method { name, target, effect });
            return method
                .map(|method| index.signatures[method].returns.clone())
                .or(may_be_hidden.then_some(Type::Unknown));
        }
        let Some(field) = class.and_then(|class| index.field(class, name)) else {
            lock.selectors.push(Selector::UnknownField(name));
            return may_be_hidden.then_some(Type::Unknown);
        };
        if index.program.fields[field].is(FieldFlags::STATIC) {
            lock.selectors.clear();
        }
        lock.selectors.push(Selector::Field(field));
        Some(index.field_types[field].clone())
    }
}
