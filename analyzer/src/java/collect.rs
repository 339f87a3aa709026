//! Builds a file's outline from its tree, down to the lambdas and classes inside bodies.

use super::outline::*;
use super::syntax::{ClassKind, Kind, Marks, Node, Role, Tree, class_kind, is_field};
use super::types::Primitive;
use crate::name::name;
use crate::{FunctionKind, Name};

/// `stem` is the file's name, which a compact source file gives to its class.
pub fn collect(tree: &Tree, stem: &str) -> (Outline, Anchors) {
    let mut collector = Collector::default();
    if let Some(root) = tree.root() {
        collector.file(root, stem);
    }
    super::lombok::expand(&mut collector.outline, &mut collector.anchors);
    collector.outline.classes.shrink_to_fit();
    collector.outline.fields.shrink_to_fit();
    collector.outline.functions.shrink_to_fit();
    (collector.outline, collector.anchors)
}

#[derive(Default)]
struct Collector {
    outline: Outline,
    anchors: Anchors,
}

/// The members of a class declaration, an anonymous class's body, or a compact source file.
pub fn members<'a>(class: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    let body = class.child(Role::Body).filter(|_| class_kind(class).is_some()).unwrap_or(class);
    body.children().flat_map(|member| {
        let is_group = member.kind() == Kind::EnumBodyDeclarations;
        member.children().take(if is_group { usize::MAX } else { 0 }).chain((!is_group).then_some(member))
    })
}

/// Whether a member has code that runs when the class (`true`) or an instance is initialised.
pub fn initializes_class(member: Node) -> Option<bool> {
    match member.kind() {
        Kind::StaticInitializer | Kind::EnumConstant | Kind::ConstantDeclaration => Some(true),
        Kind::Block => Some(false),
        _ if is_field(member) && member.children_in(Role::Declarator).any(|it| it.child(Role::Value).is_some()) => {
            Some(member.modifiers().contains(Marks::STATIC))
        }
        _ => None,
    }
}

/// The name's node and the type of each parameter.
pub fn parameters<'a>(declaration: Node<'a>) -> impl Iterator<Item = (Option<Node<'a>>, TypeName)> {
    declaration.list(Role::Parameters).filter_map(|parameter| match parameter.kind() {
        Kind::FormalParameter => Some((parameter.child(Role::Name), TypeName::declared(parameter, parameter))),
        Kind::SpreadParameter => {
            let element = parameter.children().find(|child| child.kind() != Kind::Modifiers).map(TypeName::read)?;
            Some((parameter.child_of(Kind::VariableDeclarator)?.child(Role::Name), element.with_dimensions(1)))
        }
        _ => None,
    })
}

fn type_parameters(declaration: Node) -> thin_vec::ThinVec<TypeParameter> {
    let read = |parameter: Node| {
        let bounds = parameter.children_of(Kind::TypeBound).flat_map(Node::children).map(TypeName::read).collect();
        Some(TypeParameter { name: parameter.child_of(Kind::TypeIdentifier)?.name()?, bounds })
    };
    declaration.list(Role::TypeParameters).filter_map(read).collect()
}

impl FunctionOutline {
    pub fn implicit(name: Name, owner: usize, kind: FunctionKind, code: Code) -> FunctionOutline {
        FunctionOutline {
            name,
            owner,
            kind,
            code,
            modifiers: Marks::empty(),
            annotations: Default::default(),
            enclosing: None,
            type_parameters: Default::default(),
            parameters: Box::default(),
            is_variadic: false,
            returns: TypeName::Primitive(Primitive::Void),
            hidden_lock: None,
        }
    }
}

impl Collector {
    fn file(&mut self, root: Node, stem: &str) {
        for child in root.children() {
            let name = child.children().find(|part| matches!(part.kind(), Kind::Identifier | Kind::ScopedIdentifier));
            match (child.kind(), name.map(dotted_name)) {
                (Kind::PackageDeclaration, Some(path)) => self.outline.package = path,
                (Kind::ModuleImport, _) => self.outline.imports_modules = true,
                (Kind::ImportDeclaration, Some(path)) => self.outline.imports.push(Import {
                    path,
                    is_static: child.marks().contains(Marks::STATIC),
                    is_wildcard: child.child_of(Kind::Asterisk).is_some(),
                }),
                _ => {}
            }
        }
        if root.child_of(Kind::MethodDeclaration).is_some() {
            self.outline.imports_modules = true;
            self.class(root, Name::new(stem), ClassKind::Class, Vec::new(), None, None);
        } else {
            members(root).for_each(|member| self.declared_class(member, None, None));
        }
    }

