//! The cursor over the tokens, and the tree that it builds.
//!
//! A node is added when it ends, so a rule can wrap what it has already read, as `a + b` does `a`. The nodes are put in
//! preorder at the end.

use std::ops::Range;

use super::kinds::{Kind, Marks, Role};
use super::lexer::{Class, Lexed, Token};
use super::tree::{NodeData, Syntax, Tree};
use crate::Name;

/// Long `+` chains and `else if` ladders nest one level for each link.
const MAX_DEPTH: usize = 100_000;
/// Lookups walk the enclosing classes and lambdas, so their nesting has a lower limit.
const MAX_SCOPE_DEPTH: usize = 200;

pub enum Stop {
    /// The current token cannot stand here.
    Unexpected,
    /// The file is past a limit, and is not read at all.
    Refused(String),
}

pub type Step = Result<(), Stop>;

/// Where a node starts.
#[derive(Clone, Copy)]
pub struct Mark {
    nodes: usize,
    pub token: usize,
}

pub struct Parser<'a> {
    pub source: &'a str,
    pub lexed: &'a Lexed<'a>,
    pub at: usize,
    /// In postorder. Until they are reordered, `end` is the position of the first descendant.
    nodes: Vec<(NodeData, Range<u32>)>,
    pub problems: Vec<(Range<u32>, String)>,
    /// There may be several for one problem.
    pub errors: usize,
    /// Within a body or an initialiser, which an error costs as a whole.
    pub is_in_code: bool,
    pub is_in_annotation: bool,
    /// The `->` that ends the current `case`, and so makes no lambda.
    pub case_arrow: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, lexed: &'a Lexed<'a>) -> Parser<'a> {
        Parser {
            source,
            lexed,
            at: 0,
            nodes: Vec::with_capacity(lexed.tokens.len()),
            problems: Vec::new(),
            errors: 0,
            is_in_code: false,
            is_in_annotation: false,
            case_arrow: 0,
            depth: 0,
        }
    }

    #[inline]
    pub fn token(&self, at: usize) -> &'a Token<'a> {
        &self.lexed.tokens[at.min(self.lexed.tokens.len() - 1)]
    }

    #[inline]
    pub fn text(&self, at: usize) -> &'a str {
        self.token(at).text
    }

    #[inline]
    pub fn peek(&self) -> &'a str {
        self.text(self.at)
    }

    pub fn is_name(&self, at: usize) -> bool {
        self.token(at).class == Class::Name
    }

    pub fn is_at_end(&self) -> bool {
        self.token(self.at).class == Class::End
    }

    /// The position after the bracket that closes the one at `open`.
    pub fn after_brackets(&self, open: usize) -> Option<usize> {
        Some(self.token(open).closer as usize + 1).filter(|&it| it > 1)
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        self.at += usize::from(is_there);
        is_there
    }

    #[inline]
    pub fn expect(&mut self, text: &str) -> Step {
        if self.eat(text) { Ok(()) } else { Err(Stop::Unexpected) }
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), token: self.at }
    }

    /// Forgets the nodes since the mark.
    pub fn discard(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes);
    }

    /// Makes a node of all that was read since the mark.
    pub fn finish(&mut self, mark: Mark, kind: Kind) -> &mut NodeData {
        let start = self.token(mark.token).start;
        let range = start..self.token(self.at.saturating_sub(1)).end.max(start);
        let node = NodeData { kind, role: Role::Other, marks: Marks::empty(), text: None, end: mark.nodes as u32 };
        self.nodes.push((node, range));
        self.last()
    }

    pub fn last(&mut self) -> &mut NodeData {
        &mut self.nodes.last_mut().expect("a rule has made a node").0
    }

    /// Lets the last node end with the last token.
    pub fn extend_last(&mut self) {
        let end = self.token(self.at - 1).end;
        self.nodes.last_mut().into_iter().for_each(|it| it.1.end = end);
    }

    /// Makes a node of all that `rule` reads.
    #[inline]
    pub fn node(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        let mark = self.mark();
        rule(self)?;
        self.finish(mark, kind);
        Ok(())
    }

    /// Gives a role to the node that `rule` makes.
    #[inline]
    pub fn field(&mut self, role: Role, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        rule(self)?;
        self.last().role = role;
        Ok(())
    }

    /// As `field`, if the next token is `first`.
    #[inline]
    pub fn field_at(&mut self, first: &str, role: Role, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        if self.peek() == first { self.field(role, rule) } else { Ok(()) }
    }

    /// Makes a node of the next token.
    pub fn leaf(&mut self, kind: Kind, text: Option<&str>) -> Step {
        let mark = self.mark();
        self.at += 1;
        self.finish(mark, kind).text = text.map(Name::new);
        Ok(())
    }

    pub fn name_as(&mut self, kind: Kind) -> Step {
        if self.is_name(self.at) { self.leaf(kind, Some(self.peek())) } else { Err(Stop::Unexpected) }
    }

    pub fn identifier(&mut self) -> Step {
        self.name_as(Kind::Identifier)
    }

    /// One item or more.
    pub fn separated(&mut self, separator: &str, item: impl Fn(&mut Self) -> Step) -> Step {
        item(self)?;
        while self.eat(separator) {
            item(self)?;
        }
        Ok(())
    }

    /// Any number of items between brackets, with commas. Between braces, a comma may come last.
    pub fn list(&mut self, kind: Kind, [open, close]: [&str; 2], item: impl Fn(&mut Self) -> Step) -> Step {
        self.node(kind, |it| {
            it.expect(open)?;
            if it.peek() != close && !(close == "}" && it.eat(",")) {
                it.separated(",", |it| if close == "}" && it.peek() == close { Ok(()) } else { item(it) })?;
            }
            it.expect(close)
        })
    }

    /// For each rule that can lead back to itself.
    #[inline]
    pub fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        if self.depth > MAX_DEPTH {
            return Err(Stop::Refused(too_deep()));
        }
        self.depth += 1;
        let result = crate::with_stack(|| rule(self));
        self.depth -= 1;
        result
    }

    /// In preorder, a node stands where its first descendant did, moved on by one for each of its ancestors.
    pub fn into_syntax(self) -> Result<Syntax, String> {
        let mut nodes = vec![self.nodes[0].0; self.nodes.len()];
        let mut ranges = vec![0..0; nodes.len()];
        // For each ancestor, its first descendant and how many scopes are open within it.
        let mut ancestors: Vec<(usize, usize)> = Vec::new();
        for (position, (node, range)) in self.nodes.into_iter().enumerate().rev() {
            while ancestors.pop_if(|it| it.0 > position).is_some() {}
            let (first, depth) = (node.end as usize, ancestors.len());
            let is_scope = matches!(node.kind, Kind::ClassBody | Kind::LambdaExpression);
            let scopes = ancestors.last().map_or(0, |it| it.1) + usize::from(is_scope);
            if depth > MAX_DEPTH {
                return Err(too_deep());
            } else if scopes > MAX_SCOPE_DEPTH {
                return Err(format!("classes and lambdas nested more than {MAX_SCOPE_DEPTH} deep"));
            }
            nodes[first + depth] = NodeData { end: (position + depth + 1) as u32, ..node };
            ranges[first + depth] = range;
            ancestors.push((first, scopes));
        }
        let tree = Tree { nodes, notes: Vec::new() };
        Ok(Syntax { tree, ranges: ranges.into(), problems: self.problems, ..Syntax::default() })
    }
}

fn too_deep() -> String {
    format!("nested more than {MAX_DEPTH} levels deep")
}
