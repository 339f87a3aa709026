//! Reads and writes, and which objects are still the thread's alone.
//!
//! An object is fresh from its creation until it is stored in one that is not, or given to a thread or a library. An
//! access to a fresh object is not recorded.

use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::ir::{Ordering, Value};
use rcc_analyzer::{FieldFlags, Id, Shape, ValueId};

use super::state::Provisional;
use super::walk::{Frame, Walker};
use super::*;

impl<'a> Walker<'a> {
    pub fn make(&mut self, frame: &mut Frame, value: ValueId) -> TermId {
        let term = self.graph.terms.add(Term::Made(frame.node, value));
        self.fresh.insert(term, Default::default());
        frame.values[value] = Some(term);
        term
    }

    pub fn is_fresh(&self, term: TermId) -> bool {
        let info = &self.graph.terms[term];
        match self.graph.terms.term(info.root) {
            Term::Private => true,
            Term::Instance(_) => self.fresh.contains_key(&info.root),
            Term::Made(..) => info.is_owned && self.fresh.contains_key(&info.root),
            _ => false,
        }
    }

    pub fn publish(&mut self, term: TermId) {
        let mut pending: smallvec::SmallVec<[TermId; 4]> = smallvec::smallvec![self.graph.terms[term].root];
        self.clock += 1;
        while let Some(root) = pending.pop() {
            if let Some(inside) = self.fresh.remove(&root) {
                self.published_at.insert(root, self.clock);
                pending.extend(inside);
            }
        }
    }

    /// Notes that `object` is published when `holder` is.
    pub fn keep_in(&mut self, holder: TermId, object: TermId) {
        let (is_fresh, root) = (self.is_fresh(holder), self.graph.terms[object].root);
        match self.fresh.get_mut(&self.graph.terms[holder].root).filter(|_| is_fresh) {
            Some(inside) => inside.push(root),
            None if is_fresh => {}
            None => self.publish(object),
        }
    }

    pub fn load(&mut self, frame: &Frame, place: TermId, is_number: bool) -> TermId {
        let terms = &self.graph.terms;
        if is_number {
            let is_own = terms.path(place).any(|it| matches!(it, Term::Handed(..) | Term::Element(_, Index::Own)));
            let is_numbered = || match terms.term(place) {
                Term::Member(_, field) => self.numbered.contains(&field),
                // A thread that is given a pointer to a number of its own.
                term => matches!(term, Term::Handed(..)),
            };
            // A task has the same numbers if its maker runs it, as fork/join code does with one of two halves.
            let is_of_task = || {
                let (Term::Member(_, field), Term::Made(..)) = (terms.term(place), terms.root(place)) else {
                    return false;
                };
                self.is_task_class(self.survey.code.program.fields[field].owner)
            };
            return self.graph.terms.add(if is_numbered() && (is_own || is_of_task()) {
                Term::Own
            } else {
                Term::Unknown
            });
        }
        if frame.lazily_filled.iter().any(|it| it.0 == place) {
            return self.graph.terms.add(Term::Private);
        }
        self.known_contents(place).unwrap_or_else(|| self.graph.terms.loaded(self.facts, place))
    }

    /// What a place was given while its object was fresh, if nothing can have changed that.
    pub fn known_contents(&mut self, place: TermId) -> Option<TermId> {
        let terms = &self.graph.terms;
        let is_settled = || matches!(terms.term(place), Term::Member(_, field) if self.survey.has_one_writer(field));
        if !matches!(terms.root(place), Term::Made(..)) || !(self.is_fresh(place) || is_settled()) {
            return None;
        }
        let mut plain = terms[place].plain;
        let known = loop {
            if let Some(&known) = self.contents.get(&plain) {
                break known;
            }
            let Term::Member(object, field) = self.graph.terms.term(plain) else { return None };
            plain = self.graph.terms.add(Term::Member(*self.prototypes.get(&object)?, field));
        };
        // What the holder of one thread's argument points to is that thread's too, unless it is common to them all.
        let handed = self
            .graph
            .terms
            .path(place)
            .find_map(|it| if let Term::Handed(origin, _) = it { Some(origin) } else { None });
        Some(handed.map_or(known, |origin| self.handed(origin, known)))
    }

