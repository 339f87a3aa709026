//! A C file as it is written, before preprocessing: its tokens, how they nest, and its directives.

use std::ops::Range;

use rcc_analyzer::written::Tokens;

use crate::sources::includes::includes;
use crate::sources::insertion::Insertion;

pub(super) struct Layout<'a> {
    pub text: &'a str,
    /// Those outside directives.
    pub words: Vec<Word<'a>>,
    directives: Vec<Directive<'a>>,
    /// Of the first token, in a directive or not.
    start: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub start: usize,
    pub text: &'a str,
    /// How many brackets of any kind are open around it. A bracket is not inside itself.
    pub depth: usize,
    /// Whether it is inside parentheses that are no part of a declarator, and so may hold a macro's arguments.
    pub is_in_arguments: bool,
}

struct Directive<'a> {
    keyword: &'a str,
    /// With its line end.
    range: Range<usize>,
    is_at_file_scope: bool,
}

impl<'a> Layout<'a> {
    pub fn new(mut tokens: Tokens<'a>) -> Layout<'a> {
        let start = tokens.peek().map_or(0, |token| token.start);
        let mut layout = Layout { text: tokens.text(), start, words: Vec::new(), directives: Vec::new() };
        // For each open bracket, whether it opens arguments. Each branch of a conditional starts from the same ones.
        let (mut open, mut at_conditionals): (Vec<bool>, Vec<Vec<bool>>) = (Vec::new(), Vec::new());
        while let Some(token) = tokens.next() {
            if token.text == "#" {
                let (next, range) = (tokens.peek(), token.start..tokens.end_directive());
                let keyword = next.filter(|it| it.start < range.end).map_or("", |it| it.text);
                match keyword {
                    "if" | "ifdef" | "ifndef" => at_conditionals.push(open.clone()),
                    "endif" => drop(at_conditionals.pop()),
                    _ if is_branch(keyword) => open = at_conditionals.last().cloned().unwrap_or(open),
                    _ => {}
                }
                layout.directives.push(Directive { keyword, range, is_at_file_scope: open.is_empty() });
                continue;
            }
            if matches!(token.text, ")" | "]" | "}") {
                open.pop();
            }
            let is_linkage = layout.words.last().is_some_and(|it| it.text == "\"C\"");
            let (start, depth, is_in_arguments) = (token.start, open.len(), open.contains(&true));
            layout.words.push(Word { start, text: token.text, depth, is_in_arguments });
            match token.text {
                "(" => open.push(tokens.peek().is_none_or(|next| next.text != "*")),
                "[" | "{" if !is_linkage => open.push(false),
                _ => {}
            }
        }
        layout
    }

    /// The position in `words` of the first that starts at or after an offset.
    pub fn position(&self, offset: usize) -> usize {
        self.words.partition_point(|word| word.start < offset)
    }

    /// Where the file first has a name outside any function or struct.
    pub fn declares(&self, name: &str) -> Option<usize> {
        self.words.iter().find(|word| word.depth == 0 && word.text == name).map(|word| word.start)
    }

    /// An `#include` that is in force throughout `uses`. None if the file has one.
    pub fn include(&self, header: &str, uses: Range<usize>) -> Option<Insertion> {
        if includes(&self.text[..uses.start]).iter().any(|it| it.name == header) {
            return None;
        }
        let before = &self.directives[..self.directives.partition_point(|it| it.range.end <= uses.start)];
        let first_code = self.words.first().map_or(uses.start, |word| word.start);
        let places = || {
            let places =
                before.iter().enumerate().filter(|(at, it)| it.is_at_file_scope && self.reaches(*at, uses.end));
            places.map(|(_, it)| it)
        };
        // Feature macros must come before any system header, so it goes after the includes that open the file.
        let last_include = before.iter().rfind(|it| it.keyword == "include" && it.range.end <= first_code);
        let at = match last_include {
            Some(include) => places().find(|it| it.range.end >= include.range.end),
            None => places().rfind(|it| it.range.end <= first_code),
        };
        let line = format!("#include <{header}>\n");
        Some(match at {
            Some(directive) => Insertion { at: directive.range.end, text: line },
            None => {
                let indent = self.text[..self.start].rsplit('\n').next().unwrap_or_default();
                let text = if indent.trim().is_empty() { format!("{line}\n{indent}") } else { format!("\n{line}") };
                Insertion { at: self.start, text }
            }
        })
    }

    /// Whether the branch that follows a directive goes on until `end`.
    fn reaches(&self, directive: usize, end: usize) -> bool {
        let mut depth = 0;
        self.directives[directive + 1..].iter().take_while(|it| it.range.start < end).all(|it| {
            depth += i32::from(it.keyword.starts_with("if")) - i32::from(it.keyword == "endif");
            depth > 0 || (depth == 0 && !is_branch(it.keyword))
        })
    }
}

fn is_branch(keyword: &str) -> bool {
    keyword == "else" || keyword.starts_with("elif")
}

#[cfg(test)]
mod tests {
    use rcc_analyzer::Language;
    use rcc_analyzer::written::{Leaves, Tokens};

    use super::Layout;

    /// Each `@` stands for an annotation.
    fn with_include(text: &str) -> String {
        let uses = text.find('@').unwrap()..text.rfind('@').unwrap();
        let layout = Layout::new(Tokens::new(text, Leaves::parse(text, Language::C)));
        let Some(include) = layout.include("rcc.h", uses) else { return text.to_owned() };
        [&text[..include.at], &include.text, &text[include.at..]].concat().replace("#include <rcc.h>\n", "+")
    }

    #[test]
    fn include_goes_after_the_others_where_every_annotation_sees_it() {
        let cases = [
            "/* c */\n+\nint @a;",
            "#ifndef A\n#define A\n+int @a;\n#endif",
            "#include <a.h> /* b\n c */\n+#define B 1\nint b;\n#include \"table.def\"\nint @a;",
            "#ifdef B\n#include <b.h>\n#endif\n+int @a;",
            "+\n#ifdef B\n#include <b.h>\nint @a;\n#else\nint @a;\n#endif",
        ];
        for case in cases {
            assert_eq!(with_include(&case.replace("+\n", "").replace('+', "")), case);
        }
    }

    #[test]
    fn include_is_not_repeated() {
        assert_eq!(with_include("#include \"rcc.h\"\nint @a;"), "#include \"rcc.h\"\nint @a;");
    }
}
