//! One C source, from its text to checked code.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use rcc_analyzer::FileId;
use rcc_analyzer::c::parse::parse;

use crate::arguments::{Argument, Role};
use crate::driver::Driver;
use crate::instrument::{Instrumenter, Rewrite};
use crate::parcel::Parcel;
use crate::preprocessed::Preprocessed;
use crate::say;
use crate::verdicts::Verdicts;

/// How often the functions that the compiler rejects are left out, before the whole file is.
const ATTEMPTS: usize = 4;

/// `is_whole` if the source is all of its program.
pub fn compile(driver: &Driver, input: &Argument, output: &[OsString], is_whole: bool) -> Result<()> {
    let mut command = driver.reading(input);
    let expanded = driver.compiler.capture(command.args(["-E", "-w", "-D__RCC__", &driver.checks_macro()]))?;
    let cause = if expanded.status.success() {
        let source = Preprocessed::new(expanded.stdout);
        let attempt = || compile_checked(driver, input, &source, output, is_whole);
        let pool = rcc_workspace::thread_pool(Some(std::num::NonZeroUsize::MIN))?;
        match pool.install(|| catch_unwind(AssertUnwindSafe(attempt))) {
            Ok(result) => result?,
            Err(_) => Some("rcc has a fault".to_owned()),
        }
    } else {
        Some("it cannot be preprocessed with `__RCC__` defined".to_owned())
    };
    let Some(cause) = cause else { return Ok(()) };
    driver.compiler.run(driver.reading(input).args(output).arg("-w"))?;
    say(format_args!("{}: warning: rcc does not check this file: {cause}", input.path().display()));
    Ok(())
}

/// Gives the reason if it could not be done.
fn compile_checked(
    driver: &Driver,
    input: &Argument,
    source: &Preprocessed,
    output: &[OsString],
    is_whole: bool,
) -> Result<Option<String>> {
    let options = &driver.arguments.options;
    let unit = parse(&source.tokens, FileId(0));
    let verdicts = Verdicts::new(source, input.path(), &driver.arguments, is_whole, unit.has_modes)?;
    // Assembly cannot carry a file of the scratch directory.
    let is_for_link = !is_whole && !options.has_ownership && !options.checks_all && !driver.arguments.has("-S");
    let mut instrumenter = Instrumenter::new(source, unit, &verdicts, options, driver.arguments.has("-fopenmp"));
    let mut cause = String::new();
    for _ in 0..ATTEMPTS {
        let Rewrite { mut bytes, functions, sites, checks } = instrumenter.rewrite(is_for_link);
        if is_for_link {
            let parcel = driver.write("parcel", &serde_json::to_vec(&Parcel::new(source, checks))?)?;
            bytes.extend(Parcel::inclusion(&parcel).into_bytes());
        }
        let mut command = driver.compiler.command();
        // Reports need frames and their lines. The user's own `-g` comes later, and so wins.
        command
            .arg("-g1")
            .args(driver.arguments.words(&[Role::General]))
            .args(output)
            .args(["-fno-omit-frame-pointer", "-fno-lto"]);
        // Following the variables of the checks would take a quarter of the time.
        command.arg("-fno-var-tracking");
        // A check takes the address of a union's member, which hides the union from the alias analysis.
        command.args(["-w", "-fno-strict-aliasing", "-fdiagnostics-color=never", "-x", "cpp-output"]);
        let compiled = driver.compiler.capture(command.arg(driver.write("checked.i", &bytes)?))?;
        if compiled.status.success() {
            let skipped = instrumenter.warnings();
            skipped.iter().for_each(say);
            if options.shows_stats {
                let (file, all) = (input.path().display(), functions + skipped.len());
                say(format_args!("{file}: note: rcc instrumented {functions} of {all} functions, with {sites} checks"));
            }
            return Ok(None);
        }
        let messages = String::from_utf8_lossy(&compiled.stderr);
        let errors: Vec<_> = messages.lines().filter_map(error_in).collect();
        cause = errors.first().map_or(messages.lines().next().unwrap_or_default(), |it| it.2).to_owned();
        if errors.iter().filter(|(file, line, error)| instrumenter.leave_out(file, *line, error)).count() == 0 {
            break;
        }
    }
    Ok(Some(format!("the compiler rejects the checks ({cause})")))
}

/// The file, the line and the message.
fn error_in(line: &str) -> Option<(&str, u32, &str)> {
    let (place, message) = line.split_once(": error: ")?;
    let mut parts = place.rsplitn(3, ':').skip(1);
    let line = parts.next()?.parse().ok()?;
    Some((parts.next()?, line, message))
}