    pub fn read(&mut self, frame: &mut Frame<'a>, value: ValueId, ordering: Option<Ordering>) {
        let (place, ordering) = (self.place(frame, value), ordering.or(self.ordering(frame, value)));
        let is_ticket = matches!(frame.body.value(value), Value::Field(_, it) if frame.idioms.counters.contains(&it))
            && (ordering.is_some() && self.survey.dialect.has_addresses
                || !self.facts.functions[frame.function].lockset(frame.op).held.is_empty())
            && !frame.idioms.tested.contains(&value);
        if is_ticket {
            frame.values[value] = Some(self.graph.terms.add(Term::Own));
        } else if self.is_worth_following(frame, value) {
            let term = self.load(frame, place, false);
            frame.values[value] = Some(self.as_taken(frame, value, term));
        }
        self.access(frame, value, place, AccessKind::Read, ordering.is_some(), false);
        if ordering == Some(Ordering::Synchronizing) {
            self.poll(frame, value, place);
        }
    }

    fn ordering(&self, frame: &Frame, place: ValueId) -> Option<Ordering> {
        let Value::Field(_, field) = frame.body.value(place) else { return None };
        (self.survey.dialect.has_monitors && self.survey.code.program.fields[field].is(FieldFlags::VOLATILE))
            .then_some(Ordering::Synchronizing)
    }

    /// A value has been read from something that other threads signal through.
    pub fn poll(&mut self, frame: &mut Frame<'a>, value: ValueId, from: TermId) {
        if frame.idioms.tested.contains(&value) {
            if frame.is_spinning() {
                self.wait(frame, from, Patience::Loops);
            }
            frame.polled = Some((value, from));
        }
    }

    pub fn signal(&mut self, frame: &mut Frame<'a>, through: TermId, is_set: bool) {
        let key = self.graph.terms.key(through);
        self.step(frame, What::Signal(Channel::HandOff(key)));
        if is_set {
            self.step(frame, What::Signal(Channel::Flag(key)));
        }
    }

    pub fn write(&mut self, frame: &mut Frame<'a>, target: ValueId, value: ValueId, ordering: Option<Ordering>) {
        let (body, place) = (frame.body, self.place(frame, target));
        let kind = if body.updates(target, value) { AccessKind::Update } else { AccessKind::Write };
        // To update a volatile takes a read and a write.
        let (is_atomic, ordering) = (ordering.is_some(), ordering.or(self.ordering(frame, target)));
        if ordering != Some(Ordering::Unseen) {
            let is_atomic = is_atomic || (ordering.is_some() && kind != AccessKind::Update);
            let is_plain = matches!(
                body.value(value),
                Value::Integer(_) | Value::Null | Value::Constant | Value::Parameter(_) | Value::Function(_)
            );
            self.access(frame, target, place, kind, is_atomic, is_plain);
        }
        if ordering == Some(Ordering::Synchronizing) {
            self.signal(frame, place, body.value(value) != Value::Integer(0));
        }
        if let Value::Field(_, field) = body.value(target)
            && !self.survey.dialect.has_addresses
        {
            let function = &self.survey.code.program.functions[frame.function];
            // Each task is taken to be made with numbers of its own.
            if function.constructs()
                && matches!(body.value(value), Value::Parameter(_))
                && body.shape(value) == Shape::Word
            {
                self.numbered.insert(field);
            } else if !function.constructs() && self.facts.aliases.origins[field].nature.is_some_and(|it| it.may_race())
            {
                let stored = self.value(frame, value);
                self.detach(frame, target, field);
                frame.values[value] = Some(stored);
            }
        }
        let may_start = self.survey.starts_threads(frame.function);
        if !body.shape(target).is_primitive() || ordering == Some(Ordering::Unseen) {
            let stored = if may_start { self.value_for_threads(frame, value) } else { self.value(frame, value) };
            self.store(frame, place, stored, body.shape(target));
        } else if let Value::Field(_, field) = body.value(target)
            && !matches!(body.value(value), Value::Integer(_) | Value::Field(..))
        {
            let stored = self.value(frame, value);
            if self.graph.terms.term(stored) == Term::Counter
                && (may_start || !frame.arguments.is_empty() && frame.innermost_loop().is_none())
            {
                self.numbered.insert(field);
            }
        }
    }

