//! Nothing is proved of what unread or suppressed code can reach.

use crate::{LOCKED, Project, RACY_C, assert_contains};

impl Project {
    /// What `infer` and `explain` say of a subject, which must agree.
    fn proves(&self, subject: &str) -> bool {
        let explained = self.run(&format!("explain {subject}")).stdout;
        let listed = self.run("infer --all").stdout;
        let is_proved = listed.lines().any(|it| it.contains(&format!("{subject}: ")) && it.contains("(proved"));
        assert_eq!(explained.lines().next().unwrap().ends_with("is safe"), is_proved, "{explained}{listed}");
        is_proved
    }
}

#[test]
fn kotlin_reaches_what_is_not_private_in_its_package() {
    let source =
        LOCKED.replace("private int cents;", "int cents; private int own;").replace("cents++;", "cents++; own++;");
    let project = Project::new(&[("Till.java", &source), ("Clerk.kt", "package depot\nclass Clerk")]);
    assert!(project.proves("cents"));
    project.write("Clerk.kt", "package shop\nclass Clerk");
    assert!(!project.proves("cents") && project.proves("own"));
    assert_contains(&project.run("explain cents").stdout, "`Clerk.kt`, which was not analysed, can reach it");
}

#[test]
fn a_syntax_error_reaches_what_its_body_names_or_calls() {
    let members = "private int own; private void bump() { own++; } public synchronized void more() { bump(); }";
    for (body, proved) in [
        ("cents = ;", [false, true]),
        ("bump(;", [true, false]),
        ("int x = ;", [true, true]),
        ("/* cents++;", [false, true]),
    ] {
        let source = LOCKED.replace("}\n}", &format!("}}\n{members}\npublic void broken() {{ {body} }}\n}}"));
        let project = Project::new(&[("Till.java", &source)]);
        assert_eq!(["cents", "own"].map(|it| project.proves(it)), proved, "{body}");
    }
}

#[test]
fn broken_c_reaches_through_macros_and_cpp_by_name() {
    let source = "int hits, misses;\n#define COUNT hits++\nint main(void) { hits++; misses++; }\n";
    let project = Project::new(&[("a.c", source)]);
    assert!(project.proves("hits"));
    project.write("a.c", format!("{source}void broken(void) {{ COUNT; int = ; }}\n"));
    assert!(!project.proves("hits") && project.proves("misses"));
    project.write("b.cpp", "extern int misses;");
    assert!(!project.proves("misses"));
}

#[test]
fn a_test_that_is_left_out_proves_nothing() {
    let project = Project::new(&[("a.c", "int n;"), ("tests/hits.c", RACY_C)]);
    assert!(!project.proves("hits"));
    assert_contains(&project.run("explain hits").stdout, "--include-tests");
}

#[test]
fn a_suppressed_warning_is_no_proof() {
    let source = LOCKED.replace("private int", "@GuardedBy(\"this\") private int");
    for member in [
        "@SuppressWarnings(\"GuardedBy\") public int peek() { return cents; }",
        "public int peek() { @SuppressWarnings(\"GuardedBy\") int n = cents; return n; }",
        "private int get() { return cents; } @SuppressWarnings(\"GuardedBy\") public int peek() { return get(); }",
        "@GuardedBy(\"this\") int get() { return cents; } @SuppressWarnings(\"GuardedBy\") public int peek() { return get(); }",
    ] {
        let project = Project::new(&[("Till.java", &source.replace("}\n}", &format!("}}\n{member}\n}}")))]);
        assert!(!project.proves("cents"), "{member}");
    }
}
