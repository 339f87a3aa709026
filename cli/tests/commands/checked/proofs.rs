//! The checks that the link step turns off.

use crate::{Project, assert_contains};

const COUNT: &str = "static int hits;\nvoid *count(void *it) { hits++; return it; }\n";
const ALONE: &str = "void *count(void *);\nint main(void) { return count(0) != 0; }\n";
const THREADED: &str = "#include <pthread.h>
void *count(void *);
int main(void) { pthread_t it; pthread_create(&it, 0, count, 0); count(0); return pthread_join(it, 0); }
";

fn compiled(main: &str) -> Project {
    let project = Project::new(&[("count.c", COUNT), ("main.c", main)]);
    project.build("gcc", "cc -O2 -c count.c main.c");
    project
}

fn link(project: &Project, more: &str) -> String {
    project.build("gcc", &format!("cc --rcc-stats count.o main.o {more} -o program"))
}

#[test]
fn an_object_that_is_not_built_again_gets_its_checks_back() {
    let project = compiled(ALONE);
    assert_contains(&link(&project, ""), "proved 1 of 1 checks");
    project.write("main.c", THREADED);
    project.build("gcc", "cc -c main.c");
    link(&project, "");
    assert_contains(&project.program("", "").stderr, "`hits` at count.c:2");
}

#[test]
fn the_proofs_are_of_what_was_compiled_and_not_of_what_is_on_disk() {
    let project = compiled(THREADED);
    project.write("main.c", ALONE);
    link(&project, "");
    assert_eq!(project.program("", "").status, 66);
}

#[test]
fn what_unseen_code_can_name_keeps_its_checks() {
    let project = compiled(ALONE);
    project.write("other.c", "void *count(void *);\nvoid *(*hook)(void *) = count;\n");
    assert_eq!(project.compiler_output("gcc -c other.c"), "");
    assert_contains(&link(&project, "other.o"), "proved 0 of");
    assert_contains(&link(&project, "-rdynamic"), "proved 0 of");
    project.write("count.c", COUNT.replace("static ", ""));
    project.build("gcc", "cc -c count.c");
    assert_contains(&link(&project, "-rdynamic"), "can use `hits`");
}

#[test]
fn no_source_text_is_left_in_the_program() {
    let project = compiled(ALONE);
    let has_text = |name: &str| std::fs::read(project.path(name)).unwrap().windows(10).any(|it| it == b"return it;");
    link(&project, "");
    assert_eq!((has_text("count.o"), has_text("program")), (true, false));
}
