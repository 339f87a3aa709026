//! Turns modifiers, annotations and framework supertypes into the flags that the analyses read.

use smallvec::SmallVec;

use super::index::Index;
use super::outline::{Annotation, TypeName};
use super::syntax::{ClassKind, Marks};
use super::types::Type;
use crate::models::{EventLoop, Meaning, Nature};
use crate::name::name;
use crate::{ClassFlags, ClassId, FieldFlags, FieldId, FunctionFlags, FunctionId, FunctionKind, Name};

impl Index {
    pub(super) fn read_meanings(&mut self) {
        let classes = self.program.classes.par_map(|it| (self.class_flags(it), self.nature(it), self.event_loop(it)));
        for (id, (flags, nature, event_loop)) in self.classes.ids().zip(classes) {
            let class = &mut self.program.classes[id];
            (class.flags, class.nature, class.event_loop) = (class.flags | flags, nature, event_loop);
        }
        for id in self.classes.ids() {
            let ancestors = || self.program.classes[id].ancestors.iter().map(|&it| (it, &self.program.classes[it]));
            let is_confined = ancestors()
                .any(|(id, it)| it.is(ClassFlags::CONFINED) || self.model(id).is_some_and(|it| it.is_confined));
            let is_thread =
                ancestors().any(|it| it.1.is_library() && [name!("Thread"), name!("TimerTask")].contains(&it.1.name));
            let event_loop = ancestors().find_map(|it| it.1.event_loop);
            let mut functions = self.program.classes[id].functions.iter();
            let has_main = functions.any(|&it| self.program.functions[it].name == name!("main"));
            let class = &mut self.program.classes[id];
            class.flags.set(ClassFlags::HAS_MAIN, has_main);
            class.flags.set(ClassFlags::CONFINED, is_confined);
            class.flags.set(ClassFlags::THREAD, is_thread);
            class.event_loop = event_loop;
            if self.is_public(id) {
                for ancestor in self.program.classes[id].ancestors.clone() {
                    self.program.classes[ancestor].flags |= ClassFlags::EXPORTED;
                }
            }
        }
        for (id, flags) in self.field_types.ids().zip(self.program.fields.par_map(|field| self.field_flags(field))) {
            self.program.fields[id].flags = flags;
        }
        let functions = self.program.functions.par_map(|function| self.function_flags(function));
        for (id, (flags, event_loop)) in self.signatures.ids().zip(functions) {
            let function = &mut self.program.functions[id];
            (function.flags, function.event_loop) = (flags, event_loop);
        }
    }

    pub(super) fn meaning(&self, within: ClassId, annotation: &Annotation) -> Option<Meaning> {
        let outline = &self.unit_of(within)?.outline;
        let meaning =
            self.models.annotation(annotation.name(), |package| outline.may_come_from(&annotation.path, package))?;
        let is_about_locks = || annotation.mentions("guardedby") || annotation.mentions("guarded-by");
        (meaning != Meaning::SuppressWarnings || is_about_locks()).then_some(meaning)
    }

