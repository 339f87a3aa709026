//! Lowers a file's functions and initialisers to the shared IR.
//!
//! A struct, an array or a lock is never a value: it is named by its address. A scalar variable whose address is taken
//! becomes an array of one element.

mod aggregates;
mod annotations;
mod calls;
mod expressions;
mod library;
mod openmp;
mod places;
mod statements;
mod variables;

use self::statements::Jumps;
use self::variables::Variables;
use super::ast::{self, Code, Definition, ExprId, Type, Unit};
use super::link::{Kind, Linked, Links, kind};
use super::view::View;
use crate::builder::Builder;
use crate::ir::{Body, LoweredFile, OpKind, Places, Value};
use crate::{FileId, NodeId, Program, Shape, Span, ValueId};

pub fn lower(linked: &Linked, file: FileId) -> LoweredFile {
    let contents = &linked.files[file];
    let mut out = LoweredFile::default();
    (out.declared.classes, out.declared.fields, out.declared.functions) =
        (contents.classes, contents.fields, contents.functions);
    let context = |at: usize| linked.view(at);

    let mut builder = Builder::new();
    for &(at, id) in &contents.globals {
        if let Some((code, initializer)) = context(at).unit.globals[id].initializer.as_deref() {
            let mut lowering = Lowering::new(context(at), code, builder, &mut out.places);
            let (place, global) = (lowering.global(id), &lowering.unit.globals[id]);
            lowering.initialize(place, global.ty, initializer, global.name.span);
            builder = lowering.builder;
        }
    }
    out.bodies.extend(contents.initializer.map(|id| (id, builder.finish())));
    for &(at, id) in &contents.routines {
        let (routine, function) = (&context(at).unit.routines[id], linked.links[at].routines[id]);
        if let Some((definition, function)) = routine.body.as_deref().zip(function) {
            let lowering = Lowering::new(context(at), &definition.code, Builder::new(), &mut out.places);
            out.bodies.push((function, lowering.function(definition)));
        }
    }
    annotations::read(contents, &context, &mut out);
    let names = (contents.classes.iter().filter_map(|it| linked.class_places[it]))
        .chain(contents.functions.iter().filter_map(|it| linked.function_places[it]))
        .chain(contents.fields.iter().filter_map(|it| Some(linked.field_places[it]?.0)));
    out.places.extents = names.map(|name| (name.span.start, name.extent)).collect();
    out.bodies.sort_by_key(|(function, _)| *function);
    out
}

struct Lowering<'a> {
    program: &'a Program,
    unit: &'a Unit,
    links: &'a Links,
    view: View<'a>,
    code: &'a Code,
    builder: Builder,
    places: &'a mut Places,
    variables: Variables,
    jumps: Jumps,
    regions: openmp::Regions<'a>,
    /// The handlers of `pthread_cleanup_push`, each with its argument.
    handlers: Vec<(ExprId, ValueId)>,
    /// With a fence anywhere in the function, its relaxed atomics are taken to order threads too.
    has_fence: bool,
}

impl<'a> Lowering<'a> {
    fn new(view: View<'a>, code: &'a Code, builder: Builder, places: &'a mut Places) -> Lowering<'a> {
        let View { program, unit, links, .. } = view;
        Lowering {
            program,
            unit,
            links,
            view,
            code,
            builder,
            places,
            variables: Variables::new(unit, code),
            jumps: Jumps::new(code),
            regions: Default::default(),
            handlers: Vec::new(),
            has_fence: library::has_fence(unit, code),
        }
    }

    fn function(mut self, definition: &Definition) -> Body {
        if !self.view.directives.is_empty() {
            self.regions =
                openmp::Regions::new(self.view.directives, self.code, self.code.statements[definition.block].span);
            self.variables.keep_in_memory(self.regions.shared_locals(self.code));
        }
        for (position, (id, local)) in (0..definition.arity).zip(self.code.locals.iter()) {
            let parameter = self.typed(Value::Parameter(position), local.ty);
            self.declare(id);
            // A struct that is passed by value is a copy, which no other thread has.
            if self.kind(local.ty) == Kind::Scalar {
                let place = self.local(id);
                self.store(place, parameter, local.ty, local.name.span);
            }
        }
        self.statement(definition.block, false);
        self.builder.finish()
    }

    fn expr(&self, id: ExprId) -> &'a ast::Expr {
        &self.code.exprs[id]
    }

    fn kind(&self, ty: Type) -> Kind {
        kind(self.unit, ty)
    }

    fn value(&mut self, value: Value, shape: Shape) -> ValueId {
        self.builder.value(value, shape)
    }

    fn typed(&mut self, value: Value, ty: Type) -> ValueId {
        self.value(value, self.links.shape(self.unit, ty))
    }

    fn integer(&mut self, number: i32) -> ValueId {
        self.value(Value::Integer(number), Shape::Word)
    }

    fn unknown(&mut self) -> ValueId {
        self.value(Value::Unknown, Shape::Word)
    }

    fn value_of(&self, value: ValueId) -> Value {
        self.builder.body.value(value)
    }

    fn node(&mut self, span: Span) -> NodeId {
        self.places.spans.push(span)
    }

    fn emit(&mut self, kind: OpKind, span: Span) {
        let node = self.node(span);
        self.builder.emit(kind, node);
    }

    /// Long chains of operators or `else if` recurse once for each link.
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        crate::with_stack(|| step(self))
    }
}
