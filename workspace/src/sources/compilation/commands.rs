//! The format of `compile_commands.json`.

use std::path::Path;

use serde::Deserialize;

use super::arguments::{self, Command};
use crate::Encoding;
use crate::sources::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(expecting = "a compile command")]
struct Entry {
    directory: Option<String>,
    file: Option<String>,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The commands for C files, in order. An error is a line and a reason.
pub(super) fn read(path: &Path, snapshot: &Snapshot, notes: &mut Vec<String>) -> Result<Vec<Command>, (u32, String)> {
    let real = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let text = Encoding::default().decode(&snapshot.read(&real, u64::MAX).map_err(|reason| (1, reason))?).text;
    let entries: Vec<Entry> = serde_json::from_str(&text)
        .map_err(|error| (error.line().max(1) as u32, format!("not a list of compile commands: {error}")))?;

    let home = path.parent().unwrap_or(path);
    let (mut commands, mut broken) = (Vec::new(), Vec::new());
    for (number, entry) in (1..).zip(entries) {
        if entry.file.as_ref().is_none_or(|file| file.ends_with(".c")) {
            match entry.command(home, snapshot) {
                Some(command) => commands.push(command),
                None => broken.push(number),
            }
        }
    }
    if let [first, others @ ..] = &broken[..] {
        let others = if others.is_empty() { String::new() } else { format!(", as are {} more", others.len()) };
        notes.push(format!("entry {first} has no `file` or no command that can be read, and is passed over{others}"));
    }
    Ok(commands)
}

impl Entry {
    fn command(self, home: &Path, snapshot: &Snapshot) -> Option<Command> {
        let (directory, file) = (self.directory.unwrap_or_default(), self.file?);
        let is_from_windows = arguments::has_drive(&directory) || arguments::has_drive(&file);
        let words = self.arguments.or_else(|| arguments::split(&self.command?, is_from_windows))?;
        Some(arguments::read(&words, &arguments::path(home, &directory), &file, is_from_windows, snapshot))
    }
}
