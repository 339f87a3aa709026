//! What a report says, and how to be rid of one.

use serde_json::{Value, json};

use crate::{Project, assert_contains};

const LEDGER: &str = "#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
struct ledger { long opened, total; };
static pthread_mutex_t desk = PTHREAD_MUTEX_INITIALIZER;
static void add(struct ledger *it) { it->total++; }
static void *careful(void *it) {
    pthread_mutex_lock(&desk);
    add(it);
    return pthread_mutex_unlock(&desk), it;
}
static void *careless(void *it) { usleep(20000); add(it); return it; }
int main(void) {
    pthread_t a, b;
    struct ledger *ledger = calloc(1, sizeof *ledger);
    pthread_create(&a, 0, careful, ledger);
    pthread_create(&b, 0, careless, ledger);
    return pthread_join(a, 0) + pthread_join(b, 0);
}
";

fn built(source: &str) -> Project {
    let project = Project::new(&[("a.c", source)]);
    assert_eq!(project.build("gcc", "cc -O2 -pthread a.c -o program"), "");
    project
}

#[test]
fn a_report_has_both_stacks_the_locks_the_starts_and_the_block() {
    let project = built(LEDGER);
    let text = project.program("", "log=run.log").stderr;
    let expected = "  thread 3 writes `it->total` at a.c:6
    in add
    called by careless at a.c:12
    holding no lock
    started by thread 1 at a.c:17
      in main
  thread 2 wrote `it->total` at a.c:6
    in add
    called by careful at a.c:9
    holding `desk`, taken at a.c:8
    started by thread 1 at a.c:16
      in main
  it is byte 8 of 16 that thread 1 allocated at a.c:15
    in main
";
    assert_contains(&text, expected);
    let entry: Value = serde_json::from_str(&project.read("run.log")).unwrap();
    let earlier = &entry["accesses"][1];
    assert_eq!(earlier["stack"][1], json!({"function": "careful", "file": "a.c", "line": 9}));
    assert_eq!(earlier["locks"][0]["expression"], "desk");
    assert_eq!(earlier["started"]["stack"][0]["line"], 16);
    assert_eq!(entry["block"]["stack"][0]["line"], 15);
}

#[test]
fn a_comment_on_the_access_or_its_member_suppresses_its_reports() {
    let status = |after: &str, comment: &str| {
        built(&LEDGER.replace(after, &format!("{after} // rcc: ignore{comment} an estimate"))).program("", "").status
    };
    assert_eq!(status("it->total++; }", "[seen-at-run-time]"), 0);
    assert_eq!(status("opened, total; };", "[data-race]"), 0);
    assert_eq!(status("it->total++; }", "[lock-leak]"), 66);
}

#[test]
fn suppressions_are_in_thread_sanitizers_format() {
    let project = built(LEDGER);
    for (lines, status) in [
        ("# by design\r\n\r\nrace:careful\r\n", 0),
        ("race:^care*ss$", 0),
        ("race:a.c", 0),
        ("race_top:add", 0),
        ("race_top:careful\nrace:^are\ndeadlock:add\nthread:add", 66),
    ] {
        project.write("known", lines);
        assert_eq!(project.program("", "suppressions=known").status, status, "{lines}");
    }
    project.write("known", "races:add\n");
    assert_contains(&project.program("", "suppressions=known").stderr, "known` need a kind and a pattern on line 1");
    assert_contains(&project.program("", "suppressions=none").stderr, "none` cannot be read");
}

#[test]
fn a_run_log_confirms_a_cycle_of_locks() {
    let nested = |name: &str, outer: &str, inner: &str| {
        format!(
            "static void *{name}(void *it) {{\n pthread_mutex_lock(&{outer});\n pthread_mutex_lock(&{inner});\n \
             pthread_mutex_unlock(&{inner});\n pthread_mutex_unlock(&{outer});\n return it;\n}}\n"
        )
    };
    let project = built(&format!(
        "#include <pthread.h>\n#include <unistd.h>\npthread_mutex_t a, b;\n{}{}int main(void) {{\n pthread_t it;\n \
         pthread_create(&it, 0, up, 0);\n usleep(100000);\n down(0);\n return pthread_join(it, 0);\n}}\n",
        nested("up", "a", "b"),
        nested("down", "b", "a")
    ));
    assert_eq!(project.program("", "log=run.log").status, 66);
    let findings = project.json("--run-log run.log")["diagnostics"].take();
    assert_eq!((findings.as_array().unwrap().len(), &findings[0]["rule"]), (1, &json!("lock-order")));
    assert_contains(findings[0]["message"].as_str().unwrap(), "(seen at run time)");
}
