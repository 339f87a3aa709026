//! The term of each value of a node.

use rcc_analyzer::ir::Value;
use rcc_analyzer::{FieldFlags, Id, Shape, ValueId, VariableId};

use super::walk::{Frame, Walker};
use super::{Index, Term, TermId};
use crate::detector::budgets;

/// A value of an earlier turn of a loop is worked out before the walk has come to it, so it is not remembered.
struct Ahead {
    from: ValueId,
    steps_left: usize,
}

impl<'a> Walker<'a> {
    pub fn value(&mut self, frame: &mut Frame<'a>, value: ValueId) -> TermId {
        self.evaluate(frame, value, &mut None)
    }

    /// The address of a field or an element.
    pub fn place(&mut self, frame: &mut Frame<'a>, place: ValueId) -> TermId {
        self.address(frame, place, &mut None)
    }

    fn evaluate(&mut self, frame: &mut Frame<'a>, value: ValueId, ahead: &mut Option<Ahead>) -> TermId {
        if let Some(known) = frame.values[value] {
            return known;
        }
        let is_ahead = ahead.as_ref().is_some_and(|it| value > it.from);
        if let Some(Ahead { steps_left, .. }) = ahead.as_mut().filter(|_| is_ahead) {
            let Some(rest) = steps_left.checked_sub(1) else { return self.graph.terms.unknown };
            *steps_left = rest;
        }
        let term = rcc_analyzer::with_stack(|| self.compute(frame, value, ahead));
        let term = self.as_taken(frame, value, term);
        frame.values[value] = (!is_ahead).then_some(term);
        term
    }

    pub fn as_taken(&mut self, frame: &Frame, value: ValueId, term: TermId) -> TermId {
        let is_found = matches!(self.graph.terms.term(term), Term::Loaded(_) | Term::Linked(_) | Term::Container(..));
        if is_found && frame.idioms.taken.contains(&value) && !self.is_fresh(term) {
            self.graph.terms.add(Term::Taken(term))
        } else {
            term
        }
    }

    fn compute(&mut self, frame: &mut Frame<'a>, value: ValueId, ahead: &mut Option<Ahead>) -> TermId {
        let (body, unknown) = (frame.body, self.graph.terms.unknown);
        let term = match body.value(value) {
            Value::Null => Term::Null,
            Value::Integer(number) => Term::Integer(number),
            Value::Function(function) => Term::Function(function),
            Value::UnknownClassObject(name) => Term::Named(name),
            Value::ClassObject(class) => Term::Named(self.survey.code.program.classes[class].qualified),
            Value::This(class) => return self.instance(frame, class),
            Value::Captured(..) => return self.captured(frame, value),
            Value::Parameter(_) | Value::Field(..)
                if !body.shape(value).is_primitive() && !self.is_worth_following(frame, value) =>
            {
                Term::Unknown
            }
            Value::Parameter(position) => return frame.arguments.get(usize::from(position)).map_or(unknown, |it| it.0),
            Value::Field(_, field) if self.survey.code.program.fields[field].is(FieldFlags::EMBEDDED) => {
                return self.address(frame, value, ahead);
            }
            Value::Field(..) | Value::Element { .. } => {
                let place = self.address(frame, value, ahead);
                return self.load(frame, place, body.shape(value).is_primitive());
            }
            Value::Address(place) if matches!(body.value(place), Value::Field(..) | Value::Element { .. }) => {
                return self.address(frame, place, ahead);
            }
            Value::Indexed { base, index } => return self.indexed(frame, base, index, ahead),
            Value::Container { inner, field } => {
                let inner = self.evaluate(frame, inner, ahead);
                return self.graph.terms.container(self.facts, inner, field);
            }
            Value::Merged(variable) => return self.merged(frame, value, variable, ahead),
            Value::Offset(a, b) | Value::Computed(a, b) => {
                let operands = [a, b].map(|it| self.evaluate(frame, it, ahead)).map(|it| self.graph.terms.term(it));
                let kept: &[Term] = match body.value(value) {
                    Value::Offset(..) => &[Term::Own, Term::Identity, Term::Forked, Term::Counter],
                    // `(from + to) / 2` is inside the thread's range.
                    _ if let Value::Offset(from, to) = body.value(a)
                        && [from, to]
                            .iter()
                            .all(|&it| frame.values[it].is_some_and(|it| self.graph.terms.term(it) == Term::Own)) =>
                    {
                        &[Term::Own]
                    }
                    _ => &[Term::Identity],
                };
                kept.iter().copied().find(|it| operands.contains(it)).unwrap_or(Term::Unknown)
            }
            Value::Not(operand) => {
                let operand = self.evaluate(frame, operand, ahead);
                match self.graph.terms.term(operand) {
                    Term::Null | Term::Integer(0) => Term::Integer(1),
                    Term::Integer(_) => Term::Integer(0),
                    Term::Identity => Term::Identity,
                    _ => Term::Unknown,
                }
            }
            _ => Term::Unknown,
        };
        self.graph.terms.add(term)
    }

