//! Random choices, and where the faults fall.

use fastrand::Rng;

use crate::ast::{Expr, Name, Stmt};

pub struct Dice {
    seed: u64,
    rng: Rng,
    /// Every chance of a fault so far.
    chances: Vec<Name>,
    /// Kinds of fault, and which of their chances to take.
    plan: Vec<(Name, usize)>,
    pub faults: Vec<Name>,
    locals: usize,
}

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice { seed, rng: Rng::with_seed(seed), chances: vec![], plan: vec![], faults: vec![], locals: 0 }
    }

    /// Replays these choices with faults. The kind is drawn first, so that rare kinds are not crowded out.
    pub fn with_faults(mut self) -> Dice {
        let mut kinds = self.chances.clone();
        kinds.sort_unstable();
        kinds.dedup();
        let count = if kinds.is_empty() { 0 } else { self.pick(&[0, 1, 1, 2, 2]) };
        let mut plan = vec![];
        for _ in 0..count {
            let kind = self.pick(&kinds);
            plan.push((kind, self.below(self.chances_of(kind))));
        }
        Dice { plan, ..Dice::new(self.seed) }
    }

    pub fn fault(&mut self, kind: Name) -> bool {
        let is_due = self.plan.contains(&(kind, self.chances_of(kind)));
        self.chances.push(kind);
        self.faults.extend(is_due.then_some(kind));
        is_due
    }

    fn chances_of(&self, kind: Name) -> usize {
        self.chances.iter().filter(|it| **it == kind).count()
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.rng.u32(..limit as u32) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Declares a local. Names are never reused, because Java forbids shadowing them.
    pub fn local(&mut self, ty: Name, value: Expr) -> (Stmt, Expr) {
        self.locals += 1;
        let name = format!("v{}", self.locals);
        (Stmt::Let(ty, name.clone(), value), Expr::Var(name))
    }
}
