//! Checks what a counted loop is sure to touch once, before it starts.
//!
//! `for (start; test; step) body` becomes `{ start; if (test) checks; for (; test; step) body }`.

use rcc_analyzer::c::ast::{ExprId, ExprKind, StatementId, StatementKind, TypeKind};
use rcc_analyzer::c::token::{Operator, Punct};

use super::places::Storage;
use super::walk::{Effects, Walk};
use crate::preprocessed::outermost;

/// A place, and whether it is written.
type Access = (ExprId, bool);

struct Counted {
    counter: ExprId,
    condition: ExprId,
    /// An expression for the number of rounds.
    rounds: String,
    effects: Effects,
}

impl Walk<'_, '_> {
    pub fn hoist(&mut self, id: StatementId) {
        let statement = &self.code.statements[id];
        let StatementKind::Loop { condition: Some(condition), step: Some(step), body, .. } = statement.kind else {
            return;
        };
        let (at, tokens) = (self.source.token_at(statement.span.start), self.source.tokens_in(statement.span));
        // A pragma must be followed by its loop.
        let gap = self.source.tokens[at - 1].span.end as usize..statement.span.start as usize;
        if self.file.options.checks_all || self.source.has_pragma(gap, "#") {
            return;
        }
        let (Some(counted), Some(end)) =
            (self.counted(condition, step, body), outermost(&tokens[2..], Punct::Semicolon))
        else {
            return;
        };
        let (mut in_test, mut in_body) = (Vec::new(), Vec::new());
        self.certain_accesses(condition, &mut in_test);
        self.certain_in_statement(body, &mut in_body);
        let (first, rest) = (self.checks(&in_test, &counted), self.checks(&in_body, &counted));
        if !first.is_empty() || !rest.is_empty() {
            self.edits.replace(tokens[0].span, "");
            self.edits.replace(tokens[1].span, "");
            self.edits
                .replace(tokens[2 + end].span, format!(";{first}if{}{{{rest}}}for(;", self.copy(counted.condition)));
            self.edits.wrap(statement.span, "{", "}");
        }
    }

    fn counted(&self, condition: ExprId, step: ExprId, body: StatementId) -> Option<Counted> {
        let ExprKind::Binary(test @ (Operator::Less | Operator::LessOrEqual), counter, bound) =
            self.expr(condition).kind
        else {
            return None;
        };
        let stepped = match self.expr(step).kind {
            ExprKind::Step { place, by: 1, .. } => place,
            ExprKind::Assign { operator: Some(Operator::Add), place, value }
                if matches!(self.expr(value).kind, ExprKind::Integer(1)) =>
            {
                place
            }
            _ => return None,
        };
        let mut effects = Effects::default();
        self.add_statement_effects(body, &mut effects);
        let is_private =
            matches!(self.expr(counter).kind, ExprKind::Local(local) if !self.may_be_shared(Storage::Local(local)));
        let is_counter = is_private && self.is_same(counter, stepped) && self.is_stable(counter, &effects);
        effects.stores.push(stepped);
        let are_integers = [counter, bound].iter().all(|&it| *self.type_of(it) == TypeKind::Integer);
        let is_counted = is_counter
            && are_integers
            && self.is_stable(bound, &effects)
            && !effects.may_synchronise
            && !effects.has_jump;
        let rounds = format!(
            "(rcc_size){}-{}+{}",
            self.copy(bound),
            self.copy(counter),
            u8::from(test == Operator::LessOrEqual)
        );
        is_counted.then_some(Counted { counter, condition, rounds, effects })
    }

    /// The text of the checks that can be made now.
    fn checks(&mut self, accesses: &[Access], counted: &Counted) -> String {
        let (mut text, mut made) = (String::new(), Vec::<ExprId>::new());
        // A write's check serves for the reads of its place.
        for &(place, is_write) in accesses.iter().filter(|it| it.1).chain(accesses.iter().filter(|it| !it.1)) {
            let Some(treatment) = self.needed_check(place, is_write) else { continue };
            let element = self.element_at_counter(place, counted);
            let is_regular = element.is_some() || self.has_stable_address(place, &counted.effects);
            if !is_regular || self.bit_field(place).is_some() || treatment.lock().is_some() {
                continue;
            }
            self.hoisted.insert(place);
            if let Some(&earlier) = made.iter().find(|&&it| self.is_same(it, place)) {
                self.sites.serves(self.expr(earlier).span, self.expr(place).span, is_write);
            } else {
                made.push(place);
                let (copy, site) = (self.copy(place), self.site(place, &treatment, is_write.into()));
                text += &match element {
                    Some(element) => {
                        format!("rcc_run(&{copy},sizeof{copy},sizeof{},{},{site});", self.copy(element), counted.rounds)
                    }
                    None => {
                        format!("{}(&{copy},0,sizeof{copy},{},{site});", self.checker(self.heat), u8::from(is_write))
                    }
                };
            }
        }
        text
    }

    /// The element that a place is, or is a member of, if that moves on by one in each round.
    fn element_at_counter(&self, place: ExprId, counted: &Counted) -> Option<ExprId> {
        match self.expr(place).kind {
            ExprKind::Member { object, .. } => self.element_at_counter(object, counted),
            ExprKind::Index { array, index } => {
                (self.is_stable(array, &counted.effects) && self.moves_by_one(index, counted)).then_some(place)
            }
            _ => None,
        }
    }

    fn moves_by_one(&self, index: ExprId, counted: &Counted) -> bool {
        let is_offset = |moving, fixed| self.moves_by_one(moving, counted) && self.is_stable(fixed, &counted.effects);
        match self.expr(index).kind {
            ExprKind::Binary(Operator::Add, a, b) => is_offset(a, b) || is_offset(b, a),
            ExprKind::Binary(Operator::Subtract, a, b) => is_offset(a, b),
            _ => self.is_same(index, counted.counter),
        }
    }

    fn certain_in_statement(&self, id: StatementId, found: &mut Vec<Access>) {
        let kind = &self.code.statements[id].kind;
        match kind {
            StatementKind::Block(statements) => statements.iter().for_each(|&it| self.certain_in_statement(it, found)),
            StatementKind::Expr(_) | StatementKind::Declare(_) | StatementKind::If { .. } => {
                kind.parts().0.into_iter().for_each(|it| self.certain_accesses(it, found))
            }
            _ => {}
        }
    }

    fn certain_accesses(&self, id: ExprId, found: &mut Vec<Access>) {
        use ExprKind::*;
        match self.expr(id).kind {
            ref kind if kind.is_lvalue() => self.certain_place(id, Some(false), found),
            AddressOf(place) => self.certain_place(place, None, found),
            Step { place, .. } => self.certain_place(place, Some(true), found),
            Assign { place, value, .. } => {
                self.certain_accesses(value, found);
                self.certain_place(place, Some(true), found);
            }
            AndAnd(first, _) | OrOr(first, _) | Conditional { condition: first, .. } => {
                self.certain_accesses(first, found)
            }
            ref kind => kind.operands().into_iter().for_each(|it| self.certain_accesses(it, found)),
        }
    }

    fn certain_place(&self, place: ExprId, is_write: Option<bool>, found: &mut Vec<Access>) {
        match self.expr(place).kind {
            ExprKind::Member { object, .. } => self.certain_place(object, None, found),
            ref kind if kind.is_lvalue() => kind.operands().into_iter().for_each(|it| self.certain_accesses(it, found)),
            _ => return self.certain_accesses(place, found),
        }
        found.extend(is_write.map(|is_write| (place, is_write)));
    }
}
