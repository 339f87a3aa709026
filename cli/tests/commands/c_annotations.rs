//! `infer --write` and quick fixes on C, checked by the compilers.

use crate::c_projects::{ACCOUNT_C, ACCOUNT_H};
use crate::{Project, assert_contains};

const BANK: &str = "#define _GNU_SOURCE
#include <pthread.h>
#define COUNTER(name) static int name

struct account {
    pthread_mutex_t lock;
    int balance;
    unsigned is_open : 1;
};

static pthread_mutex_t books = PTHREAD_MUTEX_INITIALIZER;
static int total = 0, count;
static char *note;
COUNTER(audits);

static void record(void) {
    total++;
    count++;
}

static void enter(void) { pthread_mutex_lock(&books); }
static void leave(void) { pthread_mutex_unlock(&books); }

void audit(char *text) {
    enter();
    note = text;
    audits++;
    leave();
}

void deposit(struct account *a) {
    pthread_mutex_lock(&a->lock);
    a->balance++;
    a->is_open = 1;
    pthread_mutex_unlock(&a->lock);
    pthread_mutex_lock(&books);
    record();
    pthread_mutex_unlock(&books);
}
";

impl Project {
    fn compile(&self, command: &str) -> String {
        self.compiler_output(&format!("{command} -fsyntax-only"))
    }

    #[track_caller]
    fn assert_builds(&self, file: &str) {
        for compiler in ["gcc -std=c89", "gcc -std=c17", "clang -std=gnu11 -Wthread-safety"] {
            assert_eq!(self.compile(&format!("{compiler} {file}")), "", "{compiler}:\n{}", self.read(file));
        }
    }
}

fn annotated(style: &str) -> (Project, String) {
    let project = Project::new(&[("bank.c", BANK)]);
    let run = project.run(&format!("infer --write {style}"));
    assert_contains(&run.stderr, "`guarded_by books` is not written for `audits`: its declaration comes from a macro");
    assert_contains(&run.stderr, "$(rcc include-dir)");
    project.assert_builds("bank.c");
    assert_eq!(project.run("check").status, 0);
    assert_eq!(project.run(&format!("infer --write {style}")).stdout, "Wrote 0 annotations in 0 files.\n");
    let text = project.read("bank.c");
    (project, text)
}

fn without_lock(text: &str, lock: &str) -> String {
    text.replace(&format!("    pthread_mutex_lock({lock});\n"), "")
        .replace(&format!("    pthread_mutex_unlock({lock});\n"), "")
}

#[test]
fn modes_go_where_const_would() {
    let (_, text) = annotated("");
    let lines = [
        "#include <pthread.h>\n#include <rcc.h>\n",
        "    int RCC_LOCKED(lock) balance;\n",
        "static int total RCC_LOCKED(books) = 0, count RCC_LOCKED(books);\n",
        "static char *RCC_LOCKED(books) note;\n",
        "RCC_REQUIRES(books)\nstatic void record(void) {\n",
    ];
    lines.iter().for_each(|line| assert_contains(&text, line));
}

#[test]
fn clang_checks_its_own_spelling() {
    let (project, text) = annotated("--style clang");
    let lines = [
        "    unsigned is_open : 1 RCC_GUARDED_BY_MEMBER(&lock);\n",
        "static int total RCC_GUARDED_BY(&books) = 0, count RCC_GUARDED_BY(&books);\n",
        "static void record(void) RCC_REQUIRES_CAPABILITY(&books) {\n",
        "RCC_NO_THREAD_SAFETY_ANALYSIS\nstatic void enter(void)",
        "}\n\nvoid deposit(",
    ];
    lines.iter().for_each(|line| assert_contains(&text, line));
    project.write("bank.c", without_lock(&text, "&books"));
    assert_contains(&project.compile("clang -Wthread-safety bank.c"), "calling function 'record' requires holding");
}

