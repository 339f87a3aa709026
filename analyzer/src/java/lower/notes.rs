//! Annotations written as comments: guards, claims about classes and fields, and `holds`.

use super::control::Cleanup;
use super::guards::Context;
use super::{Lowering, Typed};
use crate::ir::{Claim, WrittenGuard};
use crate::java::syntax::{Node, Note, Role, is_field};
use crate::models::{Effect, Mode, Nature};
use crate::name::name;
use crate::{ClassId, FieldFlags, FieldId, FunctionId, FunctionKind, Name};

pub(super) enum Target {
    Class(ClassId),
    Fields(Vec<FieldId>),
    Function(FunctionId),
    Other,
}

impl<'a> Lowering<'a> {
    pub(super) fn declaration_notes(&mut self) {
        for note in &self.tree.notes {
            let target = self.target(note);
            if let Err(problem) = self.read_note(note, &target) {
                let program = &self.index.program;
                let subject = match target {
                    Target::Class(class) => Some(program.classes[class].qualified.to_string()),
                    Target::Fields(fields) => Some(program.field_subject(fields[0])),
                    Target::Function(function) => Some(program.function_subject(function)),
                    Target::Other => self.class_around(note).map(|class| program.classes[class].qualified.to_string()),
                };
                self.out.declared.claims.push((note.node, Claim::Malformed(subject.unwrap_or_default(), problem)));
            }
        }
    }

    fn class_around(&self, note: &Note) -> Option<ClassId> {
        self.classes_at.get(&note.class?).copied()
    }

    fn target(&self, note: &Note) -> Target {
        let node = self.tree.node(note.target);
        let declared =
            node.children_in(Role::Declarator).filter_map(|it| it.child(Role::Name)).filter(|_| is_field(node));
        let fields: Vec<FieldId> = declared
            .filter_map(|name| self.anchors.fields.iter().position(|&it| it == name.id()))
            .map(|it| self.unit.field(it))
            .collect();
        let function = self.anchors.functions.iter().position(|&it| it == note.target).map(|it| self.unit.function(it));
        match (self.classes_at.get(&note.target), function) {
            (Some(&class), _) => Target::Class(class),
            (_, Some(function)) if self.index.program.functions[function].kind != FunctionKind::Lambda => {
                Target::Function(function)
            }
            _ if !fields.is_empty() => Target::Fields(fields),
            _ => Target::Other,
        }
    }

    fn read_note(&mut self, note: &Note, target: &Target) -> Result<(), String> {
        let (program, keyword, operand) = (&self.index.program, note.keyword.as_str(), note.operand.as_str());
        let claims: Vec<Claim> = match (keyword, target) {
            ("guarded_by" | "elems_guarded_by", Target::Fields(fields)) => {
                return self.guard_fields(note, fields.clone());
            }
            ("guarded_by", Target::Class(class)) => {
                let is_covered = |&field: &FieldId| !program.fields[field].is(FieldFlags::FINAL | FieldFlags::STATIC);
                return self
                    .guard_fields(note, program.classes[*class].fields.iter().copied().filter(is_covered).collect());
            }
            ("requires", &Target::Function(function)) => {
                let context = self.function_context(function, self.tree.node(note.target));
                for lock in operand.split(',') {
                    let guard = self.note_guard(note, &context, lock.trim())?;
                    self.out.declared.function_guards.push((function, guard));
                }
                return Ok(());
            }
            ("readonly" | "thread_local" | "thread_shared", _) if !operand.is_empty() => {
                return Err(format!("`{keyword}` takes nothing after it"));
            }
            ("readonly", Target::Fields(fields)) => fields.iter().copied().map(Claim::Readonly).collect(),
            ("thread_local", &Target::Class(class)) => vec![Claim::ThreadLocal(class)],
            ("thread_shared", &Target::Class(class)) => vec![Claim::ThreadShared(class)],
            ("<", _) => self.lock_parameters_or_arguments(note, target)?,
            ("holds", _) if operand.is_empty() => return Err("`holds` needs a lock".to_owned()),
            ("holds", _) => Vec::new(),
            ("guarded_by" | "elems_guarded_by" | "readonly", _) => {
                return Err(format!("`{keyword}` belongs on a field"));
            }
            ("requires", _) => return Err("`requires` belongs on a method".to_owned()),
            ("thread_local" | "thread_shared", _) => return Err(format!("`{keyword}` belongs on a class")),
            _ => return Err(format!("there is no annotation `{keyword}`")),
        };
        self.out.declared.claims.extend(claims.into_iter().map(|claim| (note.node, claim)));
        Ok(())
    }

    fn guard_fields(&mut self, note: &Note, fields: Vec<FieldId>) -> Result<(), String> {
        for field in fields {
            let context =
                Context { class: self.index.program.fields[field].owner, itself: Some(field), parameters: Vec::new() };
            let guard = self.note_guard(note, &context, note.operand.as_str())?;
            self.out.declared.field_guards.push((field, guard));
        }
        Ok(())
    }

    pub(super) fn note_guard(&self, note: &Note, context: &Context, text: &str) -> Result<WrittenGuard, String> {
        let lock = self.lock_expression(context, text).ok_or_else(|| match text {
            "" => format!("`{}` needs a lock", note.keyword),
            _ => format!("`{text}` names no lock here"),
        })?;
        let is_for_elements = note.keyword == name!("elems_guarded_by");
        Ok(WrittenGuard { text: Name::new(text), node: note.node, lock: Some(lock), is_for_elements })
    }

    /// Takes the lock that a `holds` before this statement names.
    pub(super) fn assumed_lock(&mut self, statement: Node<'a>) -> Option<Cleanup<'a>> {
        let note =
            self.tree.notes.iter().find(|note| note.target == statement.id() && note.keyword == name!("holds"))?;
        let Some(lock) = self.dotted_value(note.operand.as_str()) else {
            let subject = self.index.program.function_subject(self.current().function);
            let claim = Claim::Malformed(subject, format!("`{}` names no lock here", note.operand));
            self.out.declared.claims.extend((!note.operand.as_str().is_empty()).then_some((note.node, claim)));
            return None;
        };
        if self
            .index
            .erasure(&lock.ty)
            .is_some_and(|class| self.index.program.classes[class].nature == Some(Nature::Lock))
        {
            self.library_call(name!("lock"), Effect::Acquire(Mode::Write), lock.value, statement);
            return Some(Cleanup::Unlock(lock.value, statement));
        }
        Some(self.enter_monitor(lock.value, statement))
    }

    fn dotted_value(&mut self, text: &str) -> Option<Typed> {
        use super::names::Named;
        let mut parts = text.split('.').map(str::trim);
        let first = match parts.next()? {
            "this" => Named::Value(self.this(self.scope().class)),
            name => self.identifier(Name::new(name)),
        };
        let named = parts.fold(first, |owner, part| match (owner, part) {
            (Named::Class(class), "this") => Named::Value(self.this(class)),
            (Named::Class(class), "class") => Named::Value(self.class_object(class)),
            (owner, part) => self.member_of(owner, Name::new(part)),
        });
        match named {
            Named::Value(lock) | Named::Place(lock) => Some(lock),
            _ => None,
        }
    }
}
