//! Text as it goes into a page. Maud escapes it.

use std::fmt::{self, Display, Formatter, Write};

use maud::{Markup, Render, html};

/// Text from the analysed tree.
pub struct Text<'a>(pub &'a str);

impl Render for Text<'_> {
    fn render_to(&self, out: &mut String) {
        // These would make code read in another order than it runs, or be dropped by the browser.
        let is_hidden = |it| matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\0');
        for (at, piece) in self.0.split(is_hidden).enumerate() {
            out.extend((at > 0).then_some(char::REPLACEMENT_CHARACTER));
            piece.render_to(out);
        }
    }
}

/// A message, with what is between backticks set as code.
pub fn prose(message: &str) -> Markup {
    let pieces: Vec<_> = message.split('`').collect();
    html! {
        @for (at, piece) in pieces.iter().enumerate() {
            @if at % 2 == 0 { (Text(piece)) }
            @else if at + 1 < pieces.len() { code { (Text(piece)) } }
            @else { "`" (Text(piece)) }
        }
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
    use super::{Number, prose};

    #[test]
    fn code_in_a_message_is_escaped_and_a_lone_backtick_stays() {
        assert_eq!(prose("`a<b` & \"c\" `d\u{202e}").0, "<code>a&lt;b</code> &amp; &quot;c&quot; `d\u{fffd}");
    }

    #[test]
    fn thousands_are_marked() {
        assert_eq!([0, 999, 1000, 1234567].map(|it| Number(it).to_string()), ["0", "999", "1,000", "1,234,567"]);
    }
}