#[test]
fn deleting_a_lock_is_then_an_error() {
    for style in ["", "--style clang"] {
        let (project, text) = annotated(style);
        for (lock, rule) in [("&a->lock", "error[unguarded-access]"), ("&books", "error[unguarded-call]")] {
            project.write("bank.c", without_lock(&text, lock));
            assert_contains(&project.run("check").stdout, rule);
        }
        project.write("bank.c", text.replace("    enter();\n", "").replace("    leave();\n", ""));
        assert_contains(&project.run("check").stdout, "error[unguarded-access]: `note`");
    }
}

#[test]
fn headers_are_plain_c_and_cpp() {
    let source = "#include <rcc.h>
#include <rcc_clang.h>
extern int RCC_PRIVATE a, RCC_READONLY b, RCC_LOCKED(l) c, RCC_RACY d, RCC_DYNAMIC e, RCC_BARRIER f;
RCC_REQUIRES(l) RCC_ACQUIRES(l) RCC_RELEASES(l) RCC_NO_THREAD_SAFETY_ANALYSIS void g(void);
";
    let project = Project::new(&[("a.c", source)]);
    project.assert_builds("a.c");
    for compiler in ["gcc -x c++", "clang -x c++ -Wthread-safety", "clang -std=c89"] {
        assert_eq!(project.compile(&format!("{compiler} a.c")), "", "{compiler}");
    }
}

#[test]
fn header_may_name_a_lock_that_its_first_includer_does_not_use() {
    let header = "#include <pthread.h>\nextern pthread_mutex_t lock;\nstruct job { int id, runs; };\n";
    let user = "void run(struct job *j) { pthread_mutex_lock(&lock); j->runs++; pthread_mutex_unlock(&lock); }";
    let project = Project::new(&[
        ("job.h", header),
        ("a.c", "#include \"job.h\"\nint id(struct job *j) { return j->id; }\n"),
        ("b.c", &format!("#include \"job.h\"\npthread_mutex_t lock;\n{user}\n")),
    ]);
    project.run("infer --write");
    assert_contains(&project.read("job.h"), "int id, runs RCC_LOCKED(lock);");
    assert!(project.run("check").stdout.starts_with("No findings"));
    project.write("b.c", project.read("b.c").replace("pthread_mutex_lock(&lock);", ""));
    assert_contains(&project.run("check").stdout, "error[unguarded-access]");
}

#[test]
fn no_fix_is_offered_where_its_lock_would_be_wrong() {
    let cases = [
        // Which of the locks is a choice for the author.
        ("pthread_mutex_t *locks; int hits;", "&locks[i]", "hits = 0;"),
        // The statement changes what the name of the lock means.
        ("struct node { pthread_mutex_t lock; struct node *next; };", "&n->lock", "n = n->next = 0;"),
    ];
    for (declarations, lock, fault) in cases {
        let access = if lock == "&locks[i]" { "hits++" } else { "n->next = n" };
        let locked = format!("pthread_mutex_lock({lock}); {access}; pthread_mutex_unlock({lock});");
        let function = |name: &str, body: &str| format!("void {name}(struct node *n, int i) {{ {body} }}\n");
        let functions = function("a", &locked) + &function("b", &locked) + &function("c", fault);
        let report = Project::new(&[("a.c", &format!("#include <pthread.h>\n{declarations}\n{functions}"))]).json("");
        assert_eq!(report["diagnostics"][0]["fixes"], serde_json::json!([]), "{fault}");
    }
}

#[test]
fn quick_fix_compiles_and_removes_the_finding() {
    let project = Project::new(&[("account.c", ACCOUNT_C), ("account.h", ACCOUNT_H)]);
    let report = project.json("");
    let edit = &report["diagnostics"][0]["fixes"][0]["edits"][0];
    let line = ACCOUNT_C.lines().nth(4).unwrap();
    let [start, end] = ["column", "end_column"].map(|key| edit[key].as_u64().unwrap() as usize - 1);
    let fixed = [&line[..start], edit["text"].as_str().unwrap(), &line[end..]].concat();
    project.write("account.c", ACCOUNT_C.replace(line, &fixed));
    project.assert_builds("account.c");
    assert_eq!(project.run("check").status, 0);
}
