//! One function's objects, and which hold which.
//!
//! What an object holds is followed only when that is asked, so a long chain of objects costs no more than its links.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{Body, OpKind};
use crate::{OpId, Root, ValueId};

/// A position in the [`Tracker`].
pub(super) type Object = usize;

/// Some objects, and all that they held at one point in the function.
#[derive(Clone, Debug, Default)]
pub(super) struct Objects {
    pub outermost: SmallVec<[Object; 2]>,
    /// How many stores had been seen by then.
    stores: usize,
    except: Option<Object>,
}

impl Objects {
    /// Without what it holds.
    pub fn only(object: Object) -> Objects {
        Objects { outermost: [object].into_iter().collect(), ..Objects::default() }
    }

    pub fn without(self, object: Object) -> Objects {
        Objects { except: Some(object), ..self }
    }
}

#[derive(Default)]
pub(super) struct Tracker {
    pub roots: Vec<Root>,
    positions: FxHashMap<Root, Object>,
    /// What each holds directly, with the number of stores before that one.
    held: Vec<Vec<(Object, usize)>>,
    stores: usize,
    /// Where each new object or closure was made, in order.
    pub created: Vec<(ValueId, OpId)>,
    pub published: Vec<Object>,
}

impl Tracker {
    pub fn add(&mut self, root: Root) -> Object {
        *self.positions.entry(root).or_insert_with(|| {
            self.roots.push(root);
            self.held.push(Vec::new());
            self.roots.len() - 1
        })
    }

    pub fn find(&self, root: Root) -> Option<Object> {
        self.positions.get(&root).copied()
    }

    pub fn is_among(&self, root: Root, objects: &FixedBitSet) -> bool {
        self.find(root).is_some_and(|it| objects.contains(it))
    }

    /// With all that they hold so far.
    pub fn reach(&self, objects: impl IntoIterator<Item = Object>) -> Objects {
        Objects { outermost: objects.into_iter().collect(), stores: self.stores, except: None }
    }

    pub fn store(&mut self, container: Object, objects: &Objects) {
        self.held[container].extend(objects.outermost.iter().map(|&it| (it, self.stores)));
        self.stores += 1;
    }

    /// Visits each at least once.
    pub fn visit(&self, objects: &Objects, mut visit: impl FnMut(Object)) {
        let (mut pending, mut opened) = (objects.outermost.clone(), FixedBitSet::new());
        while let Some(object) = pending.pop() {
            if Some(object) != objects.except {
                visit(object);
            }
            let mut held = self.held[object].iter().take_while(|it| it.1 < objects.stores).peekable();
            if held.peek().is_some() && !opened.contains(object) {
                opened.grow_and_insert(object);
                pending.extend(held.map(|it| it.0));
            }
        }
    }

    /// These, and all that they ever hold.
    pub fn closure(&self, objects: impl IntoIterator<Item = Object>) -> FixedBitSet {
        let mut all = FixedBitSet::new();
        self.visit(&self.reach(objects), |it| all.grow_and_insert(it));
        all
    }

    pub fn captures<'a>(&self, body: &'a Body, value: ValueId) -> &'a [ValueId] {
        let found =
            self.created.binary_search_by_key(&value, |&(value, _)| value).map(|position| self.created[position].1);
        match found.map(|op| &body.ops[op].kind) {
            Ok(OpKind::Create { captures, .. }) => captures,
            _ => &[],
        }
    }
}
