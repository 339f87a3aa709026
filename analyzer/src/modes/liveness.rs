//! What becomes of the pointer in an lvalue after some point. Only functions with casts, or in need of one, are asked.

use rustc_hash::FxHashMap;

use crate::c::ast::{Code, Definition, ExprId, ExprKind, LocalId, StatementId, StatementKind};
use crate::c::token::Operator;
use crate::{Name, Span};

#[derive(Clone, Copy)]
pub(super) enum Target {
    Local(LocalId),
    /// Memory that other code can see.
    Place(ExprId),
}

#[derive(Default)]
pub(super) struct Fate {
    /// The nearest comes first.
    pub uses: Vec<ExprId>,
    /// Those of them that no path reaches by way of an assignment.
    pub certain_uses: Vec<ExprId>,
    /// It is compared with null, which is harmless once it is null, but not the same.
    pub is_tested: bool,
    /// Other code may get to see it before it is overwritten.
    pub survives: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    Nothing,
    Use(ExprId),
    Test,
    Overwrite,
    OutOfSight,
}

struct Graph<'a> {
    code: &'a Code,
    start: ExprId,
    target: Target,
    nodes: Vec<(Event, Vec<usize>)>,
    /// Where control is. None where it cannot be.
    current: Option<usize>,
    starts: Vec<usize>,
    labels: FxHashMap<Name, usize>,
    breaks: Vec<usize>,
    continues: Vec<usize>,
    switches: Vec<Option<usize>>,
}

impl Target {
    pub fn of(code: &Code, id: ExprId) -> Target {
        if let ExprKind::Local(local) = code.exprs[id].kind { Target::Local(local) } else { Target::Place(id) }
    }
}

pub(super) fn uncast(code: &Code, mut id: ExprId) -> ExprId {
    while let ExprKind::Cast(inner) = code.exprs[id].kind {
        id = inner;
    }
    id
}

pub(super) fn first_assignment(definition: &Definition, local: LocalId) -> Option<Span> {
    let is_it = |id: ExprId| matches!(definition.code.exprs[id].kind, ExprKind::Local(it) if it == local);
    let mut exprs = definition.code.exprs.values();
    let found = exprs
        .find(|it| matches!(it.kind, ExprKind::Assign { place, .. } | ExprKind::Step { place, .. } if is_it(place)));
    found.map(|it| it.span)
}

/// Where a local may get a value other than its first.
pub(super) fn first_change(definition: &Definition, id: LocalId) -> Option<Span> {
    let local = &definition.code.locals[id];
    first_assignment(definition, id).or((local.is_addressed && !local.is_aggregate).then_some(local.name.span))
}

/// The other locals that have the same value as the local at `source`, because one was copied to the other.
pub(super) fn copies(definition: &Definition, source: ExprId) -> Vec<LocalId> {
    let code = &definition.code;
    let local = |id| if let ExprKind::Local(local) = code.exprs[uncast(code, id)].kind { Some(local) } else { None };
    let Some(own) = local(source) else { return Vec::new() };
    let assigned = code.exprs.iter().filter_map(|(id, it)| match it.kind {
        ExprKind::Assign { operator: None, place, value } => Some((local(place)?, local(value)?, id)),
        _ => None,
    });
    let declared = code.statements.values().flat_map(|it| match &it.kind {
        StatementKind::Declare(locals) => &locals[..],
        _ => &[],
    });
    let declared = declared.filter_map(|(to, initializer)| match &initializer[..] {
        [(designators, value)] if designators.is_empty() => Some((*to, local(*value)?, *value)),
        _ => None,
    });
    // A copy to the source in its declaration overwrites it just after the start, which says nothing.
    let reaches = |at: ExprId| fate(definition, at, Target::Local(own)).uses.contains(&source);
    let others = assigned.chain(declared).filter_map(|(to, from, at)| match (to == own, from == own) {
        (false, true) => reaches(at).then_some(to),
        (true, false) => (at < source && first_assignment(definition, own).is_none()).then_some(from),
        _ => None,
    });
    others.collect()
}

