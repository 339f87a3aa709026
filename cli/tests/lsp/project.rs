//! A directory of sources.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;
use url::Url;

use crate::client::Client;

pub struct Project {
    dir: TempDir,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let project = Project { dir: TempDir::new().unwrap() };
        fs::create_dir(project.path("")).unwrap();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// Every test runs under a name that a URI has to escape.
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join("my café+日本").join(name).components().collect()
    }

    pub fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// `$RCC` names another build, such as a release one for the long runs.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(std::env::var_os("RCC").unwrap_or_else(|| env!("CARGO_BIN_EXE_rcc").into()));
        command.current_dir(self.path("")).env("XDG_CACHE_HOME", self.dir.path().join("cache")).args(args.split(' '));
        command
    }

    /// Starts a server on the whole directory. Unless told otherwise, the client takes Markdown and code action literals.
    pub fn serve(&self, mut capabilities: Value) -> Client<'_> {
        let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
        for (name, usual) in [("hover", json!({"contentFormat": ["markdown"]})), ("codeAction", literals)] {
            if capabilities["textDocument"][name].is_null() {
                capabilities["textDocument"][name] = usual;
            }
        }
        Client::start(self, json!({"rootUri": self.uri(""), "capabilities": capabilities}))
    }
}
