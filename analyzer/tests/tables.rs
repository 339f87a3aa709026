//! Checks the library tables against the libraries' own declarations and manuals.
//!
//! These need a JDK, GCC and the manual pages, so `.ci/run` asks for them with `--ignored`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use rcc_analyzer::models::c::{self, CModel};
use rcc_analyzer::models::{Effect, Mode, Modelled, Models};
use rcc_analyzer::{Name, Settings};

/// What a library could write to, or call later.
const OUTPUTS: &[&str] =
    &["byte[]", "char[]", "int[]", "long[]", "double[]", "T[]", "Buffer", "Builder", "Stream", "Writer"];

/// The methods that take one of those and, by their documentation, only read it.
const ONLY_READ: &str = "String.new String.valueOf String.copyValueOf String.contentEquals StringBuilder.append \
    StringBuilder.insert Arrays.toString Arrays.equals Arrays.hashCode Arrays.binarySearch Arrays.compare \
    Arrays.compareUnsigned Arrays.mismatch Arrays.copyOf Arrays.copyOfRange Arrays.stream PrintStream.print \
    PrintStream.println PrintStream.write PrintWriter.print PrintWriter.println PrintWriter.write";

/// They share state by their manuals, but in a way that no caller can be blamed for alone: an argument or another call
/// decides whether it is used, or the program is ending.
const SHARED_ONLY_SOMETIMES: &str = "exit error_at_line login_tty fcloseall readdir strerror strsignal glob wordexp tmpnam ctermid mblen mbrlen \
    mbrtowc mbsnrtowcs mbsrtowcs mbtowc wcrtomb wcsnrtombs wcsrtombs wctomb mcheck mcheck_pedantic mcheck_check_all \
    mprobe mtrace muntrace sigpause";

fn output(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap_or_else(|error| panic!("{command:?}: {error}")).stdout).unwrap()
}

/// The name and parameter types on a line that declares a function.
fn signature(line: &str) -> Option<(&str, Vec<&str>)> {
    let (head, rest) = line.split_once('(')?;
    let (list, mut depth) = (&rest[..rest.rfind(')')?], 0);
    let parameters = list.split(|it| {
        depth += i32::from("(<".contains(it)) - i32::from(")>".contains(it));
        it == ',' && depth == 0
    });
    Some((head.trim_end().rsplit([' ', '*']).next()?, parameters.map(str::trim).filter(|it| !it.is_empty()).collect()))
}

#[test]
#[ignore = "needs a JDK"]
fn every_public_method_of_a_modelled_class_has_a_true_row_or_is_an_unknown_call() {
    let models = Models::new(&Settings::default());
    let classes = models.types.iter().map(|it| it.0.as_str()).filter(|it| it.starts_with("java"));
    let listing = output(Command::new("javap").arg("-public").args(classes));
    let (mut class, mut with_rows, mut wrong) = (String::new(), 0, BTreeSet::new());
    for line in listing.lines() {
        if line.ends_with('{') {
            let mut words = line.split([' ', '<']).skip_while(|it| !["class", "interface"].contains(it));
            class = words.nth(1).unwrap().replace('$', ".");
        }
        let Some((name, parameters)) = signature(line) else { continue };
        let name = if name.contains('.') { "new" } else { name };
        let model = &models.types[models.position(Name::new(&class)).unwrap()].1;
        let row = Modelled::find([model].into_iter(), Name::new(name), Some(parameters.len()));
        let Some(row) = row.filter(|it| !it.is_guess) else { continue };
        with_rows += 1;
        let short = format!("{}.{name}", class.rsplit('.').next().unwrap());
        let is_output = |it: &&str| OUTPUTS.iter().any(|output| it.ends_with(output));
        let is_covered = |position| row.effect == Effect::WritesArgument(position as u8) || row.effect.starts_thread();
        let outputs: Vec<_> = (0..parameters.len()).filter(|&it| is_output(&parameters[it])).collect();
        if !outputs.is_empty()
            && !outputs.into_iter().any(is_covered)
            && !ONLY_READ.split_whitespace().any(|it| it == short)
        {
            wrong.insert(line.trim());
        }
    }
    assert!(with_rows > 500, "only {with_rows} methods have rows");
    assert!(wrong.is_empty(), "these rows leave out an argument that may be written: {wrong:#?}");
}

#[test]
#[ignore = "needs GCC"]
fn every_pointer_that_libc_may_write_through_is_written_or_unknown() {
    let headers = "stdio stdlib string strings unistd time fcntl signal netdb pwd grp search wchar inttypes poll dirent \
        sys/socket sys/stat sys/time sys/wait sys/epoll sys/resource sys/random sys/mman pthread semaphore";
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let source: String = headers.split_whitespace().map(|it| format!("#include <{it}.h>\n")).collect();
    fs::write(directory.join("libc.c"), source).unwrap();
    output(
        Command::new("gcc")
            .current_dir(directory)
            .args("-D_GNU_SOURCE -fsyntax-only -aux-info libc.txt libc.c".split(' ')),
    );
    let (mut with_rows, mut wrong) = (0, BTreeSet::new());
    for line in fs::read_to_string(directory.join("libc.txt")).unwrap().lines() {
        let Some((name, parameters)) = signature(line) else { continue };
        let Some(CModel::Memory(uses, _) | CModel::Hidden(uses, ..)) = c::function(Name::new(name)) else {
            continue;
        };
        with_rows += 1;
        for (position, parameter) in parameters.iter().enumerate() {
            // The library locks these itself, or they are not data.
            let is_opaque =
                ["FILE", "pthread_", "sem_t", "jmp_buf", "va_list", "(*)"].iter().any(|it| parameter.contains(it));
            let is_writable = parameter.ends_with('*') && !parameter.starts_with("const") && !is_opaque;
            let only_reads = c::use_of(uses, position).is_some_and(|it| c::access_of(it) == Some(Mode::Read));
            if is_writable && only_reads {
                wrong.insert(format!("{name}: {parameter}"));
            }
        }
    }
    assert!(with_rows > 200, "only {with_rows} functions have rows");
    assert!(wrong.is_empty(), "these rows say that a pointer is only read: {wrong:#?}");
}

#[test]
#[ignore = "needs the manual pages of libc"]
fn every_function_that_the_manual_marks_as_racing_has_hidden_state() {
    let pages = output(Command::new("sh").args(["-c", "zcat /usr/share/man/man3/*.3.gz"]));
    let mut racing = BTreeSet::new();
    // A row of the table of attributes is a cell of names, and then their thread safety.
    for row in pages.split("\nT{\n.BR ").skip(1) {
        let Some((names, safety)) = row.split_once("T}\tThread safety") else { continue };
        if safety.split("\n.TE").next().unwrap().split("MT-Safe").next().unwrap().contains("race:") {
            racing.extend(names.split(".BR ").filter_map(|it| it.split(' ').next()));
        }
    }
    assert!(racing.len() > 80, "the manual names only {racing:?}");
    // Whoever calls an unlocked function has promised to hold the stream's lock.
    racing
        .retain(|name| !name.ends_with("_unlocked") && !SHARED_ONLY_SOMETIMES.split_whitespace().any(|it| it == *name));
    racing.retain(|name| c::hidden_state(Name::new(name)).is_none());
    assert!(racing.is_empty(), "these have no row: {racing:?}");
}
