//! What words mean before anything is declared.

use std::sync::LazyLock;

use super::types::Basic;
use crate::Name;
use crate::c::ast::{GlobalId, LocalId, Qualifiers, RoutineId, Type};
use crate::c::name_map::NameMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Typedef,
    Extern,
    Static,
    ThreadLocal,
    Auto,
    Register,
    Constexpr,
    Inline,
    Noreturn,
    Const,
    Volatile,
    Atomic,
    /// A qualifier or calling convention that says nothing about sharing.
    Inert,
    Void,
    Integer,
    Floating,
    BitInt,
    Struct,
    Union,
    Enum,
    Typeof,
    TypeofUnqual,
    Alignas,
    Attribute,
    Declspec,
    Extension,
    StaticAssert,
    Asm,
    Sizeof,
    ComplexPart,
    LocalLabel,
    If,
    Else,
    While,
    Do,
    For,
    Switch,
    Case,
    Default,
    Goto,
    Break,
    Continue,
    Return,
}

impl Keyword {
    pub fn is_storage(self) -> bool {
        use Keyword::*;
        matches!(self, Typedef | Extern | Static | ThreadLocal | Auto | Register | Constexpr | Inline | Noreturn)
    }

    pub fn is_qualifier(self) -> bool {
        matches!(self, Keyword::Const | Keyword::Volatile | Keyword::Atomic | Keyword::Inert)
    }

    pub fn is_type(self) -> bool {
        use Keyword::*;
        matches!(self, Void | Integer | Floating | BitInt | Struct | Union | Enum | Typeof | TypeofUnqual)
    }

    pub fn is_specifier(self) -> bool {
        let is_decoration = matches!(self, Keyword::Alignas | Keyword::Attribute | Keyword::Declspec);
        is_decoration || self.is_storage() || self.is_qualifier() || self.is_type()
    }
}

const KEYWORDS: &[(Keyword, &str)] = &[
    (Keyword::Typedef, "typedef"),
    (Keyword::Extern, "extern"),
    (Keyword::Static, "static"),
    (Keyword::ThreadLocal, "_Thread_local __thread"),
    (Keyword::Auto, "auto __auto_type"),
    (Keyword::Register, "register"),
    (Keyword::Inline, "inline __inline __inline__ __forceinline"),
    (Keyword::Noreturn, "_Noreturn"),
    (Keyword::Const, "const __const __const__"),
    (Keyword::Volatile, "volatile __volatile __volatile__"),
    (Keyword::Atomic, "_Atomic"),
    (Keyword::Inert, "restrict __restrict __restrict__ _Nullable _Nonnull _Null_unspecified"),
    (Keyword::Inert, "__cdecl __stdcall __fastcall __unaligned"),
    (Keyword::Void, "void"),
    (Keyword::Integer, "char short int long signed unsigned _Bool __signed __signed__ __int128 __int64"),
    (Keyword::Floating, "float double _Complex __complex __complex__ _Imaginary"),
    (Keyword::BitInt, "_BitInt"),
    (Keyword::Struct, "struct"),
    (Keyword::Union, "union"),
    (Keyword::Enum, "enum"),
    (Keyword::Typeof, "__typeof __typeof__"),
    (Keyword::TypeofUnqual, "__typeof_unqual __typeof_unqual__"),
    (Keyword::Alignas, "_Alignas"),
    (Keyword::Attribute, "__attribute __attribute__"),
    (Keyword::Declspec, "__declspec"),
    (Keyword::Extension, "__extension__"),
    (Keyword::StaticAssert, "_Static_assert"),
    (Keyword::Asm, "__asm __asm__"),
    (Keyword::Sizeof, "sizeof _Alignof __alignof __alignof__"),
    (Keyword::ComplexPart, "__real __real__ __imag __imag__"),
    (Keyword::LocalLabel, "__label__"),
    (Keyword::If, "if"),
    (Keyword::Else, "else"),
    (Keyword::While, "while"),
    (Keyword::Do, "do"),
    (Keyword::For, "for"),
    (Keyword::Switch, "switch"),
    (Keyword::Case, "case"),
    (Keyword::Default, "default"),
    (Keyword::Goto, "goto"),
    (Keyword::Break, "break"),
    (Keyword::Continue, "continue"),
    (Keyword::Return, "return"),
];

/// Older programs may use these as names.
const SOFT_KEYWORDS: &[(Keyword, &str)] = &[
    (Keyword::ThreadLocal, "thread_local"),
    (Keyword::Constexpr, "constexpr"),
    (Keyword::Noreturn, "noreturn"),
    (Keyword::Typeof, "typeof"),
    (Keyword::TypeofUnqual, "typeof_unqual"),
    (Keyword::Alignas, "alignas"),
    (Keyword::StaticAssert, "static_assert"),
    (Keyword::Asm, "asm"),
    (Keyword::Sizeof, "alignof"),
];

