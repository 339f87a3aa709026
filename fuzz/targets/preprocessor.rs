//! Any bytes as C, through the preprocessor and all that follows it. A form feed starts the header `a.h`.
#![no_main]

use rcc_fuzz::{check, config_for};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    let (source, header) = text.split_once('\u{c}').unwrap_or((&text, ""));
    check(&[("a.c", source), ("a.h", header)], config_for(input), |_, _| ());
});
