//! One translation unit, with its names resolved and its expressions typed. Ids are the unit's own.

use bitflags::bitflags;
use smallvec::{SmallVec, smallvec};

use super::token::Operator;
use crate::ids;
use crate::{Gap, Id, Name, Span, Table};

ids! {
    TypeId,
    RecordId,
    GlobalId,
    RoutineId,
    AttributeId,
    /// Within one [`Code`], as are the next two.
    ExprId,
    StatementId,
    LocalId,
}

/// Of what other files declare, only what the unit's own code reaches need be here.
#[derive(Debug, Default)]
pub struct Unit {
    pub types: Table<TypeId, TypeKind>,
    pub records: Table<RecordId, Record>,
    pub globals: Table<GlobalId, Global>,
    pub routines: Table<RoutineId, Routine>,
    pub attributes: Table<AttributeId, Attribute>,
    /// The names of the static functions in included files that nothing here uses. Their bodies were not read.
    pub unused: Vec<Span>,
    /// Whether it has a sharing mode, a group or a sharing cast.
    pub has_modes: bool,
    pub problems: Vec<Gap>,
}

/// Typedefs are looked through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub id: TypeId,
    pub qualifiers: Qualifiers,
    /// Its sharing mode and its group, which qualify it as `const` does.
    pub mode: Option<AttributeId>,
    pub group: Option<AttributeId>,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Qualifiers: u8 {
        const CONST = 1;
        const VOLATILE = 1 << 1;
        const ATOMIC = 1 << 2;
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Unknown,
    Void,
    /// Also `bool`, characters and enumerations.
    Integer,
    Floating,
    /// A typedef name that was never declared, as those of system headers are not: `pthread_mutex_t`, `FILE`.
    Foreign(Name),
    Pointer(Type),
    Array(Type),
    Record(RecordId),
    Function {
        returns: Type,
        parameters: Box<[Type]>,
    },
}

/// A name, and where it is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declarator {
    pub name: Name,
    pub span: Span,
    /// The whole declaration, from its first specifier to its `;` or the `}` of its body.
    pub extent: Span,
}

