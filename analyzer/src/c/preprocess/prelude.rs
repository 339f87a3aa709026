//! The macros that stand in for the compiler's own and for system headers: x86-64 Linux, with GCC 12 and glibc.
//!
//! A name that a program might use for itself waits for its header. The rest are always there, because a library's
//! header that is not read would have brought them in.

use std::sync::{LazyLock, OnceLock};

use super::HEADERS;
use super::lex::{Action, Lexed, lex};
use super::macros::{BUILTINS, Definition, Macros};
use crate::Name;

const ALWAYS: &[&str] =
    &[include_str!("prelude/compiler.h"), include_str!("prelude/integers.h"), include_str!("prelude/libc.h")];

/// The headers that bring in each text.
const ON_INCLUDE: &[(&[&str], &str)] = &[
    (&["apr_errno.h", "apr_thread_mutex.h", "apr_thread_rwlock.h"], include_str!("prelude/apr.h")),
    (&["assert.h"], include_str!("prelude/assert.h")),
    (&["complex.h", "tgmath.h"], include_str!("prelude/complex.h")),
    (&["endian.h", "sys/param.h", "sys/types.h", "stdlib.h"], include_str!("prelude/endian.h")),
    (&["errno.h", "sys/errno.h"], include_str!("prelude/errno.h")),
    (&["fcntl.h", "sys/file.h"], include_str!("prelude/fcntl.h")),
    (&["glib.h", "glib-object.h", "gio/gio.h", "gtk/gtk.h", "gst/gst.h"], include_str!("prelude/glib.h")),
    (&["iso646.h"], include_str!("prelude/iso646.h")),
    (&["sys/mman.h"], include_str!("prelude/mman.h")),
    (
        &["openssl/opensslv.h", "openssl/crypto.h", "openssl/err.h", "openssl/evp.h", "openssl/ssl.h"],
        include_str!("prelude/openssl.h"),
    ),
    (&["sys/queue.h", "bsd/sys/queue.h"], include_str!("prelude/queue.h")),
    (&["signal.h", "sys/signal.h", "sys/wait.h"], include_str!("prelude/signal.h")),
    (&["sys/socket.h", "netinet/in.h", "arpa/inet.h", "netdb.h"], include_str!("prelude/socket.h")),
    (&["stdalign.h"], include_str!("prelude/stdalign.h")),
    (&["stdatomic.h"], include_str!("prelude/stdatomic.h")),
    (&["stdbool.h"], include_str!("prelude/stdbool.h")),
    (&["stdio.h"], include_str!("prelude/stdio.h")),
    (&["stdnoreturn.h"], include_str!("prelude/stdnoreturn.h")),
    (&["threads.h"], include_str!("prelude/threads.h")),
    (&["time.h", "sys/time.h", "pthread.h"], include_str!("prelude/time.h")),
    (&["unistd.h"], include_str!("prelude/unistd.h")),
];

/// What a unit starts with. Copying the table is one `memcpy`, and then each word needs a single lookup.
pub(super) fn macros<'a>() -> Macros<'a> {
    static LEXED: LazyLock<Lexed> = LazyLock::new(|| lex(&ALWAYS.concat()));
    static MACROS: LazyLock<Macros<'static>> = LazyLock::new(|| {
        let mut macros = Macros::default();
        for directive in &LEXED.directives {
            if let Action::Define(definition) = &directive.action {
                macros.set(definition.name, Some(Definition::Written(definition, &LEXED)));
            }
        }
        for &(name, builtin) in BUILTINS {
            macros.set(Name::new(name), Some(Definition::Builtin(builtin)));
        }
        macros
    });
    MACROS.clone()
}

/// What `-D` gives a name.
pub(super) fn one() -> Definition<'static> {
    static ONE: LazyLock<Definition> =
        LazyLock::new(|| macros().definition(Name::new("__RCC__")).expect("it is predefined"));
    *ONE
}

pub(super) fn system_header(name: &str) -> Option<&'static Lexed> {
    static LEXED: [OnceLock<Lexed>; ON_INCLUDE.len()] = [const { OnceLock::new() }; _];
    let index = ON_INCLUDE.iter().position(|(names, _)| names.contains(&name))?;
    Some(LEXED[index].get_or_init(|| lex(ON_INCLUDE[index].1)))
}

pub(super) fn bundled_header(name: &str) -> Option<&'static Lexed> {
    static LEXED: [OnceLock<Lexed>; HEADERS.len()] = [const { OnceLock::new() }; _];
    let index = HEADERS.iter().position(|&(bundled, _)| bundled == name)?;
    Some(LEXED[index].get_or_init(|| lex(HEADERS[index].1)))
}
