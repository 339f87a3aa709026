//! Turns ids into ranges of text, for display. Whatever uses a file's positions is redone after any edit of that file.

mod editing;

pub use self::editing::{Declaration, Statements};
use std::sync::Arc;

use crate::db::Parsed;
use crate::java::{Index, Kind, Node, Role};
use crate::memo::Tracked;
use crate::{ClassId, FieldId, FileId, FunctionId, Gap, Name, NodeId, Span};

pub struct Positions<'db> {
    pub(crate) index: &'db Index,
    pub(crate) texts: Tracked<FileId, &'db str>,
    pub(crate) files: &'db Tracked<FileId, Arc<Parsed>>,
}

impl Positions<'_> {
    pub fn node(&self, file: FileId, node: NodeId) -> Span {
        let range = &self.files[file].syntax.ranges[node];
        Span { file, start: range.start, end: range.end }
    }

    fn file_of(&self, class: ClassId) -> FileId {
        self.index.program.classes[class].file.expect("only source has positions")
    }

    /// A node of a function's body.
    pub fn within(&self, function: FunctionId, node: NodeId) -> Span {
        self.name_of(self.file_of(self.index.program.functions[function].owner), node, false)
    }

    fn name_of(&self, file: FileId, node: NodeId, is_declaration: bool) -> Span {
        let node = self.files[file].syntax.tree.node(node);
        let declares = is_declaration
            || matches!(node.kind(), Kind::MethodDeclaration | Kind::ConstructorDeclaration | Kind::ClassDeclaration);
        self.node(file, node.child(Role::Name).filter(|_| declares).unwrap_or(node).id())
    }

    pub fn class(&self, class: ClassId) -> Span {
        let file = self.file_of(class);
        self.name_of(file, self.files[file].anchors.classes[self.index.class_position(class)], true)
    }

    pub fn field(&self, field: FieldId) -> Span {
        let file = self.file_of(self.index.program.fields[field].owner);
        self.name_of(file, self.files[file].anchors.fields[self.index.field_position(field)], true)
    }

    pub fn function(&self, function: FunctionId) -> Span {
        let file = self.file_of(self.index.program.functions[function].owner);
        self.name_of(file, self.files[file].anchors.functions[self.index.function_position(function)], true)
    }

    /// The whole declaration around a name.
    pub fn extent(&self, name: Span) -> Span {
        let syntax = &self.files[name.file].syntax;
        let around = std::iter::successors(syntax.tree.root(), |node| {
            node.children().find(|child| syntax.ranges[child.id()].contains(&name.start))
        });
        let is_declaration = |kind| {
            use Kind::*;
            matches!(
                kind,
                FieldDeclaration
                    | ConstantDeclaration
                    | MethodDeclaration
                    | ConstructorDeclaration
                    | ClassDeclaration
                    | InterfaceDeclaration
                    | EnumDeclaration
                    | RecordDeclaration
                    | EnumConstant
                    | FormalParameter
                    | LocalVariableDeclaration
            )
        };
        around.filter(|node| is_declaration(node.kind())).last().map_or(name, |node| self.node(name.file, node.id()))
    }

    fn leaf_at(&self, file: FileId, offset: u32) -> Option<Node<'_>> {
        let syntax = &self.files[file].syntax;
        let toward =
            |node: &Node<'_>| node.children().find(|child| syntax.ranges[child.id()].contains(&offset)).map(Node::id);
        std::iter::successors(syntax.tree.root(), |node| toward(node).map(|id| syntax.tree.node(id))).last()
    }

    /// The identifier that an offset is in, or just after.
    pub(crate) fn word_at(&self, file: FileId, offset: u32) -> Option<(Span, Name)> {
        let mut leaves = [offset, offset.saturating_sub(1)].into_iter().filter_map(|at| self.leaf_at(file, at));
        let word = leaves.find(|leaf| matches!(leaf.kind(), Kind::Identifier | Kind::TypeIdentifier))?;
        Some((self.node(file, word.id()), word.name()?))
    }

    /// Whether a word stands where the name of a class can.
    pub(crate) fn names_type(&self, word: Span) -> bool {
        let leaf = self.leaf_at(word.file, word.start);
        leaf.is_some_and(|leaf| leaf.kind() == Kind::TypeIdentifier || leaf.role() == Role::Object)
    }

    /// Whether `no_warn` covers the line that a span starts on.
    pub(crate) fn is_unchecked(&self, span: Span) -> bool {
        let lines = &self.files[span.file].syntax.unchecked;
        lines[..lines.partition_point(|line| line.start <= span.start)].last().is_some_and(|line| span.start < line.end)
    }

    /// What could not be parsed or resolved.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = Gap> {
        let unparsed = self.files.iter().flat_map(|(file, parsed)| {
            let problems = parsed.syntax.problems.iter();
            problems.map(move |(at, reason)| Gap {
                span: Span { file, start: at.start, end: at.end },
                reason: reason.clone(),
            })
        });
        unparsed.chain(
            self.index.problems.iter().map(|(class, reason)| Gap { span: self.class(*class), reason: reason.clone() }),
        )
    }
}
