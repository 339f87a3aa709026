//! The declarations of a whole program, in terms that no front end owns. It holds no positions.

use bitflags::bitflags;
use smallvec::SmallVec;

use crate::memo::{Ledger, Tracked};
use crate::models::{EventLoop, Nature};
use crate::{ClassId, Dialect, FieldId, FileId, FileRole, FunctionId, Language, Name};

#[derive(Debug, Default)]
pub struct Program {
    pub language: Language,
    pub classes: Tracked<ClassId, Class>,
    pub fields: Tracked<FieldId, Field>,
    pub functions: Tracked<FunctionId, Function>,
    /// Every method that overrides a function, directly or not, sorted. It has keys of its own, so that a new `toString`
    /// is no change to `Object.toString` for those who only call it.
    pub overriders: Tracked<FunctionId, Vec<FunctionId>>,
}

pub const FEW_OVERRIDERS: usize = 32;

#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    pub name: Name,
    /// With dots. An anonymous class is called after its supertype.
    pub qualified: Name,
    /// None for a class that rcc knows only from its library tables.
    pub file: Option<FileId>,
    pub role: FileRole,
    pub enclosing: Option<ClassId>,
    pub outermost: ClassId,
    /// For a local or anonymous class, the function that declares it.
    pub declared_in: Option<FunctionId>,
    /// The class itself, its superclasses, then its interfaces.
    pub ancestors: Vec<ClassId>,
    /// The highest superclass that is the user's own. Classes with the same one can share a monitor.
    pub family: ClassId,
    pub fields: Vec<FieldId>,
    pub functions: Vec<FunctionId>,
    /// In C, the external functions of this file that others define too. Two such files are never in one program.
    pub duplicated_symbols: Vec<Name>,
    /// In C, the folder of this file, with a slash at its end.
    pub folder: Name,
    pub nature: Option<Nature>,
    /// The event loop on which a framework is likely to make it and call it. No proof relies on that.
    pub event_loop: Option<EventLoop>,
    pub flags: ClassFlags,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ClassFlags: u32 {
        /// Code outside the package can name it, or one of its subclasses.
        const EXPORTED = 1;
        const INTERFACE = 1 << 1;
        const ENUM = 1 << 2;
        const ANONYMOUS = 1 << 3;
        /// Its instances keep a reference to an enclosing instance.
        const INNER = 1 << 4;
        const UNKNOWN_ANCESTOR = 1 << 5;
        /// The library tables describe it, whether or not its source is in the tree.
        const MODELLED = 1 << 6;
        const THREAD_SAFE = 1 << 7;
        const NOT_THREAD_SAFE = 1 << 8;
        /// A framework calls one instance from many threads.
        const CONCURRENT = 1 << 9;
        /// A framework gives each request or client its own instance, or serialises the calls.
        const SCOPED = 1 << 10;
        /// `@SuppressWarnings("GuardedBy")`.
        const SUPPRESSED = 1 << 11;
        const ABSTRACT = 1 << 12;
        /// It, or a supertype, is declared to be used by one thread at a time.
        const CONFINED = 1 << 13;
        /// A library runs its `run` on a thread of its own, as it does a `Thread`'s.
        const THREAD = 1 << 14;
        /// It declares a method named `main`.
        const HAS_MAIN = 1 << 15;
        /// It comes from the classpath, and has no bodies.
        const COMPILED = 1 << 31;
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Name,
    pub owner: ClassId,
    pub shape: Shape,
    /// The first field that shares its memory, as bit-fields and the members of a union do. Mostly itself.
    pub location: FieldId,
    pub flags: FieldFlags,
}

/// What the analyses need to know of a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// Read and written in one step.
    Word,
    Boolean,
    /// `long` and `double`, whose halves may be written apart.
    DoubleWord,
    Array,
    Object(ClassId),
    #[default]
    Unknown,
}

impl Shape {
    pub fn class(self) -> Option<ClassId> {
        match self {
            Shape::Object(class) => Some(class),
            _ => None,
        }
    }

