//! Races that pass through the library must not get past the strict reading.

use rcc_analyzer::{Database, FileRole, Settings, Source};
use rcc_inference::{Reading, simple_name};

/// The names that have findings, and the reasons of the gaps.
fn objections(members: &str) -> Vec<String> {
    let imports = "import java.util.*; import java.util.stream.*; import java.util.concurrent.locks.*;";
    let text = format!(
        "{imports} public class A implements Cloneable {{ private int n; private final List<Integer> list = new ArrayList<>(); {members} }}"
    );
    let db =
        Database::new(vec![Source { path: "A.java".into(), text, role: FileRole::Production }], Settings::default());
    let outcome = rcc_inference::check_with(&db, Reading { is_strict: true, ..Reading::default() }, &());
    let names = outcome.findings.iter().map(|it| simple_name(&it.subject).to_owned());
    names.chain(outcome.gaps.into_iter().map(|it| it.reason)).collect()
}

const LOCKED_ADD: &str = "public synchronized void add() { list.add(1); }";

#[test]
fn racy_uses_are_reported() {
    for (expected, members) in [
        ("n", "public synchronized Comparator<Integer> order() { return Comparator.comparing(it -> n++); }"),
        ("n", "public synchronized void each(Stream<Integer> maybeParallel) { maybeParallel.forEach(it -> n++); }"),
        (
            "n",
            "public void late() { Stream<Integer> s; synchronized (this) { s = Stream.of(1).map(it -> n++); } s.count(); }",
        ),
        ("list", "public void late() { Stream<Integer> s; synchronized (this) { s = list.stream(); } s.count(); }"),
        ("list", "public String show() { return \"items: \" + list; }"),
        ("list", "public synchronized A copy() throws Exception { return (A) super.clone(); }"),
        ("seed", "private final byte[] seed = new byte[8]; public void stir() { new Random().nextBytes(seed); }"),
        (
            "map",
            "private final Map<String, Integer> map = new HashMap<>(); public void zero() { for (var e : map.entrySet()) e.setValue(0); }",
        ),
        (
            "ids",
            "private final Iterator<Integer> ids = List.of(1, 2).iterator(); public int id() { return ids.next(); }",
        ),
        (
            "could not tell when this callback releases its lock",
            "private final Lock lock = new ReentrantLock(); public void f() { Runnable free = lock::unlock; lock.lock(); free.run(); n++; }",
        ),
    ] {
        assert_eq!(objections(&format!("{LOCKED_ADD} {members}")), [expected], "{members}");
    }
}

#[test]
fn locked_uses_are_accepted() {
    for members in [
        "public synchronized void sum() { list.forEach(it -> n += it); }",
        "public synchronized void sum() { list.stream().filter(it -> it > n).forEach(it -> n += it); }",
        "public synchronized String show() { return \"items: \" + list; }",
    ] {
        assert_eq!(objections(&format!("{LOCKED_ADD} {members}")), [""; 0], "{members}");
    }
}

/// Of a class whose `main` runs `one` on another thread while it runs `other`.
fn side_by_side(members: &str, one: &str, other: &str) -> Vec<String> {
    let body = format!("List<Integer> local = new ArrayList<>(); new Thread(() -> {{ {one} }}).start(); {other}");
    objections(&format!("static class B {{ {members} public static void main(String[] args) {{ {body} }} }}"))
}

#[test]
fn races_that_hide_in_containers_are_reported() {
    let list = "static final List<String> ALL = Collections.synchronizedList(new ArrayList<>());
        static void walk(List<String> it) { for (String s : it) {} }";
    let table = "static final Map<String, String> ALL = Collections.synchronizedMap(new HashMap<>());";
    let either = "static final Map<String, String> ALL = Math.random() > 2 ? new Properties() : new HashMap<>();";
    let cursor = "static final Enumeration<String> ALL = Collections.enumeration(List.of());";
    let entries = "static final Map<String, String> ALL = new HashMap<>();
        static synchronized void put() { ALL.put(null, null); }
        static synchronized Map.Entry<String, String> first() { return ALL.entrySet().iterator().next(); }";
    let put = "ALL.put(null, null);";
    for (members, one, other) in [
        (list, "ALL.add(null);", "walk(ALL);"),
        (table, put, "Set<String> keys = ALL.keySet(); synchronized (keys) { for (String s : keys) {} }"),
        ("static final Hashtable<String, String> ALL = new Hashtable<>();", put, "for (String s : ALL.keySet()) {}"),
        (either, put, put),
        (cursor, "Collections.list(ALL);", "Collections.list(ALL);"),
        (entries, "put();", "first().getValue();"),
    ] {
        assert_eq!(side_by_side(members, one, other), ["ALL"], "{members} {one} {other}");
    }
    assert_eq!(
        side_by_side("", "Stream.of(1).collect(Collectors.toCollection(() -> local));", "local.size();"),
        ["local"]
    );
    assert_eq!(side_by_side(list, "ALL.add(null);", "ALL.size();"), [""; 0]);
}

#[test]
fn objects_that_the_library_shares_are_reported() {
    let early = "static class Early extends Thread { Early() { start(); } }
        static class Late extends Early { int n = 1; public void run() { System.out.println(n); } }";
    let job = "static class Job { int n; void go() { new Thread(() -> System.out.println(n)).start(); Integer.parseInt(null); } }";
    let outer = "static class O { int n; class I { void f() { n++; } } synchronized void use(I it) { it.f(); } }
        static final O P = new O(), Q = new O(); static final O.I INNER = P.new I();";
    let inherited = "static class Box { int n; }
        static final ThreadLocal<Box> BOX = new InheritableThreadLocal<>() { protected Box initialValue() { return new Box(); } };";
    for (members, one, other) in [
        (early, "", "new Late();"),
        (job, "", "Job job = new Job(); try { job.go(); } catch (RuntimeException e) { job.n = 1; }"),
        (outer, "P.use(INNER);", "Q.use(INNER);"),
        (inherited, "BOX.get().n++;", "BOX.get().n++;"),
    ] {
        assert_eq!(side_by_side(members, one, other), ["n"], "{members}");
    }
}

#[test]
fn what_cannot_be_judged_is_listed() {
    let either = "static int n; static final ReadWriteLock BOTH = new ReentrantReadWriteLock();
        static final Lock ONE = Math.random() > 2 ? BOTH.writeLock() : BOTH.readLock();
        static void add() { ONE.lock(); try { n++; } finally { ONE.unlock(); } }";
    let subclass =
        "static class L extends ArrayList<String> { void touch() { modCount++; } } static final L ALL = new L();";
    for (members, one, other, reason) in [
        ("static int runs;", "main(null);", "runs++;", "which threads run `main`, which is also called"),
        (either, "add();", "add();", "who takes this read lock for an exclusive one"),
        (subclass, "ALL.touch();", "ALL.touch();", "which field `modCount` is, so it is not checked"),
    ] {
        assert_eq!(side_by_side(members, one, other), [format!("could not tell {reason}")]);
    }
}
