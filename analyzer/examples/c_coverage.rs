//! Reads trees of C with no configuration, and says how many of their functions were understood, and how quickly.
//!
//! `cargo run --profile profiling --example c_coverage -- [--functions] DIR…`
//!
//! Each directory is a project of its own. `--functions` lists every function, to compare with another tool's list.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rcc_analyzer::c::ast::Unit;
use rcc_analyzer::c::parse::parse;
use rcc_analyzer::c::preprocess::{Files, Lexed, Paths, lex, preprocess};
use rcc_analyzer::{CFlags, FileId, Gap, Span};

struct Tree {
    paths: Paths,
    files: Vec<SourceFile>,
    lexing: Duration,
}

struct SourceFile {
    path: String,
    text: String,
    lexed: Lexed,
}

struct Reading {
    root: FileId,
    unit: Unit,
    included: Vec<FileId>,
    tokens: usize,
    preprocessing: Duration,
    parsing: Duration,
}

fn main() -> Result<(), Box<dyn Error>> {
    let (options, directories): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|it| it.starts_with('-'));
    if directories.is_empty() || options.iter().any(|it| it != "--functions") {
        return Err("usage: c_coverage [--functions] DIR…".into());
    }
    for directory in directories {
        let tree = Tree::load(Path::new(&directory)).map_err(|error| format!("{directory}: {error}"))?;
        let readings = tree.read_all();
        let (functions, problems) = (functions(&readings), problems(&readings));
        if !options.is_empty() {
            for ((span, name), &is_analysed) in &functions {
                println!("{}: {} {name}", tree.place(*span), if is_analysed { "analysed" } else { "skipped" });
            }
        }
        problems.iter().for_each(|gap| println!("{}: {}", tree.place(gap.span), gap.reason));
        let (all, analysed) = (functions.len(), functions.values().filter(|&&it| it).count());
        let share = 100.0 * analysed as f64 / all.max(1) as f64;
        println!("{directory}: {analysed} of {all} functions analysed ({share:.2}%), {} problems", problems.len());
        print_times(&tree, &readings);
    }
    Ok(())
}

impl Files for Tree {
    fn paths(&self) -> &Paths {
        &self.paths
    }

    fn lexed(&self, file: FileId) -> &Lexed {
        &self.files[file.0 as usize].lexed
    }
}

impl Tree {
    fn load(directory: &Path) -> std::io::Result<Tree> {
        let (mut files, mut lexing) = (Vec::new(), Duration::ZERO);
        for path in sources(directory)? {
            let text = String::from_utf8_lossy(&std::fs::read(&path)?).into_owned();
            let (lexed, time) = timed(|| lex(&text));
            lexing += time;
            let path = path.strip_prefix(directory).unwrap_or(&path).to_string_lossy().into_owned();
            files.push(SourceFile { path, text, lexed });
        }
        let paths = Paths::new((0..).map(FileId).zip(files.iter().map(|file| file.path.clone())));
        Ok(Tree { paths, files, lexing })
    }

    /// The `.c` files that no other includes, then the headers that hold something which those have not read.
    fn read_all(&self) -> Vec<Reading> {
        let ending_in = |ending: &'static str| {
            (0..).map(FileId).zip(&self.files).filter(move |(_, file)| file.path.ends_with(ending)).map(|it| it.0)
        };
        let mut readings: Vec<Reading> = ending_in(".c").map(|root| self.read(root)).collect();
        let parts = included(&readings);
        readings.retain(|it| !parts.contains(&it.root));
        let read: BTreeSet<Span> = functions(&readings).into_keys().map(|(span, _)| span).collect();
        let unused = readings.iter().flat_map(|it| &it.unit.unused);
        let unread: BTreeSet<FileId> = unused.filter(|name| !read.contains(name)).map(|name| name.file).collect();
        let orphans = ending_in(".h").filter(|header| !parts.contains(header) || unread.contains(header));
        readings.extend(orphans.map(|root| self.read(root)));
        readings
    }

    fn read(&self, root: FileId) -> Reading {
        let (preprocessed, preprocessing) = timed(|| preprocess(self, root, self.lexed(root), [&CFlags::default(); 2]));
        let (mut unit, parsing) = timed(|| parse(&preprocessed.tokens, root));
        unit.problems.extend(preprocessed.problems);
        let tokens = preprocessed.tokens.len();
        Reading { root, unit, included: preprocessed.included, tokens, preprocessing, parsing }
    }

    fn place(&self, span: Span) -> String {
        let file = &self.files[span.file.0 as usize];
        format!("{}:{}", file.path, file.text[..span.start as usize].matches('\n').count() + 1)
    }
}

fn sources(directory: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(directory)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            found.extend(sources(&entry.path())?);
        } else if entry.path().is_file() && entry.path().extension().is_some_and(|it| it == "c" || it == "h") {
            found.push(entry.path());
        }
    }
    found.sort();
    Ok(found)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

fn included(readings: &[Reading]) -> BTreeSet<FileId> {
    readings.iter().flat_map(|it| it.included.iter().copied().filter(|&file| file != it.root)).collect()
}

/// Each definition, and whether any unit has read its body.
fn functions(readings: &[Reading]) -> BTreeMap<(Span, &'static str), bool> {
    let mut functions = BTreeMap::new();
    for routine in readings.iter().flat_map(|it| it.unit.routines.values()).filter(|it| it.is_defined) {
        *functions.entry((routine.name.span, routine.name.name.as_str())).or_default() |= routine.body.is_some();
    }
    functions
}

/// A header that is read on its own lacks what its includers declare, so only its functions' own faults count.
fn problems(readings: &[Reading]) -> BTreeSet<&Gap> {
    let (parts, functions) = (included(readings), functions(readings));
    let mut problems = BTreeSet::new();
    for Reading { root, unit, .. } in readings {
        let is_skipped = |gap: &Gap| {
            let mut skipped = unit.routines.values().filter(|it| it.is_defined && it.body.is_none()).map(|it| it.name);
            skipped.any(|it| {
                !functions[&(it.span, it.name.as_str())]
                    && it.extent.file == gap.span.file
                    && (it.extent.start..it.extent.end).contains(&gap.span.start)
            })
        };
        problems.extend(unit.problems.iter().filter(|gap| !parts.contains(root) || is_skipped(gap)));
    }
    problems
}

fn print_times(tree: &Tree, readings: &[Reading]) {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    let mean =
        |time: fn(&Reading) -> Duration| milliseconds(readings.iter().map(time).sum()) / readings.len().max(1) as f64;
    let lines: usize = tree.files.iter().map(|file| file.text.lines().count()).sum();
    let tokens: usize = readings.iter().map(|it| it.tokens).sum();
    println!(
        "  {lines} lines lexed in {:.0} ms; {} units of {tokens} tokens",
        milliseconds(tree.lexing),
        readings.len()
    );
    let Some(slowest) = readings.iter().max_by_key(|it| it.preprocessing + it.parsing) else { return };
    println!(
        "  per unit: {:.2} ms to preprocess, {:.2} ms to parse; slowest is {} at {:.1} ms",
        mean(|it| it.preprocessing),
        mean(|it| it.parsing),
        tree.files[slowest.root.0 as usize].path,
        milliseconds(slowest.preprocessing + slowest.parsing),
    );
}
