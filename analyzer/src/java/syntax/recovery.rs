//! Keeps a syntax error inside its method, or else inside its declaration.

use super::kinds::{Kind, Marks};
use super::parser::{Parser, Step, Stop};

/// Each error may have the rest of the file read again.
const MAX_ERRORS: usize = 200;

impl Parser<'_> {
    /// The body of a member that starts at the token `member`. One with an error is left empty.
    pub fn body(&mut self, kind: Kind, member: usize) -> Step {
        if self.is_in_code || self.peek() != "{" {
            return self.block_as(kind);
        }
        let mark = self.mark();
        let by_layout = if self.lexed.has_balanced_braces { None } else { self.end_by_layout(member) };
        match self.in_code(|it| it.block_as(kind)) {
            Ok(()) if by_layout.is_none_or(|end| end == self.at) => return Ok(()),
            Err(refused @ Stop::Refused(_)) => return Err(refused),
            _ => {}
        }
        let end = by_layout.or(self.after_brackets(mark.token)).unwrap_or(self.lexed.tokens.len() - 1);
        self.report(self.at.min(end - 1), "syntax error: the code in this body was skipped")?;
        self.discard(mark);
        self.at = end;
        self.finish(mark, kind).marks = Marks::BROKEN;
        Ok(())
    }

    pub fn in_code(&mut self, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        let was_in_code = std::mem::replace(&mut self.is_in_code, true);
        let result = rule(self);
        self.is_in_code = was_in_code;
        result
    }

    /// Reads a part of a declaration. If that has an error, it is dropped, and `resume` says where to go on.
    /// False if so.
    pub fn or_skip(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Step,
        resume: impl FnOnce(&Self) -> usize,
    ) -> Result<bool, Stop> {
        let mark = self.mark();
        match rule(self) {
            Err(Stop::Unexpected) if !self.is_in_code => {
                self.report_skipped()?;
                self.discard(mark);
                self.at = resume(self);
                Ok(false)
            }
            result => result.map(|()| true),
        }
    }

    /// A declaration that is cut short, as by a missing `;`, is blamed on its last token, and not on the next one's first.
    pub fn report_skipped(&mut self) -> Step {
        let is_cut_short = self.is_at_end() || (self.indentation(self.at).is_some() && !self.follows_member());
        self.report(self.at - usize::from(is_cut_short), "syntax error: the declaration around it was skipped")
    }

    fn follows_member(&self) -> bool {
        self.at == 0 || matches!(self.text(self.at - 1), ";" | "{" | "}")
    }

    fn report(&mut self, at: usize, reason: &str) -> Step {
        let token = self.token(at);
        let last = self.problems.last().map(|it| it.0.start as usize..token.start as usize);
        // One is enough for a line.
        if last.and_then(|between| self.source.get(between)).is_none_or(|it| it.contains(['\n', '\r'])) {
            self.problems.push((token.start..token.end, reason.to_owned()));
        }
        self.errors += 1;
        if self.errors > MAX_ERRORS {
            Err(Stop::Refused("too many syntax errors to read as Java".into()))
        } else {
            Ok(())
        }
    }

    /// After an error at the current token: where the member that starts at `member` ends.
    pub fn end_of_member(&self, member: usize) -> usize {
        let (level, last) = (self.indentation(member), self.lexed.tokens.len() - 1);
        let mut at = member;
        while at < last {
            let is_outdented = || self.indentation(at).is_some_and(|it| Some(it) <= level);
            match self.text(at) {
                ";" if at >= self.at => return at + 1,
                "{" => {
                    at = self.after_brackets(at).unwrap_or(at + 1);
                    if at > self.at && !matches!(self.text(at), ";" | ")" | ",") {
                        return at;
                    }
                    continue;
                }
                text if at > member && (text == "}" || at >= self.at && is_outdented()) => return at,
                _ => {}
            }
            at += 1;
        }
        last
    }

    /// The next of some tokens, past any braces that are not among them.
    pub fn next_of(&self, mut at: usize, wanted: &[&str]) -> usize {
        while at < self.lexed.tokens.len() - 1 && !wanted.contains(&self.text(at)) {
            at = self.after_brackets(at).filter(|_| self.text(at) == "{").unwrap_or(at + 1);
        }
        at
    }

    /// With a brace missing or spare, indentation is the better guide to where a body ends.
    fn end_by_layout(&self, member: usize) -> Option<usize> {
        let level = self.indentation(member)?;
        let mut rest = self.at + 1..self.lexed.tokens.len() - 1;
        let (outdented, blanks) =
            rest.find_map(|at| self.indentation(at).filter(|&it| it <= level).map(|it| (at, it)))?;
        Some(outdented + usize::from(blanks == level && self.text(outdented) == "}"))
    }

    /// None unless the token is the first of its line.
    fn indentation(&self, at: usize) -> Option<usize> {
        let before = &self.source.as_bytes()[..self.token(at).start as usize];
        let blanks = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        matches!(before[..before.len() - blanks].last(), None | Some(b'\n' | b'\r')).then_some(blanks)
    }
}
