//! `// rcc: ignore`.

use crate::{Project, RACY, RACY_C, assert_contains};

#[test]
fn a_comment_above_a_method_a_function_or_a_class_covers_it() {
    let (java, c) = (RACY.replace("{ return", "{\nreturn"), RACY_C.replace("{ hits", "{\nhits"));
    for (name, text) in [
        ("A.java", java.replace("    int peek", "// rcc: ignore[unguarded-access] rough\nint peek")),
        ("A.java", format!("// rcc: ignore[unguarded-access] rough\n{java}")),
        ("a.c", c.replace("static void", "/* rcc: ignore[data-race] rough */\nstatic void")),
    ] {
        assert_contains(&Project::new(&[(name, &text)]).run("check").stdout, "No findings");
    }
}

#[test]
fn a_wrong_rule_gets_the_right_one_as_help() {
    for wrong in ["race", "data-race"] {
        let project =
            Project::new(&[("A.java", &RACY.replace("balance; }", &format!("balance; }} // rcc: ignore[{wrong}]")))]);
        let help = project.json("")["diagnostics"][1]["help"].clone();
        assert_contains(help.as_str().unwrap(), "ignore[unguarded-access]");
    }
    let project = Project::new(&[("A.java", "class A {} // rcc: ignore[data_race]")]);
    assert_contains(&project.run("check").stdout, "Write `// rcc: ignore[data-race] reason`");
}

#[test]
fn a_finding_says_how_to_suppress_it() {
    assert_contains(
        &Project::new(&[("A.java", RACY)]).run("check").stdout,
        "`// rcc: ignore[unguarded-access] reason`",
    );
}