const BUILTINS: &[(Builtin, &str)] = &[
    (Builtin::Generic, "_Generic"),
    (Builtin::VaArg, "__builtin_va_arg va_arg"),
    (Builtin::OffsetOf, "__builtin_offsetof offsetof"),
    (Builtin::ChooseExpr, "__builtin_choose_expr"),
    (Builtin::TypesCompatible, "__builtin_types_compatible_p"),
    (Builtin::IsConstant, "__builtin_constant_p"),
    (Builtin::Expect, "__builtin_expect __builtin_expect_with_probability"),
    (Builtin::FunctionName, "__func__ __FUNCTION__ __PRETTY_FUNCTION__"),
    (Builtin::SharingCast, "__builtin_rcc_scast"),
    (Builtin::GroupCast, "__builtin_rcc_gcast"),
    (Builtin::Move, "__builtin_rcc_move"),
    (Builtin::ResultCast, "__builtin_rcc_rcast"),
    (Builtin::Null, "nullptr"),
];

/// Each of these also has an `atomic_` form.
const STANDARD_INTEGERS: &str =
    "size_t ptrdiff_t intptr_t uintptr_t intmax_t uintmax_t wchar_t char8_t char16_t char32_t";
const ATOMIC_ONLY_INTEGERS: &str = "flag bool char schar uchar short ushort int uint long ulong llong ullong";
const OTHER_INTEGERS: &str = "bool ssize_t wint_t sig_atomic_t off_t off64_t loff_t pid_t uid_t gid_t id_t mode_t dev_t \
    ino_t nlink_t blksize_t blkcnt_t time_t clock_t clockid_t useconds_t suseconds_t socklen_t sa_family_t in_port_t \
    in_addr_t nfds_t rlim_t key_t u_char u_short u_int u_long ushort uint ulong __int128_t __uint128_t \
    gboolean gchar guchar gshort gushort gint guint glong gulong gsize gssize goffset gintptr guintptr gunichar";
const SIZED_INTEGERS: &str = "int#_t uint#_t int_least#_t uint_least#_t int_fast#_t uint_fast#_t";
const OTHER_SIZED_INTEGERS: &str = "u_int#_t __int#_t __uint#_t __u# __s# gint# guint#";
const FLOATS: &str = "float_t double_t gfloat gdouble __float80 __float128 __fp16 __bf16 _Float16 _Float32 _Float64 \
    _Float128 _Float32x _Float64x _Decimal32 _Decimal64 _Decimal128";

pub(super) static PREDECLARED: LazyLock<NameMap<Meaning>> = LazyLock::new(|| {
    let mut meanings = NameMap::default();
    let mut declare = |prefix: &str, words: &str, meaning| {
        for word in words.split_whitespace() {
            for bits in ["8", "16", "32", "64"] {
                meanings.set(Name::new(&format!("{prefix}{}", word.replace('#', bits))), Some(meaning));
            }
        }
    };
    KEYWORDS.iter().for_each(|&(keyword, words)| declare("", words, Meaning::Keyword(keyword)));
    SOFT_KEYWORDS.iter().for_each(|&(keyword, words)| declare("", words, Meaning::SoftKeyword(keyword)));
    BUILTINS.iter().for_each(|&(builtin, words)| declare("", words, Meaning::Builtin(builtin)));
    for words in [STANDARD_INTEGERS, SIZED_INTEGERS, OTHER_INTEGERS, OTHER_SIZED_INTEGERS] {
        declare("", words, Meaning::Type(Basic::Integer.ty()));
    }
    for words in [STANDARD_INTEGERS, SIZED_INTEGERS, ATOMIC_ONLY_INTEGERS] {
        declare("atomic_", words, Meaning::Type(Type { qualifiers: Qualifiers::ATOMIC, ..Basic::Integer.ty() }));
    }
    declare("", FLOATS, Meaning::Type(Basic::Floating.ty()));
    declare("", "gpointer gconstpointer nullptr_t", Meaning::Type(Basic::VoidPointer.ty()));
    declare("", "false", Meaning::Constant(Some(0)));
    declare("", "true", Meaning::Constant(Some(1)));
    meanings
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Generic,
    VaArg,
    OffsetOf,
    ChooseExpr,
    TypesCompatible,
    IsConstant,
    Expect,
    FunctionName,
    Null,
    SharingCast,
    GroupCast,
    Move,
    ResultCast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Keyword(Keyword),
    /// A keyword only before a word or a parenthesis, and until something is given its name.
    SoftKeyword(Keyword),
    Builtin(Builtin),
    Type(Type),
    Local(LocalId),
    Global(GlobalId),
    Routine(RoutineId),
    Constant(Option<i64>),
    Undeclared(Usage),
}

/// What has been seen of a name that has no declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    Unseen,
    Type,
    Called,
}

/// `NONNULL`, `__unused` or `Py_BEGIN_ALLOW_THREADS`.
pub(super) fn is_macro_like(name: Name) -> bool {
    let text = name.as_str();
    let is_capitals = |part: &str| part.len() > 1 && !part.bytes().any(|byte| byte.is_ascii_lowercase());
    !text.ends_with(TYPE_SUFFIX)
        && (text.starts_with("__")
            || is_capitals(text)
            || text.split_once('_').is_some_and(|(_, rest)| is_capitals(rest)))
}

pub(crate) const TYPE_SUFFIX: &str = "_t";