    pub fn store(&mut self, frame: &mut Frame<'a>, place: TermId, value: TermId, shape: Shape) {
        let (term, is_new, plain) = (self.graph.terms.term(value), self.is_fresh(value), self.graph.terms[place].plain);
        if !term.is_object() && !matches!(term, Term::Function(_) | Term::Thread(_)) {
            let store = Store { place, value, is_new };
            let is_vague = term == Term::Unknown
                && matches!(self.graph.terms.term(place), Term::Member(_, it) if self.survey.pointers.is_in(it));
            self.graph.stores.extend((is_vague && self.stored.insert(store)).then_some(store));
            return;
        }
        if !self.survey.dialect.has_addresses {
            self.note_stored(place, value);
        }
        let is_variable = |this: &Self, it: TermId| match this.graph.terms.root(it) {
            _ if !this.survey.dialect.has_addresses => false,
            Term::Made(node, made) => this.graph.nodes[node]
                .function
                .is_some_and(|it| matches!(this.survey.code.body(it).value(made), Value::New { .. })),
            _ => false,
        };
        let is_member = matches!(self.graph.terms.term(place), Term::Member(..));
        if !is_member && shape == Shape::Unknown && is_variable(self, place) {
            frame.entrusted.put(term, value, frame.op, frame.block, false);
        }
        if let Term::Thread(origin) = term {
            let (origin, info) = (&mut self.graph.origins[origin], self.graph.terms[place]);
            origin.repeats |= !info.is_exact;
            origin.limit = origin.limit.max(match self.graph.terms.term(info.root) {
                Term::Statics if info.is_exact => Limit::One,
                Term::Made(node, _) if node == frame.node => Limit::None,
                _ if is_member => Limit::OneForEachObject,
                _ => Limit::None,
            });
        }
        // A new block stays known by the field that holds it, so that the blocks of two objects are kept apart. A task
        // does not, or each wrapper of a task would seem to run the tasks of all.
        if self.is_fresh(place)
            && (!is_new
                || is_variable(self, value)
                || if is_member { self.is_task(value) } else { self.graph.terms[place].is_exact })
        {
            let earlier = self
                .contents
                .get(&plain)
                .copied()
                .filter(|_| !matches!(term, Term::Thread(_)) || !self.graph.terms[place].is_exact);
            let known = match earlier {
                Some(earlier) if earlier != value && !term.is_object() => self.graph.terms.loaded(self.facts, plain),
                _ => earlier.map_or(value, |it| self.join(it, value)),
            };
            self.contents.insert(plain, known);
        }
        if self.graph.terms.term(place) != Term::Private && self.stored.insert(Store { place, value, is_new }) {
            self.graph.stores.push(Store { place, value, is_new });
        }
        if is_new && !self.is_fresh(place) {
            let is_locked = !self.facts.functions[frame.function].lockset(frame.op).held.is_empty();
            let is_allocated_here = matches!(term, Term::Made(node, _) if node == frame.node)
                && self.fresh.get(&value).is_some_and(|it| it.is_empty());
            frame.lazily_filled.extend((is_locked && is_allocated_here).then_some((place, frame.block)));
            frame.outcome.publishes_private |= term == Term::Private;
        }
        if term.is_object() {
            self.keep_in(place, value);
        }
    }

