//! Any bytes as a run log. None may hide the race that the analysis finds.
#![no_main]

use rcc_fuzz::{RACY_C, check, saved};
use rcc_workspace::Config;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut config = Config::default();
    config.run_logs.push(saved(input));
    assert!(check(&[("a.c", RACY_C)], config, |_, report| report.diagnostics.iter().any(|it| it.subject == "hits")));
});
