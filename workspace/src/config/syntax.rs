//! The keys of `rcc.toml`. The doc comments here are the text of its schema, and of its reference.

use std::collections::BTreeMap;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use toml::Spanned;

use crate::rules;
use crate::{Confidence, Named, Severity};

pub(super) const VERSION: i64 = 1;

pub(super) type Text = Spanned<String>;

#[derive(Deserialize)]
pub(super) struct Versioned {
    pub version: Option<Spanned<i64>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(title = "rcc.toml")]
pub(super) struct File {
    /// The version of this format, which is 1. A later one is an error that asks for a newer rcc.
    #[serde(rename = "version")]
    #[schemars(extend("const" = VERSION, "default" = VERSION))]
    _version: i64,
    /// Globs of files that resolve names but are never reported.
    #[schemars(with = "Vec<String>")]
    pub exclude: Vec<Text>,
    /// Globs of files that are tests, besides those that rcc recognises.
    #[schemars(with = "Vec<String>")]
    pub tests: Vec<Text>,
    /// The encoding of sources that have no byte order mark. The default is UTF-8.
    #[schemars(with = "Option<String>")]
    pub encoding: Option<Text>,
    /// Java libraries to read, one path in each string.
    pub classpath: Vec<String>,
    /// A file of known accesses, from `rcc check --write-baseline`. One that does not exist is empty.
    pub baseline: Option<String>,
    /// Logs of checked programs. One that does not exist is empty.
    pub run_logs: Vec<String>,
    /// Treat tests as production code.
    pub include_tests: bool,
    /// Make `rcc check` report everything that is not proved safe, as `--strict` does.
    pub strict: bool,
    /// Hide findings below `"high"`, `"medium"` or `"low"`. The default is medium, or low if strict.
    #[schemars(schema_with = "confidence")]
    pub min_confidence: Option<Text>,
    /// For each rule's name, `"off"`, `"note"`, `"warning"` or `"error"`. Notes do not fail a run.
    #[schemars(schema_with = "levels")]
    pub rules: BTreeMap<Text, Text>,
    /// Your own locks, one table for each class.
    pub locks: Vec<Lock>,
    /// Your own ways of running callbacks.
    pub threads: Threads,
    /// What Java classes need of their users.
    pub types: Types,
    /// How to read C.
    pub c: C,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct C {
    /// Directories to search for headers, as `-I`.
    pub include: Vec<String>,
    /// Macros to define, as `-D`.
    #[schemars(with = "Vec<String>")]
    pub define: Vec<Text>,
    /// Macros to undefine, as `-U`.
    #[schemars(with = "Vec<String>")]
    pub undefine: Vec<Text>,
    /// A `compile_commands.json` or its directory. By default the nearest is used.
    pub compile_commands: Option<String>,
    /// More logs, as in `run-logs`.
    pub run_logs: Vec<String>,
    /// For each library function's name, what it reads and writes: `r`, `w` or `-` for each argument.
    #[schemars(with = "BTreeMap<String, String>")]
    pub summaries: BTreeMap<String, Text>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Lock {
    /// The class that has these methods. Leave it out for the functions of C.
    #[schemars(with = "Option<String>")]
    pub class: Option<Text>,
    /// Methods that take the lock exclusively.
    #[schemars(with = "Vec<String>")]
    pub acquire: Vec<Text>,
    /// Methods that take it for reading.
    #[schemars(with = "Vec<String>")]
    pub acquire_read: Vec<Text>,
    /// Methods that have taken it if they return `true`, or in C anything but zero.
    #[schemars(with = "Vec<String>")]
    pub try_acquire: Vec<Text>,
    /// Methods that release it.
    #[schemars(with = "Vec<String>")]
    pub release: Vec<Text>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Threads {
    /// Methods that run their callback later, on any thread.
    #[schemars(with = "Vec<String>")]
    pub spawners: Vec<Text>,
    /// Methods that run their callback later, one at a time for each receiver.
    #[schemars(with = "Vec<String>")]
    pub serial_executors: Vec<Text>,
    /// Methods that run their callback on the calling thread before they return.
    #[schemars(with = "Vec<String>")]
    pub inline_callbacks: Vec<Text>,
    /// Methods that wait for the work started before them.
    #[schemars(with = "Vec<String>")]
    pub joins: Vec<Text>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Types {
    /// Classes whose objects several threads may use without a lock.
    #[schemars(with = "Vec<String>")]
    pub thread_safe: Vec<Text>,
    /// Classes whose objects need a lock, as a `HashMap` does.
    #[schemars(with = "Vec<String>")]
    pub thread_unsafe: Vec<Text>,
    /// Classes and interfaces whose objects are used by one thread at a time, whatever locks they take.
    #[schemars(with = "Vec<String>")]
    pub confined: Vec<Text>,
}

/// Draft 7 is what the editors' TOML plugins read.
pub(super) fn schema() -> Value {
    let settings = SchemaSettings::draft07()
        .with(|it| it.inline_subschemas = true)
        .with_transform(RecursiveTransform(without_null));
    settings.into_generator().into_root_schema_for::<File>().to_value()
}

/// TOML has none.
fn without_null(schema: &mut Schema) {
    if schema.get("type") == Some(&json!(["string", "null"])) {
        schema.insert("type".to_owned(), json!("string"));
        schema.remove("default");
    }
}

fn confidence(_: &mut SchemaGenerator) -> Schema {
    json_schema!({"enum": Confidence::ALL.map(Named::name)})
}

fn levels(_: &mut SchemaGenerator) -> Schema {
    let levels: Vec<_> = Severity::ALL.map(Named::name).into_iter().chain(["off"]).collect();
    let rules: Map<_, _> = rules()
        .map(|it| {
            (it.name.to_owned(), json!({"description": it.summary, "enum": levels, "default": it.severity.name()}))
        })
        .collect();
    json_schema!({"type": "object", "properties": rules, "additionalProperties": false})
}
