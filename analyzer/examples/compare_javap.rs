//! Compares the field accesses that rcc resolves with those that javac compiled, as `javap -c` lists them.
//!
//! `cargo run --release --example compare_javap -- SOURCES CLASSES`

use std::collections::{BTreeSet, HashMap};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use rcc_analyzer::ir::{OpKind, Value};
use rcc_analyzer::memo::Ledger;
use rcc_analyzer::{Database, FieldFlags, FileRole, Lowered, Settings, Site, Source};

/// javac gives an access the line of its statement, or of the call before it.
const LINES_IN_A_STATEMENT: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Access {
    file: String,
    /// The declaring class's own name, empty if it is anonymous, and the field's.
    field: (String, String),
    is_write: bool,
    line: usize,
}

#[derive(Default)]
struct Compiled {
    supertypes: HashMap<String, Vec<String>>,
    fields: BTreeSet<(String, String)>,
    /// With the class that each instruction names, which may only inherit the field.
    accesses: Vec<Access>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let [sources, classes] =
        <[String; 2]>::try_from(Vec::from_iter(std::env::args().skip(1))).map_err(|_| "usage: SOURCES CLASSES")?;
    let listing = Command::new("javap").args(["-c", "-p", "-l"]).args(files(Path::new(&classes), "class")?).output()?;
    let compiled = Compiled::read(&String::from_utf8_lossy(&listing.stdout));
    let declared = compiled.accesses.iter().filter_map(|access| {
        let owner = compiled.declarer(&access.field.0, &access.field.1)?;
        let name = owner.rsplit(['.', '$']).next()?.trim_start_matches(|it: char| it.is_ascii_digit());
        Some(Access { field: (name.to_owned(), access.field.1.clone()), ..access.clone() })
    });
    let theirs: BTreeSet<Access> = declared.collect();
    let ours = resolved(Path::new(&sources))?;
    let near = |set: &BTreeSet<Access>, access: &Access| {
        let at = |line| Access { line, ..access.clone() };
        set.range(at(access.line.saturating_sub(LINES_IN_A_STATEMENT))..=at(access.line + LINES_IN_A_STATEMENT))
            .next()
            .is_some()
    };
    let missed = theirs.iter().filter(|it| !near(&ours, it)).inspect(|it| println!("missed: {it:?}")).count();
    let wrong = ours.iter().filter(|it| !near(&theirs, it)).inspect(|it| println!("not compiled: {it:?}")).count();
    let share = |bad: usize, all: usize| 100.0 * (all - bad) as f64 / all as f64;
    println!(
        "{:.2}% of javac's {} accesses to the tree's fields are resolved",
        share(missed, theirs.len()),
        theirs.len()
    );
    println!("{:.2}% of rcc's {} are javac's too", share(wrong, ours.len()), ours.len());
    Ok(())
}

fn files(folder: &Path, extension: &str) -> std::io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        match entry?.path() {
            path if path.is_dir() => found.extend(files(&path, extension)?),
            path => found.extend(path.extension().is_some_and(|it| it == extension).then_some(path)),
        }
    }
    found.sort();
    Ok(found)
}

