//! Builds programs with `rcc cc`, and runs them.

mod driver;
mod generated;
mod proofs;
mod reports;
mod run_log;
mod scenarios;

use std::process::Command;

use crate::{Project, Run};

impl Project {
    fn rcc_with(&self, compiler: &str, args: &str) -> Run {
        let mut command = self.command(args);
        Run::of(command.env("RCC_CC", compiler).env("XDG_CACHE_HOME", self.path(".cache")))
    }

    /// Gives its warnings. Every function must have been instrumented.
    #[track_caller]
    fn build(&self, compiler: &str, args: &str) -> String {
        let built = self.rcc_with(compiler, args);
        assert!(built.status == 0 && !built.stderr.contains("does not check"), "{compiler} {args}:\n{}", built.stderr);
        built.stderr
    }

    fn program(&self, argument: &str, options: &str) -> Run {
        Run::of(Command::new(self.path("program")).current_dir(&self.dir).arg(argument).env("RCC_OPTIONS", options))
    }
}

/// `hits` races at line 5.
const COUNTER: &str = "#include <pthread.h>
#include <unistd.h>
int hits;
static void *count(void *unused) {
    hits++;
    return unused;
}
int main(void) {
    pthread_t a, b;
    pthread_create(&a, 0, count, 0);
    usleep(20000);
    pthread_create(&b, 0, count, 0);
    return pthread_join(a, 0) + pthread_join(b, 0);
}
";
