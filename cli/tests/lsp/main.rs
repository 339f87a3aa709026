//! Drives `rcc lsp` as an editor would.

mod actions;
mod c_projects;
mod client;
mod diagnostics;
mod disk;
mod half_typed;
mod insight;
mod lifecycle;
mod mangled;
mod marks;
mod modes;
mod positions;
mod project;
mod random_edits;
mod roots;
mod settings;
mod text;

/// `cents` is written without its lock on line 5, counting from 0.
const RACY: &str = "public class Till {
    private int cents;
    public synchronized void add() { cents++; }
    public synchronized int total() { return cents; }
    public synchronized void clear() { cents = 0; }
    public void take() { cents--; }
}
";

fn safe() -> String {
    RACY.replace("public void take", "public synchronized void take")
}

/// [`UNLOCKED_CALLER`] makes a finding in this file.
const SHARED: &str = "class Stock {
    private int count;
    public synchronized void add() { count++; }
    public synchronized int size() { return count; }
    public synchronized void clear() { count = 0; }
    void drop() { count--; }
}
";

const LOCKED_CALLER: &str = "public class Shop { public void sell(Stock s) { synchronized (s) { s.drop(); } } }\n";
const UNLOCKED_CALLER: &str = "public class Shop { public void sell(Stock s) { s.drop(); } }\n";

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