    fn meanings<'a>(
        &'a self,
        within: ClassId,
        annotations: &'a [Annotation],
    ) -> impl Iterator<Item = (Meaning, &'a Annotation)> {
        annotations.iter().filter_map(move |annotation| Some((self.meaning(within, annotation)?, annotation)))
    }

    fn class_meanings(&self, class: ClassId) -> impl Iterator<Item = (Meaning, &Annotation)> {
        self.meanings(class, self.class_outline(class).map_or(&[], |outline| &outline.annotations))
    }

    pub(super) fn function_meanings(&self, function: FunctionId) -> impl Iterator<Item = (Meaning, &Annotation)> {
        self.meanings(self.program.functions[function].owner, &self.function_outline(function).annotations)
    }

    /// What a framework does with a method of this name in this class.
    fn callback_meaning(&self, class: ClassId, name: Name) -> Option<Meaning> {
        let mut models = self.program.classes[class].ancestors.iter().filter_map(|&ancestor| self.model(ancestor));
        models.find_map(|model| model.callbacks.exact(name).or_else(|| model.callbacks.by_prefix(name)))
    }

    fn is_public(&self, class: ClassId) -> bool {
        self.program
            .enclosing_classes(class)
            .all(|it| self.class_modifiers(it).intersects(Marks::PUBLIC | Marks::PROTECTED))
    }

    fn nature(&self, class: ClassId) -> Option<Nature> {
        let ancestors = self.program.classes[class].ancestors.iter();
        let natures = ancestors.filter_map(|&ancestor| self.model(ancestor)?.nature);
        natures.min_by_key(|nature| match nature {
            Nature::Container => 3,
            Nature::SynchronizedWrapper => 2,
            Nature::Concurrent | Nature::Executor => 1,
            _ => 0,
        })
    }

    /// Going by where its own supertypes are imported from.
    fn event_loop(&self, class: ClassId) -> Option<EventLoop> {
        let (file, written) = (&self.unit_of(class)?.outline, &self.class_outline(class)?.supertypes);
        let is_foreign = |ty: &Type| {
            self.erasure(ty).is_none_or(|it| {
                self.program.classes[it].is_library()
                    && !self.program.classes[it].qualified.as_str().starts_with("java.lang")
            })
        };
        let mut supertypes = written.iter().zip(&self.classes[class].supertypes).filter(|it| is_foreign(it.1));
        supertypes.find_map(|(written, _)| {
            let TypeName::Named { path, .. } = written else { return None };
            self.models.packages.iter().find(|it| file.may_come_from(path, it.0)).map(|it| it.1)
        })
    }

    fn class_flags(&self, id: ClassId) -> ClassFlags {
        let (Some(outline), class) = (self.class_outline(id), &self.program.classes[id]) else {
            return ClassFlags::empty();
        };
        let mut flags = match outline.kind {
            ClassKind::Interface => ClassFlags::INTERFACE | ClassFlags::ABSTRACT,
            ClassKind::Enum => ClassFlags::ENUM,
            ClassKind::Anonymous => ClassFlags::ANONYMOUS,
            ClassKind::Class if outline.modifiers.contains(Marks::ABSTRACT) => ClassFlags::ABSTRACT,
            ClassKind::Class | ClassKind::Record => ClassFlags::empty(),
        };
        let in_static_code = class.declared_in.is_some_and(|function| self.is_static(function));
        let may_be_inner = matches!(outline.kind, ClassKind::Class | ClassKind::Anonymous) && class.enclosing.is_some();
        flags.set(ClassFlags::INNER, may_be_inner && !in_static_code && !outline.modifiers.contains(Marks::STATIC));
        let mut locks_itself = false;
        for (meaning, annotation) in self.class_meanings(id) {
            flags |= match meaning {
                Meaning::ThreadSafe => ClassFlags::THREAD_SAFE,
                Meaning::NotThreadSafe => ClassFlags::NOT_THREAD_SAFE,
                Meaning::Confined | Meaning::On(_) => ClassFlags::CONFINED,
                Meaning::Singleton => ClassFlags::CONCURRENT,
                Meaning::Scoped => ClassFlags::SCOPED,
                Meaning::ScopeByName if !annotation.values.is_empty() && !annotation.mentions("singleton") => {
                    ClassFlags::SCOPED
                }
                _ => ClassFlags::empty(),
            };
            locks_itself |= meaning == Meaning::ConcurrencyManagement && annotation.mentions("bean");
        }
        if locks_itself {
            flags = (flags - ClassFlags::SCOPED) | ClassFlags::CONCURRENT;
        } else if flags.contains(ClassFlags::SCOPED) {
            flags -= ClassFlags::CONCURRENT;
        }
        let suppresses = |outer: ClassId| {
            self.class_meanings(outer).any(|(meaning, _)| meaning == Meaning::SuppressWarnings)
                || self.program.classes[outer].declared_in.is_some_and(|function| self.suppresses(function))
        };
        flags.set(ClassFlags::SUPPRESSED, self.program.enclosing_classes(id).any(suppresses));
        flags
    }

    fn is_static(&self, function: FunctionId) -> bool {
        self.function_outline(self.program.member_of(function)).modifiers.contains(Marks::STATIC)
    }

    fn suppresses(&self, function: FunctionId) -> bool {
        self.function_meanings(self.program.member_of(function))
            .any(|(meaning, _)| meaning == Meaning::SuppressWarnings)
    }

    fn field_flags(&self, field: FieldId) -> FieldFlags {
        let outline = self.field_outline(field);
        let mut flags = FieldFlags::empty();
        for (mark, flag) in [
            (Marks::STATIC, FieldFlags::STATIC),
            (Marks::FINAL, FieldFlags::FINAL),
            (Marks::VOLATILE, FieldFlags::VOLATILE),
            (Marks::PRIVATE, FieldFlags::PRIVATE),
        ] {
            flags.set(flag, outline.modifiers.contains(mark));
        }
        for (meaning, _) in self.meanings(self.program.fields[field].owner, &outline.annotations) {
            match meaning {
                Meaning::Racy | Meaning::SuppressWarnings => flags |= FieldFlags::RACY,
                Meaning::Construction => flags |= FieldFlags::INJECTED,
                _ => {}
            }
        }
        flags
    }

    fn function_flags(&self, id: FunctionId) -> (FunctionFlags, Option<EventLoop>) {
        let (function, outline, class) =
            (&self.program.functions[id], self.function_outline(id), self.program.class_of(id));
        let mut flags = FunctionFlags::empty();
        flags.set(FunctionFlags::STATIC, self.is_static(id));
        flags.set(FunctionFlags::SUPPRESSED, class.is(ClassFlags::SUPPRESSED) || self.suppresses(id));
        flags.set(FunctionFlags::PRIVATE, outline.modifiers.contains(Marks::PRIVATE));
        flags.set(FunctionFlags::PUBLIC, outline.modifiers.contains(Marks::PUBLIC));
        flags.set(FunctionFlags::VISIBLE, outline.modifiers.intersects(Marks::PUBLIC | Marks::PROTECTED));
        flags.set(FunctionFlags::ABSTRACT, outline.modifiers.contains(Marks::ABSTRACT));
        if function.kind != FunctionKind::Method {
            return (flags, None);
        }
        let takes_arguments = matches!(self.signatures[id].parameters[..], [] | [Type::Array(_)]);
        flags.set(FunctionFlags::MAIN, function.name == name!("main") && takes_arguments);
        let hooks = [
            name!("readObject"),
            name!("readResolve"),
            name!("readExternal"),
            name!("readObjectNoData"),
            name!("finalize"),
        ];
        let is_hook =
            hooks.contains(&function.name) && (function.name != hooks[0] || flags.contains(FunctionFlags::PRIVATE));
        flags.set(FunctionFlags::EXCLUSIVE, is_hook);
        let inherited =
            self.callback_meaning(function.owner, function.name).filter(|_| flags.contains(FunctionFlags::VISIBLE));
        let of_class = self.class_meanings(function.owner).map(|(meaning, _)| meaning);
        let locks = self
            .function_meanings(id)
            .chain(self.class_meanings(function.owner))
            .find(|it| it.0 == Meaning::ContainerLock);
        flags.set(
            FunctionFlags::HANDLER,
            flags.contains(FunctionFlags::PUBLIC) && locks.is_some_and(|it| it.1.mentions("read")),
        );
        let of_class = of_class.filter(|meaning| {
            matches!(meaning, Meaning::On(_) | Meaning::Async) && !flags.contains(FunctionFlags::PRIVATE)
        });
        let own = self.function_meanings(id).map(|(meaning, annotation)| match meaning {
            // Without `otherwise = NONE`, it is only more visible than it need be.
            Meaning::ForTests if annotation.name() == name!("VisibleForTesting") && !annotation.mentions("none") => {
                Meaning::Override
            }
            Meaning::Subscriber if annotation.mentions("main") => Meaning::On(EventLoop::Android),
            _ => meaning,
        });
        let mut event_loop = None;
        for meaning in of_class.collect::<SmallVec<[_; 2]>>().into_iter().chain(inherited).chain(own) {
            let (flag, on) = match meaning {
                Meaning::Construction => (FunctionFlags::EXCLUSIVE, event_loop),
                Meaning::ForTests => (FunctionFlags::FOR_TESTS, event_loop),
                Meaning::Handler if class.is(ClassFlags::SCOPED) => continue,
                Meaning::Handler => (FunctionFlags::HANDLER, None),
                Meaning::Background => (FunctionFlags::BACKGROUND, None),
                Meaning::Async => (FunctionFlags::ASYNC | FunctionFlags::HANDLER, None),
                Meaning::On(on) => (FunctionFlags::empty(), Some(on)),
                _ => continue,
            };
            flags |= flag;
            event_loop = on;
        }
        (flags, event_loop)
    }
}
