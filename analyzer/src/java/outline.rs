//! What one file declares, with types as they are written. It holds no positions, so an edit inside a body
//! leaves it equal unless it adds or removes a lambda or a class.

use thin_vec::ThinVec;

use super::syntax::{ClassKind, Kind, Marks, Node, Role};
use super::types::Primitive;
use crate::models::Mode;
use crate::name::name;
use crate::{FunctionKind, Name, NodeId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    pub package: Vec<Name>,
    pub imports: Vec<Import>,
    /// The file sees all of the JDK without naming it: it imports a module, or is a compact source file.
    pub imports_modules: bool,
    pub classes: Vec<ClassOutline>,
    pub fields: Vec<FieldOutline>,
    pub functions: Vec<FunctionOutline>,
}

/// The node of each declaration in an [`Outline`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Anchors {
    pub classes: Vec<NodeId>,
    /// The field's name.
    pub fields: Vec<NodeId>,
    pub functions: Vec<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub path: Vec<Name>,
    pub is_static: bool,
    pub is_wildcard: bool,
}

/// Numbers are positions in the outline's own lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassOutline {
    pub name: Name,
    pub kind: ClassKind,
    pub modifiers: Marks,
    pub annotations: ThinVec<Annotation>,
    pub enclosing: Option<usize>,
    pub declared_in: Option<usize>,
    pub type_parameters: ThinVec<TypeParameter>,
    pub supertypes: Vec<TypeName>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldOutline {
    pub name: Name,
    pub owner: usize,
    pub modifiers: Marks,
    pub annotations: ThinVec<Annotation>,
    pub ty: TypeName,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionOutline {
    pub name: Name,
    pub owner: usize,
    pub kind: FunctionKind,
    pub modifiers: Marks,
    pub annotations: ThinVec<Annotation>,
    pub enclosing: Option<usize>,
    pub type_parameters: ThinVec<TypeParameter>,
    pub parameters: Box<[TypeName]>,
    pub is_variadic: bool,
    pub returns: TypeName,
    pub code: Code,
    /// The field that Lombok locks around the body. Without a mode, by its monitor.
    pub hidden_lock: Option<(Name, Option<Mode>)>,
}

/// Where a function's body comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Written,
    None,
    Getter(usize),
    Setter(usize),
    /// A default constructor, or a record's canonical one.
    ImplicitConstructor,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeParameter {
    pub name: Name,
    pub bounds: Vec<TypeName>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeName {
    Unknown,
    Primitive(Primitive),
    Named { path: smallvec::SmallVec<[Name; 4]>, arguments: ThinVec<TypeName> },
    Array(Box<TypeName>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    /// As written: one name, or a qualified one.
    pub path: Vec<Name>,
    /// Its strings, and the last names of its constants.
    pub values: Vec<Name>,
}

const MAX_TYPE_DEPTH: usize = 32;

impl TypeName {
    pub fn read(node: Node) -> TypeName {
        Self::read_within(node, MAX_TYPE_DEPTH)
    }

    /// The type of a declaration, with the brackets that follow its name.
    pub fn declared(declaration: Node, declarator: Node) -> TypeName {
        declaration.child(Role::Type).map_or(TypeName::Unknown, TypeName::read).with_dimensions(declarator.dimensions())
    }

    pub fn simple(name: Name) -> TypeName {
        TypeName::Named { path: [name].into_iter().collect(), arguments: ThinVec::new() }
    }

    fn read_within(node: Node, depth: usize) -> TypeName {
        let inner = |child: Option<Node>| match (child, depth.checked_sub(1)) {
            (Some(child), Some(depth)) => Self::read_within(child, depth),
            _ => TypeName::Unknown,
        };
        match node.kind() {
            Kind::BooleanType => TypeName::Primitive(Primitive::Boolean),
            Kind::VoidType => TypeName::Primitive(Primitive::Void),
            Kind::IntegralType | Kind::FloatingPointType => TypeName::Primitive(Primitive::named(node.text())),
            Kind::ArrayType => inner(node.first()).with_dimensions(node.dimensions()),
            // A wildcard is as good as its bound for finding members.
            Kind::AnnotatedType | Kind::Wildcard => inner(node.children().last()),
            Kind::GenericType => match inner(node.first()) {
                TypeName::Named { path, .. } => {
                    let arguments = node.children_of(Kind::TypeArguments).flat_map(Node::children);
                    TypeName::Named { path, arguments: arguments.map(|argument| inner(Some(argument))).collect() }
                }
                other => other,
            },
            Kind::ScopedTypeIdentifier => match (inner(node.first()), node.children().last().and_then(Node::name)) {
                (TypeName::Named { mut path, .. }, Some(last)) => {
                    path.push(last);
                    TypeName::Named { path, arguments: ThinVec::new() }
                }
                _ => TypeName::Unknown,
            },
            Kind::TypeIdentifier => node.name().map_or(TypeName::Unknown, TypeName::simple),
            _ => TypeName::Unknown,
        }
    }

    pub fn with_dimensions(self, dimensions: usize) -> TypeName {
        (0..dimensions.min(MAX_TYPE_DEPTH)).fold(self, |element, _| TypeName::Array(Box::new(element)))
    }

    /// `var`, or Lombok's `val`.
    pub fn is_inferred(&self) -> bool {
        matches!(self, TypeName::Named { path, .. } if path[..] == [name!("var")] || path[..] == [name!("val")])
    }
}

impl Annotation {
    pub fn nodes<'a>(declaration: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        declaration.children_of(Kind::Modifiers).flat_map(Node::children)
    }

    pub fn all_on(declaration: Node) -> ThinVec<Annotation> {
        Self::nodes(declaration).filter_map(Annotation::read).collect()
    }

    pub fn read(node: Node) -> Option<Annotation> {
        let is_value =
            |part: &Node| matches!(part.kind(), Kind::StringLiteral | Kind::Identifier) && part.role() != Role::Key;
        let parts = node.child(Role::Arguments).into_iter().flat_map(Node::descendants);
        let values = parts.filter(is_value).filter_map(Node::name).collect();
        Some(Annotation { path: dotted_name(node.child(Role::Name)?), values }).filter(|found| !found.path.is_empty())
    }

    pub fn name(&self) -> Name {
        self.path[self.path.len() - 1]
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.values.iter().any(|value| value.as_str().to_ascii_lowercase().contains(word))
    }
}

pub fn dotted_name(node: Node) -> Vec<Name> {
    node.name().into_iter().chain(node.descendants().filter_map(Node::name)).collect()
}

pub fn join(path: &[Name]) -> String {
    path.iter().map(|part| part.as_str()).collect::<Vec<_>>().join(".")
}

impl Outline {
    /// Whether a type or annotation, as this file spells and imports it, may come from `package` or below it.
    pub fn may_come_from(&self, written: &[Name], package: &str) -> bool {
        let first = written[0];
        let is_within = |path: &[Name]| {
            package.split('.').enumerate().all(|(at, part)| path.get(at).is_some_and(|name| name.as_str() == part))
        };
        match self.imports.iter().find(|import| !import.is_wildcard && import.path.last() == Some(&first)) {
            Some(import) => is_within(&import.path),
            None => {
                is_within(written) || self.imports.iter().any(|import| import.is_wildcard && is_within(&import.path))
            }
        }
    }
}
