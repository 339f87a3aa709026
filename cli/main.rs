//! The `rcc` command.

mod args;
mod check;
mod diff;
mod explain;
mod fix;
mod format;
mod include_dir;
mod infer;
mod init;
mod output;
mod progress;
mod replace;
mod report;
mod rule;
mod shell_help;
mod signals;
mod sources;

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::Parser;

use crate::args::{Args, Command, CompilerArgs};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The status that clap gives to a bad flag, too.
const COULD_NOT_RUN: u8 = 2;
const INTERNAL_ERROR: &str =
    "rcc failed, which is a bug in rcc. To go on, find the file that causes it and list it in `.ignore`";

fn main() -> ExitCode {
    let command = Args::parse().command;
    signals::survive_size_limit();
    // The panic's own message has been printed by then.
    let result =
        catch_unwind(AssertUnwindSafe(|| run(command))).unwrap_or_else(|_| Err(anyhow::anyhow!(INTERNAL_ERROR)));
    result.unwrap_or_else(|error| {
        let message = format!("{error:#}");
        let lines: Vec<_> = message.lines().map(format::line_start).collect();
        // If stderr is closed as well, the status is all that can be said.
        let _ = writeln!(std::io::stderr(), "error: {}", lines.join("\n"));
        ExitCode::from(COULD_NOT_RUN)
    })
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Check(args) => check::run(&args),
        Command::Infer(args) => infer::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Rule { name } => rule::run(name.as_deref()),
        Command::Cc(args) => compile(rcc_runtime_shim::Dialect::C, args),
        Command::Cxx(args) => compile(rcc_runtime_shim::Dialect::Cxx, args),
        Command::IncludeDir => include_dir::run(),
        Command::Init => init::run(),
        Command::Schema => init::schema(),
        Command::Completions { shell } => shell_help::completions(shell),
        Command::Man { directory } => shell_help::man_pages(&directory),
        Command::Lsp { stdio: _ } => rcc_lsp_server::serve(),
    }
}

fn compile(dialect: rcc_runtime_shim::Dialect, args: CompilerArgs) -> anyhow::Result<ExitCode> {
    // Build systems ask the compiler for its help, so they get that.
    let asks_for_help = args.arguments == ["--help"];
    let status = rcc_runtime_shim::run(dialect, args.arguments, &include_dir::unpacked()?)?;
    if asks_for_help {
        output::to_stderr("That was the compiler's help. `rcc help cc` lists what rcc adds.\n")?;
    }
    Ok(status)
}
