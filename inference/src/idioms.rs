//! Deliberate idioms that are races by the letter, and the shapes of code that weaken evidence.

use rcc_analysis::facts::{AccessKind, Facts, Part};
use rcc_analysis::ir::{Body, Exit, OpKind, Value};
use rcc_analysis::models::{Nature, unmodelled};
use rcc_analysis::{ClassId, FieldFlags, FieldId, FunctionId, Id, OpId, Program, Shape, Site, ValueId};
use rustc_hash::FxHashSet;

use crate::guards::SharedAccess;

/// A method that only stores what it is given.
pub fn is_setter(facts: &Facts, function: FunctionId) -> bool {
    let code = facts.aliases.code;
    let (declaration, Some(body)) = (&code.program.functions[function], code.bodies[function]) else { return false };
    let stores_parameter = |op: &rcc_analysis::ir::Op| matches!(op.kind, OpKind::Write { value, .. } if matches!(body.value(body.unchecked(value)), Value::Parameter(_)));
    declaration.arity > 0
        && (unmodelled::starts_with_word(declaration.name, &["set", "with"])
            || (body.ops.len() <= 2 && body.ops.values().any(stores_parameter)))
}

/// Whether a write is of the kind that is made once, before an object is used: wiring, starting, or lazy filling.
pub fn is_set_up(facts: &Facts, write: Site, field: FieldId) -> bool {
    const VERBS: [&str; 12] = [
        "init",
        "initialize",
        "start",
        "connect",
        "open",
        "configure",
        "setup",
        "register",
        "pre",
        "bind",
        "load",
        "create",
    ];
    let code = facts.aliases.code;
    let (function, body) = (&code.program.functions[code.program.member_of(write.function)], code.body(write.function));
    let fills = !code.program.fields[field].shape.is_primitive()
        && matches!(body.ops[write.op].kind, OpKind::Write { value, .. } if body.value(value) != Value::Null)
        && first_test(body, field).is_some_and(|test| test < write.op);
    fills || function.constructs() || unmodelled::starts_with_word(function.name, &VERBS)
}

pub fn is_getter(facts: &Facts, function: FunctionId) -> bool {
    facts.aliases.code.bodies[function]
        .is_some_and(|body| body.ops.len() == 1 && matches!(body.ops[OpId::new(0)].kind, OpKind::Read(_)))
}

/// Setters are mostly called before a thread is started. A flag that the thread's loop tests is not such a setting.
pub fn is_configuration(facts: &Facts, writer: FunctionId, read: Site) -> bool {
    let body = facts.aliases.code.body(read.function);
    let is_loop_condition = body.loops.iter().any(|range| range.start == read.op.index() as u32);
    is_setter(facts, writer) && !is_loop_condition
}

/// The first read of a field whose value a branch compares with null, zero or false.
pub fn first_test(body: &Body, field: FieldId) -> Option<OpId> {
    tests(body, field).next()
}

pub fn tests(body: &Body, field: FieldId) -> impl Iterator<Item = OpId> {
    let conditions = body.blocks.values().filter_map(|block| match block.exit {
        Exit::Branch { condition, .. } => Some(body.tested(condition).0),
        _ => None,
    });
    let tested: FxHashSet<ValueId> =
        conditions.filter(|&value| matches!(body.value(value), Value::Field(_, it) if it == field)).collect();
    body.ops
        .iter()
        .filter(move |(_, op)| matches!(op.kind, OpKind::Read(value) if tested.contains(&value)))
        .map(|(id, _)| id)
}

