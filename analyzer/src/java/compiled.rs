//! Classes from the classpath. They have no bodies, so only the tables and their annotations say what they do.

use super::index::Index;
use super::types::{Primitive, Type};
use crate::models::{Effect, Meaning, Nature, unmodelled};
use crate::{ClassFlags, ClassId, FunctionFlags, FunctionId, FunctionKind};

impl Index {
    /// The nearest annotation decides, where the tables say nothing more exact.
    pub(super) fn read_compiled_natures(&mut self) {
        for id in self.classes.ids() {
            let classes = &self.program.classes;
            let is_open = matches!(classes[id].nature, None | Some(Nature::Container | Nature::Unsafe))
                && self.model(id).is_none_or(|model| model.nature.is_none());
            if classes[id].is(ClassFlags::COMPILED) && is_open {
                let declared = classes[id].ancestors.iter().find_map(|&ancestor| match &classes[ancestor] {
                    class if class.is(ClassFlags::THREAD_SAFE) => Some(Nature::Concurrent),
                    class if class.is(ClassFlags::NOT_THREAD_SAFE) => Some(Nature::Unsafe),
                    _ => None,
                });
                self.program.classes[id].nature = declared.or(classes[id].nature);
            }
        }
    }

    /// The tables' copy of a compiled class. It may have methods that an older JDK on the classpath lacks.
    pub(super) fn table_twin(&self, id: ClassId) -> Option<ClassId> {
        let class = &self.program.classes[id];
        if !class.flags.contains(ClassFlags::COMPILED | ClassFlags::MODELLED) || class.enclosing.is_some() {
            return None;
        }
        let namesakes = self.top_level.get(&(self.unit_of(id)?.package, class.name))?;
        namesakes.iter().copied().find(|&it| self.program.classes[it].file.is_none())
    }

    /// The target and effect of a call of a compiled method, on a receiver of type `class`.
    pub(super) fn compiled_call(
        &self,
        method: FunctionId,
        class: Option<ClassId>,
        row: Option<Effect>,
    ) -> (Option<FunctionId>, Option<Effect>) {
        let (function, owner) = (&self.program.functions[method], self.program.class_of(method));
        if row.is_none() && self.function_meanings(method).any(|(meaning, _)| meaning == Meaning::GuardedBy) {
            return (Some(method), None);
        }
        if row.is_some() || owner.is(ClassFlags::MODELLED) {
            return (None, row.or(Some(Effect::Plain)));
        }
        let uses_unsafe_state = function.kind == FunctionKind::Method
            && !function.is(FunctionFlags::STATIC)
            && class.is_some_and(|class| self.program.classes[class].nature == Some(Nature::Unsafe));
        // A method that returns nothing is called for what it changes.
        let writes =
            unmodelled::mutates(function.name) || self.signatures[method].returns == Type::Primitive(Primitive::Void);
        (None, uses_unsafe_state.then_some(if writes { Effect::Write } else { Effect::Read }))
    }
}
