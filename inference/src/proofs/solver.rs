//! Houdini as propagation: guess annotations, then withdraw each that a site, or another withdrawal, refutes.
//!
//! The result is the greatest set that refutes none of its members, found in time linear in the implications.
//! Propagation is breadth first, so the chain from a fallen candidate to its root cause is a shortest one.

use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Candidate(u32);

impl Candidate {
    pub fn plus(self, offset: usize) -> Candidate {
        Candidate(self.0 + offset as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refutation<Reason> {
    pub reason: Reason,
    /// The candidate whose fall brought this one down. None at a root cause.
    pub after: Option<Candidate>,
}

pub struct Solver<Reason> {
    refutations: Vec<Option<Refutation<Reason>>>,
    /// For each candidate still standing, those that need it.
    dependents: Vec<Vec<(Candidate, Reason)>>,
    fallen: VecDeque<Candidate>,
}

impl<Reason> Default for Solver<Reason> {
    fn default() -> Self {
        Solver { refutations: Vec::new(), dependents: Vec::new(), fallen: VecDeque::new() }
    }
}

impl<Reason: Copy> Solver<Reason> {
    pub fn guess(&mut self) -> Candidate {
        self.refutations.push(None);
        self.dependents.push(Vec::new());
        Candidate(self.refutations.len() as u32 - 1)
    }

    /// Gives the first of several candidates, from which [`Candidate::plus`] finds the others.
    pub fn guess_many(&mut self, count: usize) -> Candidate {
        let first = Candidate(self.refutations.len() as u32);
        (0..count).for_each(|_| _ = self.guess());
        first
    }

    pub fn refute(&mut self, candidate: Candidate, reason: Reason) {
        self.fall(candidate, Refutation { reason, after: None });
    }

    /// `candidate` holds only if `premise` does.
    pub fn require(&mut self, candidate: Candidate, premise: Candidate, reason: Reason) {
        if !self.holds(premise) && self.dependents[premise.0 as usize].is_empty() {
            self.fallen.push_back(premise);
        }
        self.dependents[premise.0 as usize].push((candidate, reason));
    }

    fn fall(&mut self, candidate: Candidate, refutation: Refutation<Reason>) {
        if self.holds(candidate) {
            self.refutations[candidate.0 as usize] = Some(refutation);
            self.fallen.push_back(candidate);
        }
    }

    /// More candidates and implications may be added afterwards, and only those are then looked at.
    pub fn solve(&mut self) {
        while let Some(premise) = self.fallen.pop_front() {
            for (candidate, reason) in std::mem::take(&mut self.dependents[premise.0 as usize]) {
                self.fall(candidate, Refutation { reason, after: Some(premise) });
            }
        }
    }

    pub fn holds(&self, candidate: Candidate) -> bool {
        self.refutations[candidate.0 as usize].is_none()
    }

    /// Why a candidate fell, step by step down to the root cause. Empty if it holds.
    pub fn chain(&self, candidate: Candidate) -> impl Iterator<Item = Reason> {
        let refutation = |candidate: Candidate| self.refutations[candidate.0 as usize];
        std::iter::successors(refutation(candidate), move |step| refutation(step.after?)).map(|step| step.reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_stands_until_something_outside_it_falls() {
        let mut solver = Solver::default();
        let [a, b, c] = [(); 3].map(|()| solver.guess());
        solver.require(a, b, "a calls b");
        solver.require(b, a, "b calls a");
        solver.refute(c, "c is public");
        solver.solve();
        assert!(solver.holds(a) && solver.holds(b));
        solver.require(b, c, "c calls b");
        solver.solve();
        assert_eq!(solver.chain(a).collect::<Vec<_>>(), ["a calls b", "c calls b", "c is public"]);
    }

    #[test]
    fn agrees_with_repeating_until_stable_and_gives_shortest_chains() {
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(1..30);
            let roots: Vec<usize> = (0..random.usize(0..3)).map(|_| random.usize(..count)).collect();
            let needs: Vec<(usize, usize)> =
                (0..random.usize(0..50)).map(|_| (random.usize(..count), random.usize(..count))).collect();

            let mut solver = Solver::default();
            let candidates: Vec<Candidate> = (0..count).map(|_| solver.guess()).collect();
            roots.iter().for_each(|&root| solver.refute(candidates[root], ()));
            needs.iter().for_each(|&(a, b)| solver.require(candidates[a], candidates[b], ()));
            solver.solve();

            let mut round_lost: Vec<usize> = (0..count).map(|it| usize::from(roots.contains(&it))).collect();
            for round in 2..=count {
                let before = round_lost.clone();
                for &(a, _) in needs.iter().filter(|&&(a, b)| before[a] == 0 && before[b] != 0) {
                    round_lost[a] = round;
                }
            }
            let lengths: Vec<usize> = candidates.iter().map(|&it| solver.chain(it).count()).collect();
            assert_eq!(lengths, round_lost, "seed {seed}");
        }
    }
}
