//! Reads every declaration and statement of the program into flows, calls and accesses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::joins::{self, Joined};
use super::pointers::{Call, Cast, Flow, Home, Pointer, Slot, SlotId};
use super::regions::{LevelId, Levels, Regions};
use super::seeds::{Link, Outside, Seed};
use super::{Access, Holder, Named, Obligation, Problem, RegionId, Timing};
use crate::c::ast::{Definition, ExprId, ExprKind, LocalId, StatementId, StatementKind};
use crate::c::link::Linked;
use crate::c::view::{Scope, View};
use crate::{FieldId, FunctionId, Name, Positions, Span, Table};

/// A function, or else any of those of a level.
type Callee = Result<FunctionId, LevelId>;

pub(super) struct System<'a> {
    pub linked: &'a Linked,
    pub positions: &'a dyn Positions,
    pub no_inference: bool,
    pub regions: Regions,
    pub levels: Levels,
    pub slots: Table<SlotId, Slot>,
    pub field_slots: Table<FieldId, Option<SlotId>>,
    pub thread_locals: FxHashMap<Name, SlotId>,
    /// The level of each function, and the slots of its result and its parameters.
    pub functions: FxHashMap<FunctionId, (LevelId, Vec<SlotId>)>,
    pub definitions: FxHashMap<FunctionId, &'a Definition>,
    /// Where libraries keep pointers for the program, by the name of the channel.
    pub channels: FxHashMap<&'static str, LevelId>,
    pub flows: Vec<Flow<'a>>,
    pub calls: Vec<Call<'a>>,
    pub casts: Vec<Cast<'a>>,
    pub transfers: Vec<(Option<FunctionId>, Span, Callee, Timing)>,
    pub links: Vec<Link>,
    /// The two sides of each sharing cast, which are one object at different times.
    pub recast: Vec<[RegionId; 2]>,
    pub seeds: Vec<(RegionId, Seed)>,
    pub outside: Outside,
    pub joined: Vec<Joined>,
    pub punned: Vec<RegionId>,
    pub accesses: Vec<Access>,
    pub exposed: Vec<(FieldId, RegionId)>,
    pub lock_pointers: FxHashMap<FieldId, Span>,
    pub problems: Vec<Problem>,
    pub obligations: Vec<(FunctionId, Span, Obligation)>,
}

pub(super) struct Walk<'a, 's> {
    pub system: &'s mut System<'a>,
    pub view: View<'a>,
    pub home: Home<'a>,
    pub locals: Table<LocalId, Option<SlotId>>,
    /// Pairs of regions that are linked already.
    pub linked: FxHashSet<(RegionId, RegionId)>,
    /// Flows between groups, which are right only if one leader is a copy of the other.
    pub regroupings: Vec<Flow<'a>>,
    pub twins: Vec<(Named, Named)>,
}

impl<'a> System<'a> {
    pub fn new(linked: &'a Linked, positions: &'a dyn Positions, no_inference: bool) -> System<'a> {
        System {
            linked,
            positions,
            no_inference,
            regions: Regions::new(),
            levels: Levels::new(),
            slots: Table::default(),
            field_slots: linked.program.fields.blank(),
            thread_locals: FxHashMap::default(),
            functions: FxHashMap::default(),
            definitions: FxHashMap::default(),
            channels: FxHashMap::default(),
            flows: Vec::new(),
            calls: Vec::new(),
            casts: Vec::new(),
            transfers: Vec::new(),
            links: Vec::new(),
            recast: Vec::new(),
            seeds: Vec::new(),
            outside: Outside::default(),
            joined: Vec::new(),
            punned: Vec::new(),
            accesses: Vec::new(),
            exposed: Vec::new(),
            lock_pointers: FxHashMap::default(),
            problems: Vec::new(),
            obligations: Vec::new(),
        }
    }

    pub fn read_program(&mut self) {
        let linked = self.linked;
        linked.files.values().for_each(|contents| self.declare_file(contents));
        for contents in linked.files.values() {
            for &(at, id) in &contents.globals {
                let global = &linked.view(at).unit.globals[id];
                let Some(((code, initializer), field)) =
                    global.initializer.as_deref().zip(linked.links[at].globals[id])
                else {
                    continue;
                };
                let mut walk = Walk::new(self, Home { unit: at, code, function: None, holder: Holder::Field(field) });
                let place = walk.global(id, global.name.span);
                walk.initialize(place, global.ty, initializer);
            }
            for &(at, id) in &contents.routines {
                let Some((definition, function)) =
                    linked.view(at).unit.routines[id].body.as_deref().zip(linked.links[at].routines[id])
                else {
                    continue;
                };
                self.joined.extend(joins::find(linked.view(at), function, definition));
                let (code, holder) = (&definition.code, Holder::Function(function));
                let mut walk = Walk::new(self, Home { unit: at, code, function: Some((function, definition)), holder });
                walk.statement(definition.block);
                walk.settle_groups();
            }
        }
    }

    pub fn fresh(&mut self) -> LevelId {
        let region = self.regions.add(None, false);
        self.levels.add(region, None)
    }

    /// Made when it is first asked for, since a `void *` may turn out to point to pointers.
    pub fn inner(&mut self, level: LevelId) -> LevelId {
        self.levels.inner(level).unwrap_or_else(|| {
            let region = self.regions.add(None, self.regions.is_anchored(self.levels.region(level)));
            let inner = self.levels.add(region, None);
            self.levels.root(level).inner = Some(inner);
            inner
        })
    }

    /// Position 0 is the result.
    pub fn part_of_signature(&mut self, function: LevelId, position: usize) -> LevelId {
        while self.levels.signature(function).len() <= position {
            let part = self.fresh();
            self.levels.root(function).signature.push(part);
        }
        self.levels.signature(function)[position]
    }
}

