//! What an edit needs to know of the syntax around a node: statements, scopes and where modifiers go.

use super::JavaPositions;
use crate::java::{Kind, Marks, Node, Role};
use crate::{Declaration, FieldId, FileId, FunctionId, Name, NodeId, Positions, Span, Statements};

impl<'db> JavaPositions<'db> {
    /// From the node itself up to the root.
    fn ancestry(&self, file: FileId, node: NodeId) -> Vec<Node<'db>> {
        let syntax = self.syntax(file);
        let parents = syntax.parents.get_or_init(|| syntax.tree.parents());
        let ids = std::iter::successors(parents.get(node).map(|_| node), |&it| parents[it]);
        ids.map(|it| syntax.tree.node(it)).collect()
    }

    pub(super) fn ancestry_within(&self, function: FunctionId, node: NodeId) -> (FileId, Vec<Node<'db>>) {
        let file = self.file_of(self.index.program.functions[function].owner);
        (file, self.ancestry(file, node))
    }

    /// The statement around a node, and those after it up to the last use of what it declares.
    pub(super) fn statements(&self, function: FunctionId, node: NodeId) -> Option<Statements> {
        let (file, nodes) = self.ancestry_within(function, node);
        let is_boundary = |node: Node| {
            matches!(
                node.kind(),
                Kind::LambdaExpression | Kind::MethodReference | Kind::ClassBody | Kind::ExplicitConstructorInvocation
            )
        };
        let mut pairs = nodes.windows(2).take_while(|pair| !is_boundary(pair[0]));
        let at = pairs.position(|pair| is_list(pair[1]) || is_unbraced_body(pair[0], pair[1]))?;
        let (first, parent) = (nodes[at], nodes[at + 1]);
        if first.kind() == Kind::SwitchLabel {
            return None;
        }
        let mut last = first;
        let mut names = declared_names(first);
        let mut skipped = Vec::new();
        for next in parent.children().filter(|next| is_list(parent) && next.id() > first.id()) {
            skipped.extend(declared_names(next));
            if mentions(next, &names) {
                names.append(&mut skipped);
                last = next;
            }
        }
        // A local of one `case` is in scope in those after it.
        let mut later_cases = nodes.get(at + 2)?.children().filter(|case| case.id() > parent.id());
        if parent.kind() == Kind::SwitchBlockStatementGroup && later_cases.any(|case| mentions(case, &names)) {
            return None;
        }
        let span = Span { end: self.node(file, last.id()).end, ..self.node(file, first.id()) };
        Some(Statements { span, is_in_block: is_list(parent) })
    }

    /// Whether a range in the member around a node has a loop that does not count its way to an end.
    pub fn has_open_loop(&self, function: FunctionId, node: NodeId, range: Span) -> bool {
        let is_open = |it: &Node| {
            matches!(it.kind(), Kind::WhileStatement | Kind::DoStatement)
                || (it.kind() == Kind::ForStatement && it.child(Role::Update).is_none())
        };
        let mut loops = self.member_nodes(function, node).filter(is_open);
        loops.any(|it| (range.start..range.end).contains(&self.node(range.file, it.id()).start))
    }

    /// Whether the member around a node has a variable of this name, which may hide a field.
    pub fn has_variable(&self, function: FunctionId, node: NodeId, name: Name) -> bool {
        let parameters = |it: Node<'db>| {
            let list = it.child(Role::Parameters).filter(|_| it.kind() == Kind::LambdaExpression);
            list.is_some_and(|list| mentions(list, &[name]))
        };
        self.member_nodes(function, node)
            .any(|it| (it.kind() != Kind::MethodInvocation && it.declared_name() == Some(name)) || parameters(it))
    }

    /// Whether the member around a node assigns to this simple name.
    pub fn assigns(&self, function: FunctionId, node: NodeId, name: Name) -> bool {
        let target = |it: Node<'db>| match it.kind() {
            Kind::AssignmentExpression => it.child(Role::Left),
            Kind::UpdateExpression => it.first(),
            _ => None,
        };
        self.member_nodes(function, node)
            .filter_map(target)
            .any(|it| it.kind() == Kind::Identifier && it.name() == Some(name))
    }

    /// Everything in the outermost method or constructor around a node.
    fn member_nodes(&self, function: FunctionId, node: NodeId) -> impl Iterator<Item = Node<'db>> {
        let is_member =
            |it: &Node| matches!(it.kind(), Kind::MethodDeclaration | Kind::ConstructorDeclaration | Kind::Block);
        self.ancestry_within(function, node).1.into_iter().rfind(is_member).into_iter().flat_map(Node::descendants)
    }

    /// None if other fields share the declaration, as in `int a, b;`.
    pub fn field_declaration(&self, field: FieldId) -> Option<Declaration> {
        let file = self.index.program.classes[self.index.program.fields[field].owner].file?;
        let nodes = self.ancestry(file, self.files[file].anchors.fields[self.index.field_position(field)]);
        let node = nodes.into_iter().take(3).find(|it| it.kind() == Kind::FieldDeclaration)?;
        self.declaration(file, node).filter(|_| node.children_in(Role::Declarator).count() == 1)
    }

    /// None for a lambda, a constructor or a generated method.
    pub fn method_declaration(&self, function: FunctionId) -> Option<Declaration> {
        let file = self.index.program.class_of(function).file?;
        let parsed = &self.files[file];
        let node = self.syntax(file).tree.node(parsed.anchors.functions[self.index.function_position(function)]);
        self.declaration(file, node).filter(|_| node.kind() == Kind::MethodDeclaration)
    }

    pub fn declares_exceptions(&self, function: FunctionId) -> bool {
        let Some(file) = self.index.program.class_of(function).file else { return true };
        let parsed = &self.files[file];
        self.syntax(file)
            .tree
            .node(parsed.anchors.functions[self.index.function_position(function)])
            .child_of(Kind::Throws)
            .is_some()
    }

    fn declaration(&self, file: FileId, node: Node) -> Option<Declaration> {
        let start = self.node(file, node.children().find(|child| child.kind() != Kind::Modifiers)?.id()).start;
        Some(Declaration {
            span: self.node(file, node.id()),
            after_modifiers: Span { file, start, end: start },
            is_public: node.modifiers().contains(Marks::PUBLIC),
            has_initializer: node.child(Role::Declarator).is_some_and(|it| it.child(Role::Value).is_some()),
        })
    }

    /// Whether a file imports a type of this simple name, by name.
    pub fn imports(&self, file: FileId, name: &str) -> bool {
        let imports = self.files[file].outline.imports.iter();
        imports.filter(|it| !it.is_wildcard).any(|it| it.path.last().is_some_and(|last| last.as_str() == name))
    }
}

