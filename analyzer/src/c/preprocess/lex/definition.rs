//! A `#define`, parsed once for all the units that see it.

use rustc_hash::FxHashMap;

use super::super::threading::is_threading_call;
use super::{Kind, Lexed, Raw};
use crate::Name;
use crate::c::token::Punct;
use crate::name::name;

#[derive(Debug)]
pub(in super::super) struct Macro {
    pub name: Name,
    /// How many, the variadic one included. None for an object-like macro.
    pub parameters: Option<usize>,
    pub is_variadic: bool,
    /// Its body names a lock, thread or atomic function.
    pub is_threading: bool,
    /// The directive before it tests the same name, so a flag can override it.
    pub is_default: bool,
    pub body: Box<[Part]>,
}

#[derive(Debug)]
pub(in super::super) struct Part {
    pub item: Item,
    pub follows_space: bool,
    /// `#` is before it.
    pub is_stringified: bool,
    /// `##` is before it.
    pub is_pasted: bool,
}

#[derive(Debug)]
pub(in super::super) enum Item {
    Token(Raw),
    Parameter(usize),
    /// `__VA_OPT__(…)`.
    Optional(Box<[Part]>),
}

#[derive(Default)]
struct Parameters {
    positions: FxHashMap<Name, usize>,
    count: usize,
    is_variadic: bool,
}

impl Macro {
    pub(super) fn parse(lexed: &Lexed, tokens: &[Raw]) -> Option<Macro> {
        let (&Raw { kind: Kind::Word(name), .. }, rest) = tokens.split_first()? else { return None };
        let (parameters, body) = match rest {
            [Raw { kind: Kind::Punct(Punct::OpenParen), follows_space: false, .. }, rest @ ..] => {
                let close = rest.iter().position(|raw| raw.kind == Kind::Punct(Punct::CloseParen))?;
                (Some(Parameters::parse(&rest[..close])?), &rest[close + 1..])
            }
            _ => (None, rest),
        };
        let is_variadic = parameters.as_ref().is_some_and(|parameters| parameters.is_variadic);
        Some(Macro {
            name,
            parameters: parameters.as_ref().map(|parameters| parameters.count),
            is_variadic,
            is_threading: body
                .iter()
                .any(|raw| matches!(raw.kind, Kind::Word(_)) && is_threading_call(lexed.spelling(raw))),
            is_default: lexed.directives.last().is_some_and(|previous| {
                previous.branch().is_some() && lexed.operands(previous).iter().any(|raw| raw.kind == Kind::Word(name))
            }),
            body: parts(body, parameters.as_ref(), is_variadic),
        })
    }
}

impl Parameters {
    fn parse(tokens: &[Raw]) -> Option<Parameters> {
        const ELLIPSIS: Kind = Kind::Punct(Punct::Ellipsis);
        let mut parameters = Parameters::default();
        for parameter in tokens.split(|raw| raw.kind == Kind::Punct(Punct::Comma)) {
            let (name, is_variadic) = match *parameter {
                [] if tokens.is_empty() => break,
                [Raw { kind: Kind::Word(name), .. }] => (name, false),
                [Raw { kind: Kind::Word(name), .. }, Raw { kind: ELLIPSIS, .. }] => (name, true),
                [Raw { kind: ELLIPSIS, .. }] => (name!("__VA_ARGS__"), true),
                _ => return None,
            };
            parameters.positions.insert(name, parameters.count);
            parameters.count += 1;
            parameters.is_variadic = is_variadic;
        }
        Some(parameters)
    }
}

fn parts(mut tokens: &[Raw], parameters: Option<&Parameters>, allows_optional: bool) -> Box<[Part]> {
    let position = |name| parameters?.positions.get(&name).copied();
    let is_optional = |name| allows_optional && name == name!("__VA_OPT__");
    let is_operand = |raw: &Raw| matches!(raw.kind, Kind::Word(name) if position(name).is_some() || is_optional(name));
    let mut body = Vec::with_capacity(tokens.len());
    let mut is_pasted = false;
    while let Some((first, rest)) = tokens.split_first() {
        if first.kind == Kind::Punct(Punct::HashHash) {
            (is_pasted, tokens) = (!body.is_empty(), rest);
            continue;
        }
        let is_stringified = first.kind == Kind::Punct(Punct::Hash) && rest.first().is_some_and(is_operand);
        let raw = tokens[usize::from(is_stringified)];
        tokens = &rest[usize::from(is_stringified)..];
        let item = match raw.kind {
            Kind::Word(name) if is_optional(name) => {
                let inside;
                (inside, tokens) = parenthesised(tokens);
                Item::Optional(parts(inside, parameters, false))
            }
            Kind::Word(name) => position(name).map_or(Item::Token(raw), Item::Parameter),
            _ => Item::Token(raw),
        };
        let is_pasted = std::mem::take(&mut is_pasted);
        body.push(Part { item, follows_space: first.follows_space, is_stringified, is_pasted });
    }
    body.into()
}

/// What is inside the parentheses that `tokens` start with, and what follows them.
fn parenthesised(tokens: &[Raw]) -> (&[Raw], &[Raw]) {
    let mut depth = 0;
    for (index, raw) in tokens.iter().enumerate() {
        match raw.kind {
            Kind::Punct(Punct::OpenParen) => depth += 1,
            _ if depth == 0 => return (&[], tokens),
            Kind::Punct(Punct::CloseParen) if depth == 1 => return (&tokens[1..index], &tokens[index + 1..]),
            Kind::Punct(Punct::CloseParen) => depth -= 1,
            _ => {}
        }
    }
    (tokens, &[])
}
