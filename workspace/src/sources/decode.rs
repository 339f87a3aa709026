//! Turns a file into UTF-8 text with `\n` line ends, so that nothing later depends on how it was saved.

use std::fs;
use std::io;
use std::path::Path;
use std::str::FromStr;

const MAX_MEBIBYTES: u64 = 16;
pub(crate) const MAX_BYTES: u64 = MAX_MEBIBYTES << 20;

/// The encoding of the sources that have no byte order mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl Default for Encoding {
    fn default() -> Encoding {
        Encoding(encoding_rs::UTF_8)
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Encoding, String> {
        // javac has spellings of its own, which people copy from their builds.
        let respelt = match &*name.to_ascii_lowercase() {
            "ms936" => "gbk".to_owned(),
            "ms949" => "euc-kr".to_owned(),
            "ms950" => "big5".to_owned(),
            "macroman" => "macintosh".to_owned(),
            other => format!("{}{}", if other.starts_with("8859") { "iso" } else { "" }, other.replace('_', "-")),
        };
        let mut labels = [name, &respelt].into_iter();
        let known = labels.find_map(|it| encoding_rs::Encoding::for_label_no_replacement(it.as_bytes())).map(Encoding);
        known
            .ok_or_else(|| format!("unknown encoding `{name}`, expected a name such as UTF-8, ISO-8859-1 or Shift_JIS"))
    }
}

pub(crate) struct Decoded {
    /// U+FFFD stands for bytes that do not decode.
    pub text: String,
    /// The encoding that was used, if there are such bytes.
    pub invalid_in: Option<&'static str>,
}

impl From<String> for Decoded {
    fn from(text: String) -> Decoded {
        Decoded { text, invalid_in: None }
    }
}

impl Encoding {
    pub(crate) fn decode(self, bytes: &[u8]) -> Decoded {
        let (text, used, has_errors) = self.0.decode(bytes);
        Decoded { text: normalize_line_ends(text.into_owned()), invalid_in: has_errors.then(|| used.name()) }
    }

    /// The error is the reason that the user is given.
    pub(crate) fn read(self, path: &Path) -> Result<Decoded, String> {
        bytes(path, MAX_BYTES).map(|bytes| self.decode(&bytes))
    }
}

/// Version 1 of `rcc.toml`, and of plans that name no encoding, takes what is not UTF-8 for Windows-1252.
pub(crate) fn as_in_version_1(bytes: &[u8]) -> String {
    let Decoded { text, invalid_in } = Encoding::default().decode(bytes);
    invalid_in.map_or(text, |_| Encoding(encoding_rs::WINDOWS_1252).decode(bytes).text)
}

pub(crate) fn bytes(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "cannot be read: it does not exist".to_owned(),
        kind => format!("cannot be read: {kind}"),
    };
    // Opening a FIFO would block, so look first.
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("not a regular file".to_owned());
    }
    within_limit(metadata.len(), limit)?;
    fs::read(path).map_err(unreadable)
}

pub(crate) fn within_limit(length: u64, limit: u64) -> Result<(), String> {
    if length > limit { Err(format!("larger than the limit of {} MiB", limit >> 20)) } else { Ok(()) }
}

/// Holds an editor's text to the same limit as a file.
pub(crate) fn admit(text: &str) -> Result<(), String> {
    within_limit(text.len() as u64, MAX_BYTES)
}

pub(crate) fn normalize_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() { text } else { text.replace("\r\n", "\n").replace('\r', "\n") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn byte_order_marks_and_line_ends_give_the_same_text() {
        let clean = "// é €\n\nclass A {}\n";
        let utf16 = || "\u{feff}".encode_utf16().chain(clean.encode_utf16());
        let variants: [Vec<u8>; 6] = [
            format!("\u{feff}{clean}").into(),
            format!("\u{feff}{clean}").replace('\n', "\r\n").into(),
            format!("\u{feff}{clean}").replace('\n', "\r").into(),
            b"// \xe9 \x80\r\r\nclass A {}\n".into(),
            utf16().flat_map(u16::to_le_bytes).collect(),
            utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for bytes in variants {
            assert_eq!(Encoding::from_str("Cp1252").unwrap().decode(&bytes).text, clean);
        }
    }

    #[test]
    fn file_over_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_BYTES + 1).unwrap();
        assert_eq!(bytes(file.path(), MAX_BYTES).unwrap_err(), "larger than the limit of 16 MiB");
    }
}
