//! Expressions, by precedence climbing.

use super::kinds::{Kind, Marks, Role};
use super::lexer::Class;
use super::parser::{Mark, Parser, Step, Stop};
use super::types::primitive;
use crate::Name;

const ASSIGNMENT: u8 = 1;
const CONDITIONAL: u8 = 2;
const UNARY: u8 = 13;

fn precedence(operator: &str) -> u8 {
    match operator {
        "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "^=" | "<<=" | ">>=" | ">>>=" => ASSIGNMENT,
        "?" => CONDITIONAL,
        "||" => 3,
        "&&" => 4,
        "|" => 5,
        "^" => 6,
        "&" => 7,
        "==" | "!=" => 8,
        "<" | ">" | "<=" | ">=" | "instanceof" => 9,
        "<<" | ">>" | ">>>" => 10,
        "+" | "-" => 11,
        "*" | "/" | "%" => 12,
        _ => 0,
    }
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Step {
        self.binding(ASSIGNMENT)
    }

    pub fn initializer(&mut self) -> Step {
        match self.peek() {
            "{" => self.nested(|it| it.list(Kind::ArrayInitializer, ["{", "}"], Self::initializer)),
            _ => self.expression(),
        }
    }

    pub fn arguments(&mut self) -> Step {
        self.list(Kind::ArgumentList, ["(", ")"], Self::expression)
    }

    pub fn parenthesized(&mut self) -> Step {
        self.node(Kind::ParenthesizedExpression, |it| {
            it.expect("(")?;
            it.expression().and_then(|()| it.expect(")"))
        })
    }

    /// An expression whose operators have at least this precedence.
    fn binding(&mut self, least: u8) -> Step {
        let mark = self.mark();
        self.nested(|it| {
            it.unary()?;
            loop {
                let (operator, tokens) = it.operator();
                if precedence(operator) < least {
                    return Ok(());
                }
                it.at += tokens;
                it.operands(mark, operator)?;
            }
        })
    }

    /// The next token, or the next few if they spell an operator that starts with `>`.
    fn operator(&self) -> (&'a str, usize) {
        if self.peek() != ">" {
            return (self.peek(), 1);
        }
        let is_joined = |at: usize, text: &str| self.text(at) == text && self.token(at).start == self.token(at - 1).end;
        let signs = 1 + (1..3).take_while(|it| is_joined(self.at + it, ">")).count();
        match is_joined(self.at + signs, "=") {
            true => (&">>>="[3 - signs..], signs + 1),
            false => (&">>>"[..signs], signs),
        }
    }

    /// Those after the operator.
    fn operands(&mut self, mark: Mark, operator: &str) -> Step {
        self.last().role = if operator == "?" { Role::Condition } else { Role::Left };
        match (operator, precedence(operator)) {
            ("?", _) => {
                self.field(Role::Consequence, Self::expression)?;
                self.expect(":")?;
                self.field(Role::Alternative, |it| it.binding(CONDITIONAL))?;
                self.finish(mark, Kind::TernaryExpression);
            }
            ("instanceof", _) => {
                self.tested_type()?;
                self.finish(mark, Kind::InstanceofExpression);
            }
            (_, ASSIGNMENT) => {
                self.field(Role::Right, Self::expression)?;
                self.finish(mark, Kind::AssignmentExpression).text = Some(Name::new(operator));
            }
            (_, level) => {
                self.field(Role::Right, |it| it.binding(level + 1))?;
                self.finish(mark, Kind::BinaryExpression).text = Some(Name::new(operator));
            }
        }
        Ok(())
    }

    fn tested_type(&mut self) -> Step {
        self.at = self.after_modifiers(self.at);
        if self.after_type(self.at).is_some_and(|it| self.text(it) == "(") {
            return self.field(Role::Pattern, |it| it.pattern(Kind::TypePattern));
        }
        self.field(Role::Right, Self::unannotated_type)?;
        if self.is_name(self.at) { self.field(Role::Name, Self::identifier) } else { Ok(()) }
    }

    fn unary(&mut self) -> Step {
        let mark = self.mark();
        match self.peek() {
            operator @ ("+" | "-" | "!" | "~") => {
                self.at += 1;
                self.field(Role::Operand, |it| it.binding(UNARY))?;
                self.finish(mark, Kind::UnaryExpression).text = Some(Name::new(operator));
            }
            "++" | "--" => {
                self.at += 1;
                self.binding(UNARY)?;
                self.finish(mark, Kind::UpdateExpression);
            }
            _ if self.is_lambda() => self.node(Kind::LambdaExpression, Self::lambda)?,
            "(" if self.is_cast() => {
                self.at += 1;
                self.separated("&", |it| it.field(Role::Type, Self::ty))?;
                self.expect(")")?;
                self.field(Role::Value, |it| it.binding(UNARY))?;
                self.finish(mark, Kind::CastExpression);
            }
            _ => {
                self.primary()?;
                while self.suffix(mark)? {}
            }
        }
        Ok(())
    }

    fn is_lambda(&self) -> bool {
        let arrow = match self.peek() {
            "(" => self.after_brackets(self.at),
            _ => self.is_name(self.at).then_some(self.at + 1),
        };
        arrow.is_some_and(|it| self.text(it) == "->" && it != self.case_arrow)
    }

    fn lambda(&mut self) -> Step {
        self.field(Role::Parameters, |it| match (it.peek(), it.text(it.at + 2)) {
            ("(", "," | ")") if it.is_name(it.at + 1) => {
                it.list(Kind::InferredParameters, ["(", ")"], Self::identifier)
            }
            ("(", _) => it.formal_parameters(),
            _ => it.identifier(),
        })?;
        self.expect("->")?;
        self.field(Role::Body, |it| if it.peek() == "{" { it.block() } else { it.expression() })
    }

    /// `(a) - b` subtracts, and `(int) -b` casts.
    fn is_cast(&self) -> bool {
        let mut end = self.after_type(self.at + 1);
        while let Some(at) = end.filter(|&it| self.text(it) == "&") {
            end = self.after_type(at + 1);
        }
        end.filter(|&it| self.text(it) == ")").is_some_and(|close| match self.token(close + 1) {
            _ if primitive(self.text(close - 1)).is_some() => true,
            next if next.class == Class::Punctuation => matches!(next.text, "(" | "!" | "~"),
            next => next.text != "instanceof",
        })
    }

    fn primary(&mut self) -> Step {
        let token = self.token(self.at);
        match (token.class, token.text) {
            (Class::Name, _) if self.text(self.at + 1) == "(" => {
                self.node(Kind::MethodInvocation, |it| it.call(Role::Name, Self::identifier))
            }
            (Class::Name, _) if !self.is_type_operand() => self.identifier(),
            (Class::Integer, text) if text.len() <= 3 => self.leaf(Kind::IntegerLiteral, Some(text)),
            (Class::Integer, text) => self.leaf(Kind::IntegerLiteral, text.ends_with(['l', 'L']).then_some("L")),
            (Class::Float, _) => self.leaf(Kind::FloatingPointLiteral, None),
            (Class::Character, _) => self.leaf(Kind::CharacterLiteral, None),
            (Class::String, text) => {
                self.leaf(Kind::StringLiteral, self.is_in_annotation.then(|| text.trim_matches('"')))
            }
            (_, "(") => self.parenthesized(),
            (_, "null") => self.leaf(Kind::NullLiteral, None),
            (_, "true") => self.leaf(Kind::True, None),
            (_, "false") => self.leaf(Kind::False, None),
            (_, "this" | "super") if self.text(self.at + 1) != "(" => self.this_or_super(),
            (_, "this" | "super" | "<") => self.node(Kind::ExplicitConstructorInvocation, |it| {
                it.field_at("<", Role::TypeArguments, Self::type_arguments)?;
                it.call(Role::Constructor, Self::this_or_super)
            }),
            (_, "new") => self.creation(self.mark()),
            (_, "switch") => self.switch(),
            _ if self.is_type_operand() => self.ty(),
            _ => Err(Stop::Unexpected),
        }
    }

    /// Whether a type is next that cannot be read as a value, as in `a.B.class` and `int[]::new`.
    fn is_type_operand(&self) -> bool {
        self.after_type(self.at).is_some_and(|end| match self.text(end) {
            "." => self.text(end + 1) == "class",
            "::" => matches!(self.text(end - 1), ">" | "]") || self.peek() == "@",
            _ => false,
        })
    }

    fn this_or_super(&mut self) -> Step {
        match self.peek() {
            "this" => self.leaf(Kind::This, None),
            "super" => self.leaf(Kind::Super, None),
            _ => Err(Stop::Unexpected),
        }
    }

    fn call(&mut self, role: Role, callee: fn(&mut Self) -> Step) -> Step {
        self.field(role, callee)?;
        self.field(Role::Arguments, Self::arguments)
    }

    /// Wraps the operand since the mark in what follows it. False if nothing does.
    fn suffix(&mut self, mark: Mark) -> Result<bool, Stop> {
        if self.eat(".") {
            self.selector(mark)?;
        } else if self.eat("[") {
            self.last().role = Role::Array;
            self.field(Role::Index, Self::expression)?;
            self.expect("]")?;
            self.finish(mark, Kind::ArrayAccess);
        } else if self.eat("++") || self.eat("--") {
            self.finish(mark, Kind::UpdateExpression);
        } else if self.eat("::") {
            self.field_at("<", Role::Other, Self::type_arguments)?;
            let is_new = self.eat("new") || self.identifier().map(|()| false)?;
            self.finish(mark, Kind::MethodReference).marks.set(Marks::NEW, is_new);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// What follows a dot.
    fn selector(&mut self, mark: Mark) -> Step {
        if self.peek() == "new" {
            return self.creation(mark);
        } else if self.eat("class") {
            self.finish(mark, Kind::ClassLiteral);
            return Ok(());
        }
        self.last().role = Role::Object;
        if self.peek() == "super" && self.text(self.at + 1) == "." {
            self.this_or_super()?;
            self.at += 1;
        }
        self.field_at("<", Role::TypeArguments, Self::type_arguments)?;
        let kind = match (self.peek(), self.text(self.at + 1)) {
            ("super", "(") => {
                self.call(Role::Constructor, Self::this_or_super).map(|()| Kind::ExplicitConstructorInvocation)
            }
            (_, "(") => self.call(Role::Name, Self::identifier).map(|()| Kind::MethodInvocation),
            ("this" | "super", _) => self.field(Role::Field, Self::this_or_super).map(|()| Kind::FieldAccess),
            _ => self.field(Role::Field, Self::identifier).map(|()| Kind::FieldAccess),
        }?;
        self.finish(mark, kind);
        Ok(())
    }

    fn creation(&mut self, mark: Mark) -> Step {
        self.at += 1;
        self.annotations()?;
        self.field_at("<", Role::TypeArguments, Self::type_arguments)?;
        self.annotations()?;
        self.field(Role::Type, Self::simple_type)?;
        if self.peek() == "(" {
            self.field(Role::Arguments, Self::arguments)?;
            self.field_at("{", Role::Other, |it| it.class_body(Kind::ClassDeclaration))?;
            self.finish(mark, Kind::ObjectCreationExpression);
            return Ok(());
        }
        let first = self.at;
        while let at = self.after_annotations(self.at)
            && self.text(at) == "["
            && self.text(at + 1) != "]"
        {
            let length = self.mark();
            self.at = at + 1;
            self.expression()?;
            self.expect("]")?;
            self.finish(length, Kind::DimensionsExpr).role = Role::Dimensions;
        }
        if self.dimensions() {
            self.field_at("{", Role::Value, Self::initializer)?;
        }
        self.finish(mark, Kind::ArrayCreationExpression);
        if self.at > first { Ok(()) } else { Err(Stop::Unexpected) }
    }
}
