//! A file of suppressions in ThreadSanitizer's format: a kind, a colon and a pattern on each line.

use core::fmt::Write;

use super::options::Path;
use crate::base::buffer::{Buffer, Text};
use crate::base::system;

const LONGEST: usize = 1 << 20;
/// The last three are for reports that rcc does not make.
const KINDS: [&[u8]; 7] = [b"race", b"race_top", b"deadlock", b"called_from_lib", b"mutex", b"thread", b"signal"];

pub struct Suppressions {
    text: [u8; LONGEST],
    length: usize,
}

impl Suppressions {
    pub const fn new() -> Suppressions {
        Suppressions { text: [0; LONGEST], length: 0 }
    }

    /// The program does not start if the file is not right.
    pub fn read(&mut self, path: &Path) {
        let path = path.as_c_str().unwrap_or_default();
        let refuse = |cause: core::fmt::Arguments| -> ! {
            let mut message = Buffer::<8192>::new();
            _ = write!(message, "the suppressions in `{}` {cause}", Text(path.to_bytes()));
            system::die(str::from_utf8(&message).unwrap_or("the suppressions cannot be read"))
        };
        match system::read_file(path, &mut self.text) {
            None => refuse(format_args!("cannot be read")),
            Some(LONGEST) => refuse(format_args!("are longer than 1 MiB")),
            Some(length) => self.length = length,
        }
        if let Some((line, ..)) = self.lines().find(|(_, kind, pattern)| !KINDS.contains(kind) || pattern.is_empty()) {
            refuse(format_args!("need a kind and a pattern on line {line}, as in `race:name`"));
        }
    }

    /// The number, the kind and the pattern of each.
    fn lines(&self) -> impl Iterator<Item = (usize, &[u8], &[u8])> {
        let text = &self.text[..self.length];
        let lines = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).split(|&it| it == b'\n');
        let lines = (1..).zip(lines.map(<[u8]>::trim_ascii)).filter(|it| !matches!(it.1, [] | [b'#', ..]));
        lines.map(|(number, line)| {
            let mut parts = line.splitn(2, |&it| it == b':').map(<[u8]>::trim_ascii);
            (number, parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
        })
    }

    pub fn has(&self, kind: &str, name: &[u8]) -> bool {
        !name.is_empty() && self.lines().any(|it| it.1 == kind.as_bytes() && matches(it.2, name))
    }
}

/// `*` stands for any text. The pattern may match anywhere, unless it starts with `^` or ends with `$`.
fn matches(pattern: &[u8], mut name: &[u8]) -> bool {
    let (from_start, to_end) = (pattern.strip_prefix(b"^"), pattern.ends_with(b"$"));
    let pattern = from_start.unwrap_or(pattern);
    let mut pieces = pattern[..pattern.len() - usize::from(to_end)].split(|&it| it == b'*').peekable();
    let mut is_anchored = from_start.is_some();
    while let Some(piece) = pieces.next() {
        let is_last = to_end && pieces.peek().is_none();
        let fits = |&at: &usize| name[at..].starts_with(piece) && (!is_last || at + piece.len() == name.len());
        let Some(at) = (0..=if is_anchored { 0 } else { name.len() }).find(fits) else { return false };
        (name, is_anchored) = (&name[at + piece.len()..], false);
    }
    true
}
