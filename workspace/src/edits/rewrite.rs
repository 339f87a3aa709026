//! Applies edits to a file's own bytes, so that its encoding and each line's ending stay as they are.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use encoding_rs::{DecoderResult, UTF_16BE, UTF_16LE};
use rcc_analyzer::FileId;
use rcc_inference::Edit;

use super::splice::{edit, line_end};
use crate::sources::decode;
use crate::{Encoding, FilePlan, Workspace};

const UNDECODED: char = char::REPLACEMENT_CHARACTER;

pub struct Rewrite {
    /// As it is shown, but with the bytes of its name.
    pub path: PathBuf,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

impl Workspace {
    /// Reads the file again and writes nothing. It is an error if the text is no longer what was analysed.
    pub fn rewrite(&self, plan: &FilePlan) -> Result<Rewrite> {
        self.rewrite_in_rounds(plan.file, &plan.rounds())
    }

    pub(crate) fn rewrite_in_rounds(&self, file: FileId, rounds: &[Vec<Edit>]) -> Result<Rewrite> {
        let path = &self.origin.files.get(file.0 as usize).context("it is not on the disk")?.path;
        let old = fs::read(path)?;
        let new = apply(&old, self.config.encoding(), self.text(file), rounds)?;
        Ok(Rewrite { path: pathdiff::diff_paths(path, &self.origin.cwd).unwrap_or_else(|| path.clone()), old, new })
    }
}

fn apply(bytes: &[u8], default: Encoding, analysed: &str, rounds: &[Vec<Edit>]) -> Result<Vec<u8>> {
    let (encoding, bom) = encoding_rs::Encoding::for_bom(bytes).unwrap_or((default.0, 0));
    let (bom, body) = bytes.split_at(bom);
    let (text, undecoded) = decode_keeping_bytes(body, encoding);
    ensure!(decode::normalize_line_ends(text.clone()) == analysed, "it has changed since it was read");
    let write_back = |text: &str| {
        let pieces: Vec<_> = text.split(UNDECODED).map(|piece| encode(piece, encoding)).collect::<Option<_>>()?;
        let after = undecoded.iter().map(Vec::as_slice).chain([&[][..]]);
        (pieces.len() == undecoded.len() + 1)
            .then(|| pieces.iter().zip(after).flat_map(|(piece, bytes)| [piece, bytes].concat()).collect::<Vec<u8>>())
    };
    let name = encoding.name();
    ensure!(write_back(&text).as_deref() == Some(body), "its bytes would change on the way back to {name}");
    let new = write_back(&rounds.iter().fold(text, |text, edits| edit(&text, edits)));
    Ok([bom, &new.with_context(|| format!("the new text cannot be spelt in {name}"))?].concat())
}

/// With the bytes that each U+FFFD in the text stands for.
fn decode_keeping_bytes(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> (String, Vec<Vec<u8>>) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    // No byte becomes more than three, and the decoder wants room for a further character.
    let (mut text, mut undecoded, mut at) = (String::with_capacity(3 * bytes.len() + 4), Vec::new(), 0);
    loop {
        let start = text.len();
        let (result, read) = decoder.decode_to_string_without_replacement(&bytes[at..], &mut text, true);
        at += read;
        undecoded.extend(text[start..].matches(UNDECODED).filter_map(|it| encode(it, encoding)));
        let DecoderResult::Malformed(length, read_after) = result else { return (text, undecoded) };
        let end = at - usize::from(read_after);
        undecoded.push(bytes[end - usize::from(length)..end].to_vec());
        text.push(UNDECODED);
    }
}

/// The ending of a file's first line.
pub(crate) fn line_end_on_disk(path: &Path, encoding: Encoding) -> Option<&'static str> {
    Some(line_end(&encoding.0.decode(&fs::read(path).ok()?).0, 0))
}

/// encoding_rs has no encoder for UTF-16.
fn encode(text: &str, encoding: &'static encoding_rs::Encoding) -> Option<Vec<u8>> {
    if encoding == UTF_16LE {
        return Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
    }
    if encoding == UTF_16BE {
        return Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    let (bytes, _, is_lossy) = encoding.encode(text);
    (!is_lossy).then(|| bytes.into_owned())
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1252;
    use rcc_analyzer::Span;

    use super::*;

    const ANALYSED: &str = "// é €\nint a;\nint b;\nint c;";

    fn annotate(bytes: &[u8], line: &str) -> Result<Vec<u8>> {
        let span = |at: usize| Span { file: crate::FileId(0), start: at as u32, end: at as u32 };
        let edits = ANALYSED.match_indices("int").map(|(at, _)| Edit { span: span(at), text: format!("{line}\n") });
        apply(bytes, Encoding(WINDOWS_1252), ANALYSED, &[edits.collect()])
    }

    #[test]
    fn encoding_and_each_line_end_are_kept() {
        let (before, after) =
            ("// é €\r\nint a;\nint b;\r\nint c;", "// é €\r\n@é\nint a;\n@é\r\nint b;\r\n@é\r\nint c;");
        let encoders: [fn(&str) -> Vec<u8>; 4] = [
            |text| format!("\u{feff}{text}").into(),
            |text| WINDOWS_1252.encode(text).0.into_owned(),
            |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for encoder in encoders {
            assert_eq!(annotate(&encoder(before), "@é").unwrap(), encoder(after));
        }
    }

    #[test]
    fn bare_carriage_returns_are_kept() {
        let after = annotate(&WINDOWS_1252.encode(&ANALYSED.replace('\n', "\r")).0, "@A").unwrap();
        assert_eq!(after, b"// \xe9 \x80\r@A\rint a;\r@A\rint b;\r@A\rint c;");
    }

    #[test]
    fn changed_file_is_refused() {
        assert_eq!(annotate(b"int z;", "@A").unwrap_err().to_string(), "it has changed since it was read");
    }

    #[test]
    fn nothing_is_lost_to_an_encoding() {
        assert!(annotate(&WINDOWS_1252.encode(ANALYSED).0, "@锁").unwrap_err().to_string().contains("windows-1252"));
    }

    #[test]
    fn bytes_that_do_not_decode_are_kept_even_in_text_that_is_replaced() {
        let bytes = b"a /* \xe9\xe9 \xef\xbf\xbd \xf0\x9f */ b \xff";
        let text = Encoding::default().decode(bytes).text;
        let end = text.find('b').unwrap();
        let wrap =
            Edit { span: Span { file: FileId(0), start: 0, end: end as u32 }, text: format!("({})", &text[..end]) };
        let new = apply(bytes, Encoding::default(), &text, &[vec![wrap]]).unwrap();
        assert_eq!(new, b"(a /* \xe9\xe9 \xef\xbf\xbd \xf0\x9f */ )b \xff");
    }
}
