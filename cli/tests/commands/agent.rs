//! Runs Java programs under the agent, with the JDK on `PATH`.

mod maven;
mod plans;
mod scenarios;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::{Project, Run};

static AGENT: LazyLock<PathBuf> = LazyLock::new(|| {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime-shim/jvm");
    let built = Run::of(Command::new("mvn").current_dir(&directory).args(["-q", "-B", "package"]));
    assert_eq!(built.status, 0, "{}", built.stdout);
    directory.join("target/rcc-agent.jar")
});

impl Project {
    #[track_caller]
    fn javac(&self, args: &str) {
        let built = Run::of(Command::new("javac").current_dir(&self.dir).args(args.split(' ')));
        assert_eq!(built.status, 0, "{}", built.stderr);
    }

    fn java(&self, argument: &str, options: &str, args: &str) -> Run {
        let agent = format!("-javaagent:{}={argument}", AGENT.display());
        Run::of(
            Command::new("java").current_dir(&self.dir).env("RCC_OPTIONS", options).arg(agent).args(args.split(' ')),
        )
    }
}
