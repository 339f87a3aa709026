//! Supertypes, ancestors and overriders.

use super::index::Index;
use super::scope::Scope;
use super::syntax::ClassKind;
use super::types::{Generic, Type};
use crate::models::{Meaning, unmodelled};
use crate::{ClassFlags, ClassId, FEW_OVERRIDERS, FunctionFlags, FunctionId, FunctionKind, Program};

const MAX_ANCESTORS: usize = 256;
/// A supertype's name may itself be inherited, so each round can resolve more than the one before.
const ROUNDS: usize = 4;
const MAX_BOUND_CHAIN: usize = 8;

impl Index {
    pub(super) fn resolve_hierarchy(&mut self) {
        let mut refused = Vec::new();
        for round in 0..ROUNDS {
            let supertypes = self.classes.par_map(|class| self.written_supertypes(class));
            if round > 0 && supertypes.iter().all(|(class, found)| *found == self.classes[class].supertypes) {
                break;
            }
            for (class, supertypes) in self.classes.ids().zip(supertypes) {
                self.classes[class].supertypes = supertypes;
            }
            refused.clear();
            for (class, ancestors) in self.classes.ids().zip(self.classes.par_map(|class| self.ancestors_of(class))) {
                self.program.classes[class].ancestors = ancestors.unwrap_or_else(|reason| {
                    refused.push((class, reason));
                    vec![class]
                });
            }
        }
        for (class, _) in &refused {
            self.classes[*class].supertypes = vec![Type::Unknown];
        }
        self.problems = refused;
        self.problems.retain(|(class, _)| self.program.classes[*class].file.is_some());
        for class in self.classes.ids() {
            let is_unknown = |&ancestor: &ClassId| {
                self.classes[ancestor].unit.is_none() || self.classes[ancestor].supertypes.contains(&Type::Unknown)
            };
            let has_unknown = self.program.classes[class].ancestors.iter().any(is_unknown);
            let is_users = |&ancestor: &ClassId| !self.program.classes[ancestor].is_library();
            let superclasses = std::iter::successors(self.superclass(class), |&class| self.superclass(class));
            let in_tree =
                |&ancestor: &ClassId| self.program.classes[ancestor].file.is_some() && Some(ancestor) != self.object;
            let keep_library = !is_users(&class);
            let family =
                superclasses.take(MAX_ANCESTORS).take_while(|it| in_tree(it) && (keep_library || is_users(it))).last();
            self.program.classes[class].family = family.unwrap_or(class);
            self.program.classes[class].flags.set(ClassFlags::UNKNOWN_ANCESTOR, has_unknown);
        }
    }

    fn written_supertypes(&self, class: ClassId) -> Vec<Type> {
        let Some(outline) = self.class_outline(class) else { return Vec::new() };
        let resolve = |name| self.resolve_type(Scope::of_header(class), name);
        let mut supertypes: Vec<Type> = outline.supertypes.iter().map(resolve).collect();
        if outline.kind == ClassKind::Enum {
            supertypes.splice(
                0..0,
                self.jdk_class("java.lang", "Enum").map(|base| Type::generic(base, vec![Type::raw(class)])),
            );
        }
        supertypes
    }

    fn direct_supertypes(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        self.classes[class]
            .supertypes
            .iter()
            .filter_map(|ty| if let Type::Class(class, _) = ty { Some(*class) } else { None })
    }

    pub(super) fn superclass(&self, class: ClassId) -> Option<ClassId> {
        self.direct_supertypes(class).next().filter(|&first| !self.is_interface(first))
    }

    pub(super) fn is_interface(&self, class: ClassId) -> bool {
        self.class_outline(class).is_some_and(|outline| outline.kind == ClassKind::Interface)
    }

    fn ancestors_of(&self, class: ClassId) -> Result<Vec<ClassId>, String> {
        let mut ancestors = vec![class];
        let mut next = 0;
        while let Some(&current) = ancestors.get(next) {
            for parent in self.direct_supertypes(current) {
                if parent == class {
                    return Err("inheritance cycle: the supertypes of this class were ignored".to_owned());
                } else if !ancestors.contains(&parent) && Some(parent) != self.object {
                    ancestors.push(parent);
                }
            }
            if ancestors.len() > MAX_ANCESTORS {
                return Err(format!(
                    "could not tell what this class inherits: it has more than {MAX_ANCESTORS} supertypes"
                ));
            }
            next += 1;
        }
        ancestors[1..].sort_by_key(|&ancestor| self.is_interface(ancestor));
        ancestors.extend(self.object.filter(|&object| object != class));
        Ok(ancestors)
    }

