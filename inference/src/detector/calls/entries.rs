//! Walks a program's initialisers, its `main` and its entries, and gives those a thread for each kind of caller.

use rcc_analyzer::facts::Lock;
use rcc_analyzer::models::EventLoop;
use rcc_analyzer::{FunctionFlags, FunctionId};
use smallvec::SmallVec;

use super::walk::Walker;
use super::*;
use crate::detector::programs::{Entry, Evidence};

impl Walker<'_> {
    pub fn entries(&mut self) {
        let (program, functions) = (self.program, &self.survey.code.program.functions);
        let root = self.new_node(None);
        self.graph.origins.push(Origin { roots: [root].into(), ..Origin::new(OriginKind::Main, None) });
        let (destructors, initializers): (Vec<FunctionId>, Vec<FunctionId>) =
            program.initializers.iter().partition(|&&it| functions[it].is(FunctionFlags::DESTRUCTOR));
        let mut steps: Vec<Step> = initializers
            .iter()
            .map(|it| self.load_step(std::slice::from_ref(it), Timing::Now, Marks::empty()))
            .collect();
        if !program.mains.is_empty() {
            steps.push(self.load_step(&program.mains, Timing::Now, Marks::empty()));
            steps.extend(
                destructors.iter().map(|it| self.load_step(std::slice::from_ref(it), Timing::AtExit, Marks::AT_EXIT)),
            );
        }
        let mut by_thread: Vec<(EntryThread, Vec<Step>)> = Vec::new();
        for entries in program.entries.chunk_by(|a, b| a.function == b.function) {
            if entries[0].is_fallback {
                self.walk_deferred();
                if self.callees.contains_key(&entries[0].function) {
                    continue;
                }
            }
            for entry in entries {
                let position = by_thread.iter().position(|it| it.0 == entry.entry_thread).unwrap_or(by_thread.len());
                by_thread.extend((position == by_thread.len()).then(|| (entry.entry_thread, Vec::new())));
                by_thread[position].1.push(self.entry(entry));
            }
        }
        self.walk_deferred();
        by_thread.sort_by_key(|it| it.0 == EntryThread::Main);
        for (entry_thread, entered) in by_thread {
            let kind = match entry_thread {
                EntryThread::Main => {
                    steps.extend(entered);
                    continue;
                }
                EntryThread::Callers => OriginKind::Callers,
                EntryThread::Sharers
                | EntryThread::Workers
                | EntryThread::SharedLoop(_)
                | EntryThread::Loop(EventLoop::Netty) => OriginKind::Pool,
                EntryThread::Background(_) | EntryThread::Helper | EntryThread::Loop(_) => OriginKind::Thread,
            };
            let node = self.new_node(None);
            self.graph.nodes[node].fill(entered);
            self.graph.finished.push(node);
            let origin = Origin { roots: [node].into(), entry_thread: Some(entry_thread), ..Origin::new(kind, None) };
            steps.push(Step::bare(What::Start(self.graph.origins.push(origin)), Marks::empty()));
        }
        self.graph.nodes[root].fill(steps);
        self.graph.finished.push(root);
    }

    /// The thread that loads the program runs one of these.
    fn load_step(&mut self, functions: &[FunctionId], timing: Timing, marks: Marks) -> Step {
        let context = self.graph.terms.add(Term::Context);
        let mut enter = |function: FunctionId| {
            let receiver = self.graph.terms.add(Term::Instance(self.survey.code.program.functions[function].owner));
            self.enter(function, &self.operands(function, &[], context, receiver))
        };
        let nodes = functions.iter().map(|&it| enter(it)).collect();
        Step::bare(What::Calls(nodes, timing), marks)
    }

    fn entry(&mut self, entry: &Entry) -> Step {
        let (function, is_vague) = (
            &self.survey.code.program.functions[entry.function],
            entry.evidence == Evidence::Uncalled && self.program.data.is_none(),
        );
        let argument = |position| if is_vague { Term::Context } else { Term::Caller(position) };
        let mut operands: SmallVec<[TermId; 6]> =
            (0..self.survey.arity(entry.function) as u16).map(|it| self.graph.terms.add(argument(it))).collect();
        let receiver =
            self.graph.terms.add(if entry.has_own_receiver { Term::Private } else { Term::Instance(function.owner) });
        operands.extend(function.has_receiver().then_some(receiver));
        if function.constructs() {
            self.fresh.insert(receiver, Default::default());
        }
        self.objects.lineage.push(entry.function);
        let node = self.enter(entry.function, &operands);
        self.objects.lineage.pop();
        self.fresh.remove(&receiver);
        let marks = match entry.evidence {
            Evidence::Direct => Marks::empty(),
            Evidence::Uncalled => Marks::UNCALLED,
            Evidence::Kept => Marks::KEPT,
            Evidence::Distant => Marks::DISTANT,
            Evidence::Early => Marks::EARLY,
        };
        let event_loop = if let EntryThread::Loop(it) | EntryThread::SharedLoop(it) = entry.entry_thread {
            Some(Lock::event_loop(it))
        } else {
            None
        };
        let tokens: SmallVec<[TokenId; 2]> = entry
            .locks
            .iter()
            .chain(&event_loop)
            .map(|it| self.token(it, self.graph.terms.unknown, true, None))
            .collect();
        let timing = if entry.is_fallback && is_vague { Timing::Later } else { Timing::FromOutside };
        Step {
            held: self.graph.holdings.of(tokens),
            ..Step::bare(What::Calls([node].into_iter().collect(), timing), marks)
        }
    }
}
