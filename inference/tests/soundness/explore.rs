//! The oracle: tries every interleaving, and shares nothing with the analyzer.
//!
//! A program is racy when some reachable state has two threads about to access the same non-volatile field or array
//! element, one of them writing. Threads only take turns at steps whose order can matter.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::ast::{LockKind, Mode, Program};
use crate::bytecode::{Code, Id, Op, RUN, THIS};

pub fn is_racy(program: &Program) -> bool {
    let code = Code::new(program);
    let main = Thread { frames: vec![Frame::default()], ..Thread::default() };
    let mut pending = vec![State { heap: Rc::default(), threads: vec![Rc::new(main)] }];
    let mut seen = FxHashSet::default();
    while let Some(mut state) = pending.pop() {
        while let Some(thread) = (0..state.threads.len()).find(|&it| state.has_private_step(&code, it)) {
            state.step(&code, thread, &mut pending);
        }
        if !seen.insert(state.clone()) {
            continue;
        }
        if state.has_race(&code) {
            return true;
        }
        for thread in (0..state.threads.len()).filter(|&it| state.can_step(&code, it)) {
            let mut next = state.clone();
            next.step(&code, thread, &mut pending);
            pending.push(next);
        }
    }
    false
}

/// Numbered within the thread that made it, so that the order of allocations does not multiply states.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Object {
    thread: u8,
    serial: u8,
    class: Id,
}

const STATICS: Object = Object { thread: u8::MAX, serial: 0, class: 0 };

