//! The steps of one command: which inputs are compiled how, and the link.

mod unit;

use std::ffi::OsString;
use std::fs;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::TempDir;

use crate::arguments::{Argument, Arguments, Language, Role};
use crate::compiler::{Compiler, Failed};
use crate::{Dialect, link, say};

/// Empty where there is no run-time library.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/rcc_runtime.o"));
const WHERE_IT_WORKS: &str = "run-time checks are only for x86-64 Linux with glibc";
/// Checked shared libraries find the run time in the executable.
const LINK_FLAGS: &str = "-Wl,--export-dynamic-symbol=rcc_* -Wl,--export-dynamic-symbol=__tsan_* \
                          -Wl,--export-dynamic-symbol=__wrap_* -pthread -ldl";
const OWN_ALLOCATIONS: &str = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=_Znwm,--wrap=_Znam";

pub struct Driver<'a> {
    pub compiler: Compiler,
    pub arguments: Arguments,
    pub scratch: TempDir,
    headers: &'a Path,
}

/// `headers` is a directory that holds rcc's. The status is the compiler's.
pub fn run(dialect: Dialect, words: Vec<OsString>, headers: &Path) -> Result<ExitCode> {
    let (compiler, arguments) = (Compiler::find(dialect)?, Arguments::parse(dialect, words)?);
    let scratch = tempfile::Builder::new().prefix("rcc-").tempdir().context("cannot make a temporary directory")?;
    match (Driver { compiler, arguments, scratch, headers }).run() {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) => error.downcast::<Failed>().map(|it| it.status()),
    }
}

