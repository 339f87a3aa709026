//! The real compiler.

use std::env;
use std::process::{Command, ExitCode, Output};

use anyhow::{Context, Result, ensure};

use crate::Dialect;

/// Set for the compiler, so that a loop back to rcc is noticed.
const INSIDE: &str = "RCC_INSIDE_CC";

pub struct Compiler {
    words: Vec<String>,
    variable: &'static str,
}

/// The compiler has failed and said why. It holds the status to end with.
#[derive(Debug)]
pub struct Failed(u8);

impl Compiler {
    pub fn find(dialect: Dialect) -> Result<Compiler> {
        let (variable, default) = if dialect == Dialect::C { ("RCC_CC", "cc") } else { ("RCC_CXX", "c++") };
        ensure!(env::var_os(INSIDE).is_none(), "the compiler is rcc itself; set `{variable}` to the real one");
        let text = env::var(variable).ok().filter(|it| !it.trim().is_empty()).unwrap_or_else(|| default.to_owned());
        let words = shlex::split(&text).filter(|it| !it.is_empty());
        Ok(Compiler { words: words.with_context(|| format!("`{variable}` is not a command"))?, variable })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).env(INSIDE, "1");
        command
    }

    /// The user sees what it prints.
    pub fn run(&self, command: &mut Command) -> Result<()> {
        let status = command.status().with_context(|| self.cannot_run())?;
        ensure!(status.success(), Failed(status.code().map_or(1, |it| it as u8)));
        Ok(())
    }

    pub fn capture(&self, command: &mut Command) -> Result<Output> {
        command.env("LC_MESSAGES", "C").env_remove("LANGUAGE").output().with_context(|| self.cannot_run())
    }

    fn cannot_run(&self) -> String {
        format!("cannot run the compiler `{}`; `{}` names another", self.words[0], self.variable)
    }
}

impl Failed {
    pub fn status(&self) -> ExitCode {
        ExitCode::from(self.0)
    }
}

impl std::fmt::Display for Failed {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "the compiler ended with status {}", self.0)
    }
}

impl std::error::Error for Failed {}
