//! Applies fixes, and checks the result again.

use std::fs;
use std::path::Path;

use rayon::prelude::*;
use rcc_workspace::{Config, FileId, FileRole, Fix, Report, Source, Workspace};

fn check(text: &str) -> (Report, String) {
    let source = Source { path: "A.java".to_owned(), text: text.to_owned(), role: FileRole::Production };
    let workspace = Workspace::from_sources(vec![source], Config::default());
    (workspace.check(&()), workspace.text(FileId(0)).to_owned())
}

fn apply(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.location.span.range(), &edit.text);
    }
    text
}

#[test]
fn each_safe_fix_removes_its_finding_from_the_fixtures() {
    let children = |path: &Path| fs::read_dir(path).into_iter().flatten().map(|entry| entry.unwrap().path());
    let topics = children(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/java"));
    let files: Vec<_> = topics.flat_map(|topic| children(&topic).collect::<Vec<_>>()).collect();
    let try_fixes = |file: &Path| {
        let (before, text) = check(&fs::read_to_string(file).unwrap_or_default());
        let mut outcomes = Vec::new();
        for finding in &before.diagnostics {
            for fix in finding.fixes.iter().filter(|fix| fix.safe) {
                let (after, _) = check(&apply(&text, fix));
                let is_other =
                    |subject| subject != &finding.subject && before.diagnostics.iter().any(|it| &it.subject == subject);
                let works = after.summary.not_analyzed.len() == before.summary.not_analyzed.len()
                    && after.diagnostics.iter().all(|it| is_other(&it.subject) || it.rule == "unused-suppression");
                outcomes.push((works, format!("{}: {}", file.display(), fix.title)));
            }
        }
        outcomes
    };
    let pool = rcc_workspace::thread_pool(None).unwrap();
    let outcomes: Vec<_> = pool.install(|| files.par_iter().flat_map_iter(|file| try_fixes(file)).collect());
    let failures: Vec<_> = outcomes.iter().filter(|(works, _)| !works).map(|(_, name)| name).collect();
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(outcomes.len() >= 40, "only {} fixes were offered", outcomes.len());
}

/// The class has `n`, guarded by `guard`. Gives its fixes, each with what it makes of `members`.
fn fixes(guard: &str, members: &str) -> Vec<(Fix, String)> {
    let head = format!(
        "import java.util.concurrent.locks.*; import a.GuardedBy; public class A {{ @GuardedBy({guard:?}) int n;
         final Object lock = new Object(), other = new Object(); final ReadWriteLock rw = new ReentrantReadWriteLock();\n"
    );
    let (mut report, text) = check(&format!("{head}{members}}}"));
    let result = |fix: Fix| {
        let fixed = apply(&text, &fix);
        (fix, fixed[head.len()..fixed.len() - 1].to_owned())
    };
    report.diagnostics.remove(0).fixes.into_iter().map(result).collect()
}

#[track_caller]
fn assert_fixed(guard: &str, members: &str, expected: &str) {
    let (fix, fixed) = fixes(guard, members).remove(0);
    assert_eq!((fixed.as_str(), fix.reason), (expected, None));
}

#[track_caller]
fn assert_unsafe(guard: &str, members: &str, reason: &str) {
    let (fix, _) = fixes(guard, members).remove(0);
    assert!(!fix.safe && fix.reason.as_ref().unwrap().contains(reason), "{fix:?}");
}

#[test]
fn own_monitor_goes_on_the_method_unless_that_would_block() {
    assert_fixed("this", "public <T> void f() { n++; }", "public synchronized <T> void f() { n++; }");
    assert_fixed(
        "this",
        "public void f(Thread t) throws Exception { t.join(); n++; }",
        "public void f(Thread t) throws Exception { t.join(); synchronized (this) { n++; } }",
    );
}

#[test]
fn block_reaches_the_last_use_of_what_it_declares() {
    assert_fixed(
        "lock",
        "void g(int i) {} public void f() {\n\tint a = n;\n\tint b = 1;\n\tg(a);\n\tg(b); // last\n\tg(0);\n}",
        "void g(int i) {} public void f() {\n\tsynchronized (lock) {\n\t\tint a = n;\n\t\tint b = 1;\n\t\tg(a);\n\t\tg(b); // last\n\t}\n\tg(0);\n}",
    );
}

#[test]
fn read_write_lock_is_taken_in_the_mode_of_the_access() {
    assert_fixed(
        "rw",
        "public int f() {\n  return n;\n}",
        "public int f() {\n  rw.readLock().lock();\n  try {\n    return n;\n  } finally {\n    rw.readLock().unlock();\n  }\n}",
    );
    assert_fixed(
        "rw",
        "public void f(boolean b) { if (b) n++; }",
        "public void f(boolean b) { if (b) { rw.writeLock().lock(); try { n++; } finally { rw.writeLock().unlock(); } } }",
    );
}

#[test]
fn lock_is_spelled_for_its_place() {
    assert_fixed(
        "lock",
        "public void f(int lock) { n++; }",
        "public void f(int lock) { synchronized (this.lock) { n++; } }",
    );
    assert_fixed("lock", "public void f(A a) { a.n++; }", "public void f(A a) { synchronized (a.lock) { a.n++; } }");
}

#[test]
fn lock_that_only_its_initialiser_assigns_becomes_final() {
    assert_fixed(
        "mine",
        "private Object mine = new Object(); public void f() { n++; }",
        "private final Object mine = new Object(); public void f() { synchronized (mine) { n++; } }",
    );
}

#[test]
fn only_a_method_that_outside_code_cannot_call_is_annotated() {
    let offered = fixes("lock", "private void g() { n++; } public void f() { g(); }");
    assert_eq!(offered[1].1, "@GuardedBy(\"lock\")\nprivate void g() { n++; } public void f() { g(); }");
    assert!(!offered[1].0.safe);
    assert_eq!(fixes("lock", "public void g() { n++; }").len(), 1);
}

#[test]
fn fixes_that_could_hang_are_unsafe() {
    let nested = "public void g() { synchronized (lock) { h(); } } void h() { synchronized (other) { h(); } }";
    assert_unsafe("lock", &format!("{nested} public void f() {{ synchronized (other) {{ n++; }} }}"), "opposite order");
    assert_unsafe("this", "public synchronized void f(A a) { a.n++; }", "another object");
    assert_unsafe("lock", "public void f(java.util.concurrent.Future<Integer> x) { n = x.get(); }", "`get`");
    assert_unsafe("lock", "public void f() { n = g(); } int g() { Thread.sleep(1); return 1; }", "`sleep`");
    assert_unsafe("this", "public void f() { while (n == 0) {} }", "loop");
}

#[test]
fn a_lock_is_not_safe_over_code_that_is_out_of_sight() {
    assert_unsafe("lock", "public void f(java.util.function.IntConsumer task) { task.accept(n); }", "`accept`");
    assert_unsafe("lock", "public void f(java.sql.Statement s) { n = s.executeUpdate(null); }", "`executeUpdate`");
    assert_fixed(
        "this",
        "public void f(java.io.InputStream in, byte[] b) { in.read(b); n++; }",
        "public void f(java.io.InputStream in, byte[] b) { in.read(b); synchronized (this) { n++; } }",
    );
    let computing = "public void f(java.util.List<String> all) { n = Math.max(n, all.get(0).length()); }";
    assert_fixed("this", computing, &computing.replace("public", "public synchronized"));
}

#[test]
fn a_lock_is_not_safe_to_take_if_its_holder_may_be_waiting() {
    let waiter = "public synchronized void go(java.util.concurrent.ExecutorService e) { finish(e.submit(new T())); }
                  private void finish(java.util.concurrent.Future<?> work) { work.get(); }";
    assert_unsafe(
        "this",
        &format!("{waiter} class T implements Runnable {{ public void run() {{ n++; }} }}"),
        "while waiting",
    );
}

#[test]
fn a_lock_is_not_safe_to_take_before_its_object_is_tested() {
    assert_unsafe("this", "public static int f(A a) { return a == null ? 0 : a.n; }", "`a` may be null");
    assert_unsafe(
        "this",
        "public static boolean f(Object x) { return x instanceof A && ((A) x).n == 1; }",
        "`x` may be null",
    );
    assert_unsafe("lock", "public static int f(A a, boolean has) { return has ? a.n : 0; }", "`a` may be null");
    assert!(fixes("lock", "public static void f(A a) { if (a != null) a.n++; }")[0].0.safe);
}

#[test]
fn a_lock_is_not_named_through_a_variable_of_another_type() {
    for body in ["((A) x).n++;", "if (x instanceof A a && a.n++ > 0) return;", "A a = (A) x; a.n += x.hashCode();"] {
        let offered = fixes("lock", &format!("public static void f(Object x) {{ {body} }}"));
        assert!(offered.iter().all(|(_, fixed)| !fixed.contains("x.lock")), "{body}");
    }
}

#[test]
fn volatile_is_offered_for_plain_writes_alone() {
    let titles = |write: &str| {
        let class = format!(
            "public class A {{ private int n; public synchronized void f() {{ {write}; }} public int g() {{ return n; }} }}"
        );
        check(&class).0.diagnostics.remove(0).fixes.into_iter().map(|fix| fix.title).collect::<Vec<_>>()
    };
    assert_eq!(titles("n = 1"), ["Make `g` synchronized", "Make `n` volatile"]);
    assert_eq!(titles("n++"), ["Make `g` synchronized"]);
}

#[test]
fn a_read_lock_is_swapped_for_the_write_lock_and_never_nested() {
    let section = |mode: &str, code: &str| {
        format!("rw.{mode}Lock().lock(); try {{ {code} }} finally {{ rw.{mode}Lock().unlock(); }}")
    };
    let method = |mode| format!("public int f() {{ {} {} }}", section(mode, "n++;"), section("read", "return n;"));
    assert_fixed("rw", &method("read"), &method("write"));
    assert_eq!(fixes("rw", &method("read")).len(), 1);
    assert!(fixes("rw", "final Lock r = rw.readLock(); public void f() { r.lock(); n++; r.unlock(); }").is_empty());
    let helper = format!("public void f() {{ {} }} private void g() {{ n++; }}", section("read", "g();"));
    assert!(fixes("rw", &helper).iter().all(|(_, fixed)| !fixed.contains("writeLock")));
}

/// What each fix of the first finding makes of the text.
fn fixed_texts(text: &str) -> Vec<String> {
    check(text).0.diagnostics[0].fixes.iter().map(|fix| apply(text, fix)).collect()
}

#[test]
fn a_class_that_is_a_lock_is_locked_as_one() {
    let locked = "this.lock(); try { n++; } finally { this.unlock(); }";
    let class = |body: &str| {
        format!(
            "public class A extends java.util.concurrent.locks.ReentrantLock {{ private int n; public void f() {{ {locked} }} public void g() {{ {body} }} }}"
        )
    };
    assert!(check(&class("n++;")).0.diagnostics[0].message.contains("without `this.lock()`"));
    assert_eq!(fixed_texts(&class("n++;")), [class(locked)]);
}

#[test]
fn double_checked_locking_gets_no_second_lock() {
    let text = "public class A { static int[] t; public static int[] f() {
        if (t == null) synchronized (A.class) { if (t == null) t = new int[1]; } return t; } }";
    assert_eq!(fixed_texts(text), [text.replace("static int[] t;", "static volatile int[] t;")]);
}

#[test]
fn a_field_with_no_lock_is_given_a_monitor() {
    let text = "public class A { private volatile int n; public void f() { n++; } public void g() { n = 0; } public int h() { return n; } }";
    assert_eq!(fixed_texts(text), [text.replace("public void", "public synchronized void")]);
    for text in [
        "public class A { static int n; public static void main(String[] a) { new Thread(() -> { n++; }).start(); n++; } }",
        "public class A { private static int n; public synchronized void f() { n++; } }",
    ] {
        assert_eq!(fixed_texts(text), [text.replace("n++;", "synchronized (A.class) { n++; }")]);
    }
}
