//! What each field is ever given, across the whole program.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::aliases::Aliases;
use super::callbacks::Callable;
use crate::ir::{OpKind, Value};
use crate::models::Nature;
use crate::{
    CallId, Code, FieldFlags, FieldId, FileRole, FunctionId, FunctionKind, Path, Root, Site, Step, Table, ValueId,
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    /// Only construction writes it.
    pub is_stable: bool,
    /// It only ever holds objects that were made for it.
    pub is_fresh: bool,
    /// It always holds what this path holds.
    pub alias: Option<Path>,
    pub nature: Option<Nature>,
    pub callable: Option<Callable>,
}

#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub site: Site,
    pub value: ValueId,
    /// It is in the construction of the object, or of the class, that has the field.
    pub constructs: bool,
}

type Constructions = FxHashMap<FunctionId, Vec<(FunctionId, CallId)>>;

/// Every store to a field and every call of a constructor, but for those that tests make to production code.
pub(super) fn gather(code: &Code) -> (Table<FieldId, Vec<Store>>, Constructions) {
    let program = code.program;
    let bodies = || code.bodies.par_ids().filter_map(|id| Some((id, code.bodies[id]?)));
    let counts = |from: FunctionId, to| {
        program.class_of(from).role != FileRole::Test || program.classes[to].role == FileRole::Test
    };
    let stores = bodies().flat_map_iter(|(id, body)| {
        body.ops.iter().filter_map(move |(op, operation)| {
            let OpKind::Write { place, value } = operation.kind else { return None };
            let Value::Field(object, field) = body.value(place) else { return None };
            let (function, owner) = (&program.functions[id], program.fields[field].owner);
            let constructs = match object {
                Some(object) => function.constructs() && body.value(object) == Value::This(function.owner),
                None => {
                    function.kind == FunctionKind::StaticInitializer
                        && program.classes[function.owner].outermost == program.classes[owner].outermost
                }
            };
            counts(id, owner).then_some((field, Store { site: Site { function: id, op }, value, constructs }))
        })
    });
    let calls = bodies().flat_map_iter(|(id, body)| {
        let constructors = body.calls.iter().filter_map(|(call, it)| Some((it.target?, call)));
        constructors
            .filter(move |&(target, _)| {
                program.functions[target].kind == FunctionKind::Constructor
                    && counts(id, program.functions[target].owner)
            })
            .map(move |(target, call)| (target, (id, call)))
    });
    let (mut by_field, mut constructions): (Table<FieldId, Vec<Store>>, Constructions) =
        (program.fields.blank(), FxHashMap::default());
    stores.collect::<Vec<_>>().into_iter().for_each(|(field, store)| by_field[field].push(store));
    calls
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(|(target, call)| constructions.entry(target).or_default().push(call));
    (by_field, constructions)
}

impl Aliases<'_> {
    /// The stores that give a field an object.
    pub(super) fn sources(&self, field: FieldId) -> impl Iterator<Item = (FunctionId, ValueId)> + Clone {
        let stores = self.stores[field].iter().map(|store| (store.site.function, store.value));
        stores.filter(|&(function, value)| self.code.body(function).value(value) != Value::Null)
    }

    /// What the callers of a constructor pass for one of its parameters.
    pub(super) fn passed(
        &self,
        constructor: FunctionId,
        position: u16,
    ) -> impl Iterator<Item = (FunctionId, ValueId)> + Clone {
        self.constructions.get(&constructor).into_iter().flatten().filter_map(move |&(caller, call)| {
            Some((caller, *self.code.body(caller).calls[call].arguments.get(usize::from(position))?))
        })
    }

    pub(super) fn origin(&self, field: FieldId) -> Origin {
        let is_stable = self.origins[field].is_stable;
        let declaration = &self.code.program.fields[field];
        if declaration.shape.is_primitive() {
            return Origin { is_stable, ..Origin::default() };
        }
        let mut sources = self.sources(field);
        let is_fresh =
            sources.clone().next().is_some() && sources.clone().all(|(function, value)| self.is_fresh(function, value));
        let only = sources.clone().next().filter(|_| sources.clone().count() == 1);
        let callable =
            only.filter(|_| !self.is_proved() && is_stable && declaration.is(FieldFlags::PRIVATE | FieldFlags::FINAL));
        let alias =
            sources.next().filter(|_| is_stable).and_then(|(function, value)| self.alias(field, function, value));
        Origin {
            is_stable,
            is_fresh,
            alias: alias
                .filter(|&alias| sources.all(|(function, value)| self.alias(field, function, value) == Some(alias))),
            nature: self.field_nature(field, 4),
            callable: callable.and_then(|(function, value)| Callable::made_by(self.code, function, value)),
        }
    }

    fn alias(&self, field: FieldId, function: FunctionId, value: ValueId) -> Option<Path> {
        let mut path = self.path(function, value);
        if let (Root::Local(..) | Root::Parameter(..), Some((lock, Step::LockView(_)))) = (path.root, path.split_last())
        {
            path = self.follow(self.stand_in(field, function, lock)?, &path);
        }
        let is_fixed = |step: Step| match step {
            Step::Field(field) => self.origins[field].is_stable,
            Step::Element => false,
            _ => true,
        };
        let is_placed = matches!(path.root, Root::This(_)) || path.is_global();
        (is_placed && path.steps().all(is_fixed)).then_some(path)
    }

    /// A read-write lock that only a constructor sees is called after the first field that keeps it, or a view of it.
    fn stand_in(&self, field: FieldId, function: FunctionId, lock: Path) -> Option<Path> {
        let program = self.code.program;
        let owner = program.fields[field].owner;
        let keeps = |exactly: bool| {
            program.classes[owner].fields.iter().copied().find(|&other| {
                self.sources(other).any(|(from, value)| {
                    from == function && {
                        let stored = self.path(from, value);
                        if exactly { stored == lock } else { stored.starts_with(&lock) }
                    }
                })
            })
        };
        let first = keeps(true).or_else(|| keeps(false)).filter(|_| lock.is_bare())?;
        let root = if program.fields[first].is(FieldFlags::STATIC) { Root::Static } else { Root::This(owner) };
        Some(Path::from(root).then(Step::Field(first)))
    }
}
