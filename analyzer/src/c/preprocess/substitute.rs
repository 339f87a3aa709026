//! Builds the replacement for one use of a macro: its arguments, `#`, `##` and `__VA_OPT__`.

use std::ops::Range;

use smallvec::SmallVec;

use super::budget::Refusal;
use super::lex::{Item, Kind, Lexed, Macro, Part, single_token};
use super::piece::Piece;
use super::unit::Unit;
use crate::Span;
use crate::c::token::Punct;

pub(super) struct Call<'a> {
    definition: &'a Macro,
    lexed: &'a Lexed,
    pub span: Span,
    /// The argument list as written, then the arguments that have been expanded.
    pub pieces: Vec<Piece<'a>>,
    written: SmallVec<[Range<usize>; 4]>,
    expanded: SmallVec<[Option<Range<usize>>; 4]>,
}

impl<'a> Call<'a> {
    pub fn new(definition: &'a Macro, lexed: &'a Lexed, span: Span) -> Call<'a> {
        Call { definition, lexed, span, pieces: Vec::new(), written: SmallVec::new(), expanded: SmallVec::new() }
    }

    pub fn set_arguments(&mut self, written: SmallVec<[Range<usize>; 4]>, list: Vec<Piece<'a>>) {
        self.expanded.resize(written.len(), None);
        self.written = written;
        self.pieces = list;
    }

    fn written(&self, parameter: usize) -> &[Piece<'a>] {
        self.written.get(parameter).map_or(&[], |range| &self.pieces[range.clone()])
    }

    fn variadic(&self) -> Option<usize> {
        self.definition.parameters.filter(|_| self.definition.is_variadic).map(|count| count - 1)
    }

    /// `F(a,)` passes an empty argument, but `F(a)` and `F()` pass none.
    fn omits(&self, parameter: usize) -> bool {
        parameter >= self.written.len() || parameter == 0 && self.written(0).is_empty()
    }
}

impl<'a> Unit<'a> {
    pub fn substitute(
        &mut self,
        call: &mut Call<'a>,
        parts: &'a [Part],
        out: &mut Vec<Piece<'a>>,
    ) -> Result<(), Refusal> {
        self.budget.spend(parts.len() + 1)?;
        // Where the operands of the current run of `##` start. Empty ones leave nothing to paste to.
        let mut run = out.len();
        for (index, part) in parts.iter().enumerate() {
            let start = out.len();
            if !part.is_pasted {
                run = start;
            }
            let is_verbatim =
                part.is_stringified || part.is_pasted || parts.get(index + 1).is_some_and(|it| it.is_pasted);
            self.operand(call, &part.item, is_verbatim, out)?;
            if part.is_stringified {
                let text = format!("\"{}\"", self.scratch.join(&out[start..], true));
                self.budget.spend_on_text(&text)?;
                out.truncate(start);
                out.push(self.scratch.make(Kind::String, &text, call.span));
            }
            let has_left_operand = start > run;
            match part.item {
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma when there are no such arguments.
                Item::Parameter(it)
                    if has_left_operand && out[start - 1].is(Punct::Comma) && call.variadic() == Some(it) =>
                {
                    if call.omits(it) {
                        out.remove(start - 1);
                    }
                }
                _ if out.len() == start => {}
                _ if has_left_operand => self.paste(out, start, call.span)?,
                _ => out[start].follows_space = part.follows_space,
            }
        }
        Ok(())
    }

    fn operand(
        &mut self,
        call: &mut Call<'a>,
        item: &'a Item,
        is_verbatim: bool,
        out: &mut Vec<Piece<'a>>,
    ) -> Result<(), Refusal> {
        match item {
            Item::Token(raw) => out.push(Piece::written(call.lexed, raw, call.span)),
            &Item::Parameter(parameter) => {
                let argument =
                    if is_verbatim { call.written(parameter) } else { self.expanded_argument(call, parameter)? };
                self.budget.spend(argument.len())?;
                out.extend_from_slice(argument);
            }
            Item::Optional(parts) => {
                if let Some(variadic) = call.variadic()
                    && !self.expanded_argument(call, variadic)?.is_empty()
                {
                    self.substitute(call, parts, out)?;
                }
            }
        }
        Ok(())
    }

    fn expanded_argument<'c>(&mut self, call: &'c mut Call<'a>, parameter: usize) -> Result<&'c [Piece<'a>], Refusal> {
        let Some(known) = call.expanded.get(parameter) else { return Ok(&[]) };
        let is_macro = |piece: &Piece| matches!(piece.kind, Kind::Word(name) if self.macros.is_defined(name));
        let range = match known {
            Some(range) => range.clone(),
            None if !call.written(parameter).iter().any(is_macro) => call.written[parameter].clone(),
            None => {
                let expanded = self.expand_alone(call.written(parameter))?;
                let start = call.pieces.len();
                call.pieces.extend_from_slice(&expanded);
                self.recycle(expanded);
                start..call.pieces.len()
            }
        };
        call.expanded[parameter] = Some(range.clone());
        Ok(&call.pieces[range])
    }

    /// Joins the piece at `right` to the one before it. Two that make no token stay apart.
    fn paste(&mut self, out: &mut Vec<Piece<'a>>, right: usize, span: Span) -> Result<(), Refusal> {
        let left = out[right - 1];
        let text = [self.scratch.text(&left), self.scratch.text(&out[right])].concat();
        self.budget.spend_on_text(&text)?;
        if let Some(kind) = single_token(&text) {
            out[right - 1] = Piece { follows_space: left.follows_space, ..self.scratch.make(kind, &text, span) };
            out.remove(right);
        }
        Ok(())
    }
}
