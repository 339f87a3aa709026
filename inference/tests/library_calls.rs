//! Races that pass through the library must not get past the strict reading.

use rcc_analyzer::{Database, FileRole, Settings, Source};
use rcc_inference::Reading;

fn is_accepted(members: &str) -> bool {
    let imports = "import java.util.*; import java.util.stream.*; import java.util.concurrent.locks.*;";
    let text = format!(
        "{imports} public class A implements Cloneable {{ private int n; private final List<Integer> list = new ArrayList<>(); {members} }}"
    );
    let db =
        Database::new(vec![Source { path: "A.java".into(), text, role: FileRole::Production }], Settings::default());
    let outcome = rcc_inference::check_with(&db, Reading { is_strict: true, ..Reading::default() }, &());
    outcome.findings.is_empty() && outcome.gaps.is_empty()
}

const LOCKED_ADD: &str = "public synchronized void add() { list.add(1); }";

#[test]
fn racy_uses_are_not_accepted() {
    for members in [
        "public synchronized Comparator<Integer> order() { return Comparator.comparing(it -> n++); }",
        "public synchronized void each(Stream<Integer> maybeParallel) { maybeParallel.forEach(it -> n++); }",
        "public void late() { Stream<Integer> s; synchronized (this) { s = Stream.of(1).map(it -> n++); } s.count(); }",
        "public void late() { Stream<Integer> s; synchronized (this) { s = list.stream(); } s.count(); }",
        "public String show() { return \"items: \" + list; }",
        "public synchronized A copy() throws Exception { return (A) super.clone(); }",
        "private final byte[] seed = new byte[8]; public void stir() { new Random().nextBytes(seed); }",
        "private final Map<String, Integer> map = new HashMap<>(); public void zero() { for (var e : map.entrySet()) e.setValue(0); }",
        "private final Iterator<Integer> ids = List.of(1, 2).iterator(); public int id() { return ids.next(); }",
        "private final Lock lock = new ReentrantLock(); public void f() { Runnable free = lock::unlock; lock.lock(); free.run(); n++; }",
    ] {
        assert!(!is_accepted(&format!("{LOCKED_ADD} {members}")), "{members}");
    }
}

#[test]
fn locked_uses_are_accepted() {
    for members in [
        "public synchronized void sum() { list.forEach(it -> n += it); }",
        "public synchronized void sum() { list.stream().filter(it -> it > n).forEach(it -> n += it); }",
        "public synchronized String show() { return \"items: \" + list; }",
    ] {
        assert!(is_accepted(&format!("{LOCKED_ADD} {members}")), "{members}");
    }
}

/// Each is the body of a class whose `main` runs `one()` on another thread while it runs `other()`.
#[test]
fn races_that_hide_in_objects_of_the_library_are_not_accepted() {
    let list = "static final List<String> ALL = Collections.synchronizedList(new ArrayList<>());";
    let table = "static final Map<String, String> ALL = Collections.synchronizedMap(new HashMap<>());";
    let put = "ALL.put(null, null);";
    for (members, one, other) in [
        (
            &*format!("{list} static void walk(List<String> it) {{ for (String s : it) {{}} }}"),
            "ALL.add(null);",
            "walk(ALL);",
        ),
        (table, put, "Set<String> keys = ALL.keySet(); synchronized (keys) { for (String s : keys) {} }"),
        ("static final Hashtable<String, String> ALL = new Hashtable<>();", put, "for (String s : ALL.keySet()) {}"),
        ("static final Map<String, String> ALL = Math.random() > 2 ? new Properties() : new HashMap<>();", put, put),
        (
            "static final Enumeration<String> ALL = Collections.enumeration(List.of());",
            "Collections.list(ALL);",
            "Collections.list(ALL);",
        ),
        ("", "Stream.of(1).collect(Collectors.toCollection(() -> local));", "local.size();"),
        (
            "static class Early extends Thread { Early() { start(); } }
             static class Late extends Early { int n = 1; public void run() { System.out.println(n); } }",
            "",
            "new Late();",
        ),
        ("static int runs;", "main(null);", "runs++;"),
("static int n; static final ReadWriteLock BOTH = new ReentrantReadWriteLock();
  static final Lock ONE = Math.random() > 2 ? BOTH.writeLock() : BOTH.readLock();
  static void add() { ONE.lock(); try { n++; } finally { ONE.unlock(); } }", "add();", "add();"),
("static class Job { int n; void go() { new Thread(() -> System.out.println(n)).start(); Integer.parseInt(null); } }", "", "Job job = new Job(); try { job.go(); } catch (RuntimeException e) { job.n = 1; }"),
("static class O { int n; class I { void f() { n++; } } synchronized void use(I it) { it.f(); } }
  static final O P = new O(), Q = new O(); static final O.I INNER = P.new I();", "P.use(INNER);", "Q.use(INNER);"),
("static class L extends ArrayList<String> { void touch() { modCount++; } } static final L ALL = new L();", "ALL.touch();", "ALL.touch();"),
(
            "static final Map<String, String> ALL = new HashMap<>(); static synchronized void put() { ALL.put(null, null); }
             static synchronized Map.Entry<String, String> first() { return ALL.entrySet().iterator().next(); }",
            "put();", "first().getValue();"),
(
            "static class Box { int n; }
             static final ThreadLocal<Box> BOX = new InheritableThreadLocal<>() { protected Box initialValue() { return new Box(); } };",
            "BOX.get().n++;", "BOX.get().n++;"),
    ] {
        let main = |one: &str| {
            format!(
                "public static void main(String[] args) {{ List<Integer> local = new ArrayList<>(); new Thread(() -> {{ {one} }}).start(); {other} }}"
            )
        };
        assert!(!is_accepted(&format!("static class B {{ {members} {} }}", main(one))), "{members} {one} {other}");
    }
    assert!(is_accepted(&format!(
        "static class B {{ {list} public static void main(String[] args) {{ new Thread(() -> ALL.add(null)).start(); ALL.size(); }} }}"
    )));
}
