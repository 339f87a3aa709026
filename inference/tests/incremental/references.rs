//! Finding the declaration under the cursor, and the fields that a lock guards.

use rcc_analyzer::{Database, FileId, FileRole, Settings, Source};
use rcc_inference::{Reading, Session};

const BANK: &str =
    "public class Bank { static final Object LOCK = new Object(); int sum; void pay(int fee) { sum += fee; } }";
const CLERK: &str = "class Clerk { static int paid; void work(Bank bank) { synchronized (Bank.LOCK) { bank.pay(bank.sum); paid++; } } }";

fn database() -> Database {
    let source =
        |(path, text): (&str, &str)| Source { path: path.into(), text: text.into(), role: FileRole::Production };
    Database::new([("Bank.java", BANK), ("Clerk.java", CLERK)].map(source).into(), Settings::default())
}

/// The text from the declaration of what stands at the start of `place`.
fn declaration(file: u32, place: &str) -> Option<String> {
    let db = database();
    let offset = db.text(FileId(file)).find(place).unwrap() as u32;
    let (_, found) = Session::new(Reading::default()).declaration_at(&db, FileId(file), offset, &()).unwrap()?;
    Some(db.text(found.file)[found.start as usize..][..8].to_owned())
}

#[test]
fn a_use_leads_to_its_declaration_in_another_file() {
    assert_eq!(declaration(1, "sum);").as_deref(), Some("sum; voi"));
    assert_eq!(declaration(1, "pay(").as_deref(), Some("pay(int "));
    assert_eq!(declaration(1, "LOCK").as_deref(), Some("LOCK = n"));
    assert_eq!(declaration(1, "Bank bank").as_deref(), Some("Bank { s"));
}

#[test]
fn a_declaration_leads_to_itself_and_a_variable_to_nothing() {
    assert_eq!(declaration(0, "sum;").as_deref(), Some("sum; voi"));
    assert_eq!(declaration(0, "fee; }"), None);
    assert_eq!(declaration(1, "bank.pay"), None);
}

#[test]
fn describing_a_file_lists_the_fields_that_its_lock_guards_elsewhere() {
    let knowledge = Session::new(Reading::default()).describe(&database(), &[], &[FileId(0)], &()).unwrap();
    let elsewhere: Vec<_> = knowledge.declarations.iter().filter(|it| it.name.file != FileId(0)).collect();
    assert_eq!(elsewhere.iter().map(|it| &it.subject).collect::<Vec<_>>(), ["Clerk.paid"]);
    let lock = elsewhere[0].annotations[0].lock_declaration.unwrap();
    assert_eq!((lock.file, &BANK[lock.start as usize..lock.end as usize]), (FileId(0), "LOCK"));
}
