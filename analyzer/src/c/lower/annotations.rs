//! The annotations of `<rcc.h>`, and Clang's thread-safety attributes.

use crate::c::ast::{Attribute, AttributeId, Type, TypeKind};
use crate::c::link::{Contents, Kind, kind};
use crate::c::view::{Origin, Scope, View};
use crate::ir::{Claim, LockExpression, LoweredFile, Selector, Value, WrittenGuard};
use crate::{FieldId, Id, Name, Shape};

pub fn read<'a>(contents: &Contents, context: &dyn Fn(usize) -> View<'a>, out: &mut LoweredFile) {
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
                let guard = context.guard(attribute, names, Scope::Function(definition, 0), false, out);
                out.declared.function_guards.push((function, guard));
            }
        }
    }
    out.declared.field_guards.sort_by_key(|(field, _)| *field);
    out.declared.function_guards.sort_by_key(|(function, _)| *function);
}

impl View<'_> {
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
            lock: self.lock(names, scope),
            is_for_elements,
        }
    }

    fn lock(&self, names: &[Name], scope: Scope) -> Option<LockExpression> {
        let named = self.resolve(names, scope)?;
        let owner = || Some(self.program.fields[named.fields().next()?].owner);
        let root = match named.origin {
            Origin::Static => Value::ClassObject(owner()?),
            Origin::Instance => Value::This(owner()?),
            Origin::Local(parameter) => Value::Parameter(parameter.index() as u16),
        };
        Some(LockExpression { root, selectors: named.fields().map(Selector::Field).collect(), shape: Shape::Unknown })
    }
}
