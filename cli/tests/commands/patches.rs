//! What `infer --write` and `check --fix` choose to change.

use crate::{LOCKED, Project, assert_contains};

const PAIR: &str = "public class Span {
    private final Object lock = new Object();
    private int from; private int to; private int uses;
    public void set(int a, int b) { synchronized (lock) { from = a; to = b; uses++; } }
    public int length() { synchronized (lock) { return to - from + uses; } }
    public boolean isEmpty() { synchronized (lock) { return to == from || uses == 0; } }
    public void clear() {
        from = 0;
        to = 0;
    }
    public int uses() {
        return uses;
    }
}
";

#[test]
fn doubtful_findings_are_fixed_only_when_asked_and_neighbours_share_a_block() {
    let project = Project::new(&[("Span.java", PAIR)]);
    assert_contains(&project.run("check --fix").stderr, "fixes are left for 3 findings of lower confidence");
    let patch = project.run("check --diff --only Span.java:8");
    assert_contains(
        &patch.stdout,
        "+        synchronized (lock) {\n+            from = 0;\n+            to = 0;\n+        }\n",
    );
    assert_eq!((patch.status, patch.stdout.matches("+  ").count(), &*project.read("Span.java")), (1, 4, PAIR));
    assert_eq!(project.run("check --fix --only absent").status, 2);
    assert_contains(&project.run("check --fix --only Span.uses").stdout, "Found 2 warnings");
    assert_eq!(project.run("check --fix --min-confidence medium").status, 0);
}

#[test]
fn asking_to_fix_a_known_finding_says_why_it_is_not_found() {
    let project = Project::new(&[("Span.java", PAIR)]);
    assert_contains(&project.run("check --write-baseline known").stderr, "Wrote the baseline `known`");
    assert_contains(&project.run("check --baseline known --fix --only Span.uses").stderr, "already known");
}

#[test]
fn a_fix_that_would_leave_two_steps_apart_is_not_safe() {
    let project = Project::new(&[("Span.java", &PAIR.replace("from = 0;", "from = 0; System.gc();"))]);
    let report = project.json("");
    let from = report["diagnostics"].as_array().unwrap().iter().find(|it| it["subject"] == "Span.from").unwrap();
    let reasons = Vec::from_iter(from["fixes"].as_array().unwrap().iter().map(|it| it["reason"].as_str().unwrap()));
    assert_contains(reasons[0], "between two steps");
    assert_contains(reasons[1], "still be seen half changed");
}

#[test]
fn volatile_is_not_safe_where_a_helper_reads_for_the_write() {
    let ids = "import java.util.concurrent.*;
public class Ids {
    private final ExecutorService pool = Executors.newFixedThreadPool(4);
    private long last;
    private long next() { return last + 1; }
    public void go() { pool.submit(() -> { long id = next(); last = id; }); }
}";
    let project = Project::new(&[("Ids.java", ids)]);
    assert_contains(&project.run("check --fix --only last").stderr, "an update could still be lost");
    assert_eq!(project.read("Ids.java"), ids);
}

const MIXED: &str = "import java.util.*;
public class Client {
    private final lib.Settings settings = new lib.Settings();
    private final List<String> names = new ArrayList<>();
    private String scratch;
    private int walked;
    private int sloppy;
    private void readObject(java.io.ObjectInputStream in) { walked = 0; }
    private void note() { names.add(null); }
    public synchronized void use() {
        settings.setLoaded(true); scratch = settings.name(); names.add(scratch); note();
        walked++; sloppy++; sloppy++;
    }
    public int peek() { return sloppy; }
}
";

#[test]
fn only_guards_that_protect_and_that_others_can_check_are_written() {
    let project = Project::new(&[("Client.java", MIXED)]);
    let notes = project.run("infer --write --annotation javax.annotation.concurrent.GuardedBy").stderr;
    let text = project.read("Client.java");
    let guarded = Vec::from_iter(
        text.split("@GuardedBy(\"this\")\n").skip(1).map(|it| it.split(['=', '(']).next().unwrap().trim()),
    );
    assert_eq!(guarded, ["private final List<String> names", "private void note"]);
    assert!(text.contains("import javax.annotation.concurrent.GuardedBy;") && !text.contains("/*#"), "{text}");
    assert_contains(&notes, "not written for `Client.walked`: Error Prone could not check it");
    assert_contains(&notes, "not written for `Client.sloppy`: it is not proved");
    assert_eq!(project.run("infer --write --annotation my.Locked").status, 2);
}

#[test]
fn the_annotation_comes_from_the_build() {
    let pom = |scope: &str| {
        let dependency = format!("<dependency><artifactId>jsr305</artifactId><scope>{scope}</scope></dependency>");
        format!("<project><artifactId>top</artifactId><dependencies>{dependency}</dependencies></project>")
    };
    let child = "<project><parent><artifactId>top</artifactId></parent></project>";
    for (files, expected) in [
        (vec![("pom.xml", &*pom("provided")), ("a/pom.xml", child)], "+import javax.annotation.concurrent.GuardedBy;"),
        (vec![("pom.xml", &*pom("test")), ("a/pom.xml", child)], "/*# guarded_by this */"),
        (vec![("a/build.gradle.kts", "  compileOnly(libs.errorprone.annotations)")], "+import com.google.errorprone."),
    ] {
        let project = Project::new(&files);
        project.write("a/src/Till.java", LOCKED);
        assert_contains(&project.run("infer --diff").stdout, expected);
    }
}
