//! What sort of data a location is, going by how the two sides of a pair use it.

use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::ir::{OpKind, Value};
use rcc_analyzer::{FieldFlags, FunctionId};
use rustc_hash::FxHashSet;

use super::{Group, Judge, Member, Pair};
use crate::detector::calls::{Block, Manner, Marks, OriginKind, Term};
use crate::detector::objects::Location;
use crate::detector::rank::{Signal, Signals};

/// What all, or some, of a group's accesses do.
pub struct Habits {
    updates: bool,
    stores_constant: bool,
    stores_null: bool,
    polls: bool,
    only_stores: bool,
    /// A function that writes it reads it too.
    reads_back: bool,
    latches: bool,

    has_instance: bool,
    recurs: bool,
    runs_once: bool,
}

impl Judge<'_> {
    /// `readers` are the functions that read the location.
    pub(super) fn habits(&self, group: &Group, readers: &FxHashSet<FunctionId>) -> Habits {
        let any = |holds: &dyn Fn(&Member) -> bool| group.members.iter().any(holds);
        let any_write = |holds: &dyn Fn(&Member) -> bool| group.is_write && any(holds);
        Habits {
            updates: any(&|it| it.access.kind == AccessKind::Update),
            stores_constant: any_write(&|it| matches!(self.stored(it), Some(Value::Integer(_) | Value::Constant))),
            stores_null: any_write(&|it| self.stored(it) == Some(Value::Null)),
            polls: !group.is_write && any(&|it| self.is_polled(it)),
            only_stores: !any_write(&|it| !it.access.is_plain_store),
            reads_back: any_write(&|it| readers.contains(&self.site(it).function)),

            latches: any_write(&|it| self.is_latch(it)),
            has_instance: self.is_library
                && self.survey.dialect.has_linker
                && any_write(&|it| self.is_about_instance(it)),
            recurs: !any(&|it| !self.aliases.recurs[it.way.0]),
            runs_once: !group.situation.marks.intersects(Marks::ON_EVENT | Marks::ASSUMED | Marks::UNCALLED)
                && !any(&|it| self.aliases.recurs[it.way.0] || self.block(it).in_loop.is_some()),
        }
    }

    pub(super) fn sort_of_data(&self, location: Location, sides: [(&Group, &Habits); 2], pair: &Pair) -> Signals {
        let either = |holds: fn(&Habits) -> bool| sides.iter().any(|it| holds(it.1));
        let kind = |side: usize| self.graph.origins[pair.threads[side]].kind;
        let only_writer_is = |wanted: OriginKind| (0..2).all(|side| !sides[side].0.is_write || kind(side) == wanted);
        let (is_update, only_stores) = (either(|it| it.updates), !either(|it| !it.only_stores));
        let is_flag = either(|it| it.stores_constant) && either(|it| it.polls);
        let (is_static, is_scratch) =
            (pair.signals.has(Signal::TwoCallers) && self.is_global(location), self.is_scratch(location));
        let once =
            (0..2).find(|&side| kind(side) == OriginKind::Main && sides[side].1.runs_once && sides[1 - side].1.recurs);
        let is_served = once.is_some() && !self.graph.loops.is_empty();
        let is_setting = self.survey.dialect.has_linker
            && only_writer_is(OriginKind::Callers)
            && only_stores
            && !either(|it| it.reads_back);
        let mut signals = Signals::default();
        for (signal, holds) in [
            (Signal::StartUp, is_served),
            (Signal::WrittenOnce, !is_served && !is_update && !is_flag && once.is_some_and(|it| sides[it].0.is_write)),
            (Signal::LostUpdate, is_update),
            (Signal::ChangedCollection, sides.iter().any(|it| it.0.is_write && it.0.manner != Manner::Direct)),
            (Signal::Opaque, sides.iter().any(|it| matches!(it.0.manner, Manner::Unsure | Manner::Guessed))),
            (Signal::VolatileUpdate, self.is_volatile(location) && sides.iter().all(|it| it.1.updates)),
            (Signal::Nulled, either(|it| it.stores_null)),
            (
                Signal::Global,
                sides.iter().all(|it| {
                    self.graph.terms[it.0.place].loads
                        <= u8::from(matches!(location, Location::Contents(_)) && !self.survey.dialect.has_addresses)
                        && self.graph.terms.root(it.0.place) == Term::Statics
                }),
            ),
            (
                Signal::Volatile,
                matches!(location, Location::Field(it) if self.survey.code.program.fields[it].is(FieldFlags::MARKED_SHARED)),
            ),
            (Signal::PolledFlag, is_flag),
            (Signal::Setting, is_setting && !pair.signals.has(Signal::OthersLock) && !is_flag && !is_scratch),
            (Signal::Scratch, is_static && (is_scratch || either(|it| it.reads_back))),
            (Signal::StaticBuffer, is_static && (is_scratch || matches!(location, Location::Contents(_)))),
            (Signal::LazySetUp, is_static && either(|it| it.latches)),
            (Signal::ForEachInstance, is_static && either(|it| it.has_instance)),
            (Signal::FlagOfHandler, only_writer_is(OriginKind::SignalHandler) && only_stores),
        ] {
            signals.set(signal, holds);
        }
        signals
    }

    fn block(&self, member: &Member) -> &Block {
        let position = self.graph.nodes[member.way.0].steps[member.step].block;
        &self.survey.outline(self.site(member).function).blocks[position as usize]
    }

    pub(super) fn stored(&self, member: &Member) -> Option<Value> {
        let site = self.site(member);
        let body = self.survey.code.body(site.function);
        Some(body.value(body.unchecked(body.ops[site.op].kind.stored()?.1)))
    }

    /// Whether a loop is left on what a read gives.
    fn is_polled(&self, member: &Member) -> bool {
        let (site, block) = (self.site(member), self.block(member));
        let outline = self.survey.outline(site.function);
        let leaves = |around: usize| block.successors.iter().any(|it| !outline.loops[around].contains(it));
        self.is_tested(member) && block.in_loop.is_some_and(leaves)
    }

    pub(super) fn is_tested(&self, member: &Member) -> bool {
        let site = self.site(member);
        matches!(self.survey.code.body(site.function).ops[site.op].kind, OpKind::Read(it) if self.survey.idioms(site.function).tested.contains(&it))
    }

    pub(super) fn is_latch(&self, member: &Member) -> bool {
        let (site, code) = (self.site(member), self.survey.code);
        let body = code.body(site.function);
        let is_it = |place| matches!(body.value(place), Value::Field(_, it) if self.survey.idioms(site.function).latches.contains(&it));
        body.ops[site.op].kind.stored().is_some_and(|it| is_it(it.0))
    }

    /// Whether the function is given one of the library's own structs.
    fn is_about_instance(&self, member: &Member) -> bool {
        self.survey.idioms(self.site(member).function).takes_struct
    }

    pub(super) fn is_volatile(&self, location: Location) -> bool {
        self.survey.dialect.has_monitors
            && matches!(location, Location::Field(it) if self.survey.code.program.fields[it].is(FieldFlags::VOLATILE))
    }

    pub(super) fn is_global(&self, location: Location) -> bool {
        matches!(location, Location::Field(it) | Location::Contents(it) if self.survey.code.program.fields[it].is(FieldFlags::STATIC))
    }

    /// A function's own static variable, or the hidden state of a library's function.
    fn is_scratch(&self, location: Location) -> bool {
        let (Location::Field(field) | Location::Contents(field)) = location else { return false };
        let program = self.survey.code.program;
        let declaration = &program.fields[field];
        declaration.is(FieldFlags::HIDDEN)
            || (self.survey.dialect.has_addresses
                && declaration.is(FieldFlags::STATIC)
                && program.classes[declaration.owner].outermost != declaration.owner)
    }
}
