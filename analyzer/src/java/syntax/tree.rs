//! An owned syntax tree: the named nodes in one array, in preorder, with no positions.

use std::ops::Range;
use std::sync::OnceLock;

use super::kinds::{ClassKind, Kind, Marks, Role};
use crate::{Id, Name, NodeId, Table};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Syntax {
    pub tree: Tree,
    pub ranges: Table<NodeId, Range<u32>>,
    /// The lines that `no_warn` covers, and the locals whose warnings are suppressed. They are sorted and apart.
    pub unchecked: Vec<Range<u32>>,
    pub problems: Vec<(Range<u32>, String)>,
    /// Only edits need them.
    pub parents: OnceLock<Table<NodeId, Option<NodeId>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeData {
    pub kind: Kind,
    pub role: Role,
    pub marks: Marks,
    /// The text of a name, number, primitive type, operator or annotation's string. For dimensions, their brackets.
    pub text: Option<Name>,
    /// The node after its last descendant.
    pub end: u32,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tree {
    pub(super) nodes: Vec<NodeData>,
    pub notes: Vec<Note>,
}

/// An annotation that is written as a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    /// Its first word, or `<` for lock parameters and arguments.
    pub keyword: Name,
    pub operand: Name,
    /// A node outside the tree, which has the comment's range.
    pub node: NodeId,
    /// The declaration or statement that it is about. For lock arguments, whatever the type before them is of.
    pub target: NodeId,
    /// The class declaration around it.
    pub class: Option<NodeId>,
}

impl Tree {
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { nodes: &self.nodes, index: id.index() as u32 }
    }

    /// Turns a path from the root into that to `target`. It costs least if that comes soon after the path's end.
    pub fn move_path<'a>(&'a self, path: &mut Vec<Node<'a>>, target: NodeId) {
        let (target, mut passed) = (target.index() as u32, None);
        while let Some(left) = path.pop_if(|it| !(it.index..it.data().end).contains(&target)) {
            passed = Some(left.data().end).filter(|&it| it <= target);
        }
        let mut next = passed.or(path.last().map(|it| it.index + 1)).unwrap_or(0);
        while next <= target {
            let node = Node { nodes: &self.nodes, index: next };
            path.extend((target < node.data().end).then_some(node));
            next = if target < node.data().end { next + 1 } else { node.data().end };
        }
    }

    pub fn parents(&self) -> Table<NodeId, Option<NodeId>> {
        let mut parents: Table<NodeId, Option<NodeId>> = self.nodes.iter().map(|_| None).collect();
        for id in parents.ids() {
            self.node(id).children().for_each(|child| parents[child.id()] = Some(id));
        }
        parents
    }

    pub fn root(&self) -> Option<Node<'_>> {
        (!self.nodes.is_empty()).then(|| self.node(NodeId::new(0)))
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    nodes: &'a [NodeData],
    index: u32,
}

impl<'a> Node<'a> {
    fn data(self) -> &'a NodeData {
        &self.nodes[self.index as usize]
    }

    pub fn id(self) -> NodeId {
        NodeId::new(self.index as usize)
    }

    pub fn kind(self) -> Kind {
        self.data().kind
    }

    pub fn role(self) -> Role {
        self.data().role
    }

    pub fn marks(self) -> Marks {
        self.data().marks
    }

    pub fn name(self) -> Option<Name> {
        self.data().text
    }

    pub fn text(self) -> &'static str {
        self.name().map_or("", Name::as_str)
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let at = move |index: u32| (index < self.data().end).then_some(Node { nodes: self.nodes, index });
        std::iter::successors(at(self.index + 1), move |child| at(child.data().end))
    }

    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        (self.index + 1..self.data().end).map(move |index| Node { nodes: self.nodes, index })
    }

    pub fn first(self) -> Option<Node<'a>> {
        self.children().next()
    }

    pub fn child(self, role: Role) -> Option<Node<'a>> {
        self.children().find(|child| child.role() == role)
    }

    pub fn children_in(self, role: Role) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.role() == role)
    }

    pub fn children_of(self, kind: Kind) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.kind() == kind)
    }

    pub fn child_of(self, kind: Kind) -> Option<Node<'a>> {
        self.children_of(kind).next()
    }

    /// The children of the child in this role, as for an argument list or a body.
    pub fn list(self, role: Role) -> impl Iterator<Item = Node<'a>> + Clone {
        self.child(role).into_iter().flat_map(Node::children)
    }

    pub fn declared_name(self) -> Option<Name> {
        self.child(Role::Name)?.name()
    }

    pub fn modifiers(self) -> Marks {
        self.child_of(Kind::Modifiers).map_or(Marks::empty(), Node::marks)
    }

    /// How many array dimensions follow a type or a declared name.
    pub fn dimensions(self) -> usize {
        let count = |node: Node| if node.kind() == Kind::Dimensions { node.text().matches('[').count() } else { 1 };
        self.children_in(Role::Dimensions).map(count).sum()
    }

    pub fn unparenthesized(mut self) -> Node<'a> {
        while let (Kind::ParenthesizedExpression, Some(inner)) = (self.kind(), self.first()) {
            self = inner;
        }
        self
    }
}

pub fn class_kind(node: Node) -> Option<ClassKind> {
    match node.kind() {
        Kind::ClassDeclaration => Some(ClassKind::Class),
        Kind::InterfaceDeclaration | Kind::AnnotationTypeDeclaration => Some(ClassKind::Interface),
        Kind::EnumDeclaration => Some(ClassKind::Enum),
        Kind::RecordDeclaration => Some(ClassKind::Record),
        _ => None,
    }
}

pub fn is_field(member: Node) -> bool {
    matches!(member.kind(), Kind::FieldDeclaration | Kind::ConstantDeclaration)
}
