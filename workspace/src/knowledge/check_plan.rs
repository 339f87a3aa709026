//! Which accesses need a check at run time. Serialized, these types are the public format of `infer --plan`.

mod java;

use std::path::Path;

use rcc_analyzer::{CFlags, FileId, Span};
use rcc_inference::{Knowledge, Obligation, PlannedAccess};
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use crate::findings::positions::Positions;
use crate::sources::decode;
use crate::{Encoding, Language, Workspace};

#[derive(Serialize)]
pub struct CheckPlan<'a> {
    version: u32,
    /// The way from the plan's directory to the one that its paths start from.
    #[serde(skip_serializing_if = "String::is_empty")]
    root: String,
    encoding: &'static str,
    /// For every file, after its own.
    flags: Flags<'a>,
    files: Vec<File<'a>>,
    accesses: Vec<Access<'a>>,
    obligations: Vec<Duty>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    java: Vec<java::File<'a>>,
}

#[derive(Serialize)]
struct Flags<'a> {
    include_dirs: &'a [String],
    defines: &'a [(String, Option<String>)],
    forced_includes: &'a [String],
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    /// Of the text that the offsets count in.
    hash: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    flags: Option<Flags<'a>>,
}

#[derive(Serialize)]
struct Site {
    file: String,
    start: u32,
    end: u32,
    line: u32,
    column: u32,
}

#[derive(Serialize)]
struct Access<'a> {
    #[serde(flatten)]
    site: Site,
    kind: &'static str,
    treatment: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    lock: Option<&'a str>,
}

#[derive(Serialize)]
struct Duty {
    #[serde(flatten)]
    site: Site,
    kind: &'static str,
}

impl Workspace {
    /// `path` is where it will be stored.
    pub fn check_plan<'a>(&'a self, knowledge: &'a Knowledge, path: &Path) -> CheckPlan<'a> {
        let (settings, plan, positions) = (&self.config.settings.c, &knowledge.outcome.plan, Positions::new(&self.db));
        let site = |span: Span| {
            let place = positions.locate(span);
            Site { file: place.file, start: span.start, end: span.end, line: place.line, column: place.column }
        };
        let file = |file: FileId| File {
            path: self.db.path(file),
            hash: hash(self.text(file)),
            flags: settings.flags_by_file.get(self.db.path(file)).map(flags),
        };
        let access = |it: &'a PlannedAccess| Access {
            site: site(it.span),
            kind: if it.is_write { "write" } else { "read" },
            treatment: it.treatment.name(),
            lock: it.treatment.lock(),
        };
        let real = |it: &Path| dunce::canonicalize(it).ok();
        let directory = self.origin.cwd.join(path).parent().and_then(real);
        let root = real(&self.origin.cwd).zip(directory).and_then(|(to, from)| pathdiff::diff_paths(to, from));
        CheckPlan {
            version: 1,
            root: root.unwrap_or_default().to_string_lossy().replace('\\', "/"),
            encoding: self.config.encoding().0.name(),
            flags: flags(&settings.flags),
            files: self.db.files().filter(|&it| self.language(it) == Language::C).map(file).collect(),
            accesses: plan.accesses.iter().map(access).collect(),
            obligations: plan.obligations.iter().map(|&(span, it)| Duty { site: site(span), kind: name(it) }).collect(),
            java: java::files(self, knowledge),
        }
    }
}

fn hash(text: &str) -> String {
    format!("xxh3-128:{:032x}", xxh3_128(text.as_bytes()))
}

/// The text that a plan's offsets count in. None if the file has changed since the plan hashed it.
pub fn planned_text(path: &Path, encoding: Option<&str>, planned_hash: &str) -> Option<String> {
    let bytes = decode::bytes(path, decode::MAX_BYTES).ok()?;
    let text = match encoding {
        Some(name) => name.parse::<Encoding>().ok()?.decode(&bytes).text,
        None => decode::as_in_version_1(&bytes),
    };
    (hash(&text) == planned_hash).then_some(text)
}

fn flags(CFlags { include_dirs, defines, forced_includes }: &CFlags) -> Flags<'_> {
    Flags { include_dirs, defines, forced_includes }
}

fn name(obligation: Obligation) -> &'static str {
    match obligation {
        Obligation::OnlyReference => "only-reference",
        Obligation::OnlyReferenceToGroup => "only-reference-to-group",
        Obligation::NoMembers => "no-members",
        Obligation::SameLeader => "same-leader",
        Obligation::NoDependents => "no-dependents",
    }
}
