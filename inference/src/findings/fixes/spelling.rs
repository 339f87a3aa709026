//! Spells a lock as an expression that compiles at a given place, or refuses to.

use rcc_analyzer::ir::Value;
use rcc_analyzer::{ClassFlags, ClassId, FieldFlags, FieldId, FunctionFlags, Path, Positions, Root, Site, Span, Step};

use crate::findings::analysis::Analysis;

/// The expression is evaluated just before `region`, which contains `site`.
pub fn expression(analysis: &Analysis, site: Site, path: Path, region: Span) -> Option<String> {
    let (program, positions) = (analysis.program, analysis.code.positions.as_java()?);
    let (body, owner) = (analysis.code.body(site.function), program.functions[site.function].owner);
    let node = body.ops[site.op].node;
    let field = |step| match step {
        Step::Field(field) if is_usable(analysis, field, owner) => Some(&program.fields[field]),
        _ => None,
    };
    let fields: Vec<_> = path.steps().map(field).collect::<Option<_>>()?;
    // A simple name means the first field only if nothing nearer has that name.
    let is_in_scope = fields.first().is_some_and(|first| {
        let classes = program.enclosing_classes(owner).flat_map(|class| &program.classes[class].ancestors);
        let mut visible = classes.flat_map(|&class| &program.classes[class].fields).map(|&it| &program.fields[it]);
        visible.find(|it| it.name == first.name).is_some_and(|it| it.owner == first.owner)
            && !positions.has_variable(site.function, node, first.name)
    });
    let root = match path.root {
        Root::This(class) => Some(instance(analysis, site, class)?).filter(|_| !is_in_scope),
        Root::Static if is_in_scope => None,
        Root::Static => Some(class_name(analysis, fields.first()?.owner, owner)?),
        Root::Class(class) if fields.is_empty() => Some(class_name(analysis, class, owner)? + ".class"),
        Root::Parameter(function, _) | Root::Local(function, _) => {
            let declarer = analysis.code.bodies[function]?;
            let text = &positions.text(region.file)[region.range()];
            let names = declarer.locals.iter().filter(|local| match path.root {
                Root::Parameter(_, position) => declarer.value(local.value) == Value::Parameter(position),
                root => root == Root::Local(function, local.value),
            });
            // A variable that the region itself uses is in scope there. Two for one object may differ in type.
            let mut used = names.filter(|local| uses(text, local.name.as_str()).next().is_some());
            let local = used.next().filter(|first| used.all(|it| it.name == first.name))?;
            let (declared, name) = (positions.within(function, local.node), local.name.as_str());
            let is_fixed = program.member_of(function) == program.member_of(site.function)
                && declared.end <= region.start
                && !positions.assigns(site.function, node, local.name);
            // A cast or a pattern gives the object a type that the variable does not have.
            let is_converted = uses(text, name).any(|(before, after)| {
                after.starts_with("instanceof") || (before.ends_with(')') && !after.starts_with('.'))
            });
            Some((is_fixed && (fields.is_empty() || !is_converted)).then(|| name.to_owned())?)
        }
        _ => return None,
    };
    Some(root.into_iter().chain(fields.iter().map(|field| field.name.to_string())).collect::<Vec<_>>().join("."))
}

/// The text before and after each place where `name` is a whole word, less the white space next to it.
pub fn uses<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let is_word = |it: char| it.is_alphanumeric() || "_$".contains(it);
    let sides = text.match_indices(name).map(move |(at, _)| (&text[..at], &text[at + name.len()..]));
    sides
        .filter(move |it| !it.0.ends_with(is_word) && !it.1.starts_with(is_word))
        .map(|it| (it.0.trim_end(), it.1.trim_start()))
}

/// `this` or `Outer.this`.
fn instance(analysis: &Analysis, site: Site, class: ClassId) -> Option<String> {
    let (program, function) = (analysis.program, &analysis.program.functions[site.function]);
    if function.is(FunctionFlags::STATIC) {
        return None;
    }
    let outward =
        |&inner: &ClassId| program.classes[inner].enclosing.filter(|_| program.classes[inner].is(ClassFlags::INNER));
    let instances = || std::iter::successors(Some(function.owner), outward);
    let found =
        instances().find(|&it| it == class).or_else(|| instances().find(|&it| program.is_subclass(it, class)))?;
    match &program.classes[found] {
        _ if found == function.owner => Some("this".to_owned()),
        outer => (!outer.is(ClassFlags::ANONYMOUS)).then(|| format!("{}.this", outer.name)),
    }
}

fn class_name(analysis: &Analysis, class: ClassId, from: ClassId) -> Option<String> {
    let (program, named) = (analysis.program, &analysis.program.classes[class]);
    let is_neighbour = package(analysis, class) == package(analysis, from);
    if named.is(ClassFlags::ANONYMOUS) {
        None
    } else if program.enclosing_classes(from).any(|it| it == class) || (is_neighbour && named.enclosing.is_none()) {
        Some(named.name.to_string())
    } else {
        let is_visible = named.outermost == program.classes[from].outermost || named.is(ClassFlags::EXPORTED);
        (is_visible && named.declared_in.is_none()).then(|| named.qualified.to_string())
    }
}

/// Whether code in `from` may read the field, and will always find the same object in it.
fn is_usable(analysis: &Analysis, field: FieldId, from: ClassId) -> bool {
    let (program, declaration) = (analysis.program, &analysis.program.fields[field]);
    let is_visible = match declaration.is(FieldFlags::PRIVATE) {
        true => program.classes[declaration.owner].outermost == program.classes[from].outermost,
        false => {
            package(analysis, declaration.owner) == package(analysis, from)
                || analysis
                    .code
                    .positions
                    .as_java()
                    .and_then(|java| java.field_declaration(field))
                    .is_some_and(|it| it.is_public)
        }
    };
    // Lombok's `$lock` is not in the source.
    is_visible
        && !declaration.name.as_str().starts_with('$')
        && (declaration.is(FieldFlags::FINAL) || analysis.facts.aliases.origins[field].is_stable)
}

fn package(analysis: &Analysis, class: ClassId) -> &'static str {
    let classes = &analysis.program.classes;
    classes[classes[class].outermost].qualified.as_str().rsplit_once('.').map_or("", |(package, _)| package)
}