/// A cache of something that any thread would compute alike, and that is safe to publish with no lock: `String.hash`.
pub fn is_racy_cache(facts: &Facts, field: FieldId, accesses: &[SharedAccess]) -> bool {
    let code = facts.aliases.code;
    let shape = code.program.fields[field].shape;
    let on_field = || accesses.iter().filter(|it| it.access.part == Part::Field);
    let is_fill = |write: &SharedAccess| {
        let body = code.body(write.site.function);
        let OpKind::Write { value, .. } = body.ops[write.site.op].kind else { return false };
        let is_safe_to_publish = match shape {
            Shape::Word => !matches!(body.value(value), Value::Integer(_) | Value::Constant),
            Shape::Object(class) => {
                is_immutable(code.program, body.shape(value).class().unwrap_or(class))
                    || is_immutable(code.program, class)
            }
            _ => false,
        };
        let is_unlocked_read = |it: &&SharedAccess| {
            it.site.function == write.site.function
                && it.access.kind == AccessKind::Read
                && facts.functions[it.site.function].lockset(it.site.op).held.is_empty()
        };
        // A second read may see null after the first saw an object. A second read of a hash only costs a collision.
        let reads_once = shape == Shape::Word
            || code.program.classes[shape.class().unwrap_or(code.program.fields[field].owner)].nature
                == Some(Nature::Immutable)
            || on_field().filter(is_unlocked_read).count() <= 1;
        let is_argument = body.derives_from(value, &|it| matches!(it, Value::Parameter(_)));
        write.access.kind == AccessKind::Write
            && is_safe_to_publish
            && reads_once
            && !is_argument
            && first_test(body, field).is_some_and(|test| test < write.site.op)
    };
    let mut writes = on_field().filter(|it| it.access.kind != AccessKind::Read).peekable();
    writes.peek().is_some() && writes.all(is_fill)
}

fn is_immutable(program: &Program, class: ClassId) -> bool {
    let declaration = &program.classes[class];
    let mut fields = declaration
        .ancestors
        .iter()
        .flat_map(|&ancestor| &program.classes[ancestor].fields)
        .map(|&field| &program.fields[field]);
    let is_known = declaration.file.is_some()
        && !declaration.is(rcc_analysis::ClassFlags::UNKNOWN_ANCESTOR | rcc_analysis::ClassFlags::ABSTRACT);
    let is_fixed = |field: &rcc_analysis::Field| {
        field.is(FieldFlags::STATIC)
            || (field.is(FieldFlags::FINAL)
                && !field.shape.class().and_then(|it| program.classes[it].nature).is_some_and(Nature::may_race))
    };
    declaration.nature == Some(Nature::Immutable) || (is_known && fields.all(is_fixed))
}

/// Whether a write is followed by a write of a volatile that the other access is preceded by a read of.
pub fn is_published(facts: &Facts, write: Site, other: Site) -> bool {
    if !facts.functions[write.function].writes_volatile {
        return false;
    }
    let program = facts.aliases.code.program;
    let volatiles = |function: FunctionId, reads: bool| {
        let accesses = facts.functions[function].accesses.iter();
        accesses.filter(move |it| {
            it.part == Part::Field
                && program.fields[it.field].is(FieldFlags::VOLATILE)
                && (it.kind == AccessKind::Read) == reads
        })
    };
    let signals =
        |site: Site, flag: FieldId| volatiles(site.function, false).any(|it| it.field == flag && it.op > site.op);
    let body = facts.aliases.code.body(other.function);
    let earlier_calls = facts.functions[other.function].calls.iter().take_while(|call| call.op < other.op).take(16);
    let helpers = earlier_calls.filter_map(|call| body.call_at(call.op)?.target);
    let is_tested = |function: FunctionId, read: &&rcc_analysis::facts::Access| {
        program.fields[read.field].shape.is_primitive()
            || tests(facts.aliases.code.body(function), read.field).any(|test| test == read.op)
    };
    let helpers = helpers.flat_map(|helper| volatiles(helper, true).filter(move |read| is_tested(helper, read)));
    let mut awaited = volatiles(other.function, true)
        .take_while(|it| it.op < other.op)
        .filter(|read| is_tested(other.function, read))
        .chain(helpers);
    awaited.any(|flag| signals(write, flag.field) && (write.function != other.function || !signals(other, flag.field)))
}
