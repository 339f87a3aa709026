//! Directives, and the jumps between the branches of a conditional.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Kind, Lexed, Macro};
use crate::Name;
use crate::c::token::Punct;
use crate::name::name;

#[derive(Debug)]
pub(in super::super) struct Directive {
    pub action: Action,
    /// The index of its own token.
    pub token: usize,
    /// The tokens after its keyword. The text resumes at their end.
    pub operands: Range<usize>,
}

#[derive(Debug)]
pub(in super::super) enum Action {
    Define(Macro),
    Undefine(Name),
    If(Branch),
    /// `#elif` and its like too.
    Else(Branch),
    Endif,
    Include,
    IncludeNext,
    Embed,
    Pragma,
    Line,
    /// `#error`, `#warning`, and whatever is malformed or unknown.
    Ignore,
}

#[derive(Clone, Copy, Debug)]
pub(in super::super) struct Branch {
    pub test: Test,
    /// The directive that ends it. None when the file ends first.
    pub next: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Test {
    Expression,
    Defined,
    Undefined,
    Always,
}

impl Directive {
    pub fn branch(&self) -> Option<Branch> {
        match self.action {
            Action::If(branch) | Action::Else(branch) => Some(branch),
            _ => None,
        }
    }
}

impl Lexed {
    /// Makes one directive of the tokens from `hash` on.
    pub(super) fn close_directive(&mut self, hash: usize) {
        let operands = (hash + 2).min(self.tokens.len())..self.tokens.len();
        let words = &self.tokens[operands.clone()];
        let branch = |test| Branch { test, next: None };
        let action = match self.tokens.get(hash + 1).map_or("", |keyword| self.spelling(keyword)) {
            "define" => Macro::parse(self, words).map_or(Action::Ignore, Action::Define),
            "undef" => match words.first().map(|first| first.kind) {
                Some(Kind::Word(name)) => Action::Undefine(name),
                _ => Action::Ignore,
            },
            "if" => Action::If(branch(Test::Expression)),
            "ifdef" => Action::If(branch(Test::Defined)),
            "ifndef" => Action::If(branch(Test::Undefined)),
            "elif" => Action::Else(branch(Test::Expression)),
            "elifdef" => Action::Else(branch(Test::Defined)),
            "elifndef" => Action::Else(branch(Test::Undefined)),
            "else" => Action::Else(branch(Test::Always)),
            "endif" => Action::Endif,
            "include" | "import" => Action::Include,
            "include_next" => Action::IncludeNext,
            "embed" => Action::Embed,
            "pragma" => Action::Pragma,
            "line" => Action::Line,
            _ => Action::Ignore,
        };
        self.tokens[hash].end = self.tokens[operands.end - 1].end;
        self.tokens[hash].kind = Kind::Directive(self.directives.len() as u32);
        self.directives.push(Directive { action, token: hash, operands });
    }

    pub(super) fn link_branches(&mut self) {
        let mut open: Vec<usize> = Vec::new();
        for index in 0..self.directives.len() {
            if matches!(self.directives[index].action, Action::Else(_) | Action::Endif) {
                match open.pop().map(|previous| &mut self.directives[previous].action) {
                    Some(Action::If(previous) | Action::Else(previous)) => previous.next = Some(index),
                    _ => {
                        self.directives[index].action = Action::Ignore;
                        self.flaw(index, "no `#if` goes with this directive");
                    }
                }
            }
            if self.directives[index].branch().is_some() {
                open.push(index);
            }
        }
        if let Some(&outermost) = open.first() {
            self.flaw(outermost, "this conditional has no `#endif`, so it runs to the end of the file");
        }
    }

    fn flaw(&mut self, directive: usize, reason: &'static str) {
        let token = self.tokens[self.directives[directive].token];
        self.flaws.push((token.start..token.end, reason));
    }

    pub(super) fn find_guard(&self) -> Option<Name> {
        let first = self.directives.first().filter(|first| first.token == 0)?;
        let branch = first.branch()?;
        let last = &self.directives[branch.next?];
        if !matches!(last.action, Action::Endif) || last.operands.end != self.tokens.len() {
            return None;
        }
        let kinds = self.operands(first).iter().map(|raw| raw.kind);
        let kinds: Vec<Kind> =
            kinds.filter(|kind| !matches!(kind, Kind::Punct(Punct::OpenParen | Punct::CloseParen))).collect();
        match (branch.test, &kinds[..]) {
            (Test::Undefined, &[Kind::Word(guard)]) => Some(guard),
            (Test::Expression, &[Kind::Punct(Punct::Not), Kind::Word(operator), Kind::Word(guard)]) => {
                (operator == name!("defined")).then_some(guard)
            }
            _ => None,
        }
    }

    pub(super) fn find_implied(&self) -> FxHashMap<Name, usize> {
        let is_any_of = |directive| {
            self.operands(directive).iter().all(|raw| {
                matches!(raw.kind, Kind::Word(_) | Kind::Punct(Punct::OrOr | Punct::OpenParen | Punct::CloseParen))
            })
        };
        let pairs = self.directives.iter().zip(self.directives.iter().skip(1)).enumerate();
        let implied = pairs.filter_map(|(index, (first, second))| match (first.branch()?.test, &second.action) {
            (Test::Defined | Test::Expression, Action::Define(it)) if is_any_of(first) => Some((it.name, index)),
            _ => None,
        });
        // The first wins.
        implied.rev().collect()
    }

    /// The branches of a conditional from this one on, as indexes of directives.
    pub(in super::super) fn branches(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), |&index| {
            self.directives[index].branch()?.next.filter(|&next| self.directives[next].branch().is_some())
        })
    }

    /// The indexes of the tokens that a branch controls.
    pub(in super::super) fn body(&self, branch: usize) -> Range<usize> {
        let directive = &self.directives[branch];
        let next = directive.branch().and_then(|branch| branch.next);
        directive.operands.end..next.map_or(self.tokens.len(), |next| self.directives[next].token)
    }
}