/// `None` is `null`, and every integer.
type Value = Option<Object>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    heap: Rc<BTreeMap<(Object, Id), Object>>,
    threads: Vec<Rc<Thread>>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Thread {
    object: Value,
    /// Empty once it has ended.
    frames: Vec<Frame>,
    stack: Vec<Value>,
    locks: Vec<(Object, LockKind)>,
    allocations: u8,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Frame {
    next: usize,
    locals: BTreeMap<Id, Value>,
    /// How many locks the caller held.
    outer_locks: usize,
}

impl State {
    /// The next operation of a thread, and the object that it would act on.
    fn next(&self, code: &Code, thread: usize) -> Option<(Op, Value)> {
        let thread = &self.threads[thread];
        let op = code.ops[thread.frames.last()?.next];
        let depth = usize::from(matches!(op, Op::Put(..)));
        Some((op, thread.stack.iter().rev().nth(depth).copied().flatten()))
    }

    /// Whether the next step can be taken at once without hiding a race.
    fn has_private_step(&self, code: &Code, thread: usize) -> bool {
        match self.next(code, thread) {
            // Its only write is over.
            Some((Op::Get(field, Mode::Final), Some(object))) => self.heap.contains_key(&(object, field)),
            None | Some((Op::Get(..) | Op::Put(..) | Op::Acquire(_) | Op::Join, Some(_))) => false,
            Some(_) => true,
        }
    }

    fn can_step(&self, code: &Code, thread: usize) -> bool {
        let mut others = self.threads.iter().enumerate().filter(|it| it.0 != thread).map(|it| it.1);
        match self.next(code, thread) {
            None => false,
            Some((Op::Acquire(kind), Some(lock))) => {
                !others.flat_map(|it| &it.locks).any(|&(held, how)| held == lock && excludes(how, kind))
            }
            Some((Op::Join, target)) => !others.any(|it| it.object == target && !it.frames.is_empty()),
            Some(_) => true,
        }
    }

    fn has_race(&self, code: &Code) -> bool {
        let access = |thread| match self.next(code, thread)? {
            (Op::Get(field, mode), Some(object)) if mode != Mode::Volatile => Some(((object, field), false)),
            (Op::Put(field, mode), Some(object)) if mode != Mode::Volatile => Some(((object, field), true)),
            _ => None,
        };
        let accesses: Vec<_> = (0..self.threads.len()).filter_map(access).collect();
        accesses.iter().enumerate().any(|(at, a)| accesses[..at].iter().any(|b| a.0 == b.0 && (a.1 || b.1)))
    }

    /// The other outcome of a choice goes to `pending`.
    fn step(&mut self, code: &Code, thread: usize, pending: &mut Vec<State>) {
        if let Some((Op::MaybeJump(target), _)) = self.next(code, thread) {
            let mut other = self.clone();
            Rc::make_mut(&mut other.threads[thread]).frame().next = target;
            pending.push(other);
        }
        if self.execute(code, thread).is_none() {
            // An uncaught `NullPointerException`. Every lock is released by its block or a `finally`.
            self.threads[thread] = Rc::default();
        }
    }

    /// `None` when it dereferences `null`.
    fn execute(&mut self, code: &Code, index: usize) -> Option<()> {
        let thread = Rc::make_mut(&mut self.threads[index]);
        let op = code.ops[thread.frame().next];
        thread.frame().next += 1;
        match op {
            Op::Null => thread.stack.push(None),
            Op::Statics => thread.stack.push(Some(STATICS)),
            Op::Load(name) => {
                let value = thread.frame().locals.get(&name).copied().flatten();
                thread.stack.push(value);
            }
            Op::Store(name) => {
                let value = thread.pop();
                thread.frame().locals.insert(name, value);
            }
            Op::Duplicate => thread.stack.extend_from_within(thread.stack.len() - 1..),
            Op::Pop | Op::Join => _ = thread.pop(),
            Op::Get(field, _) => {
                let object = thread.pop()?;
                thread.stack.push(self.heap.get(&(object, field)).copied());
            }
            Op::Put(field, _) => {
                let (value, place) = (thread.pop(), (thread.pop()?, field));
                match value {
                    Some(value) => _ = Rc::make_mut(&mut self.heap).insert(place, value),
                    None if self.heap.contains_key(&place) => _ = Rc::make_mut(&mut self.heap).remove(&place),
                    None => {}
                }
            }
            Op::New(class) => _ = thread.allocate(index, class),
            Op::Capture(class) => {
                let lambda = thread.allocate(index, class);
                let captured = thread.frame().locals.iter().filter_map(|(&name, &it)| Some(((lambda, name), it?)));
                Rc::make_mut(&mut self.heap).extend(captured);
            }
            Op::Call { class, method, arguments } => {
                let arguments = thread.stack.split_off(thread.stack.len() - arguments);
                let (receiver, outer_locks) = (thread.pop()?, thread.locks.len());
                let frame = self.enter(code, receiver, class.unwrap_or(receiver.class), method, arguments);
                Rc::make_mut(&mut self.threads[index]).frames.push(Frame { outer_locks, ..frame });
            }
            Op::Return => {
                let outer_locks = thread.frames.pop()?.outer_locks;
                thread.locks.truncate(outer_locks);
            }
            Op::Acquire(kind) => {
                let lock = thread.pop()?;
                thread.locks.push((lock, kind));
            }
            Op::Release => _ = thread.locks.pop(),
            Op::Jump(target) => thread.frame().next = target,
            Op::JumpIfNull(target) => {
                if thread.pop().is_none() {
                    thread.frame().next = target;
                }
            }
            Op::MaybeJump(_) => {}
            Op::Start => {
                let object = thread.pop()?;
                let frames = vec![self.enter(code, object, object.class, RUN, vec![])];
                self.threads.push(Rc::new(Thread { object: Some(object), frames, ..Thread::default() }));
            }
        }
        Some(())
    }

    fn enter(&self, code: &Code, receiver: Object, class: Id, method: Id, arguments: Vec<Value>) -> Frame {
        let routine = code.routine(class, method);
        let locals = if routine.is_lambda {
            self.heap.range((receiver, 0)..=(receiver, Id::MAX)).map(|(place, &it)| (place.1, Some(it))).collect()
        } else {
            routine.parameters.iter().copied().zip(arguments).chain([(THIS, Some(receiver))]).collect()
        };
        Frame { next: routine.entry, locals, outer_locks: 0 }
    }
}

impl Thread {
    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a running thread has a frame")
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("operands are pushed first")
    }

    fn allocate(&mut self, index: usize, class: Id) -> Object {
        self.allocations += 1;
        let object = Object { thread: index as u8, serial: self.allocations, class };
        self.stack.push(Some(object));
        object
    }
}

/// The monitor of a `Lock` object has nothing to do with the lock itself.
fn excludes(held: LockKind, wanted: LockKind) -> bool {
    use LockKind::*;
    matches!((held, wanted), (Monitor, Monitor) | (Reentrant, Reentrant) | (Write, Read | Write) | (Read, Write))
}
