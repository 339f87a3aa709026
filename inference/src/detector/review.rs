//! What the verdicts of a slice say of each other, and what the solver knows of the callers outside it.

use rcc_analyzer::Site;

use crate::detector::rank::{MEDIUM, Signal};
use crate::detector::{Subject, Verdict};
use crate::proofs::conditions::Conditions;
use crate::proofs::context::Context;
use crate::proofs::guards;

pub fn review(context: Context, verdicts: &mut Vec<Verdict>) {
    let mut conditions = Conditions::new(context);
    let is_doubted = |it: &Verdict| it.score >= MEDIUM && it.split_lock.is_none() && it.guard.is_some();
    let field = |it: &Verdict| if let Subject::Field(field) = it.subject { Some(field) } else { None };
    let usages: Vec<_> = verdicts
        .iter()
        .map(|it| field(it).filter(|_| is_doubted(it)).map(|it| guards::guess(&mut conditions, it, false)))
        .collect();
    conditions.solve();
    for (verdict, usage) in verdicts.iter_mut().zip(usages) {
        let Some(usage) = usage else { continue };
        let is_known = |site: Site| usage.accesses.iter().any(|it| it.site == site);
        if usage.guards.iter().any(|it| conditions.solver.holds(it.guarded_by))
            && verdict.faulty.iter().all(|it| is_known(it.site))
        {
            verdict.add(Signal::HeldByCallers);
        }
    }
    // A race inside an object is also one on the field that holds it. Where threads are seen, the inner field says more.
    let is_inside = |inner: &Verdict, outer: &Verdict| {
        let passes = |site: Site| inner.sides.iter().any(|it| it.calls.contains(&site));
        inner.subject != outer.subject
            && inner.score.min(outer.score) >= MEDIUM
            && outer.sides.iter().all(|it| passes(it.access.site))
    };
    let is_seen = |it: &Verdict| !it.signals.has(Signal::CallersInstance);
    let holders: Vec<&Verdict> = verdicts.iter().filter(|it| it.is_on_contents).collect();
    let is_echo = |it: &Verdict| {
        let has_inside = |inner: &Verdict| it.is_on_contents && is_inside(inner, it);
        (it.is_on_contents && verdicts.iter().any(|inner| is_seen(inner) && has_inside(inner)))
            || (!is_seen(it) && holders.iter().any(|outer| is_inside(it, outer) && !has_inside(outer)))
    };
    let mut echoes = verdicts.iter().map(is_echo).collect::<Vec<_>>().into_iter();
    verdicts.retain(|_| echoes.next() == Some(false));
}
