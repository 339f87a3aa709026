//! Applies edits to a file's own bytes, so that its encoding and each line's ending stay as they are.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use rcc_analysis::Span;
use rcc_inference::Edit;

use crate::annotate::Insertion;
use crate::{FilePlan, Workspace, decode};

pub struct Rewrite {
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

impl Workspace {
    /// Reads the file again and writes nothing. It is an error if the text is no longer what was analysed.
    pub fn rewrite(&self, cwd: &Path, plan: &FilePlan) -> Result<Rewrite> {
        let old = fs::read(cwd.join(&plan.path))?;
        let as_edit = |Insertion { at, text }: &Insertion| Edit {
            span: Span { file: plan.file, start: *at as u32, end: *at as u32 },
            text: text.clone(),
        };
        let mut rounds = plan.cast_rounds.clone();
        rounds.push(plan.insertions.iter().map(as_edit).collect());
        let new = apply(&old, self.text(plan.file), &rounds)?;
        Ok(Rewrite { old, new })
    }

    /// As [`Workspace::rewrite`], for the edits of fixes. They are sorted, do not overlap, and are all in one file.
    pub fn rewrite_with(&self, cwd: &Path, edits: &[&crate::Edit]) -> Result<Rewrite> {
        let place = &edits.first().context("there is nothing to change")?.location;
        let old = fs::read(cwd.join(&place.file))?;
        let round = edits.iter().map(|it| Edit { span: it.location.span, text: it.text.clone() }).collect();
        let new = apply(&old, self.text(place.span.file), &[round])?;
        Ok(Rewrite { old, new })
    }
}

fn apply(bytes: &[u8], analysed: &str, rounds: &[Vec<Edit>]) -> Result<Vec<u8>> {
    let (encoding, bom) = decode::encoding(bytes);
    let (text, is_lossy) = encoding.decode_without_bom_handling(&bytes[bom..]);
    ensure!(decode::normalize_line_ends(text.to_string()) == analysed, "it has changed since it was read");
    ensure!(!is_lossy, "it is not valid {}", encoding.name());
    let text = rounds.iter().fold(text.into_owned(), |text, edits| edit(&text, edits));
    let body = encode(&text, encoding)
        .with_context(|| format!("the name of a lock cannot be spelt in {}", encoding.name()))?;
    Ok([&bytes[..bom], &body].concat())
}

/// The edits are sorted, and their offsets count each line end as one byte.
pub(crate) fn edit(text: &str, edits: &[Edit]) -> String {
    let advance = |at: usize, steps: u32| {
        (0..steps).fold(at, |at, _| at + if text.as_bytes()[at..].starts_with(b"\r\n") { 2 } else { 1 })
    };
    let mut result = String::with_capacity(text.len());
    let (mut copied, mut normal_offset) = (0, 0);
    for Edit { span, text: new } in edits {
        let at = advance(copied, span.start - normal_offset);
        result += &text[copied..at];
        result += &new.replace('\n', line_end(text, at));
        (copied, normal_offset) = (advance(at, span.end - span.start), span.end);
    }
    result + &text[copied..]
}

/// The ending of the line that `at` is on, or of the one before if that has none.
pub(crate) fn line_end(text: &str, at: usize) -> &'static str {
    let end = text[at..].find(['\r', '\n']).map(|it| at + it).or_else(|| text[..at].rfind(['\r', '\n']));
    match end.map(|end| text.split_at(end)) {
        Some((before, rest)) if rest.starts_with("\r\n") || (before.ends_with('\r') && rest.starts_with('\n')) => {
            "\r\n"
        }
        Some((_, rest)) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The ending of a file's first line.
pub(crate) fn line_end_on_disk(path: &Path) -> Option<&'static str> {
    let bytes = fs::read(path).ok()?;
    Some(line_end(&decode::encoding(&bytes).0.decode_with_bom_removal(&bytes).0, 0))
}

/// encoding_rs has no encoder for UTF-16.
fn encode(text: &str, encoding: &'static Encoding) -> Option<Vec<u8>> {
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

    use super::*;

    const ANALYSED: &str = "// é €\nint a;\nint b;\nint c;";

    fn annotate(bytes: &[u8], line: &str) -> Result<Vec<u8>> {
        let span = |at: usize| Span { file: crate::FileId(0), start: at as u32, end: at as u32 };
        let edits = ANALYSED.match_indices("int").map(|(at, _)| Edit { span: span(at), text: format!("{line}\n") });
        apply(bytes, ANALYSED, &[edits.collect()])
    }

    #[test]
    fn encoding_and_each_line_end_are_kept() {
        let (before, after) =
            ("// é €\r\nint a;\nint b;\r\nint c;", "// é €\r\n@é\nint a;\n@é\r\nint b;\r\n@é\r\nint c;");
        let encoders: [fn(&str) -> Vec<u8>; 5] = [
            |text| text.into(),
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
        let after = annotate(ANALYSED.replace('\n', "\r").as_bytes(), "@A").unwrap();
        assert_eq!(after, "// é €\r@A\rint a;\r@A\rint b;\r@A\rint c;".as_bytes());
    }

    #[test]
    fn changed_file_is_refused() {
        assert_eq!(annotate(b"int z;", "@A").unwrap_err().to_string(), "it has changed since it was read");
    }

    #[test]
    fn nothing_is_lost_to_an_encoding() {
        assert!(annotate(&WINDOWS_1252.encode(ANALYSED).0, "@锁").unwrap_err().to_string().contains("windows-1252"));
        assert_eq!(apply(b"\xef\xbb\xbf\xff", "\u{fffd}", &[]).unwrap_err().to_string(), "it is not valid UTF-8");
    }
}
