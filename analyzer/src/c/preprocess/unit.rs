//! The state of one translation unit, and the loop that reads its files and obeys their directives.

use rustc_hash::FxHashSet;

use super::budget::{Budget, Refusal};
use super::include::Inclusions;
use super::lex::{Action, Kind, Lexed, Raw};
use super::macros::{Definition, Macros};
use super::piece::{Pending, Piece, Scratch};
use super::{Files, Preprocessed, literal, prelude};
use crate::c::token::{Token, TokenKind};
use crate::{CFlags, FileId, Gap, Name, Span};

const PROBLEMS_LISTED: usize = 500;
const USUAL_TOKENS_IN_HEADERS: usize = 32_000;

pub(super) struct Unit<'a> {
    pub files: &'a dyn Files,
    pub flags: [&'a CFlags; 2],
    /// The file being read.
    pub frame: Frame<'a>,
    /// Those that include it, outermost first.
    pub includers: Vec<Frame<'a>>,
    pub inclusions: Inclusions,
    pub macros: Macros<'a>,
    /// What is read before the file goes on, last first.
    pub pending: Vec<Pending<'a>>,
    /// Empty lists to use again.
    pub spare: Vec<Vec<Piece<'a>>>,
    pub scratch: Scratch,
    pub budget: Budget,
    /// How many macro arguments are being expanded, one inside another.
    pub depth: usize,
    pub counter: i64,
    /// The flags that have been suggested for each file.
    pub suggested: FxHashSet<(FileId, Name)>,
    problems: Vec<Gap>,
    pub directives: Vec<crate::c::openmp::Directive>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub lexed: &'a Lexed,
    pub origin: Origin,
    /// For text that is in no file, the file that brought it in.
    pub file: FileId,
    /// The index of the next token.
    pub at: usize,
    /// What `#line` adds.
    pub line_shift: i64,
    pub changes_at_entry: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Project,
    CommandLine,
    /// Holds only directives.
    Prelude,
}

impl<'a> Frame<'a> {
    pub fn new(lexed: &'a Lexed, origin: Origin, file: FileId, changes_at_entry: u64) -> Frame<'a> {
        Frame { lexed, origin, file, at: 0, line_shift: 0, changes_at_entry }
    }

    #[inline]
    pub fn span(&self, raw: &Raw) -> Span {
        let (start, end) = if self.origin == Origin::Project { (raw.start, raw.end) } else { (0, 0) };
        Span { file: self.file, start, end }
    }

    #[inline]
    pub fn piece(&self, raw: &'a Raw) -> Piece<'a> {
        Piece::written(self.lexed, raw, self.span(raw))
    }

    pub fn directive_span(&self, directive: usize) -> Span {
        self.span(&self.lexed.tokens[self.lexed.directives[directive].token])
    }

    pub fn operands(&self, directive: usize) -> Vec<Piece<'a>> {
        self.lexed.operands(&self.lexed.directives[directive]).iter().map(|raw| self.piece(raw)).collect()
    }
}

impl<'a> Unit<'a> {
    pub fn new(files: &'a dyn Files, flags: [&'a CFlags; 2], root: FileId, lexed: &'a Lexed) -> Unit<'a> {
        Unit {
            files,
            flags,
            frame: Frame::new(lexed, Origin::Project, root, 0),
            includers: Vec::new(),
            inclusions: Inclusions::default(),
            macros: prelude::macros(),
            pending: Vec::new(),
            spare: Vec::new(),
            scratch: Scratch::default(),
            budget: Budget::new(),
            depth: 0,
            counter: 0,
            suggested: FxHashSet::default(),
            problems: Vec::new(),
            directives: Vec::new(),
        }
    }

    pub fn run(mut self, command_line: &'a Lexed) -> Preprocessed {
        if let Some(language) = self.frame.lexed.other_language {
            let span = Span { file: self.frame.file, start: 0, end: 0 };
            let problems = vec![Gap { span, reason: format!("this file was not analysed: it is {language}") }];
            return Preprocessed { problems, ..Preprocessed::default() };
        }
        let mut tokens = Vec::with_capacity(self.frame.lexed.tokens.len() + USUAL_TOKENS_IN_HEADERS);
        self.report_flaws();
        self.enter(command_line, Origin::CommandLine, self.frame.file);
        loop {
            self.copy_plain_text(&mut tokens);
            match self.next_unexpanded() {
                Some(piece) => self.emit(piece, &mut tokens),
                None if self.leave() => {}
                None => break,
            }
        }
        Preprocessed {
            tokens,
            included: self.inclusions.files(),
            problems: shortlist(self.problems),
            directives: self.directives,
        }
    }