pub(super) fn fate(definition: &Definition, start: ExprId, target: Target) -> Fate {
    let (labels, nodes) = (FxHashMap::default(), vec![(Event::Nothing, Vec::new())]);
    let (starts, breaks, continues, switches) = Default::default();
    let code = &definition.code;
    let mut graph = Graph { code, start, target, nodes, current: Some(0), starts, labels, breaks, continues, switches };
    graph.statement(definition.block);
    graph.leave();
    let (mut fate, mut seen) = (Fate::default(), vec![false; graph.nodes.len()]);
    let mut pending = std::collections::VecDeque::from(graph.starts.clone());
    let mut overwrites = Vec::new();
    while let Some(node) = pending.pop_front() {
        let (event, next) = &graph.nodes[node];
        match *event {
            _ if std::mem::replace(&mut seen[node], true) => {}
            Event::Test => fate.is_tested = true,
            Event::OutOfSight => fate.survives = true,
            Event::Overwrite => overwrites.push(node),
            Event::Use(at) => {
                fate.uses.push(at);
                pending.extend(next);
            }
            Event::Nothing => pending.extend(next),
        }
    }
    fate.certain_uses = fate.uses.clone();
    seen.fill(false);
    while let Some(node) = overwrites.pop() {
        if !graph.starts.contains(&node) && !std::mem::replace(&mut seen[node], true) {
            fate.certain_uses.retain(|&it| graph.nodes[node].0 != Event::Use(it));
            overwrites.extend(&graph.nodes[node].1);
        }
    }
    fate
}

