//! Which declaration the name at a place stands for.

use crate::ir::{OpKind, Value};
use crate::{ClassId, Code, FileId, FunctionKind, Name, Site, Span};

impl Code<'_> {
    /// The name at an offset, and the name of the class, field or method that it declares or refers to.
    pub fn declaration_at(&self, file: FileId, offset: u32) -> Option<(Span, Span)> {
        let (word, name) = self.positions.word_at(file, offset)?;
        Some((
            word,
            self.declared_at(word)
                .or_else(|| self.used_at(word, name))
                .or_else(|| self.positions.declaration_named(word, name))?,
        ))
    }

    fn declared_at(&self, word: Span) -> Option<Span> {
        let (declared, positions) = (self.files[word.file], &self.positions);
        let methods = declared.functions.iter().filter(|&it| self.program.functions[it].kind == FunctionKind::Method);
        (declared.classes.iter().map(|it| positions.class(it)))
            .chain(declared.fields.iter().map(|it| positions.field(it)))
            .chain(methods.map(|it| positions.function(it)))
            .find(|&name| name == word)
    }

    /// The innermost operation around the word that is on a member of that name.
    fn used_at(&self, word: Span, name: Name) -> Option<Span> {
        let (program, positions) = (self.program, &self.positions);
        let has_source = |class: ClassId| program.classes[class].file.is_some();
        let uses = self.functions_in(word.file).flat_map(|(function, body)| {
            body.ops.iter().filter_map(move |(op, operation)| {
                let declaration = match operation.kind {
                    OpKind::Read(place) | OpKind::ReadLock(place) | OpKind::Write { place, .. } => {
                        let Value::Field(_, id) = body.value(place) else { return None };
                        let field = &program.fields[id];
                        (field.name == name && has_source(field.owner)).then(|| positions.field(id))?
                    }
                    _ => {
                        let id = body.call_at(op)?.target?;
                        let method = &program.functions[id];
                        let is_it = method.name == name && method.kind == FunctionKind::Method;
                        (is_it && has_source(method.owner)).then(|| positions.function(id))?
                    }
                };
                Some((self.span(Site { function, op }), declaration))
            })
        });
        let around = uses.filter(|(at, _)| at.start <= word.start && word.end <= at.end);
        around.min_by_key(|(at, _)| at.end - at.start).map(|(_, declaration)| declaration)
    }
}
