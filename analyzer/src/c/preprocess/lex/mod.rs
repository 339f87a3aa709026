//! One file as raw tokens, with its directives parsed and its conditionals linked.

mod definition;
mod directive;
mod language;
mod scan;
mod splices;

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::Name;
use crate::c::token::Punct;
pub(super) use definition::{Item, Macro, Part};
pub(super) use directive::{Action, Directive, Test};
use scan::Scanner;
pub(super) use scan::{Kind, single_token};
use splices::Splices;

/// What a file says, whichever unit includes it.
#[derive(Debug, Default)]
pub struct Lexed {
    text: Box<str>,
    /// The spellings of tokens that a backslash and a newline cut in two, by where they start.
    spliced: FxHashMap<u32, Box<str>>,
    line_starts: OnceLock<Vec<u32>>,
    /// A directive is one token here, followed by its operands.
    pub(super) tokens: Vec<Raw>,
    pub(super) directives: Vec<Directive>,
    /// With this defined, the file is empty.
    pub(super) guard: Option<Name>,
    /// For a macro that is defined as soon as one of some others is, the branch that tests them.
    pub(super) implied: FxHashMap<Name, usize>,
    /// Completes "it is …" for a file that is not C.
    pub(super) other_language: Option<&'static str>,
    pub(super) flaws: Vec<(Range<u32>, &'static str)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Raw {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    pub follows_space: bool,
    is_spliced: bool,
}

pub fn lex(text: &str) -> Lexed {
    let mut lexed = Lexed { text: text.into(), ..Lexed::default() };
    let (joined, mut splices) = Splices::remove(text);
    let mut scanner = Scanner::new(&joined);
    let mut open_directive = None;
    lexed.tokens.reserve(text.len() / 8);
    loop {
        let gap = scanner.skip_blanks();
        if (gap.has_newline || scanner.is_done())
            && let Some(hash) = open_directive.take()
        {
            lexed.close_directive(hash);
        }
        if scanner.is_done() {
            break;
        }
        let from = scanner.offset();
        let kind = if open_directive.is_some_and(|hash| lexed.expects_header(hash)) && scanner.header_name() {
            Kind::String
        } else {
            scanner.token()
        };
        let spelling = &joined[from..scanner.offset()];
        let Range { start, end } = splices.original(from..scanner.offset());
        let is_spliced = (end - start) as usize != spelling.len();
        if is_spliced {
            lexed.spliced.insert(start, spelling.into());
        }
        if kind == Kind::Punct(Punct::Hash) && (gap.has_newline || lexed.tokens.is_empty()) {
            open_directive = Some(lexed.tokens.len());
        }
        lexed.tokens.push(Raw { kind, start, end, follows_space: gap.has_space, is_spliced });
    }
    if let Some(start) = scanner.unterminated_comment {
        lexed
            .flaws
            .push((splices.original(start..start + 2), "this comment never ends, and hides the rest of the file"));
    }
    lexed.link_branches();
    lexed.guard = lexed.find_guard();
    lexed.implied = lexed.find_implied();
    lexed.other_language = language::other_than_c(&lexed);
    lexed
}

impl Lexed {
    /// For one that is kept. Shrinking in place would split a huge page.
    pub fn compact(self) -> Lexed {
        Lexed { tokens: self.tokens.clone(), ..self }
    }

    #[inline(always)]
    pub(super) fn spelling(&self, raw: &Raw) -> &str {
        if raw.is_spliced { &self.spliced[&raw.start] } else { &self.text[raw.start as usize..raw.end as usize] }
    }

    pub(super) fn operands(&self, directive: &Directive) -> &[Raw] {
        &self.tokens[directive.operands.clone()]
    }

    /// Counted from 1.
    pub(super) fn line_of(&self, offset: u32) -> i64 {
        let starts = self
            .line_starts
            .get_or_init(|| memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1).collect());
        starts.partition_point(|&start| start <= offset) as i64 + 1
    }

    fn expects_header(&self, hash: usize) -> bool {
        matches!(&self.tokens[hash..], [_, keyword] if matches!(self.spelling(keyword), "include" | "include_next" | "import" | "embed"))
    }
}