    pub fn is_primitive(self) -> bool {
        matches!(self, Shape::Word | Shape::Boolean | Shape::DoubleWord)
    }
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct FieldFlags: u16 {
        const STATIC = 1;
        const FINAL = 1 << 1;
        const VOLATILE = 1 << 2;
        const PRIVATE = 1 << 3;
        /// Races on it are deliberate: `@LazyInit`, or a suppressed warning.
        const RACY = 1 << 4;
        /// A framework sets it during construction.
        const INJECTED = 1 << 5;
        /// It is a struct, an array or a lock, and no pointer to one. Its value in the IR is its address.
        const EMBEDDED = 1 << 6;
        const BITS = 1 << 7;
        /// It stands for the state of the library function that it is named after.
        const HIDDEN = 1 << 8;
        /// A C global that the tree declares, and a library defines.
        const FOREIGN = 1 << 9;
        /// It is `volatile` in C, which orders nothing but shows that its author expects others to change it.
        const MARKED_SHARED = 1 << 10;
        /// It is an array in C, so its path stands for every element.
        const ARRAY = 1 << 11;
        /// A `static` lock in a header, or a struct or array with one, of which several units use their own copies.
        const PER_UNIT = 1 << 12;
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Name,
    pub owner: ClassId,
    pub kind: FunctionKind,
    pub arity: u16,
    pub returns: Shape,
    /// The function whose variables it captures.
    pub enclosing: Option<FunctionId>,
    /// The first [`FEW_OVERRIDERS`] of [`Program::overriders`], which are all that most analyses look at.
    pub first_overriders: SmallVec<[FunctionId; 2]>,
    /// Every method that it overrides, directly or not.
    pub overridden: SmallVec<[FunctionId; 2]>,
    /// The event loop that a framework calls it on.
    pub event_loop: Option<EventLoop>,
    pub flags: FunctionFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Method,
    Constructor,
    /// The field initialisers and blocks that every constructor runs.
    Initializer,
    StaticInitializer,
    Lambda,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct FunctionFlags: u32 {
        const STATIC = 1;
        const PRIVATE = 1 << 1;
        /// Public or protected.
        const VISIBLE = 1 << 2;
        const PUBLIC = 1 << 3;
        const ABSTRACT = 1 << 4;
        const OVERRIDES = 1 << 5;
        /// It overrides a method of a library, which may call it.
        const CALLED_BY_LIBRARY = 1 << 6;
        const MAIN = 1 << 7;
        /// It runs while no other thread has the object: injection, deserialisation, finalisation.
        const EXCLUSIVE = 1 << 8;
        /// A framework may run it on several threads at once.
        const HANDLER = 1 << 9;
        /// A framework runs it on a thread of its own, never overlapping itself.
        const BACKGROUND = 1 << 10;
        /// A call only starts it, on another thread.
        const ASYNC = 1 << 11;
        const SUPPRESSED = 1 << 12;
        /// There for tests alone.
        const FOR_TESTS = 1 << 13;
        const ADDRESS_TAKEN = 1 << 14;
        /// Its class, or a subclass, has a library's supertype whose methods rcc does not know in full.
        const MAY_BE_CALLED_BY_LIBRARY = 1 << 15;
        /// It runs when the program exits, on whichever thread that does.
        const DESTRUCTOR = 1 << 16;
    }
}

impl Function {
    pub fn is(&self, flag: FunctionFlags) -> bool {
        self.flags.intersects(flag)
    }

    /// A lambda's receiver is the closure.
    pub fn has_receiver(&self) -> bool {
        self.kind == FunctionKind::Lambda || !self.is(FunctionFlags::STATIC)
    }

    /// Whether no other thread has its receiver when it starts.
    pub fn constructs(&self) -> bool {
        matches!(self.kind, FunctionKind::Constructor | FunctionKind::Initializer) || self.is(FunctionFlags::EXCLUSIVE)
    }
}

impl Field {
    /// Whether it leads to another object of its own class, as the links of a list do.
    pub fn is_link(&self) -> bool {
        self.shape.class() == Some(self.owner) && !self.is(FieldFlags::STATIC)
    }

