use super::{check, check_problems};

fn locking_if(condition: &str) -> String {
    format!("#if {condition}\npthread_mutex_lock(&m);\n#endif\n")
}

#[test]
fn the_flag_is_named_once() {
    check_problems(&locking_if("defined(MT)").repeat(2), "", &["pass `-DMT`"]);
    check_problems(&locking_if("A && B && __linux__"), "", &["pass `-DA -DB`"]);
    check_problems("#ifndef MT\n#else\n#define LOCK() mtx_lock(&m)\n#endif", "", &["pass `-DMT`"]);
}

#[test]
fn a_derived_option_is_traced_to_the_one_that_users_pass() {
    let derived = "#if defined(WIN32) || defined(POSIX)\n#define MT 1\n#endif\n";
    check_problems(&format!("{derived}{}", locking_if("MT")), "", &["pass `-DPOSIX`"]);
    check_problems(&format!("{derived}#ifndef MT\n#elif POSIX\nsem_wait\n#endif"), "", &["pass `-DPOSIX`"]);
}

#[test]
fn a_macro_for_a_lock_counts() {
    check_problems("#define LOCK() mtx_lock(&m)\n#ifdef MT\nLOCK();\n#endif", "", &["pass `-DMT`"]);
}

#[test]
fn a_default_can_be_overridden_but_a_plain_definition_cannot() {
    check_problems(&format!("#ifndef MT\n#define MT 0\n#endif\n{}", locking_if("MT")), "", &["pass `-DMT`"]);
    check(&format!("#define MT 0\n{}", locking_if("MT")), "");
}

#[test]
fn dead_code_and_other_platforms_are_quiet() {
    for condition in ["0", "0 && MT", "defined(_WIN32) && MT", "OS_WINDOWS", "__APPLE__", "!defined(__GNUC__)"] {
        check(&locking_if(condition), "");
    }
    check(&format!("#ifdef MT\n{}#endif", locking_if("_WIN32")), "");
}

#[test]
fn an_alternative_to_other_threading_code_is_quiet() {
    check("#ifdef SPIN\npthread_spin_lock\n#else\npthread_mutex_lock\n#endif", "pthread_mutex_lock");
}

#[test]
fn openmp_regions_are_listed() {
    let source = "#pragma omp parallel for\na\n#pragma omp barrier\n_Pragma(\"omp task\") b";
    check_problems(source, "a b", &["OpenMP `parallel`", "OpenMP `task`"]);
}
