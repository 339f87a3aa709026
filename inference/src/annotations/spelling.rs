//! Spells a lock as an annotation in some class would.

use crate::sharing::member_path;
use rcc_analyzer::facts::{Lock, LockKind};
use rcc_analyzer::models::EventLoop;
use rcc_analyzer::{ClassFlags, ClassId, FieldFlags, MAIN_LOCK, Root, Span, Step};

use crate::{Annotation, AnnotationKind};

use super::Annotator;

impl Annotator<'_> {
    pub(super) fn is_inside(&self, class: ClassId, outer: ClassId) -> bool {
        let program = self.proved.program;
        let mut inner = program.enclosing_classes(class).take_while(|&it| program.classes[it].is(ClassFlags::INNER));
        inner.any(|it| program.classes[it].enclosing == Some(outer))
    }

    /// Gives an annotation its lock, as code in `class` would spell it. It gets none if that code has no name for it.
    pub(super) fn locked(&self, annotation: Annotation, lock: &Lock, class: ClassId) -> Annotation {
        let program = self.proved.program;
        if program.dialect().has_sharing_modes {
            return self.locked_in_c(annotation, lock, class);
        }
        let name =
            |class: ClassId| Some(&program.classes[class]).filter(|it| !it.is(ClassFlags::ANONYMOUS)).map(|it| it.name);
        let type_name = |named: ClassId| {
            if program.classes[named].outermost == program.classes[class].outermost {
                name(named)
            } else {
                Some(program.classes[named].qualified)
            }
        };
        let steps = lock.path.steps().map(|step| match step {
            Step::Field(field) => Some(program.fields[field].name.as_str()),
            Step::Named(name) => Some(name.as_str()),
            _ => None,
        });
        let spell = || {
            let steps = steps.collect::<Option<Vec<_>>>()?.join(".");
            let join = |root: &str| if steps.is_empty() { root.to_owned() } else { format!("{root}.{steps}") };
            let first = lock.path.steps().next().and_then(Step::field).map(|it| &program.fields[it]);
            let is_hidden = first.is_some_and(|field| field.name.as_str().starts_with('$'));
            let is_shadowed = first.is_some_and(|first| {
                first.owner != class
                    && program.classes[class].fields.iter().any(|&it| program.fields[it].name == first.name)
            });
            let short =
                |long: &str| Some(if steps.is_empty() || is_shadowed { long.to_owned() } else { steps.clone() });
            Some(match lock.path.root {
                _ if is_hidden => return None,
                Root::EventLoop(EventLoop::Main) => (MAIN_LOCK.to_owned(), None),
                Root::This(root)
                    if program.is_subclass(class, root) && !self.is_inside(class, root) || root == class =>
                {
                    (join("this"), short(&join("this")))
                }
                Root::This(outer) if self.is_inside(class, outer) => {
                    (join(&format!("{}.this", name(outer)?)), short(&join(&format!("{}.this", name(outer)?))))
                }
                Root::This(owner) if self.proved.conditions.context.owner(class) == Some(owner) => {
                    (join("owner"), None)
                }
                Root::Ghost(of, parameter) if of == class => (join(parameter.as_str()), None),
                Root::Class(named) if steps.is_empty() => {
                    (format!("{}.class", type_name(named)?), Some(format!("{}.class", type_name(named)?)))
                }
                Root::Static => {
                    let long = join(type_name(first?.owner)?.as_str());
                    (
                        long.clone(),
                        if program.enclosing_classes(class).any(|it| Some(it) == first.map(|first| first.owner)) {
                            short(&long)
                        } else {
                            Some(long)
                        },
                    )
                }
                _ => return None,
            })
        };
        let (lock_text, short) =
            spell().filter(|_| lock.kind != LockKind::Serial || lock.path.is_global() && lock.path.is_bare()).unzip();
        let lock_declaration = self.lock_declaration(lock);
        Annotation { lock: lock_text, lock_declaration, guarded_by_text: short.flatten(), ..annotation }
    }

    /// A sibling member, a global, or for a function a path from a parameter.
    fn locked_in_c(&self, annotation: Annotation, lock: &Lock, class: ClassId) -> Annotation {
        let program = self.proved.program;
        let spell = || {
            let first = lock.path.steps().next().and_then(Step::field).map(|it| &program.fields[it]);
            let is_own = |name| program.classes[class].fields.iter().any(|&it| program.fields[it].name == name);
            let is_nameable = match (lock.path.root, first) {
                (Root::Parameter(function, _), _) if annotation.kind == AnnotationKind::Requires => {
                    return self.proved.spelling(lock.path, function);
                }
                (Root::This(owner), Some(_)) => owner == class,
                // A static local is out of sight, and a member hides a global.
                (Root::Static, Some(global)) => {
                    let is_at_file_scope = program.classes[global.owner].name.as_str().is_empty();
                    global.owner == class || (is_at_file_scope && !is_own(global.name))
                }
                _ => false,
            };
            member_path(program, lock.path).filter(|_| is_nameable)
        };
        let text = spell().filter(|_| lock.kind == LockKind::Explicit);
        let holder = lock.path.holder().map(|(_, field)| &program.fields[field]);
        Annotation {
            lock_declaration: self.lock_declaration(lock),
            is_lock_a_pointer: holder.is_none_or(|field| !field.is(FieldFlags::EMBEDDED)),
            is_lock_global: lock.path.root == Root::Static,
            guarded_by_text: text.clone(),
            lock: text,
            ..annotation
        }
    }

    pub(super) fn lock_declaration(&self, lock: &Lock) -> Option<Span> {
        let (program, positions) = (self.proved.program, &self.proved.code.positions);
        match (lock.path.holder(), lock.path.root) {
            (Some((_, field)), _) => program.classes[program.fields[field].owner].file.map(|_| positions.field(field)),
            (None, Root::This(class) | Root::Class(class)) if lock.path.is_bare() => {
                program.classes[class].file.map(|_| positions.class(class))
            }
            _ => None,
        }
    }
}
