//! Runs the C compilers on a project, with rcc's headers at hand.

use std::process::Command;

use crate::Project;

impl Project {
    /// What the compiler says, which is nothing if all is well.
    pub fn compiler_output(&self, command: &str) -> String {
        let mut include_dir = self.command("include-dir");
        let directory =
            include_dir.env("HOME", self.path(".home")).env_remove("XDG_CACHE_HOME").output().unwrap().stdout;
        let (compiler, args) = command.split_once(' ').unwrap();
        let output = Command::new(compiler)
            .current_dir(&self.dir)
            .args(["-Wall", "-Wextra", "-pedantic", "-I", str::from_utf8(&directory).unwrap().trim_end()])
            .args(args.split(' '))
            .output()
            .unwrap_or_else(|error| panic!("these tests need {compiler}: {error}"));
        String::from_utf8(output.stderr).unwrap()
    }

    #[track_caller]
    pub fn assert_runs(&self, compilers: &[&str], file: &str) {
        for compiler in compilers {
            let complaints = self.compiler_output(&format!("{compiler} -Werror -pthread -o program {file}"));
            assert_eq!(complaints, "", "{compiler}:\n{}", self.read(file));
            assert!(Command::new(self.path("program")).status().unwrap().success(), "{compiler}");
        }
    }
}
