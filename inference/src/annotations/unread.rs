//! Code that was not analysed, and which declarations it can name.

use rcc_analyzer::written::directives::macros;
use rcc_analyzer::{ClassId, Code, FileId, FileRole, FunctionKind, Gap, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::UnreadFile;

/// Each piece of such code is known by its position in `places`.
#[derive(Default)]
pub(super) struct Unread<'a> {
    /// Its place if it has one, and its description.
    pub places: Vec<(Option<Span>, String)>,
    /// The pieces that have each word: the first in each file that is analysed, and the first of any other.
    words: FxHashMap<&'a str, Vec<(Option<FileId>, usize)>>,
    /// Code in the same package can come by an object without naming its class.
    packages: FxHashMap<&'a str, usize>,
    unseen: Option<usize>,
}

impl<'a> Unread<'a> {
    pub fn new(code: &'a Code, files: &'a [UnreadFile]) -> Unread<'a> {
        let mut this = Unread::default();
        for file in files.iter().filter(|it| it.reaches == code.program.language) {
            let piece = this.places.len();
            this.places.push((None, format!("`{}`, which was not analysed,", file.path)));
            file.package.iter().for_each(|it| _ = this.packages.entry(it).or_insert(piece));
            match &file.text {
                Some(text) => this.add_words(text, None, piece),
                None => _ = this.unseen.get_or_insert(piece),
            }
        }
        let is_shipped = |file: FileId| {
            let mut classes = code.files[file].classes.iter();
            classes.all(|class| code.program.classes[class].role != FileRole::Test)
        };
        let mut seen = FxHashSet::default();
        for gap in code.positions.gaps().into_iter().filter(|it| is_shipped(it.span.file)) {
            let Some(region) = skipped_region(code, &gap).filter(|&it| seen.insert(it)) else { continue };
            this.add_words(&code.positions.text(region.file)[region.range()], Some(region.file), this.places.len());
            this.places.push((Some(gap.span), "this code, which was not analysed,".to_owned()));
        }
        if code.program.dialect().has_linker && !this.words.is_empty() {
            this.expand_macros(code);
        }
        this
    }

    fn add_words(&mut self, text: &'a str, file: Option<FileId>, piece: usize) {
        for word in words(text) {
            let users = self.words.entry(word).or_default();
            users.extend(users.last().is_none_or(|it| it.0 != file).then_some((file, piece)));
        }
    }

    /// To name a macro is to name what its definition does.
    fn expand_macros(&mut self, code: &'a Code) {
        let mut definitions: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (name, definition) in code.files.ids().flat_map(|file| macros(code.positions.text(file))) {
            definitions.entry(name).or_default().extend(words(definition));
        }
        let mut pending: Vec<&str> = self.words.keys().copied().collect();
        pending.sort_unstable();
        while let Some(name) = pending.pop() {
            for word in definitions.remove(name).unwrap_or_default() {
                if !self.words.contains_key(word) {
                    self.words.insert(word, self.words[name].clone());
                    pending.push(word);
                }
            }
        }
    }

    /// The first piece that can use a member of `owner`, or the class itself.
    pub fn reaching(&self, code: &Code, name: Name, owner: ClassId, is_private: bool) -> Option<usize> {
        let (program, class) = (code.program, &code.program.classes[owner]);
        // In C, whoever includes a file can use its statics.
        let is_private = is_private && !program.dialect().has_linker;
        let mut users = self.words.get(name.as_str()).into_iter().flatten();
        let named = users.find(|it| !is_private || (it.0.is_some() && it.0 == class.file)).map(|it| it.1);
        let package = program.classes[class.outermost].qualified.as_str().rsplit_once('.').unwrap_or_default().0;
        named.or_else(|| self.packages.get(package).copied().or(self.unseen).filter(|_| !is_private))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_' && it != '$').filter(|it| !it.is_empty())
}

/// The function that a gap is in, or else all that lies between the functions around it. None for a directive, such
/// as a missing header, which leaves no code of this file unread.
fn skipped_region(code: &Code, Gap { span, reason }: &Gap) -> Option<Span> {
    let (text, program) = (code.positions.text(span.file), code.program);
    let line = text[..text.floor_char_boundary(span.start as usize)].rfind('\n').map_or(0, |at| at + 1);
    if text[line..].trim_start().starts_with('#') && !reason.contains("OpenMP") {
        return None;
    }
    let members = code.files[span.file].functions.iter().filter(|&it| program.functions[it].enclosing.is_none());
    let written =
        members.filter(|&it| matches!(program.functions[it].kind, FunctionKind::Method | FunctionKind::Constructor));
    let mut region = Span { start: 0, end: text.len() as u32, ..*span };
    for extent in written.map(|it| code.positions.extent(code.positions.function(it))).filter(|it| it.file == span.file)
    {
        if extent.contains(*span) {
            (region.start, region.end) = (region.start.max(extent.start), region.end.min(extent.end));
        } else if extent.end <= span.start {
            region.start = region.start.max(extent.end);
        } else if span.end <= extent.start {
            region.end = region.end.min(extent.start);
        }
    }
    // A comment that never ends takes the rest of the file with it.
    if text.rfind("/*").is_some_and(|at| !text[at..].contains("*/")) {
        region.end = text.len() as u32;
    }
    text.get(region.range()).map(|_| region)
}
