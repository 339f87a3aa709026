//! Prints a compiled class, with its member classes, as Java with no bodies.

use std::cell::OnceCell;

use anyhow::{Context, Result, anyhow, ensure};
use cafebabe::attributes::{Annotation, AnnotationElementValue, AttributeData, AttributeInfo, InnerClassEntry};
use cafebabe::{AccessFlags, ClassFile, FieldInfo, MethodInfo, ParseOptions};
use rustc_hash::FxHashSet;

use super::catalog::Catalog;
use super::signature::Signature;
use crate::NotAnalyzed;

const ANNOTATIONS: [&str; 5] = ["GuardedBy", "Holding", "ThreadSafe", "Immutable", "NotThreadSafe"];
const MAX_NESTING: usize = 16;

#[derive(Default)]
pub(super) struct Stub {
    pub text: String,
    /// The top-level classes without which the sources' use of it cannot be typed.
    pub needs: Vec<String>,
}

/// `words` are the identifiers of the sources.
pub(super) fn print(
    name: &str,
    catalog: &mut Catalog,
    words: &FxHashSet<&str>,
    skipped: &mut Vec<NotAnalyzed>,
) -> Option<Stub> {
    let (package, simple) = name.rsplit_once('/').unwrap_or(("", name));
    let mut printer = Printer { catalog, words, skipped, needs: Vec::new(), seen: FxHashSet::default() };
    let class = printer.class(name, simple, None, 0)?;
    let package = if package.is_empty() { String::new() } else { format!("package {};\n", package.replace('/', ".")) };
    Some(Stub { text: package + &class, needs: printer.needs })
}

struct Printer<'a> {
    catalog: &'a mut Catalog,
    words: &'a FxHashSet<&'a str>,
    skipped: &'a mut Vec<NotAnalyzed>,
    needs: Vec<String>,
    seen: FxHashSet<String>,
}

/// The class whose members are being printed.
struct Owner<'a> {
    name: &'a str,
    flags: AccessFlags,
    nested: &'a [InnerClassEntry<'a>],
    takes_outer_instance: bool,
    /// Its members may be used with no mention: by a lambda, or in a guard.
    is_used_unnamed: bool,
}

