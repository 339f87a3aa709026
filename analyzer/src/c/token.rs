//! What the preprocessor hands to the parser.

use crate::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    /// Where a user would look for it. From a macro's body, that is the whole of the outermost use of the macro. From a
    /// macro's argument, it is where the argument is written.
    pub span: Span,
    /// It came out of a macro, from its body or an argument, so no edit may be made at `span`.
    pub is_expanded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An identifier or a keyword.
    Word(Name),
    /// An integer or character constant.
    Integer(i64),
    Floating,
    /// Neighbouring strings are separate tokens.
    String,
    Punct(Punct),
    /// A character that C has no use for.
    Stray,
}

/// Digraphs are given as what they stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Punct {
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Dot,
    Arrow,
    Ellipsis,
    Comma,
    Semicolon,
    Colon,
    Question,
    Hash,
    HashHash,
    Increment,
    Decrement,
    Not,
    Tilde,
    Assign,
    AndAnd,
    OrOr,
    /// `-`, `+`, `*` and `&` are prefixes too.
    Binary(Operator),
    /// `+=` and its like.
    Compound(Operator),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    /// None for a division by zero.
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Operator::Add => a.wrapping_add(b),
            Operator::Subtract => a.wrapping_sub(b),
            Operator::Multiply => a.wrapping_mul(b),
            Operator::Divide => a.checked_div(b)?,
            Operator::Remainder => a.checked_rem(b)?,
            Operator::ShiftLeft => a.wrapping_shl(b as u32),
            Operator::ShiftRight => a.wrapping_shr(b as u32),
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::Equal => (a == b).into(),
            Operator::NotEqual => (a != b).into(),
            Operator::Less => (a < b).into(),
            Operator::LessOrEqual => (a <= b).into(),
            Operator::Greater => (a > b).into(),
            Operator::GreaterOrEqual => (a >= b).into(),
        })
    }
}
