//! Turns a file into UTF-8 text with `\n` line ends, so that nothing later depends on how it was saved.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

const MAX_MEBIBYTES: u64 = 16;
const MAX_BYTES: u64 = MAX_MEBIBYTES << 20;

/// A NUL further in than this is more likely to sit in a string literal than to mark a binary file.
const BINARY_PROBE_BYTES: usize = 8 << 10;

/// The error is the reason that the user is given.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    let unreadable = |error: io::Error| format!("cannot be read: {}", error.kind());
    // Opening a FIFO would block, so look first.
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("not a regular file".to_owned());
    }
    if metadata.len() > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)).map_err(unreadable)?;
    decode(bytes)
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let text = match encoding(&bytes) {
        // The usual case needs no copy.
        (encoding, 0) if encoding == UTF_8 => String::from_utf8(bytes).map_err(|error| error.to_string())?,
        (encoding, bom) => encoding.decode_without_bom_handling(&bytes[bom..]).0.into_owned(),
    };
    refuse_binary(&text)?;
    Ok(normalize_line_ends(text))
}

/// Holds an editor's text to the same limits as a file.
pub(crate) fn admit(text: &str) -> Result<(), String> {
    if text.len() as u64 > MAX_BYTES { Err(too_large()) } else { refuse_binary(text) }
}

fn too_large() -> String {
    format!("larger than the limit of {MAX_MEBIBYTES} MiB")
}

fn refuse_binary(text: &str) -> Result<(), String> {
    match memchr::memchr(0, &text.as_bytes()[..text.len().min(BINARY_PROBE_BYTES)]) {
        Some(_) => Err("a binary file, or UTF-16 without a byte order mark".to_owned()),
        None => Ok(()),
    }
}

/// The encoding, and the length of its byte order mark.
pub(crate) fn encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0))
}

pub(crate) fn normalize_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return text;
    }
    let mut normal = String::with_capacity(text.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', text.as_bytes()) {
        normal.push_str(&text[start..at]);
        start = at + 1;
        if !text[start..].starts_with('\n') {
            normal.push('\n');
        }
    }
    normal + &text[start..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let clean = "// é €\n\nclass A {}\n";
        let utf16 = || "\u{feff}".encode_utf16().chain(clean.encode_utf16());
        let variants: [Vec<u8>; 7] = [
            clean.into(),
            format!("\u{feff}{clean}").into(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            b"// \xe9 \x80\r\r\nclass A {}\n".into(),
            utf16().flat_map(u16::to_le_bytes).collect(),
            utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for bytes in variants {
            assert_eq!(decode(bytes).as_deref(), Ok(clean));
        }
    }

    #[test]
    fn class_file_is_binary() {
        assert!(decode(b"\xca\xfe\xba\xbe\0\0\0\x41".into()).unwrap_err().contains("binary"));
    }

    #[test]
    fn file_over_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_BYTES + 1).unwrap();
        assert_eq!(read(file.path()).unwrap_err(), "larger than the limit of 16 MiB");
    }
}
