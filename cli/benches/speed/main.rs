//! `cargo bench --bench speed`: what a check, an inference and an edit cost on a tree.

mod copies;
mod edits;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
struct Args {
    /// The sources. By default, 40 copies of the fixtures.
    tree: Option<PathBuf>,
    /// Measure this many copies at once, each in packages of its own.
    #[arg(long)]
    copies: Option<usize>,
    /// Also time edits of this Java file, which is relative to the tree.
    #[arg(long)]
    edit: Option<PathBuf>,
    /// Also time this shell command in the tree, such as a compiler.
    #[arg(long)]
    peer: Option<String>,
    /// Each figure is of the run that took least CPU.
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// Cargo passes it.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let source = args.tree.clone().unwrap_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")).canonicalize()?;
    let (scratch, count) = (tempfile::tempdir()?, args.copies.or(args.tree.is_none().then_some(40)));
    let tree = count.map_or(Ok(source.clone()), |count| copies::write(&source, count, scratch.path()))?;
    let millions = copies::lines(&tree)? as f64 / 1e6;
    println!(
        "{millions:.3} million lines\n{:<10}{:>9}{:>9}{:>9}{:>32}",
        "", "CPU s", "wall s", "MiB", "for each million: CPU s, MiB"
    );
    let rcc = |command| vec![env!("CARGO_BIN_EXE_rcc"), command, "--format", "json"];
    let peer = args.peer.as_deref().map(|it| ("peer", vec!["sh", "-c", it]));
    for (name, words) in [("check", rcc("check")), ("infer", rcc("infer"))].into_iter().chain(peer) {
        let runs = (0..args.runs.max(1)).map(|_| measure(&tree, &words)).collect::<Result<Vec<_>>>()?;
        let [cpu, wall, mib] = runs.into_iter().min_by(|a, b| a[0].total_cmp(&b[0])).expect("there was a run");
        println!("{name:<10}{cpu:>9.2}{wall:>9.2}{mib:>9.0}{:>26.2}{:>6.0}", cpu / millions, mib / millions);
    }
    args.edit.map_or(Ok(()), |file| edits::measure(&source, &source.join(file)))
}

/// CPU and wall time in seconds, and the peak of memory in MiB.
fn measure(tree: &Path, words: &[&str]) -> Result<[f64; 3]> {
    let start = Instant::now();
    let child = Command::new(words[0])
        .args(&words[1..])
        .current_dir(tree)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let wait4::ResUse { status, rusage } = wait4::Wait4::wait4(&mut { child })?;
    // rcc exits with 1 if it has findings.
    ensure!(matches!(status.code(), Some(0 | 1)), "`{}` ended with {status}", words.join(" "));
    Ok([(rusage.utime + rusage.stime).as_secs_f64(), start.elapsed().as_secs_f64(), (rusage.maxrss >> 20) as f64])
}