    pub fn access(
        &mut self,
        frame: &mut Frame<'a>,
        value: ValueId,
        place: TermId,
        kind: AccessKind,
        is_atomic: bool,
        is_plain_store: bool,
    ) {
        if !self.survey.dialect.has_linker && self.is_fresh(place) {
            self.notice_escape(frame, place);
        }
        let (terms, root) = (&self.graph.terms, self.graph.terms[place].root);
        let is_judged = match terms.key(place) {
            Key::Field(field) => {
                self.program.judges(field)
                    || (!matches!(terms.term(place), Term::Member(..)) && matches!(terms.term(root), Term::Made(..)))
            }
            _ => self.program.data.is_none() || matches!(terms.term(root), Term::Made(..)),
        };
        let is_reclaimed =
            frame.joined_in.is_some() && frame.joined_in == frame.innermost_loop() && !terms[place].is_exact;
        let is_loaded = self.survey.code.program.functions[frame.function].name == self.survey.initializer;
        if !is_judged
            || is_reclaimed
            || is_loaded
            || !terms.term(place).is_object()
            || terms.term(root) == Term::Private
        {
            return;
        }
        let is_fresh = self.is_fresh(place);
        let is_older_than_loop = frame.innermost_loop().is_some_and(|it| root.index() < frame.loop_starts[it].1);
        if is_fresh && !(is_older_than_loop && self.survey.starts_threads(frame.function)) {
            return;
        }
        let is_misstriped = self.is_misstriped(frame, value);
        let skew = match frame.body.value(value) {
            Value::Element { index, .. }
                if let Value::Offset(_, by) = frame.body.value(index)
                    && let Value::Integer(by) = frame.body.value(by) =>
            {
                by as i8
            }
            _ => 0,
        };
        self.clock += 1;
        let step = self.step(
            frame,
            What::Access(Access {
                place,
                kind,
                is_atomic,
                manner: Manner::Direct,
                is_plain_store,
                is_misstriped,
                skew,
                clock: self.clock,
            }),
        );
        frame.provisional.extend(is_fresh.then_some(Provisional { step, root }));
    }

    pub fn free(&mut self, frame: &mut Frame<'a>, object: TermId) {
        if self.graph.terms.term(object).is_object() {
            frame.freed.push((self.graph.terms[object].plain, frame.block));
        }
    }

    pub fn finish_accesses(&mut self, frame: &mut Frame<'a>) {
        for Provisional { step, root } in std::mem::take(&mut frame.provisional) {
            let is_published_in = |it: usize| {
                let (_, first_term, start, end) = frame.loop_starts[it];
                root.index() < first_term && self.published_at.get(&root).is_some_and(|at| (start..=end).contains(at))
            };
            if !frame.outline.loops_around(frame.steps[step].block).any(is_published_in) {
                frame.steps[step].what = What::Calls(Default::default(), Timing::Now);
            }
        }
        if frame.sets_up {
            let before_threads = frame.steps.iter_mut().take_while(|it| !matches!(it.what, What::Start(_)));
            before_threads.for_each(|it| it.marks |= Marks::SET_UP);
        }
        self.mark_tear_down(frame);
    }

    /// Whoever is bound to free an object has it to themselves.
    fn mark_tear_down(&mut self, frame: &mut Frame<'a>) {
        let terms = &self.graph.terms;
        frame.freed.sort_unstable();
        for frees in frame.freed.chunk_by(|a, b| a.0 == b.0) {
            let object = frees[0].0;
            let is_part = |it: TermId| terms.bases(terms[it].plain).any(|it| it == object);
            let accessed = frame
                .steps
                .iter()
                .enumerate()
                .filter_map(|(at, it)| if let What::Access(it) = it.what { Some((at, it.place)) } else { None });
            let uses: Vec<usize> = accessed
                .filter(|it| matches!(terms.term(it.1), Term::Member(..)))
                .chain(frame.passed.iter().copied())
                .filter(|it| is_part(it.1))
                .map(|it| it.0)
                .collect();
            let parameter = frame.arguments.iter().position(|it| terms[it.0].plain == object).filter(|&it| it < 64);
            let first = uses.iter().map(|&it| frame.steps[it].block).min().unwrap_or(frees[0].1);
            let avoids = if uses.is_empty() {
                Vec::new()
            } else {
                frame.outline.avoids(|block| frees.iter().any(|it| it.1 == block))
            };
            for &step in &uses {
                if !avoids[frame.steps[step].block as usize] {
                    frame.steps[step].marks |= Marks::TEAR_DOWN;
                }
            }
            if let Some(position) = parameter.filter(|_| avoids.get(first as usize) != Some(&true)) {
                frame.outcome.frees |= 1 << position;
            }
        }
    }
}
