//! Any bytes as a baseline. One that opens must be written again as one that opens and knows every finding.
#![no_main]

use rcc_fuzz::{RACY_C, check, directory, saved};
use rcc_workspace::{Baseline, Config};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let baseline = Baseline::new(directory(), &saved(input));
    if baseline.read().is_err() {
        return;
    }
    let config = || {
        let mut config = Config::default();
        config.baseline = Some(Baseline::new(directory(), &baseline.path));
        config
    };
    let text = check(&[("a.c", RACY_C)], config(), |workspace, report| baseline.updated(workspace, &report));
    saved(text.expect("it was read before").as_bytes());
    let summary = check(&[("a.c", RACY_C)], config(), |_, report| {
        assert!(report.diagnostics.is_empty());
        report.summary
    });
    assert!(summary.known > 0 && summary.not_analyzed.is_empty());
});
