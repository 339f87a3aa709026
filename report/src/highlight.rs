//! Colours Java and C. It takes any text, since a file that does not parse is shown too.

use maud::{Markup, PreEscaped, html};
use memchr::memmem;
use rcc_workspace::{Language, literal_length};

use crate::html::Text;

/// The HTML of each line. No element crosses a line end, so that notes can go between any two lines.
pub fn lines(text: &str, language: Language) -> Vec<Markup> {
    let mut lines = Vec::new();
    let mut line = String::new();
    let mut rest = text;
    while !rest.is_empty() {
        let (length, class) = token(rest, language);
        for (number, piece) in rest[..length].split('\n').enumerate() {
            if number > 0 {
                lines.push(PreEscaped(std::mem::take(&mut line)));
            }
            match class {
                _ if piece.is_empty() => {}
                Some(class) => line += &html! { i.(class) { (Text(piece)) } }.0,
                None => line += &html! { (Text(piece)) }.0,
            }
        }
        rest = &rest[length..];
    }
    if !line.is_empty() || lines.is_empty() {
        lines.push(PreEscaped(line));
    }
    lines
}

/// The length of the first token, and its class in `source.css`.
fn token(text: &str, language: Language) -> (usize, Option<char>) {
    let bytes = text.as_bytes();
    let run = |from: usize, has: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|it| has(it)).count();
    let comment = Some(if bytes.get(2) == Some(&b'#') && language == Language::Java { 'a' } else { 'c' });
    match bytes {
        [b'/', b'/', ..] => (run(2, |&it| it != b'\n'), comment),
        [b'/', b'*', body @ ..] => (memmem::find(body, b"*/").map_or(bytes.len(), |end| end + 4), comment),
        [b'"', b'"', b'"', ..] if language == Language::Java => (literal_length(bytes, &bytes[..3]), Some('s')),
        [b'"' | b'\'', ..] => (literal_length(&bytes[..run(1, |&it| it != b'\n')], &bytes[..1]), Some('s')),
        [b'@', ..] => (run(1, is_name_byte), Some('a')),
        [b'#', ..] if language == Language::C => (directive_length(text), Some('k')),
        [b'0'..=b'9', ..] => (run(1, |it| is_name_byte(it) || *it == b'.'), Some('n')),
        [first, ..] if is_name_byte(first) => {
            let length = run(1, is_name_byte);
            let class = if language == Language::C { c_word_class } else { java_word_class };
            (length, class(&text[..length]))
        }
        _ => (run(1, |it| !is_name_byte(it) && !b"/\"'@#".contains(it)), None),
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$') || !byte.is_ascii()
}

/// A `#` and its keyword, with the `<name>` of a header, whose words are no keywords.
fn directive_length(text: &str) -> usize {
    let keyword = text[1..].trim_start_matches([' ', '\t']);
    let rest = keyword.trim_start_matches(|it: char| it.is_ascii_lowercase());
    let header =
        rest.lines().next().filter(|line| keyword.starts_with("include") && line.trim_start().starts_with('<'));
    text.len() - rest.len() + header.and_then(|line| line.find('>')).map_or(0, |end| end + 1)
}

fn c_word_class(word: &str) -> Option<char> {
    match word {
        "_Atomic" | "_Thread_local" | "thread_local" | "__thread" => Some('y'),
        "true" | "false" | "NULL" | "nullptr" => Some('n'),
        "auto" | "bool" | "break" | "case" | "char" | "const" | "constexpr" | "continue" | "default" | "do"
        | "double" | "else" | "enum" | "extern" | "float" | "for" | "goto" | "if" | "inline" | "int" | "long"
        | "register" | "restrict" | "return" | "short" | "signed" | "sizeof" | "static" | "struct" | "switch"
        | "typedef" | "typeof" | "union" | "unsigned" | "void" | "volatile" | "while" | "_Bool" => Some('k'),
        _ => word.starts_with("RCC_").then_some('a'),
    }
}

fn java_word_class(word: &str) -> Option<char> {
    match word {
        "synchronized" | "volatile" => Some('y'),
        "true" | "false" | "null" => Some('n'),
        "abstract" | "assert" | "boolean" | "break" | "byte" | "case" | "catch" | "char" | "class" | "continue"
        | "default" | "do" | "double" | "else" | "enum" | "extends" | "final" | "finally" | "float" | "for" | "if"
        | "implements" | "import" | "instanceof" | "int" | "interface" | "long" | "native" | "new" | "package"
        | "permits" | "private" | "protected" | "public" | "record" | "return" | "sealed" | "short" | "static"
        | "strictfp" | "super" | "switch" | "this" | "throw" | "throws" | "transient" | "try" | "var" | "void"
        | "while" | "yield" => Some('k'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::Language;

    fn lines(text: &str, language: Language) -> Vec<String> {
        super::lines(text, language).into_iter().map(|it| it.0.replace('"', "")).collect()
    }

    #[test]
    fn comment_is_closed_and_reopened_at_a_line_end() {
        assert_eq!(
            lines("int /* <a>\n*/ b = '\"';\n", Language::Java),
            ["<i class=k>int</i> <i class=c>/* &lt;a&gt;</i>", "<i class=c>*/</i> b = <i class=s>'&quot;'</i>;"]
        );
    }

    #[test]
    fn c_has_its_own_words() {
        assert_eq!(
            lines("# include <float.h>\nstruct class RCC_RACY;", Language::C),
            ["<i class=k># include &lt;float.h&gt;</i>", "<i class=k>struct</i> class <i class=a>RCC_RACY</i>;"]
        );
    }

    #[test]
    fn text_may_end_anywhere() {
        let text = "é @é 1é /*é\n*/ \"\\é\" '\\'' \"open\\\n\"\"\"\né\"\"\" //#é\n";
        for (end, _) in text.char_indices().skip(1) {
            for language in [Language::Java, Language::C] {
                assert_eq!(lines(&text[..end], language).len(), text[..end].lines().count());
            }
        }
    }
}
