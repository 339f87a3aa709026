//! The objects of one walk. Those made during it are known exactly; the rest are known by how they are reached.

use rcc_analysis::models::Nature;
use rcc_analysis::{ClassId, FunctionId, Root, Step, ValueId};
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
