//! What rcc knows of C libraries, as one table for each. The C front end turns a row into operations and an [`Effect`].

mod atomics;
mod glib;
mod hidden;
mod libc;
mod libuv;
mod row;
mod threads;
mod win32;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use self::hidden::LOCKED_BY_GLIBC;
pub use self::row::{Atomic, CModel, LockCalls, Returns, SyncType};
use super::Mode;
use crate::Name;

/// Every table but that of Windows.
pub fn linux_rows() -> impl Iterator<Item = &'static row::Row> {
    [threads::ROWS, atomics::ROWS, libuv::ROWS, glib::ROWS, libc::ROWS, hidden::ROWS].into_iter().flatten()
}

static ROWS: LazyLock<FxHashMap<Name, CModel>> = LazyLock::new(|| {
    let mut rows = FxHashMap::default();
    for &(names, model) in linux_rows().chain(win32::ROWS) {
        for name in names.split_whitespace() {
            let earlier = rows.insert(Name::new(name), model);
            debug_assert!(earlier.is_none(), "`{name}` has two rows");
        }
    }
    rows
});

pub fn function(name: Name) -> Option<CModel> {
    let plain = || {
        let text = name.as_str();
        Name::existing(text.strip_prefix("__builtin_").or_else(|| text.strip_suffix("_explicit"))?)
    };
    ROWS.get(&name).or_else(|| ROWS.get(&plain()?)).copied()
}

/// Whether a letter stands for a write, a read or neither.
pub fn access_of(letter: u8) -> Option<Mode> {
    match letter {
        b'w' | b'i' | b'e' => Some(Mode::Write),
        b'r' | b'o' => Some(Mode::Read),
        _ => None,
    }
}

/// Every function that has a row.
pub fn functions() -> impl Iterator<Item = (Name, CModel)> {
    ROWS.iter().map(|(&name, &row)| (name, row))
}

/// A number for the hidden state that a function uses, and whether it writes that. It is below 64.
pub fn hidden_state(name: Name) -> Option<(usize, Mode)> {
    let CModel::Hidden(_, state, mode) = function(name)? else { return None };
    if state == LOCKED_BY_GLIBC {
        return None;
    }
    Some((hidden::ROWS.iter().position(|it| matches!(it.1, CModel::Hidden(_, other, _) if other == state))?, mode))
}

/// Where a function stands among those that share its hidden state. The state is named after the first that is used.
pub fn hidden_rank(name: Name) -> Option<usize> {
    hidden::ROWS.iter().flat_map(|it| it.0.split_whitespace()).position(|it| it == name.as_str())
}

/// The letter for an argument, in the uses of [`CModel::Memory`].
pub fn use_of(uses: &str, position: usize) -> Option<u8> {
    let letters = uses.trim_end_matches('*').as_bytes();
    letters.get(position).or(letters.last().filter(|_| uses.ends_with('*'))).copied()
}

static TYPES: LazyLock<FxHashMap<Name, SyncType>> = LazyLock::new(|| {
    let rows = [threads::TYPES, libuv::TYPES, glib::TYPES, win32::TYPES].into_iter().flatten();
    rows.flat_map(|&(names, ty)| names.split_whitespace().map(move |name| (Name::new(name), ty))).collect()
});

pub fn sync_type(name: Name) -> Option<SyncType> {
    TYPES.get(&name).copied()
}
