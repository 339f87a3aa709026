//! Where Java's declarations and operations are written.

mod editing;
pub mod two_steps;

use std::sync::Arc;

use super::{Index, Kind, Node, Parsed, Role, Syntax};
use crate::memo::Tracked;
use crate::{ClassId, FieldId, FileId, FunctionId, Gap, Name, NodeId, Positions, Span, Statements};

pub struct JavaPositions<'db> {
    pub(crate) index: &'db Index,
    pub(crate) texts: Tracked<FileId, &'db str>,
    pub(crate) files: &'db Tracked<FileId, Arc<Parsed>>,
}

impl<'db> JavaPositions<'db> {
    fn syntax(&self, file: FileId) -> &'db Syntax {
        self.files[file].syntax(self.texts[file])
    }

    fn file_of(&self, class: ClassId) -> FileId {
        self.index.program.classes[class].file.expect("only source has positions")
    }

    fn name_of(&self, file: FileId, anchor: NodeId) -> Span {
        let range = self.files[file].name(anchor);
        Span { file, start: range.start, end: range.end }
    }

    fn leaf_at(&self, file: FileId, offset: u32) -> Option<Node<'_>> {
        let syntax = self.syntax(file);
        let toward =
            |node: &Node<'_>| node.children().find(|child| syntax.ranges[child.id()].contains(&offset)).map(Node::id);
        std::iter::successors(syntax.tree.root(), |node| toward(node).map(|id| syntax.tree.node(id))).last()
    }
}

impl Positions for JavaPositions<'_> {
    fn text(&self, file: FileId) -> &str {
        self.texts[file]
    }

    fn statements_around(&self, function: FunctionId, node: NodeId) -> Option<Statements> {
        self.statements(function, node)
    }

    fn declaration_named(&self, word: Span, name: Name) -> Option<Span> {
        let leaf = self.leaf_at(word.file, word.start)?;
        let is_around = |&class: &ClassId| {
            let extent = self.extent(self.class(class));
            (extent.start..extent.end).contains(&word.start)
        };
        let around = self.index.classes_of(word.file).iter().rfind(is_around)?;
        let class = self.index.class_in_scope(around, name)?;
        let names_type = leaf.kind() == Kind::TypeIdentifier || leaf.role() == Role::Object;
        self.index.program.classes[class].file.filter(|_| names_type).map(|_| self.class(class))
    }

    fn node(&self, file: FileId, node: NodeId) -> Span {
        let range = &self.syntax(file).ranges[node];
        Span { file, start: range.start, end: range.end }
    }

    fn within(&self, function: FunctionId, node: NodeId) -> Span {
        let file = self.file_of(self.index.program.functions[function].owner);
        let range = self.files[file].place(self.texts[file], node);
        Span { file, start: range.start, end: range.end }
    }

    fn class(&self, class: ClassId) -> Span {
        let file = self.file_of(class);
        self.name_of(file, self.files[file].anchors.classes[self.index.class_position(class)])
    }

    fn field(&self, field: FieldId) -> Span {
        let file = self.file_of(self.index.program.fields[field].owner);
        self.name_of(file, self.files[file].anchors.fields[self.index.field_position(field)])
    }

    fn function(&self, function: FunctionId) -> Span {
        let file = self.file_of(self.index.program.functions[function].owner);
        self.name_of(file, self.files[file].anchors.functions[self.index.function_position(function)])
    }

    fn extent(&self, name: Span) -> Span {
        let extent = self.files[name.file].extent(self.texts[name.file], name.start);
        extent.map_or(name, |it| Span { start: it.start, end: it.end, ..name })
    }

    fn word_at(&self, file: FileId, offset: u32) -> Option<(Span, Name)> {
        let mut leaves = [offset, offset.saturating_sub(1)].into_iter().filter_map(|at| self.leaf_at(file, at));
        let word = leaves.find(|leaf| matches!(leaf.kind(), Kind::Identifier | Kind::TypeIdentifier))?;
        Some((self.node(file, word.id()), word.name()?))
    }

    fn is_unchecked(&self, span: Span) -> bool {
        let lines = &self.files[span.file].unchecked;
        lines[..lines.partition_point(|line| line.start <= span.start)].last().is_some_and(|line| span.start < line.end)
    }

    fn gaps(&self) -> Vec<Gap> {
        let unparsed = self.files.iter().flat_map(|(file, parsed)| {
            let problems = parsed.problems.iter();
            problems.map(move |(at, reason)| Gap {
                span: Span { file, start: at.start, end: at.end },
                reason: reason.clone(),
            })
        });
        unparsed
            .chain(
                self.index
                    .problems
                    .iter()
                    .map(|(class, reason)| Gap { span: self.class(*class), reason: reason.clone() }),
            )
            .collect()
    }
}
