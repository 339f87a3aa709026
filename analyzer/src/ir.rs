//! The form that every front end lowers to: a control-flow graph of operations over single-assignment values.
//!
//! A variable that is assigned once is replaced by its value. Where assignments meet, it is a [`Value::Merged`].

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thin_vec::ThinVec;

use crate::models::Effect;
use crate::{
    BlockId, CallId, ClassId, FieldId, FunctionId, Id, Ids, Name, NodeId, OpId, Shape, Span, Statements, Table,
    ValueId, VariableId,
};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub values: Table<ValueId, (Value, Shape)>,
    pub ops: Table<OpId, Op>,
    /// The first is the entry.
    pub blocks: Table<BlockId, Block>,
    pub calls: Table<CallId, Call>,
    /// Everything that is assigned to each variable.
    pub variables: Table<VariableId, SmallVec<[ValueId; 2]>>,
    /// The variables that objects were first put in, to call them by.
    pub locals: ThinVec<Local>,
    /// The operations of each loop. A loop comes before those inside it.
    pub loops: ThinVec<Range<u32>>,
    /// Every value that it may return, but for null.
    pub returned: SmallVec<[ValueId; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    pub value: ValueId,
    pub name: Name,
    pub node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Unknown,
    Null,
    /// Booleans are 0 and 1.
    Integer(i32),
    /// Any other literal.
    Constant,
    /// The instance of this class: the function's own, or one that encloses it.
    This(ClassId),
    Parameter(u16),
    /// A value of the enclosing function.
    Captured(FunctionId, ValueId),
    ClassObject(ClassId),
    /// Of a class that is not in the tree.
    UnknownClassObject(Name),
    /// The lock that only the main thread holds. Only annotations name it.
    MainLock,
    /// A lock parameter of a class. Only annotations name it.
    Ghost(ClassId, Name),
    /// A static field has no object.
    Field(Option<ValueId>, FieldId),
    /// A field of a class that is not in the tree.
    UnknownField(ValueId, Name),
    Element {
        array: ValueId,
        index: ValueId,
    },
    /// An object or array. Its class is the value's shape.
    New {
        constructor: Option<CallId>,
    },
    Closure(FunctionId),
    Result(CallId),
    Merged(VariableId),
    /// True when its operand is false, zero or null.
    Not(ValueId),
    /// Moves with its operands, as a sum does. An index made from a thread's own number stays its own.
    Offset(ValueId, ValueId),
    /// Any other computation from two values.
    Computed(ValueId, ValueId),
    /// The remainder of a division by a constant.
    Remainder(ValueId, i32),
    /// A pointer to a field that holds a scalar, or to a copy of any other value.
    Address(ValueId),
    /// A pointer into the same array as `base`, some elements on.
    Indexed {
        base: ValueId,
        index: ValueId,
    },
    /// The struct that has `inner` embedded in this field, as `container_of` finds it.
    Container {
        inner: ValueId,
        field: FieldId,
    },
    /// A pointer to a function.
    Function(FunctionId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Op {
    pub kind: OpKind,
    pub node: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OpKind {
    /// Of a field or an element.
    Read(ValueId),
    /// A read that only fetches the object to lock.
    ReadLock(ValueId),
    Write {
        place: ValueId,
        value: ValueId,
    },
    /// An access that does not race with others of its sort. With nothing stored, it reads.
    Atomic {
        place: ValueId,
        stored: Option<ValueId>,
        ordering: Ordering,
    },
    /// Makes an object or closure, which keeps the values that it captures.
    Create {
        value: ValueId,
        captures: ThinVec<ValueId>,
    },
    Call(CallId),
    EnterMonitor(ValueId),
    ExitMonitor(ValueId),
    /// Releases the locks that were taken to make a resource, and otherwise acts as the call.
    Close {
        resource: ValueId,
        call: CallId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ordering {
    Relaxed,
    /// A store publishes what came before it to the loads that see it.
    Synchronizing,
    /// It is no access at all. It only tells what a library has put in the place, as `pthread_create` does a handle.
    Unseen,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub name: Name,
    /// The declaration that the call names, if it is in the tree.
    pub target: Option<FunctionId>,
    /// Whether an overrider of the target may run instead.
    pub is_virtual: bool,
    /// What the library tables say. With no target and no effect, the call is unmodelled.
    pub effect: Option<Effect>,
    /// The effect is only likely. To a proof, the call is unmodelled.
    pub is_guess: bool,
    /// The class object, for a static call.
    pub receiver: Option<ValueId>,
    pub arguments: Box<[ValueId]>,
    pub result: ValueId,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub ops: Range<u32>,
    pub exit: Exit,
    /// Where an exception goes.
    pub handler: Option<Handler>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    pub block: BlockId,
    /// False when it only cleans up and throws again.
    pub catches: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Exit {
    Goto(BlockId),
    Branch {
        condition: ValueId,
        then: BlockId,
        otherwise: BlockId,
    },
    Choice(ThinVec<BlockId>),
    Return(Option<ValueId>),
    #[default]
    Throw,
}

impl Exit {
    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match self {
            Exit::Goto(next) => SmallVec::from_slice(&[*next]),
            Exit::Branch { then, otherwise, .. } => SmallVec::from_slice(&[*then, *otherwise]),
            Exit::Choice(blocks) => SmallVec::from_slice(blocks),
            Exit::Return(_) | Exit::Throw => SmallVec::new(),
        }
    }
}

impl OpKind {
    /// The place and the value of a write, atomic or not.
    pub fn stored(&self) -> Option<(ValueId, ValueId)> {
        match *self {
            OpKind::Write { place, value } | OpKind::Atomic { place, stored: Some(value), .. } => Some((place, value)),
            _ => None,
        }
    }
}

impl Call {
    /// The effect that a proof may rely on. One that a lock is given up is never too much to assume.
    pub fn proved_effect(&self) -> Option<Effect> {
        let effect = self.effect.filter(|&it| !self.is_guess || it == Effect::Release)?;
        Some(if matches!(effect, Effect::Wait | Effect::Notify) { Effect::Inert } else { effect })
    }
}

impl Block {
    pub fn op_ids(&self) -> impl DoubleEndedIterator<Item = OpId> + use<> {
        self.ops.clone().map(|index| OpId::new(index as usize))
    }
}

impl Body {
    pub fn value(&self, value: ValueId) -> Value {
        self.values[value].0
    }

    pub fn shape(&self, value: ValueId) -> Shape {
        self.values[value].1
    }

    /// Whether two bodies differ at most in where they stand in their file.
    pub(crate) fn does_the_same(&self, other: &Body) -> bool {
        let Body { values, ops, blocks, calls, variables, locals, loops, returned } = self;
        (values, blocks, calls, variables, loops, returned)
            == (&other.values, &other.blocks, &other.calls, &other.variables, &other.loops, &other.returned)
            && ops.values().map(|op| &op.kind).eq(other.ops.values().map(|op| &op.kind))
            && locals.iter().map(|it| (it.value, it.name)).eq(other.locals.iter().map(|it| (it.value, it.name)))
    }

    pub fn call_at(&self, op: OpId) -> Option<&Call> {
        match self.ops[op].kind {
            OpKind::Call(call) | OpKind::Close { call, .. } => Some(&self.calls[call]),
            _ => None,
        }
    }

    /// Whether control can get from the start of a block to an operation, exceptions aside.
    pub fn leads_to(&self, from: BlockId, op: OpId) -> bool {
        let (mut seen, mut pending): (Table<BlockId, bool>, _) = (self.blocks.blank(), vec![from]);
        while let Some(block) = pending.pop() {
            if self.blocks[block].ops.contains(&(op.index() as u32)) {
                return true;
            } else if !std::mem::replace(&mut seen[block], true) {
                pending.extend(self.blocks[block].exit.successors());
            }
        }
        false
    }

    pub fn block_of(&self, op: OpId) -> Option<BlockId> {
        self.blocks.ids().find(|&it| self.blocks[it].ops.contains(&(op.index() as u32)))
    }

    pub fn local(&self, value: ValueId) -> Option<&Local> {
        self.locals.iter().find(|local| local.value == value)
    }

    /// Whether any operation, other value or variable has it as an operand, or it is returned.
    pub fn is_used(&self, value: ValueId) -> bool {
        let is_part = |it: &(Value, Shape)| matches!(it.0, Value::Element { array, .. } if array == value);
        self.returned.contains(&value)
            || self.variables.values().any(|it| it.contains(&value))
            || self.values.values().any(is_part)
            || self.calls.values().any(|it| it.receiver == Some(value) || it.arguments.contains(&value))
            || self.ops.values().any(|op| match &op.kind {
                OpKind::Create { captures, .. } => captures.contains(&value),
                kind => kind.stored().is_some_and(|it| it.1 == value),
            })
    }

    /// The start of the array that a pointer points into.
    pub fn unindexed(&self, mut value: ValueId) -> ValueId {
        while let Value::Indexed { base, .. } = self.value(value) {
            value = base;
        }
        value
    }

    /// The value under any negations, and whether their number is even.
    pub fn tested(&self, mut value: ValueId) -> (ValueId, bool) {
        let mut positive = true;
        while let Value::Not(inner) = self.value(value) {
            (value, positive) = (inner, !positive);
        }
        (value, positive)
    }

    /// The value that a null check such as `requireNonNull` passes through.
    pub fn unchecked(&self, value: ValueId) -> ValueId {
        match self.value(value) {
            Value::Result(call) if self.calls[call].effect == Some(Effect::Identity) => {
                self.calls[call].arguments.first().copied().unwrap_or(value)
            }
            _ => value,
        }
    }

    /// Whether a write stores something computed from what the place held.
    pub fn updates(&self, place: ValueId, stored: ValueId) -> bool {
        let object = |object: Option<ValueId>| object.map(|object| self.value(object));
        let is_old = |value: Value| match (value, self.value(place)) {
            (Value::Field(a, field), Value::Field(b, written)) => field == written && object(a) == object(b),
            (value, place) => value == place,
        };
        !is_old(self.value(stored)) && self.derives_from(stored, &is_old)
    }

    /// What a merged variable can hold, leaving out null and the variable itself.
    pub fn sources(&self, variable: VariableId) -> impl Iterator<Item = ValueId> + Clone {
        let itself = Value::Merged(variable);
        self.variables[variable]
            .iter()
            .copied()
            .filter(move |&source| ![Value::Null, itself].contains(&self.value(self.unindexed(source))))
    }

    /// The first value of a variable that starts at a literal, and then only has positive literals added to it.
    pub fn counts_from(&self, variable: VariableId) -> Option<i32> {
        let [first, step] = self.variables[variable][..] else { return None };
        let (Value::Integer(first), Value::Offset(old, by)) = (self.value(first), self.value(step)) else {
            return None;
        };
        (self.value(old) == Value::Merged(variable) && matches!(self.value(by), Value::Integer(1..))).then_some(first)
    }

    /// Whether `value` is computed, in a few steps, from a value that passes the test.
    pub fn derives_from(&self, value: ValueId, test: &impl Fn(Value) -> bool) -> bool {
        let mut pending: SmallVec<[ValueId; 8]> = SmallVec::from_slice(&[value]);
        for _ in 0..32 {
            let Some(next) = pending.pop() else { break };
            match self.value(next) {
                found if test(found) => return true,
                Value::Not(inner) => pending.push(inner),
                Value::Offset(a, b) | Value::Computed(a, b) => pending.extend([a, b]),
                _ => {}
            }
        }
        false
    }
}

/// A lock that an annotation names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenGuard {
    pub text: Name,
    pub node: NodeId,
    /// None when the text names nothing.
    pub lock: Option<LockExpression>,
    /// It covers the field's contents, and not the field.
    pub is_for_elements: bool,
}

/// Something that has a declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Typed {
    Field(FieldId),
    Parameter(FunctionId, u16),
    Result(FunctionId),
    New(FunctionId, ValueId),
}

/// What a comment annotation says, other than which lock is needed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Readonly(FieldId),
    ThreadLocal(ClassId),
    ThreadShared(ClassId),
    /// A class's lock parameters.
    Ghost(ClassId, Vec<Name>),
    /// The locks that stand for the lock parameters of something's class.
    LockArguments(Typed, Vec<LockExpression>),
    /// With the name of what it is on, and what is wrong.
    Malformed(String, String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LockExpression {
    /// `This`, `Parameter` or `ClassObject`.
    pub root: Value,
    pub selectors: Vec<Selector>,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    Field(FieldId),
    UnknownField(Name),
    Method { name: Name, target: Option<FunctionId>, effect: Option<Effect> },
}

/// What a front end makes of one file. Bodies are in the order of the file's functions.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct LoweredFile {
    pub bodies: Vec<(FunctionId, Body)>,
    pub declared: Declared,
    pub places: Places,
}

/// Where the nodes of a file are, for a front end that keeps no syntax tree for each file.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Places {
    pub spans: Table<NodeId, Span>,
    /// Those that text can be put around, and that control leaves only at their end.
    pub statements: Vec<Statements>,
    /// The whole declaration, by where its name starts.
    pub extents: FxHashMap<u32, Span>,
}

/// What a file declares, and what its annotations say. The guards are sorted by what they are on.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Declared {
    pub classes: Ids<ClassId>,
    pub fields: Ids<FieldId>,
    pub functions: Ids<FunctionId>,
    pub field_guards: Vec<(FieldId, WrittenGuard)>,
    pub function_guards: Vec<(FunctionId, WrittenGuard)>,
    pub claims: Vec<(NodeId, Claim)>,
    pub gaps: Vec<(NodeId, String)>,
}
