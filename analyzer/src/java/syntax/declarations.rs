//! A file, its classes and their members.

use super::kinds::{Kind, Marks, Role};
use super::parser::{Mark, Parser, Step, Stop};
use super::tree::Syntax;

impl Parser<'_> {
    /// The error is why the file was refused as a whole.
    pub fn file(mut self) -> Result<Syntax, String> {
        let mark = self.mark();
        while !self.is_at_end() {
            let first = self.at;
            if let Err(Stop::Refused(reason)) = self.or_skip(Self::top_level, |it| it.end_of_member(first)) {
                return Err(reason);
            }
        }
        self.finish(mark, Kind::File);
        self.into_syntax()
    }

    fn top_level(&mut self) -> Step {
        let at = self.after_annotations(self.at);
        match (self.text(at), self.text(at + 1)) {
            ("package", _) => self.node(Kind::PackageDeclaration, |it| {
                it.annotations()?;
                it.at += 1;
                it.qualified_name().and_then(|()| it.expect(";"))
            }),
            ("import", _) if at == self.at => self.import(),
            // A module's declaration has no code.
            ("module", _) | ("open", "module") if self.is_name(at + 1) => {
                self.at = self.after_brackets(self.next_of(at, &["{"])).ok_or(Stop::Unexpected)?;
                Ok(())
            }
            _ => self.member(Kind::File),
        }
    }

    fn import(&mut self) -> Step {
        let mark = self.mark();
        self.at += 1;
        let is_static = self.eat("static");
        let is_module = self.is_name(self.at + 1) && self.eat("module");
        self.qualified_name()?;
        if self.eat(".") {
            self.node(Kind::Asterisk, |it| it.expect("*"))?;
        }
        self.expect(";")?;
        self.finish(mark, if is_module { Kind::ModuleImport } else { Kind::ImportDeclaration })
            .marks
            .set(Marks::STATIC, is_static);
        Ok(())
    }

    /// The sort of class whose declaration goes on at `at`, after its modifiers.
    pub fn class_at(&self, at: usize) -> Option<Kind> {
        match self.text(at) {
            "class" => Some(Kind::ClassDeclaration),
            "interface" => Some(Kind::InterfaceDeclaration),
            "@" if self.text(at + 1) == "interface" => Some(Kind::AnnotationTypeDeclaration),
            "enum" if self.is_name(at + 1) => Some(Kind::EnumDeclaration),
            "record" if self.is_name(at + 1) && matches!(self.text(at + 2), "(" | "<") => Some(Kind::RecordDeclaration),
            _ => None,
        }
    }

    /// Its modifiers have been read since the mark.
    pub fn class(&mut self, mark: Mark, kind: Kind) -> Step {
        self.at += 1 + usize::from(kind == Kind::AnnotationTypeDeclaration);
        self.field(Role::Name, Self::identifier)?;
        let first = self.at;
        self.or_skip(|it| it.class_header(kind), |it| it.next_of(first, &["{"]))?;
        self.field(Role::Body, |it| it.class_body(kind))?;
        self.finish(mark, kind);
        Ok(())
    }

    fn class_header(&mut self, kind: Kind) -> Step {
        let types = |it: &mut Self| it.node(Kind::TypeList, |it| it.separated(",", Self::ty));
        self.type_parameters()?;
        match kind {
            Kind::RecordDeclaration => self.field(Role::Parameters, Self::formal_parameters)?,
            Kind::InterfaceDeclaration => self.clause("extends", Kind::ExtendsInterfaces, Role::Other, types)?,
            _ => self.clause("extends", Kind::Superclass, Role::Superclass, Self::ty)?,
        }
        self.clause("implements", Kind::SuperInterfaces, Role::Interfaces, types)?;
        self.clause("permits", Kind::Permits, Role::Other, types)?;
        if self.peek() == "{" { Ok(()) } else { Err(Stop::Unexpected) }
    }

    pub fn class_body(&mut self, class: Kind) -> Step {
        let kind = match class {
            Kind::EnumDeclaration => Kind::EnumBody,
            Kind::InterfaceDeclaration => Kind::InterfaceBody,
            Kind::AnnotationTypeDeclaration => Kind::AnnotationTypeBody,
            _ => Kind::ClassBody,
        };
        self.node(kind, |it| {
            it.expect("{")?;
            it.nested(|it| if kind == Kind::EnumBody { it.enum_members() } else { it.members(kind) })?;
            if it.is_at_end() && !it.is_in_code { it.report_skipped() } else { it.expect("}") }
        })
    }

    fn enum_members(&mut self) -> Step {
        while !matches!(self.peek(), ";" | "}" | "") {
            let constant = |it: &mut Self| {
                it.node(Kind::EnumConstant, |it| {
                    it.modifiers()?;
                    it.field(Role::Name, Self::identifier)?;
                    it.field_at("(", Role::Arguments, |it| it.in_code(Self::arguments))?;
                    it.field_at("{", Role::Body, |it| it.class_body(Kind::ClassDeclaration))
                })?;
                if matches!(it.peek(), "," | ";" | "}") { Ok(()) } else { Err(Stop::Unexpected) }
            };
            if !self.eat(",") {
                self.or_skip(constant, |it| it.next_of(it.at, &[",", ";", "}"]))?;
            }
        }
        self.clause(";", Kind::EnumBodyDeclarations, Role::Other, |it| it.members(Kind::EnumBody))
    }

    fn members(&mut self, body: Kind) -> Step {
        while self.peek() != "}" && !self.is_at_end() {
            let first = self.at;
            self.or_skip(|it| it.member(body), |it| it.end_of_member(first))?;
        }
        Ok(())
    }

    fn member(&mut self, body: Kind) -> Step {
        let mark = self.mark();
        match (self.peek(), self.text(self.at + 1)) {
            (";", _) => return self.expect(";"),
            ("{", _) => return self.body(Kind::Block, mark.token),
            ("static", "{") => {
                self.at += 1;
                self.body(Kind::Block, mark.token)?;
                self.finish(mark, Kind::StaticInitializer);
                return Ok(());
            }
            _ => self.modifiers()?,
        }
        if let Some(kind) = self.class_at(self.at) {
            return self.class(mark, kind);
        }
        self.type_parameters()?;
        self.annotations()?;
        let kind = match self.text(self.at + 1) {
            "(" if body != Kind::File => Kind::ConstructorDeclaration,
            "{" if body != Kind::File => Kind::CompactConstructorDeclaration,
            _ => {
                self.field(Role::Type, Self::unannotated_type)?;
                if self.text(self.at + 1) != "(" {
                    return self.fields(mark, body);
                }
                if body == Kind::AnnotationTypeBody {
                    Kind::AnnotationTypeElementDeclaration
                } else {
                    Kind::MethodDeclaration
                }
            }
        };
        self.field(Role::Name, Self::identifier)?;
        if kind != Kind::CompactConstructorDeclaration {
            self.field(Role::Parameters, Self::formal_parameters)?;
            self.dimensions();
            self.clause("throws", Kind::Throws, Role::Other, |it| it.separated(",", Self::ty))?;
        }
        if self.eat("default") {
            self.field(Role::Value, Self::element_value)?;
        }
        if !self.eat(";") {
            let block = if kind == Kind::ConstructorDeclaration { Kind::ConstructorBody } else { Kind::Block };
            self.field(Role::Body, |it| it.body(block, mark.token))?;
        }
        self.finish(mark, kind);
        Ok(())
    }

    /// With an error, the first field is still declared, though it has no value.
    fn fields(&mut self, mark: Mark, body: Kind) -> Step {
        let name = self.at;
        if !self.is_name(name) {
            return Err(Stop::Unexpected);
        }
        if !self.or_skip(|it| it.in_code(Self::declarators), |it| it.end_of_member(mark.token))? {
            let end = std::mem::replace(&mut self.at, name);
            self.field(Role::Declarator, |it| it.node(Kind::VariableDeclarator, Self::declared_name))?;
            self.at = end;
        }
        let is_constant = matches!(body, Kind::InterfaceBody | Kind::AnnotationTypeBody);
        self.finish(mark, if is_constant { Kind::ConstantDeclaration } else { Kind::FieldDeclaration });
        Ok(())
    }

    /// With the `;` after them.
    pub fn declarators(&mut self) -> Step {
        let declarator = |it: &mut Self| {
            it.declared_name()?;
            if it.eat("=") { it.field(Role::Value, Self::initializer) } else { Ok(()) }
        };
        self.separated(",", |it| it.field(Role::Declarator, |it| it.node(Kind::VariableDeclarator, declarator)))?;
        self.expect(";")
    }

    pub fn declared_name(&mut self) -> Step {
        self.field(Role::Name, |it| {
            if it.peek() == "_" { it.leaf(Kind::UnderscorePattern, None) } else { it.identifier() }
        })?;
        self.dimensions();
        Ok(())
    }

    /// The modifiers and the type of a variable.
    pub fn variable_type(&mut self) -> Step {
        self.modifiers()?;
        self.field(Role::Type, Self::unannotated_type)
    }

    pub fn formal_parameters(&mut self) -> Step {
        self.list(Kind::FormalParameters, ["(", ")"], |it| {
            let mark = it.mark();
            it.variable_type()?;
            let (dots, is_receiver) = (it.after_annotations(it.at), it.peek() == "this" || it.text(it.at + 1) == ".");
            if is_receiver {
                it.discard(mark);
                it.at = it.next_of(it.at, &["this", ")"]);
                return it.expect("this");
            } else if it.text(dots) == "..." {
                it.last().role = Role::Other;
                it.at = dots + 1;
                it.node(Kind::VariableDeclarator, Self::declared_name)?;
                it.finish(mark, Kind::SpreadParameter);
            } else {
                it.declared_name()?;
                it.finish(mark, Kind::FormalParameter);
            }
            Ok(())
        })
    }
}