impl Graph<'_> {
    fn node(&mut self) -> usize {
        self.nodes.push((Event::Nothing, Vec::new()));
        self.nodes.len() - 1
    }

    fn jump(&mut self, to: Option<usize>) {
        if let Some((from, to)) = self.current.zip(to) {
            self.nodes[from].1.push(to);
        }
    }

    fn enter(&mut self, node: usize) {
        self.jump(Some(node));
        self.current = Some(node);
    }

    fn add(&mut self, event: Event) {
        let node = self.node();
        self.nodes[node].0 = event;
        self.enter(node);
    }

    fn lose_sight(&mut self) {
        if matches!(self.target, Target::Place(_)) {
            self.add(Event::OutOfSight);
        }
    }

    fn leave(&mut self) {
        self.lose_sight();
        self.current = None;
    }

    fn label(&mut self, name: Name) -> usize {
        let node = self.labels.get(&name).copied().unwrap_or_else(|| self.node());
        self.labels.insert(name, node);
        node
    }

    fn either(&mut self, first: impl FnOnce(&mut Self), second: impl FnOnce(&mut Self)) {
        let (before, after) = (self.current, self.node());
        first(self);
        self.jump(Some(after));
        self.current = before;
        second(self);
        self.enter(after);
    }

    fn statement(&mut self, id: StatementId) {
        crate::with_stack(|| self.run(&self.code.statements[id].kind));
    }

    fn run(&mut self, kind: &StatementKind) {
        use StatementKind::*;
        match *kind {
            Declare(ref locals) => {
                for (local, initializer) in locals {
                    initializer.iter().for_each(|&(_, value)| self.expr(value, false));
                    if matches!(self.target, Target::Local(it) if it == *local) {
                        self.add(Event::Overwrite);
                    }
                }
            }
            If { condition, then, otherwise } => {
                self.expr(condition, true);
                self.either(
                    |this| this.statement(then),
                    |this| otherwise.into_iter().for_each(|it| this.statement(it)),
                );
            }
            Loop { start, condition, step, body } => {
                start.into_iter().for_each(|it| self.statement(it));
                self.repeat(condition, body, step);
            }
            DoWhile { body, condition } if matches!(self.code.exprs[condition].kind, ExprKind::Integer(0)) => {
                self.breakable(|this| this.statement(body));
            }
            DoWhile { body, condition } => self.repeat(Some(condition), body, None),
            Switch { value, body } => {
                self.expr(value, false);
                self.switches.push(self.current);
                self.breakable(|this| {
                    this.jump(this.breaks.last().copied());
                    this.current = None;
                    this.statement(body);
                });
                self.switches.pop();
            }
            Case(_) | Default => {
                self.add(Event::Nothing);
                if let Some((&Some(head), node)) = self.switches.last().zip(self.current) {
                    self.nodes[head].1.push(node);
                }
            }
            Label(name) => {
                let node = self.label(name);
                self.enter(node);
            }
            Goto(_) | Break | Continue => {
                let to = match *kind {
                    Goto(name) => Some(self.label(name)),
                    Break => self.breaks.last().copied(),
                    _ => self.continues.last().copied(),
                };
                self.jump(to);
                self.current = None;
            }
            _ => {
                let (exprs, statements) = kind.parts();
                exprs.into_iter().for_each(|it| self.expr(it, false));
                statements.into_iter().for_each(|it| self.statement(it));
                if let Return(_) = kind {
                    self.leave();
                }
            }
        }
    }

    fn breakable(&mut self, inside: impl FnOnce(&mut Self)) {
        let after = self.node();
        self.breaks.push(after);
        inside(self);
        self.breaks.pop();
        self.enter(after);
    }

    fn repeat(&mut self, condition: Option<ExprId>, body: StatementId, step: Option<ExprId>) {
        let (head, next) = (self.node(), self.node());
        self.enter(head);
        self.continues.push(next);
        self.breakable(|this| {
            if let Some(condition) = condition.filter(|&it| !matches!(this.code.exprs[it].kind, ExprKind::Integer(1))) {
                this.expr(condition, true);
                this.jump(this.breaks.last().copied());
            }
            this.statement(body);
            this.enter(next);
            step.into_iter().for_each(|it| this.expr(it, false));
            this.jump(Some(head));
            this.current = None;
        });
        self.continues.pop();
    }

    fn is_target(&self, id: ExprId) -> bool {
        match self.target {
            Target::Local(local) => matches!(self.code.exprs[id].kind, ExprKind::Local(it) if it == local),
            Target::Place(place) => self.are_alike(id, place),
        }
    }

    fn are_alike(&self, a: ExprId, b: ExprId) -> bool {
        use ExprKind::*;
        match (&self.code.exprs[a].kind, &self.code.exprs[b].kind) {
            (Local(a), Local(b)) => a == b,
            (Global(a), Global(b)) => a == b,
            (Integer(a), Integer(b)) => a == b,
            (&Deref(a), &Deref(b)) => self.are_alike(a, b),
            (&Member { object: a, name, .. }, &Member { object: b, name: other, .. }) => {
                name == other && self.are_alike(a, b)
            }
            (&Index { array: a, index: i }, &Index { array: b, index: j }) => {
                self.are_alike(a, b) && self.are_alike(i, j)
            }
            _ => false,
        }
    }

    /// Whether the target is found by way of a place.
    fn depends_on(&self, within: ExprId, place: ExprId) -> bool {
        let mut operands = self.code.exprs[within].kind.operands().into_iter();
        operands.any(|it| self.are_alike(it, place) || self.depends_on(it, place))
    }

    fn expr(&mut self, id: ExprId, is_tested: bool) {
        crate::with_stack(|| self.evaluate(id, is_tested));
        if id == self.start {
            self.add(Event::Nothing);
            self.starts.extend(self.current);
        }
    }

    fn evaluate(&mut self, id: ExprId, is_tested: bool) {
        use ExprKind::*;
        let is_null = |it| matches!(self.code.exprs[uncast(self.code, it)].kind, Integer(0));
        match self.code.exprs[id].kind {
            _ if self.is_target(id) => self.add(if is_tested { Event::Test } else { Event::Use(id) }),
            Not(operand) => self.expr(operand, true),
            Cast(operand) => self.expr(operand, is_tested),
            Binary(Operator::Equal | Operator::NotEqual, a, b) if is_null(a) || is_null(b) => {
                [a, b].into_iter().for_each(|it| self.expr(it, true));
            }
            AndAnd(left, right) | OrOr(left, right) => {
                self.expr(left, true);
                self.either(|this| this.expr(right, true), |_| {});
            }
            Conditional { condition, then, otherwise } => {
                self.expr(condition, then.is_some());
                self.either(
                    |this| then.into_iter().for_each(|it| this.expr(it, false)),
                    |this| this.expr(otherwise, false),
                );
            }
            Assign { operator: None, place, value } if self.is_target(place) => {
                self.expr(value, false);
                self.add(Event::Overwrite);
            }
            Assign { place, .. } | Step { place, .. } => {
                self.code.exprs[id].kind.operands().into_iter().rev().for_each(|it| self.expr(it, false));
                if matches!(self.target, Target::Place(target) if self.depends_on(target, place)) {
                    self.add(Event::OutOfSight);
                }
            }
            AddressOf(place) if self.is_target(place) => self.add(Event::OutOfSight),
            Call { ref arguments, .. } => {
                // Arguments have no order, so the others may be worked out after the one that is cast.
                let mut operands = self.code.exprs[id].kind.operands();
                operands.sort_by_key(|&it| it < self.start);
                operands.into_iter().for_each(|it| self.expr(it, false));
                if !arguments.iter().any(|&it| uncast(self.code, it) == self.start) {
                    self.lose_sight();
                }
            }
            Block(block) => self.statement(block),
            ref kind => kind.operands().into_iter().for_each(|it| self.expr(it, false)),
        }
    }
}
