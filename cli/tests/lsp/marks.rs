//! Every place at fault is marked, and has the finding's fixes.

use serde_json::json;

use crate::project::Project;
use crate::text::{apply, covered};
use crate::{RACY, assert_contains};

#[test]
fn an_access_in_another_file_is_marked_but_not_counted() {
    let till = RACY.replace("private int", "int");
    let shop = "public class Shop { public int peek(Till t) { return t.cents; } }\n";
    let project = Project::new(&[("Till.java", &till), ("Shop.java", shop)]);
    let mut client = project.serve(json!({"experimental": {"rccStatus": true}}));
    let marks = client.opened("Shop.java", shop);
    assert_eq!((marks.len(), &marks[0]["code"]), (1, &json!("data-race")));
    assert_contains(marks[0]["message"].as_str().unwrap(), "\nhelp: hold ");
    assert_eq!(marks[0]["data"]["primary"]["uri"], project.uri("Till.java"));
    assert_eq!(client.actions("Shop.java", 0)[0]["diagnostics"], json!(marks));
    assert_eq!(client.seen(|it| it["params"]["state"] == "ready")["params"]["findings"], 1);
}

#[test]
fn the_unlocked_call_of_a_helper_is_marked_and_fixed_there() {
    let stock = "public class Stock {
    private final Object lock = new Object();
    private int items;
    public void receive() { synchronized (lock) { adjust(1); } }
    public void sell() { adjust(-1); }
    private void adjust(int change) { items += change; }
}
";
    let project = Project::new(&[("Stock.java", stock)]);
    let mut client = project.serve(json!({}));
    let marks = client.opened("Stock.java", stock);
    assert_eq!((marks.len(), marks[0].get("data")), (2, None));
    assert_eq!(marks[1]["range"]["start"]["line"], 4);
    assert_contains(covered(stock, &marks[1]["range"]), "adjust");
    assert_contains(marks[1]["message"].as_str().unwrap(), "`adjust` uses `items`, and is called here without `lock`");
    let fixed = apply(stock, &client.actions("Stock.java", 4)[0], &project.uri("Stock.java"));
    assert_contains(&fixed, "sell() { synchronized (lock) { adjust(-1); } }");
    assert!(client.replaced("Stock.java", &fixed).is_empty());
}
