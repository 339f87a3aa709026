//! Starts the threads that carry out a scenario's actions. `main` is one of the two or three.

use super::{Dice, SHARED, Scenario};
use crate::ast::*;

pub fn add(dice: &mut Dice, scenario: &dyn Scenario, program: &mut Program) {
    let count = dice.pick(&[1, 2, 2]).min(2 - scenario.threads());
    let (a, b) = (var("a"), var("b"));
    let threads: Vec<_> = match dice.below(5) {
        0 | 1 => (0..count).map(|_| in_thread(Expr::Lambda(actions(dice, scenario, &a, &b)))).collect(),
        2 => {
            let is_before_threads = scenario.threads() == 0;
            let mode = if is_before_threads { dice.pick(&[Mode::Volatile, Mode::Plain]) } else { Mode::Volatile };
            program.statics.push((field(mode, SHARED, "home"), None));
            program.main.push(Expr::Static("home").set(a.clone()));
            let body = actions(dice, scenario, &Expr::Static("home"), &b);
            let (declare, task) = dice.local("Runnable", Expr::Lambda(body));
            program.main.push(declare);
            vec![in_thread(task); count]
        }
        _ => instances(dice, scenario, program, count),
    };
    let mut joins = vec![];
    for thread in threads {
        if dice.one_in(2) {
            program.main.push(Stmt::Start(thread));
        } else {
            let (declare, thread) = dice.local("Thread", thread);
            program.main.extend([declare, Stmt::Start(thread.clone())]);
            joins.push(Stmt::Join(thread));
        }
    }
    if count == 1 || dice.one_in(3) {
        program.main.extend(scenario.action(dice, &a, &b));
    }
    if !joins.is_empty() && dice.one_in(3) {
        program.main.extend(joins);
        program.main.extend(scenario.action(dice, &a, &b));
    }
}

fn actions(dice: &mut Dice, scenario: &dyn Scenario, a: &Expr, b: &Expr) -> Block {
    let mut block = scenario.action(dice, a, b);
    match dice.below(4) {
        0 => block.extend(scenario.action(dice, a, b)),
        1 => block.extend(scenario.action(dice, b, a)),
        _ => {}
    }
    block
}

/// Workers of a class, which get the shared objects through their constructor and may keep a count of their own.
fn instances(dice: &mut Dice, scenario: &dyn Scenario, program: &mut Program, count: usize) -> Vec<Expr> {
    let (x, y) = (this().dot("x"), this().dot("y"));
    let parent = dice.pick(&["Thread", "Runnable"]);
    let mode = dice.pick(&[Mode::Final, Mode::Final, Mode::Plain]);
    let mut fields = vec![field(mode, SHARED, "x"), field(mode, SHARED, "y")];
    let mut run = actions(dice, scenario, &x, &y);
    let is_counting = dice.one_in(4);
    if is_counting {
        fields.push(field(Mode::Plain, "int", "done"));
        run.push(this().dot("done").increment());
    }
    let init = method(INIT, &[(SHARED, "x"), (SHARED, "y")], vec![x.set(var("x")), y.set(var("y"))]);
    program
        .classes
        .push(Class { parent: Some(parent), ..class("Worker", fields, vec![init, method("run", &[], run)]) });
    let worker = |[x, y]: [Name; 2]| Expr::New("Worker", vec![var(x), var(y)]);
    let mut workers = vec![worker(["a", "b"]), worker(dice.pick(&[["a", "b"], ["a", "b"], ["b", "a"]]))];
    workers.truncate(count);
    if parent == "Thread" {
        return workers;
    }
    if is_counting && dice.fault("one worker on two threads") {
        let (declare, only) = dice.local("Worker", worker(["a", "b"]));
        program.main.push(declare);
        workers.fill(only);
    }
    workers.into_iter().map(in_thread).collect()
}

fn in_thread(task: Expr) -> Expr {
    Expr::New("Thread", vec![task])
}
