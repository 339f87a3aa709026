//! Unified patches. They work on bytes and split only at LF, as `git apply` does, whatever the file's encoding.

use rcc_workspace::Rewrite;
use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, DiffTag};

const CONTEXT_LINES: usize = 3;

pub fn unified(rewrite: &Rewrite) -> Vec<u8> {
    let Rewrite { path, old, new } = rewrite;
    let path = path.as_os_str().as_encoded_bytes();
    let [old, new] = [old, new].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let mut patch = format!("--- {}\n+++ {}\n", label("a", path), label("b", path)).into_bytes();
    for hunk in similar::group_diff_ops(similar::capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT_LINES) {
        patch.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for (tag, old_range, new_range) in hunk.iter().map(|op| op.as_tag_tuple()) {
            if tag == DiffTag::Equal {
                push_lines(&mut patch, b' ', &old[old_range]);
            } else {
                push_lines(&mut patch, b'-', &old[old_range]);
                push_lines(&mut patch, b'+', &new[new_range]);
            }
        }
    }
    patch
}

fn push_lines(patch: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        patch.push(sign);
        patch.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            patch.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}

/// Follows git: a tab ends a name with spaces, and one with stranger characters is quoted.
fn label(side: &str, path: &[u8]) -> String {
    let path = path.iter().map(|&it| if char::from(it) == std::path::MAIN_SEPARATOR { b'/' } else { it });
    let is_plain = |path: &String| !path.contains(|c: char| c.is_control() || matches!(c, '"' | '\\'));
    if let Some(path) = String::from_utf8(path.clone().collect()).ok().filter(is_plain) {
        return format!("{side}/{path}{}", if path.contains(' ') { "\t" } else { "" });
    }
    let escape = |byte: u8| match byte {
        b' '..=b'~' if !matches!(byte, b'"' | b'\\') => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{side}/{}\"", path.map(escape).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_are_copied_and_a_missing_one_is_marked() {
        let patch = unified(&Rewrite { path: "A.java".into(), old: b"a\r\nb".into(), new: b"a\r\nx\r\nb".into() });
        let expected = "--- a/A.java\n+++ b/A.java\n@@ -1,2 +1,3 @@\n a\r\n+x\r\n b\n\\ No newline at end of file\n";
        assert_eq!(String::from_utf8(patch).unwrap(), expected);
    }

    #[test]
    fn odd_names_are_delimited() {
        assert_eq!(label("a", b"my dir/A.java"), "a/my dir/A.java\t");
        assert_eq!(label("a", b"\xe9\n\".java"), r#""a/\351\012\042.java""#);
    }
}
