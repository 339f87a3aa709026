//! `init`, `--fix`, completions and man pages.

use crate::{Project, RACY, assert_contains};

#[test]
fn init_fits_the_tree_and_never_overwrites() {
    let project = Project::new(&[("vendor/Account.java", RACY), ("main.c", "int main(void) { return 0; }\n")]);
    assert_eq!(project.run("init").status, 0);
    let config = project.read("rcc.toml");
    assert_contains(&config, "exclude = [\"vendor/**\"]");
    assert_contains(&config, "[c]");
    assert_eq!((project.run("check").status, project.run("init").status), (0, 2));
    let is_setting = |line: &&str| line.contains(" = ") && !line.contains("classpath");
    let all_on: Vec<_> =
        config.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line)).collect();
    project.write("rcc.toml", all_on.join("\n"));
    assert_eq!(project.run("check").status, 0);
}

#[test]
fn a_mistyped_key_gets_a_suggestion() {
    let project = Project::new(&[("Account.java", RACY), ("rcc.toml", "exlcude = []\n")]);
    assert_contains(&project.run("check").stderr, "did you mean `exclude`?");
}

#[test]
fn fix_applies_safe_fixes_and_keeps_line_ends() {
    let project = Project::new(&[("Account.java", &RACY.replace('\n', "\r\n"))]);
    let run = project.run("check --fix");
    assert_eq!((run.status, &*run.stderr), (0, "Fixed 1 finding.\n"));
    let fixed = project.read("Account.java");
    assert_eq!(
        (fixed.matches("synchronized").count(), fixed.matches('\n').count()),
        (2, fixed.matches("\r\n").count())
    );
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    let project = Project::new(&[]);
    assert_contains(&project.run("completions bash").stdout, "--write-baseline");
    assert_eq!(project.run("man pages").status, 0);
    assert_contains(&project.read("pages/rcc-check.1"), "baseline");
}
