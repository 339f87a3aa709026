//! The table that gives each check its expression and its line.

use rcc_analysis::Span;

use crate::preprocessed::Preprocessed;

// As in `library/report.rs`.
pub const WRITE: u32 = 1;
pub const BARRIER: u32 = 2;
pub const DYNAMIC: u32 = 4;
pub const ATOMIC: u32 = 8;
pub const NAMED: u32 = 16;
pub const EVENT: u32 = 32;

const LONGEST_EXPRESSION: usize = 120;

pub struct Sites<'a> {
    source: &'a Preprocessed,
    directory: String,
    rows: Vec<String>,
}

impl<'a> Sites<'a> {
    pub fn new(source: &'a Preprocessed) -> Sites<'a> {
        let directory = literal(&std::env::current_dir().unwrap_or_default().to_string_lossy());
        Sites { source, directory, rows: Vec::new() }
    }

    /// Gives an expression for its address.
    pub fn add(&mut self, span: Span, flags: u32) -> String {
        let ((file, line), spelling) = (self.source.place(span.start), self.source.spelling(span));
        let words = spelling.split_whitespace().collect::<Vec<_>>().join(" ");
        let expression = literal(&words[..words.floor_char_boundary(LONGEST_EXPRESSION)]);
        self.rows.push(format!("{{{expression},{},{},{line},{flags},0}},", literal(file), self.directory));
        format!("rcc_sites+{}", self.rows.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn table(&self) -> String {
        if self.rows.is_empty() {
            String::new()
        } else {
            format!("static struct rcc_site rcc_sites[]={{{}}};", self.rows.concat())
        }
    }
}

/// A string of C.
pub fn literal(text: &str) -> String {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && !b"\"\\?".contains(&byte);
    let escaped = text.bytes().map(|it| if is_plain(it) { char::from(it).to_string() } else { format!("\\{it:03o}") });
    format!("\"{}\"", escaped.collect::<String>())
}