    /// The fast path: tokens up to the next macro or directive.
    fn copy_plain_text(&mut self, tokens: &mut Vec<Token>) {
        if !self.pending.is_empty() {
            return;
        }
        let frame = self.frame;
        let before = tokens.len();
        for raw in &frame.lexed.tokens[frame.at..] {
            let plain = |kind| Token { kind, span: frame.span(raw), is_expanded: false };
            match raw.kind {
                Kind::Directive(_) => break,
                Kind::Word(name) if self.macros.is_defined(name) => break,
                Kind::Word(name) => tokens.push(plain(TokenKind::Word(name))),
                Kind::Punct(punct) => tokens.push(plain(TokenKind::Punct(punct))),
                _ => tokens.push(self.scratch.token(&frame.piece(raw))),
            }
        }
        self.frame.at += tokens.len() - before;
    }

    /// Emits a token of the source, or all that it expands to. A macro that is refused is left as its bare name.
    fn emit(&mut self, first: Piece<'a>, tokens: &mut Vec<Token>) {
        if self.is_definition_of_stub(&first, tokens) {
            return tokens.push(self.scratch.token(&first));
        }
        let before = tokens.len();
        self.budget.begin_use();
        if let Err(refusal) = self.emit_expansion(first, tokens) {
            while self.is_inside_expansion() {
                self.next_unexpanded();
            }
            tokens.truncate(before);
            tokens.push(Token { is_expanded: true, ..self.scratch.token(&first) });
            self.problem(first.span, refusal.reason(&format!("the macro `{}`", self.scratch.text(&first))));
        }
    }

    fn emit_expansion(&mut self, first: Piece<'a>, tokens: &mut Vec<Token>) -> Result<(), Refusal> {
        let mut next = Some(first);
        while let Some(piece) = next {
            if !self.expand(piece)? {
                if piece.is_expanded {
                    self.budget.spend_on_output()?;
                }
                tokens.push(self.scratch.token(&piece));
            }
            next = if self.is_inside_expansion() { self.next_unexpanded() } else { None };
        }
        Ok(())
    }

    pub fn obey(&mut self, index: usize) {
        let lexed = self.frame.lexed;
        let directive = &lexed.directives[index];
        self.frame.at = directive.operands.end;
        match &directive.action {
            // A program that has its own definition was written to use it.
            Action::Define(it) if self.frame.origin == Origin::Prelude && self.macros.is_defined(it.name) => {}
            Action::Define(it) => _ = self.macros.set(it.name, Some(Definition::Written(it, lexed))),
            Action::Undefine(name) => _ = self.macros.set(*name, None),
            Action::If(_) => self.enter_conditional(index),
            Action::Else(_) => self.leave_conditional(index),
            Action::Include | Action::IncludeNext => self.include(index),
            Action::Embed => self.embed(index),
            Action::Pragma => self.pragma(lexed, lexed.operands(directive), self.frame.directive_span(index)),
            Action::Line => self.renumber(index),
            Action::Endif | Action::Ignore => {}
        }
    }

    fn renumber(&mut self, directive: usize) {
        let operands = self.expanded_operands(directive);
        if let Some(line) = operands.first().and_then(|first| literal::integer(self.scratch.text(first))) {
            let next_line = self.frame.lexed.line_of(self.frame.directive_span(directive).end) + 1;
            self.frame.line_shift = line.bits.wrapping_sub(next_line);
        }
    }

    pub fn enter(&mut self, lexed: &'a Lexed, origin: Origin, file: FileId) {
        let frame = Frame::new(lexed, origin, file, self.macros.changes());
        self.includers.push(std::mem::replace(&mut self.frame, frame));
    }

    /// Goes back to the includer, if there is one.
    pub fn leave(&mut self) -> bool {
        self.includers.pop().map(|includer| self.frame = includer).is_some()
    }

    pub fn report_flaws(&mut self) {
        for (range, reason) in &self.frame.lexed.flaws {
            self.problem(Span { file: self.frame.file, start: range.start, end: range.end }, (*reason).to_owned());
        }
    }

    pub fn problem(&mut self, span: Span, reason: String) {
        self.problems.push(Gap { span, reason });
    }
}

/// Sorted, each once, and with a flood of them cut short.
fn shortlist(mut problems: Vec<Gap>) -> Vec<Gap> {
    problems.sort();
    problems.dedup();
    if problems.len() > PROBLEMS_LISTED {
        let rest = problems.len() - PROBLEMS_LISTED + 1;
        problems.truncate(PROBLEMS_LISTED);
        problems[PROBLEMS_LISTED - 1].reason = format!("{rest} more problems, from here on, are not listed");
    }
    problems
}
