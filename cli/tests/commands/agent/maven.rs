//! `mvn test` under the agent, beside JaCoCo and Mockito.

use std::process::Command;

use super::AGENT;
use crate::{Project, Run, assert_contains};

const COUNTER: &str = "public class Counter {
    private int hits;
    private int locked;
    public void hit() { hits++; }
    public synchronized void hitLocked() { locked++; }
}
";

const TESTS: &str = "import org.junit.jupiter.api.*;
import org.mockito.Mockito;
class CounterTest {
    static void twice(Runnable work) throws Exception {
        Thread other = new Thread(work);
        other.start();
        work.run();
        other.join();
    }
    @Test void locked() throws Exception { twice(new Counter()::hitLocked); }
    @Test void mocked() {
        Counter spy = Mockito.spy(new Counter());
        spy.hitLocked();
        Mockito.verify(spy).hitLocked();
    }
    @Test void unlocked() throws Exception { twice(new Counter()::hit); }
}
class LateTest {
    @Test void nothing() { }
    @AfterAll static void late() throws Exception { CounterTest.twice(new Counter()::hit); }
}
";

#[test]
fn a_race_fails_its_test_and_not_the_fork() {
    let project = Project::new(&[
        ("pom.xml", include_str!("pom.xml")),
        ("src/main/java/Counter.java", COUNTER),
        ("src/test/java/CounterTest.java", TESTS),
    ]);
    let test = |name: &str| {
        let args = ["-B".into(), "test".into(), format!("-Dtest={name}"), format!("-Dagent={}", AGENT.display())];
        Run::of(Command::new("mvn").current_dir(&project.dir).args(args))
    };
    let run = test("CounterTest");
    assert_eq!(run.status, 1);
    assert_contains(&run.stdout, "Tests run: 3, Failures: 1, Errors: 0");
    assert_contains(&run.stdout, "CounterTest.unlocked:16 found by the time that this test ended:\nrcc: data-race");
    assert_eq!(run.stderr.matches("rcc: data-race").count(), 1, "{}", run.stderr);
    assert!(!run.stdout.contains("forked") && project.path("target/jacoco.exec").exists(), "{}", run.stdout);

    let late = test("LateTest");
    assert_eq!(late.status, 1);
    assert_contains(&late.stdout, "accesses to `Counter.hits`");
    assert!(!late.stdout.contains("without properly saying goodbye"), "{}", late.stdout);
}
