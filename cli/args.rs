//! The command line. The doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ColorChoice, Parser, Subcommand, ValueEnum};
use rcc_workspace::{Confidence, Encoding, Macro, Named};

use crate::explain::ExplainArgs;
use crate::format::Format;
use crate::infer::InferArgs;

#[derive(Parser)]
#[command(name = "rcc", version, about)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report likely data races, deadlocks, misused locks and broken annotations
    #[command(after_help = "Exit status: 0 no error or warning, 1 findings, 2 could not run.")]
    Check(CheckArgs),
    /// List the annotations that hold, or add them to the sources
    Infer(InferArgs),
    /// Show why a field, variable, class or function is safe, or why it is not
    Explain(ExplainArgs),
    /// Write a browsable HTML report
    Report(crate::report::ReportArgs),
    /// List the rules, or describe one
    Rule {
        /// The rule to describe
        name: Option<String>,
    },
    /// Stand in for the C compiler, and add run-time checks
    #[command(disable_help_flag = true)]
    Cc(CompilerArgs),
    /// Stand in for the C++ compiler, and with --rcc-ownership check ownership at run time
    #[command(name = "c++", disable_help_flag = true)]
    Cxx(CompilerArgs),
    /// Print a directory that holds rcc's C headers, for a compiler's -I
    IncludeDir,
    /// Write a commented rcc.toml for the tree in the working directory
    Init,
    /// Print the JSON Schema of rcc.toml
    Schema,
    /// Print the script that completes rcc's commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a directory
    Man {
        /// For example, ~/.local/share/man/man1
        directory: PathBuf,
    },
    /// Run the language server, on stdin and stdout
    Lsp {
        /// Has no effect; some editors pass it to every server
        #[arg(long)]
        stdio: bool,
    },
}

#[derive(clap::Args)]
pub struct CompilerArgs {
    /// The compiler's own, and --rcc-ownership, --rcc-plan=FILE, --rcc-check-all or --rcc-stats
    #[arg(value_name = "ARG", trailing_var_arg = true, allow_hyphen_values = true)]
    pub arguments: Vec<OsString>,
}

/// What every command that analyses sources takes.
#[derive(clap::Args)]
pub struct SourceArgs {
    /// Files and directories, analysed together as one program
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,

    /// Write the results here instead of stdout; the file is replaced in one step when the run ends
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Use this file instead of the nearest rcc.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,

    /// The encoding of sources that have no byte order mark [default: `encoding` in rcc.toml, or UTF-8]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,

    /// Libraries to read: jars, jmods, class directories, DIR/* or a JDK home, joined as for `java`; may be repeated, and replaces `classpath` in rcc.toml
    #[arg(long, value_name = "PATHS")]
    pub classpath: Vec<OsString>,

    /// For C: search this directory for headers; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,

    /// For C: define a macro; may be repeated
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = Macro::define)]
    pub defined: Vec<Macro>,

    /// For C: undefine a macro, after every -D; may be repeated
    #[arg(short = 'U', value_name = "NAME", value_parser = Macro::undefine)]
    pub undefined: Vec<Macro>,

    /// For C: take each file's flags from here [default: the nearest compile_commands.json]
    #[arg(long, value_name = "FILE")]
    pub compile_commands: Option<PathBuf>,

    /// Treat tests as production code
    #[arg(long)]
    pub include_tests: bool,

    /// The number of worker threads [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Print the time of each phase on stderr, and with `infer` or `--strict` the share of C accesses that stay dynamic
    #[arg(long)]
    pub stats: bool,
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("fixing").multiple(true)))]
pub struct CheckArgs {
    #[command(flatten)]
    pub sources: SourceArgs,

    /// How to show the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,

    /// Also write the results to a file, in another format; may be repeated
    #[arg(long, value_name = "FORMAT=FILE", value_parser = format_and_file)]
    pub also: Vec<(Format, PathBuf)>,

    /// Hide findings below this confidence [default: medium, or low with --strict]
    #[arg(long, value_name = "LEVEL", value_parser = confidence())]
    pub min_confidence: Option<Confidence>,

    /// Report everything that is not proved safe
    #[arg(long)]
    pub strict: bool,

    /// With --strict: use only written annotations and the defaults
    #[arg(long)]
    pub no_infer: bool,

    /// With --strict: assume that no other thread sees an object until its constructor ends
    #[arg(long)]
    pub constructor_holds_lock: bool,

    /// Report only the unprotected accesses that this git revision does not have; `REV...` is its merge base with HEAD
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,

    /// As `--since HEAD`, but for what is staged; nothing is new that is in an untracked file, or in a branch that is being merged
    #[arg(long, conflicts_with = "since")]
    pub pre_commit: bool,

    /// Report only the unprotected accesses that are not in this file [default: `baseline` in rcc.toml]
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,

    /// Record the present findings as known, and do not fail on them; entries for files that this run does not cover are kept
    #[arg(long, value_name = "FILE", conflicts_with_all = ["since", "pre_commit", "baseline", "fix"])]
    pub write_baseline: Option<PathBuf>,

    /// Exit with 1 if any code was not analysed, unless it is excluded or the earlier revision had the same gap
    #[arg(long)]
    pub fail_on_not_analysed: bool,

    /// Apply the best fix of each finding of high confidence, or of `--min-confidence`, if that is safe; then report what is left
    #[arg(long, group = "fixing")]
    pub fix: bool,

    /// Print what --fix would change as a patch, in place of the results. The exit status is that of the check
    #[arg(long, group = "fixing", conflicts_with_all = ["format", "write_baseline"])]
    pub diff: bool,

    /// With --fix or --diff: fix only the finding with this subject, FILE:LINE or fingerprint, whatever its confidence; may be repeated
    #[arg(long, value_name = "FINDING", requires = "fixing")]
    pub only: Vec<String>,

    /// Confirm findings, and add more, from the log of a checked program; may be repeated
    #[arg(long, value_name = "FILE")]
    pub run_log: Vec<PathBuf>,

    /// Switch a rule off; may be repeated
    #[arg(long, value_name = "RULE")]
    pub no_warn: Vec<String>,

    /// When to colour the results; `auto` honours NO_COLOR and CLICOLOR_FORCE
    #[arg(long, value_name = "WHEN", default_value_t = ColorChoice::Auto)]
    pub color: ColorChoice,
}

pub fn confidence() -> impl TypedValueParser<Value = Confidence> {
    PossibleValuesParser::new(Confidence::ALL.map(Named::name))
        .try_map(|name| Confidence::from_name(&name).ok_or("unknown confidence"))
}

fn format_and_file(text: &str) -> Result<(Format, PathBuf), String> {
    let (name, file) = text.split_once('=').filter(|it| !it.1.is_empty()).ok_or("write it as in `sarif=rcc.sarif`")?;
    let format = Format::from_str(name, false).map_err(|_| format!("`{name}` is none of the values of `--format`"))?;
    Ok((format, file.into()))
}
