use serde_json::json;

use crate::{CLEAN, Project, RACY, assert_contains};

#[test]
fn json_has_the_public_fields() {
    let report = Project::new(&[("src/Account.java", RACY)]).json("");
    assert_eq!(report["version"], 1);
    assert_eq!(report["diagnostics"].as_array().unwrap().len(), 1);
    let diagnostic = &report["diagnostics"][0];
    let expected = json!({
        "rule": "unguarded-access", "severity": "error", "confidence": "high", "subject": "Account.balance",
        "file": "src/Account.java", "line": 4, "column": 25, "end_line": 4, "end_column": 32,
        "fixes": [{"title": "Make `peek` synchronized", "safe": true, "edits": [
            {"file": "src/Account.java", "line": 4, "column": 5, "end_line": 4, "end_column": 5, "text": "synchronized "},
        ]}],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&diagnostic[key], value, "{key}");
    }
    for key in ["message", "label", "help", "cluster", "fingerprint"] {
        assert!(diagnostic[key].as_str().is_some_and(|text| !text.is_empty()), "{key}");
    }
    assert!(diagnostic["related"].is_array() && diagnostic["explanation"].is_array());
    let summary = &report["summary"];
    assert_eq!([&summary["files"], &summary["lines"], &summary["not_analyzed"]], [&json!(1), &json!(5), &json!([])]);
}

#[test]
fn concise_has_one_line_for_a_finding() {
    let stdout = Project::new(&[("Account.java", RACY)]).run("check --format concise").stdout;
    let [finding, closing] = stdout.lines().collect::<Vec<_>>()[..] else { panic!("{stdout}") };
    assert_contains(finding, "Account.java:4:25: error[unguarded-access]: ");
    assert_eq!(closing, "Found 1 error in 1 file (5 lines). Not analysed: nothing.");
}

#[test]
fn text_shows_the_source_and_counts_what_it_leaves_out() {
    let readers: String = (0..5).map(|n| format!("    int peek{n}() {{ return balance; }}\n")).collect();
    let source = RACY.replace("}\n}", &format!("}}\n{readers}}}"));
    let stdout = Project::new(&[("Account.java", &source)]).run("check").stdout;
    for part in ["error[unguarded-access]", "--> Account.java:", "return balance; }", "^^^^^^^", "and 2 more", "help:"]
    {
        assert_contains(&stdout, part);
    }
    assert!(!stdout.contains("::: \n"), "{stdout}");
}

#[test]
fn text_is_safe_with_long_lines_and_control_characters() {
    let padding = format!("\t/* {} \u{1b}[2J \u{9b} \u{202e} */ return", "界".repeat(50_000));
    let stdout = Project::new(&[("Account.java", &RACY.replace("return", &padding))]).run("check").stdout;
    assert_contains(&stdout, "Account.java:4:50042");
    assert_contains(&stdout, "return balance;");
    assert!(stdout.len() < 5000 && !stdout.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\t']), "{stdout}");
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let project = Project::new(&[("Account.java", RACY)]);
    let is_coloured = |args| project.run(args).stdout.contains('\u{1b}');
    assert!(is_coloured("check --color always") && is_coloured("check --color always --format concise"));
    assert!(!is_coloured("check") && !is_coloured("check --color always --format json"));
}

#[test]
fn closing_line_counts_everything() {
    let project = Project::new(&[
        ("Account.java", &RACY.replace("int balance;", "int balance; // rcc: ignore[unguarded-access] one thread")),
        ("test/Clean.java", CLEAN),
        ("generated/Stub.java", "class Stub {}"),
        ("Blob.java", "\0"),
        ("a.kt", ""),
        ("b.kt", ""),
    ]);
    let run = project.run("check");
    assert_eq!(run.status, 0);
    assert_eq!(
        run.stdout,
        "Blob.java:1: not analysed: NUL bytes in the code: a binary file, or UTF-16 that needs a byte order mark or \
         `--encoding`\n\
         a.kt:1: not analysed: 2 Kotlin files, starting with this one: rcc reads Java and C\n\
         No findings in 4 files (8 lines, 1 test file, 1 generated or excluded). Not shown: 1 suppressed. \
         Not analysed: 1 place, 2 Kotlin files.\n"
    );
}

#[test]
fn harmful_findings_come_first_and_examples_last() {
    let class = |name: &str, unlocked: &str| {
        format!(
            "public class {name} {{
    private java.util.List<String> jobs = new java.util.ArrayList<>();
    private int done;
    public synchronized void add(String job) {{ jobs.add(job); done++; }}
    {unlocked}
}}"
        )
    };
    let (drains, prints) =
        ("public void drain() { jobs.clear(); }", r#"public String toString() { return "" + done; }"#);
    let project = Project::new(&[
        ("examples/A.java", &class("A", drains)),
        ("src/B.java", &class("B", prints)),
        ("src/com/example/C.java", &class("C", drains)),
    ]);
    let stdout = project.run("check").stdout;
    let places = ["C.java", "B.java", "A.java"].map(|it| stdout.find(it).unwrap());
    assert!(places.is_sorted(), "{stdout}");
}

#[test]
fn two_locks_with_one_name_are_told_apart() {
    let source = r#"public class Pipe {
    private int level;
    public class Inlet {
        private final Object lock = new Object();
        public void fill() { synchronized (lock) { level++; } }
        public int peek() { synchronized (lock) { return level; } }
    }
    public class Outlet {
        private final Object lock = new Object();
        public void drain() { synchronized (lock) { level--; } }
    }
}"#;
    let diagnostic = &Project::new(&[("Pipe.java", source)]).json("")["diagnostics"][0];
    assert_contains(diagnostic["message"].as_str().unwrap(), "without `lock` of `Inlet`");
    assert_eq!(diagnostic["label"], "updated here, holding `lock` of `Outlet`");
}