impl<'a, 's> Walk<'a, 's> {
    fn new(system: &'s mut System<'a>, home: Home<'a>) -> Walk<'a, 's> {
        let mut locals: Table<LocalId, Option<SlotId>> = home.code.locals.blank();
        if let Some((function, _)) = home.function {
            let parameters = &system.functions[&function].1[1..];
            home.code.locals.ids().zip(parameters).for_each(|(local, &slot)| locals[local] = Some(slot));
        }
        let view = system.linked.view(home.unit);
        Walk { system, view, home, locals, linked: FxHashSet::default(), regroupings: Vec::new(), twins: Vec::new() }
    }

    pub fn scope(&self, offset: u32) -> Scope<'a> {
        self.home.function.map_or(Scope::File, |(_, definition)| Scope::Function(definition, offset))
    }

    pub fn flow(&mut self, from: Pointer, to: Pointer, source: ExprId) {
        let flow = Flow { from, to, home: self.home, span: self.home.code.exprs[source].span, source: Some(source) };
        self.check_groups(flow);
        self.system.flows.push(flow);
    }

    /// `routine` is what gave the level.
    pub fn transfer(&mut self, call: ExprId, routine: ExprId, level: LevelId, timing: Timing) {
        let (code, caller) = (self.home.code, self.home.function.map(|it| it.0));
        let named = match code.exprs[self.uncast(routine)].kind {
            ExprKind::AddressOf(operand) => &code.exprs[operand].kind,
            ref kind => kind,
        };
        let function = if let ExprKind::Routine(it) = *named { self.view.links.routines[it] } else { None };
        self.system.transfers.push((caller, code.exprs[call].span, function.ok_or(level), timing));
    }

    pub fn oblige(&mut self, span: Span, obligation: Obligation) {
        self.system.obligations.extend(self.home.function.map(|(function, _)| (function, span, obligation)));
    }

    /// Gives the value of a statement that ends a `({ … })`.
    pub fn statement(&mut self, id: StatementId) -> Option<Pointer> {
        use StatementKind::*;
        let kind = &self.home.code.statements[id].kind;
        match kind {
            Expr(expr) => return self.value(*expr),
            Block(statements) => return statements.iter().fold(None, |_, &it| self.nested(it)),
            Declare(locals) => {
                for (local, initializer) in locals {
                    let place = self.local(*local);
                    self.initialize(place, self.home.code.locals[*local].ty, initializer);
                    self.clean_up(*local, place);
                }
            }
            Return(Some(value)) => {
                if let Some((from, (function, _))) = self.value(*value).zip(self.home.function) {
                    let to = self.system.stored_in(self.system.functions[&function].1[0]);
                    self.flow(from, to, *value);
                }
            }
            // Macros switch code off this way.
            If { condition, then, otherwise }
                if matches!(self.home.code.exprs[*condition].kind, ExprKind::Integer(0)) && !self.has_label(*then) =>
            {
                otherwise.iter().for_each(|&it| _ = self.nested(it));
            }
            Asm { outputs, inputs } => {
                inputs.iter().for_each(|&it| self.give_to_outside(it));
                for &output in outputs {
                    let (place, expr) = (self.place(output), &self.home.code.exprs[output]);
                    place.into_iter().for_each(|place| self.access(place, expr.ty, expr.span, true));
                }
            }
            _ => {
                let (exprs, statements) = kind.parts();
                let (first, rest) = statements.split_at(usize::from(matches!(kind, Loop { start: Some(_), .. })));
                first.iter().for_each(|&it| _ = self.nested(it));
                exprs.into_iter().for_each(|it| _ = self.value(it));
                rest.iter().for_each(|&it| _ = self.nested(it));
            }
        }
        None
    }

    fn clean_up(&mut self, id: LocalId, place: super::pointers::Place) {
        let (local, home) = (&self.home.code.locals[id], self.home);
        let Some(function) = local.cleanup.and_then(|it| self.view.links.routines[it]) else { return };
        let Some(&parameter) = self.system.functions.get(&function).and_then(|it| it.1.get(1)) else { return };
        let (from, to, span) = (self.address(place, local.ty), self.system.stored_in(parameter), local.name.span);
        let arguments = vec![(0, Flow { from, to, home, span, source: None })];
        self.system.calls.push(Call { home, span, callee: Some(function), arguments, result: None });
        self.system.transfers.push((home.function.map(|it| it.0), span, Ok(function), Timing::Call));
    }

    fn has_label(&self, id: StatementId) -> bool {
        let mut pending = vec![id];
        while let Some(statement) = pending.pop() {
            match &self.home.code.statements[statement].kind {
                StatementKind::Label(_) | StatementKind::Case(_) | StatementKind::Default => return true,
                kind => pending.extend(kind.parts().1),
            }
        }
        false
    }

    fn nested(&mut self, id: StatementId) -> Option<Pointer> {
        crate::with_stack(|| self.statement(id))
    }
}
