//! Compiles `library/` to one object file. Cargo cannot, since that needs a profile of its own.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

const TARGET: &str = "x86_64-unknown-linux-gnu";
/// Only a build that links takes in what it needs of `core`.
const FLAGS: &str = "--edition=2024 --crate-type=staticlib --crate-name=rcc_runtime -Cpanic=abort -Copt-level=3 \
                     -Clto=fat -Ccodegen-units=1 -Crelocation-model=pic -Cforce-unwind-tables=yes -Cforce-frame-pointers=yes --emit=obj,link";

fn main() {
    println!("cargo::rerun-if-changed=library");
    let variable = |name: &str| env::var_os(name).expect("cargo sets it");
    let directory = PathBuf::from(variable("OUT_DIR"));
    if variable("TARGET") != TARGET {
        return fs::write(directory.join("rcc_runtime.o"), []).expect("cannot write to the output directory");
    }
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.args(FLAGS.split_whitespace()).args(["--target", TARGET, "library/lib.rs", "--out-dir"]).arg(directory);
    assert!(rustc.status().expect("cannot run rustc").success(), "the run-time library does not compile");
}
