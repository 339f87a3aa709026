//! `#include`: which file a name means, and whether to read it.

use rustc_hash::FxHashSet;

use super::UNCONFIGURED;
use super::budget::{NESTING, Refusal};
use super::lex::{Action, Kind, Lexed};
use super::piece::Piece;
use super::threading::suggests_threading;
use super::unit::{Origin, Unit};
use super::{prelude, system_headers};
use crate::c::token::{Operator, Punct};
use crate::{FileId, Span};

/// How many times a file may be inside itself. Headers that act as templates do so once or twice.
const SELF_INCLUSIONS: usize = 8;
/// What a unit may read of files that it has read before, since includes too can double at each step.
const TOKENS_READ_AGAIN: usize = 10_000_000;
/// So that empty files are not free.
const TOKENS_PER_INCLUSION: usize = 100;

#[derive(Default)]
pub(super) struct Inclusions {
    files: FxHashSet<FileId>,
    finished: FxHashSet<FileId>,
    prelude_headers: FxHashSet<*const Lexed>,
    tokens_read_again: usize,
}

impl Inclusions {
    pub fn never_again(&mut self, file: FileId) {
        self.finished.insert(file);
    }

    /// Sorted.
    pub fn files(&self) -> Vec<FileId> {
        let mut files: Vec<FileId> = self.files.iter().copied().collect();
        files.sort();
        files
    }
}

struct Header {
    name: String,
    is_quoted: bool,
}

enum Found {
    Project(FileId),
    Prelude(&'static Lexed),
}

impl<'a> Unit<'a> {
    pub fn include(&mut self, directive: usize) {
        let span = self.frame.directive_span(directive);
        let is_next = matches!(self.frame.lexed.directives[directive].action, Action::IncludeNext);
        let operands = self.expanded_operands(directive);
        // A name that an undefined macro should supply is the build's to give, and says nothing about threads.
        let Some(header) = self.header(&operands) else { return };
        self.recycle(operands);
        match self.find(&header, is_next) {
            Some(Found::Project(file)) => self.include_file(file, &header.name, span),
            Some(Found::Prelude(lexed)) => {
                if self.inclusions.prelude_headers.insert(lexed) {
                    self.enter(lexed, Origin::Prelude, self.frame.file);
                }
            }
            None if is_next || self.files.paths().is_for_another_platform(self.frame.file) => {}
            None => {
                if let Some(reason) = reason_missing(&header) {
                    self.problem(span, reason);
                }
            }
        }
    }

