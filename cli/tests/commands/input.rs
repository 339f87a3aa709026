use crate::{Project, RACY, assert_contains};

#[test]
fn encodings_and_line_ends_do_not_change_the_report() {
    let source = RACY.replace("return", "/* é */ return");
    let project = Project::new(&[("Account.java", &source)]);
    let clean = project.json("");
    assert_eq!(clean["diagnostics"][0]["column"], 33);
    let variants: [Vec<u8>; 3] = [
        format!("\u{feff}{}", source.replace('\n', "\r\n")).into(),
        source.replace('\n', "\r").into(),
        format!("\u{feff}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in variants {
        project.write("Account.java", bytes);
        assert_eq!(project.json(""), clean);
    }
}

#[test]
fn syntax_error_is_listed_and_the_rest_of_its_file_is_checked() {
    let source = RACY.replace("}\n}", "}\n    void broken() { int x = ; }\n}");
    let report = Project::new(&[("Account.java", &source)]).json("");
    assert_eq!(report["diagnostics"][0]["line"], 4);
    assert_eq!(report["summary"]["not_analyzed"][0]["line"], 5);
}

#[cfg(unix)]
#[test]
fn odd_files_are_named_and_do_not_stop_the_run() {
    let project = Project::new(&[("Account.java", RACY), ("notes.txt", "")]);
    assert!(std::process::Command::new("mkfifo").arg(project.path("Pipe.java")).status().unwrap().success());
    std::os::unix::fs::symlink(".", project.path("again")).unwrap();
    let run = project.run("check . notes.txt");
    assert_eq!(run.status, 1);
    assert_contains(&run.stdout, "Pipe.java:1: not analysed: not a regular file");
    assert_contains(&run.stdout, "again:1: not analysed: symbolic link loop");
    assert_contains(&run.stdout, "notes.txt:1: not analysed: not a `.java`, `.c` or `.h` file");
}

#[test]
fn tests_supply_threads_only_on_request() {
    let threaded =
        "class Account { static int n; public static void main(String[] a) { new Thread(() -> n++).start(); n++; } }";
    let project = Project::new(&[("src/test/Account.java", threaded)]);
    let status = |args| project.run(args).status;
    assert_eq!(["check", "check --include-tests", "check src/test"].map(status), [0, 1, 1]);
}

#[test]
fn encodings_and_line_ends_do_not_change_the_config() {
    let config = "exclude\t=\t['café']\n[rules]\n\tunguarded-access = 'note'";
    let project = Project::new(&[("café/Account.java", RACY), ("Bank.java", &RACY.replace("Account", "Bank"))]);
    let variants: [Vec<u8>; 4] = [
        config.into(),
        format!("\u{feff}{}", config.replace('\n', "\r\n")).into(),
        config.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        format!("\u{feff}{config}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in variants {
        project.write("rcc.toml", bytes);
        assert_contains(&project.run("check").stdout, "Found 1 note in 2 files");
    }
}
