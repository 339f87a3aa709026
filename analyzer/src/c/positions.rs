//! Where C's declarations and operations are written.

use super::ast::Declarator;
use super::link::Linked;
use crate::ir::Places;
use crate::memo::Tracked;
use crate::models::Mode;
use crate::{ClassId, FieldId, FileId, FunctionId, Gap, Name, NodeId, Positions, Span, Statements};

pub struct CPositions<'db> {
    pub(crate) linked: &'db Linked,
    pub texts: Tracked<FileId, &'db str>,
    /// With the same keys as the texts.
    pub places: Tracked<FileId, &'db Places>,
}

impl CPositions<'_> {
    fn name(&self, place: Option<Declarator>) -> Span {
        let span = place.expect("only source has positions").span;
        self.texts.keys.note(span.file);
        span
    }

    fn file_of(&self, function: FunctionId) -> FileId {
        self.linked.program.class_of(function).file.expect("only source has positions")
    }
}

impl Positions for CPositions<'_> {
    fn text(&self, file: FileId) -> &str {
        self.texts[file]
    }

    fn node(&self, file: FileId, node: NodeId) -> Span {
        self.places[file].spans[node]
    }

    fn within(&self, function: FunctionId, node: NodeId) -> Span {
        self.node(self.file_of(function), node)
    }

    fn class(&self, class: ClassId) -> Span {
        self.name(self.linked.class_places[class])
    }

    fn field(&self, field: FieldId) -> Span {
        self.name(self.linked.field_places[field].map(|(place, _)| place))
    }

    fn function(&self, function: FunctionId) -> Span {
        self.name(self.linked.function_places[function])
    }

    fn extent(&self, name: Span) -> Span {
        self.places[name.file].extents.get(&name.start).copied().unwrap_or(name)
    }

    fn gaps(&self) -> Vec<Gap> {
        let linked = self.linked;
        // A header that is read on its own lacks what its includers declare. Only its functions' own faults count then.
        let included: rustc_hash::FxHashSet<FileId> =
            linked.units.iter().flat_map(|it| it.included.iter().copied()).collect();
        let is_unread = |gap: &Gap| {
            linked.files[gap.span.file]
                .routines
                .iter()
                .map(|&(at, id)| &linked.units[at].unit.routines[id])
                .any(|it| it.body.is_none() && (it.name.extent.start..it.name.extent.end).contains(&gap.span.start))
        };
        let problems = linked.units.iter().flat_map(|it| {
            let is_out_of_context = included.contains(&it.root) && !it.included.contains(&it.root);
            it.unit.problems.iter().filter(move |gap| !is_out_of_context || is_unread(gap))
        });
        // That a project is unconfigured needs saying once.
        let (mut said, mut gaps) = (rustc_hash::FxHashSet::default(), Vec::from_iter(problems.cloned()));
        gaps.sort();
        gaps.retain(|gap| !gap.reason.contains(super::preprocess::UNCONFIGURED) || said.insert(gap.reason.clone()));
        gaps
    }

    fn word_at(&self, file: FileId, offset: u32) -> Option<(Span, Name)> {
        let (text, is_part) = (self.texts[file], |it: char| it.is_alphanumeric() || it == '_');
        let (before, after) = text.split_at_checked(offset as usize)?;
        let (start, end) =
            (before.trim_end_matches(is_part).len(), text.len() - after.trim_start_matches(is_part).len());
        let name = Name::existing(&text[start..end]).filter(|_| start < end)?;
        Some((Span { file, start: start as u32, end: end as u32 }, name))
    }

    fn declaration_named(&self, word: Span, name: Name) -> Option<Span> {
        let is_tag = self.texts[word.file][..word.start as usize].trim_end().ends_with("struct");
        let program = &self.linked.program;
        let is_lock =
            |&it: &FieldId| program.fields[it].name == name && program.fields[it].is(crate::FieldFlags::EMBEDDED);
        match is_tag {
            true => program.classes.ids().find(|&it| program.classes[it].name == name).map(|it| self.class(it)),
            // Locks and arrays are named by no access of their own.
            false => self.linked.files[word.file].fields.iter().find(is_lock).map(|it| self.field(it)),
        }
    }

    fn statements_around(&self, function: FunctionId, node: NodeId) -> Option<Statements> {
        let place = self.within(function, node);
        let statements = self.places[self.file_of(function)].statements.iter();
        let around = statements
            .filter(|it| it.span.file == place.file && it.span.start <= place.start && place.end <= it.span.end);
        around.min_by_key(|it| it.span.end - it.span.start).copied()
    }

    fn lock_calls(&self, lock: FieldId, mode: Mode) -> Option<[&'static str; 2]> {
        self.field(lock);
        self.linked.field_places[lock]?.1.map(|calls| if mode == Mode::Read { calls.read } else { calls.write })
    }
}
