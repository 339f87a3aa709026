//! The grammar's node kinds, child roles and keywords that the front end tells apart.

use bitflags::bitflags;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    AnnotatedType, Annotation, AnnotationArgumentList, AnnotationTypeBody, AnnotationTypeDeclaration,
    AnnotationTypeElementDeclaration, ArgumentList, ArrayAccess, ArrayCreationExpression, ArrayInitializer, ArrayType,
    AssertStatement, AssignmentExpression, Asterisk, BinaryExpression, Block, BooleanType, BreakStatement,
    CastExpression, CatchClause, CatchFormalParameter, CatchType, CharacterLiteral, ClassBody, ClassDeclaration,
    ClassLiteral, CompactConstructorDeclaration, ConstantDeclaration, ConstructorBody, ConstructorDeclaration,
    ContinueStatement, Dimensions, DimensionsExpr, DoStatement, ElementValueArrayInitializer, ElementValuePair,
    EnhancedForStatement, EnumBody, EnumBodyDeclarations, EnumConstant, EnumDeclaration, ExplicitConstructorInvocation,
    ExpressionStatement, ExtendsInterfaces, False, FieldAccess, FieldDeclaration, File, FinallyClause,
    FloatingPointLiteral, FloatingPointType, ForStatement, FormalParameter, FormalParameters, GenericType, Guard,
    Identifier, IfStatement, ImportDeclaration, InferredParameters, InstanceofExpression, IntegerLiteral, IntegralType,
    InterfaceBody, InterfaceDeclaration, LabeledStatement, LambdaExpression, LocalVariableDeclaration, MarkerAnnotation,
    MethodDeclaration, MethodInvocation, MethodReference, Modifiers, ModuleImport, Note, NullLiteral,
    ObjectCreationExpression, PackageDeclaration, ParenthesizedExpression, Pattern, Permits, RecordDeclaration,
    RecordPattern, RecordPatternBody, RecordPatternComponent, Resource, ResourceSpecification, ReturnStatement,
    ScopedIdentifier, ScopedTypeIdentifier, SpreadParameter, StaticInitializer, StringLiteral, Super, SuperInterfaces,
    Superclass, SwitchBlock, SwitchBlockStatementGroup, SwitchExpression, SwitchLabel, SwitchRule,
    SynchronizedStatement, TernaryExpression, This, ThrowStatement, Throws, True, TryStatement,
    TryWithResourcesStatement, TypeArguments, TypeBound, TypeIdentifier, TypeList, TypeParameter, TypeParameters,
    TypePattern, UnaryExpression, UnderscorePattern, UpdateExpression, VariableDeclarator, VoidType, WhileStatement,
    Wildcard, YieldStatement,
}

/// What a node is to its parent.
#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Alternative, Arguments, Array, Body, Condition, Consequence, Constructor, Declarator, Dimensions, Field, Index,
    Init, Interfaces, Key, Left, Name, Object, Operand, Parameters, Pattern, Resources, Right, Superclass, Type,
    TypeArguments, TypeParameters, Update, Value, Other,
}

bitflags! {
    /// The keywords directly under a node.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Marks: u16 {
        const PUBLIC = 1;
        const PROTECTED = 1 << 1;
        const PRIVATE = 1 << 2;
        const STATIC = 1 << 3;
        const FINAL = 1 << 4;
        const ABSTRACT = 1 << 5;
        const VOLATILE = 1 << 6;
        const SYNCHRONIZED = 1 << 7;
        const DEFAULT = 1 << 8;
        const NATIVE = 1 << 9;
        const NEW = 1 << 10;
        /// A body that was left empty because of a syntax error.
        const BROKEN = 1 << 11;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Interface,
    Enum,
    Record,
    Anonymous,
}
