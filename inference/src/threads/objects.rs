//! The objects of one walk. Those made during it are known exactly; the rest are known by how they are reached.

use rcc_analysis::models::Nature;
use rcc_analysis::{ClassId, FieldId, FunctionId, Root, Step, ValueId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::trace::{FrameId, Subject, ThreadId, Tick};

pub type ObjectId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    /// The statics, a class object, or the instance that the scenario is about.
    Given(Root),
    Made(FrameId, ValueId),
    /// Whatever a field or an element of another object held before the walk.
    Member(ObjectId, Step),
    /// A value that cannot be traced. It is the same as nothing but itself.
    Opaque(FrameId, u32),
    Integer(i32),
    /// What is embedded in a field of another object, or the address of its scalar field.
    Part(ObjectId, FieldId),
    /// A pointer into an object, with its index.
    View(ObjectId, ObjectId),
    /// What is read through a pointer that has alternatives.
    Loaded(ObjectId, Option<FieldId>),
    Remainder(ObjectId, i32),
    Function(FunctionId),
    /// What a getter outside the tree gives. It may be any struct of its type that all threads can reach.
    Any(ClassId),
}

#[derive(Clone, Debug)]
pub struct Object {
    pub identity: Identity,
    pub class: Option<ClassId>,
    pub nature: Option<Nature>,
    pub closure: Option<FunctionId>,
    /// The thread that made it, and when it was made or last picked out of a collection.
    pub maker: Option<ThreadId>,
    pub born: Tick,
    /// When the loop that made it began.
    pub made_in_loop: Option<Tick>,
    /// The object that it is a part of.
    pub owner: Option<ObjectId>,
    pub holder: Option<Subject>,
    /// The task that a thread or future runs.
    pub task: Option<ObjectId>,
    /// The threads that have ended once this thread or future has.
    pub threads: SmallVec<[ThreadId; 1]>,
    /// It stands for any element of a collection.
    pub is_picked: bool,
    /// A number that no other thread has, such as a ticket from an atomic counter.
    pub is_unique: bool,
    /// Once it is put in a queue, what the takers know it as.
    pub queued_as: Option<ObjectId>,
    /// For an element of an array, or something inside one: the object that stands for that in every element.
    pub whole: Option<ObjectId>,
    /// For a pointer that may be one of several objects, those.
    pub alternatives: SmallVec<[ObjectId; 2]>,
    /// Pointers with the same one have their alternatives in the same order.
    pub decided_by: Option<ObjectId>,
    /// It is fetched from shared memory under a lock, so each thread that does so may get another.
    pub is_handed_out: bool,
    /// For a loop's counter that only goes up, its first value.
    pub counts_from: Option<i32>,
}

#[derive(Default)]
pub struct Objects {
    all: Vec<Object>,
    by_identity: FxHashMap<Identity, ObjectId>,
    pub heap: FxHashMap<(ObjectId, Step), ObjectId>,
}

impl Objects {
    /// `describe` fills in an object that is new.
    pub fn get(&mut self, identity: Identity, describe: impl FnOnce(&mut Object)) -> ObjectId {
        *self.by_identity.entry(identity).or_insert_with(|| {
            let mut object = Object {
                identity,
                class: None,
                nature: None,
                closure: None,
                maker: None,
                born: 0,
                made_in_loop: None,
                owner: if let Identity::Member(owner, _) = identity { Some(owner) } else { None },
                holder: None,
                task: None,
                threads: SmallVec::new(),
                is_picked: false,
                is_unique: false,
                queued_as: None,
                whole: None,
                alternatives: SmallVec::new(),
                decided_by: None,
                is_handed_out: false,
                counts_from: None,
            };
            describe(&mut object);
            self.all.push(object);
            self.all.len() as ObjectId - 1
        })
    }

    /// The object, then what it is a part of, and so on.
    pub fn owners(&self, object: ObjectId) -> impl Iterator<Item = &Object> {
        std::iter::successors(Some(&self[object]), |object| Some(&self[object.owner?])).take(16)
    }

    pub fn whole(&self, object: ObjectId) -> ObjectId {
        self[object].whole.unwrap_or(object)
    }

    /// The variable or block of memory that something is inside.
    pub fn outermost(&self, mut object: ObjectId) -> ObjectId {
        while let Identity::View(outer, _) | Identity::Part(outer, _) = self[object].identity {
            object = outer;
        }
        object
    }

    pub fn is_any(&self, object: ObjectId) -> bool {
        matches!(self[self.outermost(object)].identity, Identity::Any(_))
    }

    pub fn is_global(&self, object: ObjectId) -> bool {
        matches!(self[self.outermost(object)].identity, Identity::Given(_))
    }

    pub fn may_be_same(&self, a: ObjectId, b: ObjectId) -> bool {
        let is_reachable = |it| self.is_any(it) || self.is_global(it);
        a == b || (self.is_any(a) && is_reachable(b)) || (self.is_any(b) && is_reachable(a))
    }

    pub fn find(&self, identity: Identity) -> Option<ObjectId> {
        self.by_identity.get(&identity).copied()
    }

    /// The indexes that lead to an object, from the innermost out.
    pub fn indexes(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        let outward = std::iter::successors(Some(object), move |&it| match self[it].identity {
            Identity::View(outer, _) | Identity::Part(outer, _) => Some(outer),
            _ => None,
        });
        outward.filter_map(|it| if let Identity::View(_, index) = self[it].identity { Some(index) } else { None })
    }

    pub fn born(&self, object: ObjectId) -> Tick {
        self.owners(object).map(|object| object.born).max().unwrap_or(0)
    }

    pub fn is_static(&self, object: ObjectId) -> bool {
        self.owners(object).any(|object| object.identity == Identity::Given(Root::Static))
    }

    pub fn is_made(&self, object: ObjectId) -> bool {
        matches!(self[object].identity, Identity::Made(..))
    }

    /// Whether nothing is known of which object it is.
    pub fn is_opaque(&self, object: ObjectId) -> bool {
        !self.is_made(object)
            && self.owners(object).any(|object| matches!(object.identity, Identity::Opaque(..) | Identity::Integer(_)))
    }
}

impl std::ops::Index<ObjectId> for Objects {
    type Output = Object;

    fn index(&self, object: ObjectId) -> &Object {
        &self.all[object as usize]
    }
}

impl std::ops::IndexMut<ObjectId> for Objects {
    fn index_mut(&mut self, object: ObjectId) -> &mut Object {
        &mut self.all[object as usize]
    }
}
