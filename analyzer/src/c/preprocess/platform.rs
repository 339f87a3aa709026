//! Tells the names that belong to a platform or compiler other than the one that the prelude describes.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

const FOREIGN: &str = "aix amiga android apple arm arm64 beos borland bsd cygwin darwin djgpp dos dragonfly emscripten \
    freebsd haiku hpux ios irix mac macos macosx mingw mingw32 msdos msvc mvs netbsd netware openbsd os2 os390 os400 osx \
    plan9 qnx riscos solaris sun sunos symbian vista vms vxworks w32 wasi wasm watcom win win16 win32 win64 win95 wince \
    windows winnt winrt zos";

fn is_foreign(word: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<String>> =
        LazyLock::new(|| FOREIGN.split(' ').flat_map(|word| [word.to_owned(), word.to_ascii_uppercase()]).collect());
    WORDS.contains(word)
}

/// The name of a file or directory, such as `win32`, `msvc_compat` or `os-windows.c`.
pub(super) fn is_foreign_name(name: &str) -> bool {
    name.to_ascii_lowercase().split(['_', '-', '.']).any(is_foreign)
}

/// Whether a build on this platform could choose to define it. The compiler chooses the reserved names.
pub(super) fn is_build_option(name: &str) -> bool {
    matches!(name, "_REENTRANT" | "_THREAD_SAFE" | "_OPENMP")
        || !name.starts_with('_') && name != "defined" && !name.split('_').any(is_foreign)
}
