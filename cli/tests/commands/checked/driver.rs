//! `rcc cc` in the place of a compiler.

use super::COUNTER;
use crate::{Project, assert_contains};

const LIBRARY: &str = "#include \"count.h\"\nstatic int hits;\nvoid *count(void *it) { hits++; return it; }\n";
const USER: &str = "#include <pthread.h>
#include <unistd.h>
#include \"count.h\"
int plain(void);
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, count, 0);
    usleep(20000);
    count(0);
    return pthread_join(thread, 0) + plain();
}
";

fn parts() -> Project {
    let header = ("count.h", "void *count(void *);\n");
    let project =
        Project::new(&[("count.c", LIBRARY), header, ("main.c", USER), ("plain.c", "int plain(void) { return 0; }\n")]);
    assert_eq!(project.compiler_output("gcc -c plain.c"), "");
    project
}

#[test]
fn a_race_is_reported_once_and_options_change_the_exit() {
    let project = Project::new(&[("a.c", COUNTER)]);
    project.build("gcc", "cc -O2 -pthread a.c -o program");
    let run = project.program("", "");

    assert_eq!((run.status, run.stderr.matches("rcc: ").count()), (66, 1));
    assert_eq!(project.program("", "exitcode=0").status, 0);
    assert_eq!(project.program("", "halt_on_error=1:exitcode=9").status, 9);
    assert_contains(&project.program("", "halt=1").stderr, "`halt=1` is none of");
}

#[test]
fn help_is_the_compilers_and_points_to_rccs() {
    let run = Project::new(&[]).rcc_with("gcc", "cc --help");
    assert_contains(&run.stdout, "Usage: gcc");
    assert_contains(&run.stderr, "`rcc help cc`");
}

#[test]
fn parts_are_compiled_apart_and_linked_with_unchecked_ones() {
    for compiler in ["gcc", "clang"] {
        let project = parts();
        project.write("flags", "-Wall -Werror\r\n-MMD '-DWORDS=a b'");
        project.build(compiler, "cc @flags -c count.c main.c");
        assert_eq!(project.read("count.d").trim(), "count.o: count.c count.h");
        assert!(
            std::process::Command::new("ar")
                .current_dir(&project.dir)
                .args(["rc", "libcount.a", "count.o"])
                .status()
                .unwrap()
                .success()
        );
        project.build(compiler, "cc main.o plain.o -L. -lcount -pthread -o program");
        assert_contains(&project.program("", "").stderr, "`hits` at count.c:3");
    }
}

#[test]
fn a_shared_library_uses_the_executables_run_time() {
    let project = parts();
    project.build("gcc", "cc -shared -fPIC -fvisibility=default -Wl,-z,defs count.c -o libcount.so");
    project.build("gcc", "cc main.c plain.o -L. -lcount -Wl,-rpath,$ORIGIN -pthread -o program");
    assert_contains(&project.program("", "").stderr, "`hits` at count.c:3");
}

#[test]
fn errors_and_debug_information_are_of_the_users_lines() {
    let project = Project::new(&[("bad.c", "int x;\nint f(void) { return x + missing; }\n"), ("a.c", COUNTER)]);
    let failed = project.rcc_with("gcc", "cc -c bad.c");
    assert_eq!(failed.status, 1);
    assert_contains(&failed.stderr, "bad.c:2:26: error");
    project.build("gcc", "cc -g -S a.c");
    assert_contains(&project.read("a.s"), ".file\t\"a.c\"");
    assert_contains(&project.read("a.s"), ".loc 1 5 ");
}

#[test]
fn a_function_that_cannot_be_instrumented_is_named_and_the_rest_are() {
    let odd = "int *cells;\nint odd(void) { return cells[({ again: if (!cells) goto again; 0; })]; }\n";
    let project = Project::new(&[("a.c", &format!("{COUNTER}{odd}"))]);
    let built = project.rcc_with("gcc", "cc --rcc-stats --rcc-check-all -pthread a.c -o program");
    assert_contains(&built.stderr, "a.c:16: warning: rcc does not check `odd`: the compiler rejects its checks");
    assert_contains(&built.stderr, "instrumented 2 of 3 functions");
    assert_eq!(project.program("", "").status, 66);
}