    fn address(&mut self, frame: &mut Frame<'a>, place: ValueId, ahead: &mut Option<Ahead>) -> TermId {
        match frame.body.value(place) {
            Value::Field(object, field) => {
                let object = object.map_or(self.graph.terms.statics, |it| self.evaluate(frame, it, ahead));
                self.graph.terms.member(self.facts, object, field)
            }
            Value::Element { array, index } => self.indexed(frame, array, index, ahead),
            _ => self.evaluate(frame, place, ahead),
        }
    }

    fn indexed(&mut self, frame: &mut Frame<'a>, base: ValueId, index: ValueId, ahead: &mut Option<Ahead>) -> TermId {
        let (base, number) = (self.evaluate(frame, base, ahead), self.evaluate(frame, index, ahead));
        let index = match self.graph.terms.term(number) {
            // Adding a `sizeof` steps over a header, and stays in the object.
            _ if frame.body.value(index) == Value::Constant => Index::At(0),
            Term::Integer(number) => Index::At(number),
            Term::Own => Index::Own,
            _ => Index::Any,
        };
        self.graph.terms.element(base, index)
    }

    fn merged(
        &mut self,
        frame: &mut Frame<'a>,
        value: ValueId,
        variable: VariableId,
        ahead: &mut Option<Ahead>,
    ) -> TermId {
        let (sources, mut all) = (&frame.body.variables[variable], None);
        // A jump can make two variables each other's source.
        frame.values[value] = Some(self.graph.terms.unknown);
        for &source in sources.iter().filter(|&&it| it < value) {
            let term = self.evaluate(frame, source, ahead);
            all = Some(all.map_or(term, |known| self.join(known, term)));
        }
        let mut all = all.unwrap_or(self.graph.terms.unknown);
        if sources.iter().all(|&it| it <= value) {
            return all;
        }
        let is_step = |&it: &ValueId| matches!(frame.body.value(it), Value::Offset(old, _) if old == value);
        let is_stride = |&it: &ValueId| matches!(frame.body.value(it), Value::Offset(old, by) if old == value && !matches!(frame.body.value(by), Value::Integer(..=1)));
        all = match self.graph.terms.term(all) {
            Term::Own => return all,
            // `for (i = id; i < n; i += threads)` deals the elements out.
            _ if matches!(frame.body.value(sources[0]), Value::Parameter(_))
                && frame.body.shape(value).is_primitive()
                && sources.iter().any(is_stride) =>
            {
                return self.graph.terms.add(Term::Own);
            }
            Term::Integer(_) | Term::Unknown if sources.iter().any(is_step) => {
                return self.graph.terms.add(Term::Counter);
            }
            Term::Integer(_) | Term::Null => self.graph.terms.unknown,
            _ => all,
        };
        frame.values[value] = Some(all);
        let own = &mut Some(Ahead { from: value, steps_left: budgets::VALUES_IN_LOOP });
        let ahead = if ahead.as_ref().is_some_and(|it| it.from < value) { ahead } else { own };
        for &source in sources.iter().filter(|&&it| it > value) {
            let term = self.evaluate(frame, source, ahead);
            all = self.join(all, term);
        }
        all
    }

    /// One term for a value that is either of two. Where they differ, the one that is more surely shared stands.
    pub fn join(&mut self, a: TermId, b: TermId) -> TermId {
        let terms = &self.graph.terms;
        let (x, y) = (terms.term(a), terms.term(b));
        match (x.is_object(), y.is_object()) {
            _ if a == b => a,
            _ if self.are_functions(a) && self.are_functions(b) => {
                self.graph.terms.either(a, b).unwrap_or(self.graph.terms.unknown)
            }
            _ if self.are_functions(a) || self.are_functions(b) => match (x, y) {
                (Term::Null | Term::Integer(0), _) => b,
                (_, Term::Null | Term::Integer(0)) => a,
                _ => terms.unknown,
            },
            (true, false) => a,
            (false, true) => b,
            (false, false) => {
                let is_telling = |it: Term| matches!(it, Term::Own | Term::Forked | Term::Identity | Term::Thread(_));
                if is_telling(x) {
                    a
                } else if is_telling(y) {
                    b
                } else {
                    terms.unknown
                }
            }
            (true, true) => self.join_objects(a, b),
        }
    }

