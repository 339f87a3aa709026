//! Text that goes into a source.

/// Text with `\n` line ends, to go at an offset in [`Workspace::text`].
#[derive(Clone, Debug)]
pub(crate) struct Insertion {
    pub at: usize,
    pub text: String,
}

impl Insertion {
    /// Before the code at `at`: on a line of its own, unless that code does not start its line.
    pub(crate) fn leading(text: &str, at: usize, line: &str) -> Insertion {
        let indent = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..at];
        Insertion { at, text: if indent.trim().is_empty() { format!("{line}\n{indent}") } else { format!("{line} ") } }
    }
}
