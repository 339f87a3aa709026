//! Statements, jumps, and the `cleanup` functions that run when a jump leaves a variable's scope.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::c::ast::{Code, ExprId, LocalId, StatementId, StatementKind};
use crate::ir::{Exit, Value};
use crate::{BlockId, Name, Span, Statements, ValueId};

/// Where `break` or `continue` goes, and how many cleanups are due there.
#[derive(Clone, Copy)]
struct Target {
    block: BlockId,
    cleanups: usize,
}

struct Switch {
    values: Option<Vec<Option<ValueId>>>,
    cases: Vec<BlockId>,
    has_default: bool,
}

struct Label {
    span: Span,
    block: Option<BlockId>,
    /// The end of the last jump back to it.
    repeats_until: Option<u32>,
}

pub struct Jumps {
    breaks: Vec<Target>,
    continues: Vec<Target>,
    switches: Vec<Switch>,
    labels: FxHashMap<Name, Label>,
    /// In the order of the source, for `goto *p`.
    label_names: Vec<Name>,
    /// The variables in scope that have a `cleanup` function, each with the block that it is in.
    cleanups: Vec<(LocalId, Span)>,
    scopes: Vec<Span>,
    /// How many jumps and labels have been met. A statement that adds none can be wrapped in a lock.
    count: usize,
}

impl Jumps {
    pub fn new(code: &Code) -> Jumps {
        let (mut labels, mut label_names) = (FxHashMap::default(), Vec::new());
        for statement in code.statements.values() {
            let mut repeat = |name: &Name| {
                labels.entry(*name).and_modify(|label: &mut Label| label.repeats_until = Some(statement.span.end));
            };
            match statement.kind {
                StatementKind::Goto(name) => repeat(&name),
                StatementKind::ComputedGoto(_) => label_names.iter().for_each(repeat),
                StatementKind::Label(name) => {
                    labels.insert(name, Label { span: statement.span, block: None, repeats_until: None });
                    label_names.push(name);
                }
                _ => {}
            }
        }
        let (breaks, continues, switches, cleanups, scopes) = Default::default();
        Jumps { breaks, continues, switches, labels, label_names, cleanups, scopes, count: 0 }
    }
}

