//! Types, annotations and modifiers, and the look-ahead that tells a type from an expression.

use super::kinds::{Kind, Marks, Role};
use super::parser::{Parser, Step};
use crate::Name;

/// In `a < b, c < d, …` each name could start a type, so the look-ahead gives up at this depth.
const MAX_DEPTH_AHEAD: usize = 256;

pub fn primitive(word: &str) -> Option<Kind> {
    match word {
        "byte" | "short" | "int" | "long" | "char" => Some(Kind::IntegralType),
        "float" | "double" => Some(Kind::FloatingPointType),
        "boolean" => Some(Kind::BooleanType),
        "void" => Some(Kind::VoidType),
        _ => None,
    }
}

impl Parser<'_> {
    pub fn ty(&mut self) -> Step {
        if self.peek() != "@" {
            return self.unannotated_type();
        }
        self.node(Kind::AnnotatedType, |it| it.annotations().and_then(|()| it.unannotated_type()))
    }

    pub fn unannotated_type(&mut self) -> Step {
        let mark = self.mark();
        self.simple_type()?;
        if self.dimensions() {
            self.finish(mark, Kind::ArrayType);
        }
        Ok(())
    }

    pub fn simple_type(&mut self) -> Step {
        if let Some(kind) = primitive(self.peek()) {
            return self.leaf(kind, matches!(kind, Kind::IntegralType | Kind::FloatingPointType).then(|| self.peek()));
        }
        let mark = self.mark();
        self.name_as(Kind::TypeIdentifier)?;
        loop {
            if self.peek() == "<" {
                self.type_arguments()?;
                self.finish(mark, Kind::GenericType);
            }
            if self.peek() != "." || !self.is_name(self.after_annotations(self.at + 1)) {
                return Ok(());
            }
            self.at += 1;
            self.annotations()?;
            self.name_as(Kind::TypeIdentifier)?;
            self.finish(mark, Kind::ScopedTypeIdentifier);
        }
    }

    /// Reads any `[]`, and says whether there were some.
    pub fn dimensions(&mut self) -> bool {
        let (mark, mut count) = (self.mark(), 0);
        while let Some(next) = self.after_dimension(self.at) {
            (self.at, count) = (next, count + 1);
        }
        if count > 0 {
            let node = self.finish(mark, Kind::Dimensions);
            (node.role, node.text) = (Role::Dimensions, Some(Name::new(&"[]".repeat(count))));
        }
        count > 0
    }

    pub fn type_arguments(&mut self) -> Step {
        let argument = |it: &mut Self| match it.text(it.after_annotations(it.at)) {
            "?" => it.node(Kind::Wildcard, Self::wildcard),
            _ => it.ty(),
        };
        self.nested(|it| it.list(Kind::TypeArguments, ["<", ">"], argument))
    }

    fn wildcard(&mut self) -> Step {
        self.annotations()?;
        self.at += 1;
        if self.peek() == "super" {
            self.leaf(Kind::Super, None)?;
        } else if !self.eat("extends") {
            return Ok(());
        }
        self.ty()
    }

    /// Reads them if there are any.
    pub fn type_parameters(&mut self) -> Step {
        let parameter = |it: &mut Self| {
            it.annotations()?;
            it.name_as(Kind::TypeIdentifier)?;
            it.clause("extends", Kind::TypeBound, Role::Other, |it| it.separated("&", Self::ty))
        };
        self.field_at("<", Role::TypeParameters, |it| {
            it.list(Kind::TypeParameters, ["<", ">"], |it| it.node(Kind::TypeParameter, parameter))
        })
    }

    /// If the keyword is next, makes a node of it and what `rule` reads.
    pub fn clause(&mut self, keyword: &str, kind: Kind, role: Role, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        self.field_at(keyword, role, |it| it.node(kind, |it| it.expect(keyword).and_then(|()| rule(it))))
    }

    /// Reads them if there are any.
    pub fn modifiers(&mut self) -> Step {
        let (mark, mut marks) = (self.mark(), Marks::empty());
        loop {
            self.annotations()?;
            let Some((modifier, next)) = self.modifier(self.at) else { break };
            (marks, self.at) = (marks | modifier, next);
        }
        if self.at > mark.token {
            self.finish(mark, Kind::Modifiers).marks = marks;
        }
        Ok(())
    }

    /// With the position after it.
    fn modifier(&self, at: usize) -> Option<(Marks, usize)> {
        let marks = match self.text(at) {
            "public" => Marks::PUBLIC,
            "protected" => Marks::PROTECTED,
            "private" => Marks::PRIVATE,
            "static" => Marks::STATIC,
            "final" => Marks::FINAL,
            "abstract" => Marks::ABSTRACT,
            "volatile" => Marks::VOLATILE,
            "synchronized" => Marks::SYNCHRONIZED,
            "default" => Marks::DEFAULT,
            "native" => Marks::NATIVE,
            "strictfp" | "transient" => Marks::empty(),
            "sealed" if self.continues_class(at + 1) => Marks::empty(),
            "non" if [self.text(at + 1), self.text(at + 2)] == ["-", "sealed"] && self.continues_class(at + 3) => {
                return Some((Marks::empty(), at + 3));
            }
            _ => return None,
        };
        Some((marks, at + 1))
    }

    fn continues_class(&self, at: usize) -> bool {
        ["class", "interface", "@", "public", "protected", "private", "static", "abstract", "strictfp"]
            .contains(&self.text(at))
    }

    pub fn annotations(&mut self) -> Step {
        while self.is_annotation(self.at) {
            self.annotation()?;
        }
        Ok(())
    }

    fn annotation(&mut self) -> Step {
        let mark = self.mark();
        self.at += 1;
        self.field(Role::Name, Self::qualified_name)?;
        if self.peek() != "(" {
            self.finish(mark, Kind::MarkerAnnotation);
            return Ok(());
        }
        let argument = |it: &mut Self| match it.text(it.at + 1) {
            "=" => it.node(Kind::ElementValuePair, |it| {
                it.field(Role::Key, Self::identifier)?;
                it.at += 1;
                it.field(Role::Value, Self::element_value)
            }),
            _ => it.element_value(),
        };
        let was_in_annotation = std::mem::replace(&mut self.is_in_annotation, true);
        let read = self.field(Role::Arguments, |it| it.list(Kind::AnnotationArgumentList, ["(", ")"], argument));
        self.is_in_annotation = was_in_annotation;
        self.finish(mark, Kind::Annotation);
        read
    }

    pub fn element_value(&mut self) -> Step {
        match self.peek() {
            "@" => self.nested(Self::annotation),
            "{" => self.nested(|it| it.list(Kind::ElementValueArrayInitializer, ["{", "}"], Self::element_value)),
            _ => self.expression(),
        }
    }

    pub fn qualified_name(&mut self) -> Step {
        let mark = self.mark();
        self.identifier()?;
        while self.peek() == "." && self.is_name(self.at + 1) {
            self.at += 1;
            self.field(Role::Name, Self::identifier)?;
            self.finish(mark, Kind::ScopedIdentifier);
        }
        Ok(())
    }

    #[inline]
    fn is_annotation(&self, at: usize) -> bool {
        self.text(at) == "@" && self.is_name(at + 1)
    }

    #[inline]
    pub fn after_annotations(&self, mut at: usize) -> usize {
        while self.is_annotation(at) {
            at += 2;
            while self.text(at) == "." && self.is_name(at + 1) {
                at += 2;
            }
            at = self.after_brackets(at).filter(|_| self.text(at) == "(").unwrap_or(at);
        }
        at
    }

    pub fn after_modifiers(&self, mut at: usize) -> usize {
        loop {
            at = self.after_annotations(at);
            let Some((_, next)) = self.modifier(at) else { return at };
            at = next;
        }
    }

    fn after_dimension(&self, at: usize) -> Option<usize> {
        let at = self.after_annotations(at);
        (self.text(at) == "[" && self.text(at + 1) == "]").then_some(at + 2)
    }

    /// The position after the type that starts at `at`, if one can.
    pub fn after_type(&self, at: usize) -> Option<usize> {
        self.after_type_within(at, MAX_DEPTH_AHEAD)
    }

    fn after_type_within(&self, at: usize, depth: usize) -> Option<usize> {
        let mut at = self.after_annotations(at);
        if self.is_name(at) {
            loop {
                at += 1;
                if self.text(at) == "<" {
                    at = self.after_type_arguments(at, depth.checked_sub(1)?)?;
                }
                match (self.text(at) == ".").then(|| self.after_annotations(at + 1)) {
                    Some(next) if self.is_name(next) => at = next,
                    _ => break,
                }
            }
        } else {
            at = primitive(self.text(at)).map(|_| at + 1)?;
        }
        std::iter::successors(Some(at), |&it| self.after_dimension(it)).last()
    }

    fn after_type_arguments(&self, mut at: usize, depth: usize) -> Option<usize> {
        loop {
            at = self.after_annotations(at + 1);
            at = match (self.text(at), self.text(at + 1)) {
                ("?", "extends" | "super") => self.after_type_within(at + 2, depth)?,
                ("?", _) => at + 1,
                _ => self.after_type_within(at, depth)?,
            };
            if self.text(at) != "," {
                return (self.text(at) == ">").then_some(at + 1);
            }
        }
    }
}
