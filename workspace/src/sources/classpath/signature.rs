//! Spells the JVM's descriptors and generic signatures (JVMS 4.3 and 4.7.9.1) as Java types.

use cafebabe::attributes::InnerClassEntry;

const MAX_DEPTH: usize = 64;

/// Each method gives None if the text is malformed.
pub(super) struct Signature<'a> {
    rest: &'a str,
    nested: &'a [InnerClassEntry<'a>],
    /// The binary names of the top-level classes met so far.
    pub classes: Vec<String>,
}

impl<'a> Signature<'a> {
    pub fn new(text: &'a str, nested: &'a [InnerClassEntry<'a>]) -> Self {
        Signature { rest: text, nested, classes: Vec::new() }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, ends: &[char]) -> Option<&'a str> {
        let (word, rest) = self.rest.split_at(self.rest.find(ends)?);
        self.rest = rest;
        Some(word)
    }

    /// Empty if there are none.
    pub fn type_parameters(&mut self) -> Option<String> {
        if !self.eat('<') {
            return Some(String::new());
        }
        let mut parameters = Vec::new();
        while !self.eat('>') {
            let name = self.until(&[':'])?;
            let mut bounds = Vec::new();
            while self.eat(':') {
                if !self.rest.starts_with(':') {
                    bounds.push(self.ty()?);
                }
            }
            parameters.push(format!("{name} extends {}", bounds.join(" & ")));
        }
        Some(format!("<{}> ", parameters.join(", ")))
    }

    pub fn parameters(&mut self) -> Option<Vec<String>> {
        self.eat('(').then_some(())?;
        let mut parameters = Vec::new();
        while !self.eat(')') {
            parameters.push(self.ty()?);
        }
        Some(parameters)
    }

    pub fn ty(&mut self) -> Option<String> {
        self.type_within(MAX_DEPTH)
    }

    fn type_within(&mut self, depth: usize) -> Option<String> {
        let depth = depth.checked_sub(1)?;
        let (tag, rest) = self.rest.split_at_checked(1)?;
        self.rest = rest;
        Some(match tag {
            "B" => "byte".to_owned(),
            "C" => "char".to_owned(),
            "D" => "double".to_owned(),
            "F" => "float".to_owned(),
            "I" => "int".to_owned(),
            "J" => "long".to_owned(),
            "S" => "short".to_owned(),
            "Z" => "boolean".to_owned(),
            "V" => "void".to_owned(),
            "*" => "?".to_owned(),
            "+" => format!("? extends {}", self.type_within(depth)?),
            "-" => format!("? super {}", self.type_within(depth)?),
            "[" => self.type_within(depth)? + "[]",
            "T" => self.until(&[';']).filter(|_| self.eat(';'))?.to_owned(),
            "L" => self.class_type(depth)?,
            _ => return None,
        })
    }

    fn class_type(&mut self, depth: usize) -> Option<String> {
        const ENDS: &[char] = &['<', '.', ';'];
        let binary = self.until(ENDS)?;
        let mut name = self.source_name(binary);
        loop {
            let mut arguments = Vec::new();
            if self.eat('<') {
                while !self.eat('>') {
                    arguments.push(self.type_within(depth)?);
                }
            }
            if self.eat(';') {
                return Some(if arguments.is_empty() { name } else { format!("{name}<{}>", arguments.join(", ")) });
            }
            // The type resolver has no use for the arguments of an outer class.
            self.eat('.').then_some(())?;
            name = format!("{name}.{}", self.until(ENDS)?);
        }
    }

    /// Only the table of nested classes tells a `$` that nests from one that is part of a name.
    fn source_name(&mut self, mut binary: &'a str) -> String {
        let mut members = String::new();
        for _ in 0..MAX_DEPTH {
            let entry = self.nested.iter().find(|entry| entry.inner_class_info == binary);
            let Some((outer, name)) = entry.and_then(|it| it.outer_class_info.as_deref().zip(it.inner_name.as_deref()))
            else {
                break;
            };
            (binary, members) = (outer, format!(".{name}{members}"));
        }
        self.classes.push(binary.to_owned());
        binary.replace('/', ".") + &members
    }
}

#[cfg(test)]
mod tests {
    use super::Signature;

    #[test]
    fn generic_method_is_spelled_as_java() {
        let mut signature = Signature::new("<K::La/Key;>([[JLa/Map<TK;*>.Entry<-TK;>;)TK;", &[]);
        assert_eq!(signature.type_parameters().unwrap(), "<K extends a.Key> ");
        assert_eq!(signature.parameters().unwrap(), ["long[][]", "a.Map.Entry<? super K>"]);
        assert_eq!(signature.ty().unwrap(), "K");
        assert_eq!(signature.classes, ["a/Key", "a/Map"]);
    }

    #[test]
    fn malformed_types_are_refused() {
        for text in ["", "La/B", "La/B<", "é", "TK", &("[".repeat(100_000) + "I")] {
            assert_eq!(Signature::new(text, &[]).ty(), None);
        }
    }
}