    fn are_functions(&self, term: TermId) -> bool {
        let terms = &self.graph.terms;
        terms[term].loads == 0 && matches!(terms.root(term), Term::Function(_))
    }

    fn join_objects(&mut self, a: TermId, b: TermId) -> TermId {
        let terms = &self.graph.terms;
        let array = |it: TermId| if let Term::Element(array, _) = terms.term(it) { array } else { it };
        let (shorter, longer) = if terms[a].loads <= terms[b].loads { (a, b) } else { (b, a) };
        let is_variable = |it: TermId| terms[it].loads == 0 && terms.root(it) == Term::Statics;
        let sharing = |it: TermId| match terms.root(it) {
            _ if matches!(terms.term(it), Term::Taken(_)) => 5,
            _ if self.is_fresh(it) => 0,
            Term::Statics | Term::Instance(_) => 4,
            Term::Unknown => 1,
            Term::Context | Term::Made(..) => 2,
            _ => 3,
        };
        if array(a) == array(b) {
            self.graph.terms.element(array(a), Index::Any)
        } else if terms[longer].loads > terms[shorter].loads && terms.bases(longer).any(|it| it == shorter) {
            self.graph.terms.linked(shorter)
        } else if is_variable(a) && is_variable(b) {
            self.graph.terms.either(a, b).unwrap_or_else(|| {
                self.graph.blurred.extend([a, b]);
                self.graph.terms.add(Term::Shared)
            })
        } else {
            let (kept, other) = if sharing(b) > sharing(a) { (b, a) } else { (a, b) };
            self.keep_in(kept, other);
            self.note_alternative(kept, other);
            self.forget_tasks_in(kept);
            kept
        }
    }

    /// Whether a value is the same in every turn of the innermost loop.
    pub fn is_invariant(&self, frame: &Frame, mut value: ValueId) -> bool {
        let Some(innermost) = frame.innermost_loop() else { return false };
        loop {
            value = match frame.body.value(value) {
                Value::Parameter(_)
                | Value::This(_)
                | Value::Captured(..)
                | Value::Field(None, _)
                | Value::Integer(_) => return true,
                Value::Merged(variable) if frame.body.variables[variable].iter().any(|&it| it > value) => {
                    return value.index() < frame.loop_starts[innermost].0;
                }
                _ if value.index() < frame.loop_starts[innermost].0 => return true,
                Value::Field(Some(it), _) | Value::Address(it) | Value::Container { inner: it, .. } => it,
                Value::Element { array: it, index } | Value::Indexed { base: it, index }
                    if self.is_invariant(frame, index) =>
                {
                    it
                }
                _ => return false,
            };
        }
    }

    /// As `value_for_threads`. A number that a loop works out anew for each task is taken to be that task's own.
    pub fn value_for_task(&mut self, frame: &mut Frame<'a>, value: ValueId) -> TermId {
        let term = self.value_for_threads(frame, value);
        let is_number =
            term == self.graph.terms.unknown && matches!(frame.body.shape(value), Shape::Word | Shape::DoubleWord);
        let varies =
            if frame.innermost_loop().is_some() { !self.is_invariant(frame, value) } else { self.objects.turns > 0 };
        if is_number && varies { self.graph.terms.add(Term::Counter) } else { term }
    }

    /// The term of a value that may be on its way to a thread.
    pub fn value_for_threads(&mut self, frame: &mut Frame<'a>, value: ValueId) -> TermId {
        let term = self.value(frame, value);
        let terms = &self.graph.terms;
        let may_be_one_of_many = terms.term(term).is_object()
            && !matches!(terms.term(term), Term::Invariant(_) | Term::Private)
            && !(terms.root(term) == Term::Statics && terms[term].is_exact);
        // A callback that runs for each element has captured the same objects each time.
        let is_captured = self.objects.turns > 0 && matches!(frame.body.value(value), Value::Captured(..));
        if may_be_one_of_many && (is_captured || self.is_invariant(frame, value)) {
            self.graph.terms.add(Term::Invariant(term))
        } else {
            term
        }
    }
}
