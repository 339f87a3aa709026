//! Finding C sources and their headers.

use serde_json::Value;

use crate::{Project, assert_contains};

pub const ACCOUNT_H: &str = "#include <pthread.h>
struct account {
    pthread_mutex_t lock;
    int balance;
};
";

/// `balance` is written without its lock at line 5.
pub const ACCOUNT_C: &str = "#include \"account.h\"
#define LOCKED(a, code) pthread_mutex_lock(&(a)->lock); code; pthread_mutex_unlock(&(a)->lock)
void deposit(struct account *a) { LOCKED(a, a->balance++); }
void withdraw(struct account *a) { LOCKED(a, a->balance--); }
void reset(struct account *a) { a->balance = 0; }
";

pub fn findings(report: &Value) -> Vec<String> {
    let describe = |it: &Value| format!("{}:{} {}", it["file"], it["line"], it["subject"]).replace('"', "");
    report["diagnostics"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn headers_are_read_wherever_the_project_keeps_them() {
    for header in ["src/account.h", "include/account.h", "build/generated/account.h"] {
        let files = [("Makefile", ""), (".gitignore", "build\n"), ("src/account.c", ACCOUNT_C), (header, ACCOUNT_H)];
        let report = Project::new(&files).json("src/account.c");
        assert_eq!(findings(&report), ["src/account.c:5 account.balance"], "{header}");
        assert_eq!((&report["summary"]["files"], &report["summary"]["lines"]), (&1.into(), &5.into()));
        assert_eq!(report["summary"]["not_analyzed"], Value::Array(Vec::new()));
    }
}

#[test]
fn findings_are_placed_only_in_code_that_was_asked_for() {
    let project = Project::new(&[
        ("src/all.c", "#include \"body.inc\"\n"),
        ("src/body.inc", ACCOUNT_C),
        ("src/account.h", ACCOUNT_H),
    ]);
    assert_eq!(findings(&project.json("src")), ["src/body.inc:5 account.balance"]);
    assert_eq!(findings(&project.json("src/all.c")), [""; 0]);
    let both = project.json("src/all.c src/body.inc");
    assert_eq!(findings(&both), ["src/body.inc:5 account.balance"]);
    assert_eq!(both["summary"]["not_analyzed"], serde_json::json!([]));
}

#[test]
fn both_kinds_of_comment_suppress() {
    let project = Project::new(&[("account.h", ACCOUNT_H)]);
    for comment in ["// rcc: ignore[data-race] at start-up", "/* rcc: ignore[data-race] at start-up */"] {
        let source = ACCOUNT_C.replace("= 0; }", &format!("= 0; }} {comment}"));
        project.write("account.c", format!("#if 0\nit's off\n#endif\n{source}"));
        let report = project.json("");
        assert_eq!((findings(&report).len(), &report["summary"]["suppressed"]), (0, &1.into()), "{comment}");
    }
}

#[test]
fn explain_and_report_cover_c() {
    let project = Project::new(&[("src/account.c", ACCOUNT_C), ("src/account.h", ACCOUNT_H)]);
    for subject in ["account.balance", "account.c:5"] {
        let explanation = project.run(&format!("explain {subject}")).stdout;
        assert_contains(&explanation, "src/account.h:4:9: field `account.balance` is not proved safe");
        assert_contains(&explanation, "src/account.c:5:");
    }
    assert_contains(&project.run("explain account").stdout, "struct `account`");
    assert_eq!(project.run("report --output out").status, 0);
    let pages = std::fs::read_dir(project.path("out/source")).unwrap();
    let pages: String = pages.map(|page| std::fs::read_to_string(page.unwrap().path()).unwrap()).collect();
    assert_contains(&pages, r#"<i class="k">#define</i>"#);
    assert_contains(&pages, ">src/</a>");
}