#[derive(Debug)]
pub struct Record {
    /// The tag. With none, the typedef, variable or member that it is first declared for.
    pub name: Declarator,
    pub is_union: bool,
    /// False if it is only mentioned, as an opaque or a system struct is.
    pub is_defined: bool,
    /// The function or record that it is defined in.
    pub within: Option<Name>,
    /// The members of anonymous structs and unions are listed as its own. Unnamed bit-fields are not listed.
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub name: Declarator,
    pub ty: Type,
    pub is_bit_field: bool,
    /// The first member of its memory location, which is itself unless it is in a run of bit-fields or in a union.
    /// Members of an anonymous struct inside a union keep locations of their own.
    pub location: u32,
    pub attributes: Vec<AttributeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemberRef {
    pub record: RecordId,
    pub position: u32,
}

/// A GNU or C23 attribute that rcc has a use for.
#[derive(Debug)]
pub struct Attribute {
    /// Without the underscores around it, or a `gnu::` before it.
    pub name: Name,
    /// The names in each argument: `&pool->lock` is `[pool, lock]`. Empty for one that is no such path.
    pub arguments: Vec<Vec<Name>>,
    pub span: Span,
}

/// A variable with static or thread storage. All the declarations of one name at file scope are one global.
#[derive(Debug)]
pub struct Global {
    /// Its definition, if the unit has one.
    pub name: Declarator,
    pub ty: Type,
    pub is_static: bool,
    /// False if every declaration is `extern`.
    pub is_defined: bool,
    pub is_thread_local: bool,
    /// For a static local, its function.
    pub within: Option<RoutineId>,
    /// From all of its declarations.
    pub attributes: Vec<AttributeId>,
    pub initializer: Option<Box<(Code, Initializer)>>,
}

/// A function. All the declarations of one name are one routine. Calling an undeclared name declares one.
#[derive(Debug)]
pub struct Routine {
    /// Its definition, if the unit has one.
    pub name: Declarator,
    pub ty: Type,
    /// Also for an inline definition that gives no external symbol.
    pub is_static: bool,
    /// From all of its declarations. `_Noreturn` is given as `noreturn`.
    pub attributes: Vec<AttributeId>,
    /// Whether the unit defines it. It still has no body if that could not be read.
    pub is_defined: bool,
    pub body: Option<Box<Definition>>,
}

#[derive(Debug)]
pub struct Definition {
    pub code: Code,
    /// The parameters are the first locals.
    pub arity: u16,
    pub block: StatementId,
}

#[derive(Debug, Default)]
pub struct Code {
    pub exprs: Table<ExprId, Expr>,
    pub statements: Table<StatementId, Statement>,
    pub locals: Table<LocalId, Local>,
}

#[derive(Debug)]
pub struct Local {
    pub name: Declarator,
    /// For a parameter, an array or function type has become a pointer.
    pub ty: Type,
    /// The function that its `cleanup` attribute names.
    pub cleanup: Option<RoutineId>,
    /// It is a struct, an array or a lock.
    pub is_aggregate: bool,
    /// Its address is taken, or a member of it is used.
    pub is_addressed: bool,
}

/// The scalars and whole aggregates that it gives a value, with designators and missing braces worked out. Inside
/// braces, those that are plain numbers or strings are left out.
pub type Initializer = Box<[(Box<[Designator]>, ExprId)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Designator {
    Member(MemberRef),
    /// None if the index is not known, or if this is part of a foreign type.
    Element(Option<i64>),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Before an array or a function decays.
    pub ty: Type,
    pub span: Span,
}

/// Parentheses leave no node. `_Generic` and `__builtin_choose_expr` are their chosen operand.
#[derive(Debug)]
pub enum ExprKind {
    /// Something that was not understood, or `va_arg`. Its operands are evaluated.
    Unknown(Box<[ExprId]>),
    /// Any integer constant expression whose value is known, enumerators and a cast of one to an integer included.
    Integer(i64),
    /// Any other constant, such as a string, a float, `sizeof` or the address of a label.
    Constant,
    Local(LocalId),
    Global(GlobalId),
    Routine(RoutineId),
    /// A name that was never declared and is not called: `stderr`, `O_RDONLY`.
    Undeclared(Name),
    /// `p->x` is a member of `*p`. `member` is None if the record is not known.
    Member {
        object: ExprId,
        name: Name,
        member: Option<MemberRef>,
    },
    Deref(ExprId),
    /// `array` is the operand that is an array or a pointer.
    Index {
        array: ExprId,
        index: ExprId,
    },
    AddressOf(ExprId),
    Not(ExprId),
    /// `-`, `+`, `~`, `__real__` or `__imag__`.
    Arithmetic(ExprId),
    Binary(Operator, ExprId, ExprId),
    AndAnd(ExprId, ExprId),
    OrOr(ExprId, ExprId),
    /// `then` is None in `a ?: b`.
    Conditional {
        condition: ExprId,
        then: Option<ExprId>,
        otherwise: ExprId,
    },
    Assign {
        operator: Option<Operator>,
        place: ExprId,
        value: ExprId,
    },
    /// `++` or `--`.
    Step {
        place: ExprId,
        is_prefix: bool,
        by: i8,
    },
    Call {
        callee: ExprId,
        arguments: Box<[ExprId]>,
    },
    Cast(ExprId),
    /// It gives the pointer in `source` another mode, and sets `source` to null.
    SharingCast {
        source: ExprId,
        sort: CastSort,
    },
    Comma(ExprId, ExprId),
    CompoundLiteral(Initializer),
    /// `({ … })`, whose value is that of its last statement.
    Block(StatementId),
    /// `offsetof`, built in or spelt as `&((T *)0)->a.b`, with the members from the outermost in.
    OffsetOf(Box<[MemberRef]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CastSort {
    Single,
    Group,
    /// A group cast that keeps the type, and takes whichever mode its destination has.
    Move,
    /// Of what a call gives, so there is nothing to set to null.
    Result,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// With its `;`.
    pub span: Span,
    /// Its first and last tokens are not from a macro, so text can be put around it.
    pub is_editable: bool,
}

#[derive(Debug)]
pub enum StatementKind {
    /// Also a declaration that makes no local.
    Empty,
    Expr(ExprId),
    /// The locals of one declaration. An initializer is empty if there is none.
    Declare(Box<[(LocalId, Initializer)]>),
    Block(Box<[StatementId]>),
    If {
        condition: ExprId,
        then: StatementId,
        otherwise: Option<StatementId>,
    },
    /// `while` and `for`. The locals of `start` end with the loop.
    Loop {
        start: Option<StatementId>,
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StatementId,
    },
    DoWhile {
        body: StatementId,
        condition: ExprId,
    },
    Switch {
        value: ExprId,
        body: StatementId,
    },
    /// Labels stand on their own in a block, before what they label. The value is None for a range, or if not known.
    Case(Option<i64>),
    Default,
    /// A label declared with `__label__` is given a name of its own.
    Label(Name),
    Goto(Name),
    ComputedGoto(ExprId),
    Break,
    Continue,
    Return(Option<ExprId>),
    Asm {
        outputs: Box<[ExprId]>,
        inputs: Box<[ExprId]>,
    },
}

impl ExprKind {
    pub fn is_lvalue(&self) -> bool {
        use ExprKind::*;
        matches!(self, Local(_) | Global(_) | Member { .. } | Deref(_) | Index { .. })
    }

    /// In the order of the source. The statements of a block are not among them.
    pub fn operands(&self) -> SmallVec<[ExprId; 4]> {
        use ExprKind::*;
        match *self {
            Member { object: only, .. } | Step { place: only, .. } | SharingCast { source: only, .. } => {
                smallvec![only]
            }
            Deref(only) | AddressOf(only) | Not(only) | Arithmetic(only) | Cast(only) => smallvec![only],
            Index { array: a, index: b } | Assign { place: a, value: b, .. } => smallvec![a, b],
            Binary(_, a, b) | AndAnd(a, b) | OrOr(a, b) | Comma(a, b) => smallvec![a, b],
            Conditional { condition, then, otherwise } => {
                [condition].into_iter().chain(then).chain([otherwise]).collect()
            }
            Call { callee, ref arguments } => [callee].into_iter().chain(arguments.iter().copied()).collect(),
            Unknown(ref operands) => operands[..].into(),
            CompoundLiteral(ref initializer) => initializer.iter().map(|it| it.1).collect(),
            Integer(_) | Constant | Local(_) | Global(_) | Routine(_) | Undeclared(_) | Block(_) | OffsetOf(_) => {
                smallvec![]
            }
        }
    }
}

impl StatementKind {
    /// The expressions and the statements that are directly in it.
    pub fn parts(&self) -> (SmallVec<[ExprId; 2]>, SmallVec<[StatementId; 2]>) {
        use StatementKind::*;
        match *self {
            Expr(only) | ComputedGoto(only) | Return(Some(only)) => (smallvec![only], smallvec![]),
            Declare(ref locals) => (locals.iter().flat_map(|it| &it.1).map(|it| it.1).collect(), smallvec![]),
            Block(ref statements) => (smallvec![], statements[..].into()),
            If { condition, then, otherwise } => (smallvec![condition], [then].into_iter().chain(otherwise).collect()),
            Loop { start, condition, step, body } => {
                (condition.into_iter().chain(step).collect(), start.into_iter().chain([body]).collect())
            }
            DoWhile { body, condition: value } | Switch { value, body } => (smallvec![value], smallvec![body]),
            Asm { ref outputs, ref inputs } => (inputs.iter().chain(outputs).copied().collect(), smallvec![]),
            Empty | Case(_) | Default | Label(_) | Goto(_) | Break | Continue | Return(None) => {
                (smallvec![], smallvec![])
            }
        }
    }
}