fn is_list(node: Node) -> bool {
    matches!(node.kind(), Kind::Block | Kind::ConstructorBody | Kind::SwitchBlockStatementGroup)
}

fn is_unbraced_body(node: Node, parent: Node) -> bool {
    use Kind::{DoStatement, EnhancedForStatement, ForStatement, IfStatement, WhileStatement};
    matches!(parent.kind(), IfStatement | WhileStatement | DoStatement | ForStatement | EnhancedForStatement)
        && matches!(node.role(), Role::Body | Role::Consequence | Role::Alternative)
}

/// The names that a statement may bring into scope after itself. A pattern does in `if (!(o instanceof T t)) return;`.
fn declared_names(statement: Node) -> Vec<Name> {
    let bindings =
        statement.child(Role::Condition).into_iter().flat_map(Node::descendants).filter_map(|it| match it.kind() {
            Kind::InstanceofExpression => it.declared_name(),
            Kind::TypePattern | Kind::RecordPatternComponent => it.children_of(Kind::Identifier).last()?.name(),
            _ => None,
        });
    let declarations = statement.children_in(Role::Declarator).chain([statement]);
    declarations.filter_map(Node::declared_name).chain(bindings).collect()
}

fn mentions(node: Node, names: &[Name]) -> bool {
    let is_name = |it: &Node| matches!(it.kind(), Kind::Identifier | Kind::TypeIdentifier);
    !names.is_empty()
        && node.descendants().chain([node]).filter(is_name).filter_map(Node::name).any(|it| names.contains(&it))
}