    fn declared_class(&mut self, node: Node, enclosing: Option<usize>, declared_in: Option<usize>) {
        let (Some(kind), Some(name)) = (class_kind(node), node.declared_name()) else { return };
        let interfaces = node.child(Role::Interfaces).or(node.child_of(Kind::ExtendsInterfaces));
        let interfaces = interfaces.and_then(Node::first).into_iter().flat_map(Node::children);
        let supertypes = node.list(Role::Superclass).chain(interfaces).map(TypeName::read).collect();
        stacker::maybe_grow(64 << 10, 1 << 20, || self.class(node, name, kind, supertypes, enclosing, declared_in));
    }

    fn class(
        &mut self,
        node: Node,
        name: Name,
        kind: ClassKind,
        supertypes: Vec<TypeName>,
        enclosing: Option<usize>,
        declared_in: Option<usize>,
    ) {
        let class = self.outline.classes.len();
        let in_interface = enclosing.is_some_and(|outer| self.outline.classes[outer].kind == ClassKind::Interface);
        let mut modifiers = node.modifiers();
        if in_interface && declared_in.is_none() {
            modifiers |= Marks::PUBLIC | Marks::STATIC;
        }
        let (annotations, type_parameters) = (Annotation::all_on(node), type_parameters(node));
        let outline =
            ClassOutline { name, kind, modifiers, annotations, enclosing, declared_in, type_parameters, supertypes };
        self.outline.classes.push(outline);
        self.anchors.classes.push(node.id());
        let first_function = self.outline.functions.len();
        let mut initializers = [None, None];
        for member in members(node) {
            self.fields(member, class);
            if let Some(is_static) = initializes_class(member) {
                let initializer = *initializers[usize::from(is_static)]
                    .get_or_insert_with(|| self.initializer(node, class, is_static));
                self.nested(member, class, initializer);
            }
            match member.kind() {
                Kind::MethodDeclaration => self.method(member, member, class, FunctionKind::Method),
                Kind::ConstructorDeclaration => self.method(member, member, class, FunctionKind::Constructor),
                Kind::CompactConstructorDeclaration => self.method(member, node, class, FunctionKind::Constructor),
                _ => self.declared_class(member, Some(class), None),
            }
        }
        self.implicit_members(node, class, first_function);
    }

    fn fields(&mut self, member: Node, class: usize) {
        let constant = Marks::PUBLIC | Marks::STATIC | Marks::FINAL;
        if member.kind() == Kind::EnumConstant {
            self.field(member, member, class, constant, TypeName::simple(self.outline.classes[class].name));
        } else if is_field(member) {
            let modifiers = if member.kind() == Kind::ConstantDeclaration { constant } else { member.modifiers() };
            for declarator in member.children_in(Role::Declarator) {
                self.field(member, declarator, class, modifiers, TypeName::declared(member, declarator));
            }
        }
    }

    fn field(&mut self, declaration: Node, declarator: Node, owner: usize, modifiers: Marks, ty: TypeName) {
        let Some((anchor, name)) = declarator.child(Role::Name).and_then(|node| Some((node, node.name()?))) else {
            return;
        };
        self.outline.fields.push(FieldOutline {
            name,
            owner,
            modifiers,
            annotations: Annotation::all_on(declaration),
            ty,
        });
        self.anchors.fields.push(anchor.id());
    }

    fn function(&mut self, node: Node, mut function: FunctionOutline) -> usize {
        function.enclosing = function.enclosing.or(self.enclosing_function(function.owner));
        self.outline.functions.push(function);
        self.anchors.functions.push(node.id());
        self.outline.functions.len() - 1
    }

    fn enclosing_function(&self, class: usize) -> Option<usize> {
        let classes = &self.outline.classes;
        std::iter::successors(Some(class), |&class| classes[class].enclosing)
            .find_map(|class| classes[class].declared_in)
    }

    fn initializer(&mut self, node: Node, class: usize, is_static: bool) -> usize {
        let (name, kind, modifiers) = match is_static {
            true => (name!("<clinit>"), FunctionKind::StaticInitializer, Marks::PRIVATE | Marks::STATIC),
            false => (name!("<init>"), FunctionKind::Initializer, Marks::PRIVATE),
        };
        self.function(
            node,
            FunctionOutline { modifiers, ..FunctionOutline::implicit(name, class, kind, Code::Written) },
        )
    }

