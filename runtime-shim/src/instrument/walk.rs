//! Goes through one function in the order that it runs.

use std::collections::BTreeMap;

use rcc_analyzer::Span;
use rcc_analyzer::c::ast::{
    CastSort, Code, Definition, Expr, ExprId, ExprKind, LocalId, StatementId, StatementKind, TypeId, TypeKind, Unit,
};
use rustc_hash::FxHashSet;

use super::Instrumenter;
use super::edits::Edits;
use super::sites::Sites;
use crate::preprocessed::Preprocessed;

/// In expressions.
const SMALL: usize = 120;

/// How often code is likely to run. Each branch that a check has in line makes it quicker, and the build slower.
#[derive(Clone, Copy)]
pub enum Heat {
    /// Each check is a call.
    Cold,
    /// It calls nothing of another source. A check that is proved needless makes no call.
    Warm,
    /// It is also a loop or a small function. Nor does a check that repeats an earlier one.
    Hot,
}

pub struct Walk<'a, 's> {
    pub file: &'a Instrumenter<'a>,
    pub source: &'a Preprocessed,
    pub unit: &'a Unit,
    pub definition: &'a Definition,
    pub code: &'a Code,
    /// What the pointers that sharing casts take point to.
    pub cast_types: &'a FxHashSet<TypeId>,
    pub edits: &'a mut Edits,
    pub sites: &'a mut Sites<'s>,
    /// The locals whose accesses may need checks.
    pub exposed: FxHashSet<LocalId>,
    /// The places that a loop checks before it starts.
    pub hoisted: FxHashSet<ExprId>,
    /// The places that have been checked since the last call, each with whether as a write.
    pub checked: Vec<(ExprId, bool)>,
    /// The tokens that name a local which has been moved between guards, by where they start.
    pub renamed: BTreeMap<u32, (u32, String)>,
    pub heat: Heat,
    temporaries: usize,
}

impl<'a, 's> Walk<'a, 's> {
    pub fn new(
        file: &'a Instrumenter<'a>,
        definition: &'a Definition,
        cast_types: &'a FxHashSet<TypeId>,
        edits: &'a mut Edits,
        sites: &'a mut Sites<'s>,
    ) -> Self {
        let (source, unit, code) = (file.source, &file.unit, &definition.code);
        let (exposed, hoisted, checked, renamed) = Default::default();
        Walk {
            file,
            source,
            unit,
            definition,
            code,
            cast_types,
            edits,
            sites,
            exposed,
            hoisted,
            checked,
            renamed,
            heat: Heat::Cold,
            temporaries: 0,
        }
    }

    pub fn function(mut self, definition: &Definition) {
        self.heat = self.heat_of(definition.block, if self.code.exprs.len() < SMALL { Heat::Hot } else { Heat::Warm });
        self.exposed = self.exposed_locals();
        let guards = if self.has_ownership() { self.guard_locals(definition) } else { String::new() };
        self.statement(definition.block);
        let temporaries: String = (0..self.temporaries).map(|it| format!("rcc_pointer rcc_t{it};")).collect();
        let tokens = self.source.tokens_in(self.code.statements[definition.block].span);
        // Declarations of labels must come first.
        let mut first = 1;
        while crate::preprocessed::word(&tokens[first]) == "__label__" {
            first += crate::preprocessed::outermost(&tokens[first..], rcc_analyzer::c::token::Punct::Semicolon)
                .unwrap_or(0)
                + 1;
        }
        self.edits.insert(tokens[first - 1].span.end, temporaries + &guards);
    }

    fn heat_of(&self, id: StatementId, at_most: Heat) -> Heat {
        let mut effects = Effects::default();
        self.add_statement_effects(id, &mut effects);
        if effects.calls_out { Heat::Cold } else { at_most }
    }

    pub fn has_ownership(&self) -> bool {
        self.file.options.has_ownership
    }

