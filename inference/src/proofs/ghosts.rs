//! Lock parameters: which lock stands for each, for a given object.

use rcc_analyzer::facts::Aliases;
use rcc_analyzer::ir::{Claim, Typed, Value};
use rcc_analyzer::{ClassId, Code, FunctionId, Name, Path, Root, Shape, Step, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

const DEPTH: u32 = 12;

pub struct Ghosts<'a> {
    pub aliases: &'a Aliases<'a>,
    pub written: &'a WrittenGhosts,
}

#[derive(Default, PartialEq, Eq)]
pub struct WrittenGhosts {
    pub parameters: FxHashMap<ClassId, Vec<Name>>,
    /// In the words of the declaration that has them.
    arguments: FxHashMap<Typed, Vec<Path>>,
    /// The classes that are given arguments anywhere.
    instantiated: FxHashSet<ClassId>,
}

/// One lock parameter, and what a variable in a loop is supposed to have for it while that is checked.
#[derive(Clone, Copy)]
struct Question {
    class: ClassId,
    name: Name,
    supposed: Option<(FunctionId, VariableId, Path)>,
    depth: u32,
}

impl WrittenGhosts {
    pub fn new(aliases: &Aliases) -> WrittenGhosts {
        let mut ghosts = WrittenGhosts::default();
        for claim in aliases.code.claims() {
            match claim {
                Claim::Ghost(class, names) => _ = ghosts.parameters.insert(*class, names.clone()),
                Claim::LockArguments(typed, locks) => {
                    let function = match *typed {
                        Typed::Field(_) => None,
                        Typed::Parameter(function, _) | Typed::Result(function) | Typed::New(function, _) => {
                            Some(aliases.code.program.member_of(function))
                        }
                    };
                    ghosts
                        .arguments
                        .insert(*typed, locks.iter().map(|lock| aliases.written_path(function, lock)).collect());
                    ghosts.instantiated.extend(class_of(aliases.code, *typed));
                }
                _ => {}
            }
        }
        ghosts
    }
}

pub fn class_of(code: &Code, typed: Typed) -> Option<ClassId> {
    let shape = match typed {
        Typed::Field(field) => code.program.fields[field].shape,
        Typed::Result(function) => code.program.functions[function].returns,
        Typed::New(function, value) => code.bodies[function]?.shape(value),
        Typed::Parameter(function, position) => code.bodies[function]?
            .values
            .values()
            .find(|(it, _)| *it == Value::Parameter(position))
            .map_or(Shape::Unknown, |it| it.1),
    };
    shape.class()
}

impl Ghosts<'_> {
    pub fn is_instantiated(&self, class: ClassId) -> bool {
        self.written.instantiated.contains(&class)
    }

    pub fn has_arguments(&self, typed: Typed) -> bool {
        self.written.arguments.contains_key(&typed)
    }

    /// The lock that an object has for a parameter of its class.
    pub fn argument(&self, object: Path, class: ClassId, name: Name) -> Option<Path> {
        self.of(object, Question { class, name, supposed: None, depth: DEPTH })
    }

    /// What a declaration's type has for a parameter, as seen by code that has this receiver and these arguments.
    pub fn declared(
        &self,
        typed: Typed,
        class: ClassId,
        name: Name,
        receiver: Path,
        arguments: &[Path],
    ) -> Option<Path> {
        self.seen(typed, receiver, arguments, Question { class, name, supposed: None, depth: DEPTH })
    }

    /// The same, as seen inside the declaration.
    pub fn written(&self, typed: Typed, class: ClassId, name: Name) -> Option<Path> {
        let position = self.written.parameters.get(&class)?.iter().position(|&it| it == name)?;
        let is_fixed = |step| matches!(step, Step::Field(field) if self.aliases.origins[field].is_stable);
        self.written.arguments.get(&typed)?.get(position).copied().filter(|path| path.steps().all(is_fixed))
    }

    fn seen(&self, typed: Typed, receiver: Path, arguments: &[Path], question: Question) -> Option<Path> {
        let (program, path) = (self.aliases.code.program, self.written(typed, question.class, question.name)?);
        let owner = match typed {
            Typed::Field(field) => program.fields[field].owner,
            Typed::Parameter(function, _) | Typed::Result(function) | Typed::New(function, _) => {
                program.functions[function].owner
            }
        };
        let root = match path.root {
            Root::This(class) if class == owner => receiver,
            Root::This(outer) if self.aliases.is_enclosed_by(receiver, outer) => return Some(path),
            Root::Ghost(class, name) => self.of(receiver, Question { class, name, ..question })?,
            Root::Parameter(_, position) => *arguments.get(usize::from(position))?,
            _ => return Some(path).filter(Path::is_global),
        };
        Some(self.aliases.follow(root, &path)).filter(Path::is_known)
    }

    fn of(&self, object: Path, question: Question) -> Option<Path> {
        let question = Question { depth: question.depth.checked_sub(1)?, ..question };
        let Question { class, name, .. } = question;
        if let Some((holder, field)) = object.holder() {
            return self.seen(Typed::Field(field), holder, &[], question);
        }
        let (function, value) = match object.root {
            _ if !object.is_bare() => return None,
            Root::This(own) => return (own == class).then(|| Root::Ghost(class, name).into()),
            Root::Parameter(function, position) => {
                return self.written(Typed::Parameter(function, position), class, name);
            }
            Root::Local(function, value) => (function, value),
            _ => return None,
        };
        let (body, path) = (self.aliases.code.bodies[function]?, |value| self.aliases.path(function, value));
        match body.value(value) {
            Value::New { .. } => self.written(Typed::New(function, value), class, name),
            Value::Field(holder, field) => {
                self.seen(Typed::Field(field), holder.map_or(Root::Static.into(), path), &[], question)
            }
            Value::Result(call) => {
                let call = &body.calls[call];
                let arguments: Vec<Path> = call.arguments.iter().copied().map(path).collect();
                self.seen(Typed::Result(call.target?), path(call.receiver?), &arguments, question)
            }
            Value::Merged(variable) => match question.supposed {
                Some((within, supposed, lock)) if (within, supposed) == (function, variable) => Some(lock),
                _ => {
                    let mut sources = body.sources(variable).map(path);
                    let first = self.of(sources.next()?, question)?;
                    let question = Question { supposed: Some((function, variable, first)), ..question };
                    sources.all(|source| self.of(source, question) == Some(first)).then_some(first)
                }
            },
            _ => None,
        }
    }
}
