//! The name of the function around a place. Baselines store these, so the rule must not change with the parsers.

use rcc_analyzer::written::Tokens;

const NOT_NAMES: &[&str] = &["if", "for", "while", "switch", "catch", "try", "synchronized", "__attribute__"];

/// The outermost ones, in order.
pub(crate) struct Functions<'a>(Vec<Function<'a>>);

pub(crate) struct Function<'a> {
    /// Of its body.
    start: usize,
    end: usize,
    pub name: &'a str,
    /// As in `Shelf(int,String[])`.
    pub signature: String,
}

impl<'a> Functions<'a> {
    pub fn new(text: &'a str) -> Functions<'a> {
        let (mut tokens, mut found) = (Tokens::skim(text, 0), Vec::new());
        let (mut previous, mut name, mut class, mut parentheses) = ("", None, "", 0);
        // For each open brace, the type that it is in.
        let (mut types, mut opening) = (Vec::new(), None);
        loop {
            while tokens.annotation().is_some() {}
            let Some(token) = tokens.next() else { return Functions(found) };
            match token.text {
                "(" if parentheses == 0
                    && previous.starts_with(|it: char| it.is_alphabetic() || it == '_')
                    && !NOT_NAMES.contains(&previous) =>
                {
                    // A constructor is renamed with its class.
                    (name, parentheses) = (Some((if previous == class { "new" } else { previous }, tokens.clone())), 1);
                }
                "(" => parentheses += 1,
                ")" => parentheses = 0.max(parentheses - 1),
                "{" if let Some((name, parameters)) = name.take() => {
                    let signature = format!("{}({})", types.last().unwrap_or(&""), parameter_types(parameters));
                    found.push(Function { start: token.start, end: tokens.closing_brace(), name, signature });
                    (parentheses, opening) = (0, None);
                }
                "{" => types.push(opening.take().or(types.last().copied()).unwrap_or_default()),
                ";" | "}" => {
                    (name, parentheses) = (None, 0);
                    types.truncate(types.len().saturating_sub(usize::from(token.text == "}")));
                }
                _ if previous == "class" || previous == "enum" => (class, opening) = (token.text, Some(token.text)),
                _ if previous == "interface" => opening = Some(token.text),
                _ => {}
            }
            previous = token.text;
        }
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Function<'a>> {
        self.0.iter().filter(move |it| it.name == name)
    }

    pub fn at(&self, offset: usize) -> Option<&Function<'a>> {
        self.0[..self.0.partition_point(|it| it.start <= offset)].last().filter(|it| offset <= it.end)
    }
}

/// `tokens` start after the opening parenthesis. Names, annotations and type arguments are left out.
fn parameter_types(mut tokens: Tokens) -> String {
    let (mut types, mut words, mut angles) = (Vec::new(), Vec::new(), 0);
    loop {
        while tokens.annotation().is_some() {}
        let word = tokens.next().map_or(")", |it| it.text);
        angles += i32::from(word == "<");
        if word == ")" || word == "{" || (word == "," && angles == 0) {
            let name = words.iter().rposition(|it| !matches!(*it, "[" | "]"));
            name.map(|at| words.remove(at));
            types.push(std::mem::take(&mut words).concat());
            if word != "," {
                return types.join(",");
            }
        } else if angles == 0 && word != "final" {
            words.push(word);
        }
        angles -= i32::from(word == ">");
    }
}

#[test]
fn places_are_named_by_their_outermost_function() {
    let text = "class A { int a = ONE; @Tag(x) A() { TWO; } class B { void f() { THREE; } } \
                void f(final Map<K, V> m, @Tag(1) int b[]) throws E { if (b) { run(() -> { FOUR; }); } } }";
    let functions = Functions::new(text);
    let at = |word| functions.at(text.find(word).unwrap()).map(|it| format!("{} {}", it.name, it.signature));
    assert_eq!(
        ["ONE", "TWO", "THREE", "FOUR"].map(|it| at(it).unwrap_or_default()),
        ["", "new A()", "f B()", "f A(Map,int[])"]
    );
}
