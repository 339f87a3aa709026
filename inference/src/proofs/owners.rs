//! Ghost parameters: classes each of whose instances belongs to one instance of another class, as nodes do to a list.
//!
//! Such a class's fields can be guarded by its owner's lock. The proof is by confinement: its instances are named only
//! in its own code and its owner's, they are stored nowhere else, and an owner's nodes are reached only through `this`. So
//! wherever an instance is seen, it is the current owner's.

use rcc_analyzer::facts::{Facts, Store};
use rcc_analyzer::ir::{Body, Value};
use rcc_analyzer::{ClassFlags, ClassId, FieldId, FileRole, FunctionFlags, FunctionId, Root, Shape, Table, ValueId};

use crate::proofs::call_graph::CallGraph;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Users {
    #[default]
    None,
    One(ClassId),
    Many,
}

pub fn find(facts: &Facts, graph: &CallGraph) -> Table<ClassId, Option<ClassId>> {
    let (code, program) = (facts.aliases.code, facts.aliases.code.program);
    let bodies = || code.functions().filter(|(id, _)| program.class_of(*id).role != FileRole::Test);
    let mut users: Table<ClassId, Users> = program.classes.blank();
    // Fields that are used on an object other than `this`.
    let mut is_pried_open: Table<FieldId, bool> = program.fields.blank();
    for (id, body) in bodies() {
        let function = &program.functions[id];
        for class in named_classes(body).filter(|&class| !program.classes[class].is_library()) {
            let is_own_code = function.owner == class && !function.is(FunctionFlags::STATIC);
            let user = if function.is(FunctionFlags::STATIC) { Users::Many } else { Users::One(function.owner) };
            if !is_own_code {
                users[class] = if users[class] == Users::None || users[class] == user { user } else { Users::Many };
            }
        }
        for access in facts.functions[id]
            .accesses
            .iter()
            .filter(|access| !(access.object.is_bare() && matches!(access.object.root, Root::This(_))))
        {
            is_pried_open[access.field] = true;
        }
    }
    let mut owners: Table<ClassId, Option<ClassId>> =
        users.values().map(|users| if let Users::One(owner) = *users { Some(owner) } else { None }).collect();
    for escape in bodies().flat_map(|(id, _)| &facts.functions[id].escapes) {
        // What comes out of arrays is checked below instead.
        if !escape.is_into_array
            && (escape.into.is_none() || (escape.into != owners[escape.class] && escape.into != Some(escape.class)))
        {
            owners[escape.class] = None;
        }
    }
    for (_, body) in bodies() {
        // A call could copy another owner's nodes into a table.
        for &argument in body.calls.values().flat_map(|call| call.arguments.iter().skip(1)) {
            if let (Value::Field(_, field), Shape::Array) = body.values[argument] {
                is_pried_open[field] = true;
            }
        }
    }
    for (_, body) in bodies() {
        for &(value, shape) in body.values.values() {
            if let (Value::Element { array, .. }, Shape::Object(class)) = (value, shape) {
                owners[class] = owners[class].filter(|&owner| is_own_array(facts, body, array, owner, &is_pried_open));
            }
        }
    }
    for (id, class) in program.classes.iter() {
        // Through a supertype or a subtype, an instance could be named without its class being so.
        for &ancestor in
            class.ancestors[1..].iter().filter(|&&ancestor| program.classes[ancestor].name.as_str() != "Object")
        {
            (owners[ancestor], owners[id]) = (None, None);
        }
    }
    for (id, class) in program.classes.iter() {
        owners[id] = owners[id].filter(|&owner| {
            let holds_nodes = |shape: Shape| shape == Shape::Object(id);
            let is_shut = program.classes[owner]
                .fields
                .iter()
                .all(|&field| !holds_nodes(program.fields[field].shape) || !is_pried_open[field]);
            let keeps_nodes_in = |&function: &FunctionId| {
                let passes_nodes = holds_nodes(program.functions[function].returns)
                    || code.bodies[function].is_some_and(|body| {
                        body.values
                            .values()
                            .any(|&(value, shape)| matches!(value, Value::Parameter(_)) && holds_nodes(shape))
                    });
                let on_this = |edge: &crate::proofs::call_graph::Edge| match edge.link(facts) {
                    crate::proofs::call_graph::Link::Call(call) => call.receiver.path == Root::This(owner).into(),
                    crate::proofs::call_graph::Link::Handoff(_) => true,
                };
                !passes_nodes || (graph.entries[function].is_none() && graph.callers(function).iter().all(on_this))
            };
            let is_cloned =
                program.classes[owner].ancestors.iter().any(|&it| program.classes[it].name.as_str() == "Cloneable");
            !is_cloned
                && !class.is(ClassFlags::EXPORTED | ClassFlags::UNKNOWN_ANCESTOR)
                && is_shut
                && program.classes[owner].functions.iter().all(keeps_nodes_in)
        });
    }
    owners
}

/// Whether only an owner's own code can have filled an array: it is new, or in a field that is only given new ones.
fn is_own_array(
    facts: &Facts,
    body: &Body,
    array: ValueId,
    owner: ClassId,
    is_pried_open: &Table<FieldId, bool>,
) -> bool {
    match body.value(array) {
        Value::New { .. } => !body.calls.values().any(|call| call.arguments.contains(&array)),
        Value::Field(Some(object), field) => {
            // An array that is new because it is a copy may hold what another owner put in the original.
            let is_empty_at_first = |store: &Store| {
                matches!(
                    facts.aliases.code.body(store.site.function).value(store.value),
                    Value::New { .. } | Value::Null
                )
            };
            body.value(object) == Value::This(owner)
                && !is_pried_open[field]
                && facts.aliases.stores[field].iter().all(is_empty_at_first)
        }
        _ => false,
    }
}

/// The classes of the objects that a body has values for.
fn named_classes(body: &Body) -> impl Iterator<Item = ClassId> {
    body.values.values().filter_map(|(_, shape)| shape.class())
}
