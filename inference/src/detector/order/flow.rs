//! The flow of facts through one node.

use smallvec::{SmallVec, smallvec};

use super::{Effect, Fact, Order, Summary, gates};
use crate::detector::calls::*;
use crate::detector::objects::Aliases;
use crate::detector::sets::Set;

#[derive(Clone, Copy, Default, PartialEq)]
struct State {
    effect: Effect,
    /// What the function itself has joined on some path. Nobody writes `if (started) join(t)` and means a race.
    joined: Set<Fact>,
}

/// For each block.
type States = SmallVec<[Option<State>; 16]>;

#[derive(Clone, Copy)]
enum Change {
    Apply(Effect),
    Join(Set<Fact>),
    /// With the threads that it joins.
    Call(Effect, Set<Fact>),
}

struct Flow<'a> {
    graph: &'a Graph,
    aliases: &'a Aliases<'a>,
    order: &'a mut Order,
    id: NodeId,
    node: &'a Node,
    outline: Option<&'a Outline>,
    /// What happens on the way out of a loop, and on an edge.
    on_exits: Vec<(usize, Change)>,
    on_edges: Vec<((u32, u32), Change)>,
    sweeps: Set<Fact>,
    picks: Set<Fact>,
    started: Set<Fact>,
}

/// The effect before each step, and that of the whole. None if nothing in the node has one.
pub(super) fn run(
    survey: &Survey,
    graph: &Graph,
    aliases: &Aliases,
    order: &mut Order,
    id: NodeId,
) -> Option<(Vec<Effect>, Summary)> {
    let node = &graph.nodes[id];
    let has_effect = |step: &Step| match &step.what {
        What::Access(_) => false,
        What::Calls(callees, _) => callees.iter().any(|&it| order.summaries[it] != Summary::default()),
        What::Signal(channel) | What::Wait(channel, _) => order.channels.contains(channel),
        _ => true,
    };
    if !node.events().any(|it| has_effect(it.1)) {
        return None;
    }
    let outline = node.function.map(|it| survey.outline(it));
    let [sweeps, picks, started] = [Set::EMPTY; 3];
    Some(
        Flow {
            graph,
            aliases,
            order,
            id,
            node,
            outline,
            on_exits: Vec::new(),
            on_edges: Vec::new(),
            sweeps,
            picks,
            started,
        }
        .run(),
    )
}

