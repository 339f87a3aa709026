//! The value of an expanded `#if` condition. Whatever is missing or makes no sense counts as 0.

use super::budget::{NESTING, Refusal};
use super::lex::Kind;
use super::literal::{self, Integer};
use super::piece::{Piece, Scratch};
use crate::c::token::{Operator, Punct};
use crate::name::name;

pub(super) fn evaluate(condition: &[Piece], scratch: &Scratch) -> Result<bool, Refusal> {
    Ok(Evaluator { rest: condition, scratch }.expression(0, 0)?.bits != 0)
}

struct Evaluator<'a> {
    rest: &'a [Piece<'a>],
    scratch: &'a Scratch,
}

const CONDITIONAL: u8 = 2;
const PREFIX: u8 = 13;

impl Evaluator<'_> {
    fn eat(&mut self, punct: Punct) -> bool {
        let is_next = self.rest.first().is_some_and(|next| next.is(punct));
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    /// Takes in the operators that bind more tightly than `floor`.
    fn expression(&mut self, floor: u8, depth: usize) -> Result<Integer, Refusal> {
        if depth > NESTING {
            return Err(Refusal::TooDeep);
        }
        let mut left = self.operand(depth + 1)?;
        while let Some(&Piece { kind: Kind::Punct(punct), .. }) = self.rest.first()
            && precedence(punct) > floor
        {
            self.eat(punct);
            left = if punct == Punct::Question {
                let then = self.expression(0, depth + 1)?;
                self.eat(Punct::Colon);
                let otherwise = self.expression(CONDITIONAL - 1, depth + 1)?;
                let bits = if left.bits != 0 { then.bits } else { otherwise.bits };
                Integer { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned }
            } else {
                combine(punct, left, self.expression(precedence(punct), depth + 1)?)
            };
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Integer, Refusal> {
        let Some(first) = self.rest.split_off_first() else { return Ok(signed(0)) };
        Ok(match first.kind {
            Kind::Number => literal::integer(self.scratch.text(first)).unwrap_or(signed(0)),
            Kind::Character => signed(literal::character(self.scratch.text(first))),
            Kind::Word(word) => {
                self.skip_arguments();
                signed(word == name!("true"))
            }
            Kind::Punct(Punct::OpenParen) => {
                let inside = self.expression(0, depth)?;
                self.eat(Punct::CloseParen);
                inside
            }
            Kind::Punct(prefix) => {
                let value = self.expression(PREFIX, depth)?;
                match prefix {
                    Punct::Not => signed(value.bits == 0),
                    Punct::Tilde => Integer { bits: !value.bits, ..value },
                    Punct::Binary(Operator::Subtract) => Integer { bits: value.bits.wrapping_neg(), ..value },
                    Punct::Binary(Operator::Add) => value,
                    _ => signed(0),
                }
            }
            _ => signed(0),
        })
    }

    /// Those of a macro from a header that was not read, such as a library's version test.
    fn skip_arguments(&mut self) {
        let mut depth = usize::from(self.eat(Punct::OpenParen));
        while depth > 0
            && let Some(next) = self.rest.split_off_first()
        {
            depth = depth + usize::from(next.is(Punct::OpenParen)) - usize::from(next.is(Punct::CloseParen));
        }
    }
}

fn signed(value: impl Into<i64>) -> Integer {
    Integer { bits: value.into(), is_unsigned: false }
}

/// 0 for what is not an infix operator.
fn precedence(punct: Punct) -> u8 {
    use Operator::*;
    match punct {
        Punct::Comma => 1,
        Punct::Question => CONDITIONAL,
        Punct::OrOr => 3,
        Punct::AndAnd => 4,
        Punct::Binary(Or) => 5,
        Punct::Binary(Xor) => 6,
        Punct::Binary(And) => 7,
        Punct::Binary(Equal | NotEqual) => 8,
        Punct::Binary(Less | LessOrEqual | Greater | GreaterOrEqual) => 9,
        Punct::Binary(ShiftLeft | ShiftRight) => 10,
        Punct::Binary(Add | Subtract) => 11,
        Punct::Binary(Multiply | Divide | Remainder) => 12,
        _ => 0,
    }
}

fn combine(punct: Punct, left: Integer, right: Integer) -> Integer {
    use Operator::*;
    let operator = match punct {
        Punct::Binary(operator) => operator,
        Punct::AndAnd => return signed(left.bits != 0 && right.bits != 0),
        Punct::OrOr => return signed(left.bits != 0 || right.bits != 0),
        _ => return right,
    };
    let is_unsigned = left.is_unsigned || right.is_unsigned && !matches!(operator, ShiftLeft | ShiftRight);
    let (a, b) = (left.bits, right.bits);
    let bits = match operator {
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
            // Flipping the top bit turns the unsigned order into the signed one.
            let flip = if is_unsigned { i64::MIN } else { 0 };
            return signed(operator.apply(a ^ flip, b ^ flip).unwrap_or(0));
        }
        ShiftLeft | ShiftRight if b as u64 >= 64 => Some(-i64::from(operator == ShiftRight && !is_unsigned && a < 0)),
        ShiftRight if is_unsigned => Some((a as u64 >> b) as i64),
        Divide if is_unsigned => (a as u64).checked_div(b as u64).map(|it| it as i64),
        Remainder if is_unsigned => (a as u64).checked_rem(b as u64).map(|it| it as i64),
        _ => operator.apply(a, b),
    };
    Integer { bits: bits.unwrap_or(0), is_unsigned }
}
