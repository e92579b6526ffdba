//! The C interface's numeric entry points.

#![no_main]

#[path = "../../../ffi/tests/fuzz/drivers/mod.rs"]
#[allow(dead_code)]
mod drivers;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drivers::numbers::check(bytes);
});
