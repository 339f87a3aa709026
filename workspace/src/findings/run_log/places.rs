//! Where a logged access is now. The sources may have been built elsewhere and edited since, so the nearest match counts.

use std::cmp::Reverse;
use std::path::Path;

use rcc_analyzer::written::directives::macros;
use rcc_analyzer::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entry::{Access, Frame};
use crate::findings::positions::Positions;
use crate::{Language, Workspace};

pub(super) struct Places<'a> {
    workspace: &'a Workspace,
    files: Vec<FileId>,
    /// The pieces of every definition of each name.
    macros: FxHashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Places<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        let files: Vec<_> = workspace.db.files().collect();
        let with_macros = files.iter().filter(|&&it| workspace.language(it) == Language::C);
        let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (name, definition) in with_macros.flat_map(|&it| macros(workspace.text(it))) {
            by_name.entry(name).or_default().extend(pieces(definition));
        }
        Places { workspace, files, macros: by_name }
    }

    pub fn of(&self, access: &Access) -> Option<Span> {
        let shared = |file: FileId| {
            let parts = Path::new(self.workspace.db.path(file)).iter().rev();
            parts.zip(access.file.iter().rev()).take_while(|(a, b)| a == b).count()
        };
        let files = self.files.iter().filter(|&&it| shared(it) > 0);
        let places = files.filter_map(|&file| Some((Reverse(shared(file)), self.in_file(file, access)?)));
        places.min().map(|(_, (_, span))| span)
    }

    /// A frame has no expression to follow, so its line must not have moved.
    pub fn is_at(&self, span: Span, frame: &Frame) -> bool {
        Path::new(self.workspace.db.path(span.file)).file_name() == frame.file.file_name()
            && u32::try_from(frame.line).is_ok_and(|it| Positions::new(&self.workspace.db).lines(span).contains(&it))
    }

    /// With how many lines it has moved.
    fn in_file(&self, file: FileId, access: &Access) -> Option<(usize, Span)> {
        let text = self.workspace.text(file);
        let lines = (1usize..).zip(text.lines()).filter(|it| !it.1.trim_start().starts_with('#'));
        let mut lines: Vec<_> = lines.map(|(number, line)| (number.abs_diff(access.line), line)).collect();
        lines.sort_by_key(|it| it.0);
        lines.into_iter().find_map(|(distance, line)| {
            let code = line.split("//").next()?.trim();
            // A system header's macro is known only by its capitals.
            let is_hidden = || {
                distance == 0 && (access.expression.is_empty() || pieces(code).any(is_capitals))
                    || self.may_expand(code, &access.expression)
            };
            let part = spelling(line, &access.expression).or_else(|| is_hidden().then_some(code))?;
            let start = part.as_ptr() as usize - text.as_ptr() as usize;
            Some((distance, Span { file, start: start as u32, end: (start + part.len()) as u32 }))
        })
    }

    /// Whether the macros in some code supply all that it lacks of an expression.
    fn may_expand(&self, code: &str, expression: &str) -> bool {
        let mut pending: Vec<_> = pieces(code).collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        let lacking: Vec<_> = pieces(expression).filter(|it| !seen.contains(it)).collect();
        while let Some(piece) = pending.pop() {
            pending.extend(self.macros.get(piece).into_iter().flatten().filter(|it| seen.insert(it)));
        }
        !lacking.is_empty() && lacking.iter().all(|it| seen.contains(it))
    }
}

fn spelling<'a>(line: &'a str, expression: &str) -> Option<&'a str> {
    let mut found = line.match_indices(expression).filter(|it| !it.1.is_empty());
    found.find(|(at, it)| !line[..*at].ends_with(is_word) && !line[at + it.len()..].starts_with(is_word)).map(|it| it.1)
}

/// Words, and single marks.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it| !is_word(it))
        .filter(|it| !it.is_empty())
        .chain(text.matches(|it: char| it.is_ascii_punctuation() && it != '_'))
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_capitals(word: &str) -> bool {
    word.len() > 1 && !word.contains(char::is_lowercase) && !word.starts_with(char::is_numeric)
}
