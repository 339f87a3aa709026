//! Truncated and mangled sources go through the server, and through every other command. None may crash or hang.
//!
//! `MANGLE_SOURCES` lists directories as `PATH` does, and `MANGLE_FILES` and `MANGLE_SEED` say how many files and which.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use fastrand::Rng;
use serde_json::json;
use wait_timeout::ChildExt;
use walkdir::WalkDir;

use crate::project::Project;

/// Files that lie together are mangled together, so that they still refer to each other.
const BATCH: usize = 50;
const PATIENCE: Duration = Duration::from_secs(120);
const FRAGMENTS: &str = "{ } ( ) [ ] < > ; , . \" ' /* */ // \\ \n \r \0 é \u{202e} -> :: @ * & = ... \"\"\" \\u00 /*# ## \n#if \n#endif\n \n#define \
                         synchronized static struct typedef class new return goto case 99999999999999999999";
const COMMANDS: [&str; 11] = [
    "check --also sarif=out --also github=out --also gitlab=out --also rdjson=out --also markdown=out --also json=out",
    "check --strict --write-baseline known",
    "check --strict --no-infer --baseline known",
    "check --since HEAD --format concise",
    "infer --all --plan out",
    "infer --diff --style clang",
    "report --output .report",
    "infer --write --likely --all",
    "check --fix --min-confidence low",
    "init",
    "check",
];

#[test]
fn mangled_sources_crash_no_command() {
    let number = |name, default| env::var(name).map_or(default, |it| it.parse::<usize>().unwrap());
    let roots =
        env::var_os("MANGLE_SOURCES").unwrap_or_else(|| concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures").into());
    let trees: Vec<_> = env::split_paths(&roots)
        .flat_map(|it| [sources(&it, &["java"]), sources(&it, &["c", "h"])])
        .filter(|it| !it.is_empty())
        .collect();
    let first = number("MANGLE_SEED", 0);
    let batch =
        |seed: usize| try_batch(&trees[seed % trees.len()], seed).err().map(|it| format!("MANGLE_SEED={seed}: {it}"));
    let seeds = first..first + number("MANGLE_FILES", 2 * BATCH).div_ceil(BATCH);
    let failures: Vec<_> = seeds.filter_map(batch).inspect(|it| eprintln!("{it}")).collect();
    assert!(failures.is_empty(), "{} batches failed", failures.len());
}

fn sources(root: &PathBuf, extensions: &[&str]) -> Vec<PathBuf> {
    let files =
        WalkDir::new(root).sort_by_file_name().into_iter().map(Result::unwrap).filter(|it| it.file_type().is_file());
    files
        .map(|it| it.into_path())
        .filter(|it| extensions.iter().any(|known| it.extension().is_some_and(|it| it == *known)))
        .collect()
}

fn mangled(mut bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    for _ in 0..1 << rng.usize(..5) {
        let start = rng.usize(..=bytes.len());
        let longest = 1 << rng.usize(..10);
        let (end, elsewhere) = (bytes.len().min(start + rng.usize(..=longest)), rng.usize(..=bytes.len()));
        match rng.usize(..16) {
            0 => bytes.truncate(start),
            1..5 => _ = bytes.drain(start..end),
            5..8 => _ = bytes.splice(elsewhere..elsewhere, bytes[start..end].to_vec()).count(),
            8 => bytes[start..end].iter_mut().take(4).for_each(|it| *it = rng.u8(..)),
            9 => _ = bytes.splice(start..start, rng.choice(&fragments).unwrap().repeat(longest).into_bytes()).count(),
            _ => _ = bytes.splice(start..start, rng.choice(&fragments).unwrap().bytes()).count(),
        }
    }
    bytes
}

fn try_batch(tree: &[PathBuf], seed: usize) -> Result<(), String> {
    let (mut rng, project) = (Rng::with_seed(seed as u64), Project::new(&[(".gitignore", "")]));
    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    for (at, path) in tree.iter().cycle().skip(rng.usize(..tree.len())).take(BATCH).enumerate() {
        let name = path.file_name().unwrap().to_string_lossy().replace(' ', "_");
        let name = if project.path(&name).exists() { format!("{at}{name}") } else { name };
        let bytes = fs::read(path).unwrap();
        fs::write(project.path(&name), &bytes).unwrap();
        files.push((name, mangled(bytes, &mut rng)));
    }
    for args in ["init -q", "add .", "-c user.name=rcc -c user.email=rcc@example.invalid commit -q -m whole"] {
        assert!(Command::new("git").args(args.split(' ')).current_dir(project.path("")).status().unwrap().success());
    }
    edit_in_server(&project, &files)?;
    files.iter().for_each(|(name, bytes)| fs::write(project.path(name), bytes).unwrap());

    let (name, bytes) = rng.choice(&files).unwrap();
    run(&project, &format!("explain {name}:{}", 1 + rng.usize(..=bytes.len() / 40)))?;
    let mut for_compiler =
        files.iter().filter(|it| it.0.ends_with(".c") && cfg!(all(target_os = "linux", target_arch = "x86_64")));
    for_compiler.try_for_each(|(name, _)| run(&project, &format!("cc -w -fmax-errors=1 -S -o out {name}")))?;
    COMMANDS.iter().try_for_each(|args| run(&project, args))
}

/// The whole files are on disk, so each mangled one is an edit.
fn edit_in_server(project: &Project, files: &[(String, Vec<u8>)]) -> Result<(), String> {
    let mut client = project.serve(json!({}));
    client.settle();
    for (at, (name, bytes)) in files.iter().enumerate() {
        client.open(name, &String::from_utf8_lossy(bytes));
        if at % 10 == 9 {
            client.actions(name, at as u32);
            client.about(name, "textDocument/codeLens", json!({}));
        }
    }
    client.settle();
    client.log.iter().map(ToString::to_string).find(|it| it.contains("a bug in rcc")).map_or(Ok(()), Err)
}

fn run(project: &Project, args: &str) -> Result<(), String> {
    let (log, mut command) = (project.path(".log"), project.command(args));
    let mut child =
        command.stdout(std::process::Stdio::null()).stderr(fs::File::create(&log).unwrap()).spawn().unwrap();
    let status = child.wait_timeout(PATIENCE).unwrap();
    _ = (child.kill(), child.wait());
    let errors = String::from_utf8_lossy(&fs::read(log).unwrap()).into_owned();
    match (status.map(|it| it.code()), errors.find("panicked at")) {
        (Some(Some(0 | 1)), None) => Ok(()),
        // A line may have nothing to explain, and a file of no valid encoding cannot be rewritten.
        (Some(Some(2)), None) if args.starts_with("explain") || errors.contains("it is not valid") => Ok(()),
        (None, _) => Err(format!("`rcc {args}` hangs")),
        (Some(code), at) => Err(format!(
            "`rcc {args}` ends with {code:?}: {:.300}",
            &errors[at.or(errors.find("error: ")).unwrap_or(0)..]
        )),
    }
}