    /// The type itself, or the bound of a type variable.
    pub(super) fn upper_bound<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        for _ in 0..MAX_BOUND_CHAIN {
            let bound = match *ty {
                Type::Variable(Generic::Class(class), position) => self.classes[class].bounds.get(position as usize),
                Type::Variable(Generic::Method(method), position) => {
                    self.signatures[method].bounds.get(position as usize)
                }
                _ => return ty,
            };
            ty = bound.unwrap_or(&Type::Unknown);
        }
        &Type::Unknown
    }

    pub(super) fn erasure(&self, ty: &Type) -> Option<ClassId> {
        match self.upper_bound(ty) {
            Type::Class(class, _) => Some(*class),
            _ => None,
        }
    }

    /// `ArrayList<String>` seen as `Iterable` is `Iterable<String>`.
    pub(super) fn as_ancestor(&self, ty: &Type, ancestor: ClassId) -> Option<Type> {
        let mut current = self.upper_bound(ty).clone();
        for _ in 0..MAX_ANCESTORS {
            let Type::Class(class, _) = current else { return None };
            if class == ancestor {
                return Some(current);
            }
            let leads_there =
                |parent: &&Type| self.erasure(parent).is_some_and(|it| self.program.is_subclass(it, ancestor));
            current = self.instantiate(self.classes[class].supertypes.iter().find(leads_there)?, &current);
        }
        None
    }

    /// Puts the arguments of `owner` for its class's type parameters in `member`.
    pub(super) fn instantiate(&self, member: &Type, owner: &Type) -> Type {
        let Type::Class(class, _) = *owner else { return member.clone() };
        member.substitute(&|generic, position| {
            (generic == Generic::Class(class)).then(|| match owner.arguments().get(position as usize) {
                Some(argument) if argument.is_informative() => argument.clone(),
                _ => {
                    let bound = self.erasure(&Type::Variable(generic, position)).filter(|&it| Some(it) != self.object);
                    bound.map_or(Type::Unknown, Type::raw)
                }
            })
        })
    }

    pub(super) fn link_overriders(&mut self) {
        let mut overridden = self.program.functions.par_map(|function| self.overridden_by(function));
        for (function, base) in
            self.classes.par_map(|class| self.inherited_implementations(class)).into_iter().flatten()
        {
            if !overridden[function].contains(&base) {
                overridden[function].push(base);
            }
        }
        for function in self.classes.par_map(|class| self.within_reach_of_libraries(class)).into_iter().flatten() {
            self.program.functions[function].flags |= FunctionFlags::MAY_BE_CALLED_BY_LIBRARY;
        }
        let is_marked = overridden.par_map(|it| self.function_meanings(it).any(|it| it.0 == Meaning::Override));
        self.program.overriders = overridden.blank().into();
        for (function, bases) in overridden.iter() {
            let (owner, method) = (self.program.class_of(function), &self.program.functions[function]);
            let has_no_other_use = owner.is(ClassFlags::ANONYMOUS) && method.is(FunctionFlags::VISIBLE);
            let by_library = match bases[..] {
                [] => is_marked[function] || has_no_other_use || self.is_unmarked_task(function),
                _ => bases.iter().any(|&base| self.program.class_of(base).is_library()),
            };
            let flags = &mut self.program.functions[function].flags;
            flags.set(FunctionFlags::CALLED_BY_LIBRARY, by_library);
            flags.set(FunctionFlags::OVERRIDES, by_library || !bases.is_empty());
            for &base in bases {
                self.program.overriders[base].push(function);
                if self.program.overriders[base].len() <= FEW_OVERRIDERS {
                    self.program.functions[base].first_overriders.push(function);
                }
            }
            self.program.functions[function].overridden = bases[..].into();
        }
    }

    /// `@Override` is optional. Without it, only its name tells that a method is what an unknown supertype runs.
    fn is_unmarked_task(&self, function: FunctionId) -> bool {
        let Program { classes, functions, .. } = &self.program;
        let (method, class) = (&functions[function], self.program.class_of(function));
        let is_task_method =
            |it: &FunctionId| functions[*it].arity == 0 && unmodelled::is_task_method(functions[*it].name);
        let is_known_task =
            |&it: &ClassId| classes[it].is_library() && classes[it].functions.iter().any(is_task_method);
        class.is(ClassFlags::UNKNOWN_ANCESTOR)
            && method.is(FunctionFlags::MAY_BE_CALLED_BY_LIBRARY)
            && is_task_method(&function)
            && !class.ancestors.iter().any(is_known_task)
    }

    /// The methods of superclasses that implement an interface for this class, each with the interface's method.
    fn inherited_implementations(&self, class: ClassId) -> Vec<(FunctionId, FunctionId)> {
        let program = &self.program;
        let is_users = |it: &ClassId| program.classes[*it].file.is_some();
        let Some(parent) = self.superclass(class).filter(is_users) else { return Vec::new() };
        let added = program.classes[class].ancestors[1..].iter().filter(|&&it| !program.is_subclass(parent, it));
        let methods = added.flat_map(|&it| &program.classes[it].functions);
        let implementation = |&base: &FunctionId| {
            let is_it = |it: &FunctionId| {
                !program.functions[*it].is(FunctionFlags::STATIC | FunctionFlags::PRIVATE)
                    && self.same_parameters(*it, base)
            };
            let found = self.methods(class, program.functions[base].name).into_iter().find(is_it)?;
            let owner = program.functions[found].owner;
            (program.is_subclass(parent, owner) && is_users(&owner)).then_some((found, base))
        };
        methods.filter(|&&it| program.functions[it].kind == FunctionKind::Method).filter_map(implementation).collect()
    }

    /// The signature tables list only some methods of a type, and there are none for an unknown one.
    fn within_reach_of_libraries(&self, class: ClassId) -> Vec<FunctionId> {
        const CLOSED: [&str; 6] = ["Object", "Enum", "Record", "Serializable", "Cloneable", "Runnable"];
        let classes = &self.program.classes;
        let is_open = |&it: &ClassId| classes[it].file.is_none() && !CLOSED.contains(&classes[it].name.as_str());
        let ancestors = &classes[class].ancestors;
        if classes[class].file.is_none()
            || !(classes[class].is(ClassFlags::UNKNOWN_ANCESTOR) || ancestors.iter().any(is_open))
        {
            return Vec::new();
        }
        let methods = ancestors.iter().filter(|&&it| classes[it].file.is_some()).flat_map(|&it| &classes[it].functions);
        let may_override = |&it: &FunctionId| {
            let method = &self.program.functions[it];
            method.kind == FunctionKind::Method
                && method.is(FunctionFlags::VISIBLE)
                && !method.is(FunctionFlags::STATIC)
        };
        methods.copied().filter(may_override).collect()
    }

    fn overridden_by(&self, id: FunctionId) -> Vec<FunctionId> {
        let is_virtual =
            |id: FunctionId| !self.program.functions[id].is(FunctionFlags::STATIC | FunctionFlags::PRIVATE);
        let (function, class) = (&self.program.functions[id], self.program.class_of(id));
        if function.kind != FunctionKind::Method || class.file.is_none() || !is_virtual(id) {
            return Vec::new();
        }
        let inherited =
            class.ancestors[1..].iter().filter_map(|&ancestor| self.methods_by_name.get(&(ancestor, function.name)));
        inherited.flatten().copied().filter(|&base| is_virtual(base) && self.same_parameters(id, base)).collect()
    }

    pub(super) fn same_parameters(&self, method: FunctionId, base: FunctionId) -> bool {
        let (own, inherited) = (&self.signatures[method].parameters, &self.signatures[base].parameters);
        own.len() == inherited.len()
            && own.iter().zip(inherited).all(|(own, inherited)| self.same_erasure(own, inherited))
    }

    fn same_erasure(&self, own: &Type, inherited: &Type) -> bool {
        match (own, inherited) {
            (Type::Array(own), Type::Array(inherited)) => self.same_erasure(own, inherited),
            (Type::Primitive(_), _) | (_, Type::Primitive(_)) => own == inherited,
            (_, Type::Variable(Generic::Class(_), _)) => true,
            _ => self.erasure(own) == self.erasure(inherited),
        }
    }
}
