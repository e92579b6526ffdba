//! Saved models, and everything that can be done with one that loads.

#![no_main]

#[path = "../../../ffi/tests/fuzz/drivers/mod.rs"]
#[allow(dead_code)]
mod drivers;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drivers::saved::check_model(bytes);
});
