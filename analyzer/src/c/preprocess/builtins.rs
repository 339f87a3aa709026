//! Macros whose replacement has to be worked out.

use super::budget::Refusal;
use super::lex::{Kind, lex};
use super::literal;
use super::macros::{Builtin, Operator};
use super::piece::Piece;
use super::unit::Unit;

/// Any other attribute is claimed, Clang's for thread safety among them: these change what C means, or its syntax.
const MISSING_ATTRIBUTES: &[&str] =
    &["overloadable", "ext_vector_type", "enable_if", "diagnose_if", "availability", "musttail"];
/// Any other built-in function is claimed, unless it belongs to another compiler or processor.
const MISSING_BUILTINS: &[&str] = &[
    "__builtin_arm",
    "__builtin_aarch64",
    "__builtin_ppc",
    "__builtin_available",
    "__builtin_bit_cast",
    "__builtin_rotate",
    "__builtin_bitreverse",
    "__builtin_assume",
];
const FEATURES: &[&str] = &[
    "c_alignas",
    "c_alignof",
    "c_atomic",
    "c_generic_selections",
    "c_static_assert",
    "c_thread_local",
    "c_thread_safety_attributes",
    "thread_safety_attributes",
];

impl<'a> Unit<'a> {
    pub fn expand_builtin(&mut self, name: Piece<'a>, builtin: Builtin) -> Result<bool, Refusal> {
        let (kind, text) = match builtin {
            Builtin::Line => {
                let line = self.frame.lexed.line_of(name.span.start).wrapping_add(self.frame.line_shift);
                (Kind::Number, line.max(0).to_string())
            }
            // Only `#include __FILE__` can see the text, and the bare name finds the file beside itself.
            Builtin::File => (Kind::String, format!("\"{}\"", self.files.paths().file_name(self.frame.file))),
            Builtin::Counter => {
                self.counter += 1;
                (Kind::Number, (self.counter - 1).to_string())
            }
            Builtin::IncludeLevel => (Kind::Number, self.includers.len().to_string()),
            Builtin::Operator(operator) => {
                let Some(list) = self.argument_list(&name) else { return Ok(false) };
                self.budget.spend(list.len())?;
                let Some(answer) = self.apply(operator, &name, &list[1..list.len() - 1])? else { return Ok(true) };
                (Kind::Number, u8::from(answer).to_string())
            }
        };
        let piece = Piece { follows_space: name.follows_space, ..self.scratch.make(kind, &text, name.span) };
        self.unread(&[piece]);
        Ok(true)
    }

    /// None for the one that leaves nothing behind.
    fn apply(&mut self, operator: Operator, name: &Piece<'a>, argument: &[Piece<'a>]) -> Result<Option<bool>, Refusal> {
        let word = argument.last().map_or("", |last| self.scratch.text(last));
        Ok(Some(match operator {
            Operator::HasInclude => self.has_include(argument, false)?,
            Operator::HasIncludeNext => self.has_include(argument, true)?,
            Operator::HasAttribute => !MISSING_ATTRIBUTES.contains(&word.trim_matches('_')),
            Operator::HasBuiltin => {
                ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| word.starts_with(prefix))
                    && !MISSING_BUILTINS.iter().any(|prefix| word.starts_with(prefix))
            }
            Operator::HasFeature => FEATURES.contains(&word.trim_matches('_')),
            Operator::Pragma => {
                let argument = self.expand_alone(argument)?;
                let text = argument.first().and_then(|string| literal::contents(self.scratch.text(string)));
                let text = text.unwrap_or_default().replace("\\\"", "\"").replace("\\\\", "\\");
                self.budget.spend_on_text(&text)?;
                let lexed = lex(&text);
                self.pragma(&lexed, &lexed.tokens, name.span);
                return Ok(None);
            }
        }))
    }
}
