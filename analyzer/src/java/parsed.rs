//! What is kept of one parsed file.
//!
//! The trees are a third of all memory, and few are wanted after their bodies have been lowered. So a single run gives
//! each up then, but for the places of its operations. It parses the file again if a fix needs more.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use fixedbitset::FixedBitSet;

use super::outline::{Anchors, Outline};
use super::syntax::{self, Kind, Node, Role, Syntax, Tree};
use crate::ir::LoweredFile;
use crate::{Id, NodeId};

type Places = Box<[(NodeId, Range<u32>)]>;

#[derive(Default)]
pub struct Parsed {
    pub outline: Arc<Outline>,
    pub anchors: Anchors,
    /// For each anchor, sorted.
    declarations: Vec<Declaration>,
    pub unchecked: Vec<Range<u32>>,
    pub problems: Vec<(Range<u32>, String)>,
    first: Mutex<Option<Syntax>>,
    kept: OnceLock<Syntax>,
    /// Sorted.
    operations: OnceLock<Places>,
}

struct Declaration {
    anchor: NodeId,
    name: Range<u32>,
    extent: Option<Range<u32>>,
}

impl Parsed {
    pub fn new(path: &str, text: &str) -> Parsed {
        let mut syntax = syntax::parse(text);
        let stem = path.rsplit('/').next().and_then(|name| name.rsplit_once('.')).unwrap_or_default().0;
        let (outline, anchors) = super::collect::collect(&syntax.tree, stem);
        Parsed {
            outline: Arc::new(outline),
            declarations: declarations(&syntax, &anchors),
            anchors,
            unchecked: std::mem::take(&mut syntax.unchecked),
            problems: std::mem::take(&mut syntax.problems),
            first: Mutex::new(Some(syntax)),
            kept: OnceLock::new(),
            operations: OnceLock::new(),
        }
    }

    /// `text` is the one that it was made from.
    pub fn syntax(&self, text: &str) -> &Syntax {
        self.kept.get_or_init(|| self.take_syntax(text))
    }

    /// Lowers the file from a tree that is not kept.
    pub fn lower_once(&self, text: &str, lower: impl FnOnce(&Tree) -> LoweredFile) -> LoweredFile {
        let syntax = self.take_syntax(text);
        let lowered = lower(&syntax.tree);
        self.operations.get_or_init(|| {
            let mut nodes = FixedBitSet::with_capacity(syntax.ranges.len());
            nodes.extend(lowered.bodies.iter().flat_map(|it| it.1.ops.values()).map(|it| it.node.index()));
            nodes.ones().map(NodeId::new).map(|node| (node, place(&syntax, node))).collect()
        });
        lowered
    }

    /// Where to show what happens at a node.
    pub fn place(&self, text: &str, node: NodeId) -> Range<u32> {
        let known = self.operations.get().and_then(|all| all.get(all.binary_search_by_key(&node, |it| it.0).ok()?));
        known.map_or_else(|| place(self.syntax(text), node), |it| it.1.clone())
    }

    fn take_syntax(&self, text: &str) -> Syntax {
        let first = self.first.lock().expect("taking does not panic").take();
        first.unwrap_or_else(|| syntax::parse(text))
    }

    pub fn kept_tree(&self) -> Option<&Tree> {
        self.kept.get().map(|it| &it.tree)
    }

    pub fn name(&self, anchor: NodeId) -> Range<u32> {
        self.declarations[self.declarations.partition_point(|it| it.anchor < anchor)].name.clone()
    }

    /// The field, method, class or variable that is declared around an offset.
    pub fn extent(&self, text: &str, offset: u32) -> Option<Range<u32>> {
        // The names are nearly always in the order of their anchors, and the tree answers for the rest.
        let near = self.declarations.get(self.declarations.partition_point(|it| it.name.start < offset));
        near.filter(|it| it.name.start == offset)
            .map_or_else(|| extent(self.syntax(text), offset), |it| it.extent.clone())
    }
}

fn declarations(syntax: &Syntax, Anchors { classes, fields, functions }: &Anchors) -> Vec<Declaration> {
    let mut anchors = [&classes[..], fields, functions].concat();
    anchors.sort_unstable();
    anchors.dedup();
    // One walk down the tree serves them all.
    let mut around: Vec<Node> = syntax.tree.root().into_iter().collect();
    let mut declaration = |anchor: NodeId| {
        let node = syntax.tree.node(anchor);
        let name = node.child(Role::Name).unwrap_or(node);
        syntax.tree.move_path(&mut around, name.id());
        let extent = around.iter().rfind(|it| is_declaration(it.kind())).map(|it| syntax.ranges[it.id()].clone());
        Declaration { anchor, name: syntax.ranges[name.id()].clone(), extent }
    };
    anchors.iter().map(|&it| declaration(it)).collect()
}

fn place(syntax: &Syntax, node: NodeId) -> Range<u32> {
    let node = syntax.tree.node(node);
    let declares =
        matches!(node.kind(), Kind::MethodDeclaration | Kind::ConstructorDeclaration | Kind::ClassDeclaration);
    syntax.ranges[declares.then(|| node.child(Role::Name)).flatten().unwrap_or(node).id()].clone()
}

fn extent(syntax: &Syntax, offset: u32) -> Option<Range<u32>> {
    let around = std::iter::successors(syntax.tree.root(), |node| {
        node.children().find(|child| syntax.ranges[child.id()].contains(&offset))
    });
    around.filter(|node| is_declaration(node.kind())).last().map(|node| syntax.ranges[node.id()].clone())
}

fn is_declaration(kind: Kind) -> bool {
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
}
