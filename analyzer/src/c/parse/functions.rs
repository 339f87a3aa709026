//! Function definitions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Parser;
use super::cursor::{Cause, Failure, Parsed};
use super::declarators::{Declared, Parameter};
use super::specifiers::{Context, Specifiers};
use super::words::Meaning;
use crate::Gap;
use crate::c::ast::{Definition, ExprId, ExprKind, Routine, RoutineId};
use crate::c::token::Punct::*;

impl Parser<'_> {
    /// After the declarator. The body is only stepped over.
    pub(super) fn function_definition(&mut self, specifiers: &Specifiers, mut declared: Declared) -> Parsed<()> {
        let parameters = declared.parameters.clone().unwrap_or_default();
        if declared.is_old_style {
            self.parameter_declarations(parameters.clone())?;
            let returns = self.types.returned(declared.ty).unwrap_or(specifiers.ty);
            declared.ty = self.function_type(returns, parameters.clone());
        }
        if self.function.is_some() {
            return self.nested_function(specifiers, &declared);
        }
        self.inherit_modes(&mut declared);
        let open = self.at;
        let skipped = self.skip_group();
        if skipped.is_err() {
            self.at = self.end_of_unclosed_body(open);
        }
        let routine = self.declare_routine(specifiers, &declared, true);
        self.symbols.routine_notes[routine].parameters = parameters;
        match skipped {
            Ok(()) => self.symbols.routine_notes[routine].body = Some(open),
            Err(failure) => self.report_body(routine, failure),
        }
        self.recovery.note_definition(routine, self.problems.len());
        Ok(())
    }

    fn parameter_declarations(&mut self, list: Range<usize>) -> Parsed<()> {
        let positions: FxHashMap<_, _> = list.map(|position| (self.parameters[position].name.name, position)).collect();
        while !self.is(OpenBrace) {
            let specifiers = self.specifiers(Context::Parameter)?;
            loop {
                let declared = self.declarator(&specifiers, Context::Parameter)?;
                let name = self.name_at(declared.name, specifiers.start);
                if let Some(&position) = positions.get(&name.name) {
                    self.parameters[position] = Parameter { name, ty: self.types.decayed(declared.ty) };
                }
                if !self.eat(Comma) {
                    break;
                }
            }
            self.expect(Semicolon)?;
        }
        Ok(())
    }

    /// It can use the locals around it, which the body of a routine has no way to say.
    fn nested_function(&mut self, specifiers: &Specifiers, declared: &Declared) -> Parsed<()> {
        self.skip_group()?;
        let name = self.name_at(declared.name, specifiers.start);
        let attributes = declared.attributes.kept.to_vec();
        let routine = Routine { name, ty: declared.ty, is_static: true, attributes, is_defined: true, body: None };
        let routine = self.symbols.add_routine(routine);
        self.scopes.bind(name.name, Meaning::Routine(routine));
        let reason = format!("`{}` was not analysed: it is a nested function", name.name);
        self.problems.push(Gap { span: name.span, reason });
        Ok(())
    }

    pub(super) fn read_body(&mut self, routine: RoutineId, open: usize) {
        let (parameters, problems) = (self.symbols.routine_notes[routine].parameters.clone(), self.problems.len());
        let arity = u16::try_from(parameters.len());
        (self.at, self.function) = (open, Some(routine));
        let block = self.scoped(|parser| {
            for position in parameters {
                let Parameter { name, ty } = parser.parameters[position];
                let local = parser.code.add_local(parser.types.local(name, ty, None));
                parser.scopes.bind(name.name, Meaning::Local(local));
            }
            parser.block()
        });
        self.function = None;
        let mut code = self.code.finish();
        for id in code.exprs.ids() {
            let local = |id: ExprId| if let ExprKind::Local(local) = code.exprs[id].kind { Some(local) } else { None };
            if let ExprKind::AddressOf(object) | ExprKind::Member { object, .. } = code.exprs[id].kind
                && let Some(local) = local(object)
            {
                code.locals[local].is_addressed = true;
            }
        }
        let too_many = Failure { at: open, cause: Cause::Expected("at most 65535 parameters") };
        match block.and_then(|block| Ok(Definition { code, arity: arity.or(Err(too_many))?, block })) {
            Ok(definition) => self.symbols.routines[routine].body = Some(Box::new(definition)),
            Err(failure) => {
                self.problems.truncate(problems);
                self.report_body(routine, failure);
            }
        }
    }

    pub(super) fn report_body(&mut self, routine: RoutineId, failure: Failure) {
        let name = self.symbols.routines[routine].name.name;
        self.report(format_args!("`{name}`"), failure);
    }
}