    pub fn expr(&self, id: ExprId) -> &'a Expr {
        &self.code.exprs[id]
    }

    pub fn type_of(&self, id: ExprId) -> &'a TypeKind {
        &self.unit.types[self.expr(id).ty.id]
    }

    /// The text of an expression with no checks in it, to be evaluated again or given to `typeof`.
    pub fn copy(&self, id: ExprId) -> String {
        let (span, mut text) = (self.expr(id).span, String::from("("));
        let mut start = span.start;
        for (&at, (end, name)) in self.renamed.range(span.start..span.end) {
            text += &(self.source.spelling(Span { start, end: at, ..span }) + name);
            start = *end;
        }
        text + &self.source.spelling(Span { start, ..span }) + ")"
    }

    /// A pointer variable. One in a block of its own would end the lives of the compound literals in that block.
    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("rcc_t{}", self.temporaries - 1)
    }

    pub fn statement(&mut self, id: StatementId) {
        let (kind, outer_heat) = (&self.code.statements[id].kind, self.heat);
        self.heat = match *kind {
            StatementKind::DoWhile { condition, .. } if matches!(self.expr(condition).kind, ExprKind::Integer(0)) => {
                outer_heat
            }
            StatementKind::Loop { .. } | StatementKind::DoWhile { .. } => self.heat_of(id, Heat::Hot),
            _ => outer_heat,
        };
        match *kind {
            StatementKind::Expr(only) => self.value(only),
            StatementKind::If { condition, then, otherwise } => {
                self.value(condition);
                [then].into_iter().chain(otherwise).for_each(|it| self.perhaps(|walk| walk.statement(it)));
            }
            StatementKind::Loop { start, condition, step, body } => {
                start.into_iter().for_each(|it| self.statement(it));
                self.checked.clear();
                self.hoist(id);
                condition.into_iter().for_each(|it| self.value(it));
                self.statement(body);
                self.checked.clear();
                step.into_iter().for_each(|it| self.value(it));
                self.checked.clear();
            }
            StatementKind::DoWhile { body, condition } => {
                self.checked.clear();
                self.statement(body);
                self.checked.clear();
                self.value(condition);
                self.checked.clear();
            }
            StatementKind::Asm { ref outputs, ref inputs } => {
                outputs.iter().chain(inputs).for_each(|&it| self.address(it));
                self.checked.clear();
            }
            StatementKind::Declare(ref locals) => {
                // A range of designators gives one expression to many elements.
                let mut seen = FxHashSet::default();
                locals.iter().flat_map(|it| &it.1).filter(|it| seen.insert(it.1)).for_each(|it| self.value(it.1));
            }
            _ => {
                let (exprs, statements) = kind.parts();
                exprs.into_iter().for_each(|it| self.value(it));
                statements.into_iter().for_each(|it| self.statement(it));
                // A block's end may run cleanup functions, and the rest are jumps or their targets.
                self.checked.clear();
            }
        }
        self.heat = outer_heat;
    }

    /// Code that may not run.
    fn perhaps(&mut self, walk: impl FnOnce(&mut Self)) {
        let before = self.checked.clone();
        walk(self);
        self.checked.retain(|it| before.contains(it));
    }

    pub fn value(&mut self, id: ExprId) {
        match self.expr(id).kind {
            ref kind if kind.is_lvalue() => {
                self.address(id);
                self.access(id, false);
            }
            ExprKind::AddressOf(place) => self.address(place),
            ExprKind::Assign { place, value, .. } => {
                self.address(place);
                self.value(value);
                self.check_same_leader(place, value);
                self.update(id, place, Some(value));
                self.check_no_dependents(id, place);
                self.overwritten(place);
            }
            ExprKind::Step { place, .. } => {
                self.address(place);
                self.update(id, place, None);
                self.overwritten(place);
            }
            ExprKind::SharingCast { source, sort: CastSort::Result } => self.value(source),
            ExprKind::SharingCast { source, .. } => {
                self.address(source);
                self.access(source, true);
                self.checked.clear();
            }
            ExprKind::Call { callee, ref arguments } => {
                self.call(id, callee, arguments);
                self.checked.clear();
            }
            ExprKind::AndAnd(left, right) | ExprKind::OrOr(left, right) => {
                self.value(left);
                self.perhaps(|walk| walk.value(right));
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.value(condition);
                then.into_iter().chain([otherwise]).for_each(|it| self.perhaps(|walk| walk.value(it)));
            }
            ExprKind::Binary(_, left, right) => [left, right].into_iter().for_each(|it| self.operand(it)),
            ExprKind::Block(block) => self.statement(block),
            ExprKind::Unknown(ref operands) => operands.iter().for_each(|&it| self.address(it)),
            ref kind => {
                let mut seen = FxHashSet::default();
                kind.operands().into_iter().filter(|&it| seen.insert(it)).for_each(|it| self.value(it));
            }
        }
    }

    /// Evaluates a place without reading it.
    pub fn address(&mut self, id: ExprId) {
        match self.expr(id).kind {
            ExprKind::Member { object, .. } => self.address(object),
            ref kind if kind.is_lvalue() => kind.operands().into_iter().for_each(|it| self.value(it)),
            _ => self.value(id),
        }
    }

    fn overwritten(&mut self, place: ExprId) {
        let (effects, mut checked) =
            (Effects { stores: vec![place], ..Effects::default() }, std::mem::take(&mut self.checked));
        checked.retain(|it| self.has_stable_address(it.0, &effects));
        self.checked = checked;
    }
}

#[derive(Default)]
pub struct Effects {
    pub stores: Vec<ExprId>,
    pub declared: Vec<LocalId>,
    /// It has a call, an atomic operation or assembly.
    pub may_synchronise: bool,
    /// It calls a function of another source, which takes far longer than a check.
    pub calls_out: bool,
    pub has_jump: bool,
}