impl Lowering<'_> {
    /// Gives the value of an expression statement, or of a block that ends in one.
    pub(super) fn statement(&mut self, id: StatementId, is_in_block: bool) -> Option<ValueId> {
        let (statement, jumps, ops) = (&self.code.statements[id], self.jumps.count, self.builder.body.ops.len());
        let value =
            self.deeper(|this| this.with_directives(id, |this| this.statement_kind(&statement.kind, statement.span)));
        let is_simple =
            matches!(statement.kind, StatementKind::Expr(_) | StatementKind::Declare(_) | StatementKind::If { .. });
        if statement.is_editable && is_simple && self.jumps.count == jumps && self.builder.body.ops.len() > ops {
            self.places.statements.push(Statements { span: statement.span, is_in_block });
        }
        value
    }

    fn statement_kind(&mut self, kind: &StatementKind, span: Span) -> Option<ValueId> {
        match *kind {
            StatementKind::Empty => {}
            StatementKind::Expr(expr) => return Some(self.rvalue(expr)),
            StatementKind::Block(ref statements) => {
                return self.scoped(span, |this| statements.iter().fold(None, |_, &it| this.statement(it, true)));
            }
            StatementKind::Declare(ref locals) => {
                for (id, initializer) in locals {
                    self.declare(*id);
                    let (local, place) = (&self.code.locals[*id], self.local(*id));
                    self.initialize(place, local.ty, initializer, local.name.span);
                    let scope = self.jumps.scopes.last().copied().unwrap_or(span);
                    self.jumps.cleanups.extend(local.cleanup.map(|_| (*id, scope)));
                }
            }
            StatementKind::If { condition, then, otherwise } => {
                let [if_true, if_false, after] = [(); 3].map(|()| self.builder.block());
                self.branch(condition, if_true, if otherwise.is_some() { if_false } else { after }, if_true);
                self.statement(then, false);
                if let Some(otherwise) = otherwise {
                    self.end(Exit::Goto(after), if_false);
                    self.statement(otherwise, false);
                }
                self.fall_into(after);
            }
            StatementKind::Loop { start, condition, step, body } => self.scoped(span, |this| {
                // The first clause of a `for` is no statement that text could be put around.
                start.map(|start| this.statement_kind(&this.code.statements[start].kind, span));
                if std::mem::take(&mut this.regions.shares_loop)
                    && let Some(counter) = start.and_then(|it| super::openmp::set_by(this.code, it))
                {
                    let own = this.team_call(crate::models::Effect::OwnNumber, None, span);
                    this.set(counter, Some(own));
                }
                match start.zip(condition).zip(step) {
                    Some(((start, condition), step)) if this.runs_once(start, condition, step) => {
                        this.single_round(body, step)
                    }
                    _ => this.test_first_loop(condition, step, body, span),
                }
            }),
            StatementKind::DoWhile { body, condition } => self.test_last_loop(body, condition, span),
            StatementKind::Switch { value, body } => self.switch(value, body),
            StatementKind::Asm { ref outputs, ref inputs } => {
                inputs.iter().for_each(|&input| _ = self.place(input));
                for &output in outputs {
                    // Assembly that writes memory is mostly an atomic operation.
                    if let super::places::Place::Variable(local) = self.place(output) {
                        self.set(local, None);
                    }
                }
            }
            _ => self.jump(kind, span),
        }
        None
    }

    fn jump(&mut self, kind: &StatementKind, span: Span) {
        self.jumps.count += 1;
        match *kind {
            StatementKind::Case(_) | StatementKind::Default => {
                let block = self.builder.block();
                if let Some(switch) = self.jumps.switches.last_mut() {
                    switch.cases.push(block);
                    switch.has_default |= matches!(kind, StatementKind::Default);
                    let values = switch.values.clone();
                    self.arrive_with(block, values);
                }
                self.fall_into(block);
            }
            StatementKind::Label(name) => {
                match (self.label(name), self.jumps.labels.get(&name).and_then(|it| it.repeats_until)) {
                    (Some(block), Some(end)) => self.begin_repeated(block, Span { end, ..span }),
                    (block, _) => block.into_iter().for_each(|block| self.fall_into(block)),
                }
            }
            StatementKind::Goto(name) => {
                let target = self.jumps.labels.get(&name).map_or(span, |label| label.span);
                let stays = |(_, scope): &&(LocalId, Span)| scope.start <= target.start && target.end <= scope.end;
                self.clean_up(self.jumps.cleanups.iter().take_while(stays).count(), span);
                let exit = self.label(name).map_or(Exit::Throw, Exit::Goto);
                self.leave(exit);
            }
            StatementKind::ComputedGoto(target) => {
                self.rvalue(target);
                let blocks = self.jumps.label_names.clone().into_iter().filter_map(|name| self.label(name)).collect();
                self.leave(Exit::Choice(blocks));
            }
            StatementKind::Break | StatementKind::Continue => {
                let targets =
                    if matches!(kind, StatementKind::Break) { &self.jumps.breaks } else { &self.jumps.continues };
                if let Some(&Target { block, cleanups }) = targets.last() {
                    self.clean_up(cleanups, span);
                    self.leave(Exit::Goto(block));
                }
            }
            StatementKind::Return(value) => {
                let value = value.map(|value| self.arm(value));
                self.clean_up(0, span);
                self.leave(Exit::Return(value));
            }
            _ => {}
        }
    }

    /// A block can be begun only once, so a label that is defined twice is taken at its first place.
    fn label(&mut self, name: Name) -> Option<BlockId> {
        let label = self.jumps.labels.get_mut(&name)?;
        Some(*label.block.get_or_insert_with(|| self.builder.block()))
    }

    fn scoped<T>(&mut self, span: Span, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.jumps.cleanups.len();
        self.jumps.scopes.push(span);
        let result = body(self);
        self.clean_up(outer, Span { start: span.end.saturating_sub(1), ..span });
        self.jumps.scopes.pop();
        self.jumps.cleanups.truncate(outer);
        result
    }

    /// Calls the cleanup functions of all but the first `kept` variables.
    fn clean_up(&mut self, kept: usize, span: Span) {
        for position in (kept..self.jumps.cleanups.len()).rev() {
            let id = self.jumps.cleanups[position].0;
            let pointer = match self.local(id) {
                super::places::Place::Variable(_) => {
                    let value = self.get(id);
                    self.value(Value::Address(value), crate::Shape::Array)
                }
                place => self.address(place, false, span),
            };
            self.code.locals[id].cleanup.into_iter().for_each(|routine| _ = self.call_with(routine, pointer, span));
        }
    }

    fn loop_body(&mut self, body: StatementId, after: BlockId, again: BlockId) {
        let cleanups = self.jumps.cleanups.len();
        self.jumps.breaks.push(Target { block: after, cleanups });
        self.jumps.continues.push(Target { block: again, cleanups });
        self.statement(body, false);
        self.jumps.breaks.pop();
        self.jumps.continues.pop();
        self.fall_into(again);
    }

    /// A macro such as `with_lock(m) { … }` is a `for` whose flag lets it through once.
    fn runs_once(&self, start: StatementId, condition: ExprId, step: ExprId) -> bool {
        use crate::c::ast::ExprKind::*;
        let (flag, goes_on_if) = match self.expr(condition).kind {
            Not(operand) => (operand, false),
            _ => (condition, true),
        };
        let Local(flag) = self.expr(flag).kind else { return false };
        let truth = |mut id: ExprId| loop {
            match self.expr(id).kind {
                Comma(_, last) | Cast(last) => id = last,
                Integer(number) => break Some(number != 0),
                _ => break None,
            }
        };
        let assigned = |id: ExprId| {
            let parts = if let Comma(first, second) = self.expr(id).kind { [first, second] } else { [id; 2] };
            parts.into_iter().find_map(|it| match self.expr(it).kind {
                Assign { operator: None, place, value } if matches!(self.expr(place).kind, Local(it) if it == flag) => {
                    truth(value)
                }
                _ => None,
            })
        };
        let first = match &self.code.statements[start].kind {
            StatementKind::Declare(locals) => {
                locals.iter().find(|it| it.0 == flag).and_then(|it| truth(it.1.first()?.1))
            }
            StatementKind::Expr(expr) => assigned(*expr),
            _ => None,
        };
        first == Some(goes_on_if) && assigned(step) == Some(!goes_on_if)
    }

    fn single_round(&mut self, body: StatementId, step: ExprId) {
        let [again, after] = [(); 2].map(|()| self.builder.block());
        self.loop_body(body, after, again);
        self.rvalue(step);
        self.fall_into(after);
    }

    fn test_first_loop(&mut self, condition: Option<ExprId>, step: Option<ExprId>, body: StatementId, span: Span) {
        let [head, inside, again, after] = [(); 4].map(|()| self.builder.block());
        self.begin_repeated(head, span);
        let begun = self.builder.begin_loop();
        match condition {
            Some(condition) => self.branch(condition, inside, after, inside),
            None => self.fall_into(inside),
        }
        self.loop_body(body, after, again);
        step.map(|step| self.rvalue(step));
        self.builder.end_loop(begun);
        self.end(Exit::Goto(head), after);
    }

    fn test_last_loop(&mut self, body: StatementId, condition: ExprId, span: Span) {
        let [head, again, after] = [(); 3].map(|()| self.builder.block());
        // Macros wrap their statements in `do … while (0)`, which is no loop.
        if matches!(self.expr(condition).kind, crate::c::ast::ExprKind::Integer(0)) {
            self.loop_body(body, after, again);
            return self.fall_into(after);
        }
        self.begin_repeated(head, span);
        let begun = self.builder.begin_loop();
        self.loop_body(body, after, again);
        self.branch(condition, head, after, after);
        self.builder.end_loop(begun);
    }

    fn switch(&mut self, value: ExprId, body: StatementId) {
        self.rvalue(value);
        let [dispatch, after] = [(); 2].map(|()| self.builder.block());
        self.fall_into(dispatch);
        self.jumps.switches.push(Switch { values: self.snapshot(), cases: Vec::new(), has_default: false });
        self.leave(Exit::Throw);
        self.jumps.breaks.push(Target { block: after, cleanups: self.jumps.cleanups.len() });
        self.statement(body, false);
        self.jumps.breaks.pop();
        let Switch { values, mut cases, has_default } = self.jumps.switches.pop().expect("pushed above");
        if !has_default {
            cases.push(after);
            self.arrive_with(after, values);
        }
        self.builder.body.blocks[dispatch].exit = Exit::Choice(cases.into());
        self.fall_into(after);
    }
}
