//! Access paths: a root and a few fields. Both places and locks are named this way.

use crate::models::{EventLoop, Mode};
use crate::{ClassId, FieldId, FunctionId, Id, Name, ValueId};

/// Roots name their function, so a lambda and the method around it speak of the same objects in the same words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Unknown,
    This(ClassId),
    Parameter(FunctionId, u16),
    /// An allocation, a closure, or a value that rcc cannot trace further.
    Local(FunctionId, ValueId),
    /// The first step is a static field.
    Static,
    Class(ClassId),
    UnknownClass(Name),
    EventLoop(EventLoop),
    /// A lock parameter of the class whose code this is.
    Ghost(ClassId, Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(FieldId),
    /// A field or getter whose declaration is not in the tree.
    Named(Name),
    /// Something kept in an array or collection.
    Element,
    /// An iterator or other window onto a collection.
    View,
    /// One half of a read-write lock.
    LockView(Mode),
}

const MAX_STEPS: usize = 3;
const NO_STEP: u32 = 0;
const NAMED: u32 = 1 << 31;
const FIRST_FIELD: u32 = 5;

impl Step {
    // Paths are copied by the million, so a step is kept in one word.
    fn pack(self) -> u32 {
        match self {
            Step::Element => 1,
            Step::View => 2,
            Step::LockView(Mode::Read) => 3,
            Step::LockView(Mode::Write) => 4,
            Step::Field(field) => FIRST_FIELD + field.index() as u32,
            Step::Named(name) => NAMED | name.to_bits(),
        }
    }

    fn unpack(bits: u32) -> Step {
        match bits {
            1 => Step::Element,
            2 => Step::View,
            3 => Step::LockView(Mode::Read),
            4 => Step::LockView(Mode::Write),
            NAMED.. => Step::Named(Name::from_bits(bits & !NAMED)),
            _ => Step::Field(FieldId::new((bits - FIRST_FIELD) as usize)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub root: Root,
    steps: [u32; MAX_STEPS],
}

impl From<Root> for Path {
    fn from(root: Root) -> Path {
        Path { root, steps: [NO_STEP; MAX_STEPS] }
    }
}

impl Step {
    pub fn field(self) -> Option<FieldId> {
        if let Step::Field(field) = self { Some(field) } else { None }
    }
}

impl Path {
    pub const UNKNOWN: Path = Path { root: Root::Unknown, steps: [NO_STEP; MAX_STEPS] };

    fn depth(&self) -> usize {
        self.steps.iter().take_while(|&&step| step != NO_STEP).count()
    }

    pub fn is_bare(&self) -> bool {
        self.steps[0] == NO_STEP
    }

    pub fn is_known(&self) -> bool {
        self.root != Root::Unknown
    }

    pub fn is_global(&self) -> bool {
        matches!(self.root, Root::Static | Root::Class(_) | Root::UnknownClass(_) | Root::EventLoop(_))
    }

    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Step> + use<> {
        let steps = self.steps;
        (0..self.depth()).map(move |index| Step::unpack(steps[index]))
    }

    /// A path that would grow too long forgets its root and keeps its last steps.
    pub fn then(mut self, step: Step) -> Path {
        match self.depth() {
            MAX_STEPS => Path { root: Root::Unknown, steps: [self.steps[1], self.steps[2], step.pack()] },
            depth => {
                self.steps[depth] = step.pack();
                self
            }
        }
    }

    pub fn split_last(mut self) -> Option<(Path, Step)> {
        let last = self.depth().checked_sub(1)?;
        let step = Step::unpack(std::mem::replace(&mut self.steps[last], NO_STEP));
        Some((self, step))
    }

    /// The collection itself, if this is a view of one.
    pub fn unviewed(self) -> Path {
        match self.split_last() {
            Some((collection, Step::View)) => collection,
            _ => self,
        }
    }

    /// The object and the field that this path ends in.
    pub fn holder(self) -> Option<(Path, FieldId)> {
        match self.split_last()? {
            (object, Step::Field(field)) => Some((object, field)),
            _ => None,
        }
    }

    /// The same steps from another root, if this path starts with `prefix`.
    pub fn rebase(&self, prefix: &Path, root: Root) -> Option<Path> {
        let depth = prefix.depth();
        (self.is_known() && self.root == prefix.root && self.steps[..depth] == prefix.steps[..depth])
            .then(|| self.steps().skip(depth).fold(root.into(), Path::then))
    }

    pub fn starts_with(&self, prefix: &Path) -> bool {
        self.rebase(prefix, Root::Static).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(root: Root, fields: &[usize]) -> Path {
        fields.iter().fold(root.into(), |path: Path, &field| path.then(Step::Field(FieldId::new(field))))
    }

    #[test]
    fn a_long_path_forgets_its_root_but_not_its_last_field() {
        let long = path(Root::Static, &[0, 1, 2, 3]);
        assert!(!long.is_known());
        assert_eq!(long.holder().map(|(_, field)| field.index()), Some(3));
    }

    #[test]
    fn rebasing_needs_a_true_prefix() {
        let this = Root::This(ClassId::new(0));
        let lock = path(Root::Static, &[4, 7]);
        assert_eq!(lock.rebase(&path(Root::Static, &[4]), this), Some(path(this, &[7])));
        assert_eq!(lock.rebase(&path(Root::Static, &[7]), this), None);
        assert_eq!(Path::UNKNOWN.rebase(&Path::UNKNOWN, this), None);
    }
}
