//! The annotations of `<rcc.h>`, and Clang's thread-safety attributes.

use super::Context;
use crate::c::ast::{Attribute, AttributeId, RecordId, Type, TypeKind};
use crate::c::link::{Contents, Kind, kind};
use crate::ir::{Claim, LockExpression, LoweredFile, Selector, Value, WrittenGuard};
use crate::{Field, FieldFlags, FieldId, Name, Shape};

/// What the first name of a lock may stand for, other than a global.
#[derive(Clone, Copy)]
enum Scope<'a> {
    File,
    Record(RecordId),
    Parameters(&'a crate::c::ast::Definition),
}

pub fn read<'a>(contents: &Contents, context: &dyn Fn(usize) -> Context<'a>, out: &mut LoweredFile) {
    for &(at, id) in &contents.records {
        let (context, Some((_, fields))) = (context(at), &context(at).links.records[id]) else { continue };
        for (member, &field) in context.unit.records[id].members.iter().zip(fields) {
            context.read_field(field, member.ty, &member.attributes, Scope::Record(id), out);
        }
    }
    for &(at, id) in &contents.globals {
        let (context, global) = (context(at), &context(at).unit.globals[id]);
        if let Some(field) = context.links.globals[id] {
            context.read_field(field, global.ty, &global.attributes, Scope::File, out);
        }
    }
    for &(at, id) in &contents.routines {
        let (context, routine) = (context(at), &context(at).unit.routines[id]);
        let Some((function, definition)) = context.links.routines[id].zip(routine.body.as_deref()) else { continue };
        let attributes = routine.attributes.iter().map(|&it| &context.unit.attributes[it]);
        let required = attributes.filter(|it| {
            matches!(it.name.as_str(), "rcc_requires" | "requires_capability" | "exclusive_locks_required")
        });
        let mut known: Vec<&Vec<Name>> = Vec::new();
        for (attribute, names) in required.flat_map(|it| it.arguments.iter().map(move |names| (it, names))) {
            if !known.contains(&names) {
                known.push(names);
                let guard = context.guard(attribute, names, Scope::Parameters(definition), false, out);
                out.declared.function_guards.push((function, guard));
            }
        }
    }
    out.declared.field_guards.sort_by_key(|(field, _)| *field);
    out.declared.function_guards.sort_by_key(|(function, _)| *function);
}

impl Context<'_> {
    fn read_field(&self, field: FieldId, ty: Type, attributes: &[AttributeId], scope: Scope, out: &mut LoweredFile) {
        let unit = self.unit;
        let inner = |ty: &Type| match unit.types[ty.id] {
            TypeKind::Array(inner) | TypeKind::Pointer(inner) => Some(inner),
            _ => None,
        };
        let modes = std::iter::successors(Some(ty), inner)
            .take(2)
            .enumerate()
            .filter_map(|(depth, it)| Some((it.mode?, depth > 0)));
        let mut known = Vec::new();
        for (id, is_inner) in modes.chain(attributes.iter().map(|&it| (it, false))) {
            let attribute = &unit.attributes[id];
            let is_for_elements =
                is_inner || kind(unit, ty) != Kind::Scalar || attribute.name.as_str() == "pt_guarded_by";
            match (attribute.name.as_str(), attribute.arguments.first()) {
                ("rcc_locked" | "guarded_by" | "pt_guarded_by", Some(names))
                    if !known.contains(&(names, is_for_elements)) =>
                {
                    known.push((names, is_for_elements));
                    let guard = self.guard(attribute, names, scope, is_for_elements, out);
                    out.declared.field_guards.push((field, guard));
                }
                ("rcc_readonly", _) if !is_for_elements => {
                    out.declared.claims.push((out.places.spans.push(attribute.span), Claim::Readonly(field)));
                }
                _ => {}
            }
        }
    }

    fn guard(
        &self,
        attribute: &Attribute,
        names: &[Name],
        scope: Scope,
        is_for_elements: bool,
        out: &mut LoweredFile,
    ) -> WrittenGuard {
        let text = Name::new(&names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join("."));
        WrittenGuard {
            text,
            node: out.places.spans.push(attribute.span),
            lock: self.lock(names, scope).or_else(|| self.external_lock(names)),
            is_for_elements,
        }
    }

    fn lock(&self, names: &[Name], scope: Scope) -> Option<LockExpression> {
        let (&first, rest) = names.split_first()?;
        let nearby = match scope {
            Scope::File => None,
            Scope::Record(record) => self.member(record, first).and_then(|(field, ty)| {
                Some((Value::This(self.links.records[record].as_ref()?.0), vec![Selector::Field(field)], ty))
            }),
            Scope::Parameters(definition) => (0..definition.arity)
                .zip(definition.code.locals.values())
                .find(|(_, local)| local.name.name == first)
                .map(|(position, local)| (Value::Parameter(position), Vec::new(), local.ty)),
        };
        let (root, mut selectors, mut ty) = nearby.or_else(|| {
            let (id, global) = self.unit.globals.iter().find(|(_, it)| it.name.name == first)?;
            let field = self.links.globals[id]?;
            Some((Value::ClassObject(self.program.fields[field].owner), vec![Selector::Field(field)], global.ty))
        })?;
        for &name in rest {
            let target = if let TypeKind::Pointer(target) = self.unit.types[ty.id] { target } else { ty };
            let TypeKind::Record(record) = self.unit.types[target.id] else { return None };
            let (field, inner) = self.member(record, name)?;
            selectors.push(Selector::Field(field));
            ty = inner;
        }
        Some(LockExpression { root, selectors, shape: Shape::Unknown })
    }

    /// A unit keeps only the globals that its code uses, which need not include the lock that a header names.
    fn external_lock(&self, names: &[Name]) -> Option<LockExpression> {
        let (program, (&first, rest)) = (self.program, names.split_first()?);
        let is_external = |it: &Field| it.is(FieldFlags::STATIC) && !it.is(FieldFlags::PRIVATE | FieldFlags::HIDDEN);
        let (mut field, global) = program.fields.iter().find(|(_, it)| it.name == first && is_external(it))?;
        let mut selectors = vec![Selector::Field(field)];
        for &name in rest {
            let members = &program.classes[program.fields[field].shape.class()?].fields;
            field = members.iter().copied().find(|&it| program.fields[it].name == name)?;
            selectors.push(Selector::Field(field));
        }
        Some(LockExpression { root: Value::ClassObject(global.owner), selectors, shape: Shape::Unknown })
    }

    fn member(&self, record: RecordId, name: Name) -> Option<(FieldId, Type)> {
        let (position, member) =
            self.unit.records[record].members.iter().enumerate().find(|(_, it)| it.name.name == name)?;
        Some((*self.links.records[record].as_ref()?.1.get(position)?, member.ty))
    }
}
