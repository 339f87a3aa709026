use super::*;
use crate::samples::{declaration, workspace};

const TEXT: &str = "class Till {\n  int cents;\n  void add() {\n    cents++;\n  }\n}\n// end\n";

fn explain(subject: &str, declarations: Vec<Declaration>) -> Result<Explanations> {
    let knowledge = Knowledge { declarations, ..Knowledge::default() };
    workspace(&[("src/Till.java", TEXT)]).explain(Path::new("/project"), &knowledge, subject)
}

fn subjects(subject: &str) -> Result<Vec<String>, String> {
    let declarations = vec![
        declaration(TEXT, "shop.Till", &TEXT[..TEXT.find("\n//").unwrap()], &[]),
        declaration(TEXT, "shop.Till.cents", "int cents;", &[]),
        declaration(TEXT, "old.shop.Till.cents", "int cents;", &[]),
        declaration(TEXT, "shop.Till.add", "void add() {\n    cents++;\n  }", &[]),
    ];
    let explanations = explain(subject, declarations).map_err(|error| error.to_string())?;
    Ok(explanations.subjects.into_iter().map(|it| it.subject).collect())
}

#[test]
fn whole_name_wins_over_a_suffix() {
    assert_eq!(subjects("shop.Till.cents").unwrap(), ["shop.Till.cents"]);
    assert_eq!(subjects("Till.cents").unwrap(), ["shop.Till.cents", "old.shop.Till.cents"]);
}

#[test]
fn line_means_what_it_declares_or_else_what_is_around_it() {
    assert_eq!(subjects("src/Till.java:1").unwrap(), ["shop.Till"]);
    assert_eq!(subjects("Till.java:4").unwrap(), ["shop.Till.add"]);
}

#[test]
fn errors_say_what_is_wrong() {
    let cases = [
        ("ents", "Did you mean:\n  old.shop.Till.cents\n  shop.Till.cents"),
        ("Register.add", "Did you mean:\n  shop.Till.add"),
        ("zebra", "no function that may need a lock"),
        ("Till.java:0", "`0` is not a line number; give a name or FILE:LINE"),
        ("ill.java:1", "`ill.java` is not among the analysed files"),
        ("Till.java:7", "nothing is declared at `Till.java:7`"),
        ("Till.java:99", "nothing is declared at `Till.java:99`"),
    ];
    for (subject, ending) in cases {
        let error = subjects(subject).unwrap_err();
        assert!(error.ends_with(ending), "{subject} gave {error:?}");
    }
}

#[test]
fn matches_past_the_limit_are_counted() {
    let many = (0..LIMIT + 2).map(|n| declaration(TEXT, &format!("p{n}.cents"), "int cents;", &[])).collect();
    let explanations = explain("cents", many).unwrap();
    assert_eq!((explanations.subjects.len(), explanations.omitted), (LIMIT, 2));
}