fn resolved(folder: &Path) -> std::io::Result<BTreeSet<Access>> {
    let read = |path: &PathBuf| {
        Ok(Source {
            path: path.display().to_string(),
            text: std::fs::read_to_string(path)?,
            role: FileRole::Production,
        })
    };
    let db =
        Database::new(files(folder, "java")?.iter().map(read).collect::<std::io::Result<_>>()?, Settings::default());
    let (mut ledger, mut lowered) = (Ledger::for_one_pass(), Lowered::new(rcc_analyzer::Language::Java));
    let mut pass = ledger.pass(&());
    let code = lowered.declare(&db, &mut pass).and_then(|_| lowered.code(&db, &mut pass)).expect("nothing cancels it");
    let mut accesses = BTreeSet::new();
    for (function, body) in code.functions() {
        for (op, operation) in body.ops.iter() {
            let (place, is_write) = match operation.kind {
                OpKind::Read(place) | OpKind::ReadLock(place) => (place, false),
                OpKind::Write { place, .. } => (place, true),
                _ => continue,
            };
            let Value::Field(_, field) = body.value(place) else { continue };
            let (field, span) = (&code.program.fields[field], code.span(Site { function, op }));
            let owner = &code.program.classes[field.owner];
            let is_text =
                field.shape.class().is_some_and(|class| code.program.classes[class].name.as_str() == "String");
            let may_be_inlined =
                field.flags.contains(FieldFlags::STATIC | FieldFlags::FINAL) && (field.shape.is_primitive() || is_text);
            if owner.file.is_some() {
                let class = if owner.is(rcc_analyzer::ClassFlags::ANONYMOUS) { "" } else { owner.name.as_str() };
                let file = db.path(span.file).rsplit('/').next().unwrap_or_default().to_owned();
                let line = db.text(span.file)[..span.start as usize].matches('\n').count() + 1;
                accesses.extend((!may_be_inlined).then(|| Access {
                    file,
                    field: (class.to_owned(), field.name.to_string()),
                    is_write,
                    line,
                }));
            }
        }
    }
    Ok(accesses)
}

impl Compiled {
    fn read(listing: &str) -> Compiled {
        let mut compiled = Compiled::default();
        let (mut file, mut class) = (String::new(), String::new());
        let mut method: Vec<(usize, usize)> = Vec::new();
        for line in listing.lines() {
            let plain = without_generics(&line.replace(">.", ">$"));
            let words: Vec<&str> = plain.split([' ', ',', ';']).filter(|word| !word.is_empty()).collect();
            match words[..] {
                ["Compiled", "from", name] => file = name.trim_matches('"').to_owned(),
                [.., "{"] if !line.starts_with(' ') => {
                    let mut names = words.iter().filter(|word| word.contains('.')).map(|&word| word.to_owned());
                    class = names.next().unwrap_or_default();
                    compiled.supertypes.insert(class.clone(), names.collect());
                }
                ["Code:"] => method.clear(),
                [offset, instruction @ ("getfield" | "putfield" | "getstatic" | "putstatic"), .., target] => {
                    let target = target.split(':').next().unwrap_or_default();
                    let (owner, name) = target
                        .rsplit_once('.')
                        .map_or((class.clone(), target), |(owner, name)| (owner.replace('/', "."), name));
                    method.push((offset.trim_end_matches(':').parse().unwrap_or(0), compiled.accesses.len()));
                    compiled.accesses.push(Access {
                        file: file.clone(),
                        field: (owner, name.to_owned()),
                        is_write: instruction.starts_with('p'),
                        line: 0,
                    });
                }
                ["line", number, offset] => {
                    for &(_, access) in
                        method.iter().filter(|(at, _)| offset.parse().is_ok_and(|from: usize| from <= *at))
                    {
                        compiled.accesses[access].line = number.trim_end_matches(':').parse().unwrap_or(0);
                    }
                }
                [.., ty, name] if line.ends_with(';') && !line.starts_with("   ") && !line.contains(['(', '{']) => {
                    let may_be_inlined =
                        line.contains("static final") && (ty == "java.lang.String" || !ty.contains(['.', '[']));
                    // Names with a dollar sign are the compiler's own.
                    compiled
                        .fields
                        .extend((!may_be_inlined && !name.contains('$')).then(|| (class.clone(), name.to_owned())));
                }
                _ => {}
            }
        }
        compiled
    }

    fn declarer<'a>(&'a self, class: &'a str, field: &str) -> Option<&'a str> {
        if self.fields.contains(&(class.to_owned(), field.to_owned())) {
            return Some(class);
        }
        self.supertypes.get(class)?.iter().find_map(|parent| self.declarer(parent, field))
    }
}

fn without_generics(line: &str) -> String {
    let mut depth = 0;
    let is_outside = |character: &char| {
        depth += i32::from(*character == '<');
        let is_outside = depth == 0;
        depth -= i32::from(*character == '>');
        is_outside
    };
    line.chars().filter(is_outside).collect()
}