impl Printer<'_> {
    /// A member class has its true flags in its outer class.
    fn class(&mut self, binary: &str, name: &str, member: Option<AccessFlags>, depth: usize) -> Option<String> {
        let shown = self.catalog.shown(binary).filter(|_| self.seen.insert(binary.to_owned()))?;
        let printed = self.catalog.read(binary).and_then(|bytes| {
            ensure!(depth < MAX_NESTING, "it is nested more than {MAX_NESTING} deep");
            let repaired = OnceCell::new();
            let class = parse(&bytes).or_else(|_| parse(repaired.get_or_init(|| without_parameter_names(&bytes))))?;
            ensure!(*class.this_class == *binary, "it declares `{}`", class.this_class);
            self.declaration(&class, name, member, depth).context("it has a malformed signature")
        });
        let skip =
            |error| self.skipped.push(NotAnalyzed::whole_file(shown, format!("cannot read this class: {error}")));
        printed.map_err(skip).ok()
    }

    fn declaration(
        &mut self,
        class: &ClassFile,
        name: &str,
        member: Option<AccessFlags>,
        depth: usize,
    ) -> Option<String> {
        let flags = member.unwrap_or(AccessFlags::from_bits_truncate(class.access_flags.bits()));
        let nested = class.attributes.iter().find_map(|attribute| match &attribute.data {
            AttributeData::InnerClasses(entries) => Some(&entries[..]),
            _ => None,
        });
        let is_interface = flags.contains(AccessFlags::INTERFACE);
        let abstracts = class.methods.iter().filter(|it| it.access_flags.bits() & AccessFlags::ABSTRACT.bits() != 0);
        let mut attributes =
            class.fields.iter().map(|it| &it.attributes).chain(class.methods.iter().map(|it| &it.attributes));
        let owner = Owner {
            name,
            flags,
            nested: nested.unwrap_or_default(),
            takes_outer_instance: member.is_some() && !flags.contains(AccessFlags::STATIC),
            // `Comparator` has two abstract methods, one of them `equals`.
            is_used_unnamed: (is_interface && abstracts.count() <= 2)
                || attributes.any(|it| !annotations(it).is_empty()),
        };
        let mut text = self.header(class, &owner)?;
        let indent = "    ".repeat(depth + 1);
        let fields: Vec<_> = class.fields.iter().filter_map(|field| self.field(field, &owner)).collect();
        let methods: Vec<_> = class.methods.iter().filter_map(|method| self.method(method, &owner)).collect();
        let classes = owner.nested.iter().filter_map(|entry| {
            let flags = AccessFlags::from_bits_truncate(entry.access_flags.bits());
            let is_member = entry.outer_class_info.as_deref() == Some(&*class.this_class);
            let name = entry.inner_name.as_deref().filter(|name| is_member && is_written(name, flags))?;
            if flags.contains(AccessFlags::PRIVATE) {
                return None;
            }
            self.class(&entry.inner_class_info, name, Some(flags), depth + 1)
        });
        for line in fields.into_iter().chain(methods).chain(classes) {
            text += &format!("\n{indent}{line}");
        }
        Some(format!("{text}\n{}}}", &indent[4..]))
    }

    fn header(&mut self, class: &ClassFile, owner: &Owner) -> Option<String> {
        let erased: String = class.super_class.iter().chain(&class.interfaces).map(|it| format!("L{it};")).collect();
        let mut signature = Signature::new(generic(&class.attributes).unwrap_or(&erased), owner.nested);
        let parameters = signature.type_parameters()?;
        let mut supertypes = Vec::new();
        while !signature.is_done() {
            supertypes.push(signature.ty()?);
        }
        self.needs.append(&mut signature.classes);
        let (superclass, interfaces) = supertypes.split_at(supertypes.len().min(1));
        let clause = |word, types: &[String]| match types {
            [] => String::new(),
            [only] if only == "java.lang.Object" => String::new(),
            _ => format!(" {word} {}", types.join(", ")),
        };
        let (kind, clauses) = match owner.flags.contains(AccessFlags::INTERFACE) {
            true => ("interface", clause("extends", interfaces)),
            false if owner.flags.contains(AccessFlags::ENUM) => ("enum", clause("implements", interfaces)),
            false => ("class", clause("extends", superclass) + &clause("implements", interfaces)),
        };
        let (annotations, modifiers) = (annotations(&class.attributes), modifiers(owner.flags));
        // An enum's constants are printed as fields.
        let open = if kind == "enum" { "{ ;" } else { "{" };
        Some(format!("{annotations}{modifiers}{kind} {}{}{clauses} {open}", owner.name, parameters.trim_end()))
    }

    /// Private fields are kept: guards name them, and they say whether the class is immutable.
    fn field(&mut self, field: &FieldInfo, owner: &Owner) -> Option<String> {
        let (flags, erased) =
            (AccessFlags::from_bits_truncate(field.access_flags.bits()), field.descriptor.to_string());
        let mut signature = Signature::new(generic(&field.attributes).unwrap_or(&erased), owner.nested);
        let ty = signature.ty().filter(|_| is_written(&field.name, flags))?;
        if owner.is_used_unnamed || (self.words.contains(&*field.name) && !flags.contains(AccessFlags::PRIVATE)) {
            self.needs.append(&mut signature.classes);
        }
        let volatile = if flags.contains(AccessFlags::VOLATILE) { "volatile " } else { "" };
        Some(format!("{}{}{volatile}{ty} {};", annotations(&field.attributes), modifiers(flags), field.name))
    }

    fn method(&mut self, method: &MethodInfo, owner: &Owner) -> Option<String> {
        let (flags, erased) =
            (AccessFlags::from_bits_truncate(method.access_flags.bits()), method.descriptor.to_string());
        let is_constructor = method.name == "<init>";
        let name = if is_constructor { owner.name } else { &method.name };
        if !is_written(name, flags) || flags.contains(AccessFlags::PRIVATE) {
            return None;
        }
        // The call graph leads only to methods with bodies, and callers are checked against a guard along it.
        let guards = annotations(&method.attributes);
        let flags = if guards.is_empty() { flags } else { flags - AccessFlags::ABSTRACT };
        let generic = generic(&method.attributes);
        let mut signature = Signature::new(generic.unwrap_or(&erased), owner.nested);
        let (variables, mut types, returns) = (signature.type_parameters()?, signature.parameters()?, signature.ty()?);
        if owner.is_used_unnamed || self.words.contains(name) {
            self.needs.append(&mut signature.classes);
        }
        if is_constructor && owner.takes_outer_instance && generic.is_none() && !types.is_empty() {
            types.remove(0);
        }
        if let Some(last) = types.last_mut().filter(|it| flags.contains(AccessFlags::VARARGS) && it.ends_with("[]")) {
            last.replace_range(last.len() - 2.., "...");
        }
        let names = parameter_names(method, flags);
        let hidden = names.len().saturating_sub(types.len());
        let parameter = |(at, ty)| match names.get(hidden + at) {
            Some(Some(name)) => format!("{ty} {name}"),
            _ => format!("{ty} arg{at}"),
        };
        let parameters = types.iter().enumerate().map(parameter).collect::<Vec<_>>().join(", ");
        let is_default = owner.flags.contains(AccessFlags::INTERFACE)
            && !flags.intersects(AccessFlags::ABSTRACT | AccessFlags::STATIC);
        let default = if is_default { "default " } else { "" };
        let start = format!("{guards}{}{default}{variables}", modifiers(flags));
        Some(match is_constructor {
            true => format!("{start}{name}({parameters}) {{}}"),
            false if !guards.is_empty() => format!("{start}{returns} {name}({parameters}) {{}}"),
            false => format!("{start}{returns} {name}({parameters});"),
        })
    }
}

