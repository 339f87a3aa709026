use serde_json::Value;

use crate::{LOCKED, Project, assert_contains};

/// `add` is called with its lock, and at line 6 without.
const BROKEN: &str = "public class Till {
    private int cents;
    private void add() { cents++; }
    public synchronized void sell() { add(); }
    public synchronized int total() { return cents; }
    public void tip() { add(); }
    public static void main(String[] args) { Till till = new Till(); new Thread(till::tip).start(); till.sell(); }
}
";

#[test]
fn safe_field_has_a_proof() {
    let run = Project::new(&[("Till.java", LOCKED)]).run("explain Till.cents");
    assert_eq!(run.status, 0);
    assert_contains(&run.stdout, "Till.java:4:17: field `shop.Till.cents` is safe\n");
    assert_contains(&run.stdout, "`guarded_by this` is proved");
    assert_contains(&run.stdout, "Proof:\n");
}

#[test]
fn chain_leads_to_the_call_without_the_lock() {
    let project = Project::new(&[("Till.java", BROKEN)]);
    let text = project.run("explain Till.java:2").stdout;
    assert_contains(&text, "field `Till.cents` is not proved safe\n");
    assert_contains(&text, "| public void tip() { add(); }\n");

    let document: Value = serde_json::from_str(&project.run("explain cents --format json").stdout).unwrap();
    let subject = &document["subjects"][0];
    let guard = subject["candidates"].as_array().unwrap().iter().find(|it| it["lock"] == "this").unwrap();
    let chain = guard["refutation"].as_array().unwrap();
    assert_eq!((&subject["safe"], &chain[0]["line"]), (&false.into(), &3.into()));
    assert!(chain.iter().any(|step| step["line"] == 6), "{chain:?}");
}

#[test]
fn unknown_subject_gets_suggestions() {
    let run = Project::new(&[("Till.java", LOCKED)]).run("explain Till.cnets");
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert_contains(&run.stderr, "Did you mean:\n  shop.Till.cents");
}

#[test]
fn a_mutex_has_no_sharing_mode() {
    let source = "#include <pthread.h>
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static int rounds;
static void *work(void *unused) { pthread_mutex_lock(&gate); pthread_mutex_unlock(&gate); return 0; }
int main(void) { pthread_t worker; rounds++; pthread_create(&worker, 0, work, 0); work(0); }
";
    let project = Project::new(&[("main.c", source)]);
    assert_contains(&project.run("explain rounds").stdout, "Its mode is `private`");
    let text = project.run("explain gate").stdout;
    assert!(text.contains("`gate` is safe") && !text.contains("mode"), "{text}");
}
