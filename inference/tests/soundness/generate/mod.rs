//! Makes a closed program from a seed: one consistent discipline, two or three threads, and up to two faults.

mod cell;
mod confined;
mod dice;
mod escape;
mod guard;
mod list;
mod publication;
mod workers;

use self::dice::Dice;
use crate::ast::*;
use crate::java;

pub struct Sample {
    pub program: Program,
    /// A fault does not always cause a race. Only the explorer says whether there is one.
    pub faults: Vec<Name>,
}

/// A class whose two instances the threads share, and what they do with them.
trait Scenario {
    /// Declares its classes, and leaves the instances in the locals `a` and `b` of `main`.
    fn declare(&self, dice: &mut Dice, program: &mut Program);

    /// One thing that any thread may do. `x` and `y` always evaluate to the same instances.
    fn action(&self, dice: &mut Dice, x: &Expr, y: &Expr) -> Block;

    /// How many threads it starts itself.
    fn threads(&self) -> usize {
        0
    }
}

/// The class that every scenario shares.
const SHARED: Name = "Shared";

pub fn generate(seed: u64) -> Sample {
    let mut rehearsal = Dice::new(seed);
    build(&mut rehearsal);
    let mut dice = rehearsal.with_faults();
    let mut program = build(&mut dice);
    remove_uncalled_methods(&mut program);
    Sample { program, faults: dice.faults }
}

fn build(dice: &mut Dice) -> Program {
    let scenario: Box<dyn Scenario> = match dice.below(10) {
        0..5 => Box::new(cell::Cell::new(dice)),
        5..7 => Box::new(list::List::new(dice)),
        7 => Box::new(publication::Publication::new(dice)),
        8 => Box::new(escape::Escape::new(dice)),
        _ => Box::new(confined::Confined),
    };
    let mut program = Program::default();
    scenario.declare(dice, &mut program);
    workers::add(dice, &*scenario, &mut program);
    program
}

/// The analyzer may rightly warn of a method that nothing calls yet, and the explorer would never run it.
fn remove_uncalled_methods(program: &mut Program) {
    loop {
        let before = java::print(program);
        for class in &mut program.classes {
            class.methods.retain(|it| [INIT, "run"].contains(&it.name) || before.contains(&format!(".{}(", it.name)));
        }
        if java::print(program) == before {
            return;
        }
    }
}

fn share(program: &mut Program, a: Expr, b: Expr) {
    program.main.extend([Stmt::Let(SHARED, "a".into(), a), Stmt::Let(SHARED, "b".into(), b)]);
}
