//! What is kept of one parsed file.
//!
//! The trees are a third of all memory, and few are wanted after their bodies have been lowered. So a single run gives
//! each up then, and parses the file again if a finding or a fix is placed in it.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use super::outline::{Anchors, Outline};
use super::syntax::{self, Kind, Node, Role, Syntax, Tree};
use crate::NodeId;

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
        }
    }

    /// `text` is the one that it was made from.
    pub fn syntax(&self, text: &str) -> &Syntax {
        self.kept.get_or_init(|| self.take_syntax(text))
    }

    pub fn take_syntax(&self, text: &str) -> Syntax {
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
