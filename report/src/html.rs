//! Writing text into HTML.

use std::fmt::{self, Display, Formatter, Write};

/// `write!` to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        write!($out, $($format)*).expect("a string takes any text")
    }};
}
pub(crate) use put;

/// Safe between tags and in a quoted attribute.
pub struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut done = 0;
        for (at, character) in self.0.char_indices() {
            let escape = match character {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                '"' => "&quot;",
                '\'' => "&#39;",
                // These would make code read in another order than it runs, or be dropped by the browser.
                '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\0' => "\u{fffd}",
                _ => continue,
            };
            f.write_str(&self.0[done..at])?;
            f.write_str(escape)?;
            done = at + character.len_utf8();
        }
        f.write_str(&self.0[done..])
    }
}

/// A message, with what is between backticks set as code.
pub struct Prose<'a>(pub &'a str);

impl Display for Prose<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut rest = self.0;
        while let Some((before, after)) = rest.split_once('`')
            && let Some((code, after)) = after.split_once('`')
        {
            write!(f, "{}<code>{}</code>", Text(before), Text(code))?;
            rest = after;
        }
        Text(rest).fmt(f)
    }
}

/// A number with its thousands marked.
pub struct Number(pub usize);

impl Display for Number {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let digits = self.0.to_string();
        for (at, digit) in digits.char_indices() {
            if at > 0 && (digits.len() - at).is_multiple_of(3) {
                f.write_char(',')?;
            }
            f.write_char(digit)?;
        }
        Ok(())
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", Number(count), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::{Number, Prose};

    #[test]
    fn code_in_a_message_is_escaped_and_a_lone_backtick_stays() {
        assert_eq!(Prose("`a<b` & \"c\" `d\u{202e}").to_string(), "<code>a&lt;b</code> &amp; &quot;c&quot; `d\u{fffd}");
    }

    #[test]
    fn thousands_are_marked() {
        assert_eq!([0, 999, 1000, 1234567].map(|it| Number(it).to_string()), ["0", "999", "1,000", "1,234,567"]);
    }
}
