//! Which steps run again after each kind of edit, and for how many results.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rcc_analyzer::{Database, FileId, FileRole, Progress, Settings, Source};
use rcc_inference::{Reading, Session};

const TILL: &str = "public class Till {
    final java.util.concurrent.locks.Lock gate = new java.util.concurrent.locks.ReentrantLock();
    int cents;
    public synchronized void add(int amount) { cents += amount; }
    public synchronized int total() { return cents; }
    void enter() { }
}";
const SHOP: &str = "public class Shop {
    final Till till = new Till();
    int sales;
    public void sell() { till.enter(); sales++; }
    public void count() { sales = 0; }
}";
const STRANGER: &str = "public class Stranger {
    int steps;
    public synchronized void walk() { new Thread(() -> steps++).start(); }
}";

#[derive(Default)]
struct Log(Mutex<BTreeMap<&'static str, usize>>);

impl Progress for Log {
    fn redid(&self, step: &'static str, results: usize) {
        if results > 0 {
            *self.0.lock().unwrap().entry(step).or_default() += results;
        }
    }
}

/// What is redone when `old` is replaced in `Till.java`, and the subjects that are then reported.
fn after(old: &str, new: &str) -> (BTreeMap<&'static str, usize>, Vec<String>) {
    let source = |(name, text): (&str, &str)| Source {
        path: format!("{name}.java"),
        text: text.into(),
        role: FileRole::Production,
    };
    let sources = [("Till", TILL), ("Shop", SHOP), ("Stranger", STRANGER)].map(source);
    let (mut db, mut session) = (Database::new(sources.into(), Settings::default()), Session::new(Reading::default()));
    session.check(&db, &()).unwrap();
    assert!(TILL.contains(old));
    db.set_text(FileId(0), TILL.replace(old, new));
    let log = Log::default();
    let findings = session.check(&db, &log).unwrap().findings;
    (log.0.into_inner().unwrap(), findings.into_iter().map(|it| it.subject).collect())
}

/// The steps that cost something. Those between them only copy and sort.
fn main_steps(mut redone: BTreeMap<&'static str, usize>) -> String {
    let steps = [
        "parse",
        "index",
        "lower",
        "schedule",
        "facts",
        "reachability",
        "privacy",
        "inherited",
        "thread-local",
        "reach",
        "races",
        "rules",
    ];
    steps.iter().filter_map(|step| Some(format!("{step} {}", redone.remove(step)?))).collect::<Vec<_>>().join(", ")
}

#[test]
fn no_change_redoes_nothing() {
    assert_eq!(after("cents", "cents").0, BTreeMap::new());
}

#[test]
fn a_comment_is_parsed_and_nothing_is_lowered_or_solved() {
    assert_eq!(main_steps(after("int cents;", "int cents; // in euros").0), "parse 1");
}

#[test]
fn a_body_edit_reads_that_function_alone() {
    let (redone, _) = after("cents += amount;", "if (amount > 0) cents += amount;");
    assert_eq!(main_steps(redone), "parse 1, lower 1, facts 1, races 1, rules 1");
}

#[test]
fn deleting_synchronized_is_a_body_edit() {
    let (redone, subjects) = after("synchronized int total", "int total");
    assert_eq!(main_steps(redone), "parse 1, lower 1, facts 1, races 1, rules 1");
    assert!(subjects.contains(&"Till.cents".to_owned()));
}

#[test]
fn a_new_summary_reaches_the_callers_and_no_further() {
    let (redone, subjects) = after("void enter() { }", "void enter() { gate.lock(); }");
    assert_eq!(main_steps(redone), "parse 1, lower 1, facts 2, races 2, rules 2");
    assert!(subjects.contains(&"Shop.sales".to_owned()));
}

#[test]
fn a_signature_edit_leaves_the_files_that_do_not_use_it() {
    let (redone, _) = after("void enter()", "void enter(int... ways)");
    assert_eq!(main_steps(redone), "parse 1, index 1, lower 2, facts 2, reach 1, races 2, rules 1");
}

#[test]
fn a_new_field_renumbers_no_other_file() {
    let (redone, _) = after("int cents;", "int cents, notes;");
    assert_eq!((redone["index"], redone["lower"], redone.get("reach")), (1, 2, None));
}
