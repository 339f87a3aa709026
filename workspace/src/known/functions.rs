//! The name of the function around a place. Baselines store these, so the rule must not change with the parsers.

use crate::tokens::Tokens;

const NOT_NAMES: &[&str] = &["if", "for", "while", "switch", "catch", "try", "synchronized", "__attribute__"];

/// Where each outermost function's body starts and ends.
pub(super) struct Functions<'a>(Vec<(usize, usize, &'a str)>);

impl<'a> Functions<'a> {
    pub fn new(text: &'a str) -> Functions<'a> {
        let (mut tokens, mut found) = (Tokens::new(text, 0), Vec::new());
        let (mut previous, mut name, mut class, mut parentheses) = ("", None, "", 0);
        loop {
            while tokens.annotation().is_some() {}
            let Some(token) = tokens.next() else { return Functions(found) };
            match token.text {
                "(" if parentheses == 0
                    && previous.starts_with(|it: char| it.is_alphabetic() || it == '_')
                    && !NOT_NAMES.contains(&previous) =>
                {
                    // A constructor is renamed with its class.
                    (name, parentheses) = (Some(if previous == class { "new" } else { previous }), 1);
                }
                "(" => parentheses += 1,
                ")" => parentheses = 0.max(parentheses - 1),
                "{" if let Some(name) = name.take() => {
                    let mut depth = 1;
                    let end = tokens.find(|it| {
                        depth += i32::from(it.text == "{") - i32::from(it.text == "}");
                        depth == 0
                    });
                    found.push((token.start, end.map_or(text.len(), |it| it.start), name));
                    parentheses = 0;
                }
                ";" | "}" => (name, parentheses) = (None, 0),
                _ if previous == "class" || previous == "enum" => class = token.text,
                _ => {}
            }
            previous = token.text;
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|it| it.2 == name)
    }

    /// Empty outside any.
    pub fn at(&self, offset: usize) -> &'a str {
        let before = &self.0[..self.0.partition_point(|it| it.0 <= offset)];
        before.last().filter(|it| offset <= it.1).map_or("", |it| it.2)
    }
}

#[test]
fn places_are_named_by_their_outermost_function() {
    let text =
        "class A { int a = ONE; @Tag(x) A() { TWO; } void f(int b) throws E { if (b) { run(() -> { THREE; }); } } }";
    let functions = Functions::new(text);
    assert_eq!(["ONE", "TWO", "THREE"].map(|it| functions.at(text.find(it).unwrap())), ["", "new", "f"]);
}
