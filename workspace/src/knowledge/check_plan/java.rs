//! The part of a plan that the Java agent reads. A class file has names and lines but no offsets, so it is by field.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use rcc_analyzer::{FileId, Span};
use rcc_inference::{AnnotationKind, Declaration, DeclarationKind, Knowledge, seen_at_run_time};
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::findings::positions::Positions;
use crate::findings::suppression::lines_of;
use crate::{Language, Workspace};

const ANY: &str = seen_at_run_time::RULE.name;
/// Each kind of report, and the rules whose suppression covers it.
const KINDS: [(&str, &[&str]); 2] = [
    ("data-race", &["data-race", "double-checked-locking", "unstable-lock", "write-under-read-lock", ANY]),
    ("missing-lock", &["unguarded-access", "unguarded-call", ANY]),
];

#[derive(Serialize)]
pub(super) struct File<'a> {
    path: &'a str,
    /// Of its bytes, since the agent does not decode sources.
    crc32: u32,
    classes: BTreeSet<&'a str>,
    proved: BTreeSet<&'a str>,
    proved_contents: BTreeSet<&'a str>,
    ignored_fields: BTreeSet<&'a str>,
    guards: BTreeMap<&'a str, &'a str>,
    ignored_lines: Vec<Ignored>,
}

#[derive(Serialize)]
struct Ignored {
    kind: &'static str,
    first: u32,
    last: u32,
}

pub(super) fn files<'a>(workspace: &'a Workspace, knowledge: &'a Knowledge) -> Vec<File<'a>> {
    let sole: FxHashSet<Span> = knowledge.sole_holders.iter().copied().collect();
    // Two modules may each have a class of one name.
    let failing = |test: &dyn Fn(&Declaration) -> bool| -> FxHashSet<&str> {
        let fields = knowledge.declarations.iter().filter(|it| it.kind == DeclarationKind::Field);
        fields.filter(|it| !test(it)).map(|it| &*it.subject).collect()
    };
    let (unproved, aliased) = (failing(&|it| it.is_safe), failing(&|it| it.is_safe && sole.contains(&it.name)));
    let positions = Positions::new(&workspace.db);
    let describe = |file: FileId| {
        // A library's outline is not on the disk. A source that has just gone matches no checksum.
        let bytes = std::fs::read(&workspace.origin.files.get(file.0 as usize)?.real).unwrap_or_default();
        let all = &knowledge.declarations;
        let own = &all[all.partition_point(|it| it.name.file < file)..all.partition_point(|it| it.name.file <= file)];
        let of_kind = |kind| own.iter().filter(move |it| it.kind == kind);
        let fields = || of_kind(DeclarationKind::Field);
        let exempt = knowledge.exempt.iter().filter(|it| it.file == file);
        let mut suppressed = lines_of(workspace, file);
        suppressed.extend(exempt.map(|&it| (ANY, positions.lines(it))));
        let ignored_lines = ignored(&suppressed);
        let is_ignored = |field: &&Declaration| {
            ignored_lines.iter().any(|it| (it.first..=it.last).contains(positions.lines(field.name).start()))
        };
        Some(File {
            path: workspace.db.path(file),
            crc32: crc32fast::hash(&bytes),
            classes: of_kind(DeclarationKind::Class).map(|it| &*it.subject).collect(),
            proved: fields().map(|it| &*it.subject).filter(|it| !unproved.contains(it)).collect(),
            proved_contents: fields().map(|it| &*it.subject).filter(|it| !aliased.contains(it)).collect(),
            ignored_fields: fields().filter(is_ignored).map(|it| &*it.subject).collect(),
            guards: fields().filter_map(written_guard).collect(),
            ignored_lines,
        })
    };
    let java = workspace.db.files().filter(|&it| workspace.language(it) == Language::Java);
    java.filter_map(describe).collect()
}

fn written_guard(field: &Declaration) -> Option<(&str, &str)> {
    let guard = field.annotations.iter().find(|it| it.is_written && it.kind == AnnotationKind::GuardedBy)?;
    Some((&field.subject, guard.guarded_by_text.as_deref()?))
}

fn ignored(suppressed: &[(&str, RangeInclusive<u32>)]) -> Vec<Ignored> {
    let of_kind = |(kind, rules): (&'static str, &'static [&str])| {
        let covering = suppressed.iter().filter(move |it| rules.contains(&it.0));
        covering.map(move |(_, lines)| Ignored { kind, first: *lines.start(), last: *lines.end() })
    };
    KINDS.into_iter().flat_map(of_kind).collect()
}
