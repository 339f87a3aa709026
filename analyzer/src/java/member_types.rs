//! Resolves the types in the declarations of fields, methods and type parameters.

use rayon::prelude::*;

use super::index::{Index, Signature};
use super::outline::TypeParameter;
use super::scope::Scope;
use super::types::Type;
use crate::Shape;

impl Index {
    pub(super) fn resolve_signatures(&mut self) {
        let program = &self.program;
        let bounds = |scope: Scope, parameters: &[TypeParameter]| -> Vec<Type> {
            let first =
                |parameter: &TypeParameter| parameter.bounds.first().map(|bound| self.resolve_type(scope, bound));
            parameters
                .iter()
                .map(|parameter| first(parameter).or(self.object.map(Type::raw)).unwrap_or_default())
                .collect()
        };
        let class_bounds = program.classes.par_map(|class| match self.class_outline(class) {
            Some(outline) => bounds(Scope::of_class(class), &outline.type_parameters),
            None => Vec::new(),
        });
        let field_types = program.fields.par_map(|field| {
            self.resolve_type(Scope::of_class(program.fields[field].owner), &self.field_outline(field).ty)
        });
        let signatures = program.functions.par_map(|function| {
            let (outline, scope) = (self.function_outline(function), self.scope_of(function));
            Signature {
                parameters: outline.parameters.iter().map(|parameter| self.resolve_type(scope, parameter)).collect(),
                returns: self.resolve_type(scope, &outline.returns),
                bounds: bounds(scope, &outline.type_parameters),
                is_variadic: outline.is_variadic,
            }
        });
        (self.field_types, self.signatures) = (field_types.into(), signatures.into());
        for (class, bounds) in self.classes.ids().zip(class_bounds) {
            self.classes[class].bounds = bounds;
        }
        for (function, returns) in
            self.signatures.ids().zip(self.signatures.par_map(|it| self.shape(&self.signatures[it].returns)))
        {
            self.program.functions[function].returns = returns;
        }
        let shapes: Vec<Shape> = self.field_types.par_ids().map(|field| self.shape(&self.field_types[field])).collect();
        for (field, shape) in self.field_types.ids().zip(shapes) {
            self.program.fields[field].shape = shape;
        }
    }
}
