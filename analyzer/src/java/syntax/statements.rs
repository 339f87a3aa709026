//! Statements, `switch` and patterns.

use super::kinds::{Kind, Marks, Role};
use super::lexer::Class;
use super::parser::{Parser, Step, Stop};

impl Parser<'_> {
    pub fn block(&mut self) -> Step {
        self.block_as(Kind::Block)
    }

    pub fn block_as(&mut self, kind: Kind) -> Step {
        self.node(kind, |it| {
            it.expect("{")?;
            while !it.eat("}") {
                it.statement()?;
            }
            Ok(())
        })
    }

    /// An empty statement makes no node.
    fn statement(&mut self) -> Step {
        self.statement_in(Role::Other)
    }

    fn statement_in(&mut self, role: Role) -> Step {
        if self.eat(";") { Ok(()) } else { self.nested(|it| it.field(role, Self::full_statement)) }
    }

    fn full_statement(&mut self) -> Step {
        let condition = |it: &mut Self| it.field(Role::Condition, Self::parenthesized);
        let label = |it: &mut Self| if it.peek() == ";" { Ok(()) } else { it.identifier() };
        match self.peek() {
            "{" => self.block(),
            "if" => self.after_keyword(Kind::IfStatement, |it| {
                condition(it)?;
                it.statement_in(Role::Consequence)?;
                if it.eat("else") { it.statement_in(Role::Alternative) } else { Ok(()) }
            }),
            "while" => {
                self.after_keyword(Kind::WhileStatement, |it| condition(it).and_then(|()| it.statement_in(Role::Body)))
            }
            "do" => self.simple(Kind::DoStatement, |it| {
                it.statement_in(Role::Body)?;
                it.expect("while").and_then(|()| condition(it))
            }),
            "for" => self.for_statement(),
            "try" => self.try_statement(),
            "switch" => self.switch(),
            "synchronized" => self.after_keyword(Kind::SynchronizedStatement, |it| {
                it.parenthesized().and_then(|()| it.field(Role::Body, Self::block))
            }),
            "return" => {
                self.simple(Kind::ReturnStatement, |it| if it.peek() == ";" { Ok(()) } else { it.expression() })
            }
            "break" => self.simple(Kind::BreakStatement, label),
            "continue" => self.simple(Kind::ContinueStatement, label),
            "throw" => self.simple(Kind::ThrowStatement, Self::expression),
            "assert" => self.simple(Kind::AssertStatement, |it| it.separated(":", Self::expression)),
            "yield" if self.is_yield() => self.simple(Kind::YieldStatement, Self::expression),
            _ if self.is_name(self.at) && self.text(self.at + 1) == ":" => self.node(Kind::LabeledStatement, |it| {
                it.identifier()?;
                it.at += 1;
                it.statement()
            }),
            _ => match self.class_at(self.after_modifiers(self.at)) {
                Some(kind) => {
                    let mark = self.mark();
                    self.modifiers().and_then(|()| self.class(mark, kind))
                }
                None if self.is_variable() => self.local_variables(),
                None => self.expression_statement(),
            },
        }
    }

    fn after_keyword(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        self.node(kind, |it| {
            it.at += 1;
            rule(it)
        })
    }

    /// One that ends in `;`.
    fn simple(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        self.after_keyword(kind, |it| rule(it).and_then(|()| it.expect(";")))
    }

    /// Before Java 14, `yield` could name a variable or a method.
    fn is_yield(&self) -> bool {
        let (next, after) = (self.token(self.at + 1), self.text(self.at + 2));
        match next.text {
            "(" => after != ")" || self.text(self.at + 3) == "->",
            "++" | "--" => after != ";",
            "+" | "-" | "!" | "~" => true,
            _ => next.class != Class::Punctuation,
        }
    }

    /// Whether modifiers, a type and a name are next.
    fn is_variable(&self) -> bool {
        self.after_type(self.after_modifiers(self.at)).is_some_and(|it| self.is_name(it))
    }

    fn local_variables(&mut self) -> Step {
        self.node(Kind::LocalVariableDeclaration, |it| it.variable_type().and_then(|()| it.declarators()))
    }

    fn expression_statement(&mut self) -> Step {
        let mark = self.mark();
        self.expression()?;
        self.expect(";")?;
        match self.last().kind {
            Kind::ExplicitConstructorInvocation => self.extend_last(),
            _ => _ = self.finish(mark, Kind::ExpressionStatement),
        }
        Ok(())
    }

    fn for_statement(&mut self) -> Step {
        let mark = self.mark();
        self.at += 1;
        self.expect("(")?;
        let expressions = |it: &mut Self, role: Role, end: &str| {
            if it.peek() != end {
                it.separated(",", |it| it.field(role, Self::expression))?;
            }
            it.expect(end)
        };
        if self.is_variable() {
            let variables = self.mark();
            self.variable_type()?;
            let name = self.mark();
            self.declared_name()?;
            if self.eat(":") {
                self.field(Role::Value, Self::expression)?;
                self.expect(")")?;
                self.statement_in(Role::Body)?;
                self.finish(mark, Kind::EnhancedForStatement);
                return Ok(());
            }
            self.discard(name);
            self.at = name.token;
            self.declarators()?;
            self.finish(variables, Kind::LocalVariableDeclaration).role = Role::Init;
        } else {
            expressions(self, Role::Init, ";")?;
        }
        expressions(self, Role::Condition, ";")?;
        expressions(self, Role::Update, ")")?;
        self.statement_in(Role::Body)?;
        self.finish(mark, Kind::ForStatement);
        Ok(())
    }

    fn try_statement(&mut self) -> Step {
        let kind = if self.text(self.at + 1) == "(" { Kind::TryWithResourcesStatement } else { Kind::TryStatement };
        self.after_keyword(kind, |it| {
            it.clause("(", Kind::ResourceSpecification, Role::Resources, |it| {
                it.separated(
                    ";",
                    |it| if it.peek() == ")" { Ok(()) } else { it.node(Kind::Resource, Self::resource) },
                )?;
                it.expect(")")
            })?;
            it.field(Role::Body, Self::block)?;
            while it.peek() == "catch" {
                it.after_keyword(Kind::CatchClause, Self::catch)?;
            }
            it.clause("finally", Kind::FinallyClause, Role::Other, Self::block)
        })
    }

    fn resource(&mut self) -> Step {
        if !self.is_variable() {
            return self.expression();
        }
        self.variable_type()?;
        self.declared_name()?;
        self.expect("=")?;
        self.field(Role::Value, Self::expression)
    }

    fn catch(&mut self) -> Step {
        self.expect("(")?;
        self.node(Kind::CatchFormalParameter, |it| {
            it.modifiers()?;
            it.node(Kind::CatchType, |it| it.separated("|", Self::ty))?;
            it.declared_name()
        })?;
        self.expect(")")?;
        self.field(Role::Body, Self::block)
    }

    pub fn switch(&mut self) -> Step {
        let cases = |it: &mut Self| {
            it.expect("{")?;
            while !it.eat("}") {
                it.case()?;
            }
            Ok(())
        };
        self.after_keyword(Kind::SwitchExpression, |it| {
            it.field(Role::Condition, Self::parenthesized)?;
            it.field(Role::Body, |it| it.node(Kind::SwitchBlock, cases))
        })
    }

    fn case(&mut self) -> Step {
        let mark = self.mark();
        self.switch_label()?;
        if self.eat("->") {
            match self.peek() {
                "{" | "throw" => self.statement()?,
                _ => self.expression_statement()?,
            }
            self.finish(mark, Kind::SwitchRule);
            return Ok(());
        }
        self.expect(":")?;
        while !matches!(self.peek(), "case" | "default" | "}") {
            self.statement()?;
        }
        self.finish(mark, Kind::SwitchBlockStatementGroup);
        Ok(())
    }

    fn switch_label(&mut self) -> Step {
        let mark = self.mark();
        if self.eat("case") {
            let mut arrow = self.at;
            while !matches!(self.text(arrow), "->" | ";" | "{" | "}" | "case" | "") {
                arrow = self.after_brackets(arrow).unwrap_or(arrow + 1);
            }
            let outer = std::mem::replace(&mut self.case_arrow, arrow);
            self.separated(",", |it| match () {
                _ if it.eat("default") => Ok(()),
                _ if it.is_pattern() => it.node(Kind::Pattern, |it| it.pattern(Kind::TypePattern)),
                _ => it.expression(),
            })?;
            self.clause("when", Kind::Guard, Role::Other, Self::expression)?;
            self.case_arrow = outer;
        } else if !self.eat("default") {
            return Err(Stop::Unexpected);
        }
        let is_default = self.text(self.at - 1) == "default";
        self.finish(mark, Kind::SwitchLabel).marks.set(Marks::DEFAULT, is_default);
        Ok(())
    }

    fn is_pattern(&self) -> bool {
        self.after_type(self.after_modifiers(self.at)).is_some_and(|it| self.is_name(it) || self.text(it) == "(")
    }

    /// `binding` is the kind of node for a type and a name.
    pub fn pattern(&mut self, binding: Kind) -> Step {
        let mark = self.mark();
        if self.peek() == "_" {
            return self.node(binding, |it| it.leaf(Kind::UnderscorePattern, None));
        }
        self.at = self.after_modifiers(self.at);
        self.unannotated_type()?;
        if self.peek() == "(" {
            let component = |it: &mut Self| it.pattern(Kind::RecordPatternComponent);
            self.nested(|it| it.list(Kind::RecordPatternBody, ["(", ")"], component))?;
            self.finish(mark, Kind::RecordPattern);
        } else {
            self.identifier()?;
            self.finish(mark, binding);
        }
        Ok(())
    }
}
