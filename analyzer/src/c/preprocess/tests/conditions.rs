use super::check;

#[track_caller]
fn holds(conditions: &[&str]) {
    for (index, condition) in conditions.iter().enumerate() {
        let macros = "#define ONE 1\n#define HAS_ONE defined(ONE)\n#define NAME <stdio.h>";
        check(
            &format!("{macros}\n#if {condition}\n{index}\n#endif\n#if !({condition})\nwrong\n#endif"),
            &index.to_string(),
        );
    }
}

#[test]
fn arithmetic_is_that_of_c() {
    holds(&["1 + 2 * 3 == 7", "8 - 2 - 1 == 5", "-1 < 0", "-1 > 0u", "~0u >> 63 == 1", "-8 >> 1 == -4", "-1 / 2u > 1"]);
    holds(&["(1 ? 2 : 0 ? 3 : 4) == 2", "(1 ? -1 : 0u) > 0", "1 || 1 / 0", "'a' == 97", "(0, 1)", "1 << 64 == 0"]);
}

#[test]
fn names_that_are_not_macros_are_zero() {
    holds(&["defined ONE && !defined(TWO)", "HAS_ONE", "TWO == 0", "VERSION_AT_LEAST(1, (2)) || ONE"]);
}

#[test]
fn features_can_be_asked_for() {
    holds(&[
        "defined __has_include",
        "__has_include(<linux/futex.h>)",
        "__has_include(NAME)",
        "!__has_include(<windows.h>)",
    ]);
    holds(&["__has_attribute(guarded_by)", "__has_attribute(capability)", "__has_builtin(__builtin_expect)"]);
    holds(&["__has_feature(c_atomic)", "!__has_feature(thread_sanitizer)"]);
}

#[test]
fn only_the_first_true_branch_is_taken() {
    check("#if 0\n#if 1\na\n#else\nb\n#endif\n#elifdef A\nc\n#elifndef A\nd\n#elif 1\ne\n#else\nf\n#endif\ng", "d g");
}
