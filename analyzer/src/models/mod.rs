//! What rcc knows of libraries, as one table for each. Supporting another API means adding rows and a fixture.

mod android;
mod annotations;
pub mod c;
pub mod dispatch;
mod effect;
mod guava;
mod jakarta;
mod jdk_collections;
mod jdk_locks;
mod jdk_threads;
mod jdk_values;
mod netty;
mod row;
mod spring;
mod swing;
pub mod unmodelled;

use rustc_hash::FxHashMap;

pub use self::effect::{Effect, EventLoop, Meaning, Mode, Nature};
pub use self::jdk_collections::{CURSORS, SYNCHRONIZED_COLLECTIONS};
use self::row::Row;
use crate::{Name, Settings, UserEffect};

const TABLES: &[&[Row]] = &[
    jdk_locks::ROWS,
    jdk_threads::ROWS,
    jdk_collections::ROWS,
    jdk_values::ROWS,
    annotations::ROWS,
    guava::ROWS,
    spring::ROWS,
    jakarta::ROWS,
    netty::ROWS,
    android::ROWS,
    swing::ROWS,
];

#[derive(Debug)]
pub struct Patterns<T> {
    exact: FxHashMap<Name, T>,
    prefixes: Vec<(&'static str, T)>,
}

impl<T> Default for Patterns<T> {
    fn default() -> Self {
        Patterns { exact: FxHashMap::default(), prefixes: Vec::new() }
    }
}

impl<T: Copy> Patterns<T> {
    fn add(&mut self, names: &'static str, value: T) {
        for name in names.split_whitespace() {
            match name.strip_suffix('*') {
                Some(prefix) => self.prefixes.push((prefix, value)),
                None => {
                    let earlier = self.exact.insert(Name::new(name), value);
                    debug_assert!(earlier.is_none(), "`{name}` has two rows");
                }
            }
        }
    }

