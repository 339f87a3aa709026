//! Rewrites each C fixture without changing what it means, and expects findings about the same declarations.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use rayon::prelude::*;
use rcc_workspace::{Config, Workspace};

const LAYERS: usize = 30;
const HANDLERS: usize = 80;

type Files = Vec<(String, String)>;

#[test]
fn names_decide_nothing() {
    check(|text| {
        let own: BTreeSet<&str> = defined_functions(text).into_iter().filter(|&it| it != "main").collect();
        let names: BTreeMap<&str, String> = own.into_iter().zip(0..).map(|(it, n)| (it, format!("f{n}"))).collect();
        let pieces = text.split_inclusive(|it: char| !is_in_word(it));
        alone(pieces.fold(String::new(), |all, piece| {
            let word = piece.trim_end_matches(|it| !is_in_word(it));
            all + names.get(word).map_or(word, String::as_str) + &piece[word.len()..]
        }))
    });
}

#[test]
fn depth_decides_nothing() {
    check(|text| alone(rerouted(text, |name| (0..LAYERS).rev().map(|it| layer(name, it)).collect())));
}

#[test]
fn the_number_of_files_decides_nothing() {
    check(|text| {
        let last = |name: &str| layer(name, LAYERS - 1);
        let own = |name| (0..LAYERS - 1).map(move |it| (format!("{name}_{it}.c"), layer(name, it)));
        routines(text).into_iter().flat_map(own).chain(alone(rerouted(text, last))).collect()
    });
}

#[test]
fn the_number_of_handlers_decides_nothing() {
    check(|text| {
        alone(rerouted(text, |name| {
            let idle: String =
                (0..HANDLERS).map(|it| format!("static void *{name}_idle{it}(void *it) {{ return it; }}\n")).collect();
            let rows: String = (0..HANDLERS).map(|it| format!("{name}_idle{it}, ")).collect();
            format!(
                "{idle}static void *(*const {name}_table[])(void *) = {{ {rows}{name} }};
                 int pick(void); void *{name}_0(void *it) {{ return {name}_table[pick()](it); }}\n"
            )
        }))
    });
}

#[test]
fn idle_threads_decide_nothing() {
    check(|text| {
        let starts = "pthread_create(&idler, 0, idle, 0); ".repeat(20);
        let idlers = format!(
            "static void *idle(void *it) {{ return it; }}
             __attribute__((constructor)) static void start_idlers(void) {{ pthread_t idler; {starts} }}\n"
        );
        alone(if routines(text).is_empty() { text.to_owned() } else { format!("{text}{idlers}") })
    });
}

fn check(rewrite: impl Fn(&str) -> Files + Sync) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/c");
    let paths = ["locks", "memory", "order", "threads"].iter().flat_map(|it| fs::read_dir(root.join(it)).unwrap());
    let paths: Vec<_> = paths.map(|it| it.unwrap().path()).filter(|it| it.is_file()).collect();
    let compare = |path: &std::path::PathBuf| {
        let text = fs::read_to_string(path).unwrap();
        let rewritten = rewrite(&text);
        let is_changed = rewritten != alone(text.clone());
        let (before, after) = (subjects(alone(text)), subjects(rewritten));
        (is_changed, (before != after).then(|| format!("{}: {before:?} became {after:?}", path.display())))
    };
    let results: Vec<_> = rcc_workspace::thread_pool(None).unwrap().install(|| paths.par_iter().map(compare).collect());
    assert!(results.iter().filter(|it| it.0).count() > 10, "the rewrite changes too few fixtures");
    let failures: Vec<_> = results.into_iter().filter_map(|it| it.1).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Without the name of the function that a variable is in.
fn subjects(files: Files) -> BTreeSet<String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let workspace = Workspace::load(folder.path(), &[folder.path().to_owned()], Config::default(), &()).unwrap();
    workspace.check(&()).diagnostics.iter().map(|it| it.subject.rsplit('.').next().unwrap().to_owned()).collect()
}

fn alone(text: String) -> Files {
    vec![("program.c".to_owned(), text)]
}

fn is_in_word(it: char) -> bool {
    it.is_ascii_alphanumeric() || it == '_'
}

fn defined_functions(text: &str) -> Vec<&str> {
    let heads = text.lines().filter(|it| it.starts_with(is_in_word) && (it.ends_with(')') || it.ends_with('}')));
    let names = heads.filter_map(|it| it.split_once('(')?.0.rsplit(|it| !is_in_word(it)).next());
    names.filter(|it| !it.is_empty() && !it.starts_with('_') && !it.starts_with(char::is_uppercase)).collect()
}

/// The functions that `pthread_create` is given by name.
fn routines(text: &str) -> Vec<&str> {
    let is_started =
        |name: &&str| text.lines().any(|it| it.contains("pthread_create(") && it.contains(&format!(", {name}, ")));
    defined_functions(text).into_iter().filter(is_started).collect()
}

/// Starts `NAME_0` in place of each routine, and appends what `definitions` gives for it.
fn rerouted(text: &str, definitions: impl Fn(&str) -> String) -> String {
    routines(text).into_iter().fold(text.to_owned(), |text, name| {
        let text = text.replace(&format!(", {name}, "), &format!(", {name}_0, "));
        format!("void *{name}_0(void *); \n{text}{}", definitions(name))
    })
}

fn layer(name: &str, depth: usize) -> String {
    let (next, declared) = match depth + 1 {
        LAYERS => (name.to_owned(), String::new()),
        next => (format!("{name}_{next}"), format!("void *{name}_{next}(void *);")),
    };
    format!("{declared} void *{name}_{depth}(void *it) {{ return {next}(it); }}\n")
}
