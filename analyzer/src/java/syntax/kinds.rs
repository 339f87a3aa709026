//! The grammar's node kinds, child roles and keywords that the front end tells apart.

use bitflags::bitflags;

/// Declares an enum whose variants are the grammar's own names in camel case.
macro_rules! grammar_names {
    ($name:ident: $($variant:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            Other,
            $($variant,)*
        }

        impl $name {
            pub fn from_grammar(name: &str) -> $name {
                let name = name.replace('_', "");
                let known = [$((stringify!($variant), $name::$variant),)*];
                known.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name)).map_or($name::Other, |found| found.1)
            }
        }
    };
}

grammar_names! { Kind:
    Error IntegerLiteral FloatingPointLiteral
    AnnotatedType Annotation AnnotationArgumentList AnnotationTypeDeclaration ArgumentList ArrayAccess
    ArrayCreationExpression ArrayInitializer ArrayType AssertStatement AssignmentExpression Asterisk
    BinaryExpression Block BooleanType BreakStatement CastExpression CatchClause CatchFormalParameter CatchType
    CharacterLiteral ClassBody ClassDeclaration ClassLiteral CompactConstructorDeclaration ConstantDeclaration
    ConstructorBody ConstructorDeclaration ContinueStatement Dimensions DimensionsExpr DoStatement
    ElementValueArrayInitializer ElementValuePair EnhancedForStatement EnumBodyDeclarations EnumConstant
    EnumDeclaration ExplicitConstructorInvocation ExpressionStatement ExtendsInterfaces False FieldAccess
    FieldDeclaration FinallyClause FloatingPointType ForStatement FormalParameter FormalParameters GenericType Guard
    Identifier IfStatement ImportDeclaration InferredParameters InstanceofExpression IntegralType
    InterfaceDeclaration LabeledStatement LambdaExpression LocalVariableDeclaration MarkerAnnotation
    MethodDeclaration MethodInvocation MethodReference Modifiers NullLiteral ObjectCreationExpression
    PackageDeclaration ParenthesizedExpression Pattern RecordDeclaration RecordPattern RecordPatternBody
    RecordPatternComponent Resource ReturnStatement ScopedIdentifier ScopedTypeIdentifier SpreadParameter
    StaticInitializer StringLiteral Super SwitchBlockStatementGroup SwitchExpression SwitchLabel SwitchRule
    SynchronizedStatement TernaryExpression This ThrowStatement Throws True TryStatement TryWithResourcesStatement
    TypeArguments TypeBound TypeIdentifier TypeParameter TypePattern UnaryExpression UpdateExpression
    VariableDeclarator VoidType WhileStatement Wildcard YieldStatement
}

grammar_names! { Role:
    Alternative Arguments Array Body Condition Consequence Constructor Declarator Dimensions Field Index Init
    Interfaces Key Left Name Object Operand Parameters Pattern Resources Right Superclass Type TypeArguments
    TypeParameters Update Value
}

bitflags! {
    /// The keywords and operators directly under a node.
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
        /// It has, or is, a syntax error.
        const BROKEN = 1 << 11;
    }
}

impl Marks {
    pub fn from_grammar(keyword: &str) -> Marks {
        Marks::from_name(&keyword.to_ascii_uppercase()).unwrap_or_default()
    }
}