impl Driver<'_> {
    fn run(&self) -> Result<()> {
        let arguments = &self.arguments;
        let (stops, inputs) = (arguments.has("-c") || arguments.has("-S"), arguments.inputs().count());
        let is_query = arguments.words(&[Role::Query]).next().is_some() || inputs == 0;
        let is_misuse = stops && inputs > 1 && arguments.words(&[Role::Output]).next().is_some();
        if is_query || is_misuse || arguments.inputs().all(|(it, _)| is_header(it)) {
            return self.compiler.run(self.with_headers().args(arguments.all.iter().flat_map(|it| &it.words)));
        }
        self.refuse_other_targets()?;
        if !stops {
            return self.link();
        }
        arguments.inputs().try_for_each(|(input, language)| {
            let own_name = Path::new(input.path().file_name().unwrap_or_default())
                .with_extension(if arguments.has("-S") { "s" } else { "o" });
            let named: Vec<OsString> = arguments.words(&[Role::Stop, Role::Output]).cloned().collect();
            let has_output = arguments.words(&[Role::Output]).next().is_some();
            let default = ["-o".into(), own_name.into()].into_iter().filter(|_| !has_output);
            self.compile(input, language, &named.into_iter().chain(default).collect::<Vec<_>>(), false)
        })
    }

    fn refuse_other_targets(&self) -> Result<()> {
        ensure!(!RUNTIME.is_empty(), WHERE_IT_WORKS);
        for flag in self.arguments.all.iter().map(|it| it.words[0].to_string_lossy()) {
            match &*flag {
                "-m32" | "-mx32" | "-m16" => bail!("`{flag}` cannot be used: {WHERE_IT_WORKS}"),
                "-static" | "-static-pie" => {
                    bail!("`{flag}` cannot be used: a checked program needs libc to be shared")
                }
                _ if flag.starts_with("-fsanitize=")
                    && ["thread", "address", "memory"].iter().any(|it| flag.contains(it)) =>
                {
                    bail!("`{flag}` cannot be used: that sanitizer and rcc both stand in front of libc")
                }
                _ => {}
            }
        }
        let mut command = self.compiler.command();
        let output = self.compiler.capture(command.args(self.arguments.words(&[Role::General])).arg("-dumpmachine"))?;
        let target = String::from_utf8_lossy(&output.stdout);
        let is_native = target.starts_with("x86_64-") && target.contains("-linux") && !target.contains("musl");
        ensure!(is_native || !output.status.success(), "the compiler is for {}, and {WHERE_IT_WORKS}", target.trim());
        Ok(())
    }

    fn with_headers(&self) -> Command {
        let mut command = self.compiler.command();
        command.arg("-idirafter").arg(self.headers);
        command
    }

    /// The compiler with the user's flags for one input, and no word on what to make of it.
    pub fn reading(&self, input: &Argument) -> Command {
        let mut command = self.with_headers();
        command.args(self.arguments.words(&[Role::General, Role::Preprocessor])).args(&input.words);
        command
    }

    pub fn checks_macro(&self) -> String {
        format!("-D__RCC_CHECKS_OWNERSHIP__={}", u8::from(self.arguments.options.has_ownership))
    }

    /// `output` is the flags that say what to make and where.
    fn compile(&self, input: &Argument, language: Language, output: &[OsString], is_whole: bool) -> Result<()> {
        let mut command = self.reading(input);
        command.args(self.arguments.words(&[Role::Dependencies])).args(output);
        match language {
            Language::C => {
                // Warnings, errors and dependencies are those of the user's own text.
                self.compiler.run(command.arg("-fsyntax-only"))?;
                return unit::compile(self, input, output, is_whole);
            }
            Language::Cxx if self.arguments.options.has_ownership => {
                command.args(["-fsanitize=thread", "-U__SANITIZE_THREAD__", "-fno-lto", "-g", &self.checks_macro()]);
            }
            Language::Cxx => {
                say(format_args!("{}: note: rcc checks C++ only with --rcc-ownership", input.path().display()))
            }
            _ if input.path() == Path::new("-") => say("note: rcc does not check a source that is on standard input"),
            _ => {}
        }
        self.compiler.run(&mut command)
    }

    fn link(&self) -> Result<()> {
        let (arguments, mut command) = (&self.arguments, self.compiler.command());
        let is_executable = !arguments.has("-shared") && !arguments.has("-r");
        let is_whole = is_executable && arguments.inputs().count() == 1 && !arguments.has("-rdynamic");
        for (position, argument) in arguments.all.iter().enumerate() {
            match argument.role {
                Role::Input(Language::Linked) => command.arg(argument.path()),
                Role::Input(language) => {
                    let object = self.scratch.path().join(format!("{position}.o"));
                    self.compile(argument, language, &["-c".into(), "-o".into(), object.clone().into()], is_whole)?;
                    command.arg(object)
                }
                Role::Preprocessor | Role::Dependencies => continue,
                _ => command.args(&argument.words),
            };
        }
        if is_executable {
            command.arg(self.write("rcc-runtime.o", RUNTIME)?).args(LINK_FLAGS.split_whitespace());
        } else if arguments.has("-shared") {
            command.arg("-Wl,-z,undefs");
        }
        command.args(arguments.options.has_ownership.then_some(OWN_ALLOCATIONS));
        let linker_words = || arguments.words(&[Role::Linker]).map(|it| it.to_string_lossy());
        let given = linker_words()
            .find_map(|it| Some(PathBuf::from(it.split_once("--dependency-file=")?.1.split(',').next()?)));
        let inputs = given.unwrap_or_else(|| {
            let own = self.scratch.path().join("inputs");
            command.arg("-Xlinker").arg(format!("--dependency-file={}", own.display()));
            own
        });
        self.compiler.run(&mut self.shortened(command)?)?;

        let output = arguments.all.iter().rfind(|it| it.role == Role::Output).map_or("a.out".into(), Argument::output);
        if arguments.has("-r") || !link::has_parcels(&output) {
            return Ok(());
        }
        if is_executable && !arguments.options.checks_all {
            let outcome = match linker_words().any(|it| it.contains("-wrap") || it.contains("-defsym")) {
                true => Err(anyhow!("the linker renames symbols")),
                false => {
                    catch_unwind(|| link::prove(&output, &inputs)).unwrap_or_else(|_| Err(anyhow!("rcc has a fault")))
                }
            };
            match outcome {
                _ if !arguments.options.shows_stats => {}
                Ok([proved, all]) => {
                    say(format_args!("{}: note: rcc proved {proved} of {all} checks needless", output.display()))
                }
                Err(cause) => say(format_args!("{}: note: rcc keeps all checks: {cause:#}", output.display())),
            }
        }
        link::remove_parcels(&output)
    }

    /// A response file that was too long for a command line when it was given still is.
    fn shortened(&self, command: Command) -> Result<Command> {
        const LONG: usize = 100_000;
        let mut short = self.compiler.command();
        let words: Vec<_> = command.get_args().skip(short.get_args().len()).map(|it| it.as_encoded_bytes()).collect();
        if words.iter().map(|it| it.len() + 1).sum::<usize>() < LONG {
            return Ok(command);
        }
        let escaped = words.iter().flat_map(|word| word.iter().flat_map(|&it| [b'\\', it]).chain([b'\n']));
        let mut name = OsString::from("@");
        name.push(self.write("arguments", &escaped.collect::<Vec<u8>>())?);
        short.arg(name);
        Ok(short)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.scratch.path().join(name);
        fs::write(&path, bytes).with_context(|| format!("cannot write `{}`", path.display()))?;
        Ok(path)
    }
}

fn is_header(input: &Argument) -> bool {
    input.words[1].to_string_lossy().ends_with("-header")
        || input.path().extension().is_some_and(|it| it == "h" || it == "hpp")
}