#[test]
fn sources_as_people_save_them_give_the_same_report() {
    let project = Project::new(&[]);
    let text = format!("{COUNTER}const char *name = \"caf~\";\n").replace('\n', "\r\n").replace("    ", "\t");
    project.write("zähler\"1.c", text.bytes().map(|it| if it == b'~' { 0xe9 } else { it }).collect::<Vec<_>>());
    project.build("gcc", "cc -pthread zähler\"1.c -o program");
    assert_contains(&project.program("", "").stderr, "`hits` at zähler\"1.c:5");
}

#[test]
fn what_cannot_work_is_refused_and_queries_pass_through() {
    let project = Project::new(&[("a.c", COUNTER)]);
    for (compiler, args, words) in [
        ("gcc", "cc -static a.c", "needs libc to be shared"),
        ("clang", "cc --target=aarch64-linux-gnu -c a.c", "only for x86-64"),
        ("gcc", "cc --rcc-owner a.c", "none of --rcc-ownership"),
        ("no-such-compiler", "cc a.c", "cannot run the compiler `no-such-compiler`"),
        ("gcc", "cc --rcc-plan=a.c -c a.c", "cannot read the plan `a.c`"),
    ] {
        let run = project.rcc_with(compiler, args);
        assert_eq!(run.status, 2, "{args}");
        assert_contains(&run.stderr, words);
    }
    assert_contains(&project.rcc_with("gcc", "cc --version").stdout, "Free Software Foundation");
    assert_contains(&project.rcc_with("gcc", "cc -E a.c").stdout, "    hits++;");
}

#[test]
fn a_plan_removes_checks_only_while_it_matches() {
    let project = parts();
    project.write("main.c", "#include \"count.h\"\nint main(void) { return count(0) != 0; }\n");
    assert_eq!(project.run("infer --plan plan.json").status, 0);
    let build = |flags: &str| project.build("gcc", &format!("cc --rcc-stats -c count.c {flags}"));
    assert_contains(&build(""), "with 1 checks");
    assert_contains(&build("--rcc-plan=plan.json"), "with 0 checks");
    assert_contains(&build("--rcc-plan=plan.json -DTHREADS"), "other `-D` flags");
    project.write("main.c", USER);
    let stale = build("--rcc-plan=plan.json");
    assert_contains(&stale, "`main.c` has changed");
    assert_contains(&stale, "with 1 checks");
}

#[test]
fn gccs_own_order_of_operands_and_a_programs_own_wrappers_are_kept() {
    let text = "#include <stdlib.h>
#include <string.h>
int n;
void *__real_malloc(size_t);
void *__wrap_malloc(size_t size) { n += 10; return __real_malloc(size); }
static int grow(void) { void *volatile block = malloc(1); return block != 0; }
int main(void) { int v, *volatile p = &v; memset(&v, 0, sizeof v); return n + grow() + *p; }
";
    let project = Project::new(&[("a.c", text)]);
    let flags = "-O2 -Wall -Wextra -Werror -flto -fno-builtin-malloc -Wl,--wrap=malloc a.c -o program";
    assert_eq!(project.compiler_output(&format!("gcc {flags}")), "");
    let native = project.program("", "").status;
    project.build("gcc", &format!("cc --rcc-check-all {flags}"));
    assert_eq!(project.program("", "").status, native);
}

#[test]
fn taking_a_globals_address_does_not_prove_the_other_globals_private() {
    let after_start = "usleep(20000); bump(&other); hits++;";
    let text = COUNTER.replace("usleep(20000);", after_start).replace("pthread_create(&b, 0, count, 0);", "");
    let text = text.replace("int hits;", "int hits, other; static void bump(int *it) { ++*it; }");
    let project = Project::new(&[("a.c", &text.replace(" + pthread_join(b, 0)", ""))]);
    project.build("gcc", "cc -pthread a.c -o program");
    assert_contains(&project.program("", "").stderr, "thread 1 writes `hits`");
}