    pub fn is(&self, flag: FieldFlags) -> bool {
        self.flags.intersects(flag)
    }
}

impl Class {
    pub fn is(&self, flag: ClassFlags) -> bool {
        self.flags.intersects(flag)
    }

    /// What a C file declares is not qualified.
    fn qualify(&self, member: Name) -> String {
        if self.qualified.as_str().is_empty() { member.to_string() } else { format!("{}.{member}", self.qualified) }
    }

    pub fn is_library(&self) -> bool {
        self.file.is_none() || self.is(ClassFlags::MODELLED | ClassFlags::COMPILED)
    }
}

impl Program {
    pub(crate) fn track(&mut self, ledger: &mut Ledger) {
        self.classes.track(ledger);
        self.fields.track(ledger);
        self.functions.track(ledger);
        self.overriders.track(ledger);
    }

    pub(crate) fn succeed(&mut self, old: &Program, ledger: &Ledger) {
        self.classes.succeed(&old.classes, ledger);
        self.fields.succeed(&old.fields, ledger);
        self.functions.succeed(&old.functions, ledger);
        self.overriders.succeed(&old.overriders, ledger);
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.language.dialect()
    }

    /// The global that a lock is, or is a part of, if each unit has its own. `path` is the fields that lead to the lock.
    pub fn per_unit_holder(&self, mut path: impl Iterator<Item = FieldId>) -> Option<FieldId> {
        let global = path.next().filter(|&it| self.fields[it].is(FieldFlags::PER_UNIT))?;
        path.all(|it| self.fields[it].is(FieldFlags::EMBEDDED)).then_some(global)
    }

    /// Whether two functions are in files that cannot be linked together.
    pub fn are_alternatives(&self, a: FunctionId, b: FunctionId) -> bool {
        let (a, b) = (self.class_of(a), self.class_of(b));
        a.file != b.file && a.duplicated_symbols.iter().any(|symbol| b.duplicated_symbols.contains(symbol))
    }

    pub fn is_subclass(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.classes[class].ancestors.contains(&ancestor)
    }

    pub fn are_related(&self, a: ClassId, b: ClassId) -> bool {
        self.is_subclass(a, b) || self.is_subclass(b, a)
    }

    /// The class, then each class around it.
    pub fn enclosing_classes(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.classes[class].enclosing)
    }

    pub fn class_of(&self, function: FunctionId) -> &Class {
        &self.classes[self.functions[function].owner]
    }

    /// The method, constructor or initialiser that a lambda is written in; any other function is its own.
    pub fn member_of(&self, mut function: FunctionId) -> FunctionId {
        while let (FunctionKind::Lambda, Some(outer)) =
            (self.functions[function].kind, self.functions[function].enclosing)
        {
            function = outer;
        }
        function
    }

    /// The method that runs when `method` is called on an object whose class is exactly `class`.
    pub fn implementation(&self, method: FunctionId, class: ClassId) -> FunctionId {
        if self.functions[method].first_overriders.is_empty() {
            return method;
        }
        let name = self.functions[method].name;
        let members = self.classes[class].ancestors.iter().flat_map(|&class| &self.classes[class].functions);
        let mut found = members.filter(|&&candidate| {
            let function = &self.functions[candidate];
            function.name == name
                && !function.is(FunctionFlags::ABSTRACT)
                && (candidate == method || function.overridden.contains(&method))
        });
        found.next().copied().unwrap_or(method)
    }

    pub fn field_subject(&self, field: FieldId) -> String {
        let field = &self.fields[field];
        self.classes[field.owner].qualify(field.name)
    }

    pub fn function_subject(&self, function: FunctionId) -> String {
        let member = self.member_of(function);
        self.class_of(member).qualify(self.functions[member].name)
    }
}