    /// `signature` has the parameters: the method itself, or the record of a compact constructor.
    fn method(&mut self, node: Node, signature: Node, class: usize, kind: FunctionKind) {
        let Some(name) = node.declared_name() else { return };
        let body = node.child(Role::Body);
        // `synchronized` is part of the body, so that adding or deleting it leaves the outline equal.
        let mut modifiers = node.modifiers() - Marks::SYNCHRONIZED;
        if self.outline.classes[class].kind == ClassKind::Interface && !modifiers.contains(Marks::PRIVATE) {
            modifiers |= Marks::PUBLIC;
            modifiers.set(Marks::ABSTRACT, !modifiers.intersects(Marks::DEFAULT | Marks::STATIC));
        }
        let function = FunctionOutline {
            modifiers,
            annotations: Annotation::all_on(node),
            type_parameters: type_parameters(node),
            parameters: parameters(signature).map(|(_, ty)| ty).collect(),
            is_variadic: signature.list(Role::Parameters).any(|parameter| parameter.kind() == Kind::SpreadParameter),
            returns: TypeName::declared(node, node),
            ..FunctionOutline::implicit(name, class, kind, if body.is_some() { Code::Written } else { Code::None })
        };
        let function = self.function(node, function);
        body.into_iter().for_each(|body| self.nested(body, class, function));
    }

    fn implicit_members(&mut self, node: Node, class: usize, first_function: usize) {
        let (name, kind) = (self.outline.classes[class].name, self.outline.classes[class].kind);
        let components: Vec<_> = parameters(node).filter(|_| kind == ClassKind::Record).collect();
        let declares = |collector: &Collector, test: &dyn Fn(&FunctionOutline) -> bool| {
            collector.outline.functions[first_function..]
                .iter()
                .any(|function| function.owner == class && test(function))
        };
        let is_usual_constructor = |function: &FunctionOutline| {
            function.kind == FunctionKind::Constructor
                && (kind != ClassKind::Record || function.parameters.len() == components.len())
        };
        if !matches!(kind, ClassKind::Interface | ClassKind::Anonymous) && !declares(self, &is_usual_constructor) {
            let constructor = FunctionOutline {
                modifiers: self.outline.classes[class].modifiers & Marks::PUBLIC,
                parameters: components.iter().map(|(_, ty)| ty.clone()).collect(),
                ..FunctionOutline::implicit(name, class, FunctionKind::Constructor, Code::ImplicitConstructor)
            };
            self.function(node, constructor);
        }
        for (anchor, ty) in components.iter().cloned() {
            let Some((anchor, name)) = anchor.and_then(|anchor| Some((anchor, anchor.name()?))) else { continue };
            let (modifiers, code) = (Marks::PRIVATE | Marks::FINAL, Code::Getter(self.outline.fields.len()));
            self.outline.fields.push(FieldOutline {
                name,
                owner: class,
                modifiers,
                annotations: Default::default(),
                ty: ty.clone(),
            });
            self.anchors.fields.push(anchor.id());
            if !declares(self, &|function| function.name == name && function.parameters.is_empty()) {
                let accessor = FunctionOutline::implicit(name, class, FunctionKind::Method, code);
                self.function(anchor, FunctionOutline { modifiers: Marks::PUBLIC, returns: ty, ..accessor });
            }
        }
    }

    /// Finds the lambdas and classes in a piece of code.
    fn nested(&mut self, code: Node, class: usize, function: usize) {
        let mut pending = vec![(code, function)];
        while let Some((node, mut function)) = pending.pop() {
            if class_kind(node).is_some() {
                self.declared_class(node, Some(class), Some(function));
                continue;
            }
            if matches!(node.kind(), Kind::LambdaExpression | Kind::MethodReference) {
                let lambda = FunctionOutline::implicit(name!("<lambda>"), class, FunctionKind::Lambda, Code::Written);
                function = self.function(node, FunctionOutline { enclosing: Some(function), ..lambda });
            }
            let siblings = pending.len();
            for child in node.children() {
                if child.kind() == Kind::ClassBody {
                    let base = node
                        .child(Role::Type)
                        .map_or(TypeName::simple(self.outline.classes[class].name), TypeName::read);
                    let name = match &base {
                        TypeName::Named { path, .. } => path[path.len() - 1],
                        _ => name!("Object"),
                    };
                    self.class(child, name, ClassKind::Anonymous, vec![base], Some(class), Some(function));
                } else if child.first().is_some() {
                    pending.push((child, function));
                }
            }
            pending[siblings..].reverse();
        }
    }
}