impl Flow<'_> {
    fn run(&mut self) -> (Vec<Effect>, Summary) {
        let (node, blocks) = (self.node, self.outline.map_or(1, |it| it.blocks.len()));
        let changes = node.events().map(|(at, _)| (at, self.changes(at)));
        let changes: SmallVec<[_; 16]> = changes.filter(|it| it.1.iter().any(Option::is_some)).collect();
        let (mut before, mut exit) = (vec![Effect::default(); node.steps.len()], None);
        let mut again: States = smallvec![None; blocks];
        for turn in 0..3 {
            let (mut entries, mut has_changed): (States, _) = (smallvec![None; blocks], false);
            (entries[0], exit) = (Some(State::default()), None);
            let (mut steps, mut changes) = (0..0, changes.iter().peekable());
            for block in 0..blocks {
                steps = steps.end
                    ..steps.end + node.steps[steps.end..].iter().take_while(|it| it.block == block as u32).count();
                let Some(first) = entries[block] else { continue };
                while changes.next_if(|it| it.0 < steps.start).is_some() {}
                let mut state =
                    again[block].map_or(first, |it| self.merge(Some(State { joined: Set::EMPTY, ..first }), it));
                state.joined = first.joined;
                for step in steps.clone() {
                    let [early, late] = changes.next_if(|it| it.0 == step).map_or([None; 2], |it| it.1);
                    state = early.map_or(state, |it| self.apply(state, it));
                    if turn == 0 || !self.node.steps[step].marks.contains(Marks::FIRST_TURN) {
                        before[step] = state.effect;
                    }
                    state = late.map_or(state, |it| self.apply(state, it));
                }
                let shape = self.outline.map(|it| &it.blocks[block]);
                if shape.is_none_or(|it| it.returns) {
                    exit = Some(self.merge(exit, state));
                }
                for &next in shape
                    .into_iter()
                    .flat_map(|it| it.successors.iter().chain(&it.handler))
                    .filter(|&&it| !self.node.dead_edges.contains(&(block as u32, it)))
                {
                    let (state, next) = (self.along(block as u32, next, state), next as usize);
                    if next > block {
                        entries[next] = Some(self.merge(entries[next], state));
                    } else {
                        let merged = Some(self.merge(again[next], State { joined: Set::EMPTY, ..state }));
                        has_changed |= std::mem::replace(&mut again[next], merged) != merged;
                    }
                }
            }
            if !has_changed {
                break;
            }
        }
        // A thread that never returns may leave all that it starts running.
        let effect = exit.map_or(Effect { adds: self.started, removes: Set::EMPTY }, |it| Effect {
            adds: it.effect.adds,
            removes: self.order.facts.union(it.effect.removes, it.joined),
        });
        (before, Summary { effect, sweeps: self.sweeps, picks: self.picks })
    }

    fn along(&mut self, from: u32, to: u32, mut state: State) -> State {
        let loops = self.outline.map_or(&[][..], |it| &it.loops);
        for at in 0..self.on_exits.len() {
            let (left, change) = self.on_exits[at];
            if loops[left].contains(&from) && !loops[left].contains(&to) {
                state = self.apply(state, change);
            }
        }
        for at in 0..self.on_edges.len() {
            if self.on_edges[at].0 == (from, to) {
                state = self.apply(state, self.on_edges[at].1);
            }
        }
        state
    }

    fn apply(&mut self, state: State, change: Change) -> State {
        let facts = &mut self.order.facts;
        let (effect, joined) = match change {
            Change::Apply(effect) => (effect, facts.difference(state.joined, effect.adds)),
            Change::Call(effect, stopped) => {
                let kept = facts.difference(state.joined, effect.adds);
                (effect, facts.union(kept, stopped))
            }
            Change::Join(removes) => (Effect { adds: Set::EMPTY, removes }, facts.union(state.joined, removes)),
        };
        let kept = facts.difference(state.effect.adds, effect.removes);
        State {
            effect: Effect {
                adds: facts.union(kept, effect.adds),
                removes: facts.union(state.effect.removes, effect.removes),
            },
            joined,
        }
    }

    fn merge(&mut self, known: Option<State>, state: State) -> State {
        let (facts, Some(known)) = (&mut self.order.facts, known) else { return state };
        let joined = facts.union(known.joined, state.joined);
        let (adds, removes) = (
            facts.union(known.effect.adds, state.effect.adds),
            facts.intersection(known.effect.removes, state.effect.removes),
        );
        State { effect: Effect { adds: facts.difference(adds, joined), removes: facts.union(removes, joined) }, joined }
    }

    fn effect(&mut self, adds: impl IntoIterator<Item = Fact>, removes: impl IntoIterator<Item = Fact>) -> Effect {
        Effect { adds: self.order.facts.of(adds), removes: self.order.facts.of(removes) }
    }

    fn innermost_loop(&self, step: &Step) -> Option<usize> {
        self.outline?.blocks[step.block as usize].in_loop
    }

    /// What changes just before a step is made, and what the step itself changes.
    fn changes(&mut self, position: usize) -> [Option<Change>; 2] {
        let step = &self.node.steps[position];
        let change = match step.what {
            What::Access(_) => None,
            What::Calls(ref callees, timing) => return self.calls(step, callees, timing),
            What::Start(origin) => {
                let opened: Vec<Fact> = gates(self.graph, step.held).map(Fact::Given).collect();
                let mut effect = self.effect([Fact::Running(origin)], opened);
                for &root in &self.graph.origins[origin].roots {
                    let outliving = self.order.left_running(root);
                    effect.adds = self.order.facts.union(effect.adds, outliving);
                }
                self.started = self.order.facts.union(self.started, effect.adds);
                Some(Change::Apply(effect))
            }
            What::FailedStart(origin, towards) => {
                let effect = self.effect([], [Fact::Running(origin)]);
                self.on_edges.push(((step.block, towards), Change::Apply(effect)));
                None
            }
            What::Join(join) => self.join(step, join),
            What::JoinAll => Some(Change::Join(self.started)),
            What::JoinWork => Some(Change::Apply(Effect { adds: Set::EMPTY, removes: self.work(|_| true) })),
            What::Signal(channel) | What::Wait(channel, _) if !self.order.channels.contains(&channel) => None,
            What::Signal(channel) => {
                let again = if matches!(channel, Channel::Gate(_) | Channel::Barrier(_)) {
                    Set::EMPTY
                } else {
                    self.order.unawaited
                };
                Some(Change::Apply(Effect {
                    adds: self.order.facts.with(again, Fact::Given(channel)),
                    removes: Set::EMPTY,
                }))
            }
            What::Wait(channel, patience) => self.wait(step, channel, patience),
            What::Barrier => {
                let adds = self.order.facts.of([Fact::Phase(self.graph.site(self.id, position))]);
                Some(Change::Apply(Effect { adds, removes: self.order.phases }))
            }
        };
        [None, change]
    }

    fn wait(&mut self, step: &Step, channel: Channel, patience: Patience) -> Option<Change> {
        let given = if matches!(patience, Patience::Blocks | Patience::Loops) { self.order.given } else { Set::EMPTY };
        let change =
            Change::Apply(Effect { adds: Set::EMPTY, removes: self.order.facts.with(given, Fact::Unawaited(channel)) });
        match patience {
            Patience::Towards(block) => self.on_edges.push(((step.block, block), change)),
            Patience::Loops => self.on_exits.extend(self.innermost_loop(step).map(|it| (it, change))),
            Patience::Polls | Patience::Blocks => {}
        }
        (!matches!(patience, Patience::Towards(_))).then_some(change)
    }

    fn calls(&mut self, step: &Step, callees: &[NodeId], timing: Timing) -> [Option<Change>; 2] {
        let (mut all, mut sweeps, mut picks): (Option<State>, _, _) = (None, Set::EMPTY, Set::EMPTY);
        for &callee in callees {
            let summary = self.order.summaries[callee];
            all = Some(self.merge(all, State { effect: summary.effect, joined: Set::EMPTY }));
            sweeps = self.order.facts.union(sweeps, summary.sweeps);
            picks = self.order.facts.union(picks, summary.picks);
        }
        let Some(State { effect, .. }) = all else { return [None, None] };
        let running = self.order.only_running(effect.adds);
        self.started = self.order.facts.union(self.started, running);
        let only_adds = Some(Change::Apply(Effect { adds: effect.adds, removes: Set::EMPTY }));
        match timing {
            Timing::Now | Timing::Once => {
                self.sweep(step, sweeps);
                let picked = self.pick(step, picks);
                let effect = Effect { removes: self.order.facts.union(effect.removes, picked), ..effect };
                // To stop a thread through a helper is as good as to join it here.
                let stopped = self.order.facts.intersection(effect.removes, self.started);
                let stopped = self.order.facts.difference(stopped, effect.adds);
                [None, Some(Change::Call(effect, stopped))]
            }
            Timing::ForEach => {
                let joined = self.order.facts.union(effect.removes, sweeps);
                let joined = self.order.only_running(joined);
                let joined = self.order.facts.difference(joined, effect.adds);
                [only_adds, Some(Change::Join(joined))]
            }
            Timing::Repeatedly => [only_adds, None],
            Timing::AfterWork => {
                let removes = self.work(|it| !it.repeats);
                [Some(Change::Apply(Effect { adds: running, removes })), None]
            }
            Timing::Later | Timing::OnSomeLoop | Timing::FromOutside => {
                [None, Some(Change::Apply(Effect { adds: running, removes: Set::EMPTY }))]
            }
            Timing::AtExit => [None, None],
        }
    }

    fn work(&mut self, is_it: fn(&Origin) -> bool) -> Set<Fact> {
        self.order.facts.of(self
            .graph
            .origins
            .iter()
            .filter(|it| it.1.has_completion && is_it(it.1))
            .map(|it| Fact::Running(it.0)))
    }

    /// Notes a join of one thread of many. Gives whether a loop here goes on to join the others.
    fn sweep(&mut self, step: &Step, threads: Set<Fact>) -> bool {
        match self.innermost_loop(step).filter(|_| threads != Set::EMPTY) {
            Some(innermost) => self.on_exits.push((innermost, Change::Join(threads))),
            None => self.sweeps = self.order.facts.union(self.sweeps, threads),
        }
        self.innermost_loop(step).is_some()
    }

    /// The threads that the loop around a step starts in each turn.
    fn started_in_turn(&self, step: &Step) -> Vec<OriginId> {
        let Some((innermost, outline)) = self.innermost_loop(step).zip(self.outline) else { return Vec::new() };
        let steps = self.node.events().map(|it| it.1).filter(|it| outline.loops[innermost].contains(&it.block));
        steps.filter_map(|it| if let What::Start(origin) = it.what { Some(origin) } else { None }).collect()
    }

    /// A callee joins one thread of each of these. Gives those that have no other.
    fn pick(&mut self, step: &Step, threads: Set<Fact>) -> Set<Fact> {
        if threads == Set::EMPTY || self.innermost_loop(step).is_none() {
            self.picks = self.order.facts.union(self.picks, threads);
            return Set::EMPTY;
        }
        let in_turn = self.started_in_turn(step);
        self.order.facts.filter(threads, |it| matches!(it, Fact::Running(it) if in_turn.contains(&it)))
    }

    fn join(&mut self, step: &Step, Join { handle, extent, only_towards, may_time_out }: Join) -> Option<Change> {
        let (graph, origins, is_single) =
            (self.graph, self.aliases.threads(self.graph, handle), extent == Extent::Single);
        let (around, in_turn) = (self.innermost_loop(step), self.started_in_turn(step));
        let is_started_in_turn = |origin: OriginId| in_turn.contains(&origin);
        let (mut at_once, mut swept) = (Vec::new(), Vec::new());
        for origin in origins {
            match (graph.origins[origin].repeats && !is_started_in_turn(origin), is_single) {
                _ if extent == Extent::All => at_once.push(Fact::Running(origin)),
                // The others of its kind run on.
                (true, true) if around.is_none() => {
                    self.picks = self.order.facts.with(self.picks, Fact::Running(origin))
                }
                (true, _) => swept.push(Fact::Running(origin)),
                (false, false) if around.is_some() && !is_started_in_turn(origin) => swept.push(Fact::Running(origin)),
                (false, _) => at_once.push(Fact::Running(origin)),
            }
        }
        let (at_once, swept) = (self.order.facts.of(at_once), self.order.facts.of(swept));
        let may_be_swept = if is_single { swept } else { self.order.facts.union(at_once, swept) };
        let removes = if self.sweep(step, if around.is_some() { swept } else { may_be_swept }) {
            at_once
        } else {
            self.order.facts.union(at_once, swept)
        };
        if let Some(handler) =
            self.outline.and_then(|it| it.blocks[step.block as usize].handler).filter(|_| may_time_out)
        {
            self.on_edges.push(((step.block, handler), Change::Apply(Effect { adds: removes, removes: Set::EMPTY })));
            return Some(Change::Apply(Effect { adds: Set::EMPTY, removes }));
        }
        let Some(towards) = only_towards else { return Some(Change::Join(removes)) };
        self.on_edges.push(((step.block, towards), Change::Apply(Effect { adds: Set::EMPTY, removes })));
        None
    }
}
