//! Misused locks and split steps, through the commands. The rules themselves are tested in `fixtures/*/locking`.

use crate::{Project, assert_contains};

const ORDERED: &str = "public class Depot {
    private final Object stock = new Object(), orders = new Object();
    public void ship() { synchronized (orders) { synchronized (stock) { } } }
    public void count() { synchronized (orders) { synchronized (stock) { } } }
}
";

fn inverted(above: &str) -> String {
    let refill = "public void refill() { synchronized (stock) { synchronized (orders) { } } }";
    ORDERED.replace("}\n}", &format!("}}\n{above}\n{refill}\n}}"))
}

#[test]
fn a_cycle_is_one_finding_in_every_format_and_reading() {
    let project = Project::new(&[("Depot.java", &inverted(""))]);
    for flags in ["", "--strict"] {
        let report = project.json(flags);
        let [finding] = &report["diagnostics"].as_array().unwrap()[..] else { panic!("{report}") };
        assert_eq!((&finding["rule"], &finding["line"]), (&"lock-order".into(), &6.into()));
        assert_eq!(finding["explanation"].as_array().unwrap().len(), 4);
    }
    for format in ["text", "sarif", "github", "gitlab"] {
        let run = project.run(&format!("check --format {format}"));
        assert_eq!(run.status, 1, "{}", run.stderr);
        assert_contains(&run.stdout, "lock-order");
    }
}

#[test]
fn a_cycle_is_new_once_and_can_be_suppressed() {
    let project = Project::new(&[("Depot.java", ORDERED)]);
    project.commit_all();
    project.write("Depot.java", inverted(""));
    assert_eq!(project.run("check --since HEAD").status, 1);
    project.commit_all();
    project.run("check --write-baseline known");
    project.write("Depot.java", inverted("\n\nint size() { return 0; }"));
    assert_eq!(["--since HEAD", "--baseline known"].map(|it| project.run(&format!("check {it}")).status), [0, 0]);
    project.write("Depot.java", inverted("// rcc: ignore[lock-order] only at night"));
    assert_eq!(project.run("check").status, 0);
}

#[test]
fn the_report_draws_the_order_and_marks_cycles() {
    for (text, has_cycle) in [(ORDERED.to_owned(), false), (inverted(""), true)] {
        let project = Project::new(&[("Depot.java", &text)]);
        project.run("report -o out");
        let page = project.read("out/lock-order.html");
        assert_contains(&page, "Depot.stock is taken while Depot.orders is held");
        assert_eq!(page.contains("elsewhere in the opposite order"), has_cycle);
    }
}

#[test]
fn mechanical_fixes_make_one_step_of_two() {
    let class = |body: &str| {
        format!(
            "import java.util.*; import java.util.concurrent.*; import java.util.concurrent.atomic.*;
public class Hub {{
    private final Map<String, Queue<String>> queues = new ConcurrentHashMap<>();
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final AtomicLong total = new AtomicLong();
    private final AtomicBoolean closed = new AtomicBoolean();
    public void use(String key) {{ {body} }}
}}
"
        )
    };
    for (before, after) in [
        (
            "if (!queues.containsKey(key)) queues.put(key, new ConcurrentLinkedQueue<>());",
            "queues.computeIfAbsent(key, k -> new ConcurrentLinkedQueue<>());",
        ),
        ("counts.put(key, counts.getOrDefault(key, 0) + 1);", "counts.merge(key, 1, Integer::sum);"),
        ("total.set(total.get() + 2);", "total.addAndGet(2);"),
        (
            "if (!closed.get()) {closed.set(true); System.gc(); }",
            "if (closed.compareAndSet(false, true)) { System.gc(); }",
        ),
    ] {
        let project = Project::new(&[("Hub.java", &class(before))]);
        project.run("check --fix --min-confidence medium");
        assert_eq!(project.read("Hub.java"), class(after));
        assert_eq!(project.run("check").status, 0);
    }
}
