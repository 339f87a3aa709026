//! Works out a field's origin from those of the round before.

use super::Aliases;
use crate::facts::handoff::Callable;
use crate::facts::origins::Origin;
use crate::ir::Value;
use crate::{FieldFlags, FieldId, FunctionId, Path, Root, Step, ValueId};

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
        self.constructions[constructor].iter().filter_map(move |call| call.argument(self.code, position))
    }

    pub(in crate::facts) fn origin(&self, field: FieldId) -> Origin {
        let is_stable = self.origins[field].is_stable;
        let declaration = &self.code.program.fields[field];
        if declaration.is(FieldFlags::EMBEDDED) {
            let nature = self.sources(field).find_map(|(function, value)| self.nature(function, value));
            return Origin { is_stable, is_fresh: true, nature, ..Origin::default() };
        } else if declaration.shape.is_primitive() {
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
