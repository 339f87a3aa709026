//! Adds to an outline the accessors and locks that Lombok would generate.

use std::sync::LazyLock;

use super::outline::*;
use super::syntax::Marks;
use super::types::Primitive;
use crate::models::{Meaning, Mode, Models};
use crate::name::name;
use crate::{FunctionKind, Name, Settings};

static MODELS: LazyLock<Models> = LazyLock::new(|| Models::new(&Settings::default()));

pub fn expand(outline: &mut Outline, anchors: &mut Anchors) {
    let annotations = outline.classes.iter().flat_map(|class| &class.annotations);
    let annotations = annotations
        .chain(outline.fields.iter().flat_map(|field| &field.annotations))
        .chain(outline.functions.iter().flat_map(|function| &function.annotations));
    let mut paths =
        outline.imports.iter().map(|import| &import.path).chain(annotations.map(|annotation| &annotation.path));
    if paths.any(|path| path.first() == Some(&name!("lombok"))) {
        (0..outline.fields.len()).for_each(|field| add_accessors(outline, anchors, field));
        (0..outline.functions.len()).for_each(|function| add_lock(outline, anchors, function));
    }
}

fn meaning(outline: &Outline, annotation: &Annotation) -> Option<Meaning> {
    MODELS.annotation(annotation.name(), |package| outline.may_come_from(&annotation.path, package))
}

fn add_accessors(outline: &mut Outline, anchors: &mut Anchors, index: usize) {
    let field = outline.fields[index].clone();
    let is_static = field.modifiers.contains(Marks::STATIC);
    let inherited = outline.classes[field.owner].annotations.iter().filter(|_| !is_static);
    let annotations: Vec<Annotation> = field.annotations.iter().chain(inherited).cloned().collect();
    let nearest = |meanings: &[Meaning]| {
        annotations.iter().find(|annotation| meaning(outline, annotation).is_some_and(|it| meanings.contains(&it)))
    };
    let wanted = |meanings: &[Meaning]| {
        nearest(meanings).is_some_and(|found| !found.mentions("none") && !found.mentions("private"))
    };
    let is_value = wanted(&[Meaning::Value]);
    let has_getter = wanted(&[Meaning::Getter, Meaning::Data, Meaning::Value]);
    let has_setter = wanted(&[Meaning::Setter, Meaning::Data]) && !field.modifiers.contains(Marks::FINAL);
    if is_value {
        outline.fields[index].modifiers |= Marks::FINAL;
    }
    let mut add = |prefix: &str, code: Code, parameters: Vec<TypeName>, returns: TypeName| {
        let mut letters = field.name.as_str().chars();
        let name = Name::new(&format!("{prefix}{}{}", letters.next().unwrap_or('_').to_uppercase(), letters.as_str()));
        if !outline.functions.iter().any(|function| function.owner == field.owner && function.name == name) {
            let modifiers = Marks::PUBLIC | (field.modifiers & Marks::STATIC);
            let accessor = FunctionOutline::implicit(name, field.owner, FunctionKind::Method, code);
            outline.functions.push(FunctionOutline { modifiers, parameters: parameters.into(), returns, ..accessor });
            anchors.functions.push(anchors.fields[index]);
        }
    };
    if has_getter {
        let prefix = if field.ty == TypeName::Primitive(Primitive::Boolean) { "is" } else { "get" };
        add(prefix, Code::Getter(index), Vec::new(), field.ty.clone());
    }
    if has_setter {
        add("set", Code::Setter(index), vec![field.ty.clone()], TypeName::Primitive(Primitive::Void));
    }
}

fn add_lock(outline: &mut Outline, anchors: &mut Anchors, index: usize) {
    let function = &outline.functions[index];
    let lock = function.annotations.iter().find_map(|annotation| match meaning(outline, annotation)? {
        Meaning::Synchronized => Some((annotation.values.first().copied(), None)),
        Meaning::Locked(mode) => Some((annotation.values.first().copied(), Some(mode.unwrap_or(Mode::Write)))),
        _ => None,
    });
    let Some((named, mode)) = lock else { return };
    let (owner, placement) = (function.owner, function.modifiers & Marks::STATIC);
    let name = named.unwrap_or(if placement.is_empty() { name!("$lock") } else { name!("$LOCK") });
    outline.functions[index].hidden_lock = Some((name, mode));
    if named.is_none() && !outline.fields.iter().any(|field| field.owner == owner && field.name == name) {
        let modifiers = Marks::PRIVATE | Marks::FINAL | placement;
        outline.fields.push(FieldOutline {
            name,
            owner,
            modifiers,
            annotations: Default::default(),
            ty: TypeName::Unknown,
        });
        anchors.fields.push(anchors.functions[index]);
    }
}