    pub fn has_include(&mut self, argument: &[Piece<'a>], is_next: bool) -> Result<bool, Refusal> {
        let header = match self.header(argument) {
            Some(header) => Some(header),
            None => self.expand_alone(argument).map(|expanded| self.header(&expanded))?,
        };
        Ok(header.is_some_and(|it| self.find(&it, is_next).is_some() || system_headers::is_on_linux(&it.name)))
    }

    /// The bytes do not matter to a race, so one stands for them all.
    pub fn embed(&mut self, directive: usize) {
        let operands = self.expanded_operands(directive);
        let parameter = |name: &str| {
            let keyword = operands.iter().position(|it| self.scratch.text(it).trim_matches('_') == name);
            let mut depth = 1;
            let inside = operands.iter().skip(keyword.map_or(operands.len(), |keyword| keyword + 2));
            let inside = inside.take_while(|it| {
                depth += i32::from(it.is(Punct::OpenParen)) - i32::from(it.is(Punct::CloseParen));
                depth > 0
            });
            inside.map(|&it| Piece { is_expanded: true, ..it }).collect::<Vec<_>>()
        };
        let (prefix, suffix) = (parameter("prefix"), parameter("suffix"));
        let byte = self.scratch.make(Kind::Number, "0", self.frame.directive_span(directive));
        self.unread(&[&prefix[..], &[byte], &suffix[..]].concat());
    }

    fn header(&self, pieces: &[Piece]) -> Option<Header> {
        let first = pieces.first()?;
        let text = match first.kind {
            Kind::String => self.scratch.join(&pieces[..1], false),
            Kind::Punct(Punct::Binary(Operator::Less)) => self.scratch.join(pieces, false),
            _ => return None,
        };
        let name = text.strip_prefix(['"', '<'])?.strip_suffix(['"', '>'])?;
        Some(Header {
            name: name.trim().replace('\\', "/"),
            is_quoted: first.kind == Kind::String && text.starts_with('"'),
        })
    }

    fn find(&self, header: &Header, is_next: bool) -> Option<Found> {
        let (paths, name, includer) = (self.files.paths(), header.name.as_str(), self.frame.file);
        let beside = match self.frame.origin {
            Origin::Prelude => {
                return prelude::bundled_header(name).or_else(|| prelude::system_header(name)).map(Found::Prelude);
            }
            Origin::CommandLine => "",
            Origin::Project => paths.directory(includer),
        };
        let beside = Some(beside).filter(|_| header.is_quoted && !is_next);
        let directories = self.flags.iter().flat_map(|flags| &flags.include_dirs).map(String::as_str);
        let mut listed = beside.into_iter().chain(directories).filter_map(|it| paths.in_directory(it, name));
        let exact = if is_next && listed.clone().any(|file| file == includer) {
            listed.find(|&file| !self.is_open(file))
        } else {
            listed.next()
        };
        let guess = || {
            let may_guess = !is_next && (header.is_quoted || !system_headers::is_standard(name));
            may_guess.then(|| paths.by_suffix(name, includer))?
        };
        (exact.map(Found::Project))
            .or_else(|| prelude::bundled_header(name).map(Found::Prelude))
            .or_else(|| guess().map(Found::Project))
            .or_else(|| prelude::system_header(name).map(Found::Prelude))
    }

    /// When each reading of this file that is under way began, as a count of changes to the macros.
    fn readings(&self, file: FileId) -> impl Iterator<Item = u64> {
        let frames = self.includers.iter().chain([&self.frame]);
        frames.filter(move |it| it.file == file && it.origin == Origin::Project).map(|it| it.changes_at_entry)
    }

    fn is_open(&self, file: FileId) -> bool {
        self.readings(file).next().is_some()
    }

    fn include_file(&mut self, file: FileId, name: &str, span: Span) {
        let is_new = self.inclusions.files.insert(file);
        if self.inclusions.finished.contains(&file) {
            return;
        }
        let lexed = self.files.lexed(file);
        if lexed.guard.is_some_and(|guard| self.macros.is_defined(guard)) {
            return;
        }
        if !is_new {
            self.inclusions.tokens_read_again += lexed.tokens.len() + TOKENS_PER_INCLUSION;
        }
        let refusal = if let Some(language) = lexed.other_language {
            format!("it is {language}")
        } else if self
            .readings(file)
            .enumerate()
            .any(|(n, start)| start == self.macros.changes() || n == SELF_INCLUSIONS)
        {
            self.inclusions.never_again(file);
            "it is in an include cycle".to_owned()
        } else if self.includers.len() >= NESTING {
            format!("includes nest past the limit of {NESTING} levels")
        } else if !is_new && self.inclusions.tokens_read_again > TOKENS_READ_AGAIN {
            format!("repeated includes pass the limit of {TOKENS_READ_AGAIN} tokens")
        } else {
            self.enter(lexed, Origin::Project, file);
            if is_new {
                self.report_flaws();
            }
            return;
        };
        self.problem(span, format!("`{name}` was not included here: {refusal}"));
    }
}

fn reason_missing(header: &Header) -> Option<String> {
    let name = &header.name;
    if system_headers::is_known(name) {
        None
    } else if name == "config.h" || header.is_quoted && name.to_ascii_lowercase().ends_with("config.h") {
        Some(format!(
            "`{name}` was not found, so {UNCONFIGURED}; configure it, or pass `-D`, `-I` or a compile_commands.json"
        ))
    } else if header.is_quoted {
        Some(format!("`{name}` was not found; generate it, or pass its directory with `-I`"))
    } else {
        suggests_threading(name)
            .then(|| format!("`{name}` was not found, and may declare threads or locks; pass its directory with `-I`"))
    }
}
