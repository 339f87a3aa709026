use super::{assert_gives, check, check_problems, run, run_with};
use crate::{CFlags, FileId};

fn searching(directories: &[&str]) -> CFlags {
    CFlags { include_dirs: directories.iter().map(|it| it.to_string()).collect(), ..CFlags::default() }
}

#[test]
fn a_header_beside_the_includer_comes_before_include_directories() {
    let fixture = "//- src/m.c\n#include \"a.h\"\n#include <a.h>\n//- src/a.h\nbeside\n//- x/a.h\nx\n//- y/a.h\ny";
    assert_gives(&run_with(fixture, [&searching(&["y"]), &searching(&["x"])]), "beside y", &[]);
}

#[test]
fn with_no_flags_the_nearest_header_is_taken() {
    check("//- b/src/m.c\n#include <p/a.h>\n//- a/p/a.h\nfar\n//- b/include/p/a.h\nnear\n//- b/xp/a.h\nother", "near");
}

#[test]
fn a_standard_header_is_not_guessed() {
    check("//- m.c\n#include <pthread.h>\n#include <time.h>\n//- compat/pthread.h\na\n//- time.h\nb", "");
}

#[test]
fn a_header_for_another_platform_is_only_for_that_platform() {
    check("//- src/m.c\n#include <a.h>\n//- src/win32/a.h\nwindows", "");
    check("//- win32/src/m.c\n#include <a.h>\n//- win32/a.h\nwindows", "windows");
}

#[test]
fn guarded_headers_are_read_once() {
    let includes = "#include \"a.h\"\n#include \"./b.h\"\n#include \"x/../c.h\"\n".repeat(2);
    let headers =
        "//- a.h\n#if !defined(A)\n#define A\na\n#endif\n//- b.h\n#pragma once\nb\n//- c.h\n#ifndef A\n#endif\nc";
    let unit = run(&format!("//- m.c\n{includes}{headers}"));
    assert_gives(&unit, "a b c c", &[]);
    assert_eq!(unit.included, [1, 2, 3].map(FileId));
}

#[test]
fn names_can_be_computed() {
    let macros = "#define S(x) #x\n#define Q(x) S(x.h)\n#define B(x) <d/x.h>\n#define N a";
    check(&format!("//- m.c\n{macros}\n#include Q(N)\n#include B(b)\n//- a.h\n1\n//- d/b.h\n2"), "1 2");
}

#[test]
fn include_next_goes_on_through_the_directories() {
    let fixture = "//- m.c\n#include <a.h>\n//- x/a.h\nx\n#include_next <a.h>\n//- y/a.h\ny\n#include_next <a.h>";
    assert_gives(&run_with(fixture, [&searching(&["x", "y"]), &searching(&["x"])]), "x y", &[]);
}

#[test]
fn a_file_may_include_itself_as_a_template() {
    check(
        "#ifndef T\n#define T 1\n#include __FILE__\n#undef T\n#define T 2\n#include \"main.c\"\n#else\nT\n#endif",
        "1 2",
    );
}

#[test]
fn flags_apply_in_order() {
    let define = |name: &str, value: Option<&str>| (name.to_owned(), value.map(str::to_owned));
    let own = CFlags { defines: vec![define("A", Some("1")), define("F(x)", Some("-x"))], ..CFlags::default() };
    let all = CFlags { defines: vec![define("A", None)], forced_includes: vec!["p/f.h".into()], ..CFlags::default() };
    assert_gives(&run_with("//- s/m.c\nA\n//- p/f.h\nF(2)", [&own, &all]), "-2 A", &[]);
}

#[test]
fn only_missing_headers_that_may_matter_are_reported() {
    check("#include <zlib.h>\n#include <pthread.h>\n#include \"stdio.h\"\n#include <uv.h>\n#include <omp.h>", "");
    check("//- src/os390.c\n#include \"zos-base.h\"", "");
    let source = "#include \"config.h\"\n#include \"a.h\"\n#include <SDL_mutex.h>\nrest";
    check_problems(source, "rest", &["unconfigured", "`a.h` was not found", "may declare threads"]);
}

#[test]
fn a_header_that_is_not_c_is_refused() {
    let including = |header: &str| format!("//- m.c\n#include \"a.h\"\nrest\n//- a.h\n{header}");
    check_problems(&including("#ifndef A\n#define A\nnamespace a { }\n#endif"), "rest", &["it is C++"]);
    check_problems(&including("\x7fELF\0\0\0"), "rest", &["it is binary"]);
    check_problems(
        &including("This file is here only so that the old build scripts still find it."),
        "rest",
        &["not C"],
    );
    check(&including("#ifdef __cplusplus\nclass a { };\n#endif\nint class;"), "int class; rest");
}