fn parse(bytes: &[u8]) -> Result<ClassFile<'_>> {
    let parse = || cafebabe::parse_class_with_options(bytes, ParseOptions::default().parse_bytecode(false));
    // The parser asserts things that a damaged file can break.
    std::panic::catch_unwind(parse).map_err(|_| anyhow!("it is malformed"))?.map_err(|error| anyhow!("{error}"))
}

/// Renames the attribute so that it is skipped. The parser refuses flags in it that the JVM ignores, as in JDK 25's `ct.sym`.
fn without_parameter_names(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    if let Some(at) = memchr::memmem::find(&bytes, b"\x01\x00\x10MethodParameters") {
        bytes[at + 3] = b'_';
    }
    bytes
}

/// Other languages, and compilers, make members that Java cannot name.
fn is_written(name: &str, flags: AccessFlags) -> bool {
    !flags.contains(AccessFlags::SYNTHETIC) && name.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '$'))
}

fn modifiers(flags: AccessFlags) -> String {
    let words = [
        (AccessFlags::PUBLIC, "public "),
        (AccessFlags::PROTECTED, "protected "),
        (AccessFlags::PRIVATE, "private "),
        (AccessFlags::ABSTRACT, "abstract "),
        (AccessFlags::STATIC, "static "),
        (AccessFlags::FINAL, "final "),
    ];
    words.into_iter().filter(|(flag, _)| flags.contains(*flag)).map(|(_, word)| word).collect()
}

fn generic<'a>(attributes: &'a [AttributeInfo]) -> Option<&'a str> {
    attributes.iter().find_map(|attribute| match &attribute.data {
        AttributeData::Signature(text) => Some(&**text),
        _ => None,
    })
}

/// A guard may name a parameter. Names survive under `javac -parameters` or `-g`.
fn parameter_names<'a>(method: &'a MethodInfo, flags: AccessFlags) -> Vec<Option<&'a str>> {
    let names = method.attributes.iter().filter_map(|attribute| match &attribute.data {
        AttributeData::MethodParameters(entries) => {
            Some(entries.iter().map(|it| it.name.as_deref()).collect::<Vec<_>>())
        }
        AttributeData::Code(code) => code.attributes.iter().find_map(|attribute| {
            let AttributeData::LocalVariableTable(locals) = &attribute.data else { return None };
            let mut locals: Vec<_> = locals.iter().filter(|local| local.start_pc == 0).collect();
            locals.sort_by_key(|local| local.index);
            let receivers = usize::from(!flags.contains(AccessFlags::STATIC));
            Some(locals.into_iter().skip(receivers).map(|local| Some(&*local.name)).collect())
        }),
        _ => None,
    });
    let mut names = names.filter(|names| names.len() == method.descriptor.parameters.len());
    names
        .next()
        .unwrap_or_default()
        .into_iter()
        .map(|name| name.filter(|it| is_written(it, AccessFlags::empty())))
        .collect()
}

/// Those that are about threads, whatever their retention.
fn annotations(attributes: &[AttributeInfo]) -> String {
    let all = attributes.iter().flat_map(|attribute| match &attribute.data {
        AttributeData::RuntimeVisibleAnnotations(list) | AttributeData::RuntimeInvisibleAnnotations(list) => &list[..],
        _ => &[],
    });
    all.filter_map(annotation).collect()
}

fn annotation(annotation: &Annotation) -> Option<String> {
    let descriptor = annotation.type_descriptor.to_string();
    let simple = descriptor.strip_prefix('L')?.strip_suffix(';')?.rsplit(['/', '$']).next()?;
    let name = ANNOTATIONS.into_iter().find(|&name| name == simple)?;
    let values = annotation.elements.iter().filter(|it| it.name == "value").flat_map(|element| match &element.value {
        AnnotationElementValue::ArrayValue(values) => &values[..],
        value => std::slice::from_ref(value),
    });
    let strings = values.filter_map(|value| match value {
        AnnotationElementValue::StringConstant(text) => Some(format!("{text:?}")),
        _ => None,
    });
    Some(match &strings.collect::<Vec<_>>()[..] {
        [] => format!("@{name} "),
        [only] => format!("@{name}({only}) "),
        several => format!("@{name}({{{}}}) ", several.join(", ")),
    })
}