    pub fn exact(&self, name: Name) -> Option<T> {
        self.exact.get(&name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.exact.keys().copied()
    }

    pub fn by_prefix(&self, name: Name) -> Option<T> {
        self.prefixes.iter().find(|(prefix, _)| name.as_str().starts_with(prefix)).map(|&(_, value)| value)
    }
}

#[derive(Debug, Default)]
pub struct TypeModel {
    pub nature: Option<Nature>,
    pub methods: Patterns<Effect>,
    /// By name and number of arguments.
    pub overloads: FxHashMap<(Name, usize), Effect>,
    pub guesses: Patterns<Effect>,
    pub others: Option<Effect>,
    pub callbacks: Patterns<Meaning>,
    /// The user's own rows, which hold even where the method's source is in the tree.
    pub is_users: bool,
    pub is_confined: bool,
}

/// A row of the tables that matches a call.
#[derive(Clone, Copy, Debug)]
pub struct Modelled {
    pub effect: Effect,
    /// The row names the method, and does not just match its start.
    pub is_exact: bool,
    pub is_guess: bool,
    pub is_users: bool,
}

impl Modelled {
    /// `models` are those of the receiver's class and its ancestors, the nearest first.
    pub fn find<'a>(
        models: impl Iterator<Item = &'a TypeModel> + Clone,
        name: Name,
        arguments: Option<usize>,
    ) -> Option<Modelled> {
        let row = |effect, is_exact, is_guess, is_users| Modelled { effect, is_exact, is_guess, is_users };
        let named = models.clone().find_map(|model| {
            let overload = arguments.and_then(|count| model.overloads.get(&(name, count)).copied());
            let known = overload.or_else(|| model.methods.exact(name)).map(|it| row(it, true, false, model.is_users));
            known.or_else(|| Some(row(model.guesses.exact(name)?, true, true, false)))
        });
        let matched = |model: &TypeModel| {
            let guess = model.methods.by_prefix(name).map(|it| row(it, false, true, false));
            guess.or(model.others.map(|it| row(it, false, false, false)))
        };
        named.or_else(|| models.clone().find_map(matched).filter(|_| name != crate::name::name!("new")))
    }
}

#[derive(Debug, Default)]
pub struct Models {
    /// By qualified name, in the order of the tables.
    pub types: Vec<(Name, TypeModel)>,
    pub packages: Vec<(&'static str, EventLoop)>,
    positions: FxHashMap<Name, usize>,
    annotations: FxHashMap<Name, Vec<(&'static str, Meaning)>>,
}

impl Models {
    pub fn new(settings: &Settings) -> Models {
        let mut models = Models::default();
        for row in TABLES.iter().copied().flatten() {
            match *row {
                Row::Types(package, names, nature) => {
                    for name in names.split_whitespace() {
                        models.entry(&format!("{package}.{name}")).nature = Some(nature);
                    }
                }
                Row::Methods(class, names, effect) => {
                    let model = models.entry(class);
                    for name in names.split_whitespace() {
                        match name.split_once('/') {
                            Some((name, count)) => {
                                let count = count.parse().expect("a number follows the slash");
                                model.overloads.insert((Name::new(name), count), effect);
                            }
                            None => model.methods.add(name, effect),
                        }
                    }
                }
                Row::Guesses(class, names, effect) => models.entry(class).guesses.add(names, effect),
                Row::Others(class, effect) => models.entry(class).others = Some(effect),
                Row::Callbacks(class, names, meaning) => models.entry(class).callbacks.add(names, meaning),
                Row::Packages(names, on) => models.packages.extend(names.split_whitespace().map(|it| (it, on))),
                Row::Annotations(package, names, meaning) => {
                    for name in names.split_whitespace() {
                        models.annotations.entry(Name::new(name)).or_default().push((package, meaning));
                    }
                }
            }
        }
        models.add_users_rows(settings);
        models
    }

    fn add_users_rows(&mut self, settings: &Settings) {
        for (types, nature) in
            [(&settings.thread_safe_types, Nature::Concurrent), (&settings.thread_unsafe_types, Nature::Unsafe)]
        {
            for name in types {
                let model = self.entry(name);
                (model.nature, model.is_users) = (Some(nature), true);
            }
        }
        for name in &settings.confined_types {
            let model = self.entry(name);
            (model.is_confined, model.is_users) = (true, true);
        }
        for method in settings.methods.iter().filter(|method| !method.class.is_empty()) {
            let effect = match method.effect {
                UserEffect::Acquire => Effect::Acquire(Mode::Write),
                UserEffect::AcquireRead => Effect::Acquire(Mode::Read),
                UserEffect::TryAcquire => Effect::TryAcquire(Mode::Write),
                UserEffect::Release => Effect::Release,
                UserEffect::Spawn => Effect::Async,
                UserEffect::SpawnSerial => Effect::SubmitSerial,
                UserEffect::Inline | UserEffect::Uses(_) => Effect::Plain,
                UserEffect::Join => Effect::JoinAll,
            };
            let model = self.entry(&method.class);
            model.is_users = true;
            model.methods.exact.insert(Name::new(&method.method), effect);
        }
    }

    fn entry(&mut self, class: &str) -> &mut TypeModel {
        let class = Name::new(class);
        let position = *self.positions.entry(class).or_insert(self.types.len());
        if position == self.types.len() {
            self.types.push((class, TypeModel::default()));
        }
        &mut self.types[position].1
    }

    pub fn position(&self, class: Name) -> Option<usize> {
        self.positions.get(&class).copied()
    }

    /// `is_from` says whether the annotation, as its file imports it, may come from a package.
    pub fn annotation(&self, name: Name, is_from: impl Fn(&str) -> bool) -> Option<Meaning> {
        let rows = self.annotations.get(&name)?;
        let specific = rows.iter().find(|(package, _)| !package.is_empty() && is_from(package));
        specific.or_else(|| rows.iter().find(|(package, _)| package.is_empty())).map(|&(_, meaning)| meaning)
    }
}
